import os
import signal

import hatstand
import hatstand.spark
import numpy as np
import psutil
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import SparkSession
from pyspark.sql import functions as f

pytestmark = pytest.mark.filterwarnings("ignore:PySpark does not yet fully support")


@pytest.fixture(scope="module")
def spark():
    """Two executor processes on loopback, started without the jar."""
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    session = (
        SparkSession.builder.master("local-cluster[2,1,1024]")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.log.level", "OFF")
        .config("spark.serializer", "org.apache.spark.serializer.KryoSerializer")
        .config("spark.kryo.registrationRequired", "true")
        # The driver would spend longer optimizing Spark's code than running it.
        .config("spark.driver.extraJavaOptions", "-XX:TieredStopAtLevel=1")
        .config("spark.shuffle.io.maxRetries", "0")
        .getOrCreate()
    )
    yield session
    session.stop()


def simulate(spark, rows, partitions=5):
    columns = ["id", "sin(id) as a", "cast(id % 7 as int) as b", "1 + id % 3 as w"]
    frame = spark.range(rows, numPartitions=partitions).selectExpr(*columns)
    return frame.withColumn("y", f.expr("a + b + cos(id * id)"))


def collect(frame, *columns):
    return np.array(frame.orderBy("id").select(*columns).collect(), dtype=float)


def test_nulls_skew_aliasing_and_a_gross_row_give_the_single_machine_answer(spark):
    frame = (
        simulate(spark, 9000)
        .withColumn("a", f.expr("if(id % 50 = 3, null, a)"))
        .withColumn("y", f.expr("if(id = 77, 1e15, y)"))
        .withColumn("twice", f.expr("2 * b"))
        .repartition(9, f.expr("id < 20"))
    )
    d = hatstand.spark.diagnose(
        frame,
        label="y",
        features=["a", "b", "twice"],
        weights="w",
        id="id",
        measures=["rstudent", "dfbeta"],
    )
    data = collect(frame, "a", "b", "twice", "y", "w")
    local = hatstand.diagnose(data[:, :3], data[:, 3], weights=data[:, 4])
    found = collect(d.rows, "rstudent", "dfbeta[a]")
    assert_allclose(found, np.c_[local.rstudent, local.dfbeta["x1"]], rtol=1e-9)
    assert d.rows.columns[: len(frame.columns) + 2] == [*frame.columns, "status", "rstudent"]
    assert d.rows.where("status = 'missing'").count() == 180
    assert [row.id for row in d.verdict.where("outlier").collect()] == [77]
    assert d.top.index[0] == "77" and "without row 77" in d.sentences[0]
    assert np.isnan(d.coefficients["estimate"]["twice"])


def test_a_vector_column_gives_statsmodels_fit(spark):
    frame = VectorAssembler(inputCols=["a", "b"], outputCol="v").transform(simulate(spark, 200))
    d = hatstand.spark.diagnose(frame, "y", "v", prefix="h_")
    data = collect(frame, "a", "b", "y")
    result = sm.OLS(data[:, 2], sm.add_constant(data[:, :2])).fit()
    assert_allclose(d.statistics["r_squared"], result.rsquared)
    assert_allclose(
        collect(d.rows, "h_cooks_distance")[:, 0],
        result.get_influence().cooks_distance[0],
        rtol=1e-9,
    )


def test_a_combination_is_that_of_one_machine_and_a_joint_test_is_refused(spark):
    frame = simulate(spark, 300, 2)
    d = hatstand.spark.diagnose(frame, "y", ["a", "b"], term="a - 2 * b = 1")
    local = hatstand.diagnose("y ~ a + b", frame.toPandas()).stability("a - 2 * b = 1")
    figures = ["estimate", "estimate_min", "estimate_max", "p_min", "p_max"]
    np.testing.assert_allclose(d.stability[figures], local[figures], rtol=1e-8)
    with pytest.raises(ValueError, match="Joint tests are not offered on Spark"):
        hatstand.spark.diagnose(frame, "y", ["a", "b"], joint=["a", "b"])


def test_instruments_are_refused_by_name(spark):
    with pytest.raises(ValueError, match="Instruments are not offered on Spark"):
        hatstand.spark.diagnose(simulate(spark, 30), "y", "a", endogenous="a", instruments="b")


