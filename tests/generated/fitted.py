"""Puts a library's fit of a case to diagnose(), and holds the answer beside that library's own."""

import warnings
from collections import Counter
from dataclasses import replace
from typing import Any

import hatstand
import judging
import numpy as np
import pandas as pd
from formulas import as_given, attempt
from judging import WrongError, same, same_p
from libraries import FITTERS, Fitted
from linearmodels.panel.utility import AbsorbingEffectError
from reference import NoAnswerError, Reference
from terms import plain_name


def by_library(reference: Reference, reached: Counter[str]) -> None:
    library = str(reference.case.library)
    suited, fitter = FITTERS[library]
    if (case := suited(reference.case)) is None:
        library = "linearmodels" if reference.case.endogenous else "statsmodels"
        suited, fitter = FITTERS[library]
        case = suited(reference.case)
    assert case is not None
    reference = reference if case == reference.case else Reference(case)
    reference.full.require_errors()
    data, order = as_given(case)
    data["origin"] = order
    if (fit := _sound_fit(fitter, reference, data, reference.full)) is None:
        reached[f"fits that {library} refused or got wrong"] += 1
        return
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        d = hatstand.diagnose(*fit.arguments, **fit.options)
    reached[library + " with instruments" * bool(case.endogenous)] += 1
    differs = [str(one.message) for one in said if str(one.message).startswith("This fit has")]
    # The libraries' errors lose twice the digits of the condition number.
    blurred = reference.full.condition > 1e5
    # What a library says of a coefficient that it shares among aliases is often just rounding.
    shared = np.array(reference.names)[~reference.full.identified]
    blurred |= any(f"for{name},where" in plain_name(text) for name in shared for text in differs)
    # A fit that says it has not converged gets that warning in place of a comparison.
    if not getattr(fit.arguments[0], "converged", True):
        blurred |= any("did not converge" in text for text in d.warnings)
    if differs and not (fit.known_difference or blurred):
        raise WrongError("the check of the fit", differs[0])
    alike = not (differs or blurred)
    reached["fits whose own errors are the judge"] += alike
    _own_numbers(d.coefficients, fit, reference, reference.full, "", tests=alike)
    if library == "statsmodels" and alike and reference.full.identified.all():
        _own_covariances(d, fit, reference)
        reached["statsmodels' own covariances"] += 1
    if netted := [notice for notice in d.notices if "net of the effects" in notice]:
        raise WrongError("the values", netted[0])
    used = d.status.isin(["ok", "leverage_one", "no_df", "unidentified"]).to_numpy()
    origin = fit.origin[used]
    left_out = ~reference.data.index.isin(origin)
    if (reference.full.hat[left_out[reference.full.rows]] < 1 - 1e-9).any():  # No singleton.
        raise WrongError("rows", f"lack {list(reference.data.index[left_out])}")
    measures = reference.on(reference.full.rows & ~left_out).measures(refit=False)
    with _tolerance(fit):
        for name in ("hat", "rstudent", "cooks_distance"):
            same(name, d.measure(name)[used], measures[name].reindex(origin), 0.1)

    def without() -> None:
        rows = case.random(6).choice(origin, 2, replace=False)
        right = reference.without(rows).require_errors()
        refit = _sound_fit(fitter, reference, data[~data["origin"].isin(rows)], right)
        if refit is None:
            raise NoAnswerError("no refit")
        table = d.without(np.isin(fit.origin, rows)).coefficients
        tests = alike and not refit.known_difference and right.rank == reference.full.rank
        # The deletion can leave a row of leverage one, where the libraries divide by rounding.
        tests &= case.vcov not in ("HC2", "HC3") or right.hat.max() <= 1 - 1e-9
        _own_numbers(table, refit, reference, right, "_without", tests)

    attempt(reached, "a library's refits", without)
    for name in (*case.effects, *case.clusters):
        if name in fit.named:
            _groups_by_name(d, reference, name, origin)
            reached["groups named after a fit"] += 1
    if fit.frame is not None and not (case.family or case.effects):
        attempt(reached, "clusters named after sorting", lambda: _after_sorting(fit, reference))


def _tolerance(fit: Fitted) -> Any:
    return judging.tolerance(2e-3 if fit.iterated else judging.RTOL)


