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

    def take_errors_of(self, program: str, kind: str, **options: object) -> None:
        """Name the preset for a program's kind of standard errors, with its own options."""
        self.settings |= {"program": program, "program_errors": kind}
        self.settings |= {f"program_{key}": value for key, value in options.items()}

    def ask(
        self,
        query: str | list[str],
        without: NDArray[Any] | None = None,
        groups: "tuple[NDArray[Any], pd.Index[Any]] | None" = None,
        **options: object,
    ) -> _bridge.Reply:
        """Send the model with a request. An option of None leaves the model's own setting."""
        given = {key: value for key, value in options.items() if value is not None}
        labels = {"rows": self.index}
        arrays = self.arrays | ({} if without is None else {"without": without})
        if groups is not None:
            arrays["groups"], labels["groups"] = groups
        if ways := [names for key, names in self.levels.items() if key.startswith("cluster")]:
            labels["clusters"] = ways[0].append([way.astype(object) for way in ways[1:]])
        request = {"query": query, "n": len(self.index), "typing": "python"} | self.settings | given
        reply = _bridge.Job(request, arrays, labels, self.arrays, self.digest).finish()
        self.digest = reply.digest
        for text in reply.tables.get("cautions", {}).get("text", []):
            warnings.warn(text, stacklevel=4)
        return reply
