"""Lists what users can rely on: each line is a name, then its arguments, columns or keys.

A part that ends in "=" goes by its name alone, and the others by their order too. To list a
release, run this file in a built copy of that commit, and name the folder to write to.
"""

import csv
import inspect
import io
import json
import re
import subprocess
import sys
import tempfile
import warnings
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import hatstand
import hatstand.spark
import pandas as pd
from py4j.java_gateway import JavaGateway
from py4j.protocol import Py4JJavaError

Run = Callable[..., str]
Lines = Iterator[str]

LINE = ("conformance/data/influence4.txt", "y ~ x")
PANEL = "conformance/data/faults/panel.csv"
TABLES = {
    "measures": ["--measures", "all"],
    **{name: [] for name in ("verdict", "flags", "statistics", "coefficients", "anova", "masked")},
    **{name: [] for name in ("stability", "checks")},
    **{
        name: ["--without", "21"]
        for name in ("without", "without_fits", "without_rows", "without_test")
    },
    **{name: ["--group", "Row"] for name in ("groups", "jackknife")},
    **{name: ["--fragility", "x"] for name in ("fragility", "fragility_rows")},
}
MODELS = {
    "linear": ["y ~ x", "--masked", "--prove"],
    "absorbed": ["y ~ x | firm", "--cluster", "firm"],
    "poisson": ["cnt ~ x", "--family", "poisson"],
}


def named(name: str, parts: Iterable[str]) -> str:
    return " ".join([name, *(f"{part}=" for part in parts)])


def r(run: Run) -> Lines:
    yield from run("Rscript", Path(__file__).with_name("surface.R"), "functions").splitlines()


def r_results(run: Run) -> Lines:
    yield from run("Rscript", Path(__file__).with_name("surface.R"), "results").splitlines()


def python(run: Run) -> Lines:
    def line(name: str, value: Any) -> str:
        if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
            return name
        parameters = inspect.signature(value).parameters.values()
        return " ".join([name, *(p.name + "=" * (p.kind == p.KEYWORD_ONLY) for p in parameters)])

    for module in (hatstand, hatstand.spark):
        for name in module.__all__:
            value = getattr(module, name)
            yield line(f"{module.__name__}.{name}", value)
            ours = [c for c in getattr(value, "__mro__", []) if c.__module__.startswith("hatstand")]
            for member, part in ChainMap(*map(vars, ours)).items():
                if not member.startswith("_"):
                    yield line(f"{module.__name__}.{name}.{member}", part)


def python_results(run: Run) -> Lines:
    def parts(name: str, value: Any) -> Lines:
        if isinstance(value, pd.DataFrame):
            yield " ".join([name, *value.columns])
            yield from (f"{name}.attrs.{key}" for key in value.attrs)
        elif isinstance(value, dict):
            yield named(name, value)
        elif isinstance(value, hatstand.Summary | hatstand.Comparison | hatstand.Fragility):
            for key, part in vars(value).items():
                yield from () if key.startswith("_") else parts(f"{name}.{key}", part)

    panel = pd.read_csv(PANEL)
    models: dict[str, tuple[str, dict[str, Any]]] = {
        "linear": ("y ~ x", {}),
        "absorbed": ("y ~ x | firm", {"cluster": "firm"}),
        "poisson": ("cnt ~ x", {"family": "poisson"}),
    }
    for name, (formula, options) in models.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            d = hatstand.diagnose(formula, panel, **options)
            found = {
                "to_frame": d.to_frame("all"),
                **{part: getattr(d, part) for part in ("coefficients", "statistics")},
                **{q: getattr(d, q)() for q in ("verdict", "flags", "summary", "stability")},
                "checks": d.checks(),
                "stability_by": d.stability(by=panel.year),
                "without": d.without([1]),
                "by_group": d.by_group(panel.year),
                "fragility": d.fragility("x", limit=2),
            }
            if name == "linear":
                found |= {"anova": d.anova, "masked": d.masked_outliers().evidence}
        for query, value in found.items():
            yield from parts(f"{name}:{query}", value)


def cli(run: Run) -> Lines:
    usage = run("bin/hatstand", "--help")
    # Only where they are defined, since one flag's description may name another.
    for flags in re.findall(r"(?m)^  (?:    |(-\w), )(--[\[\]a-z-]+)", usage):
        yield from filter(None, flags)
    yield named("rules", usage.partition("Rule sets:")[2].replace(",", " ").split())
    for table, options in TABLES.items():
        said = run("bin/hatstand", *LINE, "--table", table, *options)
        yield " ".join([table, *next(csv.reader(io.StringIO(said)))])