def _sound_fit(fitter: Any, reference: Reference, data: pd.DataFrame, right: Any) -> Fitted | None:
    """Return nothing if the library fails, or misses the estimates: it is then no judge."""
    try:
        fit: Fitted = fitter(reference, data.copy())
        own = fit.table["estimate"].rename(plain_name)
        strayed = fitter is FITTERS["pyfixest"][1] and _has_strayed(fit.arguments[0], right)
        strayed |= fitter is FITTERS["statsmodels"][1] and _predicts_otherwise(own, right)
        if strayed or own.isna().all():
            return None
        kept = right.identified & reference.full.identified
        estimated = np.array(reference.names)[np.isfinite(reference.full.estimate)]
        if set(own.index) == set(estimated):  # It was given no aliased column.
            kept = np.isfinite(right.estimate)
        names = np.array(reference.names)[kept]
        shared = np.isin(names, own.index) | (not fit.renames)
        unit = (right.scale * right.unit_error)[kept]
        with judging.tolerance(2e-4 if fit.iterated else 1e-6):
            same("", own.reindex(names), right.estimate[kept], unit, shared)
    except (WrongError, ValueError, ZeroDivisionError, AbsorbingEffectError):
        return None
    return fit


def _has_strayed(fit: Any, right: Any) -> bool:
    """Tell whether pyfixest has estimated an aliased column, or missed the optimum."""
    squares = np.ravel(fit._weights) @ np.ravel(fit.resid()) ** 2
    return bool(len(fit.coef()) > right.slopes or squares / right.scale**2 > right.df + 2.5e-7)


def _predicts_otherwise(own: "pd.Series[float]", right: Any) -> bool:
    """Beside a column in large units, statsmodels' pseudo-inverse can lose other columns."""
    predictor = right.of.x[right.rows] @ own.reindex(right.of.names).fillna(0)
    return bool(right.weights @ (predictor - right.predictor) ** 2 > 2.5e-7 * right.scale**2)


def _own_numbers(
    table: pd.DataFrame, fit: Fitted, reference: Reference, right: Any, suffix: str, tests: bool
) -> None:
    """Libraries share a coefficient among aliases in their own ways, so those are passed over."""
    meaningful = right.identified & reference.full.identified
    own = fit.table.rename(plain_name)
    if not (meaningful.all() and fit.renames):
        own = own[own.index.isin(np.array(reference.names)[meaningful])]
    ours = table.rename(plain_name).reindex(own.index)
    units = pd.Series(right.scale * right.unit_error, reference.names)
    unit = units.reindex(own.index).fillna(own["std_error"]).to_numpy()
    tested = ((own["std_error"] > 1e-4 * unit) & np.isfinite(own["std_error"])).to_numpy()
    with _tolerance(fit):
        same(f"its own estimate{suffix}", ours[f"estimate{suffix}"], own["estimate"], unit)
    with judging.tolerance(5e-3 if fit.iterated else 1e-4):
        if tests:
            same(f"its own error{suffix}", ours[f"std_error{suffix}"], own["std_error"], 0, tested)
            p_values = (np.maximum(p, 1e-10) for p in (ours[f"p_value{suffix}"], own["p_value"]))
            same_p(f"its own p_value{suffix}", *p_values, where=tested)


def _own_covariances(d: Any, fit: Fitted, reference: Reference) -> None:
    own, full = fit.arguments[0], reference.full
    units = pd.Series(full.scale * full.unit_error, reference.names)
    errors = fit.table["std_error"]
    tested = (errors > 1e-4 * units.reindex(errors.index.map(plain_name)).to_numpy()).to_numpy()
    both, sizes = np.outer(tested, tested), np.outer(errors, errors)
    with judging.tolerance(1e-2 if fit.iterated else 1e-4):
        same("its own cov_params", d.cov_params(), own.cov_params(), sizes, both)
        same("its own conf_int", d.conf_int(0.1).T, own.conf_int(0.1).T, errors.to_numpy(), tested)


def _groups_by_name(d: Any, reference: Reference, name: str, origin: Any) -> None:
    table = d.by_group(name)
    table = table[table["status"] != "empty"].rename(columns=plain_name)
    if set(table.index) != set(reference.data[name][origin]):
        raise WrongError("groups of a fit", f"by {name} are {list(table.index)}")
    full = reference.full
    for group, refit in judging.group_refits(reference, name).items():
        if refit and group in table.index:
            ours = table.loc[group].reindex([f"coef_deleted[{x}]" for x in reference.names])
            shown = full.identified & refit.identified & ours.index.isin(table.columns)
            same("coef_deleted of a fit", ours, refit.estimate, full.scale * full.unit_error, shown)


def _after_sorting(fit: Fitted, reference: Reference) -> None:
    """A column named after the frame was sorted in place is still matched to the fit's rows."""
    case = reference.case
    clustered = Reference(replace(case, vcov="CR1", clusters=("year",)), reference.data.index)
    clustered.full.require_errors()
    assert fit.frame is not None
    fit.frame.sort_values(["year", "origin"], inplace=True)
    d = hatstand.diagnose(fit.arguments[0], cluster="year")
    table = d.coefficients.rename(plain_name).reindex(clustered.names)
    shown = clustered.full.identified & np.isin(
        clustered.names, list(map(plain_name, fit.table.index))
    )
    judging.coefficients(table, clustered.full, where=shown)
