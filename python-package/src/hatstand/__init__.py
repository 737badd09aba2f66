"""Whether a regression's conclusion holds, and which rows drive it. Begin with ``diagnose``."""

from importlib import import_module as _import_module
from importlib.metadata import version as _version

from ._api import diagnose, info, load_example
from ._diagnosis import Diagnosis
from ._jvm import JavaError
from ._olsinfluence import OLSInfluence
from ._results import Comparison, Fragility, MaskedOutliers, Summary
from ._rows import Row
from ._table import robustness_table

__version__ = _version("hatstand")
__all__ = [
    "Comparison",
    "Diagnosis",
    "Fragility",
    "JavaError",
    "MaskedOutliers",
    "OLSInfluence",
    "Row",
    "Summary",
    "diagnose",
    "info",
    "load_example",
    "robustness_table",
]


def __getattr__(name: str) -> object:
    if name == "spark":  # Imported on demand, because PySpark is optional.
        return _import_module(".spark", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


# Pickles name a class by its module, so they must use the public one.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
