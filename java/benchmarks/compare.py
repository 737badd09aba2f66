"""Times Hatstand and its peers side by side, as Markdown tables. Arguments name sections."""

import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
HATSTAND = HERE.parents[1] / "bin" / "hatstand"
SHAPES = ("1e6x10", "1e6x50", "1e5x200")
R, PYTHON = ["Rscript", str(HERE / "peers.R")], [sys.executable, str(HERE / "peers.py")]

# A setting of the machine's may hold OpenBLAS to an older kernel than the processor has.
UNPINNED = {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS_")}
Line = tuple[str, ...]


def figures(command: list[str], env: dict[str, str] | None = None) -> list[float]:
    run = subprocess.run(command, env=env or UNPINNED, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        raise RuntimeError(f"{' '.join(command)} failed:\n{run.stderr[-2000:]}")
    return [float(line) for line in run.stdout.split()]


@cache
def best_blas(*probe: str) -> dict[str, str]:
    """Return the environment whose OpenBLAS kernel runs a probe fastest."""
    timings = []
    for core in ("", "Haswell", "SkylakeX"):
        env = UNPINNED | ({"OPENBLAS_CORETYPE": core} if core else {})
        try:
            timings.append((min(figures(list(probe), env)), core, env))
        except RuntimeError:
            continue  # The processor lacks this kernel's instructions.
    _, core, env = min(timings, key=lambda timing: timing[0])
    print(f"OpenBLAS kernel for {Path(probe[0]).name}: {core or 'its own choice'}", file=sys.stderr)
    return env


def r(*arguments: str) -> list[float]:
    return figures([*R, *arguments], best_blas(*R, "five", "2e4x200"))


def python(*arguments: str) -> list[float]:
    return figures([*PYTHON, *arguments], best_blas(*PYTHON, "numpy_by_hand", "2e4x200"))


def jmh(benchmark: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        jar = HERE / "target" / "hatstand-benchmarks.jar"
        options = shlex.split("-f 1 -wi 3 -w 1 -i 5 -r 1 -bm avgt -tu s -foe true -rf json")
        java = ["java", "--add-modules=jdk.incubator.vector", "-Xms3g", "-Xmx3g", "-cp", str(jar)]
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
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=UNPINNED | env)
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def first_result(command: list[str | Path]) -> float:
    """Return the median seconds from starting a process to its first line of output."""
    seconds = []
    for _ in range(9):
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=UNPINNED) as process:
            assert process.stdout and process.stdout.readline()
            seconds.append(time.perf_counter() - start)
            process.stdout.read()
    return statistics.median(seconds)


def against(what: str, ours: float, theirs: float) -> Line:
    return what, f"{ours:.3g}", f"{theirs:.3g}", f"{theirs / ours:.3g}×"


def alone(what: str, ours: float) -> Line:
    return what, f"{ours:.3g}", "", ""


def real() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        in_python, times = python("real", folder), r("real", folder)
    names = [
        "`CPS1988`, 28,155x8",
        "`diamonds`, 53,940x24",
        "`flights`, 327,346x21",
        "`flights`, 328,521x123",
    ]
    for k, name in enumerate([*names, "3e5x30 with a gross y and a gross x"]):
        yield against(f"R, {name}", *times[2 * k : 2 * k + 2])
    for k in (2, 3):
        yield against(f"R, a whole analysis of {names[k]}", times[8 + k], times[2 * k + 1])
    yield against(f"Python, {names[2]}, against statsmodels", *in_python)


def core() -> Iterator[Line]:
    ours = jmh("CoreBenchmark")
    gigabyte, product = python("limits")
    for shape in SHAPES:
        (in_r,), (qr, *normal) = r("five", shape), python("numpy_by_hand", shape)
        fast = ours[f"{shape} vector"]
        yield against(f"{shape}, against R", fast, in_r)
        yield against(f"{shape}, plain kernel, against R", ours[f"{shape} plain"], in_r)
        yield against(f"{shape}, against NumPy's normal equations", fast, min(normal))
        yield against(f"{shape}, collinear, against NumPy's QR", ours[f"{shape} collinear"], qr)
        for variant in ("one gross value", "ten gross values", "a level of one row"):
            yield against(
                f"{shape}, {variant}, against clean data", ours[f"{shape} {variant}"], fast
            )
        n, p = map(float, shape.split("x"))
        yield alone(f"{shape}, limit set by memory", 8 * n * (2 * (p + 1) + 5) / 2**30 * gigabyte)
        yield alone(
            f"{shape}, limit set by arithmetic", 2 * n * (p + 1) ** 2 / (2 * 4000**3) * product
        )
    yield alone("the self-check of 1e6 rows, on one core", jmh("SelfCheckBenchmark")["sums"])


def packages() -> Iterator[Line]:
    for shape in SHAPES[:2]:
        ours, theirs = r("package", shape)
        yield against(f"R, {shape}, against `influence.measures(lm())`", ours, theirs)
    frame, summary_frame, ours, theirs = python("package")
    what = "Python, 1e4x10, `to_frame()` against `summary_frame()`, which refits n times"
    yield against(what, frame, summary_frame)
    yield against("Python, 1e6x10, against statsmodels' fit, hat and Cook's D", ours, theirs)


def least_heap(units: int) -> int:
    """Return the first of 16, 32, 64 and so on megabytes in which a panel can be diagnosed."""
    for megabytes in (16 << k for k in range(9)):
        try:
            figures(
                [*PYTHON, "heap", str(units)],
                UNPINNED | {"HATSTAND_JAVA_OPTIONS": f"-Xmx{megabytes}m"},
            )
        except RuntimeError:
            continue
        return megabytes
    raise RuntimeError("No heap was large enough.")


def effects() -> Iterator[Line]:
    *times, tenfold = python("effects")
    yield against("`flights`, three factors, against `feols`", *times[:2])
    yield against("50,000 units by 20 periods, against `feols`", *times[2:4])
    yield against("the same without each of 50 states, against CRV3", *times[4:])
    yield alone("500,000 units by 20 periods", tenfold)
    for units in (50_000, 500_000):
        yield alone(f"heap in MB that is enough for {units:,} units", least_heap(units))


def logistic() -> Iterator[Line]:
    times = r("logistic")
    yield against("R, 1e6x10, against `influence.measures(glm())`", *times[:2])
    yield against("R, `stability` at 2,000x10, against a loop of `glm.fit`", *times[2:])


def small() -> Iterator[Line]:
    data = HERE.parents[1] / "conformance" / "data" / "influence4.txt"
    in_r = "hatstand::diagnose(y ~ x, hatstand::influence4)$statistics"
    in_python = "import hatstand as h; print(h.diagnose('y ~ x', h.load_example('influence4')).hat)"
    python_command: list[str | Path] = [sys.executable, "-u", "-c", in_python]
    yield alone("command line, first result", first_result([HATSTAND, data, "y ~ x"]))
    yield alone("R, first result", first_result(["Rscript", "-e", in_r]))
    yield alone("Python, first result", first_result(python_command))
    yield alone("Python, whole process with its exit", wall(python_command))
    yield alone("R, later calls", r("small")[0])
    yield alone("Python, later calls with a formula", python("small")[0])


def write_csv(path: Path, millions: int, digits: int) -> Path:
    """Repeats one million rows, which costs the reader the same as distinct ones."""
    x = np.random.default_rng(1).standard_normal((10**6, 10))
    x[:, 0] += x[:, 1:].sum(axis=1)
    np.savetxt(path, x, f"%.{digits}g", ",")
    body = path.read_bytes()
    with path.open("wb") as file:
        file.write(",".join(["y", *(f"x{j}" for j in range(1, 10))]).encode() + b"\n")
        for _ in range(millions):
            file.write(body)
    return path


def files() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        path = write_csv(Path(folder, "data.csv"), 1, 15)
        theirs = wall([*R, "file", path], 3, **best_blas(*R, "five", "2e4x200"))
        command: list[str | Path] = [HATSTAND, path, "y ~ ."]
        yield against(
            "1e6x10 CSV, against `fread`, `lm` and `influence.measures`", wall(command), theirs
        )
        yield alone("the same, writing all rows as CSV", wall([*command, "--format", "csv"], 3))
        times = []
        for millions in (2, 20):
            write_csv(path, millions, 8)
            times.append(wall(command, 3, HATSTAND_JAVA_OPTIONS="-Xmx256m"))
        yield alone("2e6x10 CSV with a 256 MB heap", times[0])
        yield alone("2e7x10 CSV with a 256 MB heap", times[1])


def subsets() -> Iterator[Line]:
    ours = jmh("SubsetsBenchmark")
    yield against(
        "`masked_outliers`, 1e5x10, against `ltsReg`", ours["masked"], r("lts", "1e5x10")[0]
    )
    yield alone("`by_group`, 1e6x10, 1,000 groups", ours["byGroup"])
    yield alone("`fragility`, 1e5x10", ours["fragility"])


def hypotheses() -> Iterator[Line]:
    ours = jmh("HypothesesBenchmark")
    yield against(
        "a sum of three, against one coefficient", ours["combination"], ours["coefficient"]
    )
    yield against("a joint test of ten, against the fit", ours["joint"], ours["fit"])


def proof() -> Iterator[Line]:
    ours, bound, theirs, their_bound = figures(
        [*PYTHON, "proof"],
        best_blas(*PYTHON, "numpy_by_hand", "2e4x200") | {"HATSTAND_JAVA_OPTIONS": "-Xmx512m"},
    )
    yield against("20,000x20 in a 512 MB heap, against blocked NumPy", ours, theirs)
    yield "`at_least`", f"{bound:.0f}", f"{their_bound:.0f}", ""


def spark() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        _, small_heap, _, ours, heap, theirs = figures([*PYTHON, "spark", folder])
    yield against("2e7x10 from Parquet, against MLlib's fit and transform", ours, theirs)
    yield alone("driver's live heap in MB after 2e6 rows", small_heap)
    yield alone("driver's live heap in MB after 2e7 rows", heap)


if __name__ == "__main__":
    every = real, core, packages, effects, logistic, small, files, subsets, hypotheses, proof, spark
    sections = {f.__name__: f for f in every}
    if not set(sys.argv[1:]) <= set(sections):
        sys.exit(f"Choose from: {' '.join(sections)}")
    for name in sys.argv[1:] or sections:
        print(f"\n| {name} | Hatstand (s) | peer (s) | speed-up |\n|---|--:|--:|--:|")
        for line in sections[name]():
            print("|", " | ".join(line), "|", flush=True)
