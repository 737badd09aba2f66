"""Runs and times the processes of one build of Hatstand, and of its peers."""

import json
import math
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

HERE = Path(__file__).resolve().parent
R, PYTHON = ["Rscript", str(HERE / "peers.R")], [sys.executable, str(HERE / "peers.py")]


@dataclass(frozen=True)
class Line:
    """Our figure and a peer's. One that was not measured is NaN."""

    what: str
    ours: float
    theirs: float = math.nan
    is_cost: bool = True


def checkout() -> Path:
    """Return the folder of the build that is being timed."""
    return Path(os.environ.get("BENCHMARK_BUILD", HERE.parents[1]))


def has_peers() -> bool:
    """Peers are left out when two builds are compared."""
    return "BENCHMARK_BUILD" not in os.environ


def unpinned() -> dict[str, str]:
    """A setting of the machine's may hold OpenBLAS to an older kernel than the processor has."""
    return {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS_")}


def figures(command: list[str], **env: str) -> list[float]:
    run = subprocess.run(command, env=unpinned() | env, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} failed:\n{run.stderr[-2000:]}")
    return [float(line) for line in run.stdout.split()]


@cache
def best_blas(*probe: str) -> dict[str, str]:
    """Return the setting whose OpenBLAS kernel runs a probe fastest."""
    timings = []
    for core in ("", "Haswell", "SkylakeX") if has_peers() else ():
        try:
            timings.append((min(figures(list(probe), **_blas(core))), core))
        except RuntimeError:
            continue  # The processor lacks this kernel's instructions.
    return _blas(min(timings, default=(0, ""))[1])


def _blas(core: str) -> dict[str, str]:
    return {"OPENBLAS_CORETYPE": core} if core else {}


def r(*arguments: str) -> list[float]:
    return figures([*R, *arguments], **best_blas(*R, "five", "2e4x200"))


def python(*arguments: str, **env: str) -> list[float]:
    return figures([*PYTHON, *arguments], **best_blas(*PYTHON, "numpy_by_hand", "2e4x200"), **env)


def jmh(benchmark: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        # The first jar's core stands in for the one that the second has.
        jars = checkout() / "java/core/target/hatstand.jar", HERE / "target/hatstand-benchmarks.jar"
        path = os.pathsep.join(map(str, jars))
        options = shlex.split("-f 1 -wi 3 -w 1 -i 5 -r 1 -bm avgt -tu s -foe true -rf json")
        # On a virtual machine, the first use of a page of the heap can cost more than the work.
        heap = ["-Xms3g", "-Xmx3g", "-XX:+AlwaysPreTouch"]
        java = ["java", "--add-modules=jdk.incubator.vector", *heap, "-cp", path]
        command = [*java, "org.openjdk.jmh.Main", benchmark, *options, "-rff", f"{folder}/r.json"]
        subprocess.run(command, check=True, capture_output=True)
        runs = json.loads(Path(folder, "r.json").read_text())
    return {
        " ".join(run.get("params", {}).values())
        or run["benchmark"].rpartition(".")[2]: statistics.median(
            run["primaryMetric"]["rawData"][0]
        )
        for run in runs
    }


def wall(command: list[str | Path], repeats: int = 5, **env: str) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=unpinned() | env)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def first_result(command: list[str | Path]) -> float:
    """Return the median seconds from starting a process to its first line of output."""
    seconds = []
    for _ in range(9):
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=unpinned()) as process:
            assert process.stdout and process.stdout.readline()
            seconds.append(time.perf_counter() - start)
            process.stdout.read()
    return statistics.median(seconds)
