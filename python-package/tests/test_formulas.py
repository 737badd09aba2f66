"""A formula gives the model that the user meant. Literal Cook's D values are from R."""

import datetime as dt
import re
from decimal import Decimal

import hatstand
import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

D = pd.DataFrame({"x": [1, 2, 3, 4, 5, 10], "y": [1, 3, 2, 5, 4, 12]})
LINE, PARABOLA, GROUPS, DATES = 3.5176611, 25.8155972, 4.16571429, 1.46094742
DAYS = [dt.date(2024, 1, day) for day in (1, 2, 4, 1, 2, 4)]
STAMPS = pd.Series(pd.to_datetime(DAYS))


def last(d):
    return pytest.approx(d.cooks_distance.iloc[-1], rel=1e-7)


def terms(d):
    return list(d.coefficients.index)


def assert_fits(d, y, *columns):
    """Compare with statsmodels on the complete rows of columns that the test has built."""
    x = np.column_stack([np.ones(len(y)), *(np.asarray(c, float) for c in columns)])
    used = ~np.isnan(np.c_[x, y]).any(axis=1)
    fit = sm.OLS(np.asarray(y)[used], x[used]).fit()
    assert list(d.status != "missing") == list(used)
    assert_allclose(d.cooks_distance[used], fit.get_influence().cooks_distance[0], rtol=1e-6)
    assert_allclose(d.coefficients["estimate"], fit.params, rtol=1e-6)


@pytest.fixture
def gaps(frame):
    for name, row in {"y": "r9", "a": "r4", "b": "r15", "g": "r20"}.items():
        frame.loc[row, name] = np.nan
    return frame


def positive(values):
    return (values > 0).astype(float).where(values.notna())


def previous(values):
    return values.shift(1)


def step(values):
    return np.where(values > 0, 1.0, 0.0)


def upper_half(values):
    return values > np.median(values)


def rose(values):
    return values.diff() > 0


@pytest.mark.parametrize("term", ["lag(x)", "x.shift(1)", "previous(x)"])
def test_a_lag_is_taken_before_rows_are_dropped(term):
    data = D.assign(y=D["y"].mask(D.index == 2))
    assert last(hatstand.diagnose(f"y ~ {term}", data)) == 1.41735537


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("lag(a, 2)", lambda f: f.a.shift(2)),
        ("previous(a)", lambda f: f.a.shift()),
        ("I(np.log(w).diff())", lambda f: np.log(f.w).diff()),
        ("I((a + b).shift(-1))", lambda f: (f.a + f.b).shift(-1)),
        ("I(a.rolling(3).mean())", lambda f: f.a.rolling(3).mean()),
        ("I(a.rolling(3, min_periods=1).mean())", lambda f: f.a.rolling(3, min_periods=1).mean()),
        ("a.cumsum()", lambda f: f.a.cumsum()),
        ("np.cumsum(a)", lambda f: f.a.cumsum()),
        ("I(a[::-1].cumsum())", lambda f: f.a[::-1].cumsum()[::-1]),
        ("I(a.sort_index().shift() > 0)", lambda f: positive(f.a.sort_index().shift())[f.index]),
        ("I(np.r_[np.nan, np.diff(a)])", lambda f: f.a.diff()),
        ("I(a.groupby(g).shift())", lambda f: f.a.groupby(f.g).shift()),
        ("I(a.groupby(g).transform('mean'))", lambda f: f.a.groupby(f.g).transform("mean")),
        ("center(a)", lambda f: f.a - f.a.mean()),
        ("scale(a)", lambda f: (f.a - f.a.mean()) / f.a.std()),
        ("standardize(lag(a))", lambda f: (s := f.a.shift() - f.a[:-1].mean()) / s.std(ddof=0)),
        ("I(a - np.median(a))", lambda f: f.a - f.a.median()),
        ("I(a.shift(1) > 0)", lambda f: positive(f.a.shift())),
        ("C(lag(a) > 0)", lambda f: positive(f.a.shift())),
        ("lag(a > 0)", lambda f: positive(f.a).shift()),
        ("I(~(a > 0))", lambda f: 1 - positive(f.a)),
        ("I((a > 0).astype(int))", lambda f: positive(f.a)),
        ("a.gt(0)", lambda f: positive(f.a)),
        ("a.astype(int)", lambda f: np.trunc(f.a)),
        ("step(a)", lambda f: positive(f.a)),
        ("a.map(lambda v: 1 if v > 0 else 0)", lambda f: positive(f.a)),
        ("I([v > 0 for v in a])", lambda f: positive(f.a)),
        ("upper_half(a)", lambda f: positive(f.a - f.a.median())),
        ("np.where(a > 0, 1, 0)", lambda f: positive(f.a)),
        ("np.where(a > 0, 'up', 'down')", lambda f: positive(f.a)),
        ("np.where(w > 9, a, b)", lambda f: f.b),
        ("np.where(a.isna(), 0, a)", lambda f: f.a.fillna(0)),
        ("np.select([a.isna(), a > 0], [2, 1], 0)", lambda f: positive(f.a).fillna(2)),
        ("a.where(a > 0, 0)", lambda f: f.a.clip(lower=0)),
        ("I(a.notna() & (a > 0))", lambda f: f.a > 0),
        ("I(a.fillna(0) > b)", lambda f: positive(f.a.fillna(0) - f.b)),
        ("I(a.fillna(b))", lambda f: f.a.fillna(f.b)),
        ("a.ffill()", lambda f: f.a.ffill()),
        ("I(g == 'u')", lambda f: f.g.map({"u": 1, "v": 0, "w": 0})),
        ("g.isin(['u'])", lambda f: f.g.map({"u": 1, "v": 0, "w": 0})),
        ("g.str.startswith('u')", lambda f: f.g.map({"u": 1, "v": 0, "w": 0})),
        ("I(pd.factorize(g)[0])", lambda f: f.g.map({"u": 0, "v": 1, "w": 2})),
        ("I(g.astype('category').cat.codes)", lambda f: f.g.map({"u": 0, "v": 1, "w": 2})),
    ],
)
def test_a_term_sees_every_row_and_invents_no_value(gaps, term, expected):
    assert_fits(hatstand.diagnose(f"y ~ {term}", gaps), gaps["y"], expected(gaps))


