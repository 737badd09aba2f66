"""Reads fits by pyfixest and linearmodels, with their own conventions for standard errors."""

from typing import Any

import numpy as np
import pandas as pd

from . import _levels
from ._fitted import with_missing_rows
from ._model import Model

_CHANGED = "The data may have changed since the model was fitted: fit it again."


def _model(
    x: pd.DataFrame, y: "pd.Series[Any]", weights: Any, own: pd.DataFrame, title: str
) -> Model:
    """Takes the fit's own estimates and standard errors, by the names of x's columns."""
    own = own.reindex(x.columns)
    settings: dict[str, object] = {
        "name": [str(name) for name in x.columns],
        "title": title,
        "response": str(y.name),
        "own_coefficient": own.iloc[:, 0].tolist(),
        "own_std_error": own.iloc[:, 1].tolist(),
        "own_remedy": _CHANGED,
    }
    arrays = {"x": x.to_numpy(float), "y": y.to_numpy(float)}
    if np.any(np.asarray(weights) != 1):
        arrays["weights"] = np.ravel(weights).astype(float)
    return Model(arrays, settings, y.index)


def _lacking(name: str) -> ValueError:
    return ValueError(
        f"{name} standard errors are not offered. Fit with others, or choose them here, "
        'as with vcov="HC1" or cluster=.'
    )


def pyfixest_model(fit: Any, data: Any, own_errors: bool) -> Model:
    if getattr(fit, "_is_iv", False):
        raise TypeError("Instruments are not offered.")
    if type(fit).__name__ != "Feols":
        raise TypeError(
            f"Of pyfixest's fits diagnose() takes one by feols, not {type(fit).__name__}."
        )
    if getattr(fit, "_data", None) is None or not hasattr(fit, "_Y_untransformed"):
        raise ValueError(
            "This fit does not hold its data. Fit it without lean or store_data=False."
        )
    if fit._has_weights and fit._weights_type != "aweights":
        raise ValueError("Frequency weights are not offered here. Repeat the rows instead.")
    x = fit._model_spec.second_stage.rhs.get_model_matrix(
        fit._data, context=fit._context, na_action="ignore"
    )
    x = pd.DataFrame(x).drop(
        columns=["Intercept"] if fit._has_fixef or fit._drop_intercept else [], errors="ignore"
    )
    own = pd.concat([fit.coef(), fit.se()], axis=1)
    model = _model(
        x, fit._Y_untransformed.iloc[:, 0].set_axis(x.index), fit._weights, own, fit._fml
    )
    if fit._has_fixef:
        names = fit._fixef.split("+")
        _levels.add(model, "absorb", {name: [fit._fe.iloc[:, j]] for j, name in enumerate(names)})
    if own_errors:
        _pyfixest_errors(fit, model)
    count = len(x) + len(fit._na_index)
    index = pd.RangeIndex(count) if data is None else data.index
    if len(index) != count or not x.index.isin(range(count)).all():
        raise ValueError(
            f"The model was fitted to {count} rows. Give the data that it was fitted to."
        )
    for name in (
        [] if data is None else fit._data.select_dtypes("number").columns.intersection(data.columns)
    ):
        if not np.allclose(
            data[name].to_numpy(float)[x.index], fit._data[name].to_numpy(float), 1e-6, 0, True
        ):
            raise ValueError(
                f"Column {name!r} differs from the fit's. Give the data that the model was fitted "
                "to, in the same order."
            )
    model = with_missing_rows(model, index, np.asarray(x.index))
    model.by_position = data is None
    if data is None:
        model.settings["notice"] = [
            "pyfixest keeps no index, so rows are numbered by their position from 0. "
            "For your own labels, call diagnose(fit, data)."
        ]
    return model


def _pyfixest_errors(fit: Any, model: Model) -> None:
    kind, ssc = fit._vcov_type_detail, fit._ssc_dict
    names = {"iid": "classical", "hetero": "HC1", "CRV1": "CR1", "CRV3": "CR3"}
    names |= {name: name for name in ("HC1", "HC2", "HC3")}
    if kind not in names:
        raise _lacking(kind)
    model.settings["vcov"] = name = names[kind]
    if fit._is_clustered:
        _levels.add(model, "cluster", _levels.ways(fit._cluster_df.iloc[:, :2], "cluster"))
    counted = {"none": "slopes", "nonnested": "levels_not_nested", "full": "levels"}[ssc["k_fixef"]]
    if name == "classical" and ssc["k_adj"] and counted != "slopes":
        return
    model.settings |= {
        "counted": counted,
        "row_factor": "none" if not ssc["k_adj"] else "n_less_one" if fit._is_clustered else "n",
        "test": "clusters" if fit._is_clustered else "residual",
        "drop_singletons": bool(fit._drop_singletons),
    }
    if fit._is_clustered:
        by_way = "smallest" if ssc["G_df"] == "min" else "each"
        model.settings["cluster_factor"] = by_way if ssc["G_adj"] else "none"


