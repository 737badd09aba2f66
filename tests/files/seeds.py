"""Writes the small files from which bin/fuzz starts, in a folder for each parser."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd

FORMULAS = [
    "y ~ .",
    "log(y) ~ x * g - 1 + offset(z)",
    "y ~ (x + z + h)^2 + g/x + x %in% g",
    "y ~ poly(x, 2, raw = TRUE) + I(`a b`^2 / -3e-1) + scale(z)",
    "y ~ ns(x, df = 2) + bs(z, knots = c(0.5), degree = 2)",
    "cbind(x, `a b`) ~ factor(g) + sqrt(abs(z)) + day",
    "I(y > 4 & !h | g == 'north') ~ exp(x) + log(x, base = 2)",
    "y ~ x | g + h^g",
    "y ~ h | x ~ z + g",
    "y ~ x + z | . - x + h",
    "y ~ x + z + g\n(x + 2 * `z`) / 3 - gnorth = 0.1",
]
TEXTS = [
    'y,x,g\n1,2,"a ""b""\nc"\n2.5,NA,d\n# note\n4,1e3,d\n',
    "Title\n\ny;x;day\n1,5;1.234,5;2024-01-31\n(2);5 %;2024-02-01\n3;$4;?\n\nSource: none\n",
    "  Lab   Field\n    y       x\n-----  ------\n  1.5       2\n    2       3\n    4       1\n",
    "| y | x |\n|--:|:--|\n| 1 | 2 |\n| 3 | 5 |\n| 4 | 4 |\n",
    '"y" "x"\r\n"1" 1 2\r\n"2" 3 5\r\n"3" 4 4\r\n\r\nNext\r\na b c\r\n1 2 3\r\n',
    "y,x\n1,2\n3,4\n5,6\nPage 2\ny,x\n7,8\nTotal,20\n",
    'y,x\nAge?,Pay?\n"{""ImportId"":""QID1""}","{""ImportId"":""QID2""}"\n1,2\n3,4\n',
    "g,y,x\n,kg,m\na,1,2\nb,3,4\nc,5,7\n",
    "unit,geo\\TIME_PERIOD\ty \tx \nPC,AT\t1.5 p\t: c\nPC,EU27_2020\t: \t2 be\nPC,BE\t3 \t4 \n",
]
TABLE = pd.DataFrame(
    {
        "y": [1.5, None, 3.0, 4.25],
        "x": pd.array([1, 2, 3, 5], "int16"),
        "word": ["a", "bä", "", "a"],
        "grade": pd.Categorical(["low", "high", "low", None], ["low", "high"]),
        "day": pd.to_datetime(["2024-01-01", "1960-02-03", None, "2024-01-01"]),
        "single": pd.array([0.1, 2, 3, 4], "float32"),
    }
)


def written(write, **options):
    buffer = io.BytesIO()
    write(buffer, **options)
    return buffer.getvalue()


def zipped(buffer, members):
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def texts():
    plain = [text.encode() for text in TEXTS]
    yield from plain
    yield from (codec.compress(plain[0]) for codec in (gzip, bz2, lzma))
    yield TEXTS[1].encode("utf-16")
    yield written(zipped, members={"a.csv": plain[0], "b.csv": "u,v\n1,2\n", "README": "Words"})


def workbooks():
    book = openpyxl.Workbook(iso_dates=True)
    book.active.append(["About the data"])
    book.create_sheet("Lists").sheet_state = "hidden"
    sheet = book.create_sheet("Data")
    for row in (["Title"], [], ["y", "x", "g"], ["kg", "m"], [1, 2, "#REF!"], [2, "=1+1", True]):
        sheet.append(row)
    for row in ([3, "4,5", TABLE.day[0]], [], ["Source: none"]):
        sheet.append(row)
    indexed = TABLE.set_index(["word", "x"]).sort_index()
    for content in (written(book.save), written(indexed.to_excel, engine="xlsxwriter")):
        yield content
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if not name.startswith(("doc", "xl/th"))]
            yield b"".join(b"\0%s\n%s" % (name.encode(), archive.read(name)) for name in names)


def stata_files():
    for version, order in ((114, ">"), (114, "<"), (117, "<"), (118, ">"), (119, "<")):
        options = {"convert_strl": ["word"]} if version > 114 else {}
        options["convert_dates"] = {"day": "td" if order == "<" else "tc"}
        yield written(TABLE.to_stata, version=version, byteorder=order, **options)


def parquet_files():
    indexed = TABLE.set_axis(pd.RangeIndex(2001, 2005, name="year"))
    for codec in (None, "snappy", "gzip", "zstd", "lz4"):
        yield written(indexed.to_parquet, compression=codec, store_schema=codec is None)
    encodings = {"y": "BYTE_STREAM_SPLIT", "x": "DELTA_BINARY_PACKED", "word": "DELTA_BYTE_ARRAY"}
    bare = {"compression": None, "store_schema": False, "write_statistics": False}
    yield written(
        TABLE.to_parquet,
        data_page_version="2.0",
        use_dictionary=False,
        column_encoding=encodings | {"grade": "DELTA_LENGTH_BYTE_ARRAY"},
        **bare,
    )
    others = TABLE[["y", "day"]].assign(
        flag=True, cents=Decimal("1.25"), half=TABLE.y.astype("float16"), clock=TABLE.day.dt.time
    )
    yield written(others.to_parquet, use_deprecated_int96_timestamps=True, row_group_size=2, **bare)


if __name__ == "__main__":
    for parser, seeds in {
        "formula": (text.encode() for text in FORMULAS),
        "text": texts(),
        "xlsx": workbooks(),
        "stata": stata_files(),
        "parquet": parquet_files(),
    }.items():
        folder = Path(sys.argv[1], parser)
        folder.mkdir(parents=True, exist_ok=True)
        for k, seed in enumerate(seeds):
            (folder / f"seed-{k}").write_bytes(seed)
