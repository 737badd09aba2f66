"""Parquet whose columns or rows are not simply those of one file."""

import shutil

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from results import estimates, least_squares

D = pd.DataFrame({"y": np.sqrt(np.arange(12)), "x": np.arange(12) % 5, "g": ["a", "b/c"] * 6})
YEARS = np.arange(2001, 2013)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("parquet")


@pytest.fixture
def parts(folder):
    shutil.rmtree(folder / "parts", ignore_errors=True)
    D.to_parquet(folder / "parts", partition_cols=["g"])
    return folder / "parts"


def test_a_range_index_is_a_column(fit, folder):
    D.set_axis(pd.RangeIndex(2001, 2013, name="year")).to_parquet(folder / "years.parquet")
    assert "year" not in pq.read_schema(folder / "years.parquet").names
    result = fit("years.parquet", "y ~ . + year")
    assert list(estimates(result).values()) == least_squares(D.y, D.x, D.g != "a", YEARS)


def test_a_range_index_that_was_split_is_refused(refusal, folder):
    indexed = D.set_axis(pd.RangeIndex(2001, 2013, name="year"))
    indexed.to_parquet(folder / "split", partition_cols=["g"])
    assert "index=True" in refusal("split", "y ~ year")


def test_a_folder_is_one_table_with_its_keys(fit, parts):
    for name in ("_SUCCESS", "g=a/.part-0.parquet.crc", "README"):
        (parts / name).write_text("none of the data")
    D[:0].drop(columns="g").to_parquet(parts / "g=a/empty.parquet")
    result = fit(parts, "y ~ .")
    assert list(estimates(result)) == ["(Intercept)", "x", "gb/c"]
    assert list(estimates(result).values()) == least_squares(D.y, D.x, D.g != "a")
    assert "Skipped what is not Parquet: README." in result["notices"]


@pytest.mark.parametrize(
    ("name", "table", "cause"),
    [
        ("g=a/z.parquet", D[["y"]], "different columns"),
        ("g=a/z.parquet", D[["y", "x"]].astype({"x": str}), "but text in g=a/z.parquet"),
        ("z.parquet", D[["y", "x"]], "folder that gives its 'g'"),
        ("_delta_log/0.checkpoint.parquet", D, "since deleted"),
    ],
)
def test_a_folder_that_is_not_one_table_is_refused(refusal, parts, name, table, cause):
    (parts / name).parent.mkdir(exist_ok=True)
    table.to_parquet(parts / name)
    assert cause in refusal(parts, "y ~ x")


def test_zstd_may_ask_for_a_large_window(fit, folder):
    """A streaming writer asks for its window whatever the page's size, as is done here by hand."""
    y = np.round(np.sqrt(np.arange(100_000)))
    file = folder / "window.parquet"
    options = {"compression": "zstd", "use_dictionary": False, "max_rows_per_page": len(y)}
    pq.write_table(pa.table({"y": y}), file, **options)
    content = bytearray(file.read_bytes())
    frame = content.index(b"\x28\xb5\x2f\xfd")
    assert content[frame + 4] & 0x20 == 0
    content[frame + 5] = 17 << 3
    file.write_bytes(content)
    assert pd.read_parquet(file).y.tolist() == y.tolist()
    assert list(estimates(fit(file, "y ~ 1")).values()) == least_squares(y)


def test_a_few_bytes_cannot_stand_for_any_number_of_rows(refusal, folder):
    constant = pa.table({"y": pa.nulls(13_000_000, pa.int8())})
    pq.write_table(constant, folder / "constant.parquet")
    assert "more than 100 MB" in refusal("constant.parquet", "y ~ 1")