def test_a_function_that_hides_a_gap_in_other_rows_is_refused(gaps):
    gaps.loc["r3":"r5", "a"] = [0, np.nan, 1]
    with pytest.raises(ValueError, match="Compute it first, as a column"):
        hatstand.diagnose("y ~ rose(a)", gaps)


@pytest.mark.parametrize("term", ["g", "C(g)", "C(g, Sum)", "g.astype('category')"])
def test_a_level_that_only_a_dropped_row_has_gets_no_column(frame, term):
    frame.loc["r0", "g"] = "first"
    d = hatstand.diagnose(f"y ~ lag(a) + {term}", frame)
    assert len(terms(d)) == d.statistics["rank"] == 4


def test_a_keyword_argument_is_not_a_column():
    d = hatstand.diagnose("y ~ poly(x, degree=2)", D.assign(degree=[np.nan, 1, 1, 1, 1, 1]))
    assert (d.statistics["n"], last(d)) == (6, PARABOLA)


@pytest.mark.parametrize("name", ["C", "I", "Q", "np", "center", "Treatment", "Sum", "contr"])
@pytest.mark.parametrize("contrast", ["", ", Treatment('b')", ", Sum", ", contr.sum"])
def test_a_column_or_variable_does_not_hide_a_function(name, contrast):
    data = D.assign(g=list("ababab"))
    formula = f"y ~ I(center(np.abs(Q('x')))) + C(g{contrast})"
    assert last(hatstand.diagnose(formula, data.assign(**{name: np.nan}))) == GROUPS
    scope = {"hatstand": hatstand, "formula": formula, "data": data, name: 3}
    assert last(eval("hatstand.diagnose(formula, data)", scope)) == GROUPS


@pytest.mark.parametrize(
    "name", ["Intercept", "C", "I", "Q", "np", "lag", "class", "C:N", "a.b", "a b", "1", "I(y)"]
)
def test_any_name_can_be_a_predictor_or_the_response(name):
    for formula in (f"y ~ `{name}`", f"y ~ Q({name!r})", "I(y) ~ ."):
        d = hatstand.diagnose(formula, D.rename(columns={"x": name}))
        assert (last(d), len(set(terms(d)))) == (LINE, 2)
    for formula in (f"`{name}` ~ x", f"np.abs(Q({name!r})) ~ ."):
        assert last(hatstand.diagnose(formula, D.rename(columns={"y": name}))) == LINE


def test_coefficients_have_different_names(frame):
    data = D.rename(columns={"x": "Intercept"})
    assert terms(hatstand.diagnose("y ~ Intercept", data)) == ["Intercept", "Q('Intercept')"]
    assert terms(hatstand.diagnose("y ~ 0 + Intercept", data)) == ["Intercept"]
    assert terms(hatstand.diagnose("y ~ .", D.assign(Intercept=1))) == ["Intercept", "x"]
    d = hatstand.diagnose(data[["Intercept"]], data["y"])
    assert (terms(d), last(d)) == (["(Intercept)", "Intercept"], LINE)
    d = hatstand.diagnose("y ~ `a:b` + a:b", frame.rename(columns={"w": "a:b"}))
    assert_fits(d, frame["y"], frame["w"], frame["a"] * frame["b"])


