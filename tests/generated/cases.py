"""Draws a model from a seed, and offers simpler ones when it fails."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from panels import PANELS, Panel, load, with_derived_columns, with_instruments
from terms import Term, Variable

FAMILIES = [
    *(("binomial", link) for link in ("logit", "logit", "probit", "cloglog")),
    *(("poisson", link) for link in ("log", "log", "sqrt")),
    *(("gamma", link) for link in ("log", "inverse")),
    *(("gaussian", link) for link in ("identity", "log")),
    ("quasibinomial", "logit"),
    ("quasipoisson", "log"),
    ("inverse_gaussian", "log"),
    ("negative_binomial", "log"),
]
COVARIANCES = ["classical"] * 3 + ["HC0", "HC1", "HC2", "HC3", "CR0", "CR1", "CR1", "CR1", "CR3"]
LIBRARIES = ["statsmodels", "pyfixest", "pyfixest", "linearmodels", "sklearn"]
FRAMES = ["plain", "shuffled", "labelled", "indexed", "polars"]
THETA = 2.5


@dataclass(frozen=True)
class Case:
    """A model, its data, and the ways in which it is put to Hatstand."""

    seed: int
    name: str
    units: tuple[Any, ...]
    years: tuple[int, ...]
    response: Variable
    terms: tuple[Term, ...]
    intercept: bool = True
    effects: tuple[str, ...] = ()
    family: str | None = None
    link: str | None = None
    weights: str | None = None
    zero_weights: bool = False
    offset: bool = False
    vcov: str = "classical"
    clusters: tuple[str, ...] = ()
    unbalanced: bool = False
    gaps: tuple[str, ...] = ()
    rescaled: tuple[tuple[str, float], ...] = ()
    long_ids: bool = False
    frame: str = "plain"
    library: str | None = None
    command_line: bool = False
    single_rows: bool = False
    # Every term that holds one of these columns is endogenous.
    endogenous: tuple[str, ...] = ()
    extra_instruments: tuple[Term, ...] = ()

    @property
    def panel(self) -> Panel:
        return PANELS[self.name]

    def random(self, purpose: int) -> np.random.Generator:
        """Each purpose has its own stream, so that simplifying one part leaves the others."""
        return np.random.default_rng([self.seed, purpose])

    @cached_property
    def data(self) -> pd.DataFrame:
        panel, data = self.panel, load(self.name)
        data = data[data[panel.unit].isin(self.units) & data["year"].isin(self.years)]
        data = with_derived_columns(data.reset_index(drop=True), panel)
        if self.unbalanced:  # The first unit becomes a singleton.
            rest = (data[panel.unit] != data[panel.unit][0]) | (data.index == 0)
            data = data[rest & (self.random(1).random(len(data)) > 0.15)].reset_index(drop=True)
        weights = data[self.weights or panel.size].astype(float)
        data["w"] = weights.mask(self.zero_weights & (self.random(2).random(len(data)) < 0.1), 0)
        data["exposure"] = np.log(data[panel.size] / data[panel.size].median()) / 2
        if self.long_ids:
            data[panel.unit] = 2e15 + pd.factorize(data[panel.unit])[0]
        data = with_instruments(data, panel, self.endogenous, self.random(8))
        data["group"] = data[self.grouped_by]  # A group may have no gaps.
        for name, factor in self.rescaled:
            data[name] = data[name] * factor
        for k, name in enumerate(self.gaps):
            data[name] = data[name].mask(self.random(10 + k).random(len(data)) < 0.06)
        return data

    @cached_property
    def grouped_by(self) -> str:
        return str(self.random(3).choice([self.panel.unit, self.panel.unit, "year", "region"]))

    def is_endogenous(self, term: Term) -> bool:
        return any(x.column in self.endogenous for x in term.variables)

    @property
    def instruments(self) -> tuple[Term, ...]:
        """Each endogenous term has its like, with the column's instrument in its place."""

        def instrument(x: Variable) -> Variable:
            return Variable(f"z_{x.column}", "", x.squared) if x.column in self.endogenous else x

        own = filter(self.is_endogenous, self.terms)
        return (*(Term(tuple(map(instrument, t.variables))) for t in own), *self.extra_instruments)

    def formula(self, language: str = "python", effects: Iterable[str] | None = None) -> str:
        def texts(terms: Iterable[Term]) -> list[str]:
            return [term.text(language) for term in terms]

        right = texts(term for term in self.terms if not self.is_endogenous(term)) or ["1"]
        right += ["offset(exposure)"] if self.offset and language == "r" else []
        text = f"{self.response.text(language)} ~ {' + '.join(right)}"
        text += "" if self.intercept else " - 1"
        effects = self.effects if effects is None else effects
        text += f" | {' + '.join(effects)}" if self.effects else ""
        if self.endogenous:
            sides = (filter(self.is_endogenous, self.terms), self.instruments)
            text += f" | {' ~ '.join(' + '.join(texts(side)) for side in sides)}"
        return text

    def options(self) -> dict[str, Any]:
        """Return the arguments of diagnose() after the formula and the data."""
        given = {
            "weights": "w" if self.weights else None,
            "offset": "exposure" if self.offset else None,
            "family": self.family,
            "link": self.link,
            "theta": THETA if self.family == "negative_binomial" else None,
            "vcov": self.vcov,
            "cluster": list(self.clusters) or None,
        }
        return {key: value for key, value in given.items() if value is not None}

    def simpler(self) -> Iterator["Case"]:
        plain: list[dict[str, Any]] = [
            {"library": None}, {"command_line": False}, {"frame": "plain"}, {"gaps": ()},
            {"rescaled": ()}, {"long_ids": False}, {"unbalanced": False}, {"offset": False},
            {"zero_weights": False}, {"intercept": True}, {"vcov": "classical", "clusters": ()},
            {"clusters": self.clusters[:1]}, {"endogenous": (), "extra_instruments": ()},
            {} if self.weights == "trials" else {"weights": None, "zero_weights": False},
        ]  # fmt: skip
        for key, least in {"terms": 1, "effects": 0, "extra_instruments": 0}.items():
            parts = getattr(self, key)
            if len(parts) > least:
                plain += [{key: parts[:k] + parts[k + 1 :]} for k in range(len(parts))]
        for key in ("units", "years"):
            parts = getattr(self, key)
            plain += [{key: parts[:-2]}, {key: parts[2:]}] if len(parts) > 5 else []
        changed = (replace(self, **change) for change in plain)
        return (
            case
            for case in changed
            if case != self
            and _keeps_margins(case.terms)
            and (not case.endogenous or any(map(case.is_endogenous, case.terms)))
        )


