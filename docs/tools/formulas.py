"""Typesets formulas as MathML, which a browser shows without scripts or fonts of ours."""

import re

from latex2mathml.converter import convert

_SYMBOLS = {"₍ᵢ₎": "_{(i)}", "ⱼⱼ": "_{jj}", "ⱼ": "_j", "²": "^2", "⁻¹": "^{-1}", "½": r"\tfrac12"}
_SYMBOLS |= {
    "ŷ": r"\hat y",
    "w̄": r"\overline{w}",
    "x̄": r"\overline{x}",
    "h̃": r"\tilde h",
    "Σ": r"\sum",
}
_SYMBOLS |= {"−": "-", "·": r"\cdot", "\\|": r"\text{|}", "<": r"\lt"}
_WORDS = "Pearson residual|covratio|dffits|dfbeta|RSS|SST|var|min|log"
_TOKEN = re.compile("|".join([_WORDS, *map(re.escape, _SYMBOLS), r"\d+", r"\S"]))
_BETWEEN_TERMS = {"+", "−", "=", ",", ";", "·", "<"}

Node = str | list["Node"]


def display(tex: str) -> str:
    return f'<div class="formula">{convert(tex, display="block")}</div>'


def definition(text: str) -> str:
    """Typeset a measure's definition, which is declared in plain Unicode for every front end."""
    parts = re.split(r"(, with | on | df$| the leverage.*)", text)
    return "".join(
        part if k % 2 or not part else convert(tex(part)) for k, part in enumerate(parts)
    )


def tex(text: str) -> str:
    groups: list[list[Node]] = [[]]
    for token in _TOKEN.findall(text):
        if token in "([":
            groups.append([token])
        elif token in ")]":
            closed = groups.pop()
            groups[-1].append([*closed, token])
        else:
            groups[-1].append(token)
    (whole,) = groups
    return _sum(whole)


def _sum(nodes: list[Node]) -> str:
    """A slash divides the whole product before it by the whole product after it."""
    for k, node in enumerate(nodes):
        if isinstance(node, str) and node in _BETWEEN_TERMS:
            return f"{_sum(nodes[:k])} {_SYMBOLS.get(node, node)} {_sum(nodes[k + 1 :])}"
    if "/" in nodes:
        k = nodes.index("/")
        return rf"\frac{{{_bare(nodes[:k])}}}{{{_bare(nodes[k + 1 :])}}}"
    return _product(nodes)


def _bare(nodes: list[Node]) -> str:
    """A fraction, a root and a power need no brackets."""
    return _sum(nodes[0][1:-1] if len(nodes) == 1 and isinstance(nodes[0], list) else nodes)


def _product(nodes: list[Node]) -> str:
    if not nodes:
        return ""
    first, *rest = nodes
    if first in ("√", "^"):
        end = 2 if rest[1:2] == ["ⱼⱼ"] else 1
        sign = r"\sqrt" if first == "√" else "^"
        return f"{sign}{{{_bare(rest[:end])}}} {_product(rest[end:])}"
    if isinstance(first, list):
        inner = _sum(first[1:-1])
        left, right = (r"\left", r"\right") if r"\frac" in inner else ("", "")
        first = f"{left}{first[0]} {inner} {right}{first[-1]}"
    elif re.fullmatch(_WORDS, first):
        first = rf"\,\text{{{first}}}\,"
    return f"{_SYMBOLS.get(first, first)} {_product(rest)}"
