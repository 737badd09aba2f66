"""The coefficients in a result, and those that it should have."""

import numpy as np
import pytest


def estimates(result):
    return {row["term"]: row["estimate"] for row in result["coefficients"]}


def least_squares(y, *columns):
    x = np.column_stack([np.ones(len(y)), *columns]).astype(float)
    scale = np.abs(x).max(axis=0)
    return pytest.approx(np.linalg.lstsq(x / scale, y)[0] / scale, rel=1e-8, abs=0)
