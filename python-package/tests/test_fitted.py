"""statsmodels and scikit-learn, side by side with the installed versions."""

import hatstand
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from matplotlib import pyplot
from numpy.testing import assert_allclose
from sklearn import linear_model
from statsmodels.stats.outliers_influence import OLSInfluence


def assert_alike(ours, theirs, name):
    assert isinstance(ours, tuple) == isinstance(theirs, tuple), name
    for a, b in zip(*(v if isinstance(v, tuple) else (v,) for v in (ours, theirs)), strict=True):
        assert isinstance(a, pd.Series) == isinstance(b, pd.Series), name
        assert np.shape(a) == np.shape(b), name
        assert_allclose(a, b, rtol=1e-8, err_msg=name)


@pytest.mark.parametrize("labelled", [True, False])
def test_olsinfluence_has_everything_that_statsmodels_class_has(frame, labelled):
    x, y = sm.add_constant(frame[["a", "b"]]), frame["y"]
    result = (sm.OLS(y, x) if labelled else sm.OLS(y.to_numpy(), x.to_numpy())).fit()
    ours, theirs = hatstand.OLSInfluence(result), OLSInfluence(result)
    others = {"results", "model_class", "aux_regression_endog", "aux_regression_exog", "table_data"}
    names = [name for name in dir(theirs) if not name.startswith("_")]
    assert set(names) <= set(dir(ours))
    for name in names:
        if name not in others and not callable(getattr(theirs, name)):
            assert_alike(getattr(ours, name), getattr(theirs, name), name)
    assert_alike(
        ours.get_resid_studentized_external(2), theirs.get_resid_studentized_external(2), ""
    )
    pd.testing.assert_frame_equal(ours.summary_frame(), theirs.summary_frame(), rtol=1e-8)
    assert str(ours.summary_table()) == str(theirs.summary_table())
    for plot in ("plot_influence", "plot_index"):
        drawn = [getattr(i, plot)().axes[0].collections[0].get_offsets() for i in (ours, theirs)]
        assert_allclose(*drawn)
    pyplot.close("all")


def test_aliased_columns_and_leverage_one_get_rs_values(frame):
    plain = OLSInfluence(smf.ols("y ~ a", frame).fit())
    aliased = hatstand.OLSInfluence(smf.ols("y ~ a + I(2 * a)", frame).fit())
    assert_allclose(aliased.cooks_distance[0], plain.cooks_distance[0])
    assert np.isnan(aliased.dfbetas[:, 2]).all()
    lone = hatstand.OLSInfluence(smf.ols("y ~ a + d", frame.assign(d=np.eye(30)[0])).fit())
    assert lone.hat_matrix_diag[0] == 1 and np.isnan(lone.cooks_distance[0].iloc[0])


def test_rows_that_statsmodels_dropped_keep_their_places(frame):
    frame.loc["r2", "a"] = np.nan
    assert hatstand.diagnose(smf.ols("y ~ a", frame).fit()).status["r2"] == "missing"
    arrays = sm.OLS(frame["y"].to_numpy(), frame[["a"]].to_numpy(), missing="drop").fit()
    assert hatstand.diagnose(arrays).status[2] == "missing"


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("count ~ a", {"family": sm.families.Poisson(), "exposure": np.arange(1.0, 31)}),
        ("count ~ a", {"family": sm.families.Poisson(), "var_weights": np.arange(1.0, 31)}),
        ("I(1 * (y > 0)) ~ a + b", {"family": sm.families.Binomial(sm.families.links.Probit())}),
        ("count + I(9 - count) ~ a", {"family": sm.families.Binomial()}),
        ("w ~ a + b", {"family": sm.families.Gamma(sm.families.links.Log())}),
    ],
)
def test_a_glm_agrees_with_statsmodels_own_influence(frame, formula, options):
    result = smf.glm(formula, frame.assign(count=np.arange(30) % 7), **options).fit()
    d, theirs = hatstand.diagnose(result), result.get_influence(observed=False)
    assert_allclose(d.hat, theirs.hat_matrix_diag, rtol=1e-8)
    assert_allclose(d.rstandard_pearson, theirs.resid_studentized, rtol=1e-8)
    assert_allclose(d.cooks_distance, theirs.cooks_distance[0], rtol=1e-8)
    assert_allclose(d.dfbeta, theirs.d_params, rtol=1e-8)
    # statsmodels' standard errors are those of its last iteration but one.
    assert_allclose(
        d.dfbetas_internal * d.coefficients["std_error"] / result.bse, theirs.dfbetas, rtol=1e-8
    )
    assert_allclose(d.coefficients["estimate"], result.params, rtol=1e-12)
    assert_allclose(d.coefficients["std_error"], result.bse, rtol=1e-4)
    assert "one-step" in str(d) and "one-step" in str(d.without(["r1"]))
    for refused in (lambda: d.covratio, d.masked_outliers, lambda: d.fragility("a")):
        with pytest.raises(ValueError, match="generalized linear model"):
            refused()


