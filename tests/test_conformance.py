"""The conformance suite can fail, and users can extend it."""

import json
import shutil

import pandas as pd
import pytest
import statsmodels.formula.api as smf


@pytest.fixture
def copy(root, tmp_path):
    return shutil.copytree(root / "conformance", tmp_path / "conformance")


def test_a_value_wrong_in_its_ninth_digit_fails_against_live_r_and_in_every_language(run, copy):
    path = copy / "expected/linear/r-cars.csv"
    table = pd.read_csv(path)
    table.loc[48, "dffits"] *= 1 + 1e-9
    table.to_csv(path, index=False)
    languages = ["java", "rjava", "py4j", "cli", "r", "python"]
    said = run(
        "bin/conformance",
        "--folder",
        copy,
        "--languages",
        ",".join(languages),
        "run",
        "r-cars",
        code=1,
    )
    for language in ["live R", *languages]:
        assert f"FAIL r-cars in {language}: dffits in row 49" in said


def test_a_wrong_status_figure_or_error_message_fails_too(run, copy):
    for name, old, new in [
        ("expected/edge-cases/edge-missing.csv", '"missing"', '"ok"'),
        ("published/influence-printed.csv", "-11.467011", "-11.467013"),
        ("cases/refusals/error-infinite-x.json", "row 4", "row 5"),
    ]:
        (copy / name).write_text((copy / name).read_text().replace(old, new))
    cases = ["edge-missing", "influence4", "error-infinite-x"]
    said = run("bin/conformance", "--folder", copy, "--languages", "cli", "run", *cases, code=1)
    assert all(f"FAIL {case} in cli" in said for case in cases)


def test_a_user_can_add_a_case_and_check_another_program_against_it(run, tmp_path):
    data = pd.DataFrame({"y": [1, 3, 2, 5, 4, 9], "dose": [1, 2, 3, 4, 5, 7]})
    data.to_csv(tmp_path / "mine.csv", index=False)
    suite = ["bin/conformance", "--folder", tmp_path / "suite", "--languages", "cli,python"]
    run(*suite, "add", "mine", tmp_path / "mine.csv", "y ~ nothing", code=1)
    assert "3 passed, 0 failed" in run(*suite, "add", "mine", tmp_path / "mine.csv", "y ~ dose")
    assert json.loads((tmp_path / "suite/cases/mine.json").read_text())["formula"] == "y ~ dose"

    influence = smf.ols("y ~ dose", data).fit().get_influence()
    theirs = pd.DataFrame({"hat": influence.hat_matrix_diag, "dffits": influence.dffits[0]})
    theirs.to_csv(tmp_path / "theirs.csv", index=False)
    assert run(*suite, "check", "mine", tmp_path / "theirs.csv").count(" ok") == 2
    theirs.assign(dffits=influence.dffits_internal[0]).to_csv(tmp_path / "theirs.csv", index=False)
    assert "FAIL dffits in row" in run(*suite, "check", "mine", tmp_path / "theirs.csv", code=1)


def test_a_name_stands_for_one_case_whatever_its_topic(run, copy):
    suite = ["bin/conformance", "--folder", copy]
    assert "is taken" in run(*suite, "add", "r-cars", copy / "data/influence2.txt", "y ~ x", code=1)
    shutil.copy(copy / "cases/linear/r-cars.json", copy / "cases/glm")
    assert "have the same name" in run(*suite, "run", "r-cars", code=1)


def test_the_closing_line_counts_what_was_skipped_and_says_why(run):
    cases = ["published-moore", "via-sklearn"]
    said = run(
        "bin/conformance", "--languages", "java,cli", "run", *cases, HATSTAND_REFERENCE_DATA=""
    )
    assert "4 skipped (2 need HATSTAND_REFERENCE_DATA; 2 test another front end's own" in said
