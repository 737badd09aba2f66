"""Runs cases in each language. A runner leaves LANGUAGE.csv or LANGUAGE.error for each."""

import os
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from . import flat, in_python
from .cases import FOLDER, ROOT, Case

_JAVA_RUNNER = "java/core/src/test/java/org/hatstand/ConformanceRunner.java"


def rscript(script: str, cases: list[Case], work: Path) -> None:
    names = [case.name for case in cases]
    command: list[str | Path] = ["Rscript", FOLDER / script, cases[0].folder, work, *names]
    if subprocess.run(command, check=False).returncode != 0:
        raise SystemExit(f"R could not finish {script}; its error is above.")


def _java(cases: list[Case], work: Path) -> None:
    arguments: list[str | Path] = []
    for case in cases:
        usual = "" if case.expect == "first_stage" else case.measures
        arguments += [
            work / case.name,
            case.expect,
            case.spec.get("term", case.spec.get("group", usual)),
        ]
    command: list[str | Path] = ["java", flat.VECTOR, "-cp", flat.JAR, ROOT / _JAVA_RUNNER]
    done = subprocess.run([*command, *arguments], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr)


def _rjava(cases: list[Case], work: Path) -> None:
    for case in cases:
        flat.write_request(case, work / case.name)
    rscript("runners/flat.R", cases, work)
    flat.read_answers(cases, work)


def _cli(cases: list[Case], work: Path) -> None:
    def run(case: Case) -> None:
        folder, spec = work / case.name, case.spec
        by_kind: dict[str, list[Any]] = {
            "groups": [],
            "masked": ["--masked"],
            "stability": ["--term", spec.get("term"), "--table", "stability"],
            "first_stage": ["--table", "first_stage"],
            "fragility": ["--fragility", spec.get("term")],
            "verdict": ["--rules", "r", "--table", "verdict"],
        }
        options = by_kind.get(case.expect, ["--measures", case.measures])
        for key, value in case.settings("weights", "cluster", "group").items():
            options += [f"--{key}", ",".join(value) if key == "cluster" else value]
        command = [ROOT / "bin/hatstand", folder / "data.csv", spec["formula"], *options]
        # Left to itself, a process takes up the vector kernel only after much more work.
        large, small = (
            {"HATSTAND_KERNEL": "vector"},
            {"HATSTAND_JAVA_OPTIONS": in_python.QUICK_JAVA},
        )
        env = os.environ | large if spec.get("large") else small | os.environ
        command += ["--output", folder / "cli.csv"]
        done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            (folder / "cli.error").write_text(done.stderr)

    run(cases[0])  # Alone, because it may have to build.
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, cases[1:]))


RUNNERS: dict[str, Callable[[list[Case], Path], None]] = {
    "java": _java,
    "rjava": _rjava,
    "py4j": flat.run_py4j,
    "cli": _cli,
    "r": lambda cases, work: rscript("runners/run.R", cases, work),
    "python": in_python.run_python,
    "spark": in_python.run_spark,
}
