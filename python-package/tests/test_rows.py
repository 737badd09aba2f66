"""A row keeps its identity, whatever is done to the frame and whichever result names it."""

import pickle

import hatstand
import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose


def scrambled(random):
    n = int(random.integers(25, 40))
    data = pd.DataFrame({"id": range(n), "x": random.normal(size=n), "y": random.standard_t(2, n)})
    data = data.assign(w=random.uniform(0.2, 1, n), g=random.permutation(np.arange(n) % 3))
    for column, value in (("x", np.nan), ("y", np.nan), ("w", 0)):
        data.loc[random.choice(n, random.integers(4)), column] = value
    labels = [
        range(n),
        random.permutation(n),
        [f"r{i}" for i in random.permutation(n)],
        np.arange(n) % 12,
        pd.MultiIndex.from_arrays([np.arange(n) // 5, np.arange(n) % 4]),
        pd.date_range("2024", periods=n),
    ]
    data = data.set_axis(labels[random.integers(len(labels))])
    return data.iloc[random.permutation(n)[: n - random.integers(4)]]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.filterwarnings("ignore:This fit has the standard error")  # It counts zero weights.
def test_whatever_our_results_give_means_the_rows_that_a_refit_says(seed):
    data = scrambled(np.random.default_rng(seed))
    fitted = smf.wls("y ~ x", data, weights=data["w"].to_numpy())
    d = (
        hatstand.diagnose(fitted.fit())
        if seed % 2
        else hatstand.diagnose("y ~ x", data, weights="w")
    )
    used = data.dropna().query("w > 0")

    def refit(gone):
        rest = used[~np.asarray(gone)]
        return np.polyfit(rest["x"], rest["y"], 1, w=np.sqrt(rest["w"]))[::-1]

    def assert_means(rows, gone):
        assert_allclose(d.without(rows).coefficients["estimate_without"], refit(gone))

    # Cook's D, up to a factor, from literal deletions.
    design = np.c_[np.ones(len(used)), used["x"]] * np.sqrt(used[["w"]].to_numpy())
    whole = refit(np.zeros(len(used), bool))
    moves = [np.sum((design @ (whole - refit(one))) ** 2) for one in np.eye(len(used), dtype=bool)]
    worst = moves >= np.sort(moves)[-3]
    cook = d.cooks_distance
    cut = cook.nlargest(4).iloc[2:].mean()
    flags = d.flags(thresholds={"cooks_distance": cut}).query("measure == 'cooks_distance'")
    ways = [
        cook > cut,
        (cook > cut).to_numpy(),
        cook.dropna() > cut,
        cook.dropna().to_numpy() > cut,
        cook.convert_dtypes() > cut,
        pl.Series(cook.to_numpy(), nan_to_null=True) > cut,
        d.verdict(thresholds={"cooks_distance": cut})["influential"],
        flags["row"],
        d.without(cook > cut).rows,
        d.summary().top["cooks_distance"].nlargest(3).index,
        d.summary().top["cooks_distance"] > cut,
    ]
    groups = [data["g"], data["g"].to_numpy(), used["g"], used["g"].tolist()]
    if data.index.is_unique:
        ways += [cook.nlargest(3).index, cook.sort_values() > cut]
        groups += [data.sort_values("x")["g"], data.sort_values("x")["g"].to_dict()]
    for rows in ways:
        assert_means(rows, worst)
    for group in groups:
        table = d.by_group(group)
        assert list(table.index) == [0, 1, 2]
        assert_allclose(table["coef_deleted[x]"], [refit(used["g"] == g)[1] for g in range(3)])
    found = d.fragility("x")
    assert found.sign and d.without(found.sign).coefficients["sign_changed"]["x"]


def test_rows_with_one_label_can_be_told_apart(frame):
    frame.iloc[[0, 15, 29], 0] += 30
    d = hatstand.diagnose("y ~ a", frame.set_axis([*range(15), 0, *range(16, 30)]))
    found = d.masked_outliers()
    assert found == [hatstand.Row(0, 0), hatstand.Row(0, 15), 29]
    both = d.without(pickle.loads(pickle.dumps(found)))
    assert "rows 0 [position 0], 0 [position 15] and 29" in str(both)
    refit = smf.ols("y ~ a", frame.drop(["r0", "r15", "r29"])).fit()
    assert_allclose(both.coefficients["estimate_without"], refit.params)
    with pytest.raises(ValueError, match=r"as in hatstand.Row\(label=0, position=0\)"):
        d.without(0)
    assert d.without(hatstand.Row(label=0, position=0)).rows == found[:1]
    with pytest.raises(ValueError, match="no row"):
        d.without(hatstand.Row(0, 1))
    with pytest.raises(ValueError, match="cannot be matched"):
        d.without(d.hat.sort_values() > 0.1)


def test_a_row_that_was_never_in_the_fit_is_said_to_be_so(frame):
    frame.loc["r5", "a"] = np.nan
    said = str(hatstand.diagnose("y ~ a", frame).without("r5"))
    assert "Row r5 was not in the fit" in said and "No coefficient" not in said


def test_a_mask_of_the_whole_frame_fits_a_model_of_part_of_it(frame):
    d = hatstand.diagnose("y ~ a", frame[10:])
    assert d.without(frame["g"] == "u").rows == [f"r{i}" for i in range(12, 30, 3)]
    with pytest.raises(ValueError, match="cannot be matched"):
        d.without(frame[:20]["g"] == "u")


def test_a_mask_without_a_value_and_a_table_are_refused_and_the_advice_works(frame):
    d = hatstand.diagnose("y ~ a", frame)
    mask = frame["b"].convert_dtypes().mask(frame.index == "r3") > 1
    with pytest.raises(ValueError, match="no value for row r3"):
        d.without(mask)
    assert d.without(mask.fillna(False)).rows == list(frame.drop("r3").query("b > 1").index)
    with pytest.raises(ValueError, match="not a table"):
        d.without(d.dfbetas.abs() > 0.3)