def test_the_poisson_example_under_both_definitions():
    data = pd.DataFrame({"x": range(1, 7), "y": [1, 3, 2, 8, 6, 20]}, range(1, 7))
    result = smf.glm("y ~ x", data, family=sm.families.Poisson()).fit()
    assert_allclose(hatstand.diagnose(result).dffits[5], -0.88425, atol=5e-6)
    assert_allclose(hatstand.diagnose(result, definition="deviance").dffits[5], -1.35498, atol=5e-6)


@pytest.mark.filterwarnings("ignore:Perfect separation")
def test_separation_and_a_fit_cut_short_are_warned_about(frame):
    separated = smf.glm("I(1 * (a > 0)) ~ a", frame, family=sm.families.Binomial())
    with pytest.warns(UserWarning) as caught:
        hatstand.diagnose(separated.fit(maxiter=8))
    said = " ".join(str(warning.message) for warning in caught)
    assert "separation" in said and "did not converge" in said


def test_other_models_are_refused_with_the_reason(frame):
    x, y = frame[["a"]], frame["y"]
    for result in (
        sm.RLM(y, x).fit(),
        sm.QuantReg(y, x).fit(),
        sm.GLS(y, x).fit(),
        sm.OLS(y, x).fit_regularized(),
    ):
        with pytest.raises(TypeError, match="would be wrong"):
            hatstand.diagnose(result)
    with pytest.raises(TypeError, match="not been fitted"):
        hatstand.diagnose(sm.OLS(y, x))
    for estimator in (linear_model.Ridge(), linear_model.LassoCV()):
        with pytest.raises(TypeError, match="is penalised"):
            hatstand.diagnose(estimator, x, y)
    with pytest.raises(TypeError, match="positive"):
        hatstand.diagnose(linear_model.LinearRegression(positive=True), x, y)


def test_an_estimator_fitted_to_other_weights_is_noticed(frame):
    x, y = frame[["a", "b"]], frame["y"]
    estimator = linear_model.LinearRegression(fit_intercept=False).fit(x, y, frame["w"])
    d = hatstand.diagnose(estimator, x, y, weights=frame["w"])
    assert_allclose(d.coefficients["estimate"], estimator.coef_)
    with pytest.warns(UserWarning, match="other data or weights"):
        hatstand.diagnose(estimator, x, y)


def test_robust_standard_errors_are_not_replaced_silently(frame):
    with pytest.warns(UserWarning, match="HC3 standard errors"):
        hatstand.diagnose(smf.ols("y ~ a", frame).fit(cov_type="HC3"))


def test_the_optional_packages_are_not_imported(output):
    code = """
        h.diagnose("y ~ x", h.load_example("influence4")).summary()
        print({"statsmodels", "sklearn", "matplotlib", "pyspark"} & set(sys.modules))
    """
    assert output(code).strip() == "set()"
