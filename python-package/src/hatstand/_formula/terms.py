"""Parses a formula into terms, with formulaic, and says where it may not mean what it seems to."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from .._columns import spelling


class Parsed:
    """The two sides of a formula."""

    def __init__(self, formula: str, columns: Iterable[str], binomial: bool = False) -> None:
        from formulaic.parser import DefaultFormulaParser

        self._parser = DefaultFormulaParser()
        tokens = list(self._parser.get_tokens_from_formula(formula, context={}))
        # formulaic compares factors by their text, so a column called 1 would be the intercept.
        code = {token.token for token in tokens if token.kind.value in ("python", "value")}
        self._quoted = {name: f"Q({name!r})" for name in code.intersection(columns)}
        self._columns = {quoted: name for name, quoted in self._quoted.items()}
        for token in tokens:
            if token.kind.value == "name":
                token.token = self._quoted.get(token.token, token.token)
        self._tree: Any = self._parser.get_ast_from_tokens(tokens, context={})
        sides = list(getattr(self._tree, "args", []))
        if _symbol(self._tree) != "~" or len(sides) != 2 or _symbol(sides[0]) == "|":
            raise ValueError("The formula needs one response and one right side, as in 'y ~ x'.")
        self._right, *after_bar = _parts(sides[1], "|")
        if len(after_bar) > 1:
            raise ValueError(
                "Instruments are not offered. Write 'y ~ x | firm + year' for effects."
            )
        terms = [_parts(term, ":", "^") for part in after_bar for term in _parts(part, "+")]
        # The parser puts an intercept in front of each part.
        self.effects = [list(map(self._effect, term)) for term in terms if str(term[0]) != "1"]
        self.response = self._terms(sides[0], [])
        # As in statsmodels, a binomial response may be successes + failures.
        counts = binomial and len(self.response) == 2 and _symbol(sides[0]) == "+"
        single = len(self.response) == 1 and _symbol(sides[0]) in (None, ":", "*", "**", "^")
        if not (counts or single):
            raise ValueError(
                "The response must be one column of numbers. "
                "Write arithmetic inside I(), as in 'I(y - z) ~ x'."
            )

    def predictors(self, dot: list[str]) -> list[Any]:
        """Return the right side's terms, where the dot stands for the columns given."""
        return self._terms(self._right, [self._quoted.get(name, name) for name in dot])

    def variable(self, factor: Any) -> str | None:
        """Return the name that a factor looks up, or None if it is code."""
        is_name = factor.eval_method.value == "lookup"
        return self._columns.get(factor.expr, factor.expr) if is_name else None

    def lost_powers(self) -> Iterator[str]:
        """Warn of x**2, x^2 and x*x: they cross x with itself, which leaves x."""
        pending = [self._right]
        while pending:
            node = pending.pop()
            pending.extend(getattr(node, "args", []))
            if (symbol := _symbol(node)) not in ("**", "^", "*", ":"):
                continue
            left, right = node.args
            is_power = symbol in ("**", "^")
            if not is_power and (_symbol(left) or _symbol(right) or left != right):
                continue
            base = self._terms(left, ["a", "b"])
            power = str(right) if is_power else "2"
            if len(base) == 1 and power != "1":
                factors = [self._code(factor) for factor in base[0].factors]
                text = factors[0] if len(factors) == 1 else f"({' * '.join(factors)})"
                yield (
                    f"In a formula, {symbol} crosses terms, so {text}{symbol}{right} is only "
                    f"{text}. For the power, write I({text}**{power})."
                )

    def _effect(self, token: Any) -> tuple[str, bool]:
        """Return a variable's name or code, and whether it is a name."""
        if _symbol(token) or "[" in token.token:
            raise ValueError(
                "After the bar, write variables joined by +, or crossed as in state:year. "
                "Varying slopes are not offered."
            )
        if token.kind.value == "name":
            return self._columns.get(token.token, token.token), True
        return token.token, False

    def _code(self, factor: Any) -> str:
        name = self.variable(factor)
        if name is not None:
            return spelling(name)
        return str(factor.expr if re.fullmatch(r"[\w.]+\([^()]*\)", factor.expr) else f"({factor})")

    def _terms(self, node: Any, dot: list[str]) -> list[Any]:
        context = {"__formulaic_variables_available__": dot, "__formulaic_variables_used_lhs__": []}
        return list(self._parser.get_terms_from_ast(node, context=context).root)


def _parts(node: Any, *symbols: str) -> list[Any]:
    """Return the operands of some operators, in order."""
    if _symbol(node) not in symbols:
        return [node]
    return [part for operand in node.args for part in _parts(operand, *symbols)]


def _symbol(node: Any) -> str | None:
    return str(node.operator.symbol) if hasattr(node, "operator") else None


def unquoted(formula: str, columns: Iterable[str]) -> list[str]:
    """Return the columns that need quoting and stand in the text without it. This is for advice."""
    return [
        name
        for name in columns
        if name in formula
        and spelling(name) != name
        and re.search(r"[^\W\d]", name)
        and re.search(rf"""(?<![\w.'"]){re.escape(name)}(?![\w'"])""", formula)
    ]
