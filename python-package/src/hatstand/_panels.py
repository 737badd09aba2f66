"""Reads fits by linearmodels."""

from typing import Any

import numpy as np
import pandas as pd

from . import _levels, _versions
from ._fitted import with_missing_rows
from ._model import Model


def own_model(
    x: pd.DataFrame, y: "pd.Series[Any]", weights: Any, own: pd.DataFrame, title: str
) -> Model:
    """Takes the fit's own estimates, errors and p values, by the names of x's columns."""
    own = own.reindex(x.columns)
    settings: dict[str, object] = {
        "name": [str(name) for name in x.columns],
        "title": title,
        "response": str(y.name),
        "own_coefficient": own.iloc[:, 0].tolist(),
        "own_std_error": own.iloc[:, 1].tolist(),
        "own_p_value": own.iloc[:, 2].tolist(),
        "own_remedy": "The data may have changed since the model was fitted: fit it again.",
    }
    arrays = {"x": x.to_numpy(float), "y": y.to_numpy(float)}
    if np.any(np.asarray(weights) != 1):
        arrays["weights"] = np.ravel(weights).astype(float)
    return Model(arrays, settings, y.index)


def linearmodels_model(result: Any, own_errors: bool) -> Model:
    _versions.require("linearmodels")
    kind = type(result.model).__name__
    if kind in ("PanelOLS", "PooledOLS"):
        return _panel(result, own_errors)
    if kind == "AbsorbingLS":
        return _absorbing(result, own_errors)
    # It is the model that tells IV2SLS from IVLIML, since their results are of one class.
    if kind == "IV2SLS":
        return _two_stage(result, own_errors)
    raise TypeError(f"diagnose() takes PanelOLS, PooledOLS, AbsorbingLS and IV2SLS, not {kind}.")


def column(model: Model, name: str) -> "pd.Series[Any] | None":
    """Return a level of the index on the rows of the fit. linearmodels keeps no other column."""
    if name not in model.index.names:
        return None
    return pd.Series(model.index.get_level_values(name)[~np.isnan(model.arrays["y"])])


def _absorbed(
    result: Any, x: pd.DataFrame, y: Any, weights: Any, effects: _levels.Variables
) -> Model:
    if effects:
        x = x.loc[:, x.nunique() > 1]
    title = f"{y.name} ~ {' + '.join(map(str, x.columns))}" + (
        f" | {' + '.join(effects)}" if effects else ""
    )
    own = pd.concat([result.params, result.std_errors, result.pvalues], axis=1)
    model = own_model(x, y, weights, own, title)
    _levels.add(model, "absorb", effects)
    return model


def _panel(result: Any, own_errors: bool) -> Model:
    fitter = result.model
    y = fitter.dependent.dataframe.iloc[:, 0]
    ids = {str(y.index.names[k] or k): y.index.get_level_values(k) for k in (0, 1)}
    wanted = [getattr(fitter, name, False) for name in ("entity_effects", "time_effects")]
    effects = {name: [v] for (name, v), has in zip(ids.items(), wanted, strict=True) if has}
    if getattr(fitter, "other_effects", False):
        effects |= _levels.ways(fitter._other_effect_cats.dataframe, "effect")
    model = _absorbed(result, fitter.exog.dataframe, y, fitter.weights.values2d, effects)
    if own_errors:
        errors = result._deferred_cov.__self__
        _own_clusters(model, errors.name, getattr(errors, "_clusters", None), ids)
        model.take_errors_of(
            "PanelOLS",
            errors.name,
            debiased=bool(errors._debiased),
            group_debias=bool(getattr(errors, "_group_debias", False)),
            nvar=errors._nvar,
            extra_df=errors._extra_df,
            df_model=result.nobs - result.df_resid,
        )
    return with_missing_rows(model, fitter._original_index, np.flatnonzero(fitter.not_null))


def _absorbing(result: Any, own_errors: bool) -> Model:
    fitter = result.model
    absorbed = fitter._absorb_inter
    if fitter._interaction_list or absorbed.cont.shape[1]:
        raise TypeError("Absorbed interactions and continuous variables are not offered.")
    effects = _levels.ways(absorbed.cat, "effect")
    y = fitter.dependent.pandas.iloc[:, 0]
    model = _absorbed(result, fitter.exog.pandas, y, fitter.weights.ndarray, effects)
    if own_errors:
        clusters = result.cov_config.get("clusters")
        _own_clusters(model, result.cov_type, clusters, {k: v for k, (v,) in effects.items()})
        model.take_errors_of(
            "AbsorbingLS",
            result.cov_type,
            debiased=bool(result.debiased),
            group_debias=clusters is not None,
            nvar=fitter.exog.shape[1],
            extra_df=_absorbed_df(result) if result.debiased else 0,
            df_model=result.nobs - result.df_resid,
        )
    return with_missing_rows(model, fitter._original_index, np.flatnonzero(~fitter._drop_locs))


def _two_stage(result: Any, own_errors: bool) -> Model:
    from linearmodels.iv.model import COVARIANCE_ESTIMATORS

    fitter = result.model
    y = fitter.dependent.pandas.iloc[:, 0]
    parts = (fitter.exog, fitter.endog, fitter.instruments)
    exogenous, endogenous, instruments = (" + ".join(map(str, part.cols)) for part in parts)
    title = f"{y.name} ~ {exogenous or 0}" + (f" | {endogenous} ~ {instruments}" * bool(endogenous))
    own = pd.concat([result.params, result.std_errors, result.pvalues], axis=1)
    x = pd.DataFrame(np.hstack([fitter.exog.ndarray, fitter.endog.ndarray]), columns=own.index)
    model = own_model(x, y, fitter.weights.ndarray, own, title)
    if endogenous:
        model.settings["endogenous"] = [str(name) for name in fitter.endog.cols]
        model.add_instruments(fitter.instruments.pandas.items())
    if own_errors:
        # cov_type has several spellings for each kind.
        kinds = {name.lower(): kind.__name__ for name, kind in COVARIANCE_ESTIMATORS.items()}
        kind = kinds[result.cov_type.lower()].removesuffix("Covariance")
        levels = {str(name): y.index.get_level_values(name) for name in y.index.names if name}
        _own_clusters(model, kind, result.cov_config.get("clusters"), levels)
        model.take_errors_of("IV2SLS", kind, debiased=bool(result.debiased))
    return with_missing_rows(model, fitter._original_index, np.flatnonzero(~fitter._drop_locs))


def _absorbed_df(result: Any) -> int:
    """Return the absorbed parameters that AbsorbingLS counts: all, but for one nested factor."""
    from linearmodels.iv.covariance import ClusteredCovariance

    clusters = result.cov_config.get("clusters")
    count = getattr(result.model, "_absorbed_df", None)  # Before version 7.1 it counted none.
    return int(count(ClusteredCovariance, clusters)) if count else 0


def _own_clusters(model: Model, kind: str, clusters: Any, known: dict[str, Any]) -> None:
    if kind.lower() == "clustered":
        given = np.arange(len(model.index)) if clusters is None else np.asarray(clusters)
        _levels.add_own_clusters(model, given, lambda _: known)
