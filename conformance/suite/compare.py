"""Compares one result with what a case expects."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .cases import Case

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Outcome:
    """The worst relative error, and what is wrong, if anything."""

    worst: float = 0.0
    problem: str = ""


def read(path: Path) -> pd.DataFrame:
    """Read a result as text, keyed by its first column."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    return table.set_index(table.columns[0])


def _numbers(texts: NDArray[Any]) -> Floats:
    spelt = {"": "nan", "na": "nan", "true": "1", "false": "0"}
    try:
        return texts.astype(float)
    except ValueError:
        return np.array([float(spelt.get(text.strip().lower(), str(text))) for text in texts])


def compare(case: Case, expected: pd.DataFrame, actual: pd.DataFrame, tolerance: float) -> Outcome:
    """Check every expected cell. NA expects nothing; NaN and Inf must be matched exactly."""
    expected, actual = expected.rename(index=str), actual.rename(index=str)
    absent = [
        *expected.columns.difference(actual.columns),
        *expected.index.difference(actual.index),
    ]
    if absent:
        return Outcome(np.inf, f"no {absent[0]!r} in the result")
    if not actual.index.is_unique or ("rows" not in case.spec and len(actual) != len(expected)):
        return Outcome(np.inf, f"{len(actual)} rows instead of {len(expected)}")
    worst, where = 0.0, ""
    # In NumPy, since a run compares tens of thousands of short columns.
    wanted, given = (
        table.to_numpy(object).T
        for table in (expected, actual.loc[expected.index, expected.columns])
    )
    for column, all_wanted, all_given in zip(expected.columns, wanted, given, strict=True):
        rows = np.flatnonzero(all_wanted != "NA")
        want, got = all_wanted[rows], all_given[rows]
        if column == "status":
            errors = np.where(want != got, np.inf, 0.0)
        else:
            try:
                errors = _relative_errors(_numbers(want), _numbers(got), case.expect == "exact")
            except ValueError as error:
                return Outcome(np.inf, f"{column}: {error}")
        if len(errors) and errors.max() > worst:
            worst, at = float(errors.max()), errors.argmax()
            where = f"{column} in row {expected.index[rows[at]]} is {got[at]}, not {want[at]}"
    return Outcome(worst, where if worst > tolerance else "")


def _relative_errors(want: Floats, got: Floats, exact: bool) -> Floats:
    """Near zero the error is absolute, on the scale of a thousandth of the column and at most 1.

    That scale is the median for an exact reference, so a gross row cannot hide errors in the
    others. R's own values carry rounding noise in proportion to the largest.
    """
    sizes = np.sort(abs(want[np.isfinite(want) & (want != 0)]))
    typical = sizes[(len(sizes) - 1) // 2 if exact else -1] if len(sizes) else 1.0
    with np.errstate(all="ignore"):
        errors = abs(got - want) / np.maximum(abs(want), min(1.0, 1e-3 * typical))
    same = (got == want) | (np.isnan(got) & np.isnan(want))
    return np.where(same, 0.0, np.where(np.isnan(errors), np.inf, errors))


def check_figures(case: Case, actual: pd.DataFrame) -> str:
    """Return the first published figure that the result misses, or nothing."""
    for figure in case.figures():
        got = float(actual[figure.column][figure.row])
        # The slack admits a value that lies exactly between two printed ones.
        if not (got == figure.value or abs(got - figure.value) <= figure.allowed * (1 + 1e-6)):
            return f"{figure.column} in row {figure.row} is {got}, but {figure.value} was printed"
    return ""


def judge(case: Case, folder: Path, language: str) -> Outcome:
    """Judge what a runner left in a case's folder."""
    error, result = folder / f"{language}.error", folder / f"{language}.csv"
    message = error.read_text().strip() if error.exists() else ""
    if case.expect == "error":
        lacking = [words for words in case.spec["message"] if words not in message]
        return Outcome(0.0, f"expected an error with {lacking}, got {message!r}" if lacking else "")
    if message or not result.exists():
        return Outcome(np.inf, message or "no result")
    actual = read(result)
    expected = read(case.expected_file if case.stores_expected else folder / "live.csv")
    outcome = compare(case, expected, actual, case.tolerance)
    if language == "spark" and not outcome.problem and (folder / "java.csv").exists():
        core = read(folder / "java.csv").loc[expected.index, expected.columns]
        outcome = Outcome(outcome.worst, compare(case, core, actual, 1e-9).problem)
    return Outcome(outcome.worst, outcome.problem or check_figures(case, actual))
