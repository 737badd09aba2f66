"""Builds a model from a formula: evaluates its factors, drops incomplete rows, then encodes."""

import re
from collections.abc import Mapping
from itertools import chain
from typing import Any, cast

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from .. import _levels as levels
from .._arrays import per_row
from .._columns import NUMBERS, count_time, for_arithmetic, numbers_among_text, spelling
from .._glm import response_codes
from .._model import Model
from .expression import Expression
from .matrix import by_position, count_levels, instruments, predictors, written_out
from .names import Names
from .terms import SYNTAX, Parsed, unquoted
from .values import Mask, Rows, length


def formula_model(
    formula: str,
    data: Any,
    weights: Any,
    offset: Any,
    cluster: Any,
    context: Mapping[str, Any],
    binomial: bool,
) -> Model:
    from formulaic.errors import FormulaicError

    names = Names(data, context)
    given = {"weights": weights, "offset": offset}
    extras = per_row(
        names.index,
        **{key: names.column(v) if isinstance(v, str) else v for key, v in given.items()},
    )
    clusters = levels.in_order(levels.ways(cluster, "cluster", names.column), names.index)
    notices: list[str] = []
    categories: list[str] = []
    try:
        _require_rows(len(names.index))
        parsed = _parse(formula, names, binomial)
        named = [*parsed.response, *parsed.endogenous, *parsed.instruments]
        factors = _evaluate(named, parsed, names, notices)
        effects = {
            ":".join(code for code, _ in crossed): [_effect(*one, names) for one in crossed]
            for crossed in parsed.effects
        }
        # The dot stands for the columns that no other part of the model has taken.
        terms = parsed.predictors([name for name in names.columns if name not in names.used])
        if effects and "1" not in map(str, terms):
            terms = [*Parsed("y ~ 1", []).predictors([]), *terms]
        factors |= _evaluate(terms, parsed, names, notices)
        complete = np.ones(len(names.index), bool)
        for factor in factors.values():
            complete &= factor.known
        for variable in chain(extras.values(), *effects.values(), *clusters.values()):
            complete &= ~np.asarray(pd.isna(variable))
        rows = int(complete.sum())
        _require_rows(rows)
        values = {code: _encodable(factor, complete, code) for code, factor in factors.items()}
        left = dict(_response(term, values, rows, binomial, categories) for term in parsed.response)
        arrays, columns = predictors(terms, parsed.endogenous, values, complete, bool(effects))
        excluded = instruments(terms, parsed.instruments, values, complete)
    except (FormulaicError, SyntaxError, _FactorError) as error:
        raise ValueError(_refusal(error, formula, names)) from None
    except RecursionError:
        raise ValueError("The formula is nested too deeply. Compute a column first.") from None
    notices += [
        f"{name} is read as a formula, not as the column of that name, which is {spelling(name)}."
        for name in unquoted(formula, names.columns.keys() - names.used)
    ]
    settings = columns | {
        "title": formula,
        "response": next(iter(left)) if len(left) == 1 else f"share of {next(iter(left))}",
        "response_level": categories,
        "notice": list(dict.fromkeys(notices)),
        "warning": list(dict.fromkeys(parsed.lost_powers())),
    }
    for key, column in zip(("y", "failures"), left.values(), strict=False):
        arrays[key] = by_position(column, complete)[:, 0]
    plain = {*cast(list[str], columns["name"]), *left, *effects}
    hidden = sorted(name for name in names.used - plain if name in formula)
    variables = {name: pd.Index(names.column(name).array, copy=True) for name in hidden}
    model = Model(arrays | extras, settings, names.index, variables=variables)
    model.add_instruments(excluded)
    levels.add(model, "absorb", effects)
    levels.add(model, "cluster", clusters)
    return model


def _parse(formula: str, names: Names, binomial: bool) -> Parsed:
    try:
        return Parsed(formula, names.columns, binomial)
    except MemoryError:  # How Python's parser says that its own stack is full.
        raise RecursionError from None


def _response(
    term: Any, values: dict[str, Any], rows: int, binomial: bool, categories: list[str]
) -> tuple[str, Any]:
    name = ":".join(factor.expr for factor in term.factors)
    if binomial and count_levels(values.get(name)):
        values = {name: response_codes(pd.Series(values[name]), categories).to_numpy()}
    has_levels = any(count_levels(values.get(factor.expr)) for factor in term.factors)
    column = None if has_levels else written_out([term], values, rows)
    if column is None or list(column.columns) != [name]:
        raise ValueError(f"The response {name} must be one column of numbers.")
    return name, column


