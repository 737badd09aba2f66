"""What was released keeps its names and its order of arguments.

Each line of released/*.txt is a name, then its arguments or columns. New ones may follow them.
"""

import csv
import inspect
import io
import re
from pathlib import Path

import hatstand
import hatstand.spark
import pytest

R_SURFACE = """
space <- asNamespace("hatstand")
methods <- getNamespaceInfo(space, "S3methods")[, 3]
for (name in sort(c(getNamespaceExports(space), unlist(methods)))) {
  cat(name, setdiff(names(formals(get(name, space))), "..."), "\\n")
}
"""
TABLES = {
    "measures": ["--measures", "all"],
    **{name: [] for name in ("verdict", "flags", "statistics", "coefficients", "anova", "masked")},
    **{name: ["--without", "21"] for name in ("without", "without_fits", "without_rows")},
    **{name: ["--group", "Row"] for name in ("groups", "jackknife")},
    **{name: ["--fragility", "x"] for name in ("fragility", "fragility_rows")},
}


def r_surface(run):
    return run(
        "Rscript", "-e", R_SURFACE.strip().replace("\n", "; ").replace("{;", "{")
    ).splitlines()


def python_surface(run):
    def line(name, value):
        if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
            return name
        parameters = inspect.signature(value).parameters.values()
        return " ".join([name, *(p.name + "=" * (p.kind == p.KEYWORD_ONLY) for p in parameters)])

    for module in (hatstand, hatstand.spark):
        for name in module.__all__:
            value = getattr(module, name)
            yield line(f"{module.__name__}.{name}", value)
            for member, part in vars(value).items() if inspect.isclass(value) else []:
                if not member.startswith("_"):
                    yield line(f"{module.__name__}.{name}.{member}", part)


def cli_surface(run):
    yield from sorted(set(re.findall(r"--(?:\[no-\])?[a-z-]+", run("bin/hatstand", "--help"))))
    for table, options in TABLES.items():
        data = "conformance/data/influence4.txt"
        said = run("bin/hatstand", data, "y ~ x", "--table", table, *options)
        yield " ".join([table, *next(csv.reader(io.StringIO(said)))])


def by_name(lines):
    return {name: rest for name, *rest in map(str.split, lines)}


@pytest.mark.parametrize("surface", [r_surface, python_surface, cli_surface])
def test_released_names_and_orders_are_kept(run, surface):
    path = Path(__file__).with_name("released") / f"{surface.__name__.partition('_')[0]}.txt"
    now = by_name(surface(run))
    for name, parts in by_name(path.read_text().splitlines()).items():
        assert name in now
        ordered = [part for part in parts if not part.endswith("=")]
        assert now[name][: len(ordered)] == ordered, name
        assert {part.rstrip("=") for part in parts} <= {part.rstrip("=") for part in now[name]}, (
            name
        )
