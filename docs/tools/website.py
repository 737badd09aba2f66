"""MkDocs' hooks. They keep out of the pages whatever would read badly in a plain file."""

import re
import subprocess
import textwrap
from pathlib import Path

import formulas
import hatstand
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from pages import ROOT, Example, Part, parse

_JAVADOC = ROOT / "java/core/target/reports/apidocs"
_NAMES = {"r": "R", "python": "Python"}
_FUNCTIONS_FIRST = sorted(hatstand.__all__, key=lambda name: (not name.islower(), name))
_PYTHON_API = f"""# Python functions

These are the texts that `help()` shows in Python.

## The package

::: hatstand
    options: {{ members: {_FUNCTIONS_FIRST}, heading_level: 3, show_root_toc_entry: false }}

## Spark

::: hatstand.spark
    options: {{ heading_level: 3, show_root_toc_entry: false }}
"""


def on_files(files: Files, config: MkDocsConfig) -> Files:
    def from_top(name: str) -> str:
        return (
            (ROOT / name).read_text().replace("](docs/", "](").replace("(NOTICE)", "(NOTICE.txt)")
        )

    usage = _printed("bin/hatstand", "--help")
    added = {
        "index.md": from_top("README.md"),
        "CONTRIBUTING.md": from_top("CONTRIBUTING.md"),
        "NOTICE.txt": (ROOT / "NOTICE").read_text(),
        "api/r.md": _printed("Rscript", "docs/tools/r_help.R"),
        "api/python.md": _PYTHON_API,
        "api/command-line.md": f"# Command-line options\n\n```text\n{usage}```\n",
    }
    for name, content in added.items():
        files.append(File.generated(config, name, content=content))
    for path in _JAVADOC.rglob("*"):
        name = f"api/java/{path.relative_to(_JAVADOC).as_posix()}"
        if path.is_file():
            # Javadoc's licences are in Markdown, and are no pages of ours.
            name += ".txt" * (path.suffix == ".md")
            files.append(File.generated(config, name, abs_src_path=str(path)))
    return files


def _printed(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def on_page_markdown(markdown: str, **_: object) -> str:
    markdown = _in_tabs(parse(markdown)).replace("../CONTRIBUTING.md", "CONTRIBUTING.md")
    markdown = re.sub(r"(?m)^\$\$ (.*) \$\$$", lambda m: formulas.display(m[1]), markdown)
    markdown = re.sub(r"(?s)<!-- measures -->.*<!-- end -->", _typeset_measures, markdown)
    # In a table's code, GitHub needs a bar to be escaped, and Python-Markdown shows the backslash.
    return re.sub(r"`[^`\n]*`", lambda code: code[0].replace("\\|", "|"), markdown)


def _typeset_measures(table: re.Match[str]) -> str:
    return re.sub(r"(?<=` \| ).*?(?= \| )", lambda cell: formulas.definition(cell[0]), table[0])


def _in_tabs(parts: list[Part]) -> str:
    """Give R and Python a tab each, which holds the output unless they share it."""
    texts = [str(part) for part in parts]
    for k, part in enumerate(parts):
        if not isinstance(part, Example):
            continue
        blocks = {name: f"```{name}\n{code}```\n" for name, code in part.code.items()}
        if "</table>" in part.source:
            texts[k - 1] = texts[k - 1].partition("<table>")[0]
            cells = (
                f"<div>\n<p><strong>{_NAMES[n]}</strong></p>\n\n{b}\n</div>"
                for n, b in blocks.items()
            )
            texts[k] = f'<div class="side-by-side">{"".join(cells)}</div>\n{part.shown}'
        elif len(blocks) == 2:
            texts[k] = "".join(_tab(name, block) for name, block in blocks.items()) + part.shown
        elif "python" in blocks and k > 2 and not texts[k - 1].strip():
            texts[k - 2], texts[k] = _tab("r", texts[k - 2]), _tab("python", texts[k])
    return "".join(texts)


def _tab(language: str, body: str) -> str:
    return f'=== "{_NAMES[language]}"\n\n{textwrap.indent(body, "    ")}\n'
