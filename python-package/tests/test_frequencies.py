"""Robust errors with frequency weights are those of the repeated rows."""

from pathlib import Path

import hatstand
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

PANEL = pd.read_csv(Path(__file__).parents[2] / "conformance/data/faults/panel.csv")
pytestmark = pytest.mark.filterwarnings("ignore:With only")


def repeated(data, **errors):
    rows = data.loc[data.index.repeat(data.w)]
    if "groups" in errors:
        errors = {"cov_type": "cluster", "cov_kwds": {"groups": pd.factorize(rows.firm)[0]}}
    return smf.glm("cnt ~ x", rows, family=sm.families.Poisson()).fit(tol=1e-13, **errors)


def weighted():
    return smf.glm("cnt ~ x", PANEL, family=sm.families.Poisson(), freq_weights=PANEL.w).fit()


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [({"vcov": "HC0"}, {"cov_type": "HC0"}), ({"cluster": "firm"}, {"groups": 1})],
)
def test_errors_are_those_of_the_repeated_rows_also_after_a_deletion(ours, theirs):
    d = hatstand.diagnose(weighted(), **ours)
    np.testing.assert_allclose(d.coefficients.std_error, repeated(PANEL, **theirs).bse, rtol=1e-6)
    np.testing.assert_allclose(
        d.without([1, 18]).coefficients.std_error_without,
        repeated(PANEL.drop([1, 18]), **theirs).bse,
        rtol=1e-6,
    )


@pytest.mark.parametrize(("vcov", "power"), [("HC1", 0), ("HC2", 1), ("HC3", 2)])
def test_each_repeat_has_its_own_leverage_and_counts_in_n(vcov, power):
    fit = repeated(PANEL)
    x, n = fit.model.exog, fit.nobs
    bread = np.linalg.inv(x.T @ (x * np.asarray(fit.mu)[:, None]))
    hat = np.sum(x @ bread * x, axis=1) * fit.mu
    scores = x @ bread * np.asarray(fit.resid_response / (1 - hat) ** (power / 2))[:, None]
    expected = np.sqrt(np.sum(scores**2, axis=0) * (n / (n - 2) if power == 0 else 1))
    errors = hatstand.diagnose(weighted(), vcov=vcov).coefficients.std_error
    np.testing.assert_allclose(errors, expected, rtol=1e-6)


@pytest.mark.filterwarnings("error:This fit has", "ignore:cov_type not fully supported")
def test_a_fit_with_clusters_keeps_its_own_factor_which_counts_rows():
    def clustered(data):
        model = smf.glm("cnt ~ x", data, family=sm.families.Poisson(), freq_weights=data.w)
        return model.fit(cov_type="cluster", cov_kwds={"groups": pd.factorize(data.firm)[0]})

    table = hatstand.diagnose(clustered(PANEL)).without([1, 18]).coefficients
    np.testing.assert_allclose(table.std_error["x"], 0.1305531, atol=5e-8)
    np.testing.assert_allclose(table.std_error_without, clustered(PANEL.drop([1, 18])).bse, 1e-5)
