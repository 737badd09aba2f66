"""Builds a model from a formula, with formulaic."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _bridge
from ._arrays import from_polars, per_row
from ._model import Model, aligned

_HANDLES_MISSING = re.compile(r"fillna|is_?nan?\b|isnull|notna|notnull|nan_to_num")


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
        factors = {
            f.expr for side in (parsed.lhs, parsed.rhs) for term in side for f in term.factors
        }
        clean = _complete_rows(frame, factors, list(extras.values()))
        _check_width(clean, parsed)
        scope = _scope(context, factors, frame, clean.index)
        y, x = parsed.get_model_matrix(clean, context=scope, output="pandas", na_action="drop")
    except FormulaicError as error:
        hint = (
            " Write a power as x**2."
            if "xor" in str(error).lower() or "for ^" in str(error)
            else ""
        )
        raise ValueError(f"The formula cannot be used: {error}{hint}") from None
    if y.shape[1] != 1 or str(y.columns[0]) != str(parsed.lhs):
        raise ValueError(f"The response {parsed.lhs} must be one column of numbers.")
    arrays = {"x": _by_position(x, len(frame)), "y": _by_position(y, len(frame))[:, 0]}
    settings: dict[str, object] = {
        "name": [str(name) for name in x.columns],
        "title": formula,
        "response": str(y.columns[0]),
    }
    return Model(arrays | extras, settings, frame.index)


def _by_position(matrix: Any, rows: int) -> NDArray[np.float64]:
    """Return a model matrix with a line for every input row, NaN where the row was dropped."""
    values: NDArray[np.float64] = matrix.to_numpy(dtype=np.float64)
    if len(values) == rows:
        return values
    whole = np.full((rows, values.shape[1]), np.nan, order="F")
    whole[matrix.index] = values
    return whole


def _names(factor: str) -> set[str]:
    """Return what could be a column or a variable in one factor's Python expression."""
    found = re.findall(r"""`([^`]*)`|Q\(["'](.*?)["']\)|(?<![\w.])([^\W\d]\w*)""", factor)
    return {factor, *("".join(parts) for parts in found)}


def _complete_rows(frame: pd.DataFrame, factors: set[str], extras: list[Any]) -> pd.DataFrame:
    """Return the used columns' complete rows, by position, in types that formulaic reads rightly.

    Incomplete rows go first, as a comparison would turn a missing value into False.
    """
    columns: dict[str, Any] = {}
    complete = np.ones(len(frame), dtype=bool)
    for values in extras:
        complete &= ~np.isnan(values)
    mentioned = {factor: _names(factor) for factor in factors}
    for name in set(frame.columns).intersection(set().union(*mentioned.values())):
        column = frame[name]
        if isinstance(column, pd.DataFrame):
            raise ValueError(f"The data has several columns called {name!r}.")
        uses = [factor for factor, names in mentioned.items() if name in names]
        columns[name] = _plain_type(column, uses).array
        if not all(_HANDLES_MISSING.search(use) for use in uses):
            complete &= ~columns[name].isna()
    if not complete.any():
        raise ValueError("There is no usable row: each has a missing value, or none is given.")
    for name, given in columns.items():
        kept = given[complete]
        if isinstance(kept, pd.Categorical):
            # As in R, a level that no complete row has gets no column.
            kept = kept.remove_unused_categories()
        elif kept.dtype.kind in "iub" and not kept.isna().any():
            kept = kept.to_numpy(kept.dtype.type)
        columns[name] = kept
    return pd.DataFrame(columns, np.flatnonzero(complete), copy=False)


def _plain_type(column: "pd.Series[Any]", uses: list[str]) -> "pd.Series[Any]":
    bare = column.name in uses
    if column.dtype == object:
        column = column.convert_dtypes()
    if column.dtype.kind in "Mmc" and bare:
        raise ValueError(
            f"Column {column.name!r} has the type {column.dtype}. Convert it to real numbers, "
            f"or write C({column.name}) for categories."
        )
    if column.dtype.kind in "fiu":
        # Arithmetic on integers would wrap around silently. As categories they keep their names.
        as_levels = all(re.match(rf"C\(`?{re.escape(str(column.name))}`?[,)]", use) for use in uses)
        return column if as_levels and column.dtype.kind != "f" else column.astype("float64")
    if not bare or column.dtype.kind == "b" or isinstance(column.dtype, pd.CategoricalDtype):
        return column
    converted = pd.to_numeric(column, errors="coerce")
    stray = np.flatnonzero(converted.isna() & column.notna())
    if 0 < len(stray) < converted.notna().sum():
        row = _bridge.label_text(column.index[stray[0]])
        raise ValueError(
            f"Column {column.name!r} holds numbers, but row {row} has {column.iloc[stray[0]]!r}. "
            f"Correct it, or write C({column.name}) for categories."
        )
    if len(stray) == 0 and column.dtype == object:
        return converted.astype("float64")
    return column.astype("category")


def _check_width(clean: pd.DataFrame, parsed: Any) -> None:
    """Refuse a factor with too many levels before its model matrix can exhaust the memory."""

    def columns(factor: str) -> int:
        name = factor.removeprefix("C(").removesuffix(")")
        is_factor = name in clean and (name != factor or clean[name].dtype == "category")
        return max(1, clean[name].nunique() - 1) if is_factor else 1

    width = sum(math.prod(columns(factor.expr) for factor in term.factors) for term in parsed.rhs)
    if width > 200:
        _bridge.exchange({"operation": "check_shape", "n": len(clean), "p": width})


def _scope(
    context: Mapping[str, Any], factors: set[str], frame: pd.DataFrame, kept: "pd.Index[Any]"
) -> dict[str, Any]:
    """Return the caller's variables in the formula. Those with a value per row follow the rows."""
    names = set().union(*map(_names, factors)).difference(frame.columns)
    scope = {name: context[name] for name in names if name in context}
    for name, value in scope.items():
        if isinstance(value, pd.Series | pd.DataFrame) and len(value) == len(frame):
            value = aligned(value, frame.index, f"The variable {name!r}").iloc[kept].set_axis(kept)
        elif isinstance(value, np.ndarray) and value.shape[:1] == (len(frame),):
            value = value[kept]
        else:
            continue
        whole = not isinstance(value, pd.DataFrame) and value.dtype.kind in "iu"
        scope[name] = value.astype(float) if whole and f"C({name})" not in factors else value
    return scope