def linearmodels_model(result: Any, own_errors: bool) -> Model:
    if not hasattr(result, "params"):
        raise TypeError(
            f"This {type(result).__name__} has not been fitted. Pass the result of fit()."
        )
    kind = type(result.model).__name__
    if kind in ("PanelOLS", "PooledOLS"):
        return _panel(result, own_errors)
    if kind == "AbsorbingLS":
        return _absorbing(result, own_errors)
    reason = "Instruments are not offered: " if kind.startswith("IV") else ""
    raise TypeError(f"{reason}diagnose() takes PanelOLS, PooledOLS and AbsorbingLS, not {kind}.")


def _absorbed(
    result: Any, x: pd.DataFrame, y: Any, weights: Any, effects: _levels.Variables
) -> Model:
    if effects:
        x = x.loc[:, x.nunique() > 1]
    title = f"{y.name} ~ {' + '.join(map(str, x.columns))}" + (
        f" | {' + '.join(effects)}" if effects else ""
    )
    model = _model(x, y, weights, pd.concat([result.params, result.std_errors], axis=1), title)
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
        counted = errors._extra_df + errors._debiased * errors._nvar
        clusters = getattr(errors, "_clusters", None)
        _linearmodels_errors(model, errors.name, clusters, ids, errors._debiased)
        _count(model, counted, bool(errors._extra_df))
        if getattr(errors, "_group_debias", False):
            model.settings |= {"row_factor": "n_less_one", "cluster_factor": "each"}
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
        columns = {name: values for name, (values,) in effects.items()}
        _linearmodels_errors(model, result.cov_type, clusters, columns, result.debiased)
        model.settings["counted"] = "levels"
        if result.debiased:
            _count(model, fitter.exog.shape[1] + _absorbed_df(result), True)
        if not result.debiased:
            model.settings["row_factor"] = "none"
        elif clusters is not None:
            model.settings |= {"row_factor": "n_less_one", "cluster_factor": "each"}
    return with_missing_rows(model, fitter._original_index, np.flatnonzero(~fitter._drop_locs))


def _absorbed_df(result: Any) -> int:
    """Return the absorbed parameters that AbsorbingLS counts: all, but for one nested factor."""
    from linearmodels.iv.covariance import ClusteredCovariance

    clusters = result.cov_config.get("clusters")
    count = getattr(result.model, "_absorbed_df", None)  # Before version 7.1 it counted none.
    return int(count(ClusteredCovariance, clusters)) if count else 0


def _linearmodels_errors(
    model: Model, kind: str, clusters: Any, known: dict[str, Any], debiased: bool
) -> None:
    names = {"unadjusted": "classical", "homoskedastic": "classical", "clustered": "CR1"}
    names |= {"robust": "HC1", "heteroskedastic": "HC1"}
    if kind.lower() not in names:
        raise _lacking(kind)
    name = names[kind.lower()]
    model.settings |= {
        "vcov": name if debiased else name.replace("1", "0"),
        "row_factor": "n",
        "cluster_factor": "none",
        "drop_singletons": False,
        "test": "model" if debiased else "normal",
    }
    if name == "CR1":
        ways = _levels.ways(
            np.arange(len(model.index)) if clusters is None else np.asarray(clusters), "cluster"
        )
        _levels.add(model, "cluster", dict(_recognized(*way, known) for way in ways.items()))


def _recognized(name: str, crossed: list[Any], known: dict[str, Any]) -> tuple[str, list[Any]]:
    """linearmodels keeps only the clusters' numbers. A variable that matches has the labels."""
    codes = pd.factorize(crossed[0])[0]
    for other, values in known.items():
        if np.array_equal(pd.factorize(np.asarray(values))[0], codes):
            return other, [np.asarray(values)]
    return name, crossed


def _count(model: Model, parameters: int, counts_effects: bool) -> None:
    """Make K equal the fitter's, in a way that follows the effects when a group is deleted."""
    ours = model.arrays["x"].shape[1]
    if counts_effects:
        ours += 1 + sum(len(v) - 1 for key, v in model.levels.items() if key.startswith("absorb"))
    plain = counts_effects or "absorb" not in model.settings
    model.settings |= {
        "counted_extra": parameters - ours,
        "counted": "levels" if counts_effects else "slopes",
    }
    if plain and model.settings["vcov"] == "classical":
        model.settings["counted"] = "all"
