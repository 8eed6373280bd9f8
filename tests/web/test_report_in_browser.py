import pytest
from playwright.sync_api import expect

from tests.web.sample import HTML, MARKUP_CELL, MISPRINT, MISREAD


def cell(page, name):
    return page.locator(f'[data-cell="{name}"]').first


def test_a_click_shows_raw_text_value_and_reason(open_page, site):
    page = open_page((site / "index.html").as_uri())
    page.get_by_role("link", name=f"Forces {HTML}").click()
    cell(page, MISREAD).click()
    expect(page.locator("#raw-text")).to_have_text("124O")
    expect(page.locator("#value")).to_have_text("1240 kgf")
    expect(page.locator("#reason")).to_contain_text("misreading of 1240")
    expect(page.locator("#raw-line mark")).to_have_text("124O")


def test_the_keyboard_moves_between_cells(open_page, site):
    page = open_page((site / "tables/forces.html").as_uri())
    cell(page, MISREAD).focus()
    for key in ("Enter", "ArrowRight", "ArrowDown"):
        page.keyboard.press(key)
    expect(page.locator("#cell-id")).to_have_text(MISPRINT)
    page.keyboard.press("Escape")
    expect(page.locator("#panel")).to_be_hidden()
    expect(cell(page, MISPRINT)).to_be_focused()


def test_a_misprint_and_a_plotted_point_lead_to_their_cells(open_page, site):
    page = open_page((site / "misprints.html").as_uri())
    page.locator(".doubts a").click()
    expect(page.locator("#cell-id")).to_have_text(MISPRINT)
    page.locator(".chart .point.corrected").click()
    expect(page.locator("#cell-id")).to_have_text(MISREAD)


def test_html_in_raw_text_stays_text(open_page, site):
    page = open_page((site / "tables/limits.html").as_uri())
    expect(page.locator(".lines")).to_contain_text(HTML)
    cell(page, MARKUP_CELL).click()
    expect(page.locator("#raw-text")).to_have_text("<i>85")
    expect(page.locator("#raw-line")).to_contain_text(HTML)
    expect(page.locator("img, b, #panel i")).to_have_count(0)


def test_each_status_has_a_sign_of_its_own(open_page, site):
    page = open_page((site / "index.html").as_uri())
    signs = page.locator(".badge").evaluate_all(
        "all => all.map(e => getComputedStyle(e, '::before').content)"
    )
    assert len(set(signs)) == 6
    page = open_page((site / "tables/forces.html").as_uri())
    assert cell(page, MISPRINT).evaluate("e => getComputedStyle(e, '::after').content") == '"!"'


@pytest.mark.parametrize("width", [360, 1280])
def test_every_page_loads_offline_and_fits_the_screen(open_page, site, width):
    page = open_page((site / "index.html").as_uri(), width)
    for path in [*site.glob("*.html"), *site.glob("tables/*"), *site.glob("data-docs/[ip]*")]:
        page.goto(path.as_uri())
        assert page.evaluate("getComputedStyle(document.body).fontFamily").startswith('"Book Serif"')
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
