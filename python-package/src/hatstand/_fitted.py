"""Reads fitted statsmodels models. It is not imported unless in use."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from . import _glm, _levels, _versions
from ._model import Model

# Below any ratio of singular values at which statsmodels still finds full rank.
FULL_RANK_TOL = 1e-16


def comes_from(value: object, *packages: str) -> bool:
    return any(kind.__module__.partition(".")[0] in packages for kind in type(value).__mro__)


def statsmodels_model(result: Any, own_errors: bool) -> Model:
    _versions.require("statsmodels")
    from statsmodels.genmod.generalized_linear_model import GLM, GLMResults
    from statsmodels.regression.linear_model import OLS, WLS, OLSResults, RegressionResults

    inner = getattr(result, "_results", result)
    model = inner.model
    linear = type(model) in (OLS, WLS) and type(inner) in (OLSResults, RegressionResults)
    generalized = (
        type(model) is GLM and type(inner) is GLMResults and not hasattr(inner, "constraints")
    )
    discrete = _glm.discrete_settings(inner)
    if not (linear or generalized or discrete):
        raise TypeError(
            f"diagnose() takes plain OLS, WLS, GLM, Logit, Probit, Poisson and nb2 fits, not a "
            f"{type(inner).__name__} of {type(model).__name__}: its formulas would be wrong for it."
        )
    if getattr(inner, "regularized", False):
        raise TypeError(
            "This fit is regularized, so deletion formulas would be wrong for it. To diagnose the "
            "terms that it selected, fit a model of just those with fit()."
        )
    if model.exog is None or model.endog is None:
        raise ValueError("This fit no longer holds its data, as after remove_data(). Fit it again.")
    names = [str(name) for name in model.exog_names[: np.shape(model.exog)[1]]]  # Without alpha.
    response = model.endog_names if isinstance(model.endog_names, str) else "y"
    settings: dict[str, object] = {
        "name": names,
        "title": str(getattr(model, "formula", None) or f"{response} ~ {' + '.join(names)}"),
        "response": response,
        "own_coefficient": np.ravel(inner.params)[: len(names) if discrete else None].tolist(),
        "own_remedy": "The fit may be constrained, or have been changed or stopped early: "
        "fit it again with a plain fit().",
    }
    if inner.df_resid == len(model.exog) - len(names) and not discrete:
        settings["tol"] = FULL_RANK_TOL
    if generalized:
        arrays, more = _glm.fitted(inner)
        settings |= more
    elif discrete:
        arrays = {"x": model.exog, "y": model.endog, "offset": _glm.offset(model)}
        settings |= discrete
    elif np.ndim(model.endog) != 1:
        raise ValueError("This model has several responses. Diagnose one at a time.")
    else:
        arrays = {"x": model.exog, "y": model.endog}
        if type(model) is WLS:
            arrays["weights"] = model.weights
    if own_errors and "theta" not in discrete:  # There its errors allow for estimating theta.
        with np.errstate(all="ignore"):  # A saturated fit divides by zero.
            settings["own_std_error"] = np.ravel(inner.bse).tolist()
            settings["own_p_value"] = np.ravel(inner.pvalues).tolist()
    labels = model.data.row_labels
    fitted = Model(arrays, settings, pd.RangeIndex(len(model.exog)) if labels is None else labels)
    if own_errors:
        _own_errors(inner, fitted)
    return fitted


def _own_errors(result: Any, model: Model) -> None:
    kind, options = result.cov_type, {"use_t": bool(result.use_t)}
    if kind == "cluster":
        given = result.cov_kwds
        _levels.add(model, "cluster", _levels.ways(given["groups"], "cluster"))
        observations = getattr(result.model, "wnobs", len(result.model.exog))
        options |= {
            key: bool(given[key]) for key in ("adjust_df", "use_correction") if key in given
        }
        options["aliased"] = len(result.params) - round(observations - result.df_resid)
    elif kind != "nonrobust" and kind.upper() not in ("HC0", "HC1", "HC2", "HC3"):
        model.settings["title"] = f"{model.settings['title']} (classical standard errors)"
        model.settings["own_covariance"] = kind
    model.take_errors_of("statsmodels", kind, **options)


def with_dropped_rows(model: Model, result: Any) -> Model:
    """Put back the rows that statsmodels dropped, where their labels are still known."""
    data = result.model.data
    dropped = list(getattr(data, "missing_row_idx", None) or [])
    count = len(model.index) + len(dropped)
    index = (
        pd.RangeIndex(count)
        if data.row_labels is None
        else getattr(getattr(data, "frame", None), "index", None)
    )
    if not dropped or not isinstance(index, pd.Index) or len(index) != count:
        return model
    places = np.delete(np.arange(count), dropped)
    # The frame is the user's own, and may have been sorted in place since.
    if data.row_labels is not None and not index[places].equals(model.index):
        if not (index.is_unique and model.index.isin(index).all()):
            return model
        order = np.empty(count, np.intp)
        order[places] = index.get_indexer(model.index)
        order[dropped] = np.flatnonzero(~index.isin(model.index))
        index = index[order]
    return with_missing_rows(model, index, places)


def with_missing_rows(model: Model, index: "pd.Index[Any]", places: Any) -> Model:
    """Spread a fit's rows to their places in its data, with the others missing."""
    if len(places) == len(index) and np.all(np.diff(places) > 0):
        return replace(model, index=index)
    arrays = {name: np.full((len(index), *v.shape[1:]), np.nan) for name, v in model.arrays.items()}
    for name, values in model.arrays.items():
        arrays[name][places] = values
    return replace(model, arrays=arrays, index=index)
