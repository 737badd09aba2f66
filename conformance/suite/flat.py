"""The runners for the flat API, by bare py4j and bare rJava. Both send the same request."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .cases import ROOT, Case
from .in_python import read_input, run_each

JAR = ROOT / "java/core/target/hatstand.jar"
VECTOR = "--add-modules=jdk.incubator.vector"

# The query for each kind of case, and the table that it is judged by.
_QUERIES = {
    "groups": ("by_group", "groups"),
    "masked": ("masked_outliers", "masked"),
    "fragility": ("fragility", "fragility"),
    "verdict": ("verdict", "verdict"),
    "stability": ("stability", "stability"),
    "first_stage": ("first_stage", "first_stage"),
}
Tables = dict[str, dict[str, Any]]


def request(case: Case, folder: Path) -> tuple[list[str], dict[str, NDArray[np.float64]]]:
    """Return the settings and the arrays for Flat.ask."""
    matrix = read_input(folder / "matrix.csv").astype(float)
    arrays = {
        name: matrix.iloc[:, j].to_numpy() for j, name in enumerate(["y", "weights", "offset"])
    }
    arrays["x"] = matrix.iloc[:, 3:].to_numpy().ravel("F")
    settings: dict[str, Any] = {"name": matrix.columns[3:]}
    for key, value, *by_row in map(str.split, (folder / "settings.txt").read_text().splitlines()):
        settings.setdefault(key, []).append(value)
        if by_row:
            arrays[f"{key}_{len(settings[key])}"] = np.array(by_row, float)
    if case.expect == "stability":
        settings["term"] = [case.spec["term"]]
    elif "group" in case.spec:
        codes, names = pd.factorize(read_input(folder / "data.csv")[case.spec["group"]])
        arrays["groups"], settings["group_label"] = codes.astype(float), names
    elif case.expect == "fragility":
        settings["fragility"] = [case.spec["term"]]
    elif case.expect == "verdict":
        settings["rules"] = ["r"]
    elif case.expect not in _QUERIES:
        settings["measure"] = [case.measures]
    settings["query"] = (
        _QUERIES[case.expect][:1] if case.expect in _QUERIES else ["measures", "model"]
    )
    return [
        text for key, items in settings.items() for item in items for text in (key, str(item))
    ], arrays


def _result(case: Case, tables: Tables) -> pd.DataFrame:
    if case.expect in _QUERIES:
        table = pd.DataFrame(tables[_QUERIES[case.expect][1]])
        return table.set_index(table.columns[0])
    columns = dict(tables["rows"])
    rows = len(columns["status"])
    for name, values in tables["measures"].items():
        is_per_term = name.startswith(("dfbeta", "coef_"))
        names = (
            [f"{name}[{term}]" for term in tables["coefficients"]["term"]]
            if is_per_term
            else [name]
        )
        columns.update(zip(names, values.reshape(-1, rows), strict=True))
    return pd.DataFrame(columns, range(1, rows + 1))


def run_py4j(cases: list[Case], work: Path) -> None:
    from py4j.java_gateway import JavaGateway
    from py4j.protocol import Py4JJavaError

    gateway = JavaGateway.launch_gateway(
        classpath=str(JAR), javaopts=[VECTOR], die_on_exit=True, enable_auth=True
    )
    jvm = gateway.jvm

    def array(kind: Any, items: list[Any]) -> Any:
        result = gateway.new_array(kind, len(items))
        for k, item in enumerate(items):
            result[k] = item
        return result

    # py4j moves an array cell by cell, but bytes at once.
    def send(values: NDArray[np.float64]) -> Any:
        doubles = gateway.new_array(jvm.double, len(values))
        jvm.java.nio.ByteBuffer.wrap(values.astype(">f8").tobytes()).asDoubleBuffer().get(doubles)
        return doubles

    def fetch(answer: Any, table: str, column: str) -> Any:
        if answer.isText(table, column):
            return list(answer.texts(table, column))
        doubles = answer.numbers(table, column)
        buffer = jvm.java.nio.ByteBuffer.allocate(8 * len(doubles))
        buffer.asDoubleBuffer().put(doubles)
        return np.frombuffer(buffer.array(), ">f8").astype(float)

    def run(case: Case, folder: Path) -> pd.DataFrame:
        settings, arrays = request(case, folder)
        numbers = gateway.new_array(jvm.double, len(arrays), 0)
        for k, values in enumerate(arrays.values()):
            numbers[k] = send(values)
        try:
            answer = jvm.org.hatstand.Flat.ask(
                array(jvm.String, settings), array(jvm.String, list(arrays)), numbers
            )
        except Py4JJavaError as error:
            raise ValueError(error.java_exception.getMessage()) from None
        wanted = [table for table in answer.tables() if table != "display"]
        return _result(
            case, {t: {c: fetch(answer, t, c) for c in answer.columns(t)} for t in wanted}
        )

    try:
        run_each(cases, work, "py4j", run)
    finally:
        gateway.shutdown()


def write_request(case: Case, folder: Path) -> None:
    """Leave the request where runners/flat.R reads it."""
    settings, arrays = request(case, folder)
    for name, values in arrays.items():
        values.tofile(folder / f"{name}.doubles")
    about = {"jar": str(JAR), "settings": settings, "arrays": list(arrays)}
    (folder / "request.json").write_text(json.dumps(about))


def read_answers(cases: list[Case], work: Path) -> None:
    """Turn what runners/flat.R wrote into results."""

    def run(case: Case, folder: Path) -> pd.DataFrame:
        tables = json.loads((folder / "answer.json").read_text())
        if "error" in tables:
            raise ValueError(tables["error"][0])
        for table in tables.values():
            for name, cells in table.items():
                table[name] = np.fromfile(cells["file"][0]) if isinstance(cells, dict) else cells
        return _result(case, tables)

    run_each(cases, work, "rjava", run)
