"""The site's scripts and styles for narrow screens, tried on a page that needs no build."""

import importlib
from pathlib import Path

import pytest
from browsing import DESKTOP, PHONE, open_typeset, resize

from fluidqbook.files.sources import CHAPTERS

SUM = "a + b + c + d + e + f + g"
DISPLAYS = {
    "pair": rf"x = {SUM}, \qquad y = {SUM}",
    "short": r"x = 1, \qquad y = 2",
    "long": " + ".join([SUM] * 3),
}
IN_TEXT = {"wide": " + ".join([SUM] * 2), "too-wide": " + ".join([SUM] * 4)}


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    package = Path(importlib.import_module("sphinx-mathjax-offline").__file__).parent
    static = CHAPTERS / "_static"
    scripts = [
        package / "static/mathjax/tex-chtml.js",
        static / "punctuation.js",
        static / "fit.js",
    ]
    html = f'<!doctype html><link rel="stylesheet" href="{(static / "book.css").as_uri()}">'
    html += "".join(f'<script src="{script.as_uri()}"></script>' for script in scripts)
    html += '<article class="bd-article">'
    html += (
        r'<p>It is (<span class="math">\(x\)</span>), the <span class="math">\(n\)</span>-th one.'
    )
    for name, formula in IN_TEXT.items():
        html += rf'<p>So <span class="math" id="{name}">\({formula}\)</span> holds.'
    for name, formula in DISPLAYS.items():
        html += rf'<div class="equation" id="{name}"><div class="math">\[{formula}\]</div></div>'
    file = tmp_path_factory.mktemp("narrow") / "page.html"
    file.write_text(html)
    page = browser.new_page()
    open_typeset(page, file.as_uri())
    yield page
    page.close()


def test_equations_side_by_side_wrap_only_where_they_must(page):
    def stacked(name):
        first, second = (x.bounding_box() for x in page.locator(f"#{name} mjx-math > span").all())
        return second["x"] < first["x"] + first["width"]

    resize(page, PHONE)
    assert stacked("pair") and not stacked("short")
    assert page.locator(".equation:has(.scrolls)").get_attribute("id") == "long"
    resize(page, DESKTOP)
    assert not stacked("pair") and not stacked("short")
    assert page.locator(".scrolls").count() == 0


def test_a_formula_within_a_sentence_shrinks_or_shows_that_it_goes_on(page):
    resize(page, PHONE)
    assert page.locator("#wide").evaluate("e => e.style.fontSize && e.scrollWidth <= e.clientWidth")
    assert page.locator("span.math.goes-on").get_attribute("id") == "too-wide"


def test_a_formula_keeps_its_brackets_and_its_ending(page):
    around = page.locator(".unbroken").evaluate_all(
        "all => all.map(e => [e.firstChild.data, e.lastChild.data])"
    )
    assert around == [["(", "),"], ["", "-th"]]
