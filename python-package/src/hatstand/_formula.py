"""Builds a model from a formula, with formulaic."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _bridge
from ._arrays import from_polars, per_row
from ._model import Model


def formula_model(
    formula: str, data: Any, weights: Any, offset: Any, context: Mapping[str, Any]
) -> Model:
    import formulaic
    from formulaic.errors import FormulaicError

    data = from_polars(data)
    if not isinstance(data, pd.DataFrame | Mapping):
        raise TypeError(f"A formula needs a DataFrame, not {type(data).__name__}.")
    frame = pd.DataFrame(data)
    given = {"weights": weights, "offset": offset}
    named = [value for value in given.values() if isinstance(value, str)]
    for name in named:
        if name not in frame.columns:
            raise ValueError(f"There is no column {name!r} in the data.")
    extras = per_row(
        frame.index, **{key: frame[v] if isinstance(v, str) else v for key, v in given.items()}
    )
    try:
        # The dot stands for the other columns, but not for the weights or the offset.
        dot = [name for name in frame.columns if isinstance(name, str) and name not in named]
        parsed: Any = formulaic.Formula.from_spec(
            formula, context={"__formulaic_variables_available__": dot}
        )
        if not hasattr(parsed, "lhs") or isinstance(parsed.rhs, tuple):
            raise ValueError("The formula needs one response and one right side, as in 'y ~ x'.")
        clean = _prepare(frame, parsed, list(extras.values()))
        y, x = parsed.get_model_matrix(clean, context=context, output="pandas", na_action="drop")
    except FormulaicError as error:
        raise ValueError(f"The formula cannot be used: {error}") from None
    if y.shape[1] != 1 or str(y.columns[0]) != str(parsed.lhs):
        raise ValueError(f"The response {parsed.lhs} must be one column of numbers.")
    rows = pd.RangeIndex(len(frame))
    arrays = {
        "x": x.__wrapped__.reindex(rows).to_numpy(dtype=np.float64),
        "y": y.__wrapped__.reindex(rows).to_numpy(dtype=np.float64)[:, 0],
    }
    settings: dict[str, object] = {
        "name": [str(name) for name in x.columns],
        "title": formula,
        "response": str(y.columns[0]),
    }
    return Model(arrays | extras, settings, frame.index)


def _prepare(frame: pd.DataFrame, parsed: Any, extras: list[Any]) -> pd.DataFrame:
    """Return the data by position, with the used columns in types that formulaic reads rightly."""
    bare = {
        factor.expr for side in (parsed.lhs, parsed.rhs) for term in side for factor in term.factors
    }
    used = [name for name in frame.columns if name in parsed.required_variables or name in bare]
    if len(set(used)) < len(used):
        repeated = next(name for name in used if used.count(name) > 1)
        raise ValueError(f"The data has several columns called {repeated!r}.")
    clean = frame.loc[:, ~frame.columns.duplicated()].reset_index(drop=True)
    plain = [name for name in used if name in bare]
    complete = clean[plain].notna().all(axis=1)
    for values in extras:
        complete &= ~np.isnan(values)
    widths: dict[str, int] = {}
    for name in used:
        column = _plain_type(clean[name], frame.index, name in bare)
        if isinstance(column.dtype, pd.CategoricalDtype):
            # As in R, a level that no complete row has gets no column.
            present = column[complete].cat.remove_unused_categories().cat.categories
            column = column.cat.set_categories(present)
            widths |= dict.fromkeys((name, f"C({name})"), max(1, len(present) - 1))
        elif f"C({name})" in bare:
            widths[f"C({name})"] = max(1, column.nunique() - 1)
        clean[name] = column
    # A factor with too many levels is refused before its model matrix can exhaust the memory.
    width = sum(math.prod(widths.get(f.expr, 1) for f in term.factors) for term in parsed.rhs)
    if width > 200:
        _bridge.exchange({"operation": "check_shape", "n": len(frame), "p": width})
    return clean


def _plain_type(column: "pd.Series[Any]", index: "pd.Index[Any]", bare: bool) -> "pd.Series[Any]":
    if column.dtype == object:
        column = column.convert_dtypes()
    if column.dtype.kind in "Mmc" and bare:
        raise ValueError(
            f"Column {column.name!r} has the type {column.dtype}. Convert it to real numbers, "
            f"or write C({column.name}) for categories."
        )
    if column.dtype.kind in "fiub":
        if isinstance(column.dtype, np.dtype):
            # Arithmetic in a narrow type would overflow or round inside the formula.
            narrow = column.dtype.kind != "b" and column.dtype.itemsize < 8
            return (
                column.astype("float64" if column.dtype.kind == "f" else "int64")
                if narrow
                else column
            )
        return column.astype("float64") if column.hasnans else column.astype(column.dtype.type)
    if not bare or isinstance(column.dtype, pd.CategoricalDtype):
        return column
    converted = pd.to_numeric(column, errors="coerce")
    stray = np.flatnonzero(converted.isna() & column.notna())
    if 0 < len(stray) < converted.notna().sum():
        raise ValueError(
            f"Column {column.name!r} holds numbers, but row {_bridge.label_text(index[stray[0]])} "
            f"has {column.iloc[stray[0]]!r}. Correct it, or write C({column.name}) for categories."
        )
    if len(stray) == 0 and column.dtype == object:
        return converted.astype("float64")
    return column.astype("category")
