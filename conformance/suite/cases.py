"""Cases, and the figures that others printed for them."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "conformance"
LANGUAGES = ("java", "rjava", "py4j", "cli", "r", "python", "spark")

_R_NAMES = {"hatvalues": "hat", "cooks.distance": "cooks_distance"}


@dataclass(frozen=True)
class Figure:
    """One printed number, and how far from it a right answer may lie."""

    row: str
    column: str
    value: float
    allowed: float


@dataclass(frozen=True)
class Case:
    name: str
    spec: dict[str, Any]
    folder: Path = FOLDER
    topic: Path = Path()

    @property
    def expect(self) -> str:
        return str(self.spec["expect"])

    @property
    def tolerance(self) -> float:
        return float(self.spec.get("tolerance", 1e-10))

    @property
    def expected_file(self) -> Path:
        return self.folder / "expected" / self.topic / f"{self.name}.csv"

    @property
    def needs_reference_data(self) -> bool:
        return str(self.spec["data"]).startswith("reference:")

    @property
    def stores_expected(self) -> bool:
        """Not if there is nothing or too much to store, or it would reproduce another's file."""
        return not (self.expect == "error" or self.spec.get("large") or self.needs_reference_data)

    @property
    def measures(self) -> str:
        return "default" if self.spec.get("large") else "all"

    def settings(self, *keys: str) -> dict[str, Any]:
        """Return the model's settings that every front end names alike, and any of these."""
        wanted = ("vcov", "family", "link", "definition", *keys)
        return {key: self.spec[key] for key in wanted if key in self.spec}

    @property
    def is_available(self) -> bool:
        return bool(os.environ.get("HATSTAND_REFERENCE_DATA")) or not self.needs_reference_data

    def skipped_in(self, language: str) -> str:
        """Return why the case does not run in a language, or nothing if it does."""
        if not self.is_available:
            return "need HATSTAND_REFERENCE_DATA"
        if language not in self.spec.get("languages", LANGUAGES):
            return "test another front end's own function"
        # A bar brings effects or instruments.
        lacks_model = "|" in self.spec["formula"] or "cluster" in self.spec
        lacks_query = self.expect in ("groups", "masked", "fragility")
        if language == "spark" and (lacks_model or lacks_query):
            return "ask what Spark does not offer"
        return ""

    def figures(self) -> list[Figure]:
        found = [
            _printed(row, column, text)
            for row, cells in self.spec.get("figures", {}).items()
            for column, text in cells.items()
        ]
        source = self.spec.get("published")
        if source is None:
            return found
        table = self._published(source)
        allowed = source.get("tolerance")
        for row, cells in table.iterrows():
            found += [
                _printed(
                    str(row), str(column).replace("[Intercept]", "[(Intercept)]"), text, allowed
                )
                for column, text in cells.items()
                if isinstance(text, str) and text
            ]
        if not found:
            raise ValueError(f"{source['file']} holds no figure for {self.name}.")
        return found

    def _published(self, source: dict[str, Any]) -> pd.DataFrame:
        """Return the printed texts, with a line per row and a column per measure."""
        path = self.folder / source["file"]
        if source["file"].startswith("reference:"):
            path = Path(os.environ["HATSTAND_REFERENCE_DATA"], source["file"].partition(":")[2])
        if source.get("layout") == "gretl":
            lines = re.findall(r"(?m)^ +\d{4}:\d +(\S+) +([\d.]+)\*? +\S+ +(\S+)", path.read_text())
            rows = range(1, len(lines) + 1)
            return pd.DataFrame(lines, rows, ["residual", "hat", "dffits"])
        table: pd.DataFrame = pd.read_csv(path, dtype=str)
        if "function" in table:
            table = table.loc[table["data"] == source["data"]].replace({"function": _R_NAMES})
            return pd.DataFrame(table.pivot(index="row", columns="function", values="value"))
        table.index = pd.Index(table.pop("row") if "row" in table else range(1, len(table) + 1))
        return table.drop(columns=source.get("ignore", [])).rename(columns=source.get("rename", {}))


def _printed(row: str, column: str, text: str, allowed: float | None = None) -> Figure:
    digits, _, power = text.lower().partition("e")
    half_a_digit = 0.5 * 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
    return Figure(row, column, float(text), half_a_digit if allowed is None else allowed)


def files(folder: Path) -> dict[str, Path]:
    """Return each case's file by name. A name is enough to find a case, whatever its topic."""
    found: dict[str, Path] = {}
    for path in sorted((folder / "cases").rglob("*.json"), key=lambda path: path.name):
        if found.setdefault(path.stem, path) != path:
            raise SystemExit(f"{found[path.stem]} and {path} have the same name. Rename one.")
    return found


def load(names: list[str], folder: Path = FOLDER) -> list[Case]:
    """Return the named cases, or all of them."""
    top, known = folder / "cases", files(folder)
    for name in names:
        if name not in known:
            raise SystemExit(f"There is no case {name!r} in {top}.")
    return [
        Case(name, json.loads(known[name].read_text()), folder, known[name].parent.relative_to(top))
        for name in names or known
    ]
