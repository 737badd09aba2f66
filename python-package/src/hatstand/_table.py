"""The table for a paper."""

from collections.abc import Mapping
from typing import Any, Literal

import pandas as pd

from . import _bridge
from ._api import diagnose
from ._diagnosis import Diagnosis, Terms

_FORMATS = ("text", "latex", "markdown", "html", "data")


class _Written(str):
    """A table in one format, which a notebook shows in whichever suits it."""

    formats: dict[str, str]

    def __repr__(self) -> str:
        return self.rstrip()

    def _repr_html_(self) -> str:
        return self.formats["html"]

    def _repr_latex_(self) -> str:
        return self.formats["latex"]

    def _repr_markdown_(self) -> str:
        return self.formats["markdown"]

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def robustness_table(
    models: Any,
    term: Terms | Mapping[str, str] = None,
    format: Literal["text", "latex", "markdown", "html", "data"] = "text",
    *,
    by: Any = None,
    fragility: bool = True,
    limit: int | None = None,
    prove: bool = False,
    digits: int = 3,
) -> Any:
    """Return a table for a paper, with a column for each model.

    For each term it gives the estimate and its error, their range without any one cluster, panel
    unit or row, the deletion that matters most, and the fewest rows found that overturn it. What
    was not computed is blank, with a note that says why.

    Args:
        models: A result of ``diagnose`` or a fit that it takes, a list of them, or a dict whose
            keys head the columns.
        term: The terms, as in ``stability``. By default, those that the first model's summary
            leads with. A term that only some models have is blank in the others. The keys of a
            dict label its terms in the table.
        format: "data" gives a DataFrame of the unrounded figures, with a line for each model, term
            and kind of unit that is deleted. The others give a string, which Jupyter and Quarto
            show as a table. LaTeX needs the booktabs package.
        by: More groups to leave out in turn, given as in ``by_group``.
        fragility: Whether to search for sets of rows, which takes most of the time.
        limit: The most rows that the search may remove, as in ``fragility``.
        prove: Whether to prove how many rows it takes at least to flip the sign.
        digits: The significant digits of each standard error. Its estimates have as many decimals.
    """
    if format not in _FORMATS:
        raise ValueError(f"format must be one of {', '.join(_FORMATS)}.")
    options = {"search": bool(fragility), "limit": limit, "prove": bool(prove), "digits": digits}
    labels = dict(term) if isinstance(term, Mapping) else {}
    term = list(labels.values()) if isinstance(term, Mapping) else term
    named = _named(models)
    replies = []
    for _, d in named:
        replies.append(d._ask("robustness", None, term=term, **options, **d._grouping(by)))
        if term is None or len(term) == 0:
            term = list(dict.fromkeys(replies[0]["robustness"]["term"]))
        if len(term) == 0:
            raise ValueError("The first model has no slope. Name a term.")
    cells = pd.concat(pd.DataFrame(reply["robustness_cells"]) for reply in replies)
    headings = [heading for heading, _ in named]
    settings = {str(name): list(column) for name, column in cells.items()}
    settings |= {"label": list(labels), "label_of": list(labels.values())}
    written = _bridge.ask("robustness_table", heading=headings, **settings)["robustness_table"]
    if format == "data":
        parts = [
            pd.DataFrame({"model": heading, **reply["robustness"]})
            for heading, reply in zip(headings, replies, strict=True)
        ]
        return pd.concat(parts, ignore_index=True)
    table = _Written(written[format][0])
    table.formats = {name: texts[0] for name, texts in written.items()}
    return table


def _named(models: Any) -> list[tuple[str, Diagnosis]]:
    if isinstance(models, Mapping):
        named = [(str(heading), d) for heading, d in models.items()]
    else:
        several = models if isinstance(models, list | tuple) else [models]
        named = [(f"({k})", d) for k, d in enumerate(several, 1)]
    if not named or any(isinstance(d, str | pd.DataFrame) for _, d in named):
        raise TypeError("models must be a result of diagnose(), or a list or a dict of them.")
    return [(heading, d if isinstance(d, Diagnosis) else diagnose(d)) for heading, d in named]
