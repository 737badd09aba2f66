"""Random tables, and the libraries that write them with random options and read them again."""

import csv
import datetime

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from openpyxl.utils.datetime import CALENDAR_MAC_1904

WORDS = [
    *("north", "São Paulo", "a, b", "x;y|z", 'say "no"', "it's", "# 1 fan", "-- none --", "5 cats"),
    *("<b>&amp;", "Größe", "Total recall", "C:\\temp", "50% + more", "a=b/c", "Source"),
]
NAMES = ["y", "x_1", "Income", "net pay", "a.b", "größe", "2020", "rate (%)", "n, all", "k9"]


class Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def one(self, *choices):
        return choices[self.random.integers(len(choices))]

    def coin(self):
        return self.one(False, True)

    def column(self, kind, rows):
        random = self.random
        match kind:
            case "real":
                return pd.Series(random.normal(size=rows) * 10.0 ** random.integers(-9, 12))
            case "price":
                return pd.Series(random.integers(-(10**6), 10**6, rows) / 100)
            case "whole":
                most = self.one(2, 100, 30_000, 2 * 10**9)
                return pd.Series(random.integers(-most, most, rows))
            case "day":
                return pd.Series(pd.to_datetime(random.integers(-20_000, 20_000, rows), unit="D"))
            case "flag":
                return pd.Series(random.random(rows) < 0.5)
        words = random.choice(WORDS, random.integers(2, 6), replace=False).tolist()
        values = pd.Series(random.choice(words, rows).tolist())
        return values.astype(pd.CategoricalDtype(words)) if kind == "category" else values

    def table(self, plain_names=False):
        """The first column is complete, since a row without any value is a blank line."""
        rows = self.one(4, 9, 40, 300)
        pool = [name for name in NAMES if name.isidentifier() and name.isascii() or not plain_names]
        names = self.random.choice(pool, self.random.integers(2, 5), replace=False).tolist()
        kinds = ("real", "price", "whole", "day", "flag", "word", "category")
        table = pd.DataFrame({name: self.column(self.one(*kinds), rows) for name in names})
        for name in names[1:]:
            if table[name].dtype != bool and self.coin():
                table[name] = table[name].mask(self.random.random(rows) < 0.25)
        table["v"] = self.column("real", rows)
        return table


def pandas_text(draw, path):
    table = draw.table()
    sep, decimal = draw.one((",", "."), (";", ","), ("\t", "."), ("|", "."), ("\t", ","))
    both = {
        "sep": sep,
        "decimal": decimal,
        "encoding": draw.one("utf-8", "utf-8-sig", "utf-16", "cp1252"),
        "compression": draw.one(None, None, "gzip", "zip"),
    }
    if both["encoding"] == "utf-8":
        both["compression"] = draw.one("bz2", "xz")
    table.to_csv(
        path,
        index=draw.coin(),
        na_rep=draw.one("", "NA", "NaN", "NULL"),
        quoting=draw.one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC),
        lineterminator=draw.one("\n", "\r\n"),
        float_format=draw.one(None, "%.5f", "%.9e"),
        **both,
    )
    dates = list(table.select_dtypes("datetime"))
    read = pd.read_csv(path, float_precision="round_trip", parse_dates=dates, **both)
    return read[table.columns]


def in_polars(table):
    frame = pl.from_pandas(table)
    return frame.with_columns(pl.col(pl.Datetime).cast(pl.Date))


def polars_text(draw, path):
    separator, decimal_comma = draw.one((",", False), (";", True), ("\t", False))
    null = draw.one("", "NA")
    both = {"separator": separator, "decimal_comma": decimal_comma}
    in_polars(draw.table()).write_csv(
        path,
        include_bom=draw.coin(),
        quote_style=draw.one("necessary", "non_numeric"),
        # With both, polars runs a column's numbers together, and cannot read them itself.
        float_scientific=draw.one(None, not decimal_comma, False),
        null_value=null,
        **both,
    )
    read = pl.read_csv(
        path, null_values=null, try_parse_dates=True, infer_schema_length=None, **both
    )
    return read.to_pandas()


def pandas_parquet(draw, path):
    table = draw.table()
    start, step = draw.one((2001, 1), (50, -5), (0, 1))
    table.index = draw.one(
        pd.RangeIndex(start, start + step * len(table), step, name="year"),
        pd.Index(np.arange(len(table)) ** 2, name="year"),
    )
    table.to_parquet(path, compression=draw.one(None, "snappy", "gzip", "zstd", "lz4"))
    return pd.read_parquet(path).reset_index()


