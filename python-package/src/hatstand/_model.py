"""A model as plain data: the arrays and settings that Java needs, and the user's row index."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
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
    # The data's own columns behind terms such as C(x) and log(x), for showing a row's values.
    variables: "dict[str, pd.Index[Any]]" = field(default_factory=dict)

    def take_errors_of(self, program: str, kind: str, **options: object) -> None:
        """Name the preset for a program's kind of standard errors, with its own options."""
        self.settings |= {"program": program, "program_errors": kind}
        self.settings |= {f"program_{key}": value for key, value in options.items()}

    def add_instruments(self, excluded: Iterable[tuple[Any, Any]]) -> None:
        """Take the name and values of each instrument for the columns set as "endogenous"."""
        names = []
        for k, (name, values) in enumerate(excluded, 1):
            names.append(str(name))
            self.arrays[f"instrument_{k}"] = np.asarray(values, dtype=np.float64)
        self.settings |= {"instrument": names} if names else {}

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
        variables = self._variables()
        request["variable"] = list(variables)
        values = {f"variable_{k}": read for k, read in enumerate(variables.values(), 1)}
        reply = _bridge.Job(request, arrays, labels, self.arrays, self.digest, values).finish()
        self.digest = reply.digest
        for text in reply.tables.get("cautions", {}).get("text", []):
            warnings.warn(text, stacklevel=4)
        return reply

    def _variables(self) -> dict[str, Callable[[list[int]], Iterable[Any]]]:
        effects: Any = self.settings.get("absorb") or []
        found: dict[str, Callable[[list[int]], Iterable[Any]]] = {
            name: partial(self._levels_at, f"absorb_{k}") for k, name in enumerate(effects, 1)
        }
        return found | {name: values.take for name, values in self.variables.items()}

    def _levels_at(self, key: str, rows: list[int]) -> list[Any]:
        labels = self.levels[key]
        return [labels[int(code)] if code >= 0 else "missing" for code in self.arrays[key][rows]]
