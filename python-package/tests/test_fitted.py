"""statsmodels and scikit-learn, side by side with the installed versions."""

import pickle
from pathlib import Path

import hatstand
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from matplotlib import pyplot
from numpy.testing import assert_allclose
from sklearn import linear_model
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler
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
    assert "one-step" in d.notices[0]
    for refused in (lambda: d.covratio, d.masked_outliers, lambda: d.fragility("a", prove=True)):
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
    with pytest.warns(UserWarning, match="separation"):
        hatstand.diagnose(separated.fit(maxiter=8))
    ordinary = smf.glm("I(1 * (y > 0)) ~ b", frame, family=sm.families.Binomial())
    with pytest.warns(UserWarning, match="did not converge"):
        hatstand.diagnose(ordinary.fit(maxiter=1))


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


def test_an_estimator_fitted_to_other_weights_is_refused(frame):
    x, y = frame[["a", "b"]], frame["y"]
    estimator = linear_model.LinearRegression(fit_intercept=False).fit(x, y, frame["w"])
    d = hatstand.diagnose(estimator, x, y, weights=frame["w"])
    assert_allclose(d.coefficients["estimate"], estimator.coef_)
    with pytest.raises(ValueError, match="other data or weights"):
        hatstand.diagnose(estimator, x, y)


@pytest.mark.filterwarnings("error")
def test_an_estimator_is_reproduced_however_its_columns_come(frame):
    x, y = frame[["a", "b"]], frame["y"]
    expected = smf.ols("y ~ a + b", frame).fit().get_influence().cooks_distance[0]
    for columns in (x, x.assign(c=3.0), x.assign(c=x["a"] - x["b"]), (x + 9).astype("float32")):
        estimator = linear_model.LinearRegression().fit(columns, y)
        d = hatstand.diagnose(estimator, columns.iloc[:, ::-1], y)
        assert_allclose(d.cooks_distance, expected, rtol=1e-3)


def test_a_pipeline_is_the_regression_on_its_transformed_columns(frame):
    x, y = frame[["a", "b"]], frame["y"]
    steps = [StandardScaler(), PolynomialFeatures(), linear_model.LinearRegression()]
    for pipeline, formula in [
        (make_pipeline(*steps[::2]), "y ~ a + b"),
        (make_pipeline(*steps), "y ~ a * b + I(a**2) + I(b**2)"),
    ]:
        expected = smf.ols(formula, frame).fit().get_influence().cooks_distance[0]
        for columns in (x, x.to_numpy()):
            d = hatstand.diagnose(pipeline.fit(columns, y), columns, y)
            assert_allclose(d.cooks_distance[y.index], expected)
            assert_allclose(
                d.coefficients["estimate"].iloc[1:], pipeline[-1].coef_[-len(d.coefficients) + 1 :]
            )
    assert "transformed columns" in d.notices[0]
    with pytest.raises(TypeError, match="Ridge is penalised"):
        hatstand.diagnose(make_pipeline(steps[0], linear_model.Ridge()).fit(x, y), x, y)


def test_a_fit_whose_coefficients_are_not_the_plain_ones_is_refused(frame):
    counts = frame.assign(k=np.arange(30) % 7)
    for model in (
        smf.ols("y ~ a + b", frame),
        smf.glm("k ~ a", counts, family=sm.families.Poisson()),
    ):
        with pytest.raises(TypeError, match="regularized"):
            hatstand.diagnose(model.fit_regularized(alpha=0.5, refit=True))
        result = model.fit()
        result._results.params[1] += 0.2
        with pytest.raises(ValueError, match="cannot reproduce this model's coefficients"):
            hatstand.diagnose(result)
        result.remove_data()
        with pytest.raises(ValueError, match="no longer holds its data"):
            hatstand.diagnose(result)


def test_a_column_that_statsmodels_estimates_is_kept(frame):
    data = frame.assign(near=frame["a"] + 1e-8 * frame["b"])
    result = smf.ols("y ~ a + near", data).fit()
    expected = smf.ols("y ~ a + b", data).fit().get_influence().hat_matrix_diag
    assert_allclose(hatstand.OLSInfluence(result).hat_matrix_diag, expected, rtol=1e-6)
    with pytest.raises(ValueError, match=r"estimates near, .* Give a smaller tol"):
        hatstand.diagnose(result, tol=1e-6)
    assert_allclose(hatstand.diagnose(result).hat, expected, rtol=1e-6)


