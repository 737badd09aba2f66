"""Encodes a formula's evaluated factors as the columns of a model matrix."""

import math
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _bridge
from .values import Mask, unwrapped


def predictors(
    exogenous: list[Any],
    endogenous: list[Any],
    values: dict[str, Any],
    complete: Mask,
    absorbs: bool,
) -> tuple[dict[str, NDArray[Any]], dict[str, object]]:
    """Return the arrays and settings for Java. A categorical term goes as its codes."""
    coding = _Coding([*exogenous, *endogenous], values, complete)
    arrays: dict[str, NDArray[Any]] = {}
    settings: dict[str, Any] = {
        key: [] for key in ("name", "term_of", "levels", "factor_at", "factor_width")
    }
    dense = []
    # A term of both kinds goes twice, for Java to refuse.
    leading = coding.of(endogenous)
    if endogenous and not any(places for _, places in leading):
        raise ValueError("The endogenous regressors give no column: a factor has only one level.")
    for k, (term, places) in enumerate([*leading, *coding.of(exogenous)]):
        parts = [coding.values.get(factor.expr) for factor in term.factors]
        single = parts[0] if len(parts) == 1 else None
        if not places or (str(term) == "1" and (absorbs or places == [0])):
            settings |= {"add_intercept": "Intercept"} if places and not absorbs else {}
            continue
        if size := count_levels(single):
            f = len(settings["factor_at"]) + 1
            table = coding.layout.iloc[:size, places].to_numpy(np.float64)
            arrays[f"factor_{f}"] = by_position(unwrapped(single).cat.codes, complete)
            if not np.array_equal(table, np.eye(size)[:, 1:]):
                settings[f"contrasts_{f}"] = table.ravel("F").tolist()
            settings["factor_at"].append(len(settings["name"]))
            settings["factor_width"].append(len(places))
        else:
            dense.append(coding.columns(term))
        settings["name"] += coding.names(places)
        if k < len(leading):
            settings.setdefault("endogenous", []).extend(coding.names(places))
        settings["term_of"] += [":".join(factor.expr for factor in term.factors)] * len(places)
        settings["levels"] += [max(map(count_levels, parts))] * len(places)
    x = np.empty((len(complete), sum(block.shape[1] for block in dense)), order="F")
    at = 0
    for block in dense:
        x[:, at : (at := at + block.shape[1])] = by_position(block, complete)
    return {"x": x} | arrays, settings


def instruments(
    exogenous: list[Any], excluded: list[Any], values: dict[str, Any], complete: Mask
) -> list[tuple[str, NDArray[np.float64]]]:
    """Return each excluded instrument's name and column, coded beside the exogenous terms."""
    if not excluded:
        return []
    coding = _Coding([*exogenous, *excluded], values, complete)
    found: list[tuple[str, NDArray[np.float64]]] = []
    for term, places in coding.of(excluded):
        if places:
            columns = by_position(coding.columns(term), complete).T
            found += zip(coding.names(places), columns, strict=True)
    return found


class _Coding:
    """Some terms as one formula, which formulaic codes from a few rows that hold every level."""

    def __init__(self, terms: list[Any], values: dict[str, Any], complete: Mask) -> None:
        terms = list(dict.fromkeys(terms))
        self._rows = int(complete.sum())
        _check_width(terms, values, self._rows)
        few = max([1, *map(count_levels, values.values())])
        self.layout, self._renamed = _named_matrix(
            terms, {k: _few(v, few) for k, v in values.items()}, few, values
        )
        self._spec = self.layout.model_spec
        self.values = {self._renamed.get(code, code): value for code, value in values.items()}

    def of(self, terms: list[Any]) -> list[tuple[Any, list[int]]]:
        """Return some of the terms as they are coded, each with its places in the layout."""
        wanted = {
            frozenset(self._renamed.get(factor.expr, factor.expr) for factor in term.factors)
            for term in terms
        }
        return [
            (term, places)
            for term, places in self._spec.term_indices.items()
            if frozenset(factor.expr for factor in term.factors) in wanted
        ]

    def names(self, places: list[int]) -> list[str]:
        return [str(self._spec.column_names[j]) for j in places]

    def columns(self, term: Any) -> Any:
        first, *others = (self.values.get(factor.expr) for factor in term.factors)
        if not others and type(first) is np.ndarray and first.ndim == 1:
            return first[:, None]
        frame = pd.DataFrame(index=pd.RangeIndex(self._rows))
        return self._spec.subset([term]).get_model_matrix(frame, context=self.values)


