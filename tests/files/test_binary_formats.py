"""Stata and Parquet files give the numbers of the same table as CSV, or a clear error."""

import csv
import gzip
import os
import struct
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from results import estimates, least_squares

ROWS = 300
MODEL = "gain ~ single + tiny + small + wide + day + time + word + grade"
GRADES = ["low", "mid", "high"]
R_WRITERS = """
d <- read.csv("table.csv", na.strings = "")
d$grade <- factor(substring(d$grade, 3), c("low", "mid", "high"))
cat(coef(lm(gain ~ single + tiny + small + wide + day + time + word + grade, d)), file = "lm.txt")
for (v in 6:7) foreign::write.dta(d, paste0("foreign", v, ".dta"), version = v)
# Only haven marks dates as dates.
d$day <- as.Date(d$day, origin = "1970-01-01")
d$time <- as.POSIXct(round(d$time * 86400), origin = "1970-01-01", tz = "UTC")
d$gain[is.na(d$gain)] <- haven::tagged_na(letters)
for (v in c(8, 12)) haven::write_dta(d, paste0("haven", v, ".dta"), version = v)
for (v in 14:15) haven::write_dta(d, paste0("haven", v, ".dta"), version = v, strl_threshold = 3)
"""


def table():
    random = np.random.default_rng(1)
    seconds = pd.to_timedelta(random.integers(-(10**9), 10**9, ROWS), "s")
    d = pd.DataFrame(
        {
            "name": [f"case {i}" for i in range(ROWS)],
            "gain": random.normal(size=ROWS),
            "single": random.normal(size=ROWS).astype("float32"),
            "tiny": random.integers(-127, 101, ROWS).astype("int8"),
            "small": random.integers(-32767, 32741, ROWS).astype("int16"),
            "wide": random.integers(-(10**9), 10**9, ROWS).astype("int32"),
            "day": pd.Timestamp(0) + pd.to_timedelta(random.integers(-9000, 9000, ROWS), "D"),
            "time": pd.Timestamp(0) + seconds,
            "word": random.choice(["north", "south", "east", "west"], ROWS),
            "grade": pd.Categorical(random.choice(GRADES, ROWS), GRADES),
        }
    )
    d.loc[10:35, "gain"] = np.nan
    d.loc[40, "single"] = np.nan
    d.loc[41, "grade"] = np.nan
    d.loc[42, "day"] = pd.NaT
    return d


@pytest.fixture(scope="module")
def folder(tmp_path_factory, run):
    """Holds the table as CSV, with grades that sort in their order, and as R writes it."""
    path = tmp_path_factory.mktemp("binary")
    d = table().astype({"single": float})
    for name in ("day", "time"):
        d[name] = (d[name] - pd.Timestamp(0)) / pd.Timedelta(days=1)
    d["grade"] = d.grade.cat.rename_categories([f"{k} {name}" for k, name in enumerate(GRADES)])
    d.to_csv(path / "table.csv", index=False)
    run("Rscript", "-e", R_WRITERS, cwd=path)
    return path


@pytest.fixture(scope="module")
def from_csv(fit):
    return fit("table.csv", MODEL, "--id", "name")


def assert_same(result, expected):
    assert list(estimates(result).values()) == pytest.approx(
        list(estimates(expected).values()), rel=1e-9, abs=0
    )
    # The names of DFBETAS columns hold the names of levels, which the CSV spells otherwise.
    found, wanted = pd.DataFrame(result["rows"]), pd.DataFrame(expected["rows"])
    pd.testing.assert_frame_equal(found.set_axis(wanted.columns, axis=1), wanted, rtol=1e-7)


def test_the_csv_gives_the_coefficients_of_r(from_csv, folder):
    expected = [float(word) for word in (folder / "lm.txt").read_text().split()]
    assert list(estimates(from_csv).values()) == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("file", ["foreign6", "foreign7", "haven8", "haven12"])
def test_untagged_stata_files_from_r(fit, from_csv, file):
    assert_same(fit(f"{file}.dta", MODEL, "--id", "name"), from_csv)


@pytest.mark.parametrize("file", ["haven14", "haven15"])
def test_tagged_stata_files_from_r(fit, from_csv, file):
    result = fit(f"{file}.dta", MODEL, "--id", "name")
    assert_same(result, from_csv)
    assert "'gain': 1 '.a', 1 '.b'" in " ".join(result["notices"])


@pytest.mark.parametrize(("version", "order"), [(114, ">"), (117, "<"), (118, ">"), (119, ">")])
def test_stata_files_from_pandas(fit, from_csv, folder, version, order):
    long_strings = {"convert_strl": ["word", "name"]} if version > 114 else {}
    dates = {"day": "td", "time": "tc"}
    file = folder / "no-extension"
    table().to_stata(file, version=version, byteorder=order, convert_dates=dates, **long_strings)
    result = fit(file, MODEL, "--id", "name")
    assert_same(result, from_csv)
    assert list(estimates(result))[-2:] == ["grademid", "gradehigh"]
    assert "a factor: 0 = low, 1 = mid and 2 = high" in " ".join(result["notices"])


