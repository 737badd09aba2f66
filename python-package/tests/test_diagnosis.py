import hatstand
import numpy as np
import pytest
import statsmodels.formula.api as smf
from matplotlib import pyplot
from numpy.testing import assert_allclose


def test_any_other_measure_is_computed_from_the_data_as_it_was(example):
    x, y = example[["x"]].to_numpy().copy(), example["y"].to_numpy().copy()
    d = hatstand.diagnose(x, y)
    x[:], y[:] = 0, 0
    d.hat.iloc[20] = 0
    without = smf.ols("y ~ x", example[:20]).fit().rsquared
    assert_allclose(d.cdr[20], without / smf.ols("y ~ x", example).fit().rsquared)
    assert_allclose(d.hat[20], 0.311532, atol=5e-7)
    assert "cdr" not in d.to_frame() and "cdr" in dir(d) and not hasattr(d, "nonsense")


def test_the_verdict_and_flags_name_rows_by_their_labels(example):
    d = hatstand.diagnose("y ~ x", example.rename(index={21: "caf\u00e9 \U0001f600\n"}))
    assert d.verdict().sum().to_dict() == {"outlier": 1, "high_leverage": 1, "influential": 1}
    assert set(d.flags()["row"]) == {"caf\u00e9 \U0001f600\n"}
    assert list(d.flags().columns) == ["row", "measure", "value", "threshold", "rule", "source"]
    assert d.verdict(thresholds={"hat": np.float32(0.15)})["high_leverage"].sum() == 2
    assert "Row caf\u00e9 \U0001f600  is an outlier" in repr(d)
    assert "<table>" in d._repr_html_()
    assert d.summary(focus="r_squared").top.columns[0] == "cdr"


def test_without_refits_and_takes_labels_or_a_mask(frame):
    d = hatstand.diagnose("y ~ a + b", frame, weights="w")
    rest = frame.drop(["r1", "r7"])
    refit = smf.wls("y ~ a + b", rest, weights=rest["w"]).fit()
    for rows in (["r7", "r1"], frame.index.isin(["r1", "r7"])):
        both = d.without(rows)
        assert both.rows == ["r1", "r7"]
        assert_allclose(both.coefficients["p_value_without"], refit.pvalues)
        assert_allclose(both.fits["r_squared"]["without"], refit.rsquared)
    with pytest.raises(ValueError, match="no row 3"):
        d.without([3])
    with pytest.raises(ValueError, match="10 rows have the label 'u'"):
        hatstand.diagnose("y ~ a", frame.set_index("g")).without("u")


def test_without_reports_a_loss_of_rank(frame):
    both = hatstand.diagnose("y ~ a + g", frame).without(frame["g"] == "w")
    assert list(both.coefficients["lost"]) == [False, False, False, True]
    assert "loses rank" in str(both)


def test_groups_and_fragility_are_confirmed_by_refits(frame):
    d = hatstand.diagnose("y ~ a", frame)
    slopes = [smf.ols("y ~ a", frame[frame["g"] != g]).fit().params["a"] for g in "uvw"]
    groups = d.by_group(frame["g"])
    assert_allclose(groups["coef_deleted[a]"], slopes)
    assert_allclose(groups.attrs["jackknife_se"]["a"], np.sqrt(2 * np.var(slopes)))
    found = d.fragility("a")
    refit = smf.ols("y ~ a", frame.drop(found.sign)).fit()
    assert refit.params["a"] * d.coefficients["estimate"]["a"] < 0
    assert "proves nothing" in str(found)


def test_plots_take_and_return_axes(frame):
    d = hatstand.diagnose("y ~ a + `$b^$`", frame.rename(columns={"b": "$b^$"}))
    _, ax = pyplot.subplots()
    assert d.plot(ax=ax) is ax
    drawn = np.concatenate([points.get_offsets() for points in ax.collections])
    assert_allclose(np.sort(drawn[:, 0]), np.sort(d.hat))
    axes = d.plot("fit")
    axes[1].figure.canvas.draw()
    assert [ax.get_xlabel() for ax in axes] == ["a | others", "$b^$ | others"]
    with pytest.raises(ValueError, match="2 plots"):
        d.plot("dfbetas", ax)
    pyplot.close("all")


def test_few_good_digits_give_a_warning():
    x = np.linspace(10, 11, 40)
    with pytest.warns(UserWarning, match="good digit"):
        hatstand.diagnose(np.vander(x, 8), np.sin(9 * x), tol=1e-16)


def test_a_million_rows_work_with_default_settings():
    x = np.random.default_rng(1).normal(size=(10**6, 10))
    y = x.sum(axis=1) + np.sin(np.arange(10**6))
    y[123_456] += 50
    d = hatstand.diagnose(x, y)
    assert_allclose(d.hat.sum(), 11)
    assert_allclose(
        d.coefficients["estimate"],
        np.linalg.lstsq(np.c_[np.ones(10**6), x], y, rcond=None)[0],
        atol=1e-12,
    )
    assert list(d.verdict().query("outlier").index) == [123_456]
    assert hatstand.diagnose(x, y, threads=1).dfbetas.equals(d.dfbetas)
