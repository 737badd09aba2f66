import pickle

import hatstand
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

pytestmark = pytest.mark.filterwarnings("ignore:With only")


@pytest.mark.parametrize("errors", ["nonrobust", "HC1", "HC3", "cluster"])
def test_covariances_and_intervals_are_those_of_statsmodels(faults, errors):
    panel = faults("panel")
    more = {"cov_kwds": {"groups": pd.factorize(panel.firm)[0]}} if errors == "cluster" else {}
    for model in (smf.ols("y ~ x + C(year)", panel), smf.poisson("cnt ~ x", panel)):
        fit = model.fit(cov_type=errors, **more)
        d = hatstand.diagnose(fit)
        pd.testing.assert_frame_equal(d.cov_params(), fit.cov_params(), rtol=1e-5)
        pd.testing.assert_frame_equal(d.conf_int(0.1), fit.conf_int(0.1), rtol=1e-5)
    with pytest.raises(ValueError, match="alpha is 95"):
        d.conf_int(95)


def test_the_tables_figures_are_those_of_refits(faults):
    panel = faults("panel")
    models = {"Pooled": smf.ols("y ~ treat", panel).fit(), 2: hatstand.diagnose("y ~ x", panel)}
    lines = hatstand.robustness_table(models, "x", "data", by=panel.firm)
    assert lines[["model", "unit"]].to_numpy().tolist() == [
        ["Pooled", ""],
        ["2", "firm"],
        ["2", "row"],
    ]
    assert np.isnan(lines.estimate[0]) and lines.note[0] == "The model has no such term."
    refits = {g: smf.ols("y ~ x", panel[panel.firm != g]).fit() for g in set(panel.firm)}
    slopes, line = [fit.params["x"] for fit in refits.values()], lines.iloc[1]
    assert_allclose([line.estimate_min, line.estimate_max], [min(slopes), max(slopes)])
    assert_allclose(line.p_without, refits[line.deleted].pvalues["x"])


def test_a_table_is_a_string_that_a_notebook_shows_in_any_format(example):
    d = hatstand.diagnose("y ~ x", example)
    table = hatstand.robustness_table([d, d], {"Dose <mg>": "x"}, "latex")
    slope = f"{smf.ols('y ~ x', example).fit().params['x']:.3f}"
    assert table == table._repr_latex_() and slope in table
    assert "Dose &lt;mg&gt;</th>" in table._repr_html_() and slope in table._repr_markdown_()
    assert type(saved := pickle.loads(pickle.dumps(table))) is str and saved == table
    with pytest.raises(ValueError, match="no coefficient 'z'"):
        hatstand.robustness_table(d, "z")
    with pytest.raises(TypeError, match="result of diagnose"):
        hatstand.robustness_table("y ~ x")
