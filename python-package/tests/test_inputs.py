"""However the data comes, the answer is that of statsmodels on clean floats."""

from decimal import Decimal

import hatstand
import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose


def cook(result):
    return np.asarray(result.get_influence().cooks_distance[0])


@pytest.mark.parametrize(
    "convert",
    [
        np.ascontiguousarray,
        np.asfortranarray,
        lambda x: x.astype(np.float32),
        lambda x: x.astype(np.int16),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(object),
        lambda x: np.repeat(x, 2, axis=0)[::2],
        lambda x: x[::-1, ::-1].copy()[::-1, ::-1],
        lambda x: x.tolist(),
        lambda x: pd.DataFrame(x).astype({0: "Int64", 1: "Float32"}),
        lambda x: pl.DataFrame(x),
    ],
)
def test_any_numeric_matrix_gives_the_same_result(frame, convert):
    x = np.round(50 * frame[["a", "b"]].to_numpy())
    y = frame["y"].to_numpy()
    d = hatstand.diagnose(convert(x), y)
    assert_allclose(d.cooks_distance, cook(sm.OLS(y, sm.add_constant(x)).fit()), rtol=1e-10)


def test_an_intercept_is_added_unless_there_is_one_or_none_is_wanted(frame):
    x, y = frame[["a"]], frame["y"]
    assert list(hatstand.diagnose(x, y).coefficients.index) == ["Intercept", "a"]
    assert list(hatstand.diagnose(x.assign(c=2), y).coefficients.index) == ["a", "c"]
    assert list(hatstand.diagnose(x, y=y, intercept=False).coefficients.index) == ["a"]
    late = np.r_[np.ones(500), np.zeros(500)]
    assert hatstand.diagnose(late, np.arange(1000.0)).statistics["rank"] == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda df: df,
        lambda df: df.convert_dtypes(),
        lambda df: df.astype({"g": object, "flag": object}),
        lambda df: df.assign(g=pd.Categorical(df["g"], ["unused", "u", "v", "w"])),
        lambda df: df.assign(a=df["a"].map(Decimal)),
        lambda df: df.set_axis(["same"] * 30),
        lambda df: df.set_axis(pd.MultiIndex.from_product([range(10), list("xyz")])),
        lambda df: pl.DataFrame(df.to_dict("list"), nan_to_null=True, strict=False),
    ],
)
def test_any_frame_gives_the_same_result_with_its_own_index(frame, change):
    frame = frame.assign(
        flag=frame["b"] > 0, k=np.arange(30) % 7, a=frame["a"].mask(frame.index == "r4")
    )
    data = change(frame)
    d = hatstand.diagnose("y ~ a + g + flag + k", data)
    expected = cook(smf.ols("y ~ a + g + flag + k", frame).fit())
    assert_allclose(d.cooks_distance, np.insert(expected, 4, np.nan), rtol=1e-10)
    assert d.status.iloc[4] == "missing"
    assert d.coefficients["estimate"].notna().all()
    index = data.index if isinstance(data, pd.DataFrame) else pd.RangeIndex(30)
    for table in (d.hat, d.dfbetas, d.to_frame(), d.verdict()):
        assert table.index.equals(index)


def test_missing_values_in_nullable_categorical_and_masked_data(frame):
    data = frame.assign(
        flag=pd.array([None, *(frame["b"][1:] > 0)], "boolean"),
        k=pd.array([1, None, *range(28)], "Int8"),
        g=frame["g"].mask(frame.index == "r2").astype("category"),
    )
    d = hatstand.diagnose("y ~ flag + I(k * k) + C(g)", data)
    assert list(d.status[:4]) == ["missing"] * 3 + ["ok"]
    clean = data[3:].astype({"flag": bool, "k": float})
    assert_allclose(d.cooks_distance[3:], cook(smf.ols("y ~ flag + I(k * k) + g", clean).fit()))
    masked = np.ma.masked_array(frame["a"], np.arange(30) == 5)
    assert hatstand.diagnose(masked, frame["y"]).status.iloc[5] == "missing"


def test_series_are_aligned_by_index_or_refused(frame):
    x, y, w = frame[["a"]], frame["y"], frame["w"]
    expected = hatstand.diagnose(x, y, weights=w).hat
    assert_allclose(
        hatstand.diagnose(x, y[::-1], weights=w.sample(frac=1, random_state=1)).hat, expected
    )
    assert_allclose(hatstand.diagnose("y ~ .", frame[["y", "a", "w"]], weights="w").hat, expected)
    with pytest.raises(ValueError, match="y has a different index"):
        hatstand.diagnose(x, y.reset_index(drop=True))


