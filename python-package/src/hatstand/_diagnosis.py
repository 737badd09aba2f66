"""The result of diagnose()."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from hatstand_launcher import runtime
from pandas.api.types import is_list_like

from . import _levels
from ._arrays import from_polars
from ._bridge import Floats, Tables
from ._fit import Fit, as_frame, as_list
from ._model import Model
from ._results import FORMAT_VERSION, Comparison, Fragility, MaskedOutliers, Summary, check_version
from ._rows import RowFinder, label_text
from ._saved import reopen_model

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Rows = Hashable | Iterable[Hashable]
Terms = str | Sequence[str] | None
Thresholds = Mapping[str, float] | None


class Diagnosis(Fit):
    """A fitted regression, and what can be asked about its rows.

    Every measure is an attribute, such as ``d.hat``, ``d.cooks_distance`` or ``d.dfbetas``, with
    the user's index and a value for each input row. What is undefined is NaN, and ``status`` says
    why. The object holds its own copy of the data and no Java object, so it can be pickled.
    """

    @property
    def status(self) -> "pd.Series[Any]":
        """For each row "ok", or why it lacks some measures, such as "missing" or "leverage_one"."""
        codes, labels = self._tables["rows"]["status"]
        values = pd.Categorical.from_codes(codes.copy(), labels)
        return pd.Series(values, self._model.index, name="status")

    def measure(self, name: str) -> Any:
        """Return a Series, or for a per-coefficient measure a DataFrame."""
        if name in ("all", "default"):
            raise ValueError("measure() takes one name. For several, use to_frame().")
        values = self._compute([name])[name]
        if self._per_term()[name]:
            return pd.DataFrame(
                self._by_term(values).T, self._model.index, self._terms(), copy=True
            )
        return pd.Series(values, self._model.index, name=name, copy=True)

    def to_frame(self, measures: str | Sequence[str] | None = None) -> pd.DataFrame:
        """Return the status and measures: by default those that ``diagnose`` was asked for."""
        columns: dict[str, Any] = {"status": self.status.array}
        wanted = self._requested if measures is None else as_list(measures)
        for name, values in self._compute(wanted).items():
            if self._per_term()[name]:
                headings = [f"{name}[{term}]" for term in self._terms()]
                columns.update(zip(headings, self._by_term(values), strict=True))
            else:
                columns[name] = values
        return pd.DataFrame(columns, self._model.index)

    def verdict(
        self, rules: str = "default", thresholds: Thresholds = None, alpha: float | None = None
    ) -> pd.DataFrame:
        """Return each row's ``outlier``, ``high_leverage`` and ``influential``."""
        return as_frame(
            self._ask("verdict", thresholds, rules=rules, alpha=alpha)["verdict"], "row"
        )

    def flags(
        self, rules: str = "default", thresholds: Thresholds = None, alpha: float | None = None
    ) -> pd.DataFrame:
        """Return a line for each rule that a row breaks, with the value, threshold and source."""
        flags = self._ask("flags", thresholds, rules=rules, alpha=alpha)["flags"]
        return pd.DataFrame(flags | {"row": flags["row"].to_flat_index()})

    def summary(
        self,
        rules: str = "default",
        thresholds: Thresholds = None,
        alpha: float | None = None,
        *,
        focus: str | None = None,
        term: Terms = None,
        masked: bool | None = None,
    ) -> Summary:
        """Say whether the conclusions hold, which rows to look at, and what ails the model.

        Args:
            rules: The rule set, such as "default", "r" or "belsley".
            thresholds: Cut-offs of your own, such as ``{"hat": 0.2}``.
            alpha: The level of the rules' tests, if not the one given to ``diagnose``.
            focus: The question to rank rows by: "outlier", "leverage", "coefficients",
                "variance", "predictions", "joint", "r_squared" or "term".
            term: The terms of interest, as in ``stability``. A single one also ranks the rows.
            masked: Whether to search for masked outliers. By default, where that is cheap.
        """
        tables = self._ask(
            "summary", thresholds, rules=rules, alpha=alpha, focus=focus, term=term, masked=masked
        )
        counts = {name: int(values[0]) for name, values in tables["counts"].items()}
        top = as_frame(tables["top"], "row")
        return Summary(list(tables["sentences"]["text"]), counts, top, **_display(tables))

    def stability(
        self, term: Terms = None, by: Any = None, alpha: float | None = None, *, joint: Terms = None
    ) -> pd.DataFrame:
        """Return each term's range over all single deletions, and the deletion that matters most.

        ``changes`` is "untested" if no deletion is known to change the term, but the fit or some
        deletion leaves it without a test.

        Args:
            term: The terms of interest: names of coefficients, or of a factor for all its levels,
                or combinations such as "a + b = 1", whose estimate is the left side less the right.
                By default they are all but the intercept and the levels of factors with over ten.
            by: Each row's group, to delete groups in place of rows.
            alpha: The level of the tests, if not the one given to ``diagnose``.
            joint: Terms of the formula, coefficients or combinations to test together, in one
                line. It has no estimate, and adds ``statistic``, ``statistic_without`` and ``df``.
        """
        if joint is not None and len(joint) == 0:
            raise ValueError('joint must name what to test together, as in joint=["a", "b"].')
        groups = None if by is None else self._groups(by)
        options = {"term": term, "joint": joint, "alpha": alpha}
        return _deletions(self._ask("stability", None, groups=groups, **options)["stability"])

    def first_stage(self, by: Any = None) -> pd.DataFrame:
        """Return each endogenous regressor's first-stage F, and its range over single deletions.

        ``f`` tests the excluded instruments under the model's standard errors, and ``row`` or
        ``group`` is the deletion that leaves ``f_min``. ``f_effective`` is Montiel Olea and
        Pflueger's, for one endogenous regressor, and ``f_conditional`` Sanderson and Windmeijer's.

        Args:
            by: Each row's group, to delete groups in place of rows.
        """
        groups = None if by is None else self._groups(by)
        return _deletions(self._ask("first_stage", groups=groups)["first_stage"])

    def checks(self) -> pd.DataFrame:
        """Check the model itself, with ``advice`` for each fault that is ``found``."""
        return as_frame(self._ask("checks")["checks"], "check")

    def without(self, rows: Rows = None, *, group: Rows = None, by: Any = None) -> Comparison:
        """Set the fit beside a refit without some rows, or some groups.

        Args:
            rows: Index labels or a boolean mask.
            group: The name of a cluster, or failing clusters of a panel's unit; or a list of names.
            by: Another grouping in which to find ``group``, given as in ``by_group``.
        """
        if group is None and by is not None:
            raise TypeError("by needs group, the name of the group to leave out.")
        names: Any = group if is_list_like(group) and not isinstance(group, tuple) else [group]
        if len(names) == 0:
            raise ValueError("group must name at least one group to leave out.")
        tables = self._ask(
            "without",
            without=self._finder().positions(rows) if group is None or rows is not None else None,
            without_group=None if group is None else [label_text(name) for name in names],
            **self._grouping(by),
        )
        return Comparison(
            list(tables["without_rows"]["row"]),
            as_frame(tables["without"], "term"),
            as_frame(tables["without_fits"], "fit"),
            {name: float(values[0]) for name, values in tables["without_test"].items()},
            **_display(tables),
        )

    def by_group(self, groups: Any) -> pd.DataFrame:
        """Delete each group in turn. ``attrs["jackknife_se"]`` has the cluster jackknife errors.

        Give each row's group, or the name of a cluster or an absorbed factor.
        """
        codes, names = self._groups(groups)
        names = names.rename(getattr(groups, "name", None) or "group")
        tables = self._ask("by_group", groups=(codes, names))
        result = as_frame(tables["groups"], "group")
        errors = tables["jackknife"]["jackknife_se"].tolist()
        result.attrs["jackknife_se"] = dict(zip(self._terms(), errors, strict=True))
        return result

    def masked_outliers(self) -> MaskedOutliers:
        """Return the outliers from a high-breakdown fit, which finds rows that hide each other."""
        return MaskedOutliers(as_frame(self._ask("masked_outliers")["masked"], "row"))

    def fragility(self, term: str, limit: int | None = None, prove: bool = False) -> Fragility:
        """Search for few rows whose removal flips a coefficient's sign or its significance.

        The term may also be a linear combination, as in ``stability``.
        At most ``limit`` rows are removed: by default a tenth, or at least 10. A set's size is an
        upper bound on the smallest, and finding no set proves nothing. For a linear model,
        ``prove`` adds ``at_least``, a proven lower bound on the rows that flip the sign.
        """
        chart = {"which": "fragility", "term": term}
        tables = self._ask(
            ["fragility", "plot"], None, fragility=term, limit=limit, prove=prove, **chart
        )
        rows, goals = tables["fragility_rows"]["row"], tables["fragility_rows"]["goal"]
        return Fragility(
            list(rows[goals == "sign"]),
            list(rows[goals == "significance"]),
            as_frame(tables["fragility"], "goal"),
            _chart={name: table for name, table in tables.items() if "/" in name},
            **_display(tables),
        )

    def plot(
        self,
        which: str | Sequence[str] = "influence",
        ax: "Axes | Sequence[Axes] | None" = None,
        *,
        term: Terms = None,
        rules: str = "default",
        thresholds: Thresholds = None,
        alpha: float | None = None,
        masked: bool | None = None,
        prove: bool = False,
        by: Any = None,
    ) -> Any:
        """Draw with matplotlib, and return the axes: a list of them if there are several plots.

        ``which`` is "influence" for hat against rstudent, "fit" for the data with both fitted
        lines or added-variable plots, "stability", "residuals", "qq", or a measure's name for its
        index plot. "fragility" draws each estimate as rows are removed, and with ``prove`` the
        proven limit. Several may be given. With ``by``, the stability plot leaves out each of these
        groups in turn.
        """
        from ._plot import draw

        options = {"rules": rules, "alpha": alpha, "term": term, "masked": masked}
        options |= self._grouping(by)
        return draw(self._ask("plot", thresholds, which=which, prove=prove, **options), ax)

    def report(
        self,
        file: str | os.PathLike[str] = "report.html",
        rules: str = "default",
        thresholds: Thresholds = None,
        alpha: float | None = None,
        *,
        focus: str | None = None,
        term: Terms = None,
        masked: bool | None = None,
        without: Rows | None = None,
        group: Any = None,
        fragility: str | None = None,
        prove: bool = False,
    ) -> None:
        """Write one self-contained HTML page. Without, group and fragility each add a section."""
        options = {"rules": rules, "alpha": alpha, "focus": focus, "term": term, "masked": masked}
        sections = {"without": without, "by_group": group, "fragility": fragility}
        self._ask(
            "report",
            thresholds,
            file=runtime.file_name(os.path.expanduser(file)),
            section=[name for name, given in sections.items() if given is not None],
            without=None if without is None else self._finder().positions(without),
            groups=None if group is None else self._groups(group),
            fragility=fragility,
            prove=bool(prove),
            **options,
        )

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self.measure(name)
        except ValueError as error:
            raise _NoSuchMeasureError(str(error)) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._per_term()]

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def __getstate__(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "tables": self._tables,
            "model": vars(self._model),
            "values": self._values,
            "requested": self._requested,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._model = Model(**check_version(state)["model"])
        self._requested = state["requested"]
        if state["format_version"] < 3 and reopen_model(self._model):
            self._values = {}
        else:
            self._values, self._tables = state["values"], state["tables"]

    def _compute(self, names: list[str]) -> dict[str, Floats]:
        if all(name in self._values for name in names):
            return {name: self._values[name] for name in names}
        computed = self._model.ask("measures", measure=names).tables["measures"]
        # Copies, so that the file they arrived in can be freed.
        fresh = {name: np.array(values) for name, values in computed.items()}
        self._values = fresh | self._values
        return fresh

    def _per_term(self) -> dict[str, bool]:
        available = self._tables["available"]
        return dict(zip(available["measure"], available["per_term"], strict=True))

    def _by_term(self, values: Floats) -> Floats:
        return values.reshape(-1, len(self._model.index))

    def _finder(self) -> RowFinder:
        return RowFinder(self.status, self._model.by_position)

    def _grouping(self, by: Any) -> dict[str, Any]:
        name = by if isinstance(by, str) else getattr(by, "name", None)
        return {} if by is None else {"groups": self._groups(by), "by": name}

    def _groups(self, groups: Any) -> "tuple[Any, pd.Index[Any]]":
        if isinstance(groups, str):
            if found := _levels.named(self._model, groups):
                return found
            if groups in self._model.variables:
                return self._groups(self._model.variables[groups].to_numpy())
            raise TypeError(
                f"The fit has kept no variable {groups!r}. Give each row's group, as in "
                f"df[{groups!r}], not a column's name."
            )
        values = self._finder().spread(from_polars(groups), "The group")
        codes, names = pd.factorize(values, sort=True)
        return codes, pd.Index(names)

    def _ask(self, query: str | list[str], thresholds: Thresholds = None, **options: Any) -> Tables:
        return self._model.ask(query, **options, **cut_offs(thresholds)).tables


def cut_offs(thresholds: Thresholds) -> dict[str, Any]:
    given = dict(thresholds or {})
    return {"threshold_measure": list(given), "threshold": list(given.values())}


class _NoSuchMeasureError(AttributeError, ValueError):
    """Both: hasattr needs the first, and a refused measure is the second everywhere else."""


def _deletions(table: dict[str, Any]) -> pd.DataFrame:
    """Return a line for each term, which names a row or a group."""
    unit = "row" if "row" in table else "group"
    return as_frame(table | {unit: table[unit].to_flat_index().array}, "term")


def _display(tables: Tables) -> dict[str, Any]:
    return {name: values[0] for name, values in tables["display"].items()}