def test_every_missing_code_of_stata_is_missing(fit, folder):
    random = np.random.default_rng(5)
    largest = {"i1": 100, "i2": 32740, "i4": 2147483620, "f4": 1000}
    rows = np.zeros(20 + 4 * 27, [("y", "<f8")] + [(kind, "<" + kind) for kind in largest])
    for name in rows.dtype.names:
        rows[name] = random.integers(-100, 100, len(rows))
    for k, (kind, value) in enumerate(largest.items()):
        rows[kind][k] = value
    file = folder / "codes.dta"
    pd.DataFrame(rows).to_stata(file, write_index=False)
    for k, (kind, value) in enumerate(largest.items()):
        codes = 2.0**127 + 2.0**115 * np.arange(27) if kind == "f4" else value + 1 + np.arange(27)
        rows[kind][20 + 27 * k : 47 + 27 * k] = codes
    file.write_bytes(file.read_bytes()[: -rows.nbytes] + rows.tobytes())
    d = pd.read_stata(file).dropna()
    assert len(d) == 20
    result = fit(file, "y ~ .")
    assert list(estimates(result).values()) == least_squares(d.y, d.i1, d.i2, d.i4, d.f4)
    assert " ".join(result["notices"]).count("1 '.', 1 '.a', 1 '.b'") == 4


def test_labels_never_change_a_number_unannounced(fit, folder):
    random = np.random.default_rng(2)
    d = pd.DataFrame({n: random.choice([1, 2, 7], 60) for n in ("score", "twin")})
    d["age"] = random.choice([20, 31, 45, 99], 60)
    labels = {
        "score": {1: "poor", 2: "fair", 7: "good"},
        "twin": {1: "z", 2: "same", 7: "same"},
        "age": {99: "refused"},
    }
    d.to_stata(folder / "labels.dta", value_labels=labels, version=118)
    result = fit("labels.dta", "score ~ age + twin")
    expected = least_squares(d.score, d.age, d.twin == 2, d.twin == 7)
    assert list(estimates(result).values()) == expected
    assert "its codes are used" in " ".join(result["notices"])
    assert "99 = refused" in " ".join(result["warnings"])
    result = fit("labels.dta", "score ~ factor(age) + I(twin + 0)", "--na", "99")
    d = d[d.age != 99]
    expected = least_squares(d.score, d.age == 31, d.age == 45, d.twin)
    assert list(estimates(result).values()) == expected


def test_a_published_stata_file(fit):
    if "HATSTAND_REFERENCE_DATA" not in os.environ:
        pytest.skip("HATSTAND_REFERENCE_DATA is not set")
    file = Path(os.environ["HATSTAND_REFERENCE_DATA"], "as-saved/kidiq.dta")
    result = fit(file, "kid_score ~ mom_hs + mom_iq")
    top = max(result["rows"], key=lambda row: row["cooks_distance"])
    assert (len(result["rows"]), top["row"]) == (434, 213)
    assert top["cooks_distance"] == pytest.approx(0.0346041, abs=5e-8)
    assert result["statistics"]["r_squared"] == pytest.approx(0.214147, abs=5e-7)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"compression": "gzip", "row_group_size": 70, "use_deprecated_int96_timestamps": True},
        {"compression": "zstd", "data_page_version": "2.0", "write_page_checksum": True},
        {"compression": None, "data_page_size": 64, "write_batch_size": 8},
        {
            "compression": "lz4",
            "data_page_version": "2.0",
            "use_dictionary": ["grade"],
            "column_encoding": {
                "gain": "BYTE_STREAM_SPLIT",
                "wide": "DELTA_BINARY_PACKED",
                "name": "DELTA_BYTE_ARRAY",
                "word": "DELTA_LENGTH_BYTE_ARRAY",
            },
        },
    ],
    ids=lambda settings: str(settings.get("compression", "default")),
)
def test_parquet_files_from_pandas(fit, from_csv, folder, settings):
    # This index is stored as a column, which the dot must leave out.
    table().set_axis(np.arange(ROWS) ** 2).to_parquet(folder / "table.bin", **settings)
    assert_same(fit("table.bin", "gain ~ .", "--id", "name"), from_csv)


def test_a_parquet_file_from_polars_gzipped_as_a_whole(fit, from_csv, folder):
    d = pl.read_csv(folder / "table.csv").with_columns(
        pl.col("day").cast(pl.Int32).cast(pl.Date), pl.col("word").cast(pl.Categorical)
    )
    d.write_parquet(folder / "polars.parquet")
    (folder / "polars.gz").write_bytes(gzip.compress((folder / "polars.parquet").read_bytes()))
    assert_same(fit("polars.gz", MODEL, "--id", "name"), from_csv)


