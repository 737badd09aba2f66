"""What a column's type means: polars types, dates, and text."""

import keyword
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from . import _bridge
from ._rows import label_text

NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_DAY = np.timedelta64(1, "D")


def polars_values(column: Any) -> Any:
    """Convert a polars Series to a NumPy or pandas array, without needing pyarrow."""
    kind = column.dtype.base_type().__name__
    if kind == "Enum":
        codes = column.to_physical().cast(int).fill_null(-1).to_numpy()
        return pd.Categorical.from_codes(codes, column.dtype.categories.to_list(), ordered=True)
    if kind == "Categorical":
        return pd.Categorical(column.to_numpy())
    if kind in ("Struct", "List", "Array", "Object"):
        return np.fromiter(column.to_list(), object, len(column))
    if kind == "Datetime" and column.dtype.time_zone:
        return (
            pd.DatetimeIndex(column.to_numpy(), tz="UTC").tz_convert(column.dtype.time_zone).array
        )
    if kind in ("Int128", "UInt128"):
        doubles = column.cast(float).to_numpy()
        return np.array(column.to_list(), object) if (abs(doubles) >= 2**53).any() else doubles
    if column.dtype.is_integer() and column.null_count():
        return pd.arrays.IntegerArray(column.fill_null(0).to_numpy(), column.is_null().to_numpy())
    return column.to_numpy()


def unmasked(values: Any) -> Any:
    """Put NaN where an array is masked; leave anything else."""
    return np.ma.filled(values.astype(float), np.nan) if np.ma.isMaskedArray(values) else values


def as_times(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Give Python's dates, durations and periods their pandas type; leave anything else."""
    if column.dtype != object:
        return column
    kind = infer_dtype(column.dropna())
    if kind in ("date", "datetime", "datetime64"):
        if any(getattr(value, "tzinfo", None) for value in column):
            return pd.to_datetime(column, utc=True)
        # Microseconds reach the year 9999, where nanoseconds end in 2262.
        dates = np.where(column.isna(), np.array(None), column).astype("datetime64[us]")
        return pd.Series(dates, column.index)
    if kind in ("timedelta", "timedelta64"):
        return pd.to_timedelta(column)
    return pd.Series(pd.PeriodIndex(column), column.index) if kind == "period" else column


def count_time(column: "pd.Series[Any]", what: str, notices: list[str]) -> "pd.Series[Any]":
    """Turn dates, durations and periods into numbers, with a notice; leave anything else."""
    times = as_times(column)
    if isinstance(times.dtype, pd.PeriodDtype):
        counts = np.where(times.isna(), np.nan, times.astype("int64"))
        meaning = f"values of {times.dtype}, counted in periods since 1970"
    elif times.dtype.kind == "M":
        dates = pd.DatetimeIndex(times)
        instants = (dates.tz_convert(None) if dates.tz else dates).to_numpy()
        counts = (instants - np.datetime64("1970-01-01")) / _DAY
        meaning = "dates, counted in days since 1970-01-01" + (" UTC" if dates.tz else "")
    elif times.dtype.kind == "m":
        counts = pd.TimedeltaIndex(times).to_numpy() / _DAY
        meaning = "durations, counted in days"
    else:
        return column
    notices.append(f"{what} holds {meaning}.")
    return pd.Series(counts, column.index)


def for_arithmetic(values: Any) -> Any:
    """Return any real numbers as doubles: integers wrap around, and Decimal mixes with nothing."""
    kind = values.dtype.kind
    if kind in "fiu" or (values.dtype == object and infer_dtype(values) in NUMBERS):
        if isinstance(values, pd.Series) and values.dtype != np.float64:
            doubles = values.to_numpy(np.float64, na_value=np.nan)
            return pd.Series(doubles, values.index, name=values.name, copy=False)
        return values if values.dtype == np.float64 else values.astype(np.float64)
    return values


def numbers_among_text(column: "pd.Series[Any]", name: str) -> "pd.Series[Any]":
    """Refuse numbers with a stray word, which would otherwise become a level each."""
    if column.dtype.kind not in "OU" or isinstance(column.dtype, pd.CategoricalDtype):
        return column
    # Text without any number, which is the usual case, shows that in its few distinct values.
    if (
        infer_dtype(column) == "string"
        and pd.to_numeric(pd.Series(column.unique()), errors="coerce").isna().all()
    ):
        return column
    converted = pd.to_numeric(column, errors="coerce")
    stray = np.flatnonzero(converted.isna() & column.notna())
    if len(stray) and (numbers := converted.count()):
        first = {"row": label_text(column.index[stray[0]]), "word": str(column.iloc[stray[0]])}
        facts = {"numbers": numbers, "words": len(stray), "as_factor": f"C({spelling(name)})"}
        _bridge.ask("check_text", column=name, **facts, **first)
    is_text = infer_dtype(column) == "string"
    return column if len(stray) or is_text else converted.astype("float64")


def spelling(name: str) -> str:
    """Return a column's name as it can be written anywhere in a formula."""
    return name if name.isidentifier() and not keyword.iskeyword(name) else f"Q({name!r})"
