"""The benchmark's sections, each of which gives the lines of one table."""

import math
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from timing import (
    HERE,
    PYTHON,
    Line,
    R,
    best_blas,
    checkout,
    figures,
    first_result,
    has_peers,
    jmh,
    python,
    r,
    wall,
)

SHAPES = ("1e6x10", "1e6x50", "1e5x200")


def launcher() -> Path:
    return checkout() / "bin" / "hatstand"


def first() -> Iterator[Line]:
    """Each side has five fresh processes, taken in turn, after one that fills the caches."""
    with tempfile.TemporaryDirectory() as folder:
        python("save", folder)
        rounds = [
            [
                *r("first", folder),
                *r("first_peer", folder),
                *python("first", folder),
                *python("first_peer", folder),
            ]
            for _ in range(6)
        ]
    fit, summary, in_r, ours, statsmodels = map(statistics.median, zip(*rounds[1:], strict=True))
    yield Line("R, `flights`, with `dfbetas` and the summary", summary, in_r)
    yield Line("R, `flights`, with `dfbetas`", fit, in_r)
    yield Line("Python, `flights`, against statsmodels", ours, statsmodels)


def real() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        python("save", folder)
        in_python, times = python("real"), r("real", folder)
    names = [
        "`CPS1988`, 28,155x8",
        "`diamonds`, 53,940x24",
        "`flights`, 327,346x21",
        "`flights`, 328,521x123",
    ]
    for k, name in enumerate([*names, "3e5x30 with a gross y and a gross x"]):
        yield Line(f"R, {name}", times[2 * k], times[2 * k + 1])
    for k in (2, 3):
        yield Line(f"R, a whole analysis of {names[k]}", times[8 + k], times[2 * k + 1])
    yield Line(f"Python, {names[2]}, against statsmodels", in_python[0], in_python[1])


def core() -> Iterator[Line]:
    ours = jmh("CoreBenchmark")
    gigabyte, product = python("limits")
    for shape in SHAPES:
        (in_r,), (qr, *normal) = r("five", shape), python("numpy_by_hand", shape)
        fast = ours[f"{shape} vector"]
        yield Line(f"{shape}, against R", fast, in_r)
        yield Line(f"{shape}, plain kernel, against R", ours[f"{shape} plain"], in_r)
        yield Line(f"{shape}, against NumPy's normal equations", fast, min(normal))
        yield Line(f"{shape}, collinear, against NumPy's QR", ours[f"{shape} collinear"], qr)
        for variant in ("one gross value", "ten gross values", "a level of one row"):
            yield Line(f"{shape}, {variant}, against clean data", ours[f"{shape} {variant}"], fast)
        n, p = map(float, shape.split("x"))
        yield Line(f"{shape}, limit set by memory", 8 * n * (2 * (p + 1) + 5) / 2**30 * gigabyte)
        yield Line(
            f"{shape}, limit set by arithmetic", 2 * n * (p + 1) ** 2 / (2 * 4000**3) * product
        )
    yield Line("the self-check of 1e6 rows, on one core", jmh("SelfCheckBenchmark")["sums"])


def packages() -> Iterator[Line]:
    for shape in SHAPES[:2]:
        ours, theirs = r("package", shape)
        yield Line(f"R, {shape}, against `influence.measures(lm())`", ours, theirs)
    frame, summary_frame, ours, theirs = python("package")
    what = "Python, 1e4x10, `to_frame()` against `summary_frame()`, which refits n times"
    yield Line(what, frame, summary_frame)
    yield Line("Python, 1e6x10, against statsmodels' fit, hat and Cook's D", ours, theirs)


def least_heap(task: str) -> float:
    """Return the megabytes, from 8 to 2,048 and to within a fifth, in which a task succeeds."""
    low, high = 3.0, 11.0
    for _ in range(5):
        middle = (low + high) / 2
        try:
            figures([*PYTHON, "once", task], HATSTAND_JAVA_OPTIONS=f"-Xmx{round(2**middle)}m")
            high = middle
        except RuntimeError:
            low = middle
    return round(2**high)


def scaling() -> Iterator[Line]:
    """In place of a peer, each line has the figure for a tenth of the rows."""
    for model in ("plain", "absorbed", "instrumented", "logistic"):
        for work in ("fit", "summary"):
            tasks = [f"{model} {work} {rows}" for rows in (2_000_000, 200_000)]
            large, little = (python("repeated", task)[0] for task in tasks)
            yield Line(f"{model} {work}, seconds", large, little)
            yield Line(f"{model} {work}, heap in MB", least_heap(tasks[0]), least_heap(tasks[1]))


