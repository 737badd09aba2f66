"""Random tables read back cell for cell as the library that wrote them reads them.

HATSTAND_TABLES="COUNT SEED" asks for more tables from each writer, or for others.
"""

import datetime
import json
import os

import pandas as pd
import pytest
from tables import WRITERS, Draw

COUNT, SEED = map(int, os.environ.get("HATSTAND_TABLES", "12 1").split())
READER = "java/cli/src/test/java/org/hatstand/cli/fuzz/ReadBack.java"


def cell(value, name):
    """Puts a library's value in the terms of docs/reference/files.md."""
    if pd.isna(value) or value == "":
        return "" if name == "label" else None
    if isinstance(value, datetime.date):
        day = pd.Timestamp(value)
        return str(day.date()) if name == "label" else (day - pd.Timestamp(0)).days
    return str(value).upper() if isinstance(value, bool) else value


@pytest.fixture(scope="module")
def cases(tmp_path_factory, root, run):
    """Has each writer's files with their expected cells, all read by one Java."""
    folder = tmp_path_factory.mktemp("tables")
    tables = {}
    for k, writer in enumerate(WRITERS):
        paths = {folder / f"{writer.__name__}-{SEED + n}": SEED + n for n in range(COUNT)}
        tables[writer.__name__] = {
            path: writer(Draw([k, seed]), path).to_dict("list") for path, seed in paths.items()
        }
    paths = [folder / f"haven-{SEED + n}.dta" for n in range(COUNT)]
    run("Rscript", root / "tests/files/haven.R", str(SEED), *paths, LC_ALL="C.UTF-8")
    tables["haven"] = {path: beside(path, "haven") for path in paths}
    every = {path: table for written in tables.values() for path, table in written.items()}
    for path, table in every.items():
        path.with_name(path.name + ".columns").write_text("\n".join(map(str, table)), "utf-8")
    run(root / "bin/hatstand", "--version")
    jar = root / "java/cli/target/hatstand-cli.jar"
    run("java", "-XX:TieredStopAtLevel=1", "-cp", jar, root / READER, *every, LC_ALL="C.UTF-8")
    return tables


def beside(path, ending):
    return json.loads(path.with_name(f"{path.name}.{ending}").read_text("utf-8"))


@pytest.mark.parametrize("writer", [*(writer.__name__ for writer in WRITERS), "haven"])
def test_a_table_reads_back_as_its_writer_reads_it(cases, writer):
    assert len(cases[writer]) == COUNT
    for path, table in cases[writer].items():
        found = beside(path, "json")
        assert isinstance(found, dict), f"{path}: {found}"
        for name, values in table.items():
            # Each library spells its logical values in a case of its own.
            ours = [v.upper() if str(v).lower() in ("true", "false") else v for v in found[name]]
            assert ours == [cell(value, name) for value in values], f"{path}, column {name}"
