"""The manual's pages, as prose and examples. CONTRIBUTING.md describes the conventions."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "python-package/README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
]

_CODE = r"^```(r|python|sh|java)\n((?:(?!```).*\n)*)```\n"
# The README sets two languages side by side in the cells of an HTML table.
_GAP = r"(?:\n|</?t.*>\n)*"
_EXAMPLE = re.compile(
    rf"(?P<source>{_CODE}(?:{_GAP}(?!```\2\n){_CODE})?(?:\n</td></tr>\n</table>\n)?)"
    r"(?:\n```text\n(?P<output>(?:(?!```).*\n)*)```\n)?"
    r"(?:\n(?P<image>!\[.*\]\((?P<picture>.*)\))\n)?",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Example:
    """Code in one language or two, with all that each of them prints, and perhaps a picture."""

    source: str
    output: str = ""
    image: str = ""
    picture: str = ""

    @property
    def code(self) -> dict[str, str]:
        return dict(re.findall(_CODE, self.source, re.MULTILINE))

    @property
    def shown(self) -> str:
        output = f"\n```text\n{self.output}```\n" if self.output else ""
        return output + (f"\n{self.image}\n" if self.image else "")

    def __str__(self) -> str:
        return self.source + self.shown


Part = str | Example


def parse(markdown: str) -> list[Part]:
    """Return prose and examples in turn, which joined give the page again."""
    parts: list[Part] = []
    end = 0
    for match in _EXAMPLE.finditer(markdown):
        parts += [markdown[end : match.start()], Example(**match.groupdict(""))]
        end = match.end()
    return [*parts, markdown[end:]]


def examples(markdown: str) -> list[Example]:
    return [part for part in parse(markdown) if isinstance(part, Example)]
