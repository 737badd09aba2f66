"""Matches columns that are named or given after a fit to the fit's own rows, or refuses them."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _levels
from ._arrays import from_polars
from ._formula.model import formula_model
from ._model import Model
from ._rows import RowFinder, label_text

OwnColumn = Callable[[str], "pd.Series[Any] | None"]
"""Returns a column of the fit's data, on the fit's rows and in their order, if there is one."""


def add_clusters(model: Model, cluster: Any, own: OwnColumn | None = None) -> None:
    """Give a fitted model other clusters. No row of the fit may lack a value."""
    if cluster is None:
        return
    fitted = ~np.isnan(model.arrays["y"])
    status = pd.Series(np.where(fitted, "ok", "missing"), model.index)
    finder = RowFinder(status, model.by_position)

    def named(name: str) -> Any:
        if own is None or (column := own(name)) is None:
            raise ValueError(f"The fit has no column {name!r}. Give the cluster's values instead.")
        return column.array

    found = {}
    for name, (given,) in _levels.ways(cluster, "cluster", named if own else None).items():
        is_named = isinstance(given, pd.Series) and given.name == name
        namesake = own(name) if own and is_named else None
        if (
            namesake is not None
            and model.by_position
            and len(given) == len(fitted)
            and _plain(given[fitted]).equals(_plain(namesake))
        ):
            given = given.array  # It is the fit's own column, whatever its labels.
        values = finder.spread(given, name)
        if len(gaps := np.flatnonzero(values.isna().to_numpy() & fitted)):
            raise ValueError(
                f"{name} is missing in row {label_text(model.index[gaps[0]])}, which is in the "
                "fit. Fit the model without such rows."
            )
        if namesake is not None and not _derives_from(_plain(values[fitted]), _plain(namesake)):
            raise ValueError(
                f"This {name} does not go with the fit's column of that name, as when the rows "
                f"have been sorted and renumbered. Give cluster={name!r}, or rename it."
            )
        found[name] = [values]
    _levels.add(model, "cluster", found)


def _plain(values: "pd.Series[Any]") -> "pd.Series[Any]":
    return values.astype(object).reset_index(drop=True)


def _derives_from(values: "pd.Series[Any]", column: "pd.Series[Any]") -> bool:
    """Tell df.g and df.g // 10, which both keep the name, from g in another order."""
    if set(values) == set(column):
        return values.equals(column)
    return bool(values.groupby(pd.factorize(column)[0]).nunique().max() == 1)


def statsmodels_column(result: Any, scope: Mapping[str, Any], name: str) -> "pd.Series[Any] | None":
    """statsmodels holds the user's frame itself, which may have changed in place since."""
    data = result.model.data
    frame = getattr(data, "frame", {})
    if name not in frame:
        return None
    frame = pd.DataFrame(from_polars(frame))
    labels = frame.index if data.row_labels is None else data.row_labels
    if frame.index.is_unique:
        places = frame.index.get_indexer(labels)
    else:
        dropped = list(getattr(data, "missing_row_idx", None) or [])
        places = np.setdiff1d(np.arange(len(frame)), dropped)
    cause = "The data have been sorted or changed since the model was fitted"
    try:
        if len(places) == len(result.model.exog) and _gives_the_fit(result, frame, places, scope):
            return frame[name].iloc[places]
    except Exception as error:  # noqa: BLE001 - the user's own code runs here
        cause = f"The fit's formula can no longer be computed on its data ({error})"
    raise ValueError(
        f"{cause}, so {name!r} cannot be matched to its rows. Fit it again, or give the clusters "
        "as an array in the order of the fit."
    )


def _gives_the_fit(result: Any, frame: pd.DataFrame, places: Any, scope: Mapping[str, Any]) -> bool:
    """Tell whether some rows of a frame have the fit's response and its predictions."""
    model = result.model
    rows = frame.reset_index(drop=True)
    response = f"{str(model.formula).partition('~')[0]} ~ 1"
    is_binomial = type(getattr(model, "family", None)).__name__ == "Binomial"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        predicted = pd.Series(result.predict(rows)).reindex(places).to_numpy(float)
        own = np.asarray(result.predict(model.exog, transform=False))
        arrays = formula_model(response, rows, None, None, None, scope, is_binomial).arrays
        y = arrays["y"] / (arrays["y"] + arrays["failures"] if "failures" in arrays else 1)
    # Of two categories, statsmodels counts the first as the success.
    responses = [y[places], 1 - y[places]] if is_binomial else [y[places]]
    return _close(predicted, own) and any(_close(one, model.endog) for one in responses)


def _close(values: Any, own: Any) -> bool:
    return bool(np.allclose(values, own, 1e-12, 1e-6 * np.ptp(own)))
