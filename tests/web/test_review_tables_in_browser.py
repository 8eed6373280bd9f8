import pytest
from playwright.sync_api import expect

from braketables.sources.corrections import Corrections
from tests.web.sample import GUESS, LOST_A, MISPRINT
from tests.web.test_review_in_browser import press

LAPTOP, PHONE = (1366, 768), (390, 700)
FIRST = "loose:8in:passenger:70mm"


@pytest.fixture
def open_at(long_review, serve, open_page):
    address = serve(long_review)

    def open_at(cell, view="cell", size=LAPTOP):
        page = open_page(f"{address}#cell={cell}&view={view}", *size)
        expect(page.locator("#cell-id")).to_have_text(cell)
        press(page)
        return page

    return open_at


def decided(raw):
    return {entry.cell: entry.value for entry in Corrections(raw / "pamphlet").entries}


def is_in_sight(element):
    """Whether nothing covers or cuts off its middle."""
    return element.evaluate(
        """(each) => {
            const { x, y, width, height } = each.getBoundingClientRect();
            return each.contains(document.elementFromPoint(x + width / 2, y + height / 2));
        }"""
    )


def test_enter_alone_does_not_accept_a_guess(open_at, long_review, raw):
    guess = long_review.evidence.cells[GUESS]["value"]
    page = open_at(GUESS)
    press(page, "Enter", "Enter")
    expect(page.locator("#message")).to_contain_text("Choose a candidate")
    assert decided(raw) == {}
    press(page, "Space", "Enter")
    assert decided(raw) == {GUESS: guess}


def test_keys_move_through_the_table_and_accept_a_row(open_at, raw):
    page = open_at(FIRST, "table")
    press(page, "ArrowRight", "ArrowDown")
    expect(page.locator("#grid [aria-current]")).to_have_attribute("data-cell", "loose:8in:goods:100mm")
    expect(page.locator("#print [aria-current]")).to_have_text("1175")
    press(page, "w")
    assert sorted(decided(raw).values()) == [1075, 1110, 1175, 1250]
    expect(page.locator("#grid .manual")).to_have_count(4)
    expect(page.locator("#cell-id")).to_have_text("loose:10in:passenger:70mm")
    press(page, "u")
    assert decided(raw) == {}


def test_accepting_all_asks_first_and_says_what_it_skips(open_at, raw):
    page = open_at(FIRST, "table")
    press(page, "e", "Enter")
    expect(page.locator("#warnings")).to_contain_text("not as read")
    assert decided(raw) == {}
    press(page, "y")
    assert FIRST in decided(raw)
    assert GUESS not in decided(raw)
    expect(page.locator("#message")).to_contain_text("Skipped")
    expect(page.locator(".event.skipped", has_text="not as read")).to_contain_text(GUESS)


def test_the_review_stays_within_the_filters(open_at):
    page = open_at(MISPRINT)
    page.get_by_label("Table", exact=True).first.select_option("levers")
    page.get_by_label("Status").select_option("illegible")
    press(page)
    page.reload()
    expect(page.locator("#waiting li")).to_have_count(2)
    press(page, "s", "s", "s")
    expect(page.locator("#cell-id")).to_contain_text("levers:b1:r4")
    press(page, "i", "i")
    expect(page.locator("#done")).to_be_visible()


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
@pytest.mark.parametrize("view", ["cell", "table"])
def test_all_is_in_sight_and_nothing_moves(open_at, size, view):
    def places():
        script = "(all) => all.map((each) => document.querySelector(each).getBoundingClientRect().toJSON())"
        return page.evaluate(script, ["#card h2", ".candidates", grid, "#controls"])

    grid, raw_text = ("#grid", "#print") if view == "table" else (".neighbours", ".print")
    page = open_at(LOST_A, view, size)
    before = places()
    press(page, *"285", "Enter")
    expect(page.locator("#headline")).to_contain_text("Settled")
    assert places() == before
    page.evaluate(f"location.hash = 'cell={GUESS}&view={view}'")
    expect(page.locator("#cell-id")).to_have_text(GUESS)
    press(page, "Enter")
    assert places() == before
    for selector in (
        f"{grid} [aria-current]",
        f"{raw_text} [aria-current]",
        ".candidates strong",
        "#controls .main",
    ):
        assert set(map(is_in_sight, page.locator(selector).all())) == {True}, selector
    assert page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == list(size)
