"""Evaluates the Python in a formula's factor, one operation at a time.

Evaluated at once, as formulaic does it, ``x.shift(1) > 0`` is False where the lag is missing.
"""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._columns import as_times, count_time, for_arithmetic
from .missing import Operation
from .names import Names
from .values import Rows, length

_FILLS = re.compile(
    r"fillna|is_?na[nt]?$|isnull|notna|notnull|nan_to_num"
    r"|^([fb]fill|interpolate|combine_first|isfinite|fmax|fmin|nan(mean|sum|max|min|median))$"
)
_MOVES = {"shift", "diff", "pct_change", "roll", "rolling", "expanding", "ewm"}
_CHOOSES = {"where", "mask", "select"}
_NUMERIC = ("center", "scale", "standardize", "poly", "bs", "cc", "cr", "cs")
_OPERATORS = (ast.BinOp, ast.UnaryOp, ast.Compare)
_SCOPES = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
# formulaic's own translation of backticks drops those around a plain word, and is not stable API.
_BACKTICKS = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|`([^`]*)`""")


class Expression(ast.NodeTransformer):
    """Replaces each part of the syntax tree by its value, from the inside out."""

    def __init__(self, names: Names, notices: list[str]) -> None:
        self._names = names
        self._notices = notices
        self._values: dict[str, Any] = {}
        self._sources: dict[str, str] = {}
        self._bound: set[str] = set()
        self._everywhere = np.ones(len(names.index), bool)

    def evaluate(self, code: str, is_name: bool) -> tuple[Any, str | None]:
        """Return the value, and the variable's name if the code is nothing more than one."""
        if is_name:
            node: ast.expr = self._variable(code)
        else:
            code = _BACKTICKS.sub(lambda match: match[1] or f"Q({match[2]!r})", code)
            node = self.visit(ast.parse(code.strip(), mode="eval").body)
        if isinstance(node, ast.Name):
            return self._values[node.id], self._sources.get(node.id)
        return self._operation(node).by_trial(), None

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return node if node.id in self._bound else self._variable(node.id)

    def visit_Attribute(self, node: ast.Attribute, reorder: bool = True) -> ast.expr:
        if (dotted := ast.unparse(node)) in self._names.columns:
            return self._variable(dotted)
        return self._reduce(self._attribute(node), reorder)

    def visit_Subscript(self, node: ast.Subscript, reorder: bool = True) -> ast.expr:
        node.value, node.slice = self._receiver(node.value), self.visit(node.slice)
        return self._reduce(node, reorder)

    def visit_Call(self, node: ast.Call, reorder: bool = True) -> ast.expr:
        if (quoted := self._quoted(node)) is not None:
            return self._variable(quoted)
        if isinstance(node.func, ast.Attribute):
            node.func = self._attribute(node.func)
        else:
            node.func = self._function(node.func)
        if self._calls(node, "C"):
            node.args[:1] = map(self._levels, node.args[:1])
            node.args[1:] = map(self._contrast, node.args[1:])
            for keyword in node.keywords:
                keyword.value = self._contrast(keyword.value)
        else:
            node.args = [self.visit(argument) for argument in node.args]
            node.keywords = [self.visit(keyword) for keyword in node.keywords]
        if self._calls(node, *_NUMERIC) and node.args:
            node.args[0] = self._counted(node.args[0])
        return self._reduce(node, reorder)

    def generic_visit(self, node: ast.AST) -> Any:
        outer = self._bound
        if isinstance(node, _SCOPES):
            self._bound = outer | {
                part.arg if isinstance(part, ast.arg) else part.id
                for part in ast.walk(node)
                if isinstance(part, ast.arg)
                or (isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store))
            }
        super().generic_visit(node)
        self._bound = outer
        return self._reduce(node) if isinstance(node, (*_OPERATORS, ast.ListComp)) else node

    def _variable(self, name: str, as_levels: bool = False) -> ast.Name:
        value = self._names.value(name)
        if length(value) == len(self._everywhere) and not isinstance(value, dict):
            # Integer levels keep their names, and every digit.
            keep = as_levels or isinstance(value, pd.DataFrame)
            value = Rows.of(value if keep else for_arithmetic(value), self._everywhere)
        node = self._keep(value, name)
        self._sources[node.id] = name
        return node

    def _quoted(self, node: ast.expr) -> str | None:
        """Return the name in Q('name')."""
        if not (isinstance(node, ast.Call) and ast.unparse(node.func) == "Q" and node.args):
            return None
        if isinstance(node.args[0], ast.Constant) and isinstance(node.args[0].value, str):
            return node.args[0].value
        if self._names.function("Q") is not self._names.transforms["Q"]:
            return None
        return str(self._operation(self.visit(node.args[0])).on_all_rows())

    def _levels(self, node: ast.expr) -> ast.expr:
        name = ast.unparse(node)
        if isinstance(node, ast.Name) or (
            isinstance(node, ast.Attribute) and name in self._names.columns
        ):
            return self._variable(name, as_levels=True)
        quoted = self._quoted(node)
        return self.visit(node) if quoted is None else self._variable(quoted, as_levels=True)

    def _contrast(self, node: ast.expr) -> ast.expr:
        is_built_in = isinstance(node, ast.Name) and node.id in self._names.transforms
        return self._function(node) if is_built_in else self.visit(node)

    def _function(self, node: ast.expr) -> ast.expr:
        if isinstance(node, ast.Name) and node.id not in self._bound:
            return self._keep(self._names.function(node.id), node.id)
        return self._receiver(node)

    def _attribute(self, node: ast.Attribute) -> ast.Attribute:
        owner = node.value
        if isinstance(owner, ast.Name) and owner.id not in self._bound:
            module = self._names.module(owner.id, node.attr)
            if module is not None:
                return ast.Attribute(self._keep(module, owner.id), node.attr, ast.Load())
        node.value = self._receiver(owner)
        if node.attr == "dt" and (rows := self._series(node.value)):
            node.value = self._keep(Rows(as_times(rows.values), rows.known))
        return node

    def _receiver(self, node: ast.expr) -> ast.expr:
        if isinstance(node, ast.Call | ast.Attribute | ast.Subscript):
            visit = getattr(self, f"visit_{type(node).__name__}")
            return visit(node, reorder=False)  # type: ignore[no-any-return]
        return self.visit(node)  # type: ignore[no-any-return]

    def _counted(self, node: ast.expr) -> ast.expr:
        if not (isinstance(node, ast.Name) and (rows := self._series(node))):
            return node
        name = self._sources.get(node.id)
        what = f"Column {name!r}" if name else "A part of the formula"
        return self._keep(Rows(count_time(rows.values, what, self._notices), rows.known))

    def _reduce(self, node: ast.expr, reorder: bool = True) -> ast.expr:
        """Return a name for the node's value; or the node, if its rows are hidden, as by .str."""
        if self._bound:
            return node
        operation = self._operation(node, reorder)
        result = self._apply(node, operation)
        if isinstance(result, Rows) or np.isscalar(result) or not operation.inputs:
            return self._keep(result)
        return self._keep(result) if isinstance(result, pd.Timestamp | pd.Timedelta) else node

    def _apply(self, node: ast.expr, operation: Operation) -> Any:
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitAnd | ast.BitOr):
            return operation.on_all_rows()  # False & NA is False, in pandas as in R.
        if isinstance(node, _OPERATORS) and self._is_flat(node):
            return _arithmetic(node, operation)
        parts = list(ast.walk(node))
        methods = {part.attr for part in parts if isinstance(part, ast.Attribute)}
        functions = {
            part.func.id.partition(" ")[2]
            for part in parts
            if isinstance(part, ast.Call) and isinstance(part.func, ast.Name)
        }
        compares = any(isinstance(part, ast.Compare) for part in parts)
        if any(map(_FILLS.search, methods | functions)) or (methods & _MOVES and not compares):
            return operation.on_all_rows()
        if not isinstance(node, ast.Call):
            return operation.by_trial()
        if self._calls(node, "lag") or _deals_with_missing(node):
            return operation.on_all_rows()
        if self._calls(node, "C", "I", *_NUMERIC):
            return operation.on_known_rows()
        if isinstance(self._callee(node), np.ufunc) and self._is_flat(node):
            return _arithmetic(node, operation)
        if isinstance(node.func, ast.Attribute) and node.func.attr in _CHOOSES and node.args:
            listed = getattr(node.args[0], "elts", node.args[:1])
            conditions = [getattr(condition, "id", "") for condition in listed]
            inputs = operation.inputs
            if all(name in inputs and np.ndim(inputs[name].values) == 1 for name in conditions):
                return operation.choosing(conditions)
        return operation.by_trial()

    def _is_flat(self, node: ast.expr) -> bool:
        """Whether every operand is a value, with no slice or method still to be run on the rows."""
        operands = node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
        return all(
            isinstance(part, ast.Name | ast.Constant)
            for part in operands
            if isinstance(part, ast.expr)
        )

    def _operation(self, node: ast.expr, reorder: bool = True) -> Operation:
        code = compile(ast.fix_missing_locations(ast.Expression(node)), "<formula>", "eval")
        parts = list(ast.walk(node))
        used = {
            part.id: self._values[part.id]
            for part in parts
            if isinstance(part, ast.Name) and part.id in self._values
        }
        inputs = {name: value for name, value in used.items() if isinstance(value, Rows)}
        sorts = any(isinstance(part, ast.Attribute) and part.attr == "sort_index" for part in parts)

        def function(given: Mapping[str, Any]) -> Any:
            return eval(code, {**used, **given})

        renumbers = isinstance(node, ast.Call) and not sorts
        return Operation(function, inputs, self._names.index, reorder, renumbers)

    def _keep(self, value: Any, name: str = "") -> ast.Name:
        key = f"{len(self._values)} {name}"  # No name in the user's code can have a space.
        self._values[key] = value
        return ast.Name(key, ast.Load())

    def _series(self, node: ast.expr) -> Rows | None:
        rows = self._values.get(getattr(node, "id", ""))
        return rows if isinstance(rows, Rows) and isinstance(rows.values, pd.Series) else None

    def _callee(self, node: ast.Call) -> Any:
        if isinstance(node.func, ast.Attribute):
            owner = self._values.get(getattr(node.func.value, "id", ""))
            return getattr(np, node.func.attr, None) if owner is np else None
        return self._values.get(getattr(node.func, "id", ""))

    def _calls(self, node: ast.Call, *transforms: str) -> bool:
        callee = self._callee(node)
        return callee is not None and any(
            callee is self._names.transforms.get(t) for t in transforms
        )


def _deals_with_missing(node: ast.Call) -> bool:
    """Recognize a group's statistic, as in transform('mean'), and replace(np.nan, 0)."""
    method = node.func.attr if isinstance(node.func, ast.Attribute) else None
    named = bool(node.args) and isinstance(node.args[0], ast.Constant)
    return method == "replace" or (method == "transform" and named)


def _arithmetic(node: ast.expr, operation: Operation) -> Any:
    """Run a row-by-row operation. Integers such as date.dt.year must not wrap around."""
    result = operation.on_known_rows()
    if not isinstance(result, Rows) or np.asarray(result.values).dtype.kind not in "iu":
        return result
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor):
        raise TypeError("^ is Python's xor")
    operation.inputs = {
        name: Rows(for_arithmetic(rows.values), rows.known) if np.ndim(rows.values) == 1 else rows
        for name, rows in operation.inputs.items()
    }
    try:
        exact = operation.on_known_rows()
    except TypeError:  # An operation on bits.
        return result
    return result if np.allclose(result.values, exact.values, atol=0) else exact
