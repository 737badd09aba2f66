"""What results saved in earlier formats may hold wrongly, and what is done about it on opening.

Up to format 2, every residual of a model with absorbed effects could be zero.
"""

import html
import warnings
from typing import Any, cast

import numpy as np
import pandas as pd

from ._model import Model

_EARLIER = "This result was saved by an earlier version of hatstand"
_ZEROS = "which could take every residual for zero under absorbed effects"


def reopen_model(model: Model) -> bool:
    """Warn of an old diagnosis's faults, and tell whether its numbers must be computed again."""
    settings = model.settings
    robust = "cluster" in settings or settings.get("vcov") not in (None, "classical")
    said = []
    if "absorb" in settings:
        said.append(f"{_EARLIER}, {_ZEROS}. It is computed again from its data.")
    elif robust and "frequency" in model.arrays:
        said.append(
            f"{_EARLIER}, whose robust errors were wrong under freq_weights. "
            "It is computed again from its data."
        )
    if doubts := _doubts(model) if "own_coefficient" in settings else []:
        said.append(f"{_EARLIER}, which {', and '.join(doubts)}. Diagnose the fit again.")
        model.settings = settings | {"notice": [*cast(Any, settings.get("notice") or []), said[-1]]}
    if said:
        warnings.warn(" ".join(said), stacklevel=3)
    return robust or "absorb" in settings or "definition" in settings


def _doubts(model: Model) -> list[str]:
    """Return what may have been misread from a fitted model, which the data cannot put right."""
    settings, doubts = model.settings, []
    if _holds_codes(model):
        doubts.append("labelled the levels of pyfixest's effects by their codes")
        if (count := len(cast(Any, settings["absorb"]))) > 1:
            doubts.append("could exchange the effects' names")
            settings["absorb"] = [f"effect {k + 1}" for k in range(count)]
    chosen = settings.get("own_std_error") is None and "cluster_factor" not in settings
    if chosen and "cluster" in settings and "own_roundoff" not in settings:
        doubts.append("could match cluster= to the wrong rows of data that had been sorted")
        if str(settings["response"]).endswith("_hat"):
            doubts.append("took the second stage of did2s for a whole model")
    if settings.get("fixed_dispersion") is False and not {"vcov", "test"} & settings.keys():
        doubts.append("tested this GLM by t, where statsmodels by default uses the normal")
    return doubts


def _holds_codes(model: Model) -> bool:
    """linearmodels gave its effects as categories or as levels of the index, and pyfixest not."""
    levels = [labels for key, labels in model.levels.items() if key.startswith("absorb")]
    names = cast(list[str], model.settings.get("absorb") or [""])
    return (
        bool(levels)
        and names[0] not in model.index.names
        and all(isinstance(v.dtype, np.dtype) and v.dtype.kind == "i" for v in levels)
    )


def reopen_answer(state: dict[str, Any]) -> dict[str, Any]:
    """Mark an old summary, comparison or search. It holds no data, so its zeros become missing."""
    key = next(key for key in ("top", "coefficients", "table") if key in state)
    table, text = state[key], state["text"]
    # A search that found no set does not say whether its model has effects.
    unknown = key == "table" and "R-squared goes" not in text
    if not (unknown or "are absorbed" in text or "with the effects" in text):
        return state
    caution = f"{_EARLIER}, {_ZEROS}. "
    if _has_zeros(table):
        caution += "That happened here, so its findings are withdrawn. Ask the diagnosis again."
        state = state | {key: _withdrawn(table), "text": "", "html": ""}
        state |= {"sentences": [], "counts": {}} if key == "top" else {}
        state |= {"significance": [], "_chart": None} if key == "table" else {}
    elif key == "top" or "at_least" in table:
        caution += "If this model has any, ask the diagnosis again before you rely on it."
    else:
        return state
    warnings.warn(caution, stacklevel=3)
    return state | {
        "text": f"Warning: {caution}\n\n{state['text']}",
        "html": f"<p><b>Warning:</b> {html.escape(caution)}</p>{state['html']}",
        **({"sentences": [caution, *state["sentences"]]} if key == "top" else {}),
    }


def _has_zeros(table: pd.DataFrame) -> bool:
    if "rstudent" in table:
        return bool(len(table) and (table["rstudent"] == 0).all())
    return bool((table.filter(like="std_error") == 0).any(axis=None))


def _withdrawn(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the columns that need no residual."""
    sound = ("hat", "high_leverage", "estimate", "estimate_without", "sign_changed", "lost")
    return table.filter(sound).reindex(columns=table.columns)
