"""The answers that are more than one table."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ._saved import reopen_answer

FORMAT_VERSION = 6


def check_version(state: dict[str, Any]) -> dict[str, Any]:
    if state["format_version"] > FORMAT_VERSION:
        raise ValueError("This result was saved by a later version of hatstand. Upgrade to use it.")
    return state


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class _Displayed:
    """Shows the text that Java wrote, in a terminal or a notebook."""

    text: str
    html: str
    format_version: int = field(default=FORMAT_VERSION)

    def __repr__(self) -> str:
        return self.text.rstrip()

    def _repr_html_(self) -> str:
        return f'<div style="text-align: left">{self.html}</div>'

    def __setstate__(self, state: dict[str, Any]) -> None:
        if check_version(state)["format_version"] < 3:
            state = reopen_answer(state) | {"format_version": FORMAT_VERSION}
        vars(self).update(state)


@dataclass(frozen=True, repr=False, eq=False)
class Summary(_Displayed):
    """The verdict's ``sentences``, the ``counts`` of each finding, and the ``top`` rows."""

    sentences: list[str]
    counts: dict[str, int]
    top: pd.DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(_Displayed):
    """Both fits: their ``coefficients`` side by side, and n, rank, s and R² in ``fits``.

    ``test`` is the joint outlier test of the rows. With instruments, ``fits`` also has
    ``f_first_stage`` and ``p_anderson_rubin``.
    """

    rows: list[Hashable]
    coefficients: pd.DataFrame
    fits: pd.DataFrame
    test: dict[str, float] | None = None


@dataclass(frozen=True, repr=False, eq=False)
class Fragility(_Displayed):
    """The rows found that change a coefficient's ``sign`` or ``significance``, and both fits."""

    sign: list[Hashable]
    significance: list[Hashable]
    table: pd.DataFrame
    _chart: dict[str, dict[str, Any]] | None = field(default=None, kw_only=True)

    def plot(self, ax: Any = None) -> Any:
        """Draw the estimate against the rows removed, with any proven limit as a band."""
        from ._plot import draw

        if self._chart is None:
            raise ValueError("This result was saved without its chart. Call fragility again.")
        return draw(self._chart, ax)


class MaskedOutliers(list[Hashable]):
    """Row labels, with each row's test against the clean fit in ``evidence``."""

    def __init__(self, evidence: pd.DataFrame) -> None:
        super().__init__(evidence.index)
        self.evidence = evidence
        self.format_version = FORMAT_VERSION

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(check_version(state))