def test_a_dotted_name_needs_no_quotes_and_a_number_can_be_a_name():
    data = D.assign(x=np.exp(D["x"])).rename(columns={"x": "Petal.Width"})
    assert last(hatstand.diagnose("y ~ np.log(Petal.Width)", data)) == LINE
    assert last(hatstand.diagnose("y ~ .", D.rename(columns={"x": 0}))) == LINE


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("a b", "y ~ a b"),
        ("a b", "y ~ np.abs(a b)"),
        ("class", "y ~ np.abs(class)"),
        ("class", "y ~ np.abs(`class`)"),
        ("C:N", "y ~ C:N"),
        ("dose (mg)", "y ~ dose (mg)"),
        ("2nd", "y ~ I(2nd)"),
    ],
)
def test_the_advice_on_a_name_works(name, formula):
    data = D.rename(columns={"x": name})
    with pytest.raises(ValueError, match="Write the column") as caught:
        hatstand.diagnose(formula, data)
    advice = re.search(r" as (Q\(.*\))\.$", str(caught.value))[1]
    assert last(hatstand.diagnose(formula.replace("`", "").replace(name, advice), data)) == LINE


def test_a_name_that_is_read_as_a_formula_gets_a_notice():
    d = hatstand.diagnose("y ~ x-z", D.assign(**{"x-z": 1}))
    assert any("Q('x-z')" in text for text in d.notices)


def test_the_advice_on_a_stray_word_works(frame):
    data = frame.assign(**{"my k": ["1", "2", "?"] * 10})
    with pytest.raises(ValueError, match=r"write C\(Q\('my k'\)\) for categories"):
        hatstand.diagnose("y ~ `my k`", data)
    assert_fits(hatstand.diagnose("y ~ C(Q('my k'))", data), data.y, data.g == "v", data.g == "w")


@pytest.mark.parametrize(
    ("power", "advice"),
    [
        ("x**2", "I(x**2)"),
        ("x^2", "I(x**2)"),
        ("x*x", "I(x**2)"),
        ("x:x", "I(x**2)"),
        ("(x)**2", "I(x**2)"),
        ("`my x`^2", "I(Q('my x')**2)"),
        ("np.abs(x)**2", "I(np.abs(x)**2)"),
    ],
)
def test_a_lost_power_is_a_warning_whose_advice_works(power, advice):
    data = D.assign(**{"my x": D["x"]})
    with pytest.warns(UserWarning, match=re.escape(f"write {advice}.")):
        assert last(hatstand.diagnose(f"y ~ x + {power}", data)) == LINE
    assert last(hatstand.diagnose(f"y ~ x + {advice}", data)) == PARABOLA


@pytest.mark.parametrize("term", ["I(x^2)", "I(x.astype(int)^2)", "x**0.5", "x^-1"])
def test_a_refused_power_names_the_remedy(term):
    with pytest.raises(ValueError, match=re.escape("I(x**2)")):
        hatstand.diagnose(f"y ~ {term}", D)


def test_a_random_effect_is_refused_by_name(frame):
    with pytest.raises(ValueError, match=r"random effects such as \(1 \| g\) are not offered"):
        hatstand.diagnose("y ~ a + (1 | g)", frame)


def test_crossing_several_terms_is_no_warning(frame):
    d = hatstand.diagnose("y ~ (a + b)**2", frame)
    assert (terms(d), d.warnings) == (["Intercept", "a", "b", "a:b"], [])


def test_arithmetic_in_the_response_is_not_lost(frame):
    with pytest.raises(ValueError, match=re.escape("I(y - z) ~ x")):
        hatstand.diagnose("y - b ~ a", frame)
    assert_fits(hatstand.diagnose("I(y - b) ~ a", frame), frame.y - frame.b, frame.a)


@pytest.mark.parametrize("term", ["z", "Q('z')", "I(z)"])
def test_text_is_categories_however_it_is_written(term):
    z = pd.Series(["1", "2", "3", "10", "1", "2"], dtype=object)
    d = hatstand.diagnose(f"y ~ {term}", D.assign(z=z))
    assert terms(d)[1:] == [f"{term}[T.{level}]" for level in ("10", "2", "3")]


