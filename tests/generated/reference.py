"""The judge: statsmodels on dense dummies, refitted literally for every deletion.

It shares no code with Hatstand. The small-sample factors are those of docs/tasks/panels.md.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from cases import THETA, Case
from numpy.typing import NDArray
from scipy import linalg, stats
from terms import plain_name

Floats = NDArray[np.float64]
TOL = 1e-7
FIXED_DISPERSION = ("binomial", "poisson", "negative_binomial")


class NoAnswerError(Exception):
    """The reference itself cannot say what is right."""


def family_of(case: Case) -> Any:
    links = {"logit": "Logit", "probit": "Probit", "cloglog": "CLogLog", "log": "Log"}
    links |= {"sqrt": "Sqrt", "inverse": "InversePower", "identity": "Identity"}
    link = getattr(sm.families.links, links[str(case.link)])()
    name = str(case.family).removeprefix("quasi").title().replace("_", "")
    options = {"alpha": 1 / THETA} if name == "NegativeBinomial" else {}
    return getattr(sm.families, name)(link, **options)


class Reference:
    """A case's rows and columns. Rows go by their position in the case's data."""

    def __init__(self, case: Case, among: Any = slice(None)) -> None:
        self.case = case
        terms = (*case.terms, *case.instruments)
        variables = [case.response, *(x for term in terms for x in term.variables)]
        needed = [x.column for x in variables] + list(case.clusters)
        needed += [name for effect in case.effects for name in effect.split(":")]
        needed += ["w"] * bool(case.weights) + ["exposure"] * case.offset
        self.data = data = case.data.loc[among].dropna(subset=needed)
        columns = {"Intercept": np.ones(len(data))} if case.intercept and not case.effects else {}
        endogenous: list[str] = []
        for term in sorted(case.terms, key=lambda t: (not case.is_endogenous(t), len(t.variables))):
            columns |= term.columns(data)
            endogenous += term.columns(data) if case.is_endogenous(term) else []
        self.endogenous = np.isin(list(columns), endogenous)
        z = [column for term in case.instruments for column in term.columns(data).values()]
        self.z = np.reshape(z, (len(z), len(data))).T
        self.names = [plain_name(name) for name in columns]
        self.x = np.array(list(columns.values())).reshape(len(columns), len(data)).T
        (self.y,) = case.response.columns(data).values()
        self.w = data["w"].to_numpy() if case.weights else np.ones(len(data))
        self.offset = data["exposure"].to_numpy() if case.offset else np.zeros(len(data))
        self.effects = [self._codes(effect.split(":")) for effect in case.effects]
        self.clusters = [self._codes([name]) for name in case.clusters]
        self._fits: dict[bytes, Fit] = {}

    def _codes(self, names: list[str]) -> NDArray[np.intp]:
        return self.data.groupby(names, observed=True).ngroup().to_numpy()

    def first_stage(self, column: int) -> "Reference":
        """Return least squares of an endogenous column, whose last columns are the instruments."""
        stage = Reference(self.case, self.data.index)
        stage.case = replace(self.case, endogenous=(), extra_instruments=())
        stage.y, stage.offset = self.x[:, column], 0 * self.offset
        stage.x = np.hstack([self.x[:, ~self.endogenous], self.z])
        stage.names = [str(j) for j in range(stage.x.shape[1])]
        return stage

    @cached_property
    def full(self) -> "Fit":
        return Fit(self, self.w > 0, None)

    def without(self, rows: Any) -> "Fit":
        return self.on(self.full.rows & ~self.data.index.isin(rows))

    def on(self, rows: NDArray[np.bool_]) -> "Fit":
        if rows.tobytes() not in self._fits:
            self._fits[rows.tobytes()] = Fit(self, rows, self.full)
        return self._fits[rows.tobytes()]


@dataclass
class Basis:
    """The columns that are not aliased with earlier ones, as Q·R, and those that have a meaning."""

    kept: list[int]
    q: Floats
    r: Floats
    identified: NDArray[np.bool_]

    @classmethod
    def of(cls, x: Floats, is_refit: bool) -> "Basis":
        """A deletion that takes a column below the tolerance, but not to zero, may keep it."""
        norms = np.linalg.norm(x, axis=0)
        q = np.zeros(x.shape, order="F")
        kept: list[int] = []
        for j in np.flatnonzero(norms):
            left, done = x[:, j] / norms[j], q[:, : len(kept)]
            for _ in range(2):
                left = left - done @ (done.T @ left)
            size = np.sqrt(left @ left)
            if (1e-4 if is_refit else 0.8) < size / TOL < 1.25:
                raise NoAnswerError("a column at the tolerance for aliasing")
            if size > TOL:
                q[:, len(kept)] = left / size
                kept.append(int(j))
        q = q[:, : len(kept)]
        r = np.triu(q.T @ x[:, kept])
        identified = np.isin(np.arange(x.shape[1]), kept)
        aliased = ~identified & (norms > 0)
        if aliased.any():
            shares = linalg.solve_triangular(r, q.T @ x[:, aliased] / norms[aliased])
            shares = np.abs(shares).max(axis=1) * norms[kept]
            # A dummy's true share in a year's square is as small as this, and so can rounding be.
            if is_refit and ((shares > 1e-11) & (shares < 1e-6)).any():
                raise NoAnswerError("a column at the tolerance for aliasing")
            identified[kept] = shares <= 1e-11
        return cls(kept, q, r, identified)


class Fit:
    """The model on some rows. What a deletion leaves without its meaning is NaN."""

    def __init__(self, of: Reference, rows: NDArray[np.bool_], full: "Fit | None") -> None:
        self.of, self.rows, self.n = of, rows, int(rows.sum())
        case, w = of.case, of.w[rows]
        if self.n == 0:
            raise NoAnswerError("no row")
        dummies = [codes[rows, None] == np.unique(codes[rows]) for codes in of.effects]
        x = np.hstack([*dummies, of.x[rows] * (np.isfinite(full.estimate) if full else 1)])
        observed, slopes = x.copy(), slice(x.shape[1] - len(of.names), None)
        if case.endogenous:
            endogenous = slopes.start + np.flatnonzero(of.endogenous)
            instruments = np.hstack([np.delete(x, endogenous, axis=1), of.z[rows]])
            root = np.sqrt(w)[:, None]
            first = Basis.of(root * instruments, full is not None).q
            x[:, endogenous] = first @ (first.T @ (root * x[:, endogenous])) / root
        basis = Basis.of(np.sqrt(w)[:, None] * x, full is not None)
        if case.endogenous and not basis.identified[endogenous].all():
            raise NoAnswerError("not identified")
        self._triangle = basis.r
        self.rank, self.df = len(basis.kept), self.n - len(basis.kept)
        if self.df < 1 or self.rank == 0:
            raise NoAnswerError("no degree of freedom")
        # statsmodels gets orthonormal columns, so that a year's square costs it no digits.
        z = basis.q / np.sqrt(w)[:, None]
        if case.family:
            start = full.predictor[rows[full.rows]] if full else None
            gamma, weights, residual = self._generalized(z, start)
        else:
            result = sm.WLS(of.y[rows] - of.offset[rows], z, w, hasconst=False).fit("qr")
            gamma, weights, residual = result.params, w, result.resid
        self._observed, self._kept = observed, basis.kept
        self._coefficients = linalg.solve_triangular(basis.r, gamma)
        # The second stage's residuals are those of the fitted columns, and not the model's.
        residual = residual - (observed - x)[:, basis.kept] @ self._coefficients
        self.predictor, self.weights = z @ gamma, weights
        self.residual = np.sqrt(weights) * residual
        self.own_scale = np.sqrt(self.residual @ self.residual / self.df)
        if self.own_scale < 1e-9 * np.linalg.norm(np.sqrt(weights) * self.predictor):
            raise NoAnswerError("a perfect fit")
        self.scale = 1.0 if case.family in FIXED_DISPERSION else self.own_scale
        q, r = np.linalg.qr(np.sqrt(weights)[:, None] * z)
        self.hat = (q**2).sum(axis=1)
        solved = np.full((x.shape[1], 1 + self.n), np.nan)
        solved[basis.kept] = linalg.solve_triangular(
            basis.r, np.column_stack([gamma, linalg.solve_triangular(r, q.T)])
        )
        self.slopes = int(np.isfinite(solved[slopes, 0]).sum())
        self.identified = basis.identified[slopes]
        solved[~basis.identified if full else []] = np.nan
        self.estimate = solved[slopes, 0]
        self.pull = solved[slopes, 1:].T  # What each row's weighted response adds to an estimate.
        self.unit_error = np.linalg.norm(self.pull, axis=0)

    @property
    def condition(self) -> float:
        return float(np.linalg.cond(self._triangle / np.linalg.norm(self._triangle, axis=0)))

    def _generalized(self, z: Floats, start: Floats | None) -> tuple[Floats, Floats, Floats]:
        of, rows, family = self.of, self.rows, family_of(self.of.case)
        y, w, offset = of.y[rows], of.w[rows], of.offset[rows]
        model = sm.GLM(y, z, family, offset=offset, var_weights=w, hasconst=False)
        gamma = None if start is None else z.T @ (w * start)
        size = np.sqrt(w @ family.link(family.starting_mu(y)) ** 2)
        try:
            result = model.fit(gamma, maxiter=60, tol=1e-9 * size, tol_criterion="params")
            if (of.case.family, of.case.link) == ("inverse_gaussian", "log"):
                # This likelihood is not concave, and R's start is another one than statsmodels'.
                near = sm.WLS(np.log(y) - offset, z, w / y, hasconst=False).fit().params
                other = model.fit(near, maxiter=200, tol=1e-7 * size, tol_criterion="params")
                if other.converged and abs(other.deviance / result.deviance - 1) > 1e-6:
                    raise NoAnswerError("several optima")
        except (ValueError, np.linalg.LinAlgError):
            raise NoAnswerError("no convergence") from None
        mean = result.fittedvalues
        room = np.minimum(mean, 1 - mean) if type(family).__name__ == "Binomial" else mean
        predictor = z @ result.params + offset
        folded = of.case.link == "sqrt" and predictor.min() <= 0
        if folded or (of.case.link != "identity" and room.min() < 1e-9 * np.mean(room)):
            raise NoAnswerError("separation, or a boundary")
        if not result.converged:
            raise NoAnswerError("no convergence")
        return result.params, w * family.weights(mean), (y - mean) * family.link.deriv(mean)

    @cached_property
    def covariance(self) -> Floats:
        vcov = self.of.case.vcov
        if vcov == "classical":
            return self.scale**2 * (self.pull.T @ self.pull)
        if vcov == "CR3":
            return self.jackknife(self.of.clusters[0])
        scores = self.pull * self.residual[:, None]
        if vcov.startswith("HC"):
            free = np.where(self.hat < 1 - 1e-10, 1 - self.hat, np.inf)
            factors = {"HC0": 1, "HC1": self.n / self.df, "HC2": 1 / free, "HC3": free**-2}
            return np.asarray((factors[vcov] * scores.T) @ scores)
        ways = [codes[self.rows] for codes in self.of.clusters]
        signed = [(1, way) for way in ways]
        signed += [(-1, ways[0] * len(self.rows) + ways[1])] if len(ways) == 2 else []
        sums = [(sign, (way == np.unique(way)[:, None]) @ scores) for sign, way in signed]
        n, k, g = self._counts
        if g < 2:
            raise NoAnswerError("one cluster")
        factor = g / (g - 1) * (n - 1) / (n - k) if vcov == "CR1" else 1
        return np.asarray(factor * sum(sign * (part.T @ part) for sign, part in sums))

    @cached_property
    def error(self) -> Floats:
        variance = np.diag(self.covariance)
        noise = np.abs(variance) < (1e-6 * self.scale * self.unit_error) ** 2
        return np.sqrt(np.where(noise & (self.of.case.vcov in ("CR0", "CR1")), 0, variance))

    def require_errors(self) -> "Fit":
        """Raise NoAnswerError now if there is no standard error with a right value."""
        if self.slopes == 0:
            raise NoAnswerError("no slope")
        _ = self.error
        return self

    def jackknife(self, codes: NDArray[Any]) -> Floats:
        groups = np.unique(codes[self.rows])
        if len(groups) < 2:
            raise NoAnswerError("one cluster")
        estimates = [self.of.on(self.rows & (codes != g)).estimate for g in groups]
        spread = estimates - np.mean(estimates, axis=0) + 0 * self.estimate
        return np.asarray((len(groups) - 1) / len(groups) * (spread.T @ spread))

    @cached_property
    def _counts(self) -> tuple[int, int, int]:
        """Return n, K and G. Under CR1 they leave out singletons and nested effects."""
        of, rows = self.of, self.rows.copy()
        while of.case.vcov == "CR1" and of.effects:
            sizes = [np.bincount(codes, rows)[codes] for codes in of.effects]
            if not (alone := rows & (np.min(sizes, axis=0) == 1)).any():
                break
            rows &= ~alone

        def levels(*codes: Any) -> int:
            return len(set(zip(*(one[rows] for one in codes), strict=True)))

        sizes = [levels(codes) - 1 for codes in of.effects]
        nested = [any(levels(f, way) == levels(f) for way in of.clusters) for f in of.effects]
        k = self.rank - (self.n - rows.sum()) - np.dot(sizes, nested)
        if sum(nested) > 1:
            k = self.slopes + 1 + np.dot(sizes, np.logical_not(nested))
        return int(rows.sum()), int(k), min(map(levels, of.clusters))

    @cached_property
    def p_value(self) -> Floats:
        """An error of zero gives no test."""
        is_zero = self.error < 1e-6 * self.scale * self.unit_error
        t = np.where(is_zero, np.nan, -np.abs(self.estimate / self.error))
        return np.asarray(2 * stats.t.cdf(t, self.test_df))

    @property
    def test_df(self) -> float:
        if self.of.clusters:
            return self._counts[2] - 1
        return np.inf if self.of.case.family in FIXED_DISPERSION else self.df

    def instruments_f(self, count: int) -> tuple[float, float]:
        """Return the Wald F and the effective F of the last columns, less any aliased."""
        last = np.arange(len(self.estimate))[-count:]
        places = last[np.isfinite(self.estimate[last])]
        if not self.identified[places].all() or not len(places):
            raise NoAnswerError("aliased instruments")
        unit = self.scale * self.unit_error[places]
        b, pull = self.estimate[places] / unit, self.pull[:, places] / unit
        covariance = self.covariance[np.ix_(places, places)] / np.outer(unit, unit)
        if not np.isfinite(covariance).all() or np.linalg.eigvalsh(covariance)[0] < 1e-8:
            raise NoAnswerError("a singular covariance")
        squares = np.linalg.inv(pull.T @ pull)
        wald = b @ np.linalg.solve(covariance, b) / len(b)
        return float(wald), float(b @ squares @ b / np.trace(covariance @ squares))

    def measures(self, refit: bool = True) -> pd.DataFrame:
        """Return the five measures: by refits, or for a GLM by one step, as they are defined."""
        of, e, h = self.of, self.residual, self.hat
        labels = of.data.index[self.rows]
        free = np.where(h < 1 - 1e-10, 1 - h, np.nan)
        change = self.pull * (e / free)[:, None]
        scale = np.sqrt((e @ e - e**2 / free) / (self.df - 1 or np.nan))
        if of.case.family in FIXED_DISPERSION:
            scale = np.ones(self.n)
        moved = np.full(self.n, np.nan)
        refit = bool(of.case.endogenous) or (refit and not of.case.family)
        for i in np.flatnonzero(np.isfinite(free)) if refit else []:
            rest = of.on(self.rows & (of.data.index != labels[i]))
            change[i], scale[i] = self.estimate - rest.estimate, rest.scale
            x = self._observed[i]
            moved[i] = x[self._kept] @ self._coefficients - x[rest._kept] @ rest._coefficients
        rstudent = e / (scale * np.sqrt(free))
        table = {
            "hat": h,
            # Under a falling link the working residual has the other sign than y less the mean.
            "rstudent": -rstudent if of.case.link == "inverse" else rstudent,
            "cooks_distance": (e / free / self.scale) ** 2 * h / self.rank,
            "dffits": rstudent * np.sqrt(h / free),
        }
        if of.case.endogenous:  # As R's ivreg defines them, on the observed columns.
            whitened = linalg.solve_triangular(self._triangle, self._observed[:, self._kept].T, "T")
            table["dffits"] = moved / scale / np.linalg.norm(whitened, axis=0)
            table["cooks_distance"] = (table["dffits"] * scale / self.scale) ** 2 / self.rank
        dfbetas = change / scale[:, None] / self.unit_error
        return pd.DataFrame(table | dict(zip(of.names, dfbetas.T, strict=True)), labels)
