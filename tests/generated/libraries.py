"""Fits a case with statsmodels, pyfixest, linearmodels or scikit-learn, as their users would.

Each library has a function that turns a case into the nearest that it offers, and one that fits it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyfixest as pf
import statsmodels.formula.api as smf
from cases import Case
from linearmodels import PanelOLS, PooledOLS
from linearmodels.iv import IV2SLS, AbsorbingLS
from reference import FIXED_DISPERSION, Reference, family_of
from sklearn import linear_model
from terms import Term, Variable

# There statsmodels' sandwiches take the observed information, and Hatstand's the expected.
_NOT_CONCAVE = [("gaussian", "log"), ("inverse_gaussian", "log"), ("poisson", "sqrt")]


@dataclass
class Fitted:
    """What diagnose() is given, the library's own table, and the origin of the result's rows."""

    arguments: tuple[Any, ...]
    table: pd.DataFrame
    origin: Any
    options: dict[str, Any] = field(default_factory=dict)
    named: tuple[str, ...] = ()  # The groups that the result knows by name.
    frame: pd.DataFrame | None = None  # The frame, if the library keeps the user's own.
    iterated: bool = False
    renames: bool = False  # Whether some coefficients have other names than the reference's.
    known_difference: bool = False  # Whether its errors are not ours, so that a warning is right.


def _table(estimate: Any, error: Any, p_value: Any) -> pd.DataFrame:
    return pd.DataFrame({"estimate": estimate, "std_error": error, "p_value": p_value})


def _complete(reference: Reference, data: pd.DataFrame) -> pd.DataFrame:
    data = data[data["origin"].isin(reference.data.index)].copy()
    return data.assign(band=data["band"].cat.remove_unused_categories())


def _matrix(reference: Reference, data: pd.DataFrame) -> tuple[pd.DataFrame, "pd.Series[Any]"]:
    """Return the columns that are not aliased, for libraries that take no others."""
    places = reference.data.index.get_indexer(pd.Index(data["origin"]))
    x = pd.DataFrame(reference.x[places], data.index, reference.names)
    return x.loc[:, np.isfinite(reference.full.estimate)], pd.Series(
        reference.y[places], data.index, name="y"
    )


def _for_statsmodels(case: Case) -> Case | None:
    factors = [Variable(name, "factor") for name in case.effects if ":" not in name]
    used = {x.column for term in case.terms for x in term.variables if x.kind != ""}
    return replace(
        case,
        terms=(*(Term((x,)) for x in factors if x.column not in used), *case.terms),
        effects=(),
        family=case.family and case.family.removeprefix("quasi"),
        offset=case.offset and bool(case.family),
        vcov=case.vcov.replace("CR3", "CR1"),
    )


def _statsmodels(reference: Reference, data: pd.DataFrame) -> Fitted:
    case = reference.case
    random = case.random(7)
    use_t = [None, None, True, False][random.integers(4)]
    if case.clusters or case.weights or case.offset or "band" in case.formula():
        data = _complete(reference, data)
    options: dict[str, Any] = {"cov_type": case.vcov.replace("classical", "nonrobust")}
    if case.clusters:
        groups = np.squeeze([pd.factorize(data[name])[0] for name in case.clusters]).T
        settings = {"groups": groups, "use_correction": case.vcov == "CR1"}
        options = {"cov_type": "cluster", "cov_kwds": settings}
    formula, offset = case.formula(), data["exposure"] if case.offset else None
    discrete = {"logit": smf.logit, "probit": smf.probit} if case.family == "binomial" else {}
    discrete |= {"log": smf.poisson} if case.family == "poisson" else {}
    if case.link in discrete and not case.weights and random.random() < 0.6:
        model = discrete[case.link](formula, data, offset=offset)
        options |= {"disp": False}
    elif case.family:
        # With a fixed dispersion the two kinds of weight differ only in their robust errors.
        repeats = case.family in FIXED_DISPERSION and random.random() < 0.5
        weights = {"freq_weights" if repeats else "var_weights": data["w"]} if case.weights else {}
        model = smf.glm(formula, data, family=family_of(case), offset=offset, **weights)
        options |= {"tol": 1e-12}
    else:
        model = (
            smf.wls(formula, data, weights=data["w"]) if case.weights else smf.ols(formula, data)
        )
    fit = model.fit(use_t=use_t, **options)
    full = reference.full
    inverts = bool(case.family) and ("disp" in options or case.vcov != "classical")
    return Fitted(
        (fit,),
        _table(fit.params, fit.bse, fit.pvalues),
        data["origin"].to_numpy(copy=True),
        frame=data,
        iterated=bool(case.family),
        # It counts rows of weight zero, and divides rounding by rounding at a leverage of one.
        known_difference=bool((reference.w == 0).any())
        or (case.vcov in ("HC2", "HC3") and full.hat.max() > 1 - 1e-9)
        # It finds the rank without scaling the columns, so small units can cost it one.
        or (not case.family and fit.nobs == full.n and fit.df_resid > full.df)
        # Its discrete models and a GLM's sandwiches invert the Hessian even if it is singular.
        or (inverts and np.isnan(full.estimate).any())
        or (case.vcov != "classical" and (case.family, case.link) in _NOT_CONCAVE),
    )


def _for_pyfixest(case: Case) -> Case | None:
    robust = {"HC0": "HC1", "CR0": "CR1"} | ({"CR3": "CR1"} if case.endogenous else {})
    robust |= {"HC2": "HC1", "HC3": "HC1"} if case.effects or case.endogenous else {}
    changed = replace(case, offset=False, zero_weights=False, vcov=robust.get(case.vcov, case.vcov))
    return None if case.family or sum(map(case.is_endogenous, case.terms)) > 1 else changed


def _pyfixest(reference: Reference, data: pd.DataFrame) -> Fitted:
    case = reference.case
    random = case.random(7)
    formula = case.formula(effects=[name.replace(":", "^") for name in case.effects])
    renames = "C(year)" in formula and random.random() < 0.7
    formula = formula.replace("C(year)", f"i(year, ref={case.years[0]})") if renames else formula
    vcov: Any = {"classical": "iid", "HC1": "hetero"}.get(case.vcov, case.vcov)
    if case.clusters:
        data = _complete(reference, data)
        vcov = {case.vcov.replace("CR", "CRV"): "+".join(case.clusters)}
    given = pl.from_pandas(data) if case.frame == "polars" else data
    fit = pf.feols(
        formula,
        given,
        vcov,
        weights="w" if case.weights else None,
        demeaner=pf.MapDemeaner(fixef_tol=1e-11),
        context={"np": np},
    )
    return Fitted(
        (fit, given) if random.random() < 0.7 else (fit,),
        _table(fit.coef(), fit.se(), fit.pvalue()),
        data["origin"].to_numpy(),
        named=tuple(name for name in (*case.effects, *case.clusters) if ":" not in name),
        renames=renames,
        # With several effects, it looks for those nested in the clusters under the wrong names.
        known_difference=(bool(case.clusters) and len(case.effects) > 1)
        or _loses_freedom(reference)
        or (case.vcov == "CR3" and not case.effects and _misses_refits(fit, data[case.clusters[0]]))
        # Its jackknife gives an error to a coefficient that some cluster takes with it.
        or (case.vcov == "CR3" and np.isnan(reference.full.error).any())
        or (case.vcov in ("HC2", "HC3") and reference.full.hat.max() > 1 - 1e-9),
    )


def _misses_refits(fit: Any, cluster: "pd.Series[Any]") -> bool:
    """pyfixest's jackknife inverts the cross products in their own units, which can cost digits."""
    norms = np.linalg.norm(fit._X, axis=0)
    x, y = fit._X / norms, np.ravel(fit._Y)
    others = [(cluster != one).to_numpy() for one in cluster.unique()]
    refits = np.array([np.linalg.lstsq(x[rows], y[rows])[0] / norms for rows in others])
    # If its refits are right, one small-sample factor serves every coefficient.
    factors = fit.se().to_numpy() / np.linalg.norm(refits - fit.coef().to_numpy(), axis=0)
    return bool(np.ptp(factors) > 1e-6 * factors.mean())


