"""Which rows a label, a mask or a group means.

What has labels goes by them, what has none goes by its length, and what is ambiguous is refused.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_OTHER_LENGTH = "{} has {} values but there are {} rows: give one value per row."
_OTHER_INDEX = (
    "{} has a different index from the other data, so its rows cannot be matched. "
    "Align them, or pass .to_numpy() to match by position."
)


@dataclass(frozen=True, order=True)
class Row:
    """One of several rows that share a ``label``, told apart by its ``position`` from 0."""

    label: Any
    position: int

    def __str__(self) -> str:
        return f"{label_text(self.label)} [position {self.position}]"


def label_text(label: object) -> str:
    """Return a row's or a group's label as Java shows it. One gap turns whole ids into floats."""
    if isinstance(label, tuple):
        return f"({', '.join(map(label_text, label))})"
    is_whole = isinstance(label, float | np.floating) and -1e19 < label < 1e19 and label % 1 == 0
    return f"{label:.0f}" if is_whole else str(label)


def heading_text(heading: object) -> str:
    """Return a column's name as a formula and the coefficients have it."""
    return f"({', '.join(map(str, heading))})" if isinstance(heading, tuple) else str(heading)


def names_at(index: "pd.Index[Any]", positions: Any) -> "pd.Index[Any]":
    """Return the labels at some positions, with a Row in place of one that is repeated."""
    labels = index.take(positions)
    if index.is_unique or not (repeated := index.duplicated(keep=False)[positions]).any():
        return labels
    names = [
        Row(label, int(position)) if shared else label
        for label, position, shared in zip(labels, positions, repeated, strict=True)
    ]
    return pd.Index(names, dtype=object, tupleize_cols=False)


def aligned(values: Any, index: "pd.Index[Any]", what: str) -> Any:
    """Return values in the order of the rows. pandas objects go by label, others by position."""
    if len(values) != len(index):
        raise ValueError(_OTHER_LENGTH.format(what, len(values), len(index)))
    if not isinstance(values, pd.Series | pd.DataFrame) or values.index.equals(index):
        return values
    if index.is_unique and values.index.is_unique and index.isin(values.index).all():
        return values.reindex(index)
    raise ValueError(_OTHER_INDEX.format(what))


@dataclass
class RowFinder:
    """Finds rows among a result's, given each one's status."""

    status: "pd.Series[Any]"
    # Whether the index only counts rows, so that other labels mean nothing.
    by_position: bool = False

    def positions(self, rows: Any) -> NDArray[np.intp]:
        """Find rows by their labels, or by a boolean mask."""
        if len(getattr(rows, "shape", ())) > 1:
            raise ValueError(
                "Give the rows themselves, as in table.index or mask.any(axis=1), not a table."
            )
        one = isinstance(rows, str) or (isinstance(rows, tuple) and self.status.index.nlevels > 1)
        if one or not isinstance(rows, Iterable):
            rows = [rows]
        values = rows if isinstance(rows, pd.Series) else pd.Series(list(rows), dtype=object)
        if pd.api.types.infer_dtype(values) == "boolean":
            return self._chosen(rows if isinstance(rows, pd.Series) else values.to_numpy())
        return np.array([self._position(label) for label in values], dtype=np.intp)

    def spread(self, values: Any, what: str) -> "pd.Series[Any]":
        """Return a value for every row, missing where none was given."""
        values = pd.Series(values) if isinstance(values, Mapping) else values
        given = values if isinstance(values, pd.Series) else pd.Series(values)
        places = self._places(values, what)
        taken = given.iloc[places >= 0].set_axis(places[places >= 0])
        if len(taken) < len(self.status) and taken.dtype.kind in "iub":
            taken = taken.convert_dtypes()  # Gaps would turn whole numbers into floats.
        return taken.reindex(range(len(self.status)))

    def _chosen(self, mask: Any) -> NDArray[np.intp]:
        places = self._places(mask, "The mask")
        values = pd.array(mask, dtype="boolean")[places >= 0]
        places = places[places >= 0]
        undecided = places[values.isna() & (self.status == "ok").to_numpy()[places]]
        if len(undecided):
            row = label_text(names_at(self.status.index, undecided[:1])[0])
            raise ValueError(
                f"The mask has no value for row {row}, which is in the fit. "
                "To keep such rows, give mask.fillna(False)."
            )
        return np.sort(places[values.to_numpy(dtype=bool, na_value=False)])

    def _places(self, values: Any, what: str) -> NDArray[np.intp]:
        """Return the position of each value's row, or -1 if the model never had that row."""
        index = self.status.index
        fitted = ~self.status.isin(["missing", "zero_weight"]).to_numpy()
        shapes = [np.ones(len(index), dtype=bool), (self.status != "missing").to_numpy(), fitted]
        labelled = isinstance(values, pd.Series)
        for kept in shapes:
            if kept.sum() == len(values) and (not labelled or values.index.equals(index[kept])):
                return np.flatnonzero(kept)
        if not labelled:
            raise ValueError(_OTHER_LENGTH.format(what, len(values), len(index)))
        if self.by_position:
            raise ValueError(
                "This fit has lost the index of its data, so labels cannot be matched. "
                "Call diagnose(fit, data), or pass .to_numpy() to match by position."
            )
        if values.index.is_unique and not index.is_unique:
            return np.array([self._position(label) for label in values.index], dtype=np.intp)
        if index.is_unique and values.index.is_unique:
            places = index.get_indexer(values.index)
            if (places >= 0).all() or index[fitted].isin(values.index).all():
                return places
        raise ValueError(_OTHER_INDEX.format(what))

    def _position(self, row: Hashable) -> int:
        index = self.status.index
        label = row.label if isinstance(row, Row) else row
        try:
            found: Any = index.get_loc(label)
        except (KeyError, TypeError):
            raise ValueError(f"There is no row {row!r} in the index.") from None
        places: Any = [found] if np.isscalar(found) else np.arange(len(index))[found]
        if isinstance(row, Row):
            if row.position not in places:
                raise ValueError(f"There is no row {row!r} in the index.")
            return row.position
        if len(places) > 1:
            raise ValueError(
                f"{len(places)} rows have the label {label!r}. Give a boolean mask, or say which, "
                f"as in hatstand.{Row(index[places[:1]].tolist()[0], int(places[0]))!r}."
            )
        return int(places[0])
