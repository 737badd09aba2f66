"""The same diagnostics on a Spark DataFrame, in the running Spark's JVM."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import pandas as pd
from hatstand_launcher.runtime import JARS

from . import _versions
from ._bridge import pairs
from ._diagnosis import cut_offs

try:
    from pyspark.errors import IllegalArgumentException
    from pyspark.sql import DataFrame
except ImportError as error:
    raise ImportError("hatstand.spark needs PySpark 4: pip install pyspark") from error
finally:
    _versions.require("pyspark")  # Also where it is too old to have those names.

__all__ = ["SparkDiagnosis", "diagnose", "jar"]

_ENTRY = "org.hatstand.spark.PythonEntry"


@dataclass(frozen=True, repr=False, eq=False)
class SparkDiagnosis:
    """A fitted regression on a DataFrame.

    Attributes:
        rows: The input with ``status`` and the measures appended, null where undefined. Each
            action reads it again.
        verdict: The same with ``outlier``, ``high_leverage`` and ``influential`` too.
        top: The few rows to look at.
        coefficients: Estimates, standard errors, test statistics and p values.
        statistics: n, rank, sigma, R², PRESS and the like.
        sentences: The conclusions, the notable rows and the model's faults.
        text: One screen of summary.
        stability: Each term of interest over all single deletions of rows.
    """

    rows: DataFrame
    verdict: DataFrame
    top: pd.DataFrame
    coefficients: pd.DataFrame
    statistics: dict[str, float]
    sentences: list[str]
    text: str
    stability: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        return self.text.rstrip()


def jar() -> str:
    """Return the path of the jar, for ``spark.jars`` or ``spark-submit --jars``."""
    return str(JARS / "hatstand-spark.jar")


def diagnose(
    df: DataFrame,
    label: str,
    features: str | Sequence[str],
    *,
    weights: str | None = None,
    measures: str | Sequence[str] = "default",
    id: str | None = None,
    intercept: bool = True,
    rules: str = "default",
    thresholds: Mapping[str, float] | None = None,
    alpha: float = 0.05,
    tol: float = 1e-7,
    prefix: str = "",
    term: str | Sequence[str] | None = None,
    vcov: str = "classical",
    cluster: None = None,
    absorb: None = None,
    offset: str | None = None,
    family: str | None = None,
    link: str | None = None,
    theta: float | None = None,
    definition: str | None = None,
    plain_names: bool = False,
    joint: None = None,
    endogenous: None = None,
    instruments: None = None,
) -> SparkDiagnosis:
    """Fit ``label`` on ``features``, which are columns of numbers or of ML vectors.

    ``id`` is a column that names rows in the verdict, and ``prefix`` goes before the appended
    columns' names. ``plain_names`` keeps those to letters, digits and underscores, as Delta
    needs. The other arguments are those of ``hatstand.diagnose`` and ``summary``.
    """
    if type(df).__module__.startswith("pyspark.sql.connect"):
        raise TypeError(
            "Spark Connect gives no access to Spark's JVM, where Hatstand runs. Use a classic "
            "session: spark-submit, or a builder without remote()."
        )
    if not isinstance(df, DataFrame):
        raise TypeError(f"Expected a Spark DataFrame, not {type(df).__name__}.")
    lacking = {"Clustered errors": cluster, "Absorbed effects": absorb, "Joint tests": joint}
    lacking["Instruments"] = endogenous if instruments is None else instruments
    for name, given in lacking.items():
        if given is not None:
            raise ValueError(f"{name} are not offered on Spark. Use hatstand.diagnose for them.")
    settings = {
        "label": label,
        "features": features,
        "weights": weights,
        "measures": measures,
        "id": id,
        "intercept": bool(intercept),
        "rules": rules,
        "alpha": alpha,
        "tol": tol,
        "prefix": prefix,
        "plain_names": bool(plain_names),
        "term": term,
        "vcov": vcov,
        "offset": offset,
        "family": family,
        "link": link,
        "theta": theta,
        "definition": definition,
    }
    session = df.sparkSession
    entry = _entry(session.sparkContext)
    try:
        result = entry.diagnose(df._jdf, pairs(settings | cut_offs(thresholds)))
    except IllegalArgumentException as error:
        raise ValueError(str(error)) from None

    def collect(frame: Any) -> pd.DataFrame:
        table = DataFrame(frame, session)
        numbers = {name: float for name, kind in table.dtypes if kind == "double"}
        return pd.DataFrame(map(tuple, table.collect()), columns=table.columns).astype(numbers)

    for text in result.model().warnings().toArray():
        warnings.warn(text, stacklevel=2)
    statistics = collect(entry.table(result, "statistics"))
    return SparkDiagnosis(
        rows=DataFrame(result.rows(), session),
        verdict=DataFrame(result.verdict(), session),
        top=collect(result.top()).set_index("row"),
        coefficients=collect(entry.table(result, "coefficients")).set_index("term"),
        statistics={str(name): float(value) for name, value in statistics.iloc[0].items()},
        sentences=list(result.sentences().toArray()),
        text=result.summary(),
        stability=collect(result.stability()).set_index("term"),
    )


@cache
def _entry(context: Any) -> Any:
    """Load the jar into the running Spark, unless the session was started with it."""
    jvm = context._jvm
    loader = jvm.Thread.currentThread().getContextClassLoader()
    if loader.getResource(_ENTRY.replace(".", "/") + ".class") is None:
        context._jsc.addJar(jar())
        urls = context._gateway.new_array(jvm.java.net.URL, 1)
        urls[0] = jvm.java.io.File(jar()).toURI().toURL()
        loader = jvm.java.net.URLClassLoader(urls, loader)
    return loader.loadClass(_ENTRY).newInstance()
