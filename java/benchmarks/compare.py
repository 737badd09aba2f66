"""Times Hatstand beside its peers, or beside another commit, as Markdown tables."""

import argparse
import math
import os
import statistics
import subprocess
import sys
from pathlib import Path
from unittest import mock

from sections import SECTIONS
from timing import HERE, Line

ROOT = HERE.parents[1]
ROUNDS = 3
# A line is called slower if it is so in every round, and by this factor in the median.
SLOWER = 1.1


def figure(value: float) -> str:
    return "" if math.isnan(value) else f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"


def show(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def beside_peers(section: str) -> None:
    scales = section == "scaling"
    heads = (
        ("2e6 rows", "2e5 rows", "growth") if scales else ("Hatstand (s)", "peer (s)", "speed-up")
    )
    print(f"\n| {section} | {' | '.join(heads)} |\n|---|--:|--:|--:|")
    for line in SECTIONS[section]():
        ratio = figure(line.ours / line.theirs if scales else line.theirs / line.ours)
        show(
            line.what,
            figure(line.ours),
            figure(line.theirs),
            ratio and line.is_cost and f"{ratio}×" or "",
        )


def build(commit: str) -> Path:
    """Return a folder that has a commit's jars and packages. It is kept for the next time."""

    def run(*command: str | Path, cwd: Path = ROOT) -> bytes:
        done = subprocess.run(command, cwd=cwd, capture_output=True, check=False)
        if done.returncode != 0:
            sys.exit(
                f"{commit} could not be built:\n{done.stderr.decode(errors='replace')[-2000:]}"
            )
        return done.stdout

    name = (
        run("git", "rev-parse", "--verify", "--end-of-options", f"{commit}^{{commit}}")
        .decode()
        .strip()
    )
    folder = ROOT / "build" / "commits" / name
    if not (folder / "built").exists():
        print(f"Building {commit}.", file=sys.stderr)
        (folder / "build" / "r-library").mkdir(parents=True, exist_ok=True)
        run("git", "archive", "--output", folder / "sources.tar", name)
        run("tar", "-xf", "sources.tar", cwd=folder)
        pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--upgrade"]
        run(*pip, "--target", "build/python", "./python-package", cwd=folder)
        run("R", "CMD", "INSTALL", "--library=build/r-library", "r-package", cwd=folder)
        run("bin/hatstand", "--version", cwd=folder)
        (folder / "built").touch()
    return folder


def lines_of(section: str, folder: Path) -> list[Line]:
    """Run a section of today's benchmark, without its peers, on the build in a folder."""
    settings = {"BENCHMARK_BUILD": str(folder)}
    for variable, place in (("R_LIBS", "r-library"), ("PYTHONPATH", "python")):
        places = str(folder / "build" / place), os.environ.get(variable)
        settings[variable] = os.pathsep.join(filter(None, places))
    with mock.patch.dict(os.environ, settings):
        return [line for line in SECTIONS[section]() if line.is_cost and not math.isnan(line.ours)]


def is_slower(now: list[float], before: list[float]) -> bool:
    ratios = [ours / theirs for ours, theirs in zip(now, before, strict=True)]
    return min(ratios) > 1 and statistics.median(ratios) > SLOWER


def beside_commit(section: str, commit: str) -> list[str]:
    """Return what got slower."""
    other = build(commit)
    runs: dict[Path, list[list[Line]]] = {ROOT: [], other: []}
    for turn in range(ROUNDS):
        for folder in (other, ROOT) if turn % 2 == 0 else (ROOT, other):
            try:
                runs[folder].append(lines_of(section, folder))
            except (RuntimeError, subprocess.CalledProcessError) as error:
                if folder == ROOT:
                    raise
                print(
                    f"\n{commit} cannot run the section {section}, so it is not compared. {error}"
                )
                return []
    print(f"\n| {section} | now | {commit} | change | |\n|---|--:|--:|--:|---|")
    slower = []
    for k, line in enumerate(runs[ROOT][0]):
        now, before = ([lines[k].ours for lines in runs[folder]] for folder in (ROOT, other))
        ours, theirs = statistics.median(now), statistics.median(before)
        verdict = "slower" if is_slower(now, before) else "faster" if is_slower(before, now) else ""
        show(line.what, figure(ours), figure(theirs), f"{ours / theirs - 1:+.0%}", verdict)
        slower += [f"{section}: {line.what}"] if verdict == "slower" else []
    return slower


def main() -> int:
    parser = argparse.ArgumentParser("java/benchmarks/run", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of: {', '.join(SECTIONS)}")
    parser.add_argument(
        "--against", metavar="COMMIT", help="time this commit in place of the peers"
    )
    given = parser.parse_intermixed_args()
    if not set(given.sections) <= set(SECTIONS):
        parser.error(f"choose from: {' '.join(SECTIONS)}")
    slower = []
    for section in given.sections or SECTIONS:
        if given.against:
            slower += beside_commit(section, given.against)
        else:
            beside_peers(section)
    if given.against:
        print(
            "\nSlower:" if slower else "\nNothing that was compared got slower.",
            *slower,
            sep="\n- ",
        )
    return int(bool(slower))


if __name__ == "__main__":
    sys.exit(main())
