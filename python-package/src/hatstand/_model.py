"""A model as plain data: the arrays and settings that Java needs, and the user's row index."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from numpy.typing import NDArray

from . import _bridge


@dataclass
class Model:
    arrays: dict[str, NDArray[Any]]
    settings: dict[str, object]
    index: "pd.Index[Any]"
    levels: "dict[str, pd.Index[Any]]" = field(default_factory=dict)
    # Whether the index only counts rows, because the fitter has lost the user's own.
    by_position: bool = False
    # What Java knows the arrays by, while it still holds them.
    digest: str | None = None

    def ask(
        self,
        query: str | list[str],
        arrays: dict[str, NDArray[Any]] | None = None,
        groups: "pd.Index[Any] | None" = None,
        **options: object,
    ) -> _bridge.Reply:
        """Send the model with a request. An option of None leaves the model's own setting."""
        given = {key: value for key, value in options.items() if value is not None}
        labels = {"rows": self.index} | ({} if groups is None else {"groups": groups})
        if ways := [names for key, names in self.levels.items() if key.startswith("cluster")]:
            labels["clusters"] = ways[0].append([way.astype(object) for way in ways[1:]])
        request = {"query": query, "n": len(self.index), "typing": "python"} | self.settings | given
        reply = _bridge.exchange(
            request, self.arrays | (arrays or {}), labels, self.arrays, self.digest
        )
        self.digest = reply.digest
        for text in reply.tables.get("cautions", {}).get("text", []):
            warnings.warn(text, stacklevel=3)
        return reply


def aligned(values: Any, index: "pd.Index[Any]", what: str) -> Any:
    """Return values in the order of the rows. pandas objects go by label, others by position."""
    if len(values) != len(index):
        raise ValueError(
            f"{what} has {len(values)} values but there are {len(index)} rows: "
            "give one value per row."
        )
    if not isinstance(values, pd.Series | pd.DataFrame) or values.index.equals(index):
        return values
    if index.is_unique and values.index.is_unique and index.isin(values.index).all():
        return values.reindex(index)
    raise ValueError(
        f"{what} has a different index from the other data, so its rows cannot be matched. "
        "Align them, or pass .to_numpy() to match by position."
    )
