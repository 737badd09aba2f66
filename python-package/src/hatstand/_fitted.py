"""Reads fitted statsmodels and scikit-learn models. Neither is imported unless in use."""

from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from . import _levels
from ._arrays import array_model, from_polars
from ._model import Model

_FAMILIES = {
    "Logit": "Binomial()",
    "Probit": "Binomial(sm.families.links.Probit())",
    "Poisson": "Poisson()",
}

# Below any ratio of singular values at which statsmodels still finds full rank.
FULL_RANK_TOL = 1e-16


def comes_from(value: object, package: str) -> bool:
    return any(kind.__module__.startswith(package + ".") for kind in type(value).__mro__)


def statsmodels_model(
    result: Any, definition: str | None, restore_missing: bool = True, own_errors: bool = True
) -> Model:
    from statsmodels.genmod.generalized_linear_model import GLM, GLMResults
    from statsmodels.regression.linear_model import OLS, WLS, OLSResults, RegressionResults

    inner = getattr(result, "_results", result)
    model = getattr(inner, "model", None)
    if model is None:
        raise TypeError(
            f"This {type(result).__name__} has not been fitted. Pass the result of fit()."
        )
    linear = type(model) in (OLS, WLS) and type(inner) in (OLSResults, RegressionResults)
    generalized = (
        type(model) is GLM and type(inner) is GLMResults and not hasattr(inner, "constraints")
    )
    if family := _FAMILIES.get(type(model).__name__):
        raise TypeError(
            f"Fit this {type(model).__name__} model as a GLM, as in smf.glm(formula, data, "
            f"family=sm.families.{family}): diagnose() needs a GLM's working weights."
        )
    if not (linear or generalized):
        raise TypeError(
            f"diagnose() takes plain OLS, WLS and GLM fits, not a {type(inner).__name__} of "
            f"{type(model).__name__}: least-squares deletion formulas would be wrong for it."
        )
    if getattr(inner, "regularized", False):
        raise TypeError(
            "This fit is regularized, so deletion formulas would be wrong for it. To diagnose the "
            "terms that it selected, fit a model of just those with fit()."
        )
    if model.exog is None or model.endog is None:
        raise ValueError("This fit no longer holds its data, as after remove_data(). Fit it again.")
    names = [str(name) for name in model.exog_names]
    response = model.endog_names if isinstance(model.endog_names, str) else "y"
    settings: dict[str, object] = {
        "name": names,
        "title": str(getattr(model, "formula", None) or f"{response} ~ {' + '.join(names)}"),
        "response": response,
        "own_coefficient": np.ravel(inner.params).tolist(),
        "own_remedy": "The fit may be constrained, or have been changed or stopped early: "
        "fit it again with a plain fit().",
    }
    if inner.df_resid == len(model.exog) - len(names):
        settings["tol"] = FULL_RANK_TOL
    if generalized:
        arrays = _glm_arrays(inner)
        settings |= _glm_settings(inner, definition or "pearson")
    elif np.ndim(model.endog) != 1:
        raise ValueError("This model has several responses. Diagnose one at a time.")
    else:
        arrays = {"x": model.exog, "y": model.endog}
        if type(model) is WLS:
            arrays["weights"] = model.weights
    with np.errstate(all="ignore"):  # A saturated fit divides by zero.
        settings["own_std_error"] = np.ravel(inner.bse).tolist()
    labels = model.data.row_labels
    fitted = Model(arrays, settings, pd.RangeIndex(len(model.exog)) if labels is None else labels)
    if own_errors:
        _own_errors(inner, fitted, generalized)
    return _with_dropped_rows(fitted, model.data) if restore_missing else fitted


def _own_errors(result: Any, model: Model, generalized: bool) -> None:
    kind = result.cov_type
    test = "model" if result.use_t else "normal"
    if kind.upper() in ("HC0", "HC1", "HC2", "HC3"):
        # For a GLM, statsmodels computes HC0 under all four names.
        model.settings |= {"vcov": "HC0" if generalized else kind, "test": test}
    elif kind == "cluster":
        options = result.cov_kwds
        _levels.add(model, "cluster", _levels.ways(options["groups"], "cluster"))
        by_clusters = result.use_t and options.get("adjust_df", True)
        model.settings |= {"vcov": "CR0", "test": "clusters" if by_clusters else test}
        if options.get("use_correction", True):
            aliased = len(result.params) - (len(result.model.exog) - result.df_resid)
            model.settings |= {"vcov": "CR1", "cluster_factor": "each", "counted_extra": aliased}
    elif kind != "nonrobust":
        model.settings["title"] = f"{model.settings['title']} (classical standard errors)"
        model.settings["own_covariance"] = kind


def _with_dropped_rows(model: Model, data: Any) -> Model:
    """Put back the rows that statsmodels dropped, where their labels are still known."""
    dropped = list(getattr(data, "missing_row_idx", None) or [])
    count = len(model.index) + len(dropped)
    index = (
        pd.RangeIndex(count)
        if data.row_labels is None
        else getattr(getattr(data, "frame", None), "index", None)
    )
    if not dropped or not isinstance(index, pd.Index) or len(index) != count:
        return model
    return with_missing_rows(model, index, np.delete(np.arange(count), dropped))


