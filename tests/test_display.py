"""Results as a notebook or a knitted document shows them, in a real browser."""

import hatstand
import numpy as np
import pytest

LABEL = "*a* $b$ <img src=x> `c`"
DATA = hatstand.load_example("influence4").rename(index={21: LABEL})
BEFORE, AFTER = (np.polyfit(rows.x, rows.y, 1)[0] for rows in (DATA, DATA[:20]))
R_FIT = f'd <- hatstand::diagnose(y ~ x, `rownames<-`(hatstand::influence4, c(1:20, "{LABEL}")))'


def knit(run, folder, kind):
    chunk = f"```{{r echo=FALSE}}\n{R_FIT}\nd\nhatstand::without(d, 21)\n```\n"
    (folder / "note.Rmd").write_text(f"---\ntitle: Note\n---\n\n{chunk}")
    run("Rscript", "-e", f"rmarkdown::render('note.Rmd', rmarkdown::{kind})", cwd=folder)


@pytest.fixture(params=["R Markdown", "Jupyter with R", "Jupyter with Python"])
def html(request, run, tmp_path):
    if request.param == "R Markdown":
        knit(run, tmp_path, "html_document(mathjax = NULL)")
        return (tmp_path / "note.html").read_text()
    if request.param == "Jupyter with R":
        shown = "cat(repr::repr_html(d), repr::repr_html(hatstand::without(d, 21)))"
        return run("Rscript", "-e", f"{R_FIT}; {shown}")
    d = hatstand.diagnose("y ~ x", DATA)
    return d._repr_html_() + d.without([LABEL])._repr_html_()


def test_a_result_shows_its_headline_and_its_tables(browser, html):
    page = browser.new_page()
    page.set_content(html)
    headline = page.inner_text(".hatstand .lead")
    assert f"without row {LABEL}, the slope of x goes from {BEFORE:.2f} to {AFTER:.2f}" in headline
    cells = page.locator(".hatstand td").all_inner_texts()
    assert {LABEL, f"{BEFORE:.4f}", f"{AFTER:.3f}"} <= set(cells)
    assert page.locator("pre, img, .hatstand h2").count() == 0


def test_another_kind_of_document_gets_the_text(run, tmp_path):
    knit(run, tmp_path, "word_document()")
    text = run("pandoc", "-t", "plain", "note.docx", cwd=tmp_path)
    assert f"without row {LABEL}, the slope of x goes from {BEFORE:.2f} to {AFTER:.2f}" in text


def test_a_chart_brings_its_style_and_leaves_the_page_alone(browser):
    found = hatstand.diagnose("y ~ x", hatstand.load_example("influence2")[:8]).fragility("x", 6)
    page = browser.new_page()
    page.set_content(f"<svg><polyline id='theirs'/></svg>{found._repr_html_()}")
    fill = "line => getComputedStyle(line).fill"
    assert page.eval_on_selector(".hatstand polyline.path", fill) == "none"
    assert page.eval_on_selector("#theirs", fill) == "rgb(0, 0, 0)"