def cli_json(run: Run) -> Lines:
    asked = "--format json --measures all --rules stat501 --without 1 --group year --fragility x"
    for name, model in MODELS.items():
        said = run("bin/hatstand", PANEL, *model, *asked.split())
        document = json.JSONDecoder().raw_decode(said)[0]
        yield named(name, document)
        for key, value in document.items():
            first = value[0] if isinstance(value, list) and value else value
            if isinstance(first, dict):
                yield named(f"{name}:{key}", first)


def flat_requests(folder: str) -> dict[str, tuple[str, dict[str, Any]]]:
    """Between them, these use every key in the manual. Java refuses a key that it does not read."""
    p = pd.read_csv(PANEL)
    firm = pd.factorize(p.firm)[0]
    line = {"x": p.x, "y": p.y}
    fit = "name x add_intercept one"
    rules = "rules belsley threshold_measure hat threshold 0.2"
    brief = f"{rules} focus term term x masked false"
    sized = "fragility x limit 2 prove true"
    years = " ".join(f"group_label {year}" for year in sorted(set(p.year)))
    return {
        "measures": (f"{fit} query measures measure all tol 1e-8 threads 1 alpha 0.1", line),
        "model": (
            f"{fit} query model query remarks query likelihood query intervals level 0.9",
            line | {"weights": p.w, "offset": p.d},
        ),
        "rules": (f"{fit} query verdict query flags {rules}", line),
        "summary": (
            f"{fit} query summary {brief} title t response y term_of x levels 0 "
            + " ".join(f"row_label r{row}" for row in p.index),
            line,
        ),
        "report": (f"{fit} query report {brief} file {folder}/r.html section checks", line),
        "plot": (f"{fit} query plot which influence {brief}", line),
        "fragility_plot": (f"{fit} query plot which fragility term x limit 2 prove true", line),
        "rows": (f"{fit} query stability term x query checks query masked_outliers", line),
        "without": (f"{fit} query without", line | {"without": [0]}),
        "groups": (
            f"{fit} query by_group query stability {years}",
            line | {"groups": p.year - p.year.min()},
        ),
        "fragility": (f"{fit} query fragility {sized}", line),
        "outlier_test": (f"{fit} query outlier_test cutoff 0.5 limit 2", line),
        "factor": (
            f"{fit} name d query model factor_at 1 factor_width 1 contrasts_1 -1 contrasts_1 1",
            line | {"factor_1": p.d},
        ),
        "absorbed": (
            "query model query measures measure all absorb firm absorb year vcov CR1"
            " cluster firm cluster year",
            line | {"absorb_1": firm, "absorb_2": p.year, "cluster_1": firm, "cluster_2": p.year},
        ),
        "binomial": (
            f"{fit} query model query residuals query measures measure all query stability"
            " family binomial link probit definition deviance",
            {"x": p.x, "y": p.cnt, "failures": p.w},
        ),
        "theta": (f"{fit} query model family negative_binomial theta 2", {"x": p.x, "y": p.cnt}),
        "about": ("query about", {}),
    }


def flat(run: Run) -> Lines:
    gateway = JavaGateway.launch_gateway(
        classpath="java/core/target/hatstand.jar", die_on_exit=True, enable_auth=True
    )
    jvm = gateway.jvm

    def array(kind: Any, values: list[Any], *inner: int) -> Any:
        result = gateway.new_array(kind, len(values), *inner)
        for k, value in enumerate(values):
            result[k] = value
        return result

    try:
        with tempfile.TemporaryDirectory() as folder:
            for name, (settings, arrays) in flat_requests(folder).items():
                words = settings.split()
                numbers = [array(jvm.double, list(map(float, v))) for v in arrays.values()]
                answer = jvm.org.hatstand.Flat.ask(
                    array(jvm.String, words),
                    array(jvm.String, list(arrays)),
                    array(jvm.double, numbers, 0),
                )
                yield named(name, dict.fromkeys([*words[::2], *arrays]))
                for table in answer.tables():
                    yield named(f"{name}:{table}", answer.columns(table))
    except Py4JJavaError as refusal:
        # The message is Java's, so it has to be read before the gateway closes.
        raise ValueError(f"{name}: {refusal.java_exception.getMessage()}") from None
    finally:
        gateway.shutdown()


SURFACES: list[Callable[[Run], Lines]] = [r, r_results, python, python_results, cli, cli_json, flat]

if __name__ == "__main__":
    for surface in SURFACES:
        lines = surface(lambda *words: subprocess.check_output(words, text=True))
        text = "".join(line.rstrip() + "\n" for line in lines)
        Path(sys.argv[1], f"{surface.__name__}.txt").write_text(text)
