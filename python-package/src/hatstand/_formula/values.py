"""A value for each row, of which some may be missing, whatever its type can hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Mask = NDArray[np.bool_]


@dataclass
class Rows:
    """A Series, DataFrame or array, or formulaic's dict of columns.

    ``values`` has a line for every row of the data, or only for those that are ``known``. So a
    boolean or an integer keeps its type, and its missing rows are still not False or 0.
    """

    values: Any
    known: Mask
    encoding: Any = None  # What C(), poly() and the splines tell formulaic about their columns.

    @classmethod
    def of(cls, values: Any, on: Mask) -> "Rows":
        """Take the values that were computed for the rows ``on``."""
        encoding = getattr(values, "__formulaic_metadata__", None)
        values = unwrapped(values)
        present = ~_gaps(values)
        if len(present) == len(on):
            return cls(values, present, encoding)
        known = on.copy()
        known[on] = present
        return cls(_take(values, present), known, encoding)

    def stored(self, rows: Mask) -> Any:
        """Return the values of some known rows."""
        return _take(self.values, rows if length(self.values) == len(rows) else rows[self.known])

    def at(self, rows: Mask) -> Any:
        """Return the values of some known rows, in the type they would have with none missing."""
        values = self.stored(rows)
        if not isinstance(values, pd.Series):
            return values
        if values.dtype.kind in "fiub" and not isinstance(values.dtype, np.dtype):
            return values.astype(values.dtype.type)
        return values.infer_objects() if values.dtype == object else values

    def whole(self, index: "pd.Index[Any]") -> Any:
        """Return a value for every row, in a type that can show the missing ones."""
        if self.known.all():
            return self.at(self.known)
        values = self.values
        if np.ndim(values) == 1 and pd.api.types.infer_dtype(values) == "boolean":
            flags = np.zeros(len(index), bool)
            flags[self.known] = self.stored(self.known)
            return pd.Series(pd.arrays.BooleanArray(flags, ~self.known), index)
        return values if length(values) == len(index) else _spread(values, self.known, index)


def unwrapped(values: Any) -> Any:
    return values.__wrapped__ if hasattr(values, "__formulaic_metadata__") else values


def length(values: Any) -> int | None:
    """Return how many lines an array of any kind has, or None for anything else."""
    if isinstance(values, dict):
        lengths = {length(column) for column in values.values()}
        return lengths.pop() if len(lengths) == 1 else None
    is_array = isinstance(values, pd.Series | pd.DataFrame | np.ndarray) and values.ndim > 0
    return len(values) if is_array else None


def _gaps(values: Any) -> Mask:
    if isinstance(values, dict):
        return np.any([_gaps(column) for column in values.values()], axis=0)  # type: ignore[no-any-return]
    gaps = np.asarray(pd.isna(values))
    return gaps if gaps.ndim == 1 else gaps.any(axis=tuple(range(1, gaps.ndim)))  # type: ignore[return-value]


def _take(values: Any, rows: Mask) -> Any:
    if isinstance(values, dict):
        return {key: _take(column, rows) for key, column in values.items()}
    return values if rows.all() else values[rows]


def _spread(values: Any, known: Mask, index: "pd.Index[Any]") -> Any:
    if isinstance(values, dict):
        return {key: _spread(column, known, index) for key, column in values.items()}
    table: Any = values
    if isinstance(values, np.ndarray):
        table = pd.Series(values) if values.ndim == 1 else pd.DataFrame(values)
    table = table.set_axis(np.flatnonzero(known)).reindex(range(len(known))).set_axis(index)
    return table.to_numpy() if isinstance(values, np.ndarray) else table