def _effect(code: str, is_name: bool, names: Names) -> Any:
    """Return an absorbed variable for every row. A column keeps its type, and so every digit."""
    if is_name and code in names.columns:
        return names.column(code)
    try:
        value, _ = Expression(names, []).evaluate(code, is_name)
        return value.whole(names.index)
    except Exception as error:
        raise _FactorError(f"{code} fails: {error}") from error


class _FactorError(Exception):
    """The user's code failed."""


def _require_rows(count: int) -> None:
    if count == 0:
        raise ValueError("There is no usable row: each has a missing value, or none is given.")


def _refusal(error: Exception, formula: str, names: Names) -> str:
    if "Operator `|` is incorrectly used" in str(error):
        return (
            "A bar cannot stand in brackets, and random effects such as (1 | g) are not offered. "
            "For fixed effects write 'y ~ x | g', and for \"or\" write I(a | b)."
        )
    text = f"The formula cannot be used: {error}"
    text += "" if text.endswith(".") or "\n" in text else "."
    if "operator '='" in text or re.search(r"~\s*\|", formula):
        text += f" {SYNTAX} Without exogenous regressors, write 'y ~ 1 | x ~ z'."
    if any(sign in text for sign in ("xor", "for ^", "`**`", "^-", "**-")):
        text += " Write a power as I(x**2)."
    for name in unquoted(formula, names.columns.keys() - names.used):
        text += f" Write the column {name!r} as {spelling(name)}."
    return text


def _evaluate(
    terms: list[Any], parsed: Parsed, names: Names, notices: list[str]
) -> dict[str, Rows]:
    """Return each factor's values on the whole frame, by its text."""
    found = {}
    everywhere = np.ones(len(names.index), bool)
    for factor in dict.fromkeys(factor for term in terms for factor in term.factors):
        if factor.eval_method.value == "literal":
            continue
        name = parsed.variable(factor)
        try:
            value, name = Expression(names, notices).evaluate(name or factor.expr, name is not None)
        except RecursionError:
            raise
        except Exception as error:
            raise _FactorError(f"{factor.expr} fails: {error}") from error
        if isinstance(value, int | float | np.number):
            value = Rows.of(np.full(len(everywhere), value), everywhere)
        elif isinstance(value, list | tuple | range | pd.Index | pd.api.extensions.ExtensionArray):
            value = Rows.of(pd.Series(value), everywhere) if len(value) == len(everywhere) else None
        if not isinstance(value, Rows):
            raise _FactorError(f"{factor.expr} is not a column, and has no value for each row")
        if value.encoding is None and np.ndim(value.values) == 1:
            what = f"Column {name!r}" if name else f"The term {factor.expr}"
            column = count_time(pd.Series(value.values, copy=False), what, notices)
            if name:
                _require_single_values(column, what)
                column = numbers_among_text(column, name)
            value = Rows(column, value.known)
        found[factor.expr] = value
    return found


def _require_single_values(column: "pd.Series[Any]", what: str) -> None:
    if column.dtype.kind == "c":
        raise ValueError(f"{what} has the type {column.dtype}. Convert it to real numbers.")
    if column.dtype == object and not all(map(pd.api.types.is_hashable, column)):
        raise ValueError(f"{what} holds lists or records. Give each part a column of its own.")


def _encodable(factor: Rows, complete: Mask, code: str) -> Any:
    """Return the complete rows as numbers or categories, so that formulaic has nothing to guess."""
    from formulaic.materializers.types import FactorValues

    values = factor.stored(complete)
    as_levels = factor.encoding is not None and factor.encoding.kind.value == "categorical"
    if np.ndim(values) == 1:
        column = pd.Series(values, copy=False)
        _require_single_values(column, f"The term {code}")
        if isinstance(column.dtype, pd.CategoricalDtype):
            # As in R, a level that no complete row has gets no column.
            values = pd.Series(column.array).cat.remove_unused_categories()
        elif as_levels or not (column.dtype.kind in "fiub" or infer_dtype(column) in NUMBERS):
            values = pd.Series(pd.Categorical(factor.at(complete)))
        else:
            values = for_arithmetic(column).to_numpy(np.float64)
    elif isinstance(values, pd.DataFrame):
        values = values.reset_index(drop=True).astype(np.float64)
    elif length(values) and not isinstance(values, dict):
        values = values.astype(np.float64, copy=False)
    return values if factor.encoding is None else FactorValues(values, metadata=factor.encoding)
