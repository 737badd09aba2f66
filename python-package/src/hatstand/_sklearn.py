"""Reads scikit-learn's estimators, which keep no data."""

from typing import Any, cast

import numpy as np
import pandas as pd

from . import _versions
from ._arrays import array_model, from_polars
from ._model import Model

_FAMILIES = {
    "LinearRegression": None,
    "LogisticRegression": "binomial",
    "PoissonRegressor": "poisson",
    "GammaRegressor": "gamma",
}


def _family(estimator: Any) -> str | None:
    """Return a plain estimator's family, and refuse any other estimator."""
    name = type(estimator).__name__
    if name not in _FAMILIES or not type(estimator).__module__.startswith("sklearn."):
        penalised = any(
            hasattr(estimator, key) for key in ("alpha", "alphas", "penalty", "alpha_1")
        )
        reason = "is penalised" if penalised else "is not plain least squares"
        raise TypeError(
            f"{name} {reason}, so deletion formulas would be wrong for it. "
            f"diagnose() takes {', '.join(_FAMILIES)}."
        )
    if _is_penalised(estimator):
        remedy = "alpha=0" if hasattr(estimator, "alpha") else "C=np.inf"
        raise TypeError(f"This {name} is penalised, as it is by default. Fit it with {remedy}.")
    if getattr(estimator, "positive", False):
        raise TypeError(
            "positive=True constrains the fit, so deletion formulas would be wrong for it."
        )
    if getattr(estimator, "class_weight", None) is not None:
        raise TypeError(
            "class_weight is not offered. Fit with sample_weight, and give it as weights=."
        )
    return _FAMILIES[name]


def _is_penalised(estimator: Any) -> bool:
    if type(estimator).__name__ != "LogisticRegression":
        return bool(getattr(estimator, "alpha", 0) != 0)
    if getattr(estimator, "penalty", "") in (None, "none"):
        return False
    # From version 1.10 the strength is alpha, and C is a word unless the user has set it.
    inverse = getattr(estimator, "C", "deprecated")
    return bool(estimator.alpha > 1e-9 if isinstance(inverse, str) else inverse < 1e9)


def _successes(estimator: Any, y: Any) -> Any:
    """Return 1 for the second class and 0 for the first, as the estimator counts them."""
    y = from_polars(y)
    labels: Any = y.squeeze(axis=1) if isinstance(y, pd.DataFrame) else y
    labels = labels if isinstance(labels, pd.Series) else pd.Series(np.ravel(labels))
    classes = getattr(estimator, "classes_", np.unique(labels.dropna()))
    if len(classes) != 2 or not labels.dropna().isin(classes).all():
        raise TypeError("Only two classes are offered, and y must hold those of the fit.")
    coded = (labels == classes[1]).astype(float).where(labels.notna())
    return coded if isinstance(y, pd.Series | pd.DataFrame) else coded.to_numpy()


def sklearn_model(estimator: Any, x: Any, y: Any, weights: Any) -> Model:
    _versions.require("sklearn")
    if x is None or y is None:
        raise TypeError("An estimator keeps no data. Call diagnose(estimator, X, y).")
    labelled = [v.index for v in (x, y, weights) if isinstance(v, pd.Series | pd.DataFrame)]
    transformed = len(getattr(estimator, "steps", [])) > 1
    estimator, x = _last_step(estimator, x, labelled[0] if labelled else None)
    family = _family(estimator)
    y = _successes(estimator, y) if family == "binomial" else y
    fitted_on = list(getattr(estimator, "feature_names_in_", []))
    if isinstance(x, pd.DataFrame) and sorted(map(str, x.columns)) == sorted(fitted_on):
        x = x[fitted_on]
    model = array_model(x, y, weights, None, bool(estimator.fit_intercept))
    if family:
        model.settings |= {"family": family, "link": "log" if family == "gamma" else None}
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
            "own_remedy": "The estimator was fitted to other data or weights, or its solver "
            "stopped early, which a smaller tol and scaled columns prevent. Pass the X and y "
            "that it was fitted to, and any sample_weight as weights=; or call "
            "diagnose(X, y) for a new fit.",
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
