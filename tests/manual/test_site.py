"""The site builds without warnings, and works in a real browser."""

import functools
import html
import http.server
import re
import threading
from urllib.parse import unquote, urldefrag

import formulas
import hatstand
import pytest


@pytest.fixture(scope="module")
def site(run, root):
    assert "warning" not in run("bin/manual", "build").lower()
    return root / "build/site"


@pytest.fixture(scope="module")
def address(site):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def our_pages(site):
    found = [p for p in site.rglob("*.html") if "api/java" not in p.as_posix() and p.stem != "404"]
    assert len(found) > 25
    return found


def test_no_link_or_anchor_is_broken(site):
    broken = []
    for page in our_pages(site):
        for link in re.findall(r'(?:href|src)="(?!https://)([^"]*)"', page.read_text()):
            path, anchor = urldefrag(unquote(html.unescape(link)))
            target = page.parent / path if path else page
            if not target.exists() or (anchor and f'id="{anchor}"' not in target.read_text()):
                broken.append((page.name, link))
    assert broken == []


@pytest.mark.parametrize("width", [1400, 375])
def test_every_page_fits_the_screen_and_needs_nothing_from_elsewhere(browser, site, address, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    faults = []
    page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
    page.on("pageerror", faults.append)
    for path in our_pages(site):
        page.goto(f"{address}/{path.relative_to(site)}")
        too_wide = page.eval_on_selector(".md-content", "e => e.scrollWidth > e.clientWidth + 1")
        if too_wide or re.search(r'```|\$\$|=== "|\]\(', page.inner_text("article")):
            faults.append(path)
    assert faults == []


def test_search_finds_a_task_and_a_function(browser, address):
    page = browser.new_page(viewport={"width": 1400, "height": 800})
    for words, found in {"masked outliers": "several-rows", "load_example": "api/python"}.items():
        page.goto(f"{address}/index.html")
        page.wait_for_selector(".md-search-result__meta:has-text('Type to')", state="attached")
        page.locator("[name=query]").press_sequentially(words)
        assert page.wait_for_selector(f".md-search-result__link[href*='{found}']")


def test_the_reference_has_every_function_and_a_typeset_formula_for_each_measure(site, root):
    python = (site / "api/python.html").read_text()
    assert [name for name in hatstand.__all__ if f'id="hatstand.{name}"' not in python] == []
    exported = re.findall(r"(?m)^export\((\w+)", (root / "r-package/NAMESPACE").read_text())
    assert [name for name in exported if name not in (site / "api/r.html").read_text()] == []
    assert (site / "api/java/org/hatstand/Diagnosis.html").exists()
    measures = (site / "reference/measures.html").read_text()
    typeset = re.findall(r"<code>(\w+)</code></td>\n<td><math", measures)
    assert not re.search(r"<m[a-z]+>\\", measures)
    assert typeset == list(hatstand.info()["measures"].index)


@pytest.mark.parametrize(
    ("plain", "tex"),
    [
        ("r²h/(p(1−h))", r"\frac{r^2h}{p(1-h)}"),
        ("a/(s₍ᵢ₎√Cⱼⱼ)", r"\frac{a}{s_{(i)}\sqrt{C_{jj}}}"),
        ("h/(1−h) + p/n·d", r"\frac{h}{1-h}+\frac{p}{n}\cdotd"),
        ("(s/t)^(2p)/h", r"\frac{\left(\frac{s}{t}\right)^{2p}}{h}"),
    ],
)
def test_a_typeset_formula_keeps_its_meaning(plain, tex):
    assert formulas.tex(plain).replace(" ", "") == tex
