"""Absorbed factors and clusters: how users give them, and how they go to Java."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._arrays import from_polars
from ._model import Model
from ._rows import aligned, label_text

Variables = Mapping[str, Sequence[Any]]
"""For each factor, the values of the variables that it crosses."""


def ways(given: Any, key: str, column: Callable[[str], Any] | None = None) -> dict[str, list[Any]]:
    """Read one or several variables, each given by a column's name or by its values."""
    given = from_polars(given)
    if given is None:
        return {}
    if isinstance(given, pd.DataFrame):
        items = [given.iloc[:, j] for j in range(given.shape[1])]
    elif isinstance(given, np.ndarray) and given.ndim == 2:
        items = list(given.T)
    elif isinstance(given, list | tuple) and given and (np.ndim(given[0]) or len(given) <= 2):
        items = list(given)
    else:
        items = [given]
    found: dict[str, list[Any]] = {}
    for item in items:
        if isinstance(item, str) and column is None:
            raise TypeError(f"Give each row's {key}, as in df[{item!r}], not a column's name.")
        values = column(item) if isinstance(item, str) and column else from_polars(item)
        name = item if isinstance(item, str) else getattr(item, "name", None)
        unnamed = name is None or str(name) in found
        found[f"{key} {len(found) + 1}".removesuffix(" 1") if unnamed else str(name)] = [values]
    return found


def in_order(variables: Variables, index: "pd.Index[Any]") -> dict[str, list[Any]]:
    """Put the variables of new data in the order of its rows."""
    return {
        name: [aligned(values, index, f"The variable {name!r}") for values in crossed]
        for name, crossed in variables.items()
    }


def add_own_clusters(model: Model, clusters: Any, known: Callable[[str], Any]) -> None:
    """A fitter may keep only its clusters' numbers. A `known` variable that matches has labels."""
    found = {}
    for name, (values,) in ways(clusters, "cluster").items():
        codes = pd.factorize(values)[0]
        same = (
            one for one in known(name).items() if np.array_equal(pd.factorize(one[1])[0], codes)
        )
        name, values = next(same, (name, values))
        found[name] = [values]
    add(model, "cluster", found)


def factorized(values: Any) -> "tuple[NDArray[np.intp], pd.Index[Any]]":
    """Number the values from 0. Whole numbers in a short range need no hashing."""
    series = pd.Series(values, copy=False)
    if isinstance(series.dtype, np.dtype) and series.dtype.kind == "i" and len(series):
        least = int(series.min())
        if int(series.max()) - least < len(series):
            steps = np.subtract(series.to_numpy(), least, dtype=np.intp)
            seen = np.bincount(steps) > 0
            return (np.cumsum(seen) - 1)[steps], pd.Index(np.flatnonzero(seen) + least)
    codes, labels = pd.factorize(series)
    return codes, pd.Index(labels)


def _numbered(crossed: Sequence[Any]) -> "tuple[NDArray[np.intp], pd.Index[Any]]":
    codes, labels = factorized(crossed[0])
    for values in crossed[1:]:
        more, names = factorized(values)
        cells = np.where((codes < 0) | (more < 0), np.nan, codes * len(names) + more)
        codes, seen = pd.factorize(cells)
        pairs = zip(*np.divmod(seen.astype(np.intp), len(names)), strict=True)
        labels = pd.Index([f"{label_text(labels[a])}:{label_text(names[b])}" for a, b in pairs])
    return codes, pd.Index(labels)


def add(model: Model, key: str, variables: Variables) -> None:
    """Give a model its effects to "absorb" or its "cluster" ways."""
    if not variables:
        return
    model.settings[key] = list(variables)
    for k, crossed in enumerate(variables.values(), 1):
        codes, labels = _numbered(crossed)
        model.arrays[f"{key}_{k}"] = (
            np.where(codes < 0, np.nan, codes) if codes.min() < 0 else codes
        )
        model.levels[f"{key}_{k}"] = labels


def named(model: Model, name: str) -> "tuple[NDArray[Any], pd.Index[Any]] | None":
    """Return the codes and labels of the cluster or absorbed factor with this name."""
    for key in ("cluster", "absorb"):
        names: Any = model.settings.get(key) or []
        if name in names:
            array = f"{key}_{names.index(name) + 1}"
            labels = model.levels[array]
            codes = np.nan_to_num(model.arrays[array], nan=-1).astype(np.intp)
            order = labels.argsort()
            return np.where(codes < 0, -1, np.argsort(order)[codes]), labels[order]
    return None
