"""Factors that travel as codes, and data that Java holds between questions."""

import hatstand
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hatstand import _jvm
from numpy.testing import assert_allclose


@pytest.fixture(scope="module")
def frame():
    random = np.random.default_rng(17)
    n = 6000
    data = pd.DataFrame({"x": random.normal(size=n), "k": random.integers(0, 7, n)})
    data["a"] = random.choice(list("abcdefghijkl"), n)
    data["y"] = data.x + data.k / 4 + random.standard_t(5, n)
    data.loc[[5, 700], "a"] = None
    return data


@pytest.mark.parametrize("right", ["a + x + C(k)", "a * x + C(k, Sum)", "0 + a + C(k, Helmert)"])
def test_coded_factors_give_statsmodels_measures(frame, right):
    d = hatstand.diagnose(f"y ~ {right}", frame)
    theirs = smf.ols(f"y ~ {right}", frame).fit().get_influence()
    assert_allclose(d.hat.dropna(), theirs.hat_matrix_diag, rtol=1e-9)
    assert_allclose(d.cooks_distance.dropna(), theirs.cooks_distance[0], rtol=1e-7, atol=1e-14)


def test_questions_reach_their_own_data_whether_or_not_java_holds_them(frame):
    frames = [frame.assign(y=frame.y.mask(frame.index == 9, 100.0 * k)) for k in range(6)]
    results = [hatstand.diagnose("y ~ x + a", each) for each in frames]
    slopes = [smf.ols("y ~ x + a", each.drop(3)).fit().params["x"] for each in frames]
    for restart in (False, True):
        if restart:
            _jvm.current().stop()
        found = [d.without([3]).coefficients.loc["x", "estimate_without"] for d in results[::-1]]
        assert_allclose(found[::-1], slopes, rtol=1e-10)
