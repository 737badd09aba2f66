"""The oldest version of each optional library that the tests pass on."""

import re
import sys

# By the name that it is imported by: the name that it is installed by, and the version.
OLDEST = {
    "linearmodels": ("linearmodels", "5.4"),
    "matplotlib": ("matplotlib", "3.6"),
    "polars": ("polars", "1.0"),
    "pyfixest": ("pyfixest", "0.50"),
    "pyspark": ("pyspark", "4.0"),
    "sklearn": ("scikit-learn", "1.2"),
    "statsmodels": ("statsmodels", "0.14"),
}


def require(module: str) -> None:
    """Refuse an imported library that is too old, since its objects could be misread."""
    name, oldest = OLDEST[module]
    found = str(getattr(sys.modules.get(module), "__version__", ""))
    # A build from source may not know its version, and is given the benefit of the doubt.
    if (0, 0) < _release(found) < _release(oldest):
        raise ImportError(
            f"hatstand needs {name} {oldest} or later, and this is {found}. "
            f'Run: pip install "{name}>={oldest}"',
            name=module,
        )


def _release(version: str) -> tuple[int, int]:
    numbers = re.match(r"(\d+)\.(\d+)", version)
    return (int(numbers[1]), int(numbers[2])) if numbers else (0, 0)