def with_missing_rows(model: Model, index: "pd.Index[Any]", places: Any) -> Model:
    """Spread a fit's rows to their places in its data, with the others missing."""
    if len(places) == len(index) and np.all(np.diff(places) > 0):
        return replace(model, index=index)
    arrays = {name: np.full((len(index), *v.shape[1:]), np.nan) for name, v in model.arrays.items()}
    for name, values in model.arrays.items():
        arrays[name][places] = values
    return replace(model, arrays=arrays, index=index)


def _glm_arrays(result: Any) -> dict[str, Any]:
    model = result.model
    if np.any(model.freq_weights != 1):
        raise ValueError(
            "With freq_weights a row stands for several observations, and deleting one of them "
            "is not deleting the row. Repeat the rows, or use var_weights."
        )
    mean = np.asarray(model.predict(result.params))
    return {
        "x": model.exog,
        "y": model.exog @ result.params + (model.endog - mean) * model.family.link.deriv(mean),
        "weights": model.iweights * model.n_trials * model.family.weights(mean),
        "deviance": np.asarray(result.resid_deviance),
        "pearson": np.asarray(result.resid_pearson),
        "mean": mean,
        "observed": model.endog,
    }


def _glm_settings(result: Any, definition: str) -> dict[str, object]:
    from statsmodels.genmod import families

    known = (families.Binomial, families.Poisson, families.NegativeBinomial)
    scale = result.model.scaletype
    fixed = isinstance(result.family, known) if scale is None else not isinstance(scale, str)
    # Java works out Pearson's estimate: statsmodels' own leaves out a binomial's trials.
    given = fixed or str(scale).lower() == "dev"
    return {
        "definition": definition,
        "dispersion": float(result.scale) if given else None,
        "fixed_dispersion": fixed,
        "converged": bool(
            getattr(result, "converged", True)
            and getattr(result, "mle_retvals", {}).get("converged", True)
        ),
        "coefficient": [float(value) for value in result.params],
    }


def sklearn_model(estimator: Any, x: Any, y: Any, weights: Any) -> Model:
    if x is None or y is None:
        raise TypeError("An estimator keeps no data. Call diagnose(estimator, X, y).")
    labelled = [v.index for v in (x, y, weights) if isinstance(v, pd.Series | pd.DataFrame)]
    transformed = len(getattr(estimator, "steps", [])) > 1
    estimator, x = _last_step(estimator, x, labelled[0] if labelled else None)
    kind = type(estimator)
    if kind.__name__ != "LinearRegression" or not kind.__module__.startswith("sklearn."):
        penalised = any(
            hasattr(estimator, name) for name in ("alpha", "alphas", "penalty", "alpha_1")
        )
        reason = "is penalised" if penalised else "is not plain least squares"
        raise TypeError(
            f"{kind.__name__} {reason}, so least-squares deletion formulas would be wrong for it. "
            "diagnose() takes LinearRegression."
        )
    if estimator.positive:
        raise TypeError(
            "positive=True constrains the fit, so deletion formulas would be wrong for it."
        )
    fitted_on = list(getattr(estimator, "feature_names_in_", []))
    if isinstance(x, pd.DataFrame) and sorted(map(str, x.columns)) == sorted(fitted_on):
        x = x[fitted_on]
    model = array_model(x, y, weights, None, bool(estimator.fit_intercept))
    if transformed:
        notice = (
            "The coefficients are for the Pipeline's transformed columns, "
            "which stay as they are when a row is deleted."
        )
        model.settings["notice"] = [*cast(list[str], model.settings.get("notice", [])), notice]
    if hasattr(estimator, "coef_"):
        slopes = np.ravel(estimator.coef_)
        model.settings |= {
            "own_coefficient": slopes.tolist(),
            "own_intercept": float(np.ravel(estimator.intercept_)[0]),
            "own_roundoff": float(np.finfo(slopes.dtype).eps),
            "own_remedy": "The estimator was fitted to other data or weights, or its solver gave "
            "up on columns of very different size. Pass the X and y that it was fitted to, and "
            "any sample_weight as weights=; or call diagnose(X, y) for a new fit.",
        }
    return model


def _last_step(estimator: Any, x: Any, index: "pd.Index[Any] | None") -> tuple[Any, Any]:
    """Return a Pipeline's regression and the columns that reach it."""
    from sklearn.pipeline import Pipeline

    if not isinstance(estimator, Pipeline):
        return estimator, x
    last = estimator[-1]
    if len(estimator) == 1:
        return _last_step(last, x, index)
    if not estimator.__sklearn_is_fitted__():
        raise TypeError("This Pipeline has not been fitted. Call its fit() first.")
    columns = estimator[:-1].transform(x)
    columns = columns.toarray() if hasattr(columns, "toarray") else from_polars(columns)
    if not isinstance(columns, pd.DataFrame):
        try:
            given = list(x.columns) if hasattr(estimator, "feature_names_in_") else None
            given = given or [f"x{j + 1}" for j in range(np.shape(x)[1])]
            names = list(estimator[:-1].get_feature_names_out(given))
        except (AttributeError, ValueError):  # A step need not name its columns.
            names = [f"x{j + 1}" for j in range(columns.shape[1])]
        columns = pd.DataFrame(columns, columns=names)
    return _last_step(last, columns if index is None else columns.set_axis(index), index)
