"""Workbooks as people and their programs lay them out."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from results import estimates, least_squares

X = [1, 2, 4, 5, 7, 8]
Y = [1.5, 2.25, 4.5, 4.75, 8.5, 7.0]
TABLE = [["name", "x", "y"], *map(list, zip("abcdef", X, Y, strict=True))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("workbooks")


@pytest.fixture
def saved(folder):
    def save(sheets, hidden=(), merged=()):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        book.save(folder / "book.xlsx")
        return "book.xlsx"

    return save


def told(result):
    return " ".join(result["notices"])


def assert_table(result):
    assert list(estimates(result).values()) == least_squares(Y, X)
    assert len(result["rows"]) == len(Y)


def test_a_hidden_sheet_is_passed_over(fit, saved):
    result = fit(saved({"Lists": TABLE[:4], "Data": TABLE}, hidden=["Lists"]), "y ~ x")
    assert_table(result)
    assert "sheet 'Data' of the workbook, and skipped 'Lists'" in told(result)


def test_two_sheets_with_the_columns_are_named(refusal, saved):
    file = saved({"About": [["Made up"], ["by us"]], "Men": TABLE, "Women": TABLE})
    assert "on the sheets Men and Women. Choose one with --sheet" in refusal(file, "y ~ x")


def test_titles_units_and_notes_are_skipped(fit, saved):
    above = [["Table 2: Yields"], ["Updated", 2024], []]
    below = [[], ["Notes"], ["a", "provisional"], [None, None, "Source: our own trials, 2023"]]
    result = fit(
        saved({"Data": [*above, TABLE[0], [None, "m", "kg"], *TABLE[1:], *below]}), "y ~ x"
    )
    assert_table(result)
    for phrase in ("(lines 1 to 2)", "(line 5)", "lines 13 to 15", "row 1 is the sheet's row 6"):
        assert phrase in told(result)


def test_a_second_table_is_left_out_and_a_spoilt_row_refused(fit, refusal, saved):
    result = fit(saved({"Data": [*TABLE, [], ["Means"], ["of", "mean"], ["x", 4.5]]}), "y ~ x")
    assert_table(result)
    assert "Only the first table was read" in told(result)
    assert "Cell C9 has 'lost'" in refusal(saved({"Data": [*TABLE, [], ["g", 9, "lost"]]}), "y ~ x")


def test_eurostats_workbook(fit, saved):
    rows = [["Data extracted from [ESTAT]"], ["Dataset: ", "Made up"], []]
    rows += [["TIME", "2019", None, "2020", None], ["GEO (Labels)"]]
    rows += [[name, x, None, y, "p"] for name, x, y in TABLE[1:]] + [["g", 3, "e", ":", "c"], []]
    rows += [["Special value"], [":", "not available"], ["Available flags:"], ["e", "estimated"]]
    file = saved({"Summary": rows[:2], "Sheet 1": rows}, merged=["B4:C4", "D4:E4"])
    result = fit(file, "`2020` ~ `2019`", "--id", "TIME")
    assert list(estimates(result).values()) == least_squares(Y, X)
    assert [row["row"] for row in result["rows"]] == list("abcdefg")


def test_dates_name_rows_and_columns_but_count_days_as_before(fit, saved):
    days = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.array(X) - 1, "D")
    file = saved({"Data": [["day", days[1]], *map(list, zip(days, Y, strict=True))]})
    result = fit(file, "`2024-01-02` ~ day", "--id", "day")
    assert [row["row"] for row in result["rows"]] == list(days.strftime("%Y-%m-%d"))
    assert list(estimates(result).values()) == least_squares(Y, 45291 + np.array(X))
    assert "days since 1899-12-30" in told(result)
    assert estimates(fit(file, "`45293` ~ day")) == estimates(result)


def test_a_merged_cell_counts_on_each_of_its_rows(fit, folder):
    d = pd.DataFrame({"g": np.repeat(["a", "b"], 6), "k": X * 2, "y": np.sqrt(np.arange(12))})
    d.set_index(["g", "k"]).to_excel(folder / "merged.xlsx")
    result = fit("merged.xlsx", "y ~ g + k")
    assert list(estimates(result).values()) == least_squares(d.y, d.g == "b", d.k)
    assert "A2:A7 and A8:A13" in told(result)


def test_a_row_merged_over_two_is_one_observation(fit, saved):
    file = saved({"Data": [*TABLE[:2], [], *TABLE[2:]]}, merged=["A2:A3", "B2:B3", "C2:C3"])
    assert_table(fit(file, "y ~ x"))


def test_a_remark_beside_a_merged_row_is_no_second_observation(fit, saved):
    rows = [[*TABLE[0], "remark"], TABLE[1], [None, None, None, 7], *TABLE[2:]]
    result = fit(saved({"Data": rows}, merged=["A2:A3", "B2:B3", "C2:C3"]), "y ~ x")
    assert list(estimates(result).values()) == least_squares(Y, X)
