"""The notebooks in plain JupyterLab, as `fluidqbook lab` opens them."""

import pytest
from browsing import PATIENCE, JupyterLab, raw_markup, run_all_cells
from playwright.sync_api import expect

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")
def sample_lab(browser, installed, tmp_path_factory):
    with JupyterLab(browser, tmp_path_factory.mktemp("lab"), env=installed.env) as lab:
        yield lab


def test_sample_reads_well_before_it_is_run_and_is_then_live_by_keyboard(sample_lab):
    page = sample_lab.open("index.ipynb")
    expect(page.locator(".jp-OutputArea img")).to_have_count(4)
    expect(page.locator("mjx-container[display]").first).to_be_visible()
    assert raw_markup(page, ".jp-RenderedMarkdown") == []
    expect(page.get_by_role("heading", name="Afterwards")).to_be_visible()
    secret = page.locator(".jp-RenderedMarkdown").get_by_text("The secret is")
    expect(secret).to_be_hidden()
    page.get_by_role("button", name="2 cells hidden").click()
    expect(secret).to_be_visible()

    run_all_cells(page)
    expect(page.get_by_role("button", name="A live button")).to_be_visible()
    live = page.locator(".fluidq-explorer")
    expect(live).to_contain_text("Busy <i>50%</i> of the time, for $1 or $2.")
    expect(live.get_by_role("button", name="<b>plain</b>")).to_be_visible()
    live.get_by_role("slider").press("ArrowLeft")
    expect(live.get_by_role("img")).to_have_attribute(
        "alt", "A falling tail. Load: 0.25; Scale: <b>plain</b>."
    )
    live.get_by_role("slider").press("End")
    expect(live).to_contain_text("The queue is unstable")

    page.get_by_role("link", name="the errors").click()
    expect(page.locator(".jp-MarkdownViewer")).to_contain_text("fluidq.errors.ModelError")


def test_a_slider_of_the_book_moves_its_picture(jupyterlab):
    page = jupyterlab.run("03-m-matrices.ipynb", height=12000)  # The quickest chapter to run.
    live = page.locator(".fluidq-explorer").filter(has=page.get_by_role("slider")).first
    slider, picture = live.get_by_role("slider").first, live.get_by_role("img")
    before = picture.get_attribute("src")
    slider.press("End" if float(slider.get_attribute("aria-valuenow")) == 0 else "Home")
    expect(picture).not_to_have_attribute("src", before)
    assert raw_markup(page, ".jp-RenderedMarkdown") == []