def _keeps_margins(terms: tuple[Term, ...]) -> bool:
    """Without its main effects, each language codes an interaction in its own way."""
    return all(Term((part,)) in terms for term in terms for part in term.variables)


def draw(seed: int) -> Case:
    random = np.random.default_rng(seed)

    def chance(p: float) -> bool:
        return bool(random.random() < p)

    def one(choices: Any) -> Any:
        return choices[random.integers(len(choices))]

    def some(choices: Any, count: int) -> tuple[Any, ...]:
        return tuple(choices[k] for k in random.permutation(len(choices))[:count])

    name = one(list(PANELS))
    panel, data = PANELS[name], load(name)
    family, link = one(FAMILIES) if chance(0.3) else (None, None)
    years = sorted(set(data["year"].tolist()))
    span = min(len(years), int(random.integers(4, 9)))
    start = random.integers(len(years) - span + 1)
    count = max(6, int(random.integers(40, 60 if family else 80)) // span)
    units = some(sorted(set(data[panel.unit].tolist())), count)

    response, weights = Variable(panel.response, one(["log", "log", ""])), None
    if family in ("binomial", "quasibinomial"):
        response, weights = (
            (Variable("share"), "trials") if chance(0.6) else (Variable("high"), None)
        )
    elif family:
        counts = family in ("poisson", "quasipoisson", "negative_binomial")
        response = Variable("events" if counts else panel.response)
    if chance(0.3) and "binomial" not in str(family).replace("negative_binomial", ""):
        weights = panel.size

    pool: list[list[tuple[Variable, ...]]] = []
    for column in panel.positive:
        x = Variable(column, one(["", "", "log", "log", "sqrt"]))
        pool.append([(x,), (replace(x, squared=True),)] if chance(0.2) else [(x,)])
    pool += [[(Variable(column),)] for column in panel.others]
    leading = one(pool)
    levels = [Variable(column, "levels") for column in (*panel.text, "region", "shift", "band")]
    flags = [Variable("post", "flag"), Variable("policy", "flag"), Variable("pilot")]
    pool += [[(x,)] for x in (*levels, *flags, *map(Variable, (*panel.fixed, "usual")))]
    pool += [[(Variable("year", "factor"),)], [(Variable("year"),)]]
    # Of three years' squares just about `tol` is left, so that rounding would decide the rank.
    pool += [[(Variable("year"),), (Variable("year", squared=True),)]] * (2 if span > 3 else 0)
    pool += [] if family else [[(Variable(panel.unit, "factor"),)]]
    chosen = [*leading, *(t for part in some(pool, one([0, 1, 2, 2, 3, 4])) for t in part)]
    if chance(0.3):
        other = one([*levels, *flags, Variable(one(panel.positive))])
        if other.column != leading[0][0].column:
            chosen += [(other,), (*leading[0], other)]
    terms = tuple(map(Term, dict.fromkeys(chosen)))

    factors = [panel.unit, "year", one(["shift", "region", "region:year"])]
    absorbed = [(), (), factors[:1], factors[:2], factors[:2], some(factors, 2), factors]
    effects = () if family else one(absorbed)
    vcov = one(COVARIANCES)
    ways = (panel.unit,) if chance(0.75) else (one(["year", "region"]),)
    ways = (panel.unit, "year") if vcov != "CR3" and chance(0.25) else ways
    coded = any(x.kind in ("levels", "factor", "flag") for t in terms for x in t.variables)
    scaled = [leading[0][0].column] + ([] if family else [panel.response])
    holed = [response.column, leading[0][0].column, "w", "region", "shift", "band", panel.unit]
    case = Case(
        seed=seed,
        name=name,
        units=units,
        years=tuple(years[start : start + span]),
        response=response,
        terms=terms,
        intercept=bool(coded or effects) or chance(0.85),
        effects=tuple(effects),
        family=family,
        link=link,
        weights=weights,
        zero_weights=bool(weights) and chance(0.4),
        offset=link in (None, "log", "logit") and chance(0.2),
        vcov=vcov,
        clusters=ways if vcov.startswith("CR") else (),
        unbalanced=chance(0.4),
        gaps=some(holed, one([0, 0, 1, 2])),
        rescaled=tuple((c, 10.0 ** one([-6, -3, 3, 6])) for c in scaled if chance(0.15)),
        long_ids=chance(0.1),
        frame=one(FRAMES),
        library=one(LIBRARIES) if chance(0.7) else None,
        command_line=chance(0.1),
        single_rows=chance(0.2 if family or vcov == "CR3" else 0.6)
        and not (family and vcov == "CR3"),
    )
    if family or not chance(0.4):
        return case
    present = {x.column for term in terms for x in term.variables}
    first = leading[0][0].column
    second = [column for column in panel.positive if column in present and column != first]
    extra = [Variable("z_noisy"), Variable("lottery", "levels"), Variable("z_rare")]
    # Without an intercept each language codes a factor in its own way.
    extra = [x for x in extra if case.intercept or not x.kind]
    return replace(
        case,
        endogenous=(first, *second[: one([0, 1])]),
        extra_instruments=tuple(Term((x,)) for x in some(extra, one([0, 0, 1, 1, 2]))),
        gaps=case.gaps + ((f"z_{first}",) if chance(0.2) else ()),
        library=case.library and one(["pyfixest", "linearmodels"]),
    )
