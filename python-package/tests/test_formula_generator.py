"""Random formulas on random frames give the Cook's D of statsmodels, or a clear refusal."""

import hatstand
import numpy as np
import pandas as pd
import polars as pl
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.interpolate import BSpline

CASES, ROWS = 250, 60
NAMES = ["x", "z", "Intercept", "C", "I", "Q", "np", "degree", "lag", "center", "df", "log", "Sum"]
NAMES += ["class", "lambda", "C:N", "Petal.Width", "my x", "a-b", "1", "größe", "shift"]


def indicator(condition, source):
    return condition.astype(float).where(source.notna())


def spline(x):
    knots = [x.min()] * 4 + [x.median()] + [x.max()] * 4
    return BSpline(knots, np.eye(5), 3)(x.to_numpy())[:, 1:]


# The design is built by hand, as statsmodels cannot parse most of these names.
NUMERIC = {
    "{}": lambda x: x,
    "np.log({})": np.log,
    "I({}**2)": lambda x: x**2,
    "lag({})": lambda x: x.shift(),
    "I({}.shift(-2))": lambda x: x.shift(-2),
    "I(np.log({}).diff())": lambda x: np.log(x).diff(),
    "I({}.rolling(3).mean())": lambda x: x.rolling(3).mean(),
    "np.cumsum({})": lambda x: x.cumsum(),
    "center({})": lambda x: x - x.mean(),
    "scale({})": lambda x: (x - x.mean()) / x.std(),
    "I({} > 2)": lambda x: indicator(x > 2, x),
    "np.where(lag({}) > 2, 1, 0)": lambda x: indicator(x.shift() > 2, x.shift()),
    "I({}.fillna(2))": lambda x: x.fillna(2),
    "poly({}, degree=2)": lambda x: np.c_[x, x**2],
    "bs({}, df=4)": spline,
}


def written(name, random, bare):
    if random.random() < 0.3 or (not bare and name in ("class", "lambda", "1")):
        return f"Q({name!r})"
    plain = name.replace(".", "").isidentifier() or (name == "my x" and random.random() < 0.1)
    return name if plain else f"`{name}`"


def case(seed):
    """Return a formula, its data, and the response and design with NaN where a value is missing."""
    random = np.random.default_rng(seed)
    y, a, b, g, *unused = map(str, random.choice(NAMES, 7, replace=False))
    frame = pd.DataFrame({name: random.uniform(1, 3, ROWS) for name in (y, a, b, *unused)})
    frame[g] = random.permutation(list("uvw") * (ROWS // 3))
    frame = frame.mask(random.random(frame.shape) < random.choice([0, 0.02, 0.05]))
    terms, blocks = [], []
    for name in (a, b):
        template = str(random.choice(list(NUMERIC)))
        terms.append(template.format(written(name, random, template == "{}")))
        blocks.append(np.asarray(NUMERIC[template](frame[name])).reshape(ROWS, -1))
    if random.random() < 0.6:
        template = str(random.choice(["{}", "C({})", "C({}, Sum)", "lag({})"]))
        levels = frame[g].shift() if template == "lag({})" else frame[g]
        terms.append(template.format(written(g, random, template == "{}")))
        blocks.append(np.column_stack([indicator(levels == level, levels) for level in "vw"]))
    if random.random() < 0.4:
        terms[-2:] = [f"{terms[-2]} * {terms[-1]}"]
        blocks.append(np.einsum("ij,ik->ijk", *blocks[-2:]).reshape(ROWS, -1))
    data = [
        frame,
        frame.convert_dtypes(),
        frame.astype({g: "category"}).set_axis(random.permutation(ROWS)),
        frame.astype({g: object}).set_axis(["same"] * ROWS),
        pl.DataFrame(frame.astype(object).where(frame.notna(), None).to_dict("list")),
    ][random.integers(5)]
    formula = f"{written(y, random, True)} ~ {' + '.join(terms)}"
    return formula, data, frame[y].to_numpy(), np.column_stack([np.ones(ROWS), *blocks])


def test_random_formulas_give_the_right_fit_or_advice():
    refused, compared = [], 0
    for seed in range(CASES):
        formula, data, y, x = case(seed)
        try:
            d = hatstand.diagnose(formula, data)
        except ValueError as error:
            assert "as Q('my x')" in str(error), (seed, formula)
            refused.append(formula)
            continue
        used = ~np.isnan(np.c_[y, x]).any(axis=1)
        assert list(d.status != "missing") == list(used), (seed, formula)
        assert d.coefficients.index.is_unique and len(d.coefficients) == x.shape[1], (seed, formula)
        influence = sm.OLS(y[used], x[used]).fit().get_influence()
        # Cook's D is undefined at leverage one, and statsmodels counts aliased columns in it.
        if np.linalg.cond(x[used]) < 1e7 and influence.hat_matrix_diag.max() < 1 - 1e-6:
            expected = influence.cooks_distance[0]
            assert_allclose(d.cooks_distance[used], expected, 1e-5, 1e-10, err_msg=formula)
            compared += 1
    assert len(refused) <= 0.03 * CASES, refused
    assert compared >= 0.9 * CASES
