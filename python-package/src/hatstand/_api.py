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
    """Find out whether a regression's conclusion holds, and which rows drive it.

    ```python
    import hatstand

    d = hatstand.diagnose("y ~ x", hatstand.load_example("influence4"))
    print(d)  # does each test survive the deletion of any one row?
    print(d.without([21]))  # the fit with and without a row
    print(d.cooks_distance)  # a Series with the data's index, like d.hat and d.rstudent
    ```

    It returns a ``Diagnosis``, which prints as a summary of whether the conclusions hold, which
    rows deserve a look and what is amiss with the model. Its methods ``stability``, ``without``,
    ``fragility``, ``plot`` and ``report`` tell more. There are four ways to call it:

    - ``diagnose("y ~ x", df)``, or with absorbed effects ``"y ~ x | firm + year"``. For
      two-stage least squares, ``"y ~ w | x ~ z"`` or ``"y ~ w | firm + year | x ~ z"`` makes z the
      instrument for x, and ``first_stage`` tells how strong it is.
    - ``diagnose(X, y)``
    - ``diagnose(result)``, for a fit by statsmodels, pyfixest or linearmodels
    - ``diagnose(estimator, X, y)``, for an unpenalised scikit-learn model, also in a Pipeline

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
    no_intercept = None if intercept else True
    fixed = {**generalized, "offset": offset, "absorb": absorb, "intercept": no_intercept}
    caller = sys._getframe(1)
    scope = ChainMap(dict(caller.f_locals), caller.f_globals)
    if isinstance(model, str):
        _refuse("a formula", y=y, intercept=no_intercept, absorb=absorb)
        prepared = formula_model(model, data, weights, offset, cluster, scope, binomial)
    elif _fitted.comes_from(model, "statsmodels", "pyfixest", "linearmodels"):
        _refuse("a fitted result", **fixed, y=y, weights=weights)
        # Another clustered covariance is one for the fit's own clusters.
        own_errors = cluster is None and (vcov is None or str(vcov).upper().startswith("CR"))
        prepared, column = _result_model(model, data, own_errors, scope)
        _fit_columns.add_clusters(prepared, cluster, column)
    elif _fitted.comes_from(model, "sklearn"):
        _refuse("an estimator", **fixed)
        prepared = _sklearn.sklearn_model(model, data, y, weights)
        _fit_columns.add_clusters(prepared, cluster)
    elif (data is None) == (y is None):
        raise TypeError(
            f"Cannot diagnose this {type(model).__name__}. Call diagnose(X, y), "
            'diagnose("y ~ x", df), or pass a statsmodels result.'
        )
    else:
        y = data if y is None else y
        prepared = array_model(model, y, weights, offset, intercept, binomial)
        for key, given in {"absorb": absorb, "cluster": cluster}.items():
            _levels.add(prepared, key, _levels.in_order(_levels.ways(given, key), prepared.index))
    if vcov is not None or cluster is not None:
        own = ("own_std_error", "own_p_value", "program")
        prepared.settings = {k: v for k, v in prepared.settings.items() if not k.startswith(own)}
    prepared.settings |= generalized | {"vcov": vcov, "definition": definition}
    if tol == _USUAL_TOL:
        tol = cast(float, prepared.settings.get("tol", tol))  # A fit decides its own rank.
    prepared.settings |= {"alpha": float(alpha), "tol": float(tol), "threads": threads}
    diagnosis = Diagnosis(prepared, measures)
    for text in diagnosis.warnings:
        warnings.warn(text, stacklevel=2)
    return diagnosis


def _result_model(
    result: Any, data: Any, own_errors: bool, scope: Mapping[str, Any]
) -> tuple[Model, _fit_columns.OwnColumn]:
    if _fitted.comes_from(result, "pyfixest"):
        model = _pyfixest.pyfixest_model(result, data, own_errors)
        return model, partial(_pyfixest.column, result, data)
    _refuse("a fitted result", data=data)
    if not hasattr(result, "model"):
        raise TypeError(
            f"This {type(result).__name__} has not been fitted. Pass the result of fit()."
        )
    if _fitted.comes_from(result, "linearmodels"):
        model = _panels.linearmodels_model(result, own_errors)
        return model, partial(_panels.column, model)
    model = _fitted.with_dropped_rows(_fitted.statsmodels_model(result, own_errors), result)
    return model, partial(_fit_columns.statsmodels_column, result, scope)


def _refuse(kind: str, **arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise TypeError(f"The argument {name!r} cannot be used with {kind}.")


def info() -> dict[str, Any]:
    """Return the ``java`` version, ``kernel``, ``threads``, ``heap_mb`` and ``measures``."""
    tables = _bridge.ask("about")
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