def test_an_input_that_changes_is_caught_before_any_row_is_given_out(spark):
    frame = simulate(spark, 20_000).withColumn(
        "y", f.expr("y + double(reflect('java.lang.Math', 'random'))")
    )
    with pytest.raises(Exception, match="gave different rows"):
        hatstand.spark.diagnose(frame, "y", ["a"]).rows.first()


def test_an_id_that_changes_is_caught_too(spark):
    frame = simulate(spark, 200).withColumn(
        "key", f.expr("reflect('java.util.UUID', 'randomUUID')")
    )
    with pytest.raises(Exception, match="gave different rows"):
        hatstand.spark.diagnose(frame, "y", ["a"], id="key").rows.first()
    steady = frame.withColumn("key", f.expr("binary(string(id))"))
    assert hatstand.spark.diagnose(steady, "y", ["a"], id="key").rows.count() == 200


def test_what_is_undefined_is_null_and_so_never_ranks_highest(spark):
    frame = simulate(spark, 200).withColumn("a", f.expr("if(id % 20 = 3, null, a)"))
    rows = hatstand.spark.diagnose(frame, "y", ["a"]).rows
    assert rows.where("cooks_distance > 1").count() == 0
    assert rows.where("cooks_distance is null").count() == 10
    data = collect(frame.dropna(), "a", "y", "id")
    cook = sm.OLS(data[:, 1], sm.add_constant(data[:, 0])).fit().get_influence().cooks_distance[0]
    assert rows.orderBy("cooks_distance", ascending=False).first().id == data[cook.argmax(), 2]


def test_bad_input_is_a_value_error(spark):
    frame = simulate(spark, 20)
    for data, options, message in [
        (frame, {"features": ["aa"]}, "Did you mean 'a'"),
        (frame.withColumn("a", f.lit("text")), {}, "has the type string"),
        (frame.withColumn("hat", f.lit(1)), {}, "already has a column 'hat'"),
        (frame.where("id < 0"), {}, "no usable row"),
        (frame, {"rules": "percentile"}, "to the driver"),
    ]:
        with pytest.raises(ValueError, match=message):
            hatstand.spark.diagnose(data, **{"label": "y", "features": ["a"]} | options)


def test_spark_connect_is_refused_with_the_reason():
    remote = type("DataFrame", (), {"__module__": "pyspark.sql.connect.dataframe"})()
    with pytest.raises(TypeError, match="Spark Connect"):
        hatstand.spark.diagnose(remote, "y", ["a"])


def test_losing_an_executor_in_mid_job_changes_nothing(spark):
    from concurrent.futures import ThreadPoolExecutor

    frame = simulate(spark, 1_500_000, 12).repartition(12, "b", "w")
    data = simulate(spark, 1_500_000)
    expected = hatstand.spark.diagnose(data, "y", ["a", "b"], id="id")
    tracker = spark.sparkContext.statusTracker()
    cached = spark.sparkContext._jsc.sc().getRDDStorageInfo
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(hatstand.spark.diagnose, frame, "y", ["a", "b"], id="id")
        # Once most partitions are cached, the victim holds both shuffle files and cached blocks.
        while not (
            tracker.getActiveStageIds()
            and any(info.numCachedPartitions() >= 8 for info in cached())
        ):
            assert not running.done()
        executors = [
            p
            for p in psutil.Process().children(recursive=True)
            if p.status() != psutil.STATUS_ZOMBIE
            and "org.apache.spark.executor.CoarseGrainedExecutorBackend" in p.cmdline()
        ]
        os.kill(executors[0].pid, signal.SIGKILL)
        assert len(executors) == 2 and not running.done()
        survived = running.result()
    assert_allclose(survived.coefficients["estimate"], expected.coefficients["estimate"], rtol=1e-9)
    assert list(survived.top.index) == list(expected.top.index)
    assert_allclose(survived.rows.agg(f.sum("hat")).first()[0], 3, rtol=1e-9)


def test_plain_names_have_nothing_that_delta_refuses(spark):
    frame = simulate(spark, 200, 1).withColumnRenamed("a", "a (kg)")
    d = hatstand.spark.diagnose(frame, "y", ["a (kg)"], measures="dfbetas", plain_names=True)
    assert d.rows.columns[-2:] == ["dfbetas_Intercept", "dfbetas_a_kg"]
    with pytest.raises(ValueError, match="both give the plain name 'dfbetas_a_kg'"):
        twice = frame.withColumnRenamed("b", "a=kg")
        hatstand.spark.diagnose(twice, "y", ["a (kg)", "a=kg"], plain_names=True)