def _loses_freedom(reference: Reference) -> bool:
    """Both libraries count a level that other effects imply, and our classical errors do not."""
    levels = sum(len(set(codes)) - 1 for codes in reference.effects) + bool(reference.effects)
    return (
        reference.case.vcov == "classical" and reference.full.rank - reference.full.slopes < levels
    )


def _for_linearmodels(case: Case) -> Case | None:
    vcov = "CR1" if case.clusters else case.vcov if case.vcov == "classical" else "HC1"
    effects = tuple(name for name in case.effects if ":" not in name)
    gaps = tuple(name for name in case.gaps if name != case.panel.unit)
    changed = replace(case, offset=False, zero_weights=False, vcov=vcov, effects=effects, gaps=gaps)
    if case.endogenous:  # IV2SLS absorbs nothing.
        return _for_statsmodels(changed)
    return None if case.family else changed


def _linearmodels(reference: Reference, data: pd.DataFrame) -> Fitted:
    case, unit = reference.case, reference.case.panel.unit
    random = case.random(7)
    data = _complete(reference, data)
    absorbing = bool(case.effects) and (len(case.effects) > 2 or random.random() < 0.3)
    data = data if absorbing else data.set_index([unit, "year"], drop=False)
    x, y = _matrix(reference, data)
    weights = data["w"] if case.weights else None
    kinds = {"classical": "unadjusted", "HC1": "robust", "CR1": "clustered"}
    options: dict[str, Any] = {"cov_type": kinds[case.vcov], "debiased": random.random() < 0.7}
    if case.clusters:
        options["clusters"] = data[list(case.clusters)].apply(lambda way: pd.factorize(way)[0])
    others = [name for name in case.effects if name not in (unit, "year")]
    if case.endogenous:
        z = reference.z[reference.data.index.get_indexer(pd.Index(data["origin"]))]
        endogenous = x.columns.isin(np.array(reference.names)[reference.endogenous])
        sides = (
            x.loc[:, ~endogenous],
            x.loc[:, endogenous],
            pd.DataFrame(z, x.index).add_prefix("z"),
        )
        fit = IV2SLS(y, *sides, weights=weights).fit(**options)
    elif absorbing:
        absorb = data[list(case.effects)].astype("category")
        options["absorb_options"] = {"atol": 1e-14, "btol": 1e-14}
        fit = AbsorbingLS(y, x, absorb=absorb, weights=weights).fit(method="lsmr", **options)
    elif case.effects:
        fit = PanelOLS(
            y,
            x,
            weights=weights,
            entity_effects=unit in case.effects,
            time_effects="year" in case.effects,
            other_effects=data[others].astype("category") if others else None,
        ).fit(**options)
    else:
        fit = PooledOLS(y, x, weights=weights).fit(**options)
    table = _table(fit.params, fit.std_errors, fit.pvalues)
    named = tuple(name for name in case.effects if absorbing or name not in others)
    origin = data["origin"].to_numpy()
    return Fitted((fit,), table, origin, named=named, known_difference=_loses_freedom(reference))