def arrow_parquet(draw, path):
    table = pa.Table.from_pandas(draw.table())
    narrow = pa.field("v", draw.one(pa.float64(), pa.float32()))
    table = table.cast(table.schema.set(table.num_columns - 1, narrow), safe=False)
    dictionary = draw.coin()
    pq.write_table(
        table,
        path,
        version=draw.one("1.0", "2.4", "2.6"),
        data_page_version=draw.one("1.0", "2.0"),
        compression=draw.one("none", "snappy", "zstd"),
        use_dictionary=dictionary,
        use_byte_stream_split=False if dictionary else ["v"],
        row_group_size=draw.one(3, 50, None),
        data_page_size=draw.one(64, None),
        write_batch_size=draw.one(4, None),
        use_deprecated_int96_timestamps=draw.coin(),
        write_page_checksum=draw.coin(),
        write_page_index=draw.coin(),
        store_schema=draw.coin(),
    )
    return pq.read_table(path).to_pandas()


def polars_parquet(draw, path):
    codec, level = draw.one(("zstd", 22), ("zstd", 1), ("lz4", None), ("uncompressed", None))
    in_polars(draw.table()).write_parquet(
        path,
        compression=codec,
        compression_level=level,
        row_group_size=draw.one(5, None),
        statistics=draw.coin(),
    )
    return pl.read_parquet(path).to_pandas()


def parquet_folder(draw, path):
    table = draw.table()
    table["g"] = draw.column("word", len(table)).mask(table.index == 1)
    table["year"] = draw.random.integers(2001, 2004, len(table))
    keys = draw.one(["g"], ["year"], ["year", "g"])
    if draw.coin():
        table.to_parquet(path, partition_cols=keys, index=False)
    else:
        in_polars(table).write_parquet(path, partition_by=keys)
    return pl.read_parquet(path, hive_partitioning=True).to_pandas()


def dates_as_labels(table):
    """A workbook counts days from another origin, so one column of dates is read as labels."""
    dates = list(table.select_dtypes("datetime"))
    return table.drop(columns=dates[1:]).rename(columns=dict.fromkeys(dates[:1], "label"))


def pandas_workbook(draw, path):
    table = dates_as_labels(draw.table())
    top, left = draw.one((0, 0), (3, 0), (2, 1))
    merged = left == 0 and draw.coin()
    if merged:
        table["g"] = np.sort(draw.random.choice(["east", "west", "up"], len(table)))
        table = table.assign(k=range(len(table))).set_index(["g", "k"])
    with path.open("wb") as file, pd.ExcelWriter(file, draw.one("openpyxl", "xlsxwriter")) as book:
        if draw.coin():
            pd.DataFrame({"About": ["Made up", "at random"]}).to_excel(book, sheet_name="Cover")
        table.to_excel(book, sheet_name="Data", startrow=top, startcol=left, index=merged)
    read = pd.read_excel(path, "Data", skiprows=top, index_col=[0, 1] if merged else None)
    return read.reset_index()[table.reset_index(drop=not merged).columns]


def openpyxl_workbook(draw, path):
    table = dates_as_labels(draw.table())
    book = openpyxl.Workbook(write_only=draw.coin(), iso_dates=draw.coin())
    if draw.coin():
        book.epoch = CALENDAR_MAC_1904
    sheet = book.create_sheet("Data")
    above = draw.one([], [["Table 3: Made-up figures"], []])
    below = draw.one([], [[], ["Source: a random draw"], ["b", "break in the series"]])
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    for row in [*above, list(table), *cells, *below]:
        sheet.append([c.date() if isinstance(c, datetime.datetime) else c for c in row])
    book.save(path)
    return pd.read_excel(path, "Data", skiprows=len(above), nrows=len(table))


def polars_workbook(draw, path):
    table = dates_as_labels(draw.table())
    with path.open("wb") as file:
        in_polars(table).write_excel(file, autofilter=draw.coin(), float_precision=draw.one(1, 6))
    return pd.read_excel(path)


def pandas_stata(draw, path):
    table = draw.table(plain_names=True)
    version = draw.one(114, 117, 118, 119)
    words = [name for name in table if table[name].dtype in (object, "str")]
    table[words] = table[words].fillna("")
    long_strings = words if version > 114 and draw.coin() else []
    table.to_stata(
        path,
        version=version,
        byteorder=draw.one("<", ">"),
        write_index=draw.coin(),
        convert_dates={name: draw.one("td", "tc") for name in table.select_dtypes("datetime")},
        **({"convert_strl": long_strings} if long_strings else {}),
    )
    # In format 117, pandas writes long strings as UTF-8 and reads them as Latin-1.
    return pd.read_stata(path).assign(**table[long_strings if version == 117 else []])


WRITERS = [
    *(pandas_text, polars_text, pandas_parquet, arrow_parquet, polars_parquet, parquet_folder),
    *(pandas_workbook, openpyxl_workbook, polars_workbook, pandas_stata),
]
