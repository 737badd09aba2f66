"""The HTML report in a real browser."""

import itertools

import hatstand
import numpy as np
import pandas as pd
import pytest

LABEL = 'O\'Neil "<img src=x onerror=alert(1)>"'


@pytest.fixture
def visit(browser):
    """Opens a file and its folds, and fails if it asks for anything else or runs a script."""
    page = browser.new_page()
    events = []
    page.on("request", lambda request: events.append(request.url))
    for event in ("dialog", "pageerror", "console"):
        page.on(event, events.append)

    def open_file(path, unfold=True):
        page.goto(path.as_uri())
        if unfold:
            page.eval_on_selector_all("details", "all => all.forEach(one => one.open = true)")
        assert events == [path.as_uri()]
        return page

    yield open_file
    page.close()


def label_boxes(page):
    return page.eval_on_selector_all(
        "svg",
        "charts => charts.map(chart => [...chart.querySelectorAll('.label')]"
        ".map(label => label.getBBox()).map(b => [b.x, b.y, b.x + b.width, b.y + b.height]))",
    )


def test_users_text_stays_text(run, visit, tmp_path):
    data = hatstand.load_example("influence4").rename(columns={"x": "<script>"}, index={21: LABEL})
    data.to_csv(tmp_path / "data.csv", index_label="name")
    options = ["--id", "name", "--report", tmp_path / "report.html"]
    run("bin/hatstand", tmp_path / "data.csv", "y ~ `<script>`", *options)
    page = visit(tmp_path / "report.html")
    assert page.locator("script, img").count() == 0
    assert page.inner_text("h1") == "y ~ `<script>`"
    assert page.inner_text("li").startswith(f"Row {LABEL} is an outlier with high leverage")
    assert page.locator("td").get_by_text(LABEL).count() > 0


def test_verdict_first_then_every_plot_with_a_row_on_every_point(visit, tmp_path):
    hatstand.diagnose("y ~ x", hatstand.load_example("influence4")).report(tmp_path / "report.html")
    page = visit(tmp_path / "report.html")
    assert page.locator(".lead").bounding_box()["y"] < page.locator("svg").first.bounding_box()["y"]
    captions = [
        text.split(",")[0].split(":")[0] for text in page.locator("figcaption").all_inner_texts()
    ]
    assert captions == [
        "Stability of x",
        "Influence",
        "The data",
        "Residuals against fitted values",
        "Q-Q plot of the residuals",
        "cooks_distance",
        "rstudent",
        "hat",
        "dffits",
        "cdr",
        "dfbetas[x]",
    ]
    assert page.content().count("<title>Row ") == 10 * 21
    assert page.locator(".legend").count() == len(captions)
    page.locator(".troubling > path").first.hover()
    assert page.locator(".points > :hover > title").text_content() == "Row 21"
    assert page.pdf().startswith(b"%PDF")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("svg").first.bounding_box()["width"] > 300
    assert page.eval_on_selector_all(".scroll", "all => all.every(t => t.scrollWidth <= 360)")


def test_the_first_screen_has_the_headline_its_figure_and_its_table(visit, tmp_path):
    data = hatstand.load_example("influence4")
    hatstand.diagnose("y ~ x", data).report(tmp_path / "report.html")
    page = visit(tmp_path / "report.html", unfold=False)
    page.set_viewport_size({"width": 1280, "height": 800})
    for kind in (".lead", "figure", "table"):
        box = page.locator(f"{kind}:visible").bounding_box()
        assert box["y"] + box["height"] < 800
    slope = np.polyfit(data["x"].drop(21), data["y"].drop(21), 1)[0]
    assert f"{slope:.4g}" in page.locator("table:visible").inner_text()


def test_a_row_of_leverage_one_is_drawn(visit, tmp_path):
    hatstand.diagnose([8, 8, 8, 8, 19], [6, 5, 7, 8, 12]).report(tmp_path / "report.html")
    figure = visit(tmp_path / "report.html").locator("figure", has_text="Influence: area")
    assert figure.locator(".alone title").text_content() == "Row 4"


def test_labels_do_not_overlap_even_on_a_tight_cluster(visit, tmp_path):
    random = np.random.default_rng(1)
    data = pd.DataFrame(
        random.normal(size=(80, 3)), [f"SAMPLE {i}" for i in range(80)], list("yab")
    )
    data.iloc[:10] = data.iloc[:10] / 20 + [9, 6, 0]
    hatstand.diagnose("y ~ a + b", data).report(tmp_path / "report.html")
    charts = label_boxes(visit(tmp_path / "report.html"))
    assert min(map(len, charts)) >= 3
    for boxes in charts:
        for a, b in itertools.combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]


def test_every_front_end_writes_the_same_report(run, root, tmp_path):
    path = root / "conformance/data/influence4.txt"
    run("bin/hatstand", path, "y ~ x", "--report", tmp_path / "cli.html")
    run(
        "Rscript",
        "-e",
        "library(hatstand); report(diagnose(y ~ x, influence4), 'r.html')",
        cwd=tmp_path,
    )
    hatstand.diagnose("y ~ x", hatstand.load_example("influence4")).report(tmp_path / "python.html")
    # Each language keeps its own name for the intercept.
    pages = [file.read_text().replace("(Intercept)", "Intercept") for file in tmp_path.iterdir()]
    assert len(set(pages)) == 1