@pytest.mark.parametrize("kind", ["int64", "uint64", "Int32"])
def test_arithmetic_on_integers_does_not_wrap_around(frame, kind):
    data = frame.assign(k=pd.array(np.arange(30) * 10**7, kind), m=pd.array([10**8] * 30, kind))
    formula = "y ~ I(k**3) + I(abs(k - m))"
    x = np.c_[np.arange(30) ** 3, abs(np.arange(30) - 10)]
    assert_allclose(
        hatstand.diagnose(formula, data).cooks_distance,
        cook(sm.OLS(frame["y"], sm.add_constant(x)).fit()),
    )
    with pytest.raises(ValueError, match=r"Write a power as I\(x\*\*2\)"):
        hatstand.diagnose("y ~ I(k^2)", data)


def test_the_callers_series_are_matched_by_label(frame):
    other = frame[::-1]
    b, values = other["b"], frame["b"].to_numpy()  # noqa: F841 - the formulas use them
    data = frame.drop(columns="b").assign(a=frame["a"].mask(frame.index == "r4"))
    expected = cook(smf.ols("y ~ I(a * b)", data.assign(b=b)).fit())
    for formula in ("y ~ I(a * b)", "y ~ I(a * other.b)", "y ~ a:values"):
        assert_allclose(hatstand.diagnose(formula, data).cooks_distance.dropna(), expected)


@pytest.mark.parametrize(
    ("term", "used"), [("I(a > 0)", 29), ("center(a)", 29), ("C(k)", 29), ("I(a.fillna(0))", 30)]
)
def test_a_missing_value_stays_missing_inside_an_expression(frame, term, used):
    data = frame.assign(a=frame["a"].mask(frame.index == "r4"), k=pd.array([None, *[1, 2] * 14, 1]))
    assert hatstand.diagnose(f"y ~ {term}", data).statistics["n"] == used


def test_a_formula_sees_the_callers_functions_and_odd_names(frame):
    def double(values):
        return 2 * values

    d = hatstand.diagnose("y ~ double(`my a`)", frame.rename(columns={"a": "my a"}))
    assert_allclose(
        d.coefficients["estimate"].iloc[1], smf.ols("y ~ a", frame).fit().params["a"] / 2
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda df: hatstand.diagnose(
                "y ~ a", df.assign(a=df["a"].mask(df.index == "r3", np.inf))
            ),
            "'a' of the model matrix is Inf in row r3",
        ),
        (
            lambda df: hatstand.diagnose("y ~ a", df, weights=-df["w"]),
            "in row r0: weights must be zero or positive",
        ),
        (
            lambda df: hatstand.diagnose("y ~ a", df.assign(a=["oops", *map(str, range(29))])),
            "row r0 has 'oops'",
        ),
        (
            lambda df: hatstand.diagnose("y ~ a", df, weights=pd.date_range("2024", periods=30)),
            "datetime",
        ),
        (lambda df: hatstand.diagnose("y ~ nope", df), "nope"),
        (lambda df: hatstand.diagnose("g ~ a", df), "one column of numbers"),
        (lambda df: hatstand.diagnose("~ a", df), "one response"),
        (lambda df: hatstand.diagnose("y ~ a", df[:0]), "no usable row"),
        (lambda df: hatstand.diagnose("y ~ a", df, weights="v"), "no column 'v'"),
        (lambda df: hatstand.diagnose("y ~ a", df, measures="hatt"), "Did you mean 'hat'"),
        (lambda df: hatstand.diagnose(df[["a", "g"]], df["y"]), "'g' of X is 'u' in row r0"),
        (lambda df: hatstand.diagnose(df[["a", "a"]], df["y"]), "several columns called 'a'"),
        (
            lambda df: hatstand.diagnose(df[["a"]], df["y"][1:]),
            "y has 29 values but there are 30 rows",
        ),
        (lambda df: hatstand.diagnose(df["a"] * 1j, df["y"]), "complex"),
        (
            lambda df: hatstand.diagnose(
                "y ~ g", {"y": np.ones(10**5), "g": [f"g{i}" for i in range(10**5)]}
            ),
            "the limit is 2000",
        ),
    ],
)
def test_bad_input_is_a_value_error_in_the_users_terms(frame, call, message):
    with pytest.raises(ValueError, match=message) as caught:
        call(frame)
    assert "java" not in str(caught.value).lower()
