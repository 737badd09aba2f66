"""A locale that is missing or old, a working folder that is gone, and other processes."""

import multiprocessing
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import hatstand
import joblib
import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

DATA = Path(hatstand.__file__).with_name("data") / "influence4.txt"
EXAMPLE = 'd = h.diagnose("y ~ x", h.load_example("influence4"))'
# An empty variable counts as one that is not set.
UNSET = {"LC_ALL": "", "LC_CTYPE": "", "LANG": ""}
LOCALES = {
    "C": {"LC_ALL": "C"},
    "C, and Python in ASCII": {"LC_ALL": "C", "PYTHONUTF8": "0"},
    "unset": UNSET | {"PYTHONCOERCECLOCALE": "0"},
    "not installed": UNSET | {"LANG": "xx_XX.UTF-8"},
}


@pytest.fixture(autouse=True)
def quick_java(monkeypatch):
    """New processes are gone before Java's optimizing compiler has paid for itself."""
    hatstand.info()  # This process's own JVM serves later tests, and keeps the usual options.
    monkeypatch.setenv("HATSTAND_JAVA_OPTIONS", "-XX:TieredStopAtLevel=1")


def command(*words, cwd=None, **env):
    return subprocess.run(
        [Path(sys.executable).with_name("hatstand"), *words],
        cwd=cwd,
        env=os.environ | env,
        capture_output=True,
        check=False,
    )


@pytest.mark.parametrize("locale", LOCALES.values(), ids=list(LOCALES))
def test_accents_in_file_names_need_no_locale(output, tmp_path, locale):
    folder = tmp_path / "größe"
    folder.mkdir()
    locale = locale | {"TMPDIR": str(folder)}
    code = f"""
        d = h.diagnose("y ~ x", h.load_example("influence4").rename(index={{21: "Zo\\xeb"}}))
        os.chdir({str(tmp_path)!a})
        d.report("b\\xe4r.html")
        d.report(os.path.join(os.environ["TMPDIR"], "inside.html"))
    """
    assert output(code, **locale) == ""
    for page in (tmp_path / "bär.html", folder / "inside.html"):
        assert "Zoë" in page.read_text("utf-8")
    shutil.copy(DATA, folder / "höhe.txt")
    done = command("höhe.txt", "y ~ x", "--report", "tür.html", cwd=folder, **locale)
    assert "tür.html".encode() in done.stderr and b"4.048013" in done.stdout
    assert sorted(os.listdir(folder)) == ["höhe.txt", "inside.html", "tür.html"]


def test_a_latin_1_locale_keeps_its_own_spelling_of_file_names(output, tmp_path):
    name = "de_DE.ISO-8859-1"
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / name], check=True)
    locale = {"LOCPATH": str(tmp_path), "LC_ALL": name, "PYTHONUTF8": "0"}
    code = f"{EXAMPLE}; os.chdir({str(tmp_path)!a}); d.report('b\\xe4r.html')"
    assert output(code, **locale) == ""
    assert b"b\xe4r.html" in os.listdir(bytes(tmp_path))
    shutil.copy(DATA, tmp_path / os.fsdecode(b"h\xf6he.txt"))
    done = command(b"h\xf6he.txt", "y ~ x", cwd=tmp_path, **locale)
    assert b"4.048013" in done.stdout and done.stdout == command(DATA, "y ~ x").stdout


def test_a_name_that_java_cannot_spell_is_refused_and_not_changed(example, tmp_path):
    with pytest.raises(OSError, match="that name is not UTF-8"):
        hatstand.diagnose("y ~ x", example).report(tmp_path / os.fsdecode(b"b\xe4r.html"))
    assert os.listdir(tmp_path) == []


def test_only_a_relative_name_needs_the_working_folder(output, tmp_path):
    (tmp_path / "gone").mkdir()
    code = f"""
        os.chdir({str(tmp_path / "gone")!r}); os.rmdir(os.getcwd())
        {EXAMPLE}
        print(round(d.hat[21], 6))
        d.report({str(tmp_path / "whole.html")!r})
        try:
            d.report("relative.html")
        except FileNotFoundError as error:
            print(error)
        from hatstand_launcher.command import main
        sys.argv[1:] = [{str(DATA)!r}, "y ~ x"]
        print(main())
    """
    assert output(code).splitlines() == [
        "0.311532",
        "The working folder has been deleted. "
        "Change to one that exists, or give relative.html in full.",
        "hatstand: The working folder has been deleted. Change to one that exists.",
        "3",
    ]
    assert os.listdir(tmp_path) == ["whole.html"]


@pytest.fixture
def sent(frame):
    """A diagnosis, and what statsmodels answers to the questions that it will be asked."""
    whole, rest = (smf.ols("y ~ a + g", data).fit() for data in (frame, frame.drop("r3")))
    expected = np.r_[whole.get_influence().cov_ratio, rest.params["a"]]
    return hatstand.diagnose("y ~ a + g", frame, measures="hat"), expected


# As text, so that a process which is sent a result has imported nothing to prepare for it.
QUESTIONS = "[*d.covratio, d.without('r3').coefficients['estimate_without']['a']], d.summary(), d"


def assert_answered(answers, sent):
    numbers, summary, returned = answers
    assert_allclose(numbers, sent[1])
    assert summary.text == sent[0].summary().text
    assert_allclose(returned.covratio, sent[1][:-1])


def test_a_pickle_answers_new_questions_in_a_process_that_has_not_imported_hatstand(sent):
    code = f"d = pickle.load(sys.stdin.buffer); pickle.dump(({QUESTIONS}), sys.stdout.buffer)"
    words = [sys.executable, "-c", f"import pickle, sys; {code}"]
    answers = subprocess.check_output(words, input=pickle.dumps(sent[0]))
    assert_answered(pickle.loads(answers), sent)


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_a_result_goes_to_a_worker_and_back(sent, method):
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert_answered(pool.apply_async(eval, (QUESTIONS, {"d": sent[0]})).get(120), sent)


def test_a_result_goes_to_joblibs_workers_as_read_only_maps(sent):
    with joblib.Parallel(2, max_nbytes=0, timeout=120) as workers:
        (answers,) = workers([joblib.delayed(eval)(QUESTIONS, {"d": sent[0]})])
    joblib.externals.loky.get_reusable_executor(reuse=True).shutdown()
    assert_answered(answers, sent)
