"""Compares one result with what a case expects."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from .cases import Case


@dataclass(frozen=True)
class Outcome:
    """The worst relative error, and what is wrong, if anything."""

    worst: float = 0.0
    problem: str = ""


def read(path: Path) -> pd.DataFrame:
    """Read a result as text, keyed by its first column."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    return table.set_index(table.columns[0])


def _numbers(texts: "pd.Series[str]") -> "pd.Series[float]":
    spelt = {"": "nan", "na": "nan", "true": "1", "false": "0"}
    values = [float(spelt.get(text.strip().lower(), text)) for text in texts]
    return pd.Series(values, texts.index, dtype=float)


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
    for column in expected.columns:
        want = expected[column][expected[column] != "NA"]
        got = actual[column].loc[want.index]
        if column == "status":
            errors = (want != got).map({True: np.inf, False: 0.0})
        else:
            try:
                errors = _relative_errors(_numbers(want), _numbers(got), case.expect == "exact")
            except ValueError as error:
                return Outcome(np.inf, f"{column}: {error}")
        if len(errors) and errors.max() > worst:
            worst, row = float(errors.max()), str(errors.idxmax())
            where = f"{column} in row {row} is {got[row]}, not {want[row]}"
    return Outcome(worst, where if worst > tolerance else "")


def _relative_errors(
    want: "pd.Series[float]", got: "pd.Series[float]", exact: bool
) -> "pd.Series[float]":
    """Near zero the error is absolute, on the scale of a thousandth of the column and at most 1.

    That scale is the median for an exact reference, so a gross row cannot hide errors in the
    others. R's own values carry rounding noise in proportion to the largest.
    """
    sizes = want[np.isfinite(want) & (want != 0)].abs()
    typical = 1.0 if sizes.empty else sizes.quantile(0.5, "lower") if exact else sizes.max()
    errors = (got - want).abs() / want.abs().clip(lower=min(1.0, 1e-3 * typical))
    same = (got == want) | (got.isna() & want.isna())
    return errors.mask(same, 0.0).fillna(np.inf)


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
