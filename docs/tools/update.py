"""Rewrites the manual's outputs, pictures, table of measures, vignettes and notebooks."""

import re
import sys
from pathlib import Path

import hatstand
import running
import tutorials
from pages import PAGES


def with_measures(markdown: str) -> str:
    """Return the page with any table of measures as they are declared."""
    if "<!-- measures -->" not in markdown:
        return markdown
    lines = ["| Question | Name | Definition | Source |", "|---|---|---|---|"]
    for name, m in hatstand.info()["measures"].iterrows():
        definition = m.definition.replace("|", "\\|")
        star = "★ " * m.recommended
        lines.append(f"| {m.question} | {star}`{name}` | {definition} | {m.source} |")
    table = "\n".join(["<!-- measures -->", "", *lines, "", "<!-- end -->"])
    return re.sub(r"(?s)<!-- measures -->.*<!-- end -->", lambda _: table, markdown)


def update(page: Path) -> None:
    markdown, pictures = running.rerun(with_measures(page.read_text()))
    page.write_text(markdown)
    for name, drawn in pictures.items():
        if not running.same_picture(page.parent / name, drawn):
            (page.parent / name).write_bytes(drawn)
    if page in tutorials.VIGNETTES:
        tutorials.VIGNETTES[page].write_text(tutorials.vignette(page))
        page.with_suffix(".ipynb").write_text(tutorials.notebook(page))


if __name__ == "__main__":
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        print(page, flush=True)
        update(page)
