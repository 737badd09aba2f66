"""Runs the command line in the fixture `folder`, which each module of tests makes."""

import json

import pytest

# Runs this short gain nothing from the optimizing compiler.
SMALL_HEAP = "-Xmx64m -XX:TieredStopAtLevel=1"


@pytest.fixture(scope="module")
def fit(run, root, folder):
    def result(file, formula, *options):
        out = folder / "result.json"
        words = (file, formula, "--format", "json", "--output", out, *options)
        said = run(root / "bin/hatstand", *words, cwd=folder, HATSTAND_JAVA_OPTIONS=SMALL_HEAP)
        assert "SLF4J" not in said
        return json.loads(out.read_text())

    return result


@pytest.fixture(scope="module")
def refusal(run, root, folder):
    def message(*words, java=SMALL_HEAP):
        hatstand = root / "bin/hatstand"
        said = run(hatstand, *words, cwd=folder, code=1, HATSTAND_JAVA_OPTIONS=java)
        assert said.startswith("hatstand: ")
        assert "\tat " not in said
        return said

    return message
