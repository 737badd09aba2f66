"""Holds the tables of any front end beside the reference."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import pandas as pd
from reference import Fit, NoAnswerError, Reference
from scipy import stats

RTOL = 1e-5
_tolerances = [RTOL]


@contextmanager
def tolerance(share: float) -> Iterator[None]:
    """Allow for a library that iterates, and stops short."""
    _tolerances.append(share)
    try:
        yield
    finally:
        _tolerances.pop()


class WrongError(Exception):
    """Hatstand's answer is not the reference's. The first argument says which answer."""


def same(what: str, ours: Any, right: Any, unit: Any = 0.0, where: Any = True) -> None:
    """Compare to a share of the right value and of its natural unit. NaN equals only NaN."""
    ours, right = np.asarray(ours, float), np.asarray(right, float)
    if ours.shape != right.shape:
        raise WrongError(what, f"has the shape {ours.shape}, not {right.shape}")
    close = np.abs(ours - right) <= _tolerances[-1] * (np.abs(right) + np.nan_to_num(unit))
    wrong = ~(close | (np.isnan(ours) & np.isnan(right))) & where
    if wrong.any():
        at = tuple(int(k) for k in np.argwhere(wrong)[0])
        raise WrongError(what, f"at {at} is {ours[at]:.9g}, not {right[at]:.9g}")


def same_p(what: str, ours: Any, right: Any, where: Any = True) -> None:
    """A small p value has the relative error of t², so its logarithm is compared."""
    ours, right = (np.log(np.maximum(np.asarray(p, float), 1e-200)) for p in (ours, right))
    same(f"log of {what}", ours, right, 10, where)


def _is_tested(fit: Fit) -> Any:
    """Where the true error is zero, what is left of it is rounding, and so is its test."""
    return ~(fit.error < 1e-5 * fit.scale * fit.unit_error)


def coefficients(table: pd.DataFrame, fit: Fit, suffix: str = "", where: Any = True) -> None:
    unit = fit.scale * fit.unit_error
    same(f"estimate{suffix}", table[f"estimate{suffix}"], fit.estimate, unit, where)
    errors = table[f"std_error{suffix}"].to_numpy(float)
    errors = np.where(_is_tested(fit), errors, np.nan_to_num(errors))
    same(f"std_error{suffix}", errors, fit.error, unit, where)
    same_p(f"p_value{suffix}", table[f"p_value{suffix}"], fit.p_value, where & _is_tested(fit))


def covariances(d: Any, fit: Fit) -> None:
    tested, unit = _is_tested(fit), fit.error + fit.scale * fit.unit_error
    right = fit.covariance + 0 * np.outer(unit, unit)
    same("cov_params", d.cov_params(), right, np.outer(unit, unit), np.outer(tested, tested))
    ends = fit.estimate + np.outer([-1, 1], stats.t.isf(0.05, fit.test_df) * fit.error)
    same("conf_int", d.conf_int(0.1).T, ends, unit, tested)


def measures(table: pd.DataFrame, reference: Reference) -> None:
    """Takes a line for each row of the case's data, in its order."""
    right = reference.full.measures().reindex(range(len(table)))
    status = np.where(right["rstudent"].isna(), "leverage_one", "ok").astype(object)
    status[right["hat"].isna()] = "missing"
    status[reference.data.index[reference.w == 0]] = "zero_weight"
    if (wrong := np.flatnonzero(table["status"].to_numpy() != status)).size:
        row = wrong[0]
        raise WrongError(
            "status", f"of row {row} is {table['status'].iloc[row]}, not {status[row]}"
        )
    for name in ("hat", "rstudent", "cooks_distance", "dffits"):
        same(name, table[name], right[name], 0.1)
    dfbetas = table.filter(regex=r"^dfbetas\[")
    same("dfbetas", dfbetas, right.iloc[:, 4:], 0.1, (status != "leverage_one")[:, None])


def without(table: pd.DataFrame, reference: Reference, rows: Any) -> None:
    refit = reference.without(rows)
    lost = np.isfinite(reference.full.estimate) & np.isnan(refit.estimate)
    same("lost", table["lost"], lost)
    coefficients(table, refit, "_without", ~lost)


