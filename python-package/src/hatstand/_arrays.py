"""Turns NumPy, pandas and polars data into a model, or says exactly why it cannot."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _versions
from ._columns import count_time, polars_values, unmasked
from ._glm import response_codes
from ._model import Model
from ._rows import aligned, heading_text, label_text


def is_polars(data: object) -> bool:
    """Tell whether data come from polars, and refuse a polars that is too old."""
    found = type(data).__module__.startswith("polars.")
    if found:
        _versions.require("polars")
    return found


def from_polars(data: Any) -> Any:
    """Convert a polars frame, without needing pyarrow; return anything else as it is."""
    if not is_polars(data):
        return data
    if not hasattr(data, "columns"):
        return polars_values(data)
    frame = data.collect() if hasattr(data, "collect") else data
    return pd.DataFrame({column.name: polars_values(column) for column in frame}).infer_objects()


def numbers(values: Any, index: "pd.Index[Any]", what: str) -> NDArray[Any]:
    """Return one real number per row, with NaN for a missing value."""
    values = from_polars(values)
    if np.ndim(values) == 2 and np.shape(values)[1] == 1:
        values = (
            values.iloc[:, 0] if isinstance(values, pd.DataFrame) else np.asanyarray(values)[:, 0]
        )
    if np.ndim(values) != 1:
        raise ValueError(f"{what} must have one value per row, not the shape {np.shape(values)}.")
    values = unmasked(aligned(values, index, what))
    series = values if isinstance(values, pd.Series) else pd.Series(values, copy=False)
    if isinstance(series.dtype, pd.CategoricalDtype) or series.dtype.kind in "Mmc":
        raise ValueError(
            f"{what} has the type {series.dtype}. Convert it to real numbers"
            + (", or use a formula." if series.dtype.kind == "O" else ".")
        )
    if series.dtype.kind not in "fiub":
        converted = pd.to_numeric(series, errors="coerce")
        stray = np.flatnonzero(converted.isna() & series.notna())
        if len(stray):
            raise ValueError(
                f"{what} is {series.iloc[stray[0]]!r} in row {label_text(index[stray[0]])}: "
                "it must hold numbers. Correct it, or use a formula for categories."
            )
        series = converted
    is_nullable = not isinstance(series.dtype, np.dtype)
    return series.to_numpy(np.float64, na_value=np.nan) if is_nullable else series.to_numpy()


def per_row(index: "pd.Index[Any]", **given: Any) -> dict[str, NDArray[Any]]:
    """Convert those of y, weights and offset that were given."""
    return {name: numbers(v, index, name) for name, v in given.items() if v is not None}


def array_model(
    x: Any, y: Any, weights: Any, offset: Any, intercept: bool, binomial: bool = False
) -> Model:
    x, y, failures = from_polars(x), from_polars(y), None
    if binomial and np.shape(y)[1:] == (2,):
        y, failures = (
            y.iloc[:, j] if isinstance(y, pd.DataFrame) else np.asarray(y)[:, j] for j in (0, 1)
        )
    if isinstance(x, pd.Series):
        x = x.to_frame("x" if x.name is None else x.name)
    labelled = [v.index for v in (x, y, weights, offset) if isinstance(v, pd.Series | pd.DataFrame)]
    if not isinstance(x, pd.DataFrame):
        x = _matrix(x)
    index = labelled[0] if labelled and len(labelled[0]) == len(x) else pd.RangeIndex(len(x))
    if isinstance(x, pd.DataFrame):
        names = [heading_text(name) for name in x.columns]
    else:
        names = [f"x{j + 1}" for j in range(x.shape[1])]
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"X has several columns called {repeated!r}. Give each its own name.")
    response = str(y.name) if isinstance(y, pd.Series) and y.name is not None else "y"
    constant = "Intercept"
    while constant in names:
        constant = f"({constant})"
    notices: list[str] = []
    categories: list[str] = []
    if np.ndim(y) == 1 and not isinstance(y, np.ma.MaskedArray):
        counted = count_time(pd.Series(y, copy=False), "y", notices)
        y = y if not notices else counted if isinstance(y, pd.Series) else counted.to_numpy()
        y = response_codes(y, categories) if binomial else y
    arrays = {"x": _real(x, names, index, notices)}
    settings: dict[str, object] = {
        "name": names,
        "add_intercept": constant if intercept else None,
        "unless_constant": True,
        "title": f"{response} ~ {' + '.join(names) or 1}",
        "response": response,
        "response_level": categories,
        "notice": notices,
    }
    arrays |= per_row(index, y=y, failures=failures, weights=weights, offset=offset)
    return Model(arrays, settings, index)


def _matrix(x: Any) -> NDArray[Any]:
    if hasattr(x, "toarray"):
        raise ValueError("X is a sparse matrix. Pass X.toarray().")
    matrix = np.asarray(unmasked(x))
    if matrix.ndim not in (1, 2):
        raise ValueError(
            "diagnose() takes a formula and a DataFrame, a matrix X and y, or a fitted model. "
            f"It got a {type(x).__name__} with {matrix.ndim} dimensions."
        )
    return matrix[:, None] if matrix.ndim == 1 else matrix


def _real(x: Any, names: list[str], index: "pd.Index[Any]", notices: list[str]) -> NDArray[Any]:
    """Leave plain numbers as they are: they become doubles block by block on their way to Java."""
    types = list(x.dtypes) if isinstance(x, pd.DataFrame) else [x.dtype]
    if len(set(types)) == 1 and isinstance(types[0], np.dtype) and types[0].kind in "fiub":
        return np.asarray(x)
    matrix = np.empty((len(index), len(names)), order="F")
    for j, name in enumerate(names):
        column = x.iloc[:, j] if isinstance(x, pd.DataFrame) else pd.Series(x[:, j], index)
        what = f"Column {name!r} of X"
        matrix[:, j] = numbers(count_time(column, what, notices), index, what)
    return matrix
