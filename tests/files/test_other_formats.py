"""A format that is not read is named, with a line of R that gives a file which is."""

import json

import pytest
from results import estimates

WRITERS = """
d <- data.frame(yy = mtcars$mpg, xx = mtcars$wt, gg = factor(mtcars$am, labels = c("auto", "gear")))
about <- "Not a table"
haven::write_sav(d, "sav")
haven::write_sav(d, "zsav", compress = "zsav")
haven::write_xpt(transform(d, gg = as.character(gg)), "xpt")
for (how in c("gzip", "bzip2", "xz")) save(about, d, file = paste0(how, ".data"), compress = how)
save(d, file = 'plain "R" \\\\ data', ascii = TRUE)
saveRDS(d, "rds")
file.copy(system.file("examples", "iris.sas7bdat", package = "haven"), "sas")
file.copy(readxl::readxl_example("datasets.xls"), "xls")
e <- setNames(readxl::read_xls("xls")[1:2], c("y", "x"))
expected <- list(
  cars = coef(lm(yy ~ xx + gg, d)), sas = coef(lm(Sepal.Length ~ Sepal.Width, iris)),
  xls = coef(lm(y ~ x, e)), names = names(readxl::read_xls("xls"))
)
jsonlite::write_json(expected, "expected.json", digits = NA)
"""
FORMATS = {
    "sav": "an SPSS file",
    "zsav": "an SPSS file",
    "xpt": "a SAS transport file",
    "gzip.data": "an R workspace",
    "bzip2.data": "an R workspace",
    "xz.data": "an R workspace",
    'plain "R" \\ data': "an R workspace",
    "rds": "a saved R object",
    "sas": "a SAS file",
    "xls": "an Excel 97-2003 workbook",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, run):
    path = tmp_path_factory.mktemp("formats")
    (path / "write.R").write_text(WRITERS)
    run("Rscript", "write.R", cwd=path)
    return path


@pytest.fixture(scope="module")
def messages(folder, refusal, run):
    # R's xz asks for a window of 64 MB.
    said = {file: refusal(file, "y ~ x", java="-Xmx128m") for file in FORMATS}
    (folder / "advice.R").write_text("\n".join(text.splitlines()[1] for text in said.values()))
    run("Rscript", "advice.R", cwd=folder)
    return said


@pytest.mark.parametrize("file", FORMATS)
def test_the_format_is_named_and_the_advice_works(messages, fit, folder, file):
    assert f"This is {FORMATS[file]}" in messages[file]
    expected = json.loads((folder / "expected.json").read_text())
    formulas = {"sas": "Sepal_Length ~ Sepal_Width", "xls": " ~ ".join(expected["names"][:2])}
    result = fit(f"{file}.csv", formulas.get(file, "yy ~ xx + gg"))
    assert list(estimates(result).values()) == pytest.approx(expected.get(file, expected["cars"]))


def test_a_workbook_with_a_password_is_told_from_an_old_one(refusal, folder):
    content = (folder / "xls").read_bytes()
    old, new = "Workbook".ljust(17, "\0"), "EncryptedPackage\0"
    (folder / "locked").write_bytes(content.replace(old.encode("utf-16le"), new.encode("utf-16le")))
    assert "protected by a password" in refusal("locked", "y ~ x")
