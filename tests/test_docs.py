"""The manual's examples run, and what it says exists. Run this file to rewrite the measures."""

import os
import re
import sys
from pathlib import Path

import hatstand
import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "python-package/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
JAVA_PACKAGES = ["java.util", "java.nio.file", "org.hatstand"] + [
    f"org.hatstand.{name}" for name in ("rows", "measures", "rules", "report", "subsets", "checks")
]


def examples():
    """Yields each page's code in each language, with the lines that it should print."""
    for page in PAGES:
        found, last = {}, None
        for language, body in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text()):
            if language == "text":
                found[last][1].extend(filter(None, body.splitlines()))
            elif language != "shell":
                found.setdefault(last := language, ([], []))[0].append(body)
        for language, (code, printed) in found.items():
            yield pytest.param(
                language, "\n".join(code), printed, id=f"{page.relative_to(ROOT)}-{language}"
            )


@pytest.mark.parametrize(("language", "code", "printed"), list(examples()))
def test_the_examples_run(run, tmp_path, language, code, printed):
    for name in ("bin", "conformance", "java"):
        (tmp_path / name).symlink_to(ROOT / name)
    if language == "java":
        imports = "".join(f"import {name}.*;\n" for name in JAVA_PACKAGES)
        code = f"{imports}class Example {{ public static void main(String[] args) {{\n{code}}}}}"
    (tmp_path / f"example.{language}").write_text(code)
    command = {
        "sh": ["bash", "-e"],
        "r": ["Rscript"],
        "python": [sys.executable],
        "java": ["java", "-cp", ROOT / "java/core/target/hatstand.jar"],
    }[language]
    said = run(
        *command, f"example.{language}", cwd=tmp_path, MPLBACKEND="Agg", SPARK_LOCAL_IP="127.0.0.1"
    )
    assert [line for line in printed if line not in said] == []


def test_the_notebook_runs_and_shows_rich_output(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbformat.read(ROOT / "docs/example.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert any("from 3.32 to 5.12" in data.get("text/html", "") for data in shown)
    assert any("image/png" in data for data in shown)


def measures_page():
    lines = ["| Question | Name | Definition | Source |", "|---|---|---|---|"]
    for name, m in hatstand.info()["measures"].iterrows():
        definition = m.definition.replace("|", "\\|")
        lines.append(
            f"| {m.question} | {'★ ' * m.recommended}`{name}` | {definition} | {m.source} |"
        )
    before, rest = (ROOT / "docs/measures.md").read_text().split("<!-- measures -->")
    return "\n".join([before + "<!-- measures -->", *lines, rest[rest.index("<!-- end -->") :]])


def test_the_table_of_measures_is_that_of_their_declarations():
    assert (ROOT / "docs/measures.md").read_text() == measures_page()


def test_links_lead_somewhere_and_every_flag_is_documented(run):
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", re.sub(r"(?s)```.*?```", "", page.read_text())):
            assert (page.parent / target).exists(), f"{target} in {page.name}"
    manual = "".join(page.read_text() for page in PAGES)
    flags = re.findall(r"--(?:\[no-\])?([a-z-]+)", run("bin/hatstand", "--help"))
    assert [flag for flag in flags if f"--{flag}" not in manual] == []


def test_the_three_copies_of_the_example_data_agree():
    for source in ROOT.glob("conformance/data/influence?.txt"):
        text = source.read_text()
        assert (ROOT / "python-package/src/hatstand/data" / source.name).read_text() == text
        assert (ROOT / f"r-package/data/{source.stem}.tab").read_text() == re.sub(
            r"(?m)^\w+\t", "", text
        )


if __name__ == "__main__":
    (ROOT / "docs/measures.md").write_text(measures_page())
