"""Parses a formula into terms, with formulaic, and says where it may not mean what it seems to."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from .._columns import spelling

SYNTAX = (
    "Instruments come last, as in 'y ~ w | x ~ z' or 'y ~ w | firm + year | x ~ z', "
    "where z is the instrument for x."
)


class Parsed:
    """The parts of y ~ exogenous | effects | endogenous ~ instruments."""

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
        tokens, last = _without_instruments(tokens, formula)
        self._tree: Any = self._parser.get_ast_from_tokens(tokens, context={})
        sides = list(getattr(self._tree, "args", []))
        if _symbol(self._tree) != "~" or len(sides) != 2 or _symbol(sides[0]) == "|":
            raise ValueError("The formula needs one response and one right side, as in 'y ~ x'.")
        self._right, *after_bar = _parts(sides[1], "|")
        if len(after_bar) > 1:
            raise ValueError(f"Join the effects with +, as in 'y ~ x | firm + year'. {SYNTAX}")
        self._stage = [self._parser.get_ast_from_tokens(side, context={}) for side in last]
        self.response = self._terms(sides[0], [])
        self.endogenous = self._stage_terms(0, "endogenous regressors")
        self.instruments = self._stage_terms(1, "instruments")
        if after_bar and not last and _has_dot(after_bar[0]):
            before = [self.text(term) for term in self.predictors([])]
            after = self._terms(after_bar[0], before)
            raise ValueError(
                self._two_parts(
                    before, [str(t) if str(t) in before else self.text(t) for t in after]
                )
            )
        terms = [_parts(term, ":", "^") for part in after_bar for term in _parts(part, "+")]
        # The parser puts an intercept in front of each part.
        self.effects = [list(map(self._effect, term)) for term in terms if str(term[0]) != "1"]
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

    def text(self, term: Any) -> str:
        """Return a term as the user could type it."""
        names = [(self.variable(factor), factor.expr) for factor in term.factors]
        return ":".join(code if name is None else spelling(name) for name, code in names)

    def _two_parts(self, before: list[str], after: list[str]) -> str:
        """Word the refusal of y ~ regressors | instruments, given the terms of both."""
        exogenous = [term for term in before if term in after and term != "1"]
        endogenous = [term for term in before if term not in [*after, "1"]]
        instruments = [term for term in after if term not in [*before, "1"]]
        ours = (
            f"{' + '.join(map(self.text, self.response))} ~ {' + '.join(exogenous) or 1} | "
            f"{' + '.join(endogenous)} ~ {' + '.join(instruments)}"
        )
        return (
            "This looks like the two-part formula of AER's ivreg, with instruments after the bar, "
            "but here the bar absorbs effects. "
        ) + (f"For instruments, write {ours!r}." if endogenous and instruments else SYNTAX)

    def lost_powers(self) -> Iterator[str]:
        """Warn of x**2, x^2 and x*x: they cross x with itself, which leaves x."""
        pending = [self._right, *self._stage]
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

    def _stage_terms(self, side: int, what: str) -> list[Any]:
        if not self._stage:
            return []
        if _has_dot(self._stage[side]):
            raise ValueError(f"The dot cannot stand among the {what}. Name them.")
        terms = self._terms(self._stage[side], [])
        if "1" not in map(str, terms):
            raise ValueError(
                f"The intercept cannot be removed among the {what}. To leave it out of both "
                "stages, write 'y ~ 0 + w | x ~ z'."
            )
        for response in self.response:
            if any(set(response.factors) <= set(term.factors) for term in terms):
                raise ValueError(f"The response {self.text(response)} cannot be among the {what}.")
        if len(terms) == 1:
            raise ValueError(f"The formula names no {what}. {SYNTAX}")
        return [term for term in terms if str(term) != "1"]

    def _effect(self, token: Any) -> tuple[str, bool]:
        """Return a variable's name or code, and whether it is a name."""
        if _symbol(token) or "[" in token.token:
            raise ValueError(
                "After the bar, write variables joined by +, or crossed as in state:year. "
                f"Varying slopes are not offered. {SYNTAX}"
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


def _without_instruments(tokens: list[Any], formula: str) -> tuple[list[Any], list[list[Any]]]:
    """Take off the two sides of a last part such as "| x ~ z", which formulaic cannot parse."""
    depth = 0
    places: dict[str, list[int]] = {"~": [], "|": []}
    for k, token in enumerate(tokens):
        if token.kind.value == "context":
            depth += 1 if token.token in "([" else -1
        elif token.kind.value == "operator" and token.token == "~" and depth:
            raise ValueError(_bracket_refusal(formula))
        elif token.kind.value == "operator" and token.token in places and not depth:
            places[token.token].append(k)
    tildes, bar = places["~"], max(places["|"], default=0)
    if len(tildes) < 2:
        return tokens, []
    if len(tildes) > 2 or not tildes[0] < bar < tildes[1]:
        raise ValueError(f"A second ~ can stand only after the last bar. {SYNTAX}")
    return tokens[:bar], [tokens[bar + 1 : tildes[1]], tokens[tildes[1] + 1 :]]


def _bracket_refusal(formula: str) -> str:
    said = "Instruments cannot stand in brackets, as they do in linearmodels."
    found = re.fullmatch(r"([^~|]+)~([^~|]*)\[([^~|\[]+~[^~|\]]+)\]([^~|]*)", formula)
    if not found:
        return f"{said} {SYNTAX}"
    response, before, stage, after = (part.strip(" +") for part in found.groups())
    exogenous = " + ".join(filter(None, [before, after])) or "1"
    ours = f"{response} ~ {exogenous} | {stage}"
    return f"{said} Write {ours!r}. Here a formula has an intercept unless you remove it."


def _has_dot(node: Any) -> bool:
    return _symbol(node) == "." or any(map(_has_dot, getattr(node, "args", [])))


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
