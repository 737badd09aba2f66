"""The package's functions."""

import sys
import warnings
from collections import ChainMap
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, cast

import pandas as pd

from . import _bridge, _fit_columns, _fitted, _glm, _jvm, _levels, _panels, _pyfixest, _sklearn
from ._arrays import array_model
from ._diagnosis import Diagnosis
from ._formula.model import formula_model
from ._model import Model

_USUAL_TOL = 1e-7


def diagnose(
    model: Any,
    data: Any = None,
    y: Any = None,
    *,
    weights: Any = None,
    offset: Any = None,
    intercept: bool = True,
    measures: str | Sequence[str] = "default",
    alpha: float = 0.05,
    tol: float = _USUAL_TOL,
    definition: Literal["pearson", "deviance"] | None = None,
    threads: int | None = None,
    vcov: str | None = None,
    cluster: Any = None,
    absorb: Any = None,
    family: Any = None,
    link: str | None = None,
    theta: float | None = None,
) -> Diagnosis:
    """Find the rows that drive a regression.

    Call it in one of four ways::

        diagnose("y ~ x", df)      # or with absorbed effects, "y ~ x | firm + year"
        diagnose(X, y)
        diagnose(result)           # a fit by statsmodels, pyfixest or linearmodels
        diagnose(estimator, X, y)  # an unpenalised scikit-learn model, also in a Pipeline

    Args:
        model: A formula, a matrix of predictors, or a fitted model.
        data: The formula's DataFrame, or what follows the first argument above.
        y: The response.
        weights: One per row, or with a formula a column's name. Zero leaves a row out.
        offset: Added to the linear predictor. One per row, or with a formula a column's name.
        intercept: With arrays, whether to add an intercept if X has no constant column.
        measures: The measures to compute now: names, "default" or "all". Any other is computed
            when it is first asked for.
        alpha: The level of tests and quantiles.
        tol: A column is aliased when less than this share of its norm is left after the earlier
            columns. By default a statsmodels fit of full rank keeps all its columns.
        definition: For a GLM, the residuals that dfbeta, dffits and rstudent are built on:
            "pearson" (the default, as in statsmodels) or "deviance" (as in R up to 4.5).
        threads: How many threads Java uses. The default is all cores.
        vcov: The standard errors: "classical", "HC0" to "HC3", or with clusters "CR0", "CR1" or
            "CR3". The default is a fitted model's own, or with clusters CR1.
        cluster: The clusters, in one way or a list of two: values, or columns' names.
        absorb: With arrays, one or several factors whose effects are absorbed.
        family: Fits a GLM: "binomial", "quasibinomial", "poisson", "quasipoisson", "gamma",
            "inverse_gaussian", "gaussian" or "negative_binomial".
        link: Another of R's links than the family's usual one, such as "probit" or "log".
        theta: The negative binomial's theta, which stays fixed.

    Raises:
        ValueError: If the data cannot be used; the message names the row and the column. Also
            if a fitted model's coefficients cannot be reproduced.
        JavaError: If Java cannot be started.
    """
    _jvm.current()  # Java starts while Python prepares the data.
    generalized = _glm.given(family, link, theta)
    binomial = _glm.is_binomial(generalized)
    fixed = {"family": family, "y": y, "weights": weights, "offset": offset, "absorb": absorb}
    fixed["intercept"] = None if intercept else False
    caller = sys._getframe(1)
    scope = ChainMap(dict(caller.f_locals), caller.f_globals)
    if isinstance(model, str):
        _refuse("a formula", y=y, intercept=fixed["intercept"], absorb=absorb)
        prepared = formula_model(model, data, weights, offset, cluster, scope, binomial)
    elif any(
        _fitted.comes_from(model, name) for name in ("statsmodels", "pyfixest", "linearmodels")
    ):
        _refuse("a fitted result", **fixed)
        prepared = _result_model(model, data, definition, vcov, cluster, scope)
    elif _fitted.comes_from(model, "sklearn"):
        _refuse(
            "an estimator",
            family=family,
            offset=offset,
            intercept=fixed["intercept"],
            absorb=absorb,
        )
        prepared = _sklearn.sklearn_model(model, data, y, weights)
        _fit_columns.add_clusters(prepared, cluster)
    elif (data is None) == (y is None):
        raise TypeError(
            f"Cannot diagnose this {type(model).__name__}. Call diagnose(X, y), "
            'diagnose("y ~ x", df), or pass a statsmodels result.'
        )
    else:
        prepared = array_model(
            model, data if y is None else y, weights, offset, intercept, binomial
        )
        for key, given in {"absorb": absorb, "cluster": cluster}.items():
            _levels.add(prepared, key, _levels.in_order(_levels.ways(given, key), prepared.index))
    if vcov is not None or cluster is not None:
        own = ("own_std_error", "own_p_value", "observed_information")
        prepared.settings |= {"vcov": vcov} | dict.fromkeys(own)
    prepared.settings |= generalized
    if prepared.settings.keys() & {"family", "definition"}:
        prepared.settings["definition"] = definition or "pearson"
    else:
        _refuse("a linear model", definition=definition)
    if tol == _USUAL_TOL:
        tol = cast(float, prepared.settings.get("tol", tol))  # A fit decides its own rank.
    prepared.settings |= {"alpha": float(alpha), "tol": float(tol), "threads": threads}
    diagnosis = Diagnosis(prepared, measures)
    for text in diagnosis.warnings:
        warnings.warn(text, stacklevel=2)
    return diagnosis