def panels() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        python("save", folder)
        times = r("panels", folder)
    yield Line("the summary of 10,000 units by 20 periods, against their fit", times[1], times[0])
    yield Line("the summary of 50,000 units by 20 periods, against their fit", times[3], times[2])
    yield Line("`flights`, three factors, against fixest's `feols`", times[4], times[5])


def effects() -> Iterator[Line]:
    times = python("effects")
    yield Line("`flights`, three factors, against `feols`", times[0], times[1])
    yield Line("50,000 units by 20 periods, against `feols`", times[2], times[3])
    yield Line("the same without each of 50 states, against CRV3", times[4], times[5])


def instruments() -> Iterator[Line]:
    fertility, by_ivreg, groups, stability, refits = r("instruments")
    yield Line("`Fertility`, 254,654x7, against ivreg's fit and `influence`", fertility, by_ivreg)
    yield Line("`by_group` over 50 clusters, against fixest's refits", groups, refits)
    yield Line("`stability` over those under CR1, against the same", stability, refits)


def logistic() -> Iterator[Line]:
    times = r("logistic")
    yield Line("R, 1e6x10, against `influence.measures(glm())`", times[0], times[1])
    yield Line("R, `stability` at 2,000x10, against a loop of `glm.fit`", times[2], times[3])


def small() -> Iterator[Line]:
    data = HERE.parents[1] / "conformance" / "data" / "influence4.txt"
    in_r = "hatstand::diagnose(y ~ x, hatstand::influence4)$statistics"
    in_python = "import hatstand as h; print(h.diagnose('y ~ x', h.load_example('influence4')).hat)"
    python_command: list[str | Path] = [sys.executable, "-u", "-c", in_python]
    yield Line("command line, first result", first_result([launcher(), data, "y ~ x"]))
    yield Line("R, first result", first_result(["Rscript", "-e", in_r]))
    yield Line("Python, first result", first_result(python_command))
    yield Line("Python, whole process with its exit", wall(python_command))
    ours, theirs = r("small")
    yield Line("R, later calls on `mtcars`, against `influence.measures(lm())`", ours, theirs)
    yield Line("Python, later calls with a formula", python("small")[0])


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
        blas = best_blas(*R, "five", "2e4x200")
        theirs = wall([*R, "file", path], 3, **blas) if has_peers() else math.nan
        command: list[str | Path] = [launcher(), path, "y ~ ."]
        yield Line(
            "1e6x10 CSV, against `fread`, `lm` and `influence.measures`", wall(command), theirs
        )
        yield Line("the same, writing all rows as CSV", wall([*command, "--format", "csv"], 3))
        times = []
        for millions in (2, 20):
            write_csv(path, millions, 8)
            times.append(wall(command, 3, HATSTAND_JAVA_OPTIONS="-Xmx256m"))
        yield Line("2e6x10 CSV with a 256 MB heap", times[0])
        yield Line("2e7x10 CSV with a 256 MB heap", times[1])


def subsets() -> Iterator[Line]:
    ours = jmh("SubsetsBenchmark")
    yield Line("`masked_outliers`, 1e5x10, against `ltsReg`", ours["masked"], r("lts", "1e5x10")[0])
    yield Line("`by_group`, 1e6x10, 1,000 groups", ours["byGroup"])
    yield Line("`fragility`, 1e5x10", ours["fragility"])


def hypotheses() -> Iterator[Line]:
    ours = jmh("HypothesesBenchmark")
    yield Line("a sum of three, against one coefficient", ours["combination"], ours["coefficient"])
    yield Line("a joint test of ten, against the fit", ours["joint"], ours["fit"])


def proof() -> Iterator[Line]:
    ours, bound, theirs, their_bound = python("proof", HATSTAND_JAVA_OPTIONS="-Xmx512m")
    yield Line("20,000x20 in a 512 MB heap, against blocked NumPy", ours, theirs)
    yield Line("`at_least`", bound, their_bound, is_cost=False)


def spark() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        _, small_heap, _, ours, heap, theirs = python("spark", folder)
    yield Line("2e7x10 from Parquet, against MLlib's fit and transform", ours, theirs)
    yield Line("driver's live heap in MB after 2e6 rows", small_heap)
    yield Line("driver's live heap in MB after 2e7 rows", heap)


SECTIONS: dict[str, Callable[[], Iterator[Line]]] = {
    section.__name__: section
    for section in (
        first,
        real,
        small,
        packages,
        panels,
        effects,
        instruments,
        logistic,
        core,
        scaling,
        files,
        subsets,
        hypotheses,
        proof,
        spark,
    )
}
