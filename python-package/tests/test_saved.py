"""Saved results. The files of format 2 with a longer name hold models of faults/panel.csv."""

import copy
import pickle
from pathlib import Path

import hatstand
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hatstand._results import FORMAT_VERSION
from linearmodels import IV2SLS
from numpy.testing import assert_allclose

pytestmark = [
    pytest.mark.filterwarnings("error:This result was saved"),
    pytest.mark.filterwarnings("ignore:With only"),
]


def opened(name):
    pytest.importorskip("pandas", "3")  # It wrote these files, and no older one reads them.
    return pickle.loads((Path(__file__).parent / f"saved/format-{name}.pickle").read_bytes())


def test_results_survive_pickling_and_copying(example):
    d = hatstand.diagnose("y ~ x", example)
    for again in (pickle.loads(pickle.dumps(d)), copy.deepcopy(d)):
        pd.testing.assert_frame_equal(again.to_frame("all"), d.to_frame("all"))
    for result in (d.without(21), d.summary(), d.fragility("x"), d.masked_outliers()):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_result_saved_in_each_format_still_opens_and_a_later_format_is_refused(version):
    d = opened(version)
    assert_allclose([d.hat[21], d.dffits[21]], [0.311532, -11.467011], atol=5e-7)
    assert d.without([21]).rows == [21]
    with pytest.raises(ValueError, match="later version"):
        d.__setstate__(d.__getstate__() | {"format_version": FORMAT_VERSION + 1})


def test_a_saved_result_keeps_its_instruments(faults):
    d, data = opened("6-instruments"), faults("panel")
    model = IV2SLS.from_formula("y ~ 1 + w + [x ~ cnt]", data.drop(1))
    refit = model.fit(cov_type="unadjusted", debiased=True)
    table = d.without([1]).coefficients.loc[refit.params.index]
    assert_allclose(table["estimate_without"], refit.params)
    assert_allclose(table["std_error_without"], refit.std_errors)
    first = smf.ols("x ~ w + cnt", data).fit()
    assert_allclose(d.first_stage()["f"], first.tvalues["cnt"] ** 2)


def test_saved_zeros_are_computed_again_whichever_way_they_are_reached(faults):
    def saved():
        """y ~ x + size | firm + year by firm, where the effects absorb size."""
        with pytest.warns(UserWarning, match="computed again"):
            return opened("2-zeros")

    fit = smf.ols("y ~ x + firm + C(year)", faults("panel")).fit()
    rstudent = fit.get_influence().resid_studentized_external
    assert_allclose(saved().rstudent, rstudent)
    assert_allclose(saved().to_frame()["rstudent"], rstudent)
    assert_allclose(pickle.loads(pickle.dumps(saved())).rstudent, rstudent)
    assert_allclose(copy.copy(saved()).residual, fit.resid)
    top = saved().summary().top
    assert_allclose(top["rstudent"], rstudent[top.index])
    groups = pd.factorize(faults("panel").firm)[0]
    sandwich = fit.model.fit(
        cov_type="cluster", cov_kwds={"groups": groups, "use_correction": False}
    )
    error = sandwich.bse["x"] * np.sqrt(12 / 11 * 59 / (60 - 6))
    assert_allclose(saved().coefficients["std_error"], [error, np.nan])


def test_saved_answers_that_hold_those_zeros_are_withdrawn():
    with pytest.warns(UserWarning, match="findings are withdrawn"):
        summary, comparison, fragility = answers = opened("2-zero-answers")
    for answer in answers:
        assert repr(answer).endswith("Ask the diagnosis again.")
        assert answer._repr_html_().endswith("Ask the diagnosis again.</p></div>")
    assert summary.counts == {} and len(summary.sentences) == 1
    assert summary.top["rstudent"].isna().all()
    assert comparison.coefficients.filter(regex="error|p_value").isna().all(axis=None)
    assert fragility.table.filter(regex="error|p_value|at_least").isna().all(axis=None)


def test_other_saved_answers_open_whole(faults):
    summary, comparison, fragility, masked, absorbed = opened("2-answers")
    p = faults("panel")
    assert summary.sentences[0].startswith("x is borderline (p = 0.024)")
    refit = smf.ols("y ~ x", p.drop(3)).fit()
    assert_allclose(comparison.coefficients["p_value_without"], refit.pvalues)
    assert smf.ols("y ~ x", p.drop(fragility.sign)).fit().params["x"] < 0
    assert masked == [] and masked.evidence.empty
    refit = smf.ols("y ~ x + firm + C(year)", p.drop(3)).fit()
    assert_allclose(absorbed.coefficients["estimate_without"], refit.params["x"])
    assert repr(absorbed).startswith("With and without row 3")


def test_saved_effects_of_pyfixest_lose_the_names_that_may_be_exchanged():
    with pytest.warns(UserWarning, match="could exchange the effects' names"):
        d = opened("2-pyfixest")
    assert_allclose(d.coefficients.loc["x", "std_error"], 0.1426346, atol=5e-8)
    assert "Diagnose the fit again" in d.notices[0]
    with pytest.raises(TypeError, match="each row's group"):
        d.stability(by="firm")


def test_saved_robust_errors_under_frequencies_are_those_of_the_repeated_rows():
    with pytest.warns(UserWarning, match="freq_weights"):
        d = opened("2-frequencies")
    assert_allclose(d.coefficients.loc["x", "std_error"], 0.07935, atol=5e-6)


@pytest.mark.parametrize("version", [3, 4])
def test_a_saved_fit_keeps_its_programs_errors_by_their_factors_or_by_a_preset(example, version):
    rest = example.drop(21)
    groups = {"groups": rest.index.to_numpy() % 5}
    refit = smf.ols("y ~ x", rest).fit(cov_type="cluster", cov_kwds=groups)
    table = opened(f"{version}-statsmodels").without([21]).coefficients
    assert_allclose(table["std_error_without"], refit.bse)
    assert_allclose(table["p_value_without"], refit.pvalues)