def test_parquet_types_keep_their_values(fit, refusal, folder):
    random = np.random.default_rng(3)
    cents = random.integers(-(10**6), 10**6, (2, 50))
    numbers = {
        "u32": random.integers(0, 2**32, 50, "uint32"),
        "u64": random.integers(0, 2**64, 50, "uint64"),
        "half": random.normal(size=50).astype("float16"),
        "flag": random.random(50) < 0.5,
    }
    y = random.normal(size=50)
    columns = {"nest": [{"a": 1, "b": [2]}] * 50, "y": y, **numbers}
    for digits, values in zip((9, 30), cents, strict=True):
        decimals = [Decimal(int(value)) / 100 for value in values]
        columns[f"d{digits}"] = pa.array(decimals, pa.decimal128(digits, 2))
    seconds = random.integers(0, 86400, 50, "int32")
    columns["clock"] = pa.array(seconds, pa.time32("s"))
    columns["key"] = 2**60 + np.arange(50) % 2
    columns["id"] = 2**60 + np.arange(50)
    pq.write_table(pa.table(columns), folder / "types.parquet", store_decimal_as_integer=True)
    result = fit("types.parquet", "y ~ . - nest - key + factor(key)", "--id", "id")
    expected = least_squares(
        y, *numbers.values(), *(cents / 100), seconds / 86400, np.arange(50) % 2
    )
    assert list(estimates(result).values()) == expected
    assert [row["row"] for row in result["rows"]] == [str(2**60 + i) for i in range(50)]
    assert "'nest' is nested" in refusal("types.parquet", "y ~ .")


def test_a_text_file_may_start_like_parquet(fit, folder):
    (folder / "par.csv").write_text("PAR1,y\n1,2\n2,1\n3,5\n4,4\n")
    expected = least_squares([2, 1, 5, 4], [1, 2, 3, 4])
    assert list(estimates(fit("par.csv", "y ~ PAR1")).values()) == expected


@pytest.mark.parametrize("writer", ["to_stata", "to_parquet"])
def test_a_file_may_be_larger_than_the_heap(run, root, tmp_path, writer):
    random = np.random.default_rng(4)
    d = pd.DataFrame(random.normal(size=(600_000, 8)), columns=list("yabcdefg"))
    getattr(d, writer)(tmp_path / "large")
    assert (tmp_path / "large").stat().st_size > 32 << 20
    words = (tmp_path / "large", "y ~ a + g", "--format", "csv", "--table", "coefficients")
    out = tmp_path / "out.csv"
    run(root / "bin/hatstand", *words, "--output", out, HATSTAND_JAVA_OPTIONS="-Xmx32m")
    found = [float(row["estimate"]) for row in csv.DictReader(out.read_text().splitlines())]
    assert found == least_squares(d.y, d.a, d.g)


def test_options_for_text_are_refused_by_name(refusal, folder):
    table().to_parquet(folder / "options.parquet")
    assert "--sep does not apply to a Stata file" in refusal("haven14.dta", MODEL, "--sep", ";")
    assert "--sheet does not apply to a Parquet" in refusal("options.parquet", MODEL, "--sheet=1")


def put(content, at, new):
    return content[:at] + new + content[at + len(new) :]


def claim_rows(content, rows):
    return put(content, content.index(b"<N>") + 3, struct.pack("<Q", rows))


@pytest.mark.parametrize(
    ("file", "damage", "cause"),
    [
        ("haven8.dta", lambda b: b[: len(b) // 2], "claims 300 rows, but it has room for"),
        ("haven8.dta", lambda b: put(b, 6, struct.pack("<I", 299)), "follow its 299 rows"),
        ("haven14.dta", lambda b: b[:-40], "cut short"),
        ("haven14.dta", lambda b: claim_rows(b, 2**62), f"claims {2**62} rows"),
        ("haven14.dta", lambda b: claim_rows(b, 299), "the 299 rows that its header claims"),
        ("sums.parquet", lambda b: b[:-100], "cut short"),
        ("sums.parquet", lambda b: put(b, len(b) - 8, b"\xff\xff\xff\x7f"), "footer claims"),
        ("sums.parquet", lambda b: put(b, 500, b"changed"), "'gain' does not match its checksum"),
        # In Thrift's compact form, these bytes are a count of 300 and one of 299.
        ("sums.parquet", lambda b: b.replace(b"\x16\xd8\x04", b"\x16\xd6\x04"), "claims 300 rows"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(refusal, folder, file, damage, cause):
    table()[["gain", "small"]].to_parquet(folder / "sums.parquet", write_page_checksum=True)
    (folder / "damaged").write_bytes(damage((folder / file).read_bytes()))
    assert cause in refusal("damaged", "gain ~ small")