def _for_sklearn(case: Case) -> Case | None:
    offered = [(None, None), ("binomial", "logit"), ("poisson", "log"), ("gamma", "log")]
    changed = replace(case, offset=False, effects=())
    takes = (case.family, case.link) in offered and case.weights != "trials"
    return changed if takes else None


def _sklearn(reference: Reference, data: pd.DataFrame) -> Fitted:
    case = reference.case
    data = _complete(reference, data)
    x, y = _matrix(reference, data)
    x = x.drop(columns="Intercept", errors="ignore")
    newton = {"solver": "newton-cholesky", "tol": 1e-12}
    estimator = {
        None: linear_model.LinearRegression(),
        "binomial": linear_model.LogisticRegression(C=np.inf, **newton),
        "poisson": linear_model.PoissonRegressor(alpha=0, **newton),
        "gamma": linear_model.GammaRegressor(alpha=0, **newton),
    }[case.family].set_params(fit_intercept=case.intercept)
    weights = data["w"] if case.weights else None
    estimator.fit(x, y, sample_weight=weights)
    own = pd.Series(np.ravel(estimator.coef_), x.columns)
    if case.intercept:
        own["Intercept"] = np.ravel(estimator.intercept_)[0]
    # It has no standard errors, so those of the reference stand in.
    right = reference.on(reference.full.rows & reference.data.index.isin(data["origin"]))
    table = _table(right.estimate, right.error, right.p_value).set_axis(reference.names)
    clusters = [data[name] for name in case.clusters] or None
    return Fitted(
        (estimator, x, y),
        table.loc[own.index].assign(estimate=own),
        data["origin"].to_numpy(),
        {"weights": weights, "vcov": case.vcov, "cluster": clusters},
        named=case.clusters,
        iterated=bool(case.family),
    )


FITTERS: dict[str, tuple[Callable[[Case], Case | None], Callable[..., Fitted]]] = {
    "statsmodels": (_for_statsmodels, _statsmodels),
    "pyfixest": (_for_pyfixest, _pyfixest),
    "linearmodels": (_for_linearmodels, _linearmodels),
    "sklearn": (_for_sklearn, _sklearn),
}
