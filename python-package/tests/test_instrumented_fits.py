"""Fits with instruments by pyfixest and linearmodels, beside those libraries' own refits."""

from importlib import import_module

import hatstand
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from linearmodels import iv
from numpy.testing import assert_allclose
from statsmodels.sandbox.regression import gmm

pytestmark = [
    pytest.mark.filterwarnings("error:This fit has"),
    pytest.mark.filterwarnings(
        r"ignore:[\s\S]*(With only|weak|singleton|multicollinearity|missing values)"
    ),
]


def feols(*arguments, **options):
    """Imported late, so that the other tests run on a Python for which pyfixest has no wheel."""
    return import_module("pyfixest").feols(*arguments, **options)


def assert_follows(d, own, data):
    """`own` gives a library's estimates, errors and p values on some rows."""
    figures = ["estimate", "std_error", "p_value"]
    right = pd.concat(own(data), axis=1)
    # pyfixest takes a p value as 1 less a probability, which leaves the last bit of one.
    assert_allclose(d.coefficients.loc[right.index, figures], right, rtol=1e-5, atol=3e-16)
    for rows in (data.index == "r8", data.firm == "c"):
        table = d.without(np.asarray(rows)).coefficients.loc[right.index]
        refit = pd.concat(own(data[~rows]), axis=1)
        assert_allclose(table[[f"{name}_without" for name in figures]], refit, 1e-5, 3e-16)


@pytest.mark.parametrize("weights", [None, "size"])
@pytest.mark.parametrize("vcov", ["iid", "hetero", {"CRV1": "firm"}, {"CRV1": "firm+year"}])
@pytest.mark.parametrize("effects", ["", "| firm"])
def test_pyfixest_keeps_its_errors_and_tests(market, effects, vcov, weights):
    def fit(data):
        return feols(f"y ~ w {effects} | x ~ z1 + z2", data, vcov, weights=weights)

    def own(data):
        result = fit(data)
        return result.coef(), result.se(), result.pvalue()

    market.loc["r2", "z2"] = np.nan
    d = hatstand.diagnose(fit(market), market)
    assert d.status["r2"] == "missing"
    assert_follows(d, own, market)
    if vcov != {"CRV1": "firm+year"}:  # Its first stage takes only the first way.
        assert_allclose(d.first_stage()["f"], fit(market)._f_stat_1st_stage, rtol=1e-6)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("w | firm + year | x ~ z1", "w | firm + year | x ~ z1"),
        ("1 | firm | x ~ z1 + C(lot)", "1 | firm | x ~ z1 + lot"),
        ("C(g) | firm | x ~ i(lot, ref='p')", "g | firm | x ~ lot"),
        ("w | firm | x ~ lag(z1) + z2", "w | firm | x ~ lag(z1) + z2"),
        ("w | year | x ~ z1 + I(year - 2000)", "w | year | x ~ z1"),
        ("w - 1 | x ~ z1:z3 + z2", "w - 1 | x ~ z1:z3 + z2"),
    ],
)
@pytest.mark.parametrize("options", [{"vcov": "HC3"}, {"cluster": "firm", "vcov": "CR3"}])
def test_pyfixests_instruments_are_those_of_the_formula(market, theirs, ours, options):
    d = hatstand.diagnose(feols(f"y ~ {theirs}", market), market, **options)
    same = hatstand.diagnose(f"y ~ {ours}", market, **options)
    assert_allclose(d.coefficients.loc["x"], same.coefficients.loc["x"], rtol=1e-5)
    assert_allclose(d.rstudent, same.rstudent, atol=1e-5)
    assert_allclose(d.first_stage()["f_min"], same.first_stage()["f_min"], rtol=1e-5)


@pytest.mark.parametrize("weights", [None, "size"])
@pytest.mark.parametrize("debiased", [False, True])
@pytest.mark.parametrize("errors", ["unadjusted", "robust", ["firm"], ["firm", "year"]])
@pytest.mark.parametrize("terms", ["[x + x2 ~ z1 + z2 + z3]", "x + z2"])
def test_iv2sls_keeps_its_errors_and_tests(market, terms, errors, debiased, weights):
    def fit(data):
        options = {"cov_type": errors}
        if isinstance(errors, list):
            codes = data.dropna()[errors].apply(lambda way: pd.factorize(way)[0])
            options = {"cov_type": "clustered", "clusters": codes}
        model = iv.IV2SLS.from_formula(f"y ~ 1 + w + {terms}", data, weights=data.get(weights))
        return model.fit(debiased=debiased, **options)

    def own(data):
        result = fit(data)
        return result.params, result.std_errors, result.pvalues

    market.loc["r2", "z2"] = np.nan
    d = hatstand.diagnose(fit(market))
    assert d.status["r2"] == "missing"
    assert_follows(d, own, market)


def test_iv2sls_without_endogenous_regressors_is_least_squares(market):
    influence = smf.ols("y ~ w + x", market).fit().get_influence()
    for instruments in (None, market.z1):
        exogenous = market.assign(one=1)[["one", "w", "x"]]
        d = hatstand.diagnose(iv.IV2SLS(market.y, exogenous, None, instruments).fit())
        assert_allclose(d.covratio, influence.cov_ratio)


def test_iv2sls_may_be_fitted_to_arrays_and_keeps_its_clusters_labels(market):
    y, x, z, firms = (market[name].to_numpy() for name in ("y", "x", "z1", "firm"))
    d = hatstand.diagnose(iv.IV2SLS(y, None, x, z).fit(cov_type="clustered", clusters=firms))
    rest = firms != "c"
    ratio = (z[rest] @ y[rest]) / (z[rest] @ x[rest])
    assert_allclose(d.without(group="c").coefficients["estimate_without"], ratio)


def test_kernel_errors_are_refused_by_name_unless_others_are_chosen(market):
    model = iv.IV2SLS.from_formula("y ~ 1 + [x ~ z1]", market)
    with pytest.raises(ValueError, match="Kernel standard errors are not offered"):
        hatstand.diagnose(model.fit(cov_type="kernel"))
    d = hatstand.diagnose(model.fit(cov_type="kernel"), vcov="HC0")
    assert_allclose(d.coefficients["std_error"], model.fit(cov_type="robust").std_errors)


@pytest.mark.parametrize("name", ["IVLIML", "IVGMM", "IVGMMCUE"])
def test_other_estimators_are_refused_by_name(market, name):
    fit = getattr(iv, name).from_formula("y ~ 1 + [x ~ z1 + z2]", market).fit()
    with pytest.raises(TypeError, match=f"not {name}"):
        hatstand.diagnose(fit)


@pytest.mark.parametrize("read", [hatstand.diagnose, hatstand.OLSInfluence])
def test_the_iv2sls_of_statsmodels_is_not_taken_for_least_squares(market, read):
    fit = gmm.IV2SLS(market.y, market[["w", "x"]], market[["w", "z1"]]).fit()
    with pytest.raises(TypeError, match="IV2SLS"):
        read(fit)
