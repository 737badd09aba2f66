"""Puts a case to diagnose() and to the command line, as a formula."""

import json
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hatstand
import judging
import numpy as np
import pandas as pd
import polars as pl
from cases import Case
from judging import WrongError
from reference import NoAnswerError, Reference
from terms import plain_name

ROOT = Path(__file__).resolve().parents[2]


def as_given(case: Case) -> tuple[pd.DataFrame, Any]:
    """Return the data in another order and with another index, and where each row came from."""
    order = np.arange(len(case.data))
    if case.frame == "plain":
        return case.data.copy(), order
    order = case.random(4).permutation(order)
    data = case.data.take(order).assign(unused=np.nan, remark="see note")
    data = data[data.columns[::-1]]
    if case.frame == "labelled":
        data.index = pd.Index([f"r{row}" for row in order])
    elif case.frame == "indexed":
        data.index = pd.MultiIndex.from_arrays([order // 5, order % 5], names=["page", "line"])
    return data.reset_index(drop=True) if case.frame == "polars" else data, order


def rows_to_delete(reference: Reference) -> Any:
    rows = reference.data.index[reference.full.rows]
    return reference.case.random(5).choice(rows, 1 + reference.case.seed % 3, replace=False)


def attempt(reached: Counter[str], name: str, judge: Callable[[], None]) -> None:
    try:
        judge()
        reached[name] += 1
    except NoAnswerError:
        reached[f"{name} with no reference"] += 1


def in_python(reference: Reference, reached: Counter[str]) -> None:
    case = reference.case
    data, order = as_given(case)
    given = pl.from_pandas(data) if case.frame == "polars" else data
    d = hatstand.diagnose(case.formula(), given, **case.options())
    names = [plain_name(name) for name in d.coefficients.index]
    if names != reference.names:
        raise WrongError("names", f"are {names}, not {reference.names}")
    rows = rows_to_delete(reference)
    groups = given["group"]

    origin = dict(zip(data.index, order, strict=True))

    def fragility() -> None:
        full = reference.full
        j = np.flatnonzero(np.isfinite(full.estimate))[-1]
        if found := d.fragility(d.coefficients.index[j]).sign:
            refit = reference.without([origin[row] for row in found])
            flipped = refit.estimate[j] * np.sign(full.estimate[j])
            if not flipped <= judging.RTOL * full.scale * full.unit_error[j]:
                raise WrongError("fragility", f"leaves {refit.estimate[j]} without {found}")
            reached["sets that flip a sign"] += 1

    def stability(by: Any, refits: Any) -> None:
        table = d.stability(by=by)
        table["deleted"] = [origin.get(r) for r in table["row"]] if by is None else table["group"]
        table.index = d.coefficients.index.get_indexer(table.index)
        judging.stability(table, reference, refits, reached)
        # Twice a coefficient is a combination with the same tests.
        for j in table.index[-1:]:
            twice = d.stability(f"2 * {d.coefficients.index[j]}", by).set_axis([j])
            twice[twice.filter(like="estimate").columns] /= 2
            twice["deleted"] = [origin.get(twice["row"][j]) if by is None else twice["group"][j]]
            judging.stability(twice, reference, refits, reached)

    def first_stage(by: str | None) -> None:
        table = d.first_stage(given[by] if by else None)
        table["deleted"] = table["group"] if by else [origin.get(row) for row in table["row"]]
        judging.first_stage(table, reference, by, reached)

    def without() -> None:
        reference.without(rows).require_errors()
        judging.without(d.without(data.index[np.isin(order, rows)]).coefficients, reference, rows)

    judging.coefficients(d.coefficients, reference.full)
    judging.covariances(d, reference.full)
    in_order = d.to_frame().iloc[np.argsort(order)]
    attempt(reached, "measures", lambda: judging.measures(in_order, reference))
    attempt(reached, "without", without)
    judging.by_group(d.by_group(groups), reference, "group")
    stability(groups, judging.group_refits(reference, "group"))
    if case.endogenous:
        attempt(reached, "first stages", lambda: first_stage("group"))
    if case.endogenous and case.single_rows:
        attempt(reached, "first stages", lambda: first_stage(None))
    if case.single_rows:
        stability(None, judging.row_refits(reference))
        attempt(reached, "fragility", fragility)
    text = d.summary().text
    if "Verdict: no outlier" in text and (d.p_bonferroni < 0.05).any():
        raise WrongError("summary", "finds no outlier, though a row is one")


def command(case: Case, file: str) -> list[str]:
    options = case.options() | {"cluster": ",".join(case.clusters), "offset": None}
    flags = [part for key, value in options.items() if value for part in (f"--{key}", str(value))]
    return ["bin/hatstand", file, case.formula("r"), *flags]


def on_the_command_line(reference: Reference, reached: Counter[str]) -> None:
    case = reference.case
    data, order = as_given(case)
    rows = rows_to_delete(reference)
    flags = ["--format", "json", "--group", "group"]
    try:
        reference.without(rows).require_errors()
        flags += ["--without", ",".join(map(str, 1 + np.flatnonzero(np.isin(order, rows))))]
    except NoAnswerError:
        reached["without with no reference"] += 1
    with tempfile.TemporaryDirectory() as folder:
        data.to_csv(file := Path(folder, "data.csv"), index=False)
        run = subprocess.run(
            [*command(case, str(file)), *flags], cwd=ROOT, capture_output=True, text=True
        )
    # As lm() does, the command line refuses a factor with one value.
    kinds = ("flag", "levels", "factor")
    factors = {x.column for term in case.terms for x in term.variables if x.kind in kinds}
    if "has only the value" in run.stderr and (reference.data[list(factors)].nunique() == 1).any():
        raise NoAnswerError("a factor with one value")
    if run.returncode:
        raise WrongError("the exit status", f"is {run.returncode}: {run.stderr.strip()}")
    answer = json.loads(run.stdout)
    tables = {k: pd.DataFrame(v) for k, v in answer.items() if isinstance(v, list)}
    labels = {_written(group): group for group in case.data["group"].dropna()}
    judging.coefficients(tables["coefficients"], reference.full)
    in_order = tables["rows"].iloc[np.argsort(order)]
    attempt(reached, "measures", lambda: judging.measures(in_order, reference))
    if "without" in tables:
        judging.without(tables["without"], reference, rows)
    groups = tables["groups"]
    groups.index = pd.Index([labels.get(_written(g), g) for g in groups["group"]])
    judging.by_group(groups, reference, "group")
    if len(table := tables["stability"]):
        table["deleted"] = [labels.get(_written(g)) for g in table["group"]]
        table.index = pd.Index(tables["coefficients"]["term"]).get_indexer(pd.Index(table["term"]))
        judging.stability(table, reference, judging.group_refits(reference, "group"), reached)


def _written(label: object) -> str:
    return str(label).removesuffix(".0")
