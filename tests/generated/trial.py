"""Tries the models of some seeds by every route, and shrinks and describes those that fail."""

import os
import shlex
import warnings
from collections import Counter
from dataclasses import fields

import hatstand
from cases import Case, draw
from fitted import by_library
from formulas import command, in_python, on_the_command_line
from judging import WrongError
from reference import NoAnswerError, Reference


def failure(reference: Reference, reached: Counter[str]) -> tuple[str, str] | None:
    """Return which answer is wrong and how, or nothing if all are right."""
    case, routes = reference.case, {"diagnose": in_python}
    routes |= {"command line": on_the_command_line} if case.command_line else {}
    routes |= {"fitted": by_library} if case.library else {}
    for name, route in routes.items():
        try:
            reference.full.require_errors()
            route(reference, reached)
            reached[name] += 1
        except NoAnswerError as reason:
            reached[f"no reference ({reason})"] += 1
            if name == "diagnose":
                return _unjudged(case)
        except WrongError as wrong:
            return f"{name}: {wrong.args[0]}", wrong.args[1]
        except Exception as error:  # noqa: BLE001 - a refusal or a crash is a failure too
            return f"{name}: {type(error).__name__}", str(error)
    return None


def _unjudged(case: Case) -> tuple[str, str] | None:
    """A model that has no right answer may be refused, but nothing may crash."""
    try:
        hatstand.diagnose(case.formula(), case.data, **case.options()).summary()
    except ValueError:
        return None
    except Exception as error:  # noqa: BLE001 - reported as a failure
        return f"diagnose: {type(error).__name__}", str(error)
    return None


def shrunk(case: Case, found: tuple[str, str]) -> tuple[Case, tuple[str, str]]:
    for simpler in case.simpler():
        if (again := failure(Reference(simpler), Counter())) and again[0] == found[0]:
            return shrunk(simpler, again)
    return case, found


def described(case: Case, found: tuple[str, str]) -> str:
    options = "".join(f", {key}={value!r}" for key, value in case.options().items())
    told = ("response", "terms", "effects", "family", "link", "vcov", "clusters", "seed")
    told += ("endogenous", "extra_instruments")
    data = [
        f"{field.name}={getattr(case, field.name)!r}"
        for field in fields(case)
        if field.name not in told and getattr(case, field.name) != field.default
    ]
    lines = [
        f"Seed {case.seed} fails. {' '.join(found)}",
        f"diagnose({case.formula()!r}, data{options}), by {case.grouped_by}",
        *([shlex.join(command(case, "data.csv"))] if case.command_line else []),
        ", ".join(data),
        f"PYTHONHASHSEED={os.environ['PYTHONHASHSEED']} python tests/generated/models.py "
        f"--models 1 --seed {case.seed}",
    ]
    return "\n  ".join(lines)


def run(seeds: range) -> Counter[str]:
    warnings.showwarning = lambda *_, **__: None  # The libraries put filters of their own first.
    reached: Counter[str] = Counter()
    for seed in seeds:
        reference, own = Reference(draw(seed)), Counter[str]()
        if found := failure(reference, own):
            print(described(*shrunk(reference.case, found)), flush=True)
            own["failures"] += 1
        if own["diagnose"]:
            own.update(_features(reference))
        reached += own
    return reached


def _features(reference: Reference) -> list[str]:
    case = reference.case
    optional = {
        "two-way clusters": len(case.clusters) == 2,
        "instruments": case.endogenous,
        "several endogenous columns": reference.endogenous.sum() > 1,
        "weights": case.weights,
        "zero weights": case.zero_weights,
        "offsets": case.offset,
        "missing values": case.gaps,
        "other units": case.rescaled,
        "left-out columns": reference.full.slopes < len(reference.names),
    }
    always = [case.family or "least squares", case.vcov, f"{len(case.effects)} absorbed"]
    return always + [name for name, has in optional.items() if has]