def group_refits(reference: Reference, column: str) -> "dict[Any, Fit | None]":
    """Return the fit without each group that has a row in the fit, if the reference has one."""
    groups = reference.data[column][reference.full.rows].dropna()
    return {g: _refit(reference, groups.index[groups == g]) for g in groups.unique()}


def row_refits(reference: Reference) -> "dict[Any, Fit | None]":
    return {row: _refit(reference, [row]) for row in reference.data.index[reference.full.rows]}


def _refit(reference: Reference, rows: Any) -> Fit | None:
    try:
        return reference.without(rows)
    except NoAnswerError:
        return None


def by_group(table: pd.DataFrame, reference: Reference, column: str, where: Any = True) -> None:
    full, refits = reference.full, group_refits(reference, column)
    table = table[table["status"] != "empty"]
    if set(table.index) != set(refits):
        raise WrongError("groups", f"are {list(table.index)}, not {list(refits)}")
    for group, refit in refits.items():
        if refit:
            ours = table.filter(regex=r"^coef_deleted\[").loc[group]
            same("coef_deleted", ours, refit.estimate, full.scale * full.unit_error, where)


def stability(
    table: pd.DataFrame,
    reference: Reference,
    refits: "dict[Any, Fit | None]",
    reached: Counter[str],
) -> None:
    """Takes a table whose index is each term's position, and whose "deleted" is a key of refits."""
    full = reference.full
    fits = {key: fit for key, fit in refits.items() if fit and _has_errors(fit)}
    shape = (len(fits), len(reference.names))
    estimates = np.reshape([fit.estimate for fit in fits.values()], shape)
    p_values = np.reshape([fit.p_value for fit in fits.values()], shape)
    tested = np.all([_is_tested(fit) for fit in (full, *fits.values())], axis=0)
    tested &= np.isfinite(full.p_value)
    for j, line in zip(table.index, table.to_dict("records"), strict=True):
        unit = full.scale * full.unit_error[j]
        if refit := fits.get(line["deleted"]):
            same("stability's estimate", line["estimate_without"], refit.estimate[j], unit)
            same_p("stability's p_without", line["p_without"], refit.p_value[j], tested[j])
        if len(fits) < len(refits) or not line["exhaustive"]:
            reached["ranges with a deletion that cannot be judged"] += 1
            continue
        reached["ranges"] += 1
        for end, extreme in {"min": np.nanmin, "max": np.nanmax}.items():
            same(f"estimate_{end}", line[f"estimate_{end}"], extreme(estimates[:, j]), unit)
            same_p(f"p_{end}", line[f"p_{end}"], extreme(p_values[:, j]), tested[j])
        crossed = p_values[:, j] >= 0.05 if full.p_value[j] < 0.05 else p_values[:, j] < 0.05
        if tested[j] and crossed.any() and line["changes"] == "none":
            raise WrongError("changes", "is none, though a deletion takes p across 0.05")


def first_stage(
    table: pd.DataFrame, reference: Reference, by: str | None, reached: Counter[str]
) -> None:
    """Takes a line for each endogenous column, whose "deleted" is a row or a group."""
    columns, count = np.flatnonzero(reference.endogenous), reference.z.shape[1]
    if len(table) != len(columns):
        raise WrongError("first_stage", f"has {len(table)} lines, not {len(columns)}")
    for j, line in zip(columns, table.to_dict("records"), strict=True):
        stage = reference.first_stage(j)
        f, effective = stage.full.instruments_f(count)
        same("first_stage's f", line["f"], f, 1e-3)
        same("f_effective", line["f_effective"], effective if len(columns) == 1 else np.nan, 1e-3)
        refits, found = group_refits(stage, by) if by else row_refits(stage), {}
        for key, fit in refits.items():
            with suppress(NoAnswerError):
                found |= {key: fit.instruments_f(count)[0]} if fit else {}
        if line["deleted"] in found:
            same("f without the weakest", line["f_min"], found[line["deleted"]], 1e-3)
        if len(found) == len(refits) and line["exhaustive"]:
            same("f_min", line["f_min"], min(found.values()), 1e-3)
            same("f_max", line["f_max"], max(found.values()), 1e-3)
            reached["ranges of a first stage"] += 1


def _has_errors(fit: Fit) -> bool:
    try:
        return bool(fit.require_errors())
    except NoAnswerError:
        return False
