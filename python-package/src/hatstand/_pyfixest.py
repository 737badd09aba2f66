"""Reads fits by pyfixest's feols, which renumbers the rows and keeps only those that it used."""

import contextlib
import copy
import warnings
from typing import Any

import numpy as np
import pandas as pd

from . import _levels, _versions
from ._arrays import from_polars
from ._fitted import with_missing_rows
from ._model import Model
from ._panels import own_model


def pyfixest_model(fit: Any, data: Any, own_errors: bool) -> Model:
    _versions.require("pyfixest")
    _require_plain(fit)
    notices: list[str] = []
    x = _columns(fit, "second_stage", notices)
    own = pd.concat([fit.coef(), fit.se(), fit.pvalue()], axis=1)
    model = own_model(x, fit._Y_untransformed.iloc[:, 0], fit._weights, own, fit._fml)
    if fit._is_iv:
        model.settings["endogenous"] = endogenous = list(fit._endogvard.columns)
        exogenous = x.columns.difference(endogenous)
        z = _columns(fit, "first_stage", [])
        model.add_instruments(z.drop(columns=exogenous, errors="ignore").items())
    if fit._has_fixef:
        names = [name.strip() for name in fit._fixef.split("+")]
        _levels.add(model, "absorb", {name: [_effect(fit, name)] for name in names})
    if own_errors:
        _errors(fit, model)
    count = len(x) + len(fit._na_index)
    index = pd.RangeIndex(count) if data is None else _same_data(fit, data, count).index
    model = with_missing_rows(model, index, np.asarray(x.index))
    model.by_position = data is None
    if data is None:
        notices.append(
            "pyfixest keeps no index, so rows are numbered by their position from 0. "
            "For your own labels, call diagnose(fit, data)."
        )
    model.settings["notice"] = notices
    return model


def column(fit: Any, data: Any, name: str) -> "pd.Series[Any] | None":
    """Return a column on the rows of the fit: its own copy, or one that the data has gained."""
    if name in fit._data:
        return pd.Series(fit._data[name])
    if data is not None and name in data.columns:
        return pd.Series(from_polars(data[name])).take(np.asarray(fit._data.index))
    return None


def _require_plain(fit: Any) -> None:
    if type(fit).__name__ not in ("Feols", "Feiv"):
        raise TypeError(
            f"Of pyfixest's fits diagnose() takes one by feols, not {type(fit).__name__}."
        )
    # The event studies "twfe" and "saturated" are single regressions.
    if fit._method not in ("feols", "twfe", "saturated"):
        raise TypeError(
            f"{fit._method} is not offered: the fit holds only its last stage, and deleting a row "
            "would change the earlier one too."
        )
    if getattr(fit, "_data", None) is None or not hasattr(fit, "_Y_untransformed"):
        raise ValueError(
            "This fit does not hold its data. Fit it without lean or store_data=False."
        )
    if fit._X_is_empty:
        raise ValueError("This fit has no slope to diagnose: it has only effects.")
    if fit._has_weights and fit._weights_type != "aweights":
        raise ValueError("Frequency weights are not offered here. Repeat the rows instead.")


def _columns(fit: Any, stage: str, notices: list[str]) -> pd.DataFrame:
    """Return a stage's columns, which the fit keeps only with the effects taken out.

    Those give the same model, but not the values that the user knows. So each column is computed
    again, unless it cannot be from the rows that are left, as with a lag.
    """
    own, kept = (fit._Zd, fit._coefnames_z) if stage == "first_stage" else (fit._Xd, fit._coefnames)
    within: pd.DataFrame = own.astype(float).set_axis(fit._data.index)
    if not fit._has_fixef:
        return within
    x = _computed_again(fit, stage, within.columns).reindex_like(within).astype(float)
    weights = np.ravel(fit._weights)
    for name in within.columns:
        raw, centred = x[name].to_numpy(), within[name].to_numpy()
        if name not in kept:  # Nothing but rounding is left of an absorbed column.
            x[name] = raw if np.isfinite(raw).all() else 0.0
            continue
        # What the effects take out of a column is orthogonal to what they leave.
        size = np.sqrt((weights @ centred**2) * (weights @ raw**2))
        if not abs(weights @ (centred * (raw - centred))) <= 1e-6 * size < np.inf:
            x[name] = centred
            notices.append(f"The values of {name} are shown net of the effects.")
    return x


def _computed_again(fit: Any, stage: str, names: "pd.Index[Any]") -> pd.DataFrame:
    from pyfixest.estimation.formula.factor_interaction import factor_interaction
    from pyfixest.estimation.formula.utils import log

    context = {"i": factor_interaction, "log": log, **fit._context}
    found = [fit._data.filter(names)]
    # The user's own code runs here, on fewer rows than it had, and may fail.
    with warnings.catch_warnings(), contextlib.suppress(Exception):
        warnings.simplefilter("ignore")
        spec = getattr(fit._model_spec, stage).rhs
        state = copy.deepcopy(spec.encoder_state)
        # The levels that i() remembers lack its reference, but its categories are whole.
        for code, (_, factors) in state.items():
            for factor in factors.values() if code.startswith("i(") else ():
                if "categories" in factor:
                    factor["levels"] = factor["categories"]
        spec = spec.update(na_action="ignore", encoder_state=state)
        found.insert(0, pd.DataFrame(spec.get_model_matrix(fit._data, context=context)))
    x: pd.DataFrame = pd.concat(found, axis=1)
    return x.loc[:, ~x.columns.duplicated()]


def _effect(fit: Any, name: str) -> Any:
    """Find a factor by its name, since the order of pyfixest's own changes from run to run."""
    key = name.replace("^", "_")
    if key in fit._data:
        return fit._data[key]
    codes = {"".join(heading.split()): values for heading, values in fit._fe.items()}
    return codes[f"__fixed_effect__({''.join(key.split())})"]


def _same_data(fit: Any, data: Any, count: int) -> pd.DataFrame:
    """Return the user's frame, if its rows are those of the fit."""
    frame = from_polars(data)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"Give the DataFrame that was fitted, not a {type(data).__name__}.")
    if len(frame) != count:
        raise ValueError(
            f"The model was fitted to {count} rows. Give the data that it was fitted to."
        )
    for name in fit._data.select_dtypes("number").columns.intersection(frame.columns):
        given = pd.to_numeric(frame[name], errors="coerce").to_numpy(float, na_value=np.nan)
        own = fit._data[name].to_numpy(float, na_value=np.nan)
        if not np.allclose(given[fit._data.index], own, 1e-6, 0, True):
            raise ValueError(
                f"Column {name!r} differs from the fit's. Give the data that the model was fitted "
                "to, in the same order."
            )
    return frame


def _errors(fit: Any, model: Model) -> None:
    ssc = {key: fit._ssc_dict[key] for key in ("k_adj", "k_fixef", "G_adj", "G_df")}
    singletons = bool(fit._drop_singletons)
    model.take_errors_of("pyfixest", fit._vcov_type_detail, drop_singletons=singletons, **ssc)
    if fit._is_clustered:
        # Two ways have been turned into text, so the labels come from the data.
        clusters = fit._cluster_df.iloc[:, :2]
        _levels.add_own_clusters(model, clusters, lambda name: fit._data.filter([name]))
