"""statsmodels' OLSInfluence interface, over a Diagnosis."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from . import _fitted
from ._bridge import Floats
from ._diagnosis import Diagnosis

_MEASURES = ["default", "residual", "sigma_deleted", "dffits_internal", "dfbeta", "coef_deleted"]


def _plain(name: str, doc: str) -> "cached_property[Floats]":
    """Offer a measure as an array."""
    found = cached_property(lambda self: self._array(name))
    found.__doc__ = doc
    return found


def _labelled(name: str, doc: str) -> "cached_property[Any]":
    """Offer a measure with the labels of the residuals."""
    found = cached_property(lambda self: self._like_resid(name))
    found.__doc__ = doc
    return found


class OLSInfluence:
    """Stands in for ``statsmodels.stats.outliers_influence.OLSInfluence``, without its n refits.

    Names, shapes and tuples are the same. For weighted fits, aliased columns and rows of leverage
    one, where statsmodels' values are wrong, these are R's.
    """

    hat_matrix_diag = _plain("hat", "The leverages.")
    dfbeta = _plain("dfbeta", "The change in each coefficient. NaN for an aliased column.")
    dfbetas = _plain("dfbetas", "The change in each coefficient, in standard errors.")
    params_not_obsi = _plain("coef_deleted", "The coefficients without each row.")
    cov_ratio = _plain("covratio", "R's covratio.")
    resid_press = _labelled("resid_deleted", "The deleted residuals.")
    resid_studentized = _labelled("rstandard", "R's rstandard.")
    resid_studentized_internal = _labelled("rstandard", "R's rstandard.")
    resid_studentized_external = _labelled("rstudent", "R's rstudent.")

    def __init__(self, results: Any) -> None:
        if not _fitted.comes_from(results, "statsmodels") or not hasattr(results, "model"):
            raise TypeError(
                f"Expected a statsmodels OLS or WLS result, not {type(results).__name__}."
            )
        self._model = _fitted.statsmodels_model(results, own_errors=False)
        if self._model.settings.keys() & {"family", "coefficient"}:
            raise TypeError("OLSInfluence is for OLS and WLS. For a GLM, call hatstand.diagnose().")
        self._diagnosis = Diagnosis(self._model, [*_MEASURES, "resid_deleted"])
        self.results = getattr(results, "_results", results)
        self.nobs, self.k_vars = results.model.exog.shape
        self.endog = results.model.endog
        self.exog = results.model.exog
        self.model_class = type(results.model)
        self.resid = self._like_resid("residual", results.resid)
        self.scale = self._diagnosis.statistics["sigma"] ** 2
        self.aux_regression_exog: dict[Any, Any] = {}
        self.aux_regression_endog: dict[Any, Any] = {}
        self.table_data: Floats | None = None

    def _array(self, name: str) -> Floats:
        return np.array(self._diagnosis.measure(name))

    def _like_resid(self, name: str, resid: Any = None) -> Any:
        """statsmodels gives a Series wherever a value derives from labelled residuals."""
        like = self.resid if resid is None else resid
        values = self._array(name)
        return pd.Series(values, like.index) if isinstance(like, pd.Series) else values

    @cached_property
    def hat_diag_factor(self) -> Floats:
        """h/(1 - h)."""
        with np.errstate(divide="ignore"):
            return self.hat_matrix_diag / (1 - self.hat_matrix_diag)

    @cached_property
    def influence(self) -> Any:
        """The deleted residuals times the leverages."""
        return self.resid_press * self.hat_matrix_diag

    @cached_property
    def ess_press(self) -> float:
        """PRESS."""
        return self._diagnosis.statistics["press"]

    def get_resid_studentized_external(self, sigma: Any = None) -> Any:
        """Return the residuals studentized by ``sigma``, which by default is s."""
        factor = 1 if sigma is None else np.sqrt(self.scale) / sigma
        return self.resid_studentized_internal * factor

    @cached_property
    def resid_var(self) -> Floats:
        """The variance of each weighted residual."""
        return self.scale * (1 - self.hat_matrix_diag)

    @cached_property
    def resid_std(self) -> Floats:
        """The standard deviation of each weighted residual."""
        return np.sqrt(self.resid_var)

    @cached_property
    def cooks_distance(self) -> tuple[Any, Floats]:
        """Cook's distances, and the upper tail of F at each."""
        tails = self._diagnosis._model.ask("cooks_p_value").tables["cook"]["p_value"]
        return self._like_resid("cooks_distance"), np.array(tails)

    @cached_property
    def dffits(self) -> tuple[Any, float]:
        """DFFITS, and its cut-off."""
        return self._like_resid("dffits"), self._dffits_cutoff

    @cached_property
    def dffits_internal(self) -> tuple[Any, float]:
        """DFFITS with the full fit's s, and its cut-off."""
        return self._like_resid("dffits_internal"), self._dffits_cutoff

    @property
    def _dffits_cutoff(self) -> float:
        statistics = self._diagnosis.statistics
        return float(2 * np.sqrt(statistics["rank"] / statistics["n"]))

    @cached_property
    def sigma2_not_obsi(self) -> Floats:
        """The error variance without each row."""
        return self._array("sigma_deleted") ** 2

    @cached_property
    def det_cov_params_not_obsi(self) -> Floats:
        """The determinant of the coefficients' covariance without each row."""
        kept = self._diagnosis.coefficients["estimate"].notna().to_numpy()
        whitened = self.results.model.wexog[:, kept]
        return self.cov_ratio / float(np.linalg.det(whitened.T @ whitened / self.scale))

    def summary_frame(self) -> pd.DataFrame:
        """Return DFBETAS and the six main measures."""
        names = {
            "cooks_d": "cooks_distance",
            "standard_resid": "rstandard",
            "hat_diag": "hat",
            "dffits_internal": "dffits_internal",
            "student_resid": "rstudent",
            "dffits": "dffits",
        }
        frame: pd.DataFrame = self._diagnosis.measure("dfbetas").add_prefix("dfb_")
        return frame.assign(**{column: self._array(name) for column, name in names.items()})

    def summary_table(self, float_fmt: str = "%6.3f") -> Any:
        """Return statsmodels' own table, filled with these values."""
        return self._borrowed("summary_table")(float_fmt)

    def plot_influence(self, *args: Any, **kwargs: Any) -> Any:
        """Draw statsmodels' own influence plot from these values, and return the figure."""
        return self._borrowed("plot_influence")(*args, **kwargs)

    def plot_index(self, *args: Any, **kwargs: Any) -> Any:
        """Draw statsmodels' own index plot from these values, and return the figure."""
        return self._borrowed("plot_index")(*args, **kwargs)

    def _plot_index(self, *args: Any, **kwargs: Any) -> Any:
        return self._borrowed("_plot_index")(*args, **kwargs)

    def _borrowed(self, method: str) -> Any:
        from statsmodels.stats.outliers_influence import OLSInfluence as Original

        return getattr(Original, method).__get__(self)
