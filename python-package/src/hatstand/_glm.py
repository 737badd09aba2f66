"""Generalized linear models: how users and statsmodels describe them, and how they go to Java."""

from typing import Any

import numpy as np
import pandas as pd

_FAMILIES = {name: name.lower() for name in ("Gaussian", "Binomial", "Poisson", "Gamma")}
_FAMILIES |= {"InverseGaussian": "inverse_gaussian", "NegativeBinomial": "negative_binomial"}
_LINKS = {name: name for name in ("identity", "log", "logit", "probit", "cloglog", "sqrt")}
_LINKS |= {"cauchy": "cauchit", "inversepower": "inverse", "inversesquared": "1/mu^2"}
_POWERS = {1: "identity", 0.5: "sqrt", -1: "inverse", -2: "1/mu^2"}


def _name(value: object) -> str:
    """Return the name of one of statsmodels' own classes, and nothing for a subclass."""
    return type(value).__name__ if type(value).__module__.startswith("statsmodels.") else ""


def _family_settings(family: Any) -> dict[str, object]:
    """Return nothing for a family or a link that Java does not know."""
    name = _name(family.link).lower().replace("_", "")
    link = _POWERS.get(family.link.power) if name == "power" else _LINKS.get(name)
    if link is None or _name(family) not in _FAMILIES:
        return {}
    theta = 1 / family.alpha if _name(family) == "NegativeBinomial" else None
    return {"family": _FAMILIES[_name(family)], "link": link, "theta": theta}


def given(family: Any, link: str | None, theta: float | None) -> dict[str, object]:
    """Read the arguments of diagnose() that describe a generalized linear model."""
    if family is None or isinstance(family, str):
        named = {"family": family, "link": link, "theta": theta}
        return {key: value for key, value in named.items() if value is not None}
    as_it_is = hasattr(family, "link") and (link, theta) == (None, None)
    if as_it_is and (known := _family_settings(family)):
        return known
    raise TypeError('Give the family and the link by name, as in family="binomial", link="probit".')


def is_binomial(settings: dict[str, object]) -> bool:
    return str(settings.get("family")).lower() in ("binomial", "quasibinomial")


def response_codes(values: Any, levels: list[str]) -> Any:
    """Number a response's categories from 0, and add their names to `levels`."""
    column = pd.Series(values, copy=False)
    if (
        column.dtype.kind in "fiub"
        or pd.to_numeric(column.dropna().astype(object), errors="coerce").notna().all()
    ):
        return values.astype(float) if isinstance(column.dtype, pd.CategoricalDtype) else values
    coded = column.astype("category").cat.remove_unused_categories()
    levels += map(str, coded.cat.categories)
    numbers = coded.cat.codes.astype(float).where(coded.notna())
    return numbers if isinstance(values, pd.Series) else numbers.to_numpy()


def offset(model: Any) -> Any:
    """Return a statsmodels model's offset, with the log of its exposure, which it holds as such."""
    parts = [getattr(model, name, None) for name in ("offset", "exposure")]
    return sum((np.asarray(part) for part in parts if part is not None), np.zeros(len(model.exog)))


def discrete_settings(result: Any) -> dict[str, object]:
    """Return nothing unless this is a plain Logit, Probit, Poisson or NegativeBinomial fit."""
    kind = _name(result.model)
    if _name(result) != f"{kind}Results" or hasattr(result, "constraints"):
        return {}
    if kind == "NegativeBinomial" and result.model.loglike_method != "nb1":
        theta = 1 / result.params[-1] if result.model.loglike_method == "nb2" else 1
        return {"family": "negative_binomial", "link": "log", "theta": theta}
    known: dict[str, dict[str, object]] = {
        "Logit": {"family": "binomial"},
        "Probit": {"family": "binomial", "link": "probit"},
        "Poisson": {"family": "poisson"},
    }
    return known.get(kind, {})


def fitted(result: Any) -> tuple[dict[str, Any], dict[str, object]]:
    """Return the arrays and settings of a fitted GLM."""
    from statsmodels.genmod import families

    model = result.model
    mean = np.asarray(model.predict(result.params))
    repeats = np.sqrt(model.freq_weights)
    arrays = {
        "x": model.exog,
        "y": model.exog @ result.params + (model.endog - mean) * model.family.link.deriv(mean),
        "weights": model.iweights * model.n_trials * model.family.weights(mean),
        "deviance": repeats * np.asarray(result.resid_deviance),
        "pearson": repeats * np.asarray(result.resid_pearson),
        "mean": mean,
        "observed": model.endog,
    }
    family = _family_settings(model.family)
    if family.get("family") in ("gamma", "inverse_gaussian") and not np.all(model.endog > 0):
        family = {}
    if family:
        arrays |= {"offset": offset(model), "prior_weights": model.iweights * model.n_trials}
        arrays["y"] = arrays["y"] + arrays["offset"]
    if np.any(repeats != 1):
        if not family:
            raise ValueError(
                "freq_weights are not offered with this family or link. Repeat the rows."
            )
        arrays["frequency"] = model.freq_weights
    known = (families.Binomial, families.Poisson, families.NegativeBinomial)
    scale = model.scaletype
    fixed = isinstance(result.family, known) if scale is None else not isinstance(scale, str)
    by_deviance = str(scale).lower() == "dev"
    return arrays, family | {
        # Java works out Pearson's estimate: statsmodels' own leaves out a binomial's trials.
        "dispersion": float(result.scale) if fixed or by_deviance else None,
        "fixed_dispersion": fixed,
        "deviance_dispersion": by_deviance,
        "converged": bool(
            getattr(result, "converged", True)
            and getattr(result, "mle_retvals", {}).get("converged", True)
        ),
        "coefficient": [float(value) for value in result.params],
    }
