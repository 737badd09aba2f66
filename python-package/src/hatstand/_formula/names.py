"""Finds what a name in a formula stands for, by the part that it plays there."""

import builtins
import inspect
from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._arrays import from_polars, is_polars
from .._columns import polars_values, unmasked
from .._rows import aligned, heading_text


class Names:
    """The data's columns, then the caller's variables, then formulaic's and Python's functions."""

    def __init__(self, data: Any, context: Mapping[str, Any]) -> None:
        from formulaic.transforms import TRANSFORMS

        if is_polars(data) and hasattr(data, "collect"):
            data = data.collect()
        if isinstance(data, Mapping):
            data = pd.DataFrame({name: from_polars(values) for name, values in data.items()})
        if not isinstance(data, pd.DataFrame) and not (
            is_polars(data) and hasattr(data, "columns")
        ):
            raise TypeError(f"A formula needs a DataFrame, not {type(data).__name__}.")
        self._data = data
        self._scopes = (context, TRANSFORMS, vars(builtins))
        self.transforms: Mapping[str, Any] = TRANSFORMS
        self.index: pd.Index[Any] = pd.RangeIndex(len(data)) if is_polars(data) else data.index
        self.columns: dict[str, list[int]] = {}
        for position, label in enumerate(data.columns):
            self.columns.setdefault(heading_text(label), []).append(position)
        self.used: set[str] = set()

    def column(self, name: str) -> "pd.Series[Any]":
        """Return a column. No other is read, so its type and missing values do not matter."""
        if name not in self.columns:
            raise ValueError(f"There is no column {name!r} in the data.")
        position, *others = self.columns[name]
        if others:
            raise ValueError(f"The data has several columns called {name!r}.")
        self.used.add(name)
        if is_polars(self._data):
            return pd.Series(polars_values(self._data[name]), name=name, copy=False)
        return self._data.iloc[:, position]  # type: ignore[no-any-return]

    def value(self, name: str) -> Any:
        """Return a column or a variable. One with a value per row is in the data's order."""
        if name in self.columns:
            value: Any = self.column(name)
        elif found := self._outside(name):
            value = unmasked(from_polars(found[0]))
            if is_polars(found[0]) and len(value) == len(self.index):
                value = (
                    value.set_axis(self.index) if value.ndim == 2 else pd.Series(value, self.index)
                )
            elif isinstance(value, pd.Series | pd.DataFrame) and len(value) == len(self.index):
                value = aligned(value, self.index, f"The variable {name!r}")
        else:
            raise NameError(f"there is no column or variable {name!r}")
        is_object = isinstance(value, pd.Series) and value.dtype == object
        return value.convert_dtypes() if is_object else value

    def function(self, name: str) -> Any:
        """Return what can be called by this name, which a column or a number cannot."""
        for found in self._outside(name):
            if callable(found):
                return found
        raise NameError(f"there is no function {name!r}")

    def module(self, name: str, attribute: str) -> Any:
        """Return the module or class in np.log or contr.sum, or None if the name is a value."""
        for found in self._outside(name):
            if (inspect.ismodule(found) or inspect.isclass(found)) and hasattr(found, attribute):
                is_builtin = getattr(builtins, name, None) is found
                return None if is_builtin and name in self.columns else found
        return None

    def _outside(self, name: str) -> list[Any]:
        return [scope[name] for scope in self._scopes if name in scope]
