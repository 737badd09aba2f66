"""Makes each tutorial's vignette and notebook from its page, so that its words stand once."""

import base64
import json
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any

from nbclient import NotebookClient
from nbformat import NotebookNode, from_dict
from pages import ROOT, Example, Part, parse

VIGNETTES = {
    ROOT / "docs/tutorials/panel.md": ROOT / "r-package/vignettes/panel.Rmd",
    ROOT / "docs/tutorials/first-course.md": ROOT / "r-package/vignettes/hatstand.Rmd",
}

_HEADER = """---
title: "{title}"
output:
  rmarkdown::html_vignette:
    mathjax: null
vignette: >
  %\\VignetteIndexEntry{{{title}}}
  %\\VignetteEngine{{knitr::rmarkdown}}
  %\\VignetteEncoding{{UTF-8}}
---

<!-- bin/manual writes this file from {source}. -->

```{{r include = FALSE}}
knitr::opts_chunk$set(comment = "#>", message = FALSE, fig.width = 6.5, fig.height = 4.5)
{guard}```
"""


def _in_one_language(page: Path, language: str) -> list[Part]:
    """Leave out the other language's code and paragraphs, and the notes about the page itself."""
    other = "Python" if language == "r" else "R"
    text = re.sub(rf"(?m)^(> |In {other}, ).*\n(.+\n)*\n", "", page.read_text())
    # Both files travel without the manual.
    text = re.sub(r"(?<!!)\[([^]]*)\]\([^)]*\)", r"\1", text)
    parts = [p.strip() if isinstance(p, str) else p for p in parse(text)]
    return [p for p in parts if (p if isinstance(p, str) else language in p.code)]


def vignette(page: Path) -> str:
    parts = _in_one_language(page, "r")
    body = [p if isinstance(p, str) else f"```{{r}}\n{p.code['r']}```" for p in parts]
    title, text = "\n\n".join(body).removeprefix("# ").split("\n", 1)
    # The package must build without those that it only suggests.
    guard = "".join(
        f'if (!nzchar(system.file(package = "{name}"))) knitr::opts_chunk$set(eval = FALSE)\n'
        for name in re.findall(r'package = "(\w+)"', text)
    )
    header = _HEADER.format(title=title, source=page.relative_to(ROOT), guard=guard)
    return f"{header}{text}\n"


def notebook(page: Path) -> str:
    parts = _in_one_language(page, "python")
    cells = [_cell(number, part) for number, part in enumerate(parts)]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    book = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    executed: NotebookNode = from_dict(book)  # type: ignore[no-untyped-call]
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(executed, record_timing=False, coalesce_streams=True)
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        client.execute(cwd=folder, env=os.environ | {"PATH": path})
    for part, cell, done in zip(parts, cells, executed.cells, strict=True):
        if isinstance(part, Example):
            cell["execution_count"] = done.execution_count
            cell["outputs"] = [_lasting(output, page, part) for output in done.outputs]
    return json.dumps(book, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


def _cell(number: int, part: Part) -> dict[str, Any]:
    cell: dict[str, Any] = {"id": f"cell-{number}", "metadata": {}}
    if isinstance(part, str):
        return cell | {"cell_type": "markdown", "source": part}
    code = part.code["python"].rstrip()
    return cell | {"cell_type": "code", "source": code, "execution_count": None, "outputs": []}


def _lasting(output: dict[str, Any], page: Path, example: Example) -> dict[str, Any]:
    """Take out what differs from run to run: a warning's temporary file, and a picture's pixels."""
    if "text" in output:
        return {**output, "text": re.sub(r"(?m)^\S+\.py:\d+: ", "", output["text"])}
    if "image/png" in output["data"]:
        picture = base64.b64encode((page.parent / example.picture).read_bytes()).decode()
        return {**output, "data": {"image/png": picture}, "metadata": {}}
    return output