def test_the_dispersion_of_a_binomial_with_trials_is_pearsons():
    random = np.random.default_rng(1)
    data = pd.DataFrame({"x": random.normal(size=20), "k": random.integers(10, 40, 20)})
    model = smf.glm("k + I(50 - k) ~ x", data, family=sm.families.Binomial())
    plain = model.fit()
    cook = plain.get_influence().cooks_distance[0]
    dispersion = plain.pearson_chi2 / plain.df_resid
    with pytest.warns(UserWarning, match="where the classical one is"):
        d = hatstand.diagnose(model.fit(scale="X2"))
    assert_allclose(d.statistics["dispersion"], dispersion)
    assert_allclose(d.cooks_distance, cook / dispersion, rtol=1e-6)
    assert_allclose(d.fitted, plain.fittedvalues)
    assert_allclose(d.residual, data["k"] / 50 - plain.fittedvalues)


@pytest.mark.filterwarnings("ignore:The InversePower link")
def test_a_coefficient_changes_as_in_a_refit_under_a_falling_link():
    data = pd.DataFrame({"x": range(1, 11), "y": [9, 6.5, 5.2, 4.1, 3.6, 3, 2.8, 2.4, 2.2, 4.5]})
    whole, rest = (smf.glm("y ~ x", d, family=sm.families.Gamma()).fit() for d in (data, data[:9]))
    assert_allclose(rest.params["x"], 0.0428538, atol=5e-8)
    results = [hatstand.diagnose(whole), hatstand.diagnose(whole, definition="deviance")]
    if int(pd.__version__.split(".")[0]) >= 3:  # It wrote this file, and no older one reads it.
        saved = Path(__file__).parent / "saved/format-1-gamma.pickle"
        results.append(pickle.loads(saved.read_bytes()))
    for d in results:
        assert_allclose(d.coef_deleted["x"][9], rest.params["x"], rtol=0.15)
        assert list(np.sign(d.dfbetas.iloc[9])) == list(np.sign(whole.params - rest.params))


def test_robust_standard_errors_are_not_replaced_silently(frame):
    with pytest.warns(UserWarning, match="HAC standard errors"):
        hatstand.diagnose(smf.ols("y ~ a", frame).fit(cov_type="HAC", cov_kwds={"maxlags": 2}))


def test_the_optional_packages_are_not_imported(output):
    code = """
        h.diagnose("y ~ x", h.load_example("influence4")).summary()
        print({"statsmodels", "sklearn", "matplotlib", "pyspark"} & set(sys.modules))
    """
    assert output(code).strip() == "set()"


@pytest.mark.filterwarnings("error:This fit has", "ignore:.*domain of the Gamma")
@pytest.mark.parametrize("use_t", [None, True, False])
@pytest.mark.parametrize("family", [None, sm.families.Gamma(), sm.families.Poisson()])
def test_a_fit_keeps_the_distribution_of_its_own_tests(faults, family, use_t):
    def fit(data):
        if family is None:
            return smf.ols("w ~ x", data).fit(use_t=use_t)
        return smf.glm("w ~ x", data, family=family).fit(use_t=use_t, tol=1e-13)

    p = faults("panel")
    table = hatstand.diagnose(fit(p)).without([18]).coefficients
    assert_allclose(table["p_value"], fit(p).pvalues, rtol=1e-4)
    assert_allclose(table["p_value_without"], fit(p.drop(18)).pvalues, rtol=1e-4)


@pytest.mark.filterwarnings("error:This fit has")
@pytest.mark.parametrize(
    "model",
    [
        lambda p: smf.probit("I(1 * (y > 0)) ~ x", p),
        lambda p: smf.glm("cnt ~ x", p, family=sm.families.Poisson(), freq_weights=p.w),
    ],
)
def test_use_t_keeps_the_observed_information_and_counts_repeats(faults, model):
    p = faults("panel")
    table = hatstand.diagnose(model(p).fit(use_t=True)).without([18]).coefficients
    assert_allclose(table["p_value"], model(p).fit(use_t=True).pvalues, rtol=1e-4)
    assert_allclose(table["p_value_without"], model(p.drop(18)).fit(use_t=True).pvalues, rtol=1e-4)
