"""A formula's terms: how each language writes them, and their columns, made without any parser."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

Columns = dict[str, Any]


@dataclass(frozen=True)
class Variable:
    """The kind is "", "log", "sqrt", a boolean "flag", "levels" of text, or a "factor"."""

    column: str
    kind: str = ""
    squared: bool = False

    def text(self, language: str = "python") -> str:
        functions = {"log": "np.log", "sqrt": "np.sqrt", "factor": "C"}
        if language == "r":
            functions = {"log": "log", "sqrt": "sqrt", "factor": "factor"}
        text = f"{functions[self.kind]}({self.column})" if self.kind in functions else self.column
        return f"I({text}{'^' if language == 'r' else '**'}2)" if self.squared else text

    def columns(self, data: pd.DataFrame) -> Columns:
        """Takes the complete rows, which decide the levels."""
        column = data[self.column]
        if self.kind in ("levels", "factor"):
            return {
                f"{self.text()}[T.{level}]": (column == level).to_numpy(float)
                for level in sorted(set(column))[1:]
            }
        values = column.to_numpy(float)
        values = getattr(np, self.kind)(values) if self.kind in ("log", "sqrt") else values
        return {self.text(): values**2 if self.squared else values}


@dataclass(frozen=True)
class Term:
    variables: tuple[Variable, ...]

    def text(self, language: str = "python") -> str:
        return ":".join(variable.text(language) for variable in self.variables)

    def columns(self, data: pd.DataFrame) -> Columns:
        return reduce(_crossed, (variable.columns(data) for variable in self.variables))


def _crossed(left: Columns, right: Columns) -> Columns:
    return {f"{a}:{b}": x * z for b, z in right.items() for a, x in left.items()}


def plain_name(name: str) -> str:
    """Return a coefficient's name without what the libraries spell differently."""
    return name.replace(" ", "").replace("[T.True]", "")