def test_polars_types_keep_their_meaning():
    data = pl.DataFrame(D.to_dict("list")).with_columns(
        g=pl.Series(["low", "high"] * 3, dtype=pl.Enum(["none", "low", "high"])),
        k=pl.Series([None, 1, 2, 1, 2, 1]),
        record=pl.struct("x", "y"),
        items=pl.concat_list("x", "y"),
        pair=pl.concat_list("x", "y").list.to_array(2),
        thing=pl.Series([object()] * 6, dtype=pl.Object),
    )
    for frame in (data, data.lazy(), data.with_columns(pl.col("x").cast(pl.Decimal(9, 2)))):
        d = hatstand.diagnose("y ~ x + g", frame)
        assert (terms(d), last(d)) == (["Intercept", "x", "g[T.high]"], GROUPS)
    assert terms(hatstand.diagnose("y ~ C(k)", data)) == ["Intercept", "C(k)[T.2]"]
    for name in ("record", "items", "pair"):
        with pytest.raises(ValueError, match=f"'{name}' holds lists or records"):
            hatstand.diagnose(f"y ~ {name}", data)


def test_unused_columns_may_repeat_and_decimals_are_numbers():
    unused = pd.DataFrame([[[1], None]] * 6, columns=["z", "z"])
    data = pd.concat([D.assign(x=D["x"].map(Decimal)), unused], axis=1)
    assert last(hatstand.diagnose("y ~ x + I(0.5 * x**2)", data)) == PARABOLA


@pytest.mark.parametrize(
    "day",
    [
        DAYS,
        *(STAMPS.astype(f"datetime64[{unit}]") for unit in ("s", "ms", "us", "ns")),
        STAMPS.astype(object),
        STAMPS.dt.tz_localize("Asia/Tokyo"),
        STAMPS.dt.to_period("D"),
        STAMPS - STAMPS[0],
        [day - DAYS[0] for day in DAYS],
        [day.replace(year=9999) for day in DAYS],
        pl.Series(DAYS),
        pl.Series(DAYS).cast(pl.Datetime("ms")).dt.replace_time_zone("Asia/Tokyo"),
    ],
)
def test_dates_count_days_with_a_notice(day):
    data = (pl if isinstance(day, pl.Series) else pd).DataFrame({"day": day, "y": D["y"].tolist()})
    slope = np.polyfit([1, 2, 4, 1, 2, 4], D["y"], 1)[0]
    for d in (
        hatstand.diagnose("y ~ day", data),
        hatstand.diagnose("y ~ center(day)", data),
        hatstand.diagnose(data[["day"]], data["y"]),
        hatstand.diagnose(day, data["y"]),
    ):
        assert last(d) == DATES
        assert d.coefficients["estimate"].iloc[1] == pytest.approx(slope)
        assert sum("counted in" in text for text in d.notices) == 1
    assert len(terms(hatstand.diagnose("y ~ C(day)", data))) == 3


@pytest.mark.parametrize("convert", [lambda s: s, lambda s: s.dt.date])
def test_a_missing_date_is_missing_and_dates_keep_their_methods(frame, convert):
    day = pd.Series(pd.date_range("2020-01-01", periods=30, freq="40D"), frame.index)
    day["r3"] = pd.NaT
    data, days = frame.assign(day=convert(day)), (day - pd.Timestamp("1970-01-01")).dt.days
    assert_fits(hatstand.diagnose("y ~ day", data), frame.y, days)
    assert_fits(hatstand.diagnose(data[["day", "a"]], frame.y), frame.y, days, frame.a)
    assert_fits(hatstand.diagnose(frame.a, data["day"]), days, frame.a)
    assert_fits(hatstand.diagnose("y ~ I(day - day.min())", data), frame.y, days - days.min())
    assert_fits(hatstand.diagnose("y ~ I(day.dt.month)", data), frame.y, day.dt.month)
    assert_fits(hatstand.diagnose("y ~ I(day.dt.month**9)", data), frame.y, day.dt.month**9)
    assert terms(hatstand.diagnose("y ~ C(day.dt.year)", data))[1] == "C(day.dt.year)[T.2021]"


@pytest.mark.parametrize(
    "term",
    ["I(" + "-" * 10_000 + "a)", "I(" + "-" * 900 + "a)", "abs(" * 10_000 + "a" + ")" * 10_000],
    ids=["signs", "fewer signs", "calls"],
)
def test_a_formula_nested_too_deeply_is_refused_as_such(frame, term):
    with pytest.raises(ValueError, match="nested too deeply|too many nested"):
        hatstand.diagnose(f"y ~ {term}", frame)
