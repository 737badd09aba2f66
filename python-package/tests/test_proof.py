"""Proven lower bounds on the rows that flip a sign."""

import pickle

import hatstand
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

TRIALS = {"attanasio": 15, "angelucci": 1, "augsberg": 13, "banerjee": 6}
TRIALS |= {"crepon": 11, "karlan": 9, "tarozzi": 1}
PANELS = {
    "martinez": ("lngdp14 ~ lndn13_fiw + fiw + fiw2 + lndn13", "countrycode", 110, 27),
    "Eubank_black_perc": (
        "st_icpsr_MI_rate_black ~ vra2_x_post1965 + st_census_urban_perc",
        "state",
        28,
        11,
    ),
}


@pytest.mark.parametrize("name", TRIALS)
def test_the_microcredit_trials_are_proven_exactly(reference_data, name):
    data = pd.read_csv(reference_data / f"fragility/{name}.csv", index_col=0).set_axis(
        ["y", "x"], axis=1
    )
    found = hatstand.diagnose("y ~ x", data).fragility("x", prove=True)
    assert list(found.table.loc["sign", ["at_least", "size"]]) == [TRIALS[name]] * 2
    assert "that is the minimum" in found.text
    means = [rows.groupby("x").y.mean().diff().iloc[1] for rows in (data, data.drop(found.sign))]
    assert means[0] * means[1] < 0


@pytest.mark.parametrize("name", PANELS)
def test_the_panels_need_no_more_rows_than_published(reference_data, name):
    slopes, unit, published, in_manual = PANELS[name]
    term = slopes.split()[2]
    data = pd.read_csv(reference_data / f"fragility/{name}.csv")
    found = hatstand.diagnose(f"{slopes} | {unit} + year", data).fragility(term, prove=True)
    assert in_manual <= found.table.loc["sign", "at_least"] <= len(found.sign) <= published
    assert smf.ols(f"{slopes} + C({unit}) + C(year)", data.drop(found.sign)).fit().params[term] < 0
    assert "as columns" in found.text


@pytest.fixture(scope="module")
def panel():
    random = np.random.default_rng(19)
    data = pd.DataFrame({"x": random.normal(size=1200), "firm": np.arange(1200) // 6})
    return data.assign(y=0.2 * data.x + np.sin(data.firm) + random.normal(size=1200))


def test_small_levels_do_not_stop_the_bound_whether_absorbed_or_dummies(panel):
    formulas = ["y ~ x | firm", "y ~ x + C(firm)"]
    tables = [hatstand.diagnose(f, panel).fragility("x", prove=True).table for f in formulas]
    bounds = [table.loc["sign", "at_least"] for table in tables]
    assert 20 < bounds[0] == bounds[1] <= tables[0].loc["sign", "size"]
    assert np.isnan(tables[0].loc["significance", "at_least"])


def test_the_plot_and_the_report_show_the_band(panel, tmp_path):
    d = hatstand.diagnose("y ~ x", panel)
    found = pickle.loads(pickle.dumps(d.fragility("x", prove=True)))
    for ax in (found.plot(), d.plot("fragility", term="x", prove=True)):
        end = ax.lines[-1].get_xydata()[-1]
        refit = smf.ols("y ~ x", panel.drop(found.sign)).fit().params["x"]
        assert end == pytest.approx([len(found.sign), refit])
        assert len(ax.patches) == 1
    assert len(d.fragility("x").plot().patches) == 0
    d.report(tmp_path / "report.html", fragility="x", prove=True)
    page = (tmp_path / "report.html").read_text()
    assert '<polyline class="band"' in page and "takes at least" in page


def test_a_generalized_model_is_refused(panel):
    d = hatstand.diagnose("I(1 * (y > 0)) ~ x", panel, family="binomial")
    with pytest.raises(ValueError, match="prove is for linear models only"):
        d.fragility("x", prove=True)


def test_a_bound_on_too_many_rows_for_pairs_is_not_said_to_come_from_them():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(70_000, 2))
    y = 0.02 * x[:, 0] + rng.normal(size=len(x))
    found = hatstand.diagnose(x, y).fragility("x1", prove=True)
    sign = found.table.loc["sign"]
    assert sign["method"] == "rows" and "pairs" not in str(found)
    kept = np.delete(np.c_[np.ones(len(x)), x, y], found.sign, axis=0)
    assert np.linalg.lstsq(kept[:, :3], kept[:, 3], rcond=None)[0][1] < 0
    assert 1 < sign["at_least"] <= len(found.sign)
