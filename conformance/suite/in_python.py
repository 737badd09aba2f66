"""The runners for the Python package and for Spark."""

import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hatstand
import pandas as pd

from . import compare
from .cases import Case

_INTERCEPT = "(Intercept)"
# On small cases, Java's optimizing compiler costs more than it saves.
QUICK_JAVA = "-XX:TieredStopAtLevel=1"


def read_input(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path, float_precision="round_trip")
    return table.set_axis(range(1, len(table) + 1))


def run_each(
    cases: list[Case], work: Path, name: str, run: Callable[[Case, Path], pd.DataFrame]
) -> None:
    for case in cases:
        folder = work / case.name
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                table = run(case, folder)
        except ValueError as error:
            (folder / f"{name}.error").write_text(str(error))
        else:
            table.columns = pd.Index([_as_in_r(str(column)) for column in table.columns])
            table.to_csv(folder / f"{name}.csv", na_rep="NaN", index_label="key")


def _as_in_r(column: str) -> str:
    return column.replace("[Intercept]", f"[{_INTERCEPT}]")


def run_python(cases: list[Case], work: Path) -> None:
    run_each(cases, work, "python", _python)


def _python(case: Case, folder: Path) -> pd.DataFrame:
    data = read_input(folder / "data.csv")
    if case.spec.get("via", {}).get("python") == "OLSInfluence":
        return _ols_influence(read_input(folder / "matrix.csv"))
    d = _diagnose(case, data, folder)
    if case.expect == "groups":
        return d.by_group(data[case.spec["group"]])
    if case.expect == "stability":
        return d.stability(case.spec["term"])
    if case.expect == "first_stage":
        return d.first_stage(by=data[case.spec["group"]] if "group" in case.spec else None)
    if case.expect == "masked":
        return d.masked_outliers().evidence
    if case.expect == "fragility":
        return d.fragility(case.spec["term"]).table
    return d.verdict(rules="r") if case.expect == "verdict" else d.to_frame(case.measures)


def _diagnose(case: Case, data: pd.DataFrame, folder: Path) -> hatstand.Diagnosis:
    via = case.spec.get("via", {}).get("python")
    if via == "glm":
        return hatstand.diagnose(fit_glm(case, data), definition=case.spec["definition"])
    matrix = read_input(folder / "matrix.csv")
    y, weights, offset = (matrix.iloc[:, j] for j in range(3))
    if via == "formula":
        formula = case.spec.get("python_formula", case.spec["formula"])
        settings = case.settings("weights", "cluster")
        return hatstand.diagnose(formula, data, offset=offset if offset.any() else None, **settings)
    x = matrix.iloc[:, 3:]
    if via == "statsmodels":
        return hatstand.diagnose(_fit_wls(matrix))
    if via == "sklearn":
        from sklearn.linear_model import LinearRegression

        x = x.drop(columns=_INTERCEPT)
        return hatstand.diagnose(LinearRegression().fit(x, y, weights), x, y, weights=weights)
    return hatstand.diagnose(
        x, y, weights=weights, offset=offset, intercept=False, **case.settings()
    )


def _fit_wls(matrix: pd.DataFrame) -> Any:
    from statsmodels.api import WLS

    return WLS(matrix.iloc[:, 0], matrix.iloc[:, 3:], matrix.iloc[:, 1]).fit()


def fit_glm(case: Case, data: pd.DataFrame) -> Any:
    import statsmodels.api as sm

    family = {
        "poisson": sm.families.Poisson(),
        "quasipoisson": sm.families.Poisson(),
        "binomial": sm.families.Binomial(),
        "gaussian": sm.families.Gaussian(),
        "Gamma": sm.families.Gamma(sm.families.links.Log()),
    }[case.spec["family"]]
    formula = case.spec.get("python_formula", case.spec["formula"])
    scale = "X2" if case.spec["family"].startswith("quasi") else None
    model = sm.GLM.from_formula(formula, data, family=family)
    return model.fit(scale=scale, tol=1e-13, tol_criterion="params", maxiter=200)


def _ols_influence(matrix: pd.DataFrame) -> pd.DataFrame:
    influence = hatstand.OLSInfluence(_fit_wls(matrix))
    names = {"cooks_d": "cooks_distance", "standard_resid": "rstandard", "hat_diag": "hat"}
    names |= {"student_resid": "rstudent"} | {f"dfb_{x}": f"dfbetas[{x}]" for x in matrix.columns}
    return influence.summary_frame().rename(columns=names).assign(covratio=influence.cov_ratio)


def run_spark(cases: list[Case], work: Path) -> None:
    """Run on 1 and on 7 partitions. The second result is written, if the first agrees."""
    import hatstand.spark
    from pyspark.sql import SparkSession

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    session = (
        SparkSession.builder.master("local[2]")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.log.level", "OFF")
        .config("spark.driver.extraJavaOptions", QUICK_JAVA)
        .config("spark.jars", hatstand.spark.jar())
        .getOrCreate()
    )

    def run(case: Case, folder: Path) -> pd.DataFrame:
        one, seven = (_spark(session, case, folder, partitions) for partitions in (1, 7))
        texts = [table.astype(object).map(str) for table in (one, seven)]
        outcome = compare.compare(case, texts[0], texts[1], 1e-9)
        if outcome.problem:
            raise ValueError(f"1 and 7 partitions differ: {outcome.problem}")
        return seven

    try:
        run_each(cases, work, "spark", run)
    finally:
        session.stop()


def _spark(session: Any, case: Case, folder: Path, partitions: int) -> pd.DataFrame:
    matrix = read_input(folder / "matrix.csv")
    y, weights, offset = (matrix.iloc[:, j] for j in range(3))
    x = matrix.iloc[:, 3:]
    table = x.assign(_y=y, _o=offset, _w=weights, _row=matrix.index).astype(float)
    # Through a file, so that no Python worker is needed. An empty cell is a null.
    table.to_csv(folder / "spark-input.csv", index=False, header=False)
    schema = ", ".join(f"`{name.replace('`', '``')}` double" for name in table.columns)
    frame = session.read.csv(str(folder / "spark-input.csv"), schema, positiveInf="inf")
    frame = frame.withColumn("_row", frame["_row"].cast("long"))
    d = hatstand.spark.diagnose(
        frame if partitions == 1 else frame.repartition(partitions, "_row"),
        "_y",
        list(x.columns),
        weights="_w",
        offset="_o",
        measures=case.measures,
        id="_row",
        intercept=False,
        rules="r" if case.expect == "verdict" else "default",
        term=case.spec.get("term"),
        **case.settings(),
    )
    if case.expect == "stability":
        return d.stability.drop(columns=["row", "changes"])
    rows = d.verdict if case.expect == "verdict" else d.rows
    result = pd.DataFrame(map(tuple, rows.collect()), columns=rows.columns).set_index("_row")
    result = result.iloc[:, len(table.columns) - 1 :].sort_index()
    return result.astype(
        {name: float for name, kind in rows.dtypes if name in result and kind == "double"}
    )
