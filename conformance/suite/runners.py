"""Runs cases in each language. A runner leaves LANGUAGE.csv or LANGUAGE.error for each."""

import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from . import in_python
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
        arguments += [
            work / case.name,
            case.expect,
            case.spec.get("term", case.spec.get("group", "")),
        ]
    jar = ROOT / "java/core/target/hatstand.jar"
    subprocess.run(["java", "-cp", jar, ROOT / _JAVA_RUNNER, *arguments], check=True)


def _cli(cases: list[Case], work: Path) -> None:
    def run(case: Case) -> None:
        folder, spec = work / case.name, case.spec
        by_kind: dict[str, list[Any]] = {
            "groups": ["--group", spec.get("group")],
            "masked": ["--masked"],
            "fragility": ["--fragility", spec.get("term")],
            "verdict": ["--rules", "r", "--table", "verdict"],
        }
        options = by_kind.get(case.expect, ["--measures", "all"])
        if "weights" in spec:
            options += ["--weights", spec["weights"]]
        command = [ROOT / "bin/hatstand", folder / "data.csv", spec["formula"], *options]
        done = subprocess.run(
            [*command, "--output", folder / "cli.csv"], capture_output=True, text=True, check=False
        )
        if done.returncode != 0:
            (folder / "cli.error").write_text(done.stderr)

    run(cases[0])  # Alone, because it may have to build.
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, cases[1:]))


RUNNERS: dict[str, Callable[[list[Case], Path], None]] = {
    "java": _java,
    "cli": _cli,
    "r": lambda cases, work: rscript("runners/run.R", cases, work),
    "python": in_python.run_python,
    "spark": in_python.run_spark,
}
