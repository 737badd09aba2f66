"""Usage: peers.py TASK [SHAPE or FOLDER]. Prints median seconds, one figure per line."""

import os
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np


def timed(run: Callable[[], object], repeats: int = 7, warm: int = 2) -> None:
    seconds = []
    for _ in range(warm + repeats):
        start = time.perf_counter()
        run()
        seconds.append(time.perf_counter() - start)
    print(statistics.median(seconds[warm:]))


def simulate(shape: str) -> tuple[Any, Any]:
    """Return a model matrix whose first column is ones, and a response."""
    n, p = (int(float(size)) for size in shape.split("x"))
    random = np.random.default_rng(1)
    x = random.standard_normal((n, p))
    x[:, 0] = 1
    return x, x.sum(axis=1) + random.standard_normal(n)


def five_measures(hat: Any, residual: Any, p: int) -> object:
    df = len(hat) - p
    r = residual / np.sqrt(residual @ residual / df * (1 - hat))
    t = r * np.sqrt((df - 1) / (df - r * r))
    odds = hat / (1 - hat)
    return hat, r, t, t * np.sqrt(odds), r * r * odds / p


def numpy_by_hand(shape: str) -> None:
    from scipy import linalg

    x, y = simulate(shape)
    by_column = np.asfortranarray(x)

    def qr() -> object:
        q = linalg.qr(by_column, mode="economic", check_finite=False)[0]
        return five_measures(np.einsum("ij,ij->i", q, q), y - q @ (q.T @ y), x.shape[1])

    def normal_equations(matrix: Any) -> object:
        inverse = np.linalg.inv(np.linalg.cholesky(matrix.T @ matrix))
        z = matrix @ inverse.T
        residual = y - z @ (z.T @ y)
        return five_measures(np.einsum("ij,ij->i", z, z), residual, x.shape[1])

    timed(qr, 5, 1)
    timed(lambda: normal_equations(x))
    timed(lambda: normal_equations(by_column))


def package(_: str) -> None:
    import hatstand
    from statsmodels.api import OLS

    x, y = simulate("1e4x10")
    timed(lambda: hatstand.diagnose(x, y).to_frame(), 51, 100)
    timed(lambda: OLS(y, x).fit().get_influence().summary_frame(), 1, 0)
    x, y = simulate("1e6x10")
    timed(lambda: hatstand.diagnose(x, y), 11, 3)
    timed(lambda: OLS(y, x).fit().get_influence().cooks_distance)


def small(_: str) -> None:
    import hatstand

    data = hatstand.load_example("influence4")
    timed(lambda: hatstand.diagnose("y ~ x", data), 200)


def spark(folder: str) -> None:
    """Print the driver's live heap in MB and both times, at a tenth of the rows and at all."""
    import hatstand.spark
    from pyspark.ml.feature import VectorAssembler
    from pyspark.ml.regression import LinearRegression
    from pyspark.sql import SparkSession, functions

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    session: Any = (
        SparkSession.builder.master("local-cluster[2,1,3072]")
        .config("spark.executor.memory", "3g")
        .config("spark.driver.memory", "512m")
        .config("spark.ui.enabled", "false")
        .config("spark.jars", hatstand.spark.jar())
        .getOrCreate()
    )
    names = [f"x{j}" for j in range(1, 10)]
    for rows in (2_000_000, 20_000_000):
        path = f"{folder}/{rows}.parquet"
        columns = (functions.randn(j).alias(name) for j, name in enumerate([*names, "noise"]))
        frame = session.range(rows, numPartitions=16).select(*columns)
        frame.selectExpr(*names, " + ".join([*names, "noise"]) + " as y").write.parquet(path)

        def ours(path: str = path) -> None:
            result = hatstand.spark.diagnose(session.read.parquet(path), "y", names)
            result.rows.write.format("noop").mode("overwrite").save()

        def mllib(path: str = path) -> None:
            data = VectorAssembler(inputCols=names, outputCol="features").transform(
                session.read.parquet(path)
            )
            model = LinearRegression(labelCol="y", solver="normal").fit(data)
            model.transform(data).write.format("noop").mode("overwrite").save()

        timed(ours, 1, int(rows < 1e7))
        runtime = session._jvm.Runtime.getRuntime()
        runtime.gc()
        print((runtime.totalMemory() - runtime.freeMemory()) / 2**20)
        timed(mllib, 1, int(rows < 1e7))
    session.stop()


def limits(_: str) -> None:
    """Print the seconds to read a gigabyte, and to do a trillion operations, on all cores."""
    matrix, square = np.ones((2**17, 2**10)), np.ones((4000, 4000))
    timed(lambda: matrix @ matrix[0])
    other = square.copy()
    timed(lambda: square @ other)


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (numpy_by_hand, package, small, spark, limits)}
    tasks[sys.argv[1]](sys.argv[-1])