def _few(values: Any, rows: int) -> Any:
    """Return a factor's first row repeated, or its levels in turn."""
    from formulaic.materializers.types import FactorValues

    plain = unwrapped(values)
    few: Any
    if size := count_levels(plain):
        few = pd.Series(pd.Categorical.from_codes(np.arange(rows) % size, dtype=plain.dtype))
    elif isinstance(plain, dict):
        few = {key: _few(part, rows) if np.ndim(part) else part for key, part in plain.items()}
    elif isinstance(plain, pd.DataFrame | pd.Series):
        few = plain.iloc[[0] * rows].reset_index(drop=True)
    else:
        few = plain[[0] * rows]
    return few if plain is values else FactorValues(few, metadata=values.__formulaic_metadata__)


def count_levels(values: Any) -> int:
    dtype = getattr(values, "dtype", None)
    return len(dtype.categories) if isinstance(dtype, pd.CategoricalDtype) else 0


def _check_width(terms: list[Any], values: dict[str, Any], rows: int) -> None:
    """Refuse a factor with too many levels before its model matrix can exhaust the memory."""
    width = sum(
        math.prod(max(1, count_levels(values.get(factor.expr)) - 1) for factor in term.factors)
        for term in terms
    )
    if width > 200:
        _bridge.ask("check_shape", n=rows, p=width)


def written_out(terms: list[Any], values: dict[str, Any], rows: int) -> Any:
    """Return some terms' columns."""
    return _named_matrix(terms, values, rows, values)[0]


def _named_matrix(
    terms: list[Any], values: dict[str, Any], rows: int, whole: dict[str, Any]
) -> tuple[Any, dict[str, str]]:
    """Return a matrix and the factors renamed in it: formulaic keeps one column of each name."""
    matrix = _encode(terms, values, rows, {})
    repeated = [name for name, n in Counter(matrix.model_spec.column_names).items() if n > 1]
    renamed = {name: f"Q({name!r})" for name in repeated}
    if repeated == ["Intercept"] and np.all(whole["Intercept"] == 1):
        terms, renamed = [term for term in terms if str(term) != "Intercept"], {}
    matrix = _encode(terms, values, rows, renamed) if repeated else matrix
    if len(matrix.model_spec.column_names) != matrix.shape[1]:
        raise ValueError(f"Two coefficients would be called {repeated[0]!r}. Rename a column.")
    return matrix, renamed


def _encode(terms: list[Any], values: dict[str, Any], rows: int, renamed: dict[str, str]) -> Any:
    from formulaic import Formula
    from formulaic.parser.types import Factor, Term

    def looked_up(factor: Any) -> Any:
        is_literal = factor.eval_method.value == "literal"
        return factor if is_literal else Factor(renamed.get(factor.expr, factor.expr))

    formula: Any = Formula([Term(map(looked_up, term.factors)) for term in terms])
    return formula.get_model_matrix(
        pd.DataFrame(index=pd.RangeIndex(rows)),
        context={renamed.get(code, code): value for code, value in values.items()},
        output="pandas",
        na_action="ignore",
    )


def by_position(columns: Any, complete: Mask) -> NDArray[np.float64]:
    """Return columns with a line for every input row, NaN where the row was dropped."""
    values = np.asarray(columns, dtype=np.float64)
    if len(values) == len(complete):
        return values
    whole = np.full((len(complete), *values.shape[1:]), np.nan, order="F")
    whole[complete] = values
    return whole