def _result_model(
    result: Any,
    data: Any,
    definition: str | None,
    vcov: str | None,
    cluster: Any,
    scope: Mapping[str, Any],
) -> Model:
    if cluster is None and str(vcov).upper().startswith("CR"):
        # Another clustered covariance for the fit's own clusters, by Hatstand's conventions.
        model = _result_model(result, data, definition, None, None, scope)
        conventions = (
            "row_factor",
            "cluster_factor",
            "counted",
            "counted_extra",
            "count_repeats",
            "test",
            "drop_singletons",
            "observed_information",
        )
        model.settings |= dict.fromkeys(conventions)
        return model
    own_errors = vcov is None and cluster is None
    column: _fit_columns.OwnColumn
    if _fitted.comes_from(result, "pyfixest"):
        model = _pyfixest.pyfixest_model(result, data, own_errors)
        column = partial(_pyfixest.column, result, data)
    elif _fitted.comes_from(result, "linearmodels"):
        _refuse("a fitted result", data=data)
        model = _panels.linearmodels_model(result, own_errors)
        column = partial(_panels.column, model)
    else:
        _refuse("a fitted result", data=data)
        model = _fitted.statsmodels_model(result, definition, own_errors=own_errors)
        column = partial(_fit_columns.statsmodels_column, result, scope)
    _fit_columns.add_clusters(model, cluster, column)
    return model


def _refuse(kind: str, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise TypeError(f"The argument {name!r} cannot be used with {kind}.")


def info() -> dict[str, Any]:
    """Return the ``java`` version, ``kernel``, ``threads``, ``heap_mb`` and ``measures``."""
    tables = _bridge.exchange({"query": "about"}).tables
    runtime = {name: values.tolist()[0] for name, values in tables["runtime"].items()}
    return runtime | {"measures": pd.DataFrame(tables["catalogue"]).set_index("measure")}


def load_example(name: Literal["influence2", "influence3", "influence4"]) -> pd.DataFrame:
    """Return 21 rows of x and y, of which the last is an outlier, has high leverage, or both.

    From the STAT 501 course notes by Pardoe, Simon and Young, Pennsylvania State University
    (CC BY-NC). The index runs from 1.
    """
    files = {path.stem: path for path in Path(__file__).with_name("data").glob("*.txt")}
    if name not in files:
        raise ValueError(f"There is no example {name!r}. Choose from: {', '.join(sorted(files))}.")
    return pd.read_csv(files[name], sep="\t", index_col="Row").rename_axis(None)
