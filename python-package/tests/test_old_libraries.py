"""Each adapter names the version that it needs."""

import importlib
import sys

import hatstand
import pytest
from hatstand._versions import OLDEST


def by_statsmodels(data):
    from statsmodels.formula.api import ols

    fit = ols("y ~ a", data).fit()
    return [lambda: hatstand.diagnose(fit), lambda: hatstand.OLSInfluence(fit)]


def by_sklearn(data):
    from sklearn.linear_model import LinearRegression

    fit = LinearRegression().fit(data[["a"]], data.y)
    return [lambda: hatstand.diagnose(fit, data[["a"]], data.y)]


def by_pyfixest(data):
    from pyfixest import feols

    fit = feols("y ~ a | g", data)
    return [lambda: hatstand.diagnose(fit)]


def by_linearmodels(data):
    from linearmodels import PooledOLS

    panel = data.set_index(["g", data.groupby("g").cumcount()])
    fit = PooledOLS(panel.y, panel[["a"]]).fit()
    return [lambda: hatstand.diagnose(fit)]


def by_polars(data):
    from polars import DataFrame

    table = DataFrame(data[["y", "a"]].to_dict("list"))
    return [lambda: hatstand.diagnose("y ~ a", table), lambda: hatstand.diagnose(table, data.b)]


def by_matplotlib(data):
    d = hatstand.diagnose("y ~ a", data)
    return [d.plot, d.fragility("a").plot]


def by_pyspark(data):
    module = importlib.import_module("hatstand.spark")
    return [lambda: importlib.reload(module)]


@pytest.mark.parametrize("module", OLDEST)
def test_a_library_that_is_too_old_is_refused_with_the_version_needed(frame, monkeypatch, module):
    uses = globals()[f"by_{module}"](frame)
    name, oldest = OLDEST[module]
    # As text, this would come after 0.14 and 0.50.
    monkeypatch.setattr(sys.modules[module], "__version__", "0.9.1rc1")
    for use in uses:
        with pytest.raises(ImportError, match=f"needs {name} {oldest} or later, and this is 0.9.1"):
            use()
    for enough in (oldest, f"{oldest}.0rc1", "10.0", "unknown"):
        monkeypatch.setattr(sys.modules[module], "__version__", enough)
        uses[0]()
