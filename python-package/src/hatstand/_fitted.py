"""Reads fitted statsmodels and scikit-learn models. Neither is imported unless in use."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ._arrays import array_model
from ._model import Model


def comes_from(value: object, package: str) -> bool:
    return any(kind.__module__.startswith(package + ".") for kind in type(value).__mro__)


def statsmodels_model(result: Any, definition: str | None, restore_missing: bool = True) -> Model:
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
    if type(model).__name__ in ("Logit", "Probit", "Poisson"):
        raise TypeError(
            f"Fit this {type(model).__name__} model as a GLM, as in smf.glm(formula, data, "
            "family=sm.families.Binomial()): diagnose() needs a GLM's working weights."
        )
    if not (linear or generalized):
        raise TypeError(
            f"diagnose() takes plain OLS, WLS and GLM fits, not a {type(inner).__name__} of "
            f"{type(model).__name__}: least-squares deletion formulas would be wrong for it."
        )
    if restore_missing and inner.cov_type != "nonrobust":
        warnings.warn(
            f"This fit has {inner.cov_type} standard errors. The diagnostics, and the standard "
            "errors and p values shown with them, are the classical ones.",
            stacklevel=3,
        )
    names = [str(name) for name in model.exog_names]
    response = model.endog_names if isinstance(model.endog_names, str) else "y"
    settings: dict[str, object] = {
        "name": names,
        "title": str(getattr(model, "formula", None) or f"{response} ~ {' + '.join(names)}"),
        "response": response,
    }
    if inner.cov_type != "nonrobust":
        settings["title"] = f"{settings['title']} (classical standard errors)"
    if generalized:
        arrays = _glm_arrays(inner)
        settings |= _glm_settings(inner, definition or "pearson")
    elif np.ndim(model.endog) != 1:
        raise ValueError("This model has several responses. Diagnose one at a time.")
    else:
        arrays = {"x": model.exog, "y": model.endog}
        if type(model) is WLS:
            arrays["weights"] = model.weights
    labels = model.data.row_labels
    fitted = Model(arrays, settings, pd.RangeIndex(len(model.exog)) if labels is None else labels)
    return _with_missing_rows(fitted, model.data) if restore_missing else fitted


def _with_missing_rows(model: Model, data: Any) -> Model:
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
    arrays = {name: np.full((count, *v.shape[1:]), np.nan) for name, v in model.arrays.items()}
    for name, values in model.arrays.items():
        arrays[name][np.delete(np.arange(count), dropped)] = values
    return Model(arrays, model.settings, index)


def _glm_arrays(result: Any) -> dict[str, Any]:
    model = result.model
    if np.any(model.freq_weights != 1):
        raise ValueError(
            "With freq_weights a row stands for several observations, and deleting one of them "
            "is not deleting the row. Repeat the rows, or use var_weights."
        )
    mean = np.asarray(result.mu)
    return {
        "x": model.exog,
        "y": model.exog @ result.params + (model.endog - mean) * model.family.link.deriv(mean),
        "weights": model.iweights * model.n_trials * model.family.weights(mean),
        "deviance": np.asarray(result.resid_deviance),
        "pearson": np.asarray(result.resid_pearson),
    }


def _glm_settings(result: Any, definition: str) -> dict[str, object]:
    from statsmodels.genmod import families

    known = (families.Binomial, families.Poisson, families.NegativeBinomial)
    scale = result.model.scaletype
    return {
        "definition": definition,
        "dispersion": float(result.scale),
        "fixed_dispersion": isinstance(result.family, known)
        if scale is None
        else not isinstance(scale, str),
        "converged": bool(
            getattr(result, "converged", True)
            and getattr(result, "mle_retvals", {}).get("converged", True)
        ),
        "coefficient": [float(value) for value in result.params],
    }


def sklearn_model(estimator: Any, x: Any, y: Any, weights: Any) -> Model:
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
    if x is None or y is None:
        raise TypeError("An estimator keeps no data. Call diagnose(estimator, X, y).")
    return array_model(x, y, weights, None, bool(estimator.fit_intercept))


def check_same_fit(estimator: Any, model: Model, fitted: Any) -> None:
    """Warn if the estimator's predictions are not those of the fit that was diagnosed."""
    if not hasattr(estimator, "coef_"):
        return
    x, slopes = model.arrays["x"], np.ravel(estimator.coef_)
    allowed = 1e-4 * np.nanstd(model.arrays["y"]) + 1e-6 * np.nanmax(np.abs(fitted))
    if (
        len(slopes) != x.shape[1]
        or np.nanmax(np.abs(x @ slopes + estimator.intercept_ - fitted)) > allowed
    ):
        warnings.warn(
            "The estimator was fitted to other data or weights. These diagnostics are for a new "
            "fit to the X and y given; if it had sample_weight, pass that as weights=.",
            stacklevel=3,
        )
