"""Refuses effects that are likelier to be instruments, as in AER's y ~ x + w | z + w."""

from typing import Any

import pandas as pd

from .._columns import spelling
from .matrix import count_levels
from .terms import Parsed


def refuse_two_parts(
    parsed: Parsed, terms: list[Any], values: dict[str, Any], effects: dict[str, list[Any]]
) -> None:
    """Takes the terms before the bar with their factors' values, and the effects with theirs."""
    before = {parsed.text(term): term for term in terms if str(term) != "1"}
    # An interaction may be written in another order after the bar.
    spelled = {frozenset(text.split(":")): text for text in before}
    after = {}
    for crossed in parsed.effects:
        parts = [spelling(code) if is_name else code for code, is_name in crossed]
        text = spelled.get(frozenset(parts), ":".join(parts))
        after[text] = effects[":".join(code for code, _ in crossed)]
    if before.keys() <= after.keys() or after.keys() <= before.keys():
        return
    said = parsed.two_parts(list(before), list(after))
    for text, (column, *others) in after.items():
        if text in before:
            if not any(count_levels(values.get(factor.expr)) for factor in before[text].factors):
                raise ValueError(
                    f"{text} is on both sides of the bar. {said} "
                    "To absorb it, take it out before the bar."
                )
        elif not others and not text.startswith("C(") and _has_fractions(column):
            raise ValueError(
                f"{text} has values that are not whole. {said} To absorb it, write C({text})."
            )


def _has_fractions(column: Any) -> bool:
    values = pd.Series(column, copy=False)
    return values.dtype.kind == "f" and bool((values % 1 > 0).any())
