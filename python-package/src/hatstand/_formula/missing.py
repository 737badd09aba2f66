"""Runs one operation of a formula, so that it sees every row and invents no missing value."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._columns import unmasked
from .._rows import aligned
from .values import Mask, Rows, length, unwrapped


@dataclass
class Operation:
    """Its methods give Rows if the result has a value per row, and otherwise the plain result."""

    function: Callable[[Mapping[str, Any]], Any]
    inputs: dict[str, Rows]
    index: "pd.Index[Any]"
    # Whether the result is put in the data's order, which would undo a sort in mid-chain.
    reorder: bool = True
    # Whether a result numbered from 0 has lost its labels, as pd.Series(array) has.
    renumbers: bool = True

    def on_all_rows(self) -> Any:
        """For an operation that deals with missing values itself."""
        whole = {name: rows.whole(self.index) for name, rows in self.inputs.items()}
        return self._run(whole, self._known([]))

    def on_known_rows(self) -> Any:
        """For an operation to which the order of the rows means nothing."""
        known = self._known(list(self.inputs.values()))
        return self._run(self._at(known), known)

    def choosing(self, conditions: Sequence[str]) -> Any:
        """For np.where and its like: a row needs its condition, but not the unchosen value."""
        decided, open_rows = self._known([]), self._known([])
        given = {name: rows.whole(self.index) for name, rows in self.inputs.items()}
        for name in conditions:
            rows = self.inputs[name]
            holds = np.zeros(len(self.index), bool)
            holds[rows.known] = rows.at(rows.known)
            decided &= rows.known | ~open_rows
            open_rows &= ~holds
            given[name] = holds
        return _only(self._run(given, self._known([])), decided)

    def by_trial(self) -> Any:
        """For any other function: find out what a missing value does to it.

        Given every row, it may fail, or turn NaN into False. Given only the known rows, it may lag
        across a gap.
        """
        # A frame's missing values may all be in columns that the function never reads.
        known = self._known([v for v in self.inputs.values() if not _is_frame(v)])
        if known.all():
            return self.on_all_rows()
        given = self._at(known)
        whole: Any = None
        with np.errstate(all="ignore"), contextlib.suppress(Exception):
            whole = self.on_all_rows()
        try:
            part = self._run(given, known)
        except Exception:
            if whole is None:
                raise
            return _only(whole, known)
        if not isinstance(part, Rows):
            return part if whole is None or (np.isscalar(whole) and pd.isna(whole)) else whole
        agrees = isinstance(whole, Rows) and _same(whole, part, known)
        if agrees and np.array_equal(part.known, known):
            return part
        ordered = self._depends_on_order(given, known, part)
        shows_gaps = (
            isinstance(whole, Rows)
            and whole.known.any()
            and (agrees or (part.known & ~whole.known).any())
        )
        if ordered and shows_gaps:
            return whole
        if not ordered and (agrees or not shows_gaps):
            return part
        raise ValueError(
            "a missing value changes it in other rows, and it does not show which. "
            "Compute it first, as a column of the data with NaN where it is unknown"
        )

    def _depends_on_order(self, given: dict[str, Any], known: Mask, forwards: Rows) -> bool:
        labels = self.index[known][::-1]
        backwards = self._per_row(
            self.function({k: _reversed(v) for k, v in given.items()}), labels
        )
        return backwards is None or not _same(Rows.of(_reversed(backwards), known), forwards, known)

    def _known(self, inputs: list[Rows]) -> Mask:
        known = np.ones(len(self.index), bool)
        for rows in inputs:
            known &= rows.known
        return known

    def _at(self, known: Mask) -> dict[str, Any]:
        return {
            name: rows.whole(self.index)[known] if _is_frame(rows) else rows.at(known)
            for name, rows in self.inputs.items()
        }

    def _run(self, given: dict[str, Any], on: Mask) -> Any:
        result = self.function(given)
        values = self._per_row(result, self.index if on.all() else self.index[on])
        if values is None:
            return result
        rows = Rows.of(values, on)
        rows.encoding = getattr(result, "__formulaic_metadata__", None)
        return rows

    def _per_row(self, result: Any, labels: "pd.Index[Any]") -> Any:
        values = unmasked(unwrapped(result))
        unlabelled = isinstance(values, pd.Index | pd.api.extensions.ExtensionArray) or (
            isinstance(values, list) and self.reorder and self.inputs
        )
        if unlabelled and len(values) == len(labels):
            return pd.Series(values, labels)
        if length(values) != len(labels):
            return None
        if not isinstance(values, pd.Series | pd.DataFrame) or values.index.equals(labels):
            return values
        own = values.index
        if self.renumbers and isinstance(own, pd.RangeIndex) and (own.start, own.step) == (0, 1):
            return values.set_axis(labels)
        with contextlib.suppress(ValueError):
            return aligned(values, labels, "") if self.reorder else None
        return None


def _is_frame(rows: Rows) -> bool:
    return isinstance(rows.values, pd.DataFrame)


def _only(result: Any, rows: Mask) -> Any:
    if not isinstance(result, Rows) or rows.all():
        return result
    known = result.known & rows
    return Rows(result.stored(known), known, result.encoding)


def _reversed(values: Any) -> Any:
    if isinstance(values, dict):
        return {key: _reversed(column) for key, column in values.items()}
    return values[::-1] if isinstance(values, np.ndarray) else values.iloc[::-1]


def _same(first: Rows, second: Rows, rows: Mask) -> bool:
    known = first.known & rows
    if not np.array_equal(known, second.known & rows):
        return False
    a, b = (
        np.asarray(list(v.values()) if isinstance(v, dict) else v)
        for v in (first.at(known), second.at(known))
    )
    if a.shape != b.shape or a.dtype.kind != "f" or b.dtype.kind != "f":
        return np.array_equal(a, b)
    # A sum taken in another order differs by rounding.
    return np.allclose(a, b, atol=1e-8 * np.abs(b[np.isfinite(b)]).max(initial=0))
