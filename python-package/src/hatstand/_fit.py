"""What a diagnosis says of its fit as a whole, as any fitted model would."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ._bridge import Floats, Tables
from ._model import Model


class Fit:
    def __init__(self, model: Model, measures: str | Sequence[str]) -> None:
        reply = model.ask(["measures", "model", "remarks"], measure=as_list(measures))
        # An index can be a view of the user's array, and its name can be changed in place.
        self._model = replace(model, arrays=reply.sent, index=model.index.copy(deep=True))
        self._values: dict[str, Floats] = reply.tables.pop("measures", {})
        self._requested = list(self._values)
        self._tables = reply.tables

    @cached_property
    def _tables(self) -> Tables:
        """Compute what an old file could not be trusted with. Opening it needs no Java."""
        tables = self._model.ask(["measures", "model", "remarks"], measure=self._requested).tables
        self._values = tables.pop("measures", {}) | self._values
        return tables

    @property
    def coefficients(self) -> pd.DataFrame:
        """Estimates, standard errors, test statistics and p values. NaN for an aliased column."""
        return as_frame(self._tables["coefficients"], "term")

    @property
    def statistics(self) -> dict[str, float]:
        """n, rank, sigma, R², PRESS, the condition number and the like."""
        return {name: float(values[0]) for name, values in self._tables["statistics"].items()}

    @property
    def anova(self) -> pd.DataFrame:
        """The analysis of variance."""
        if "anova" not in self._tables:
            instrumented = "endogenous" in self._model.settings
            kind = "a model with instruments" if instrumented else "a generalized linear model"
            raise ValueError(f"anova has no meaning for {kind}.")
        return as_frame(self._tables["anova"], "source")

    @property
    def notices(self) -> list[str]:
        """What was left out, and what is undefined."""
        return list(self._tables["notices"]["text"])

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust the result."""
        return list(self._tables["warnings"]["text"])

    def cov_params(self) -> pd.DataFrame:
        """Return the coefficients' covariances, under the errors that were chosen.

        A coefficient without a standard error has NaN in its row and its column.
        """
        terms = self._terms()
        values = self._model.ask("covariances").tables["covariances"]["covariance"]
        return pd.DataFrame(np.reshape(values, (len(terms), -1)), terms, terms, copy=True)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return each coefficient's interval at the level 1 - ``alpha``, in the columns 0 and 1."""
        if not 0 < alpha < 1:
            raise ValueError(f"alpha is {alpha}: it must lie between 0 and 1.")
        ends = self._model.ask("intervals", level=1 - alpha).tables["intervals"]
        return pd.DataFrame({0: ends["low"], 1: ends["high"]}, self._terms())

    def _terms(self) -> list[str]:
        return list(self._tables["coefficients"]["term"])


def as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def as_frame(table: dict[str, Any], key: str) -> pd.DataFrame:
    index = table[key] if isinstance(table[key], pd.Index) else pd.Index(table[key], name=key)
    return pd.DataFrame({name: values for name, values in table.items() if name != key}, index)
