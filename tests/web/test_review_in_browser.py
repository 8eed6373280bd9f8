import pytest
from playwright.sync_api import expect

from braketables.sources.corrections import Corrections
from tests.web.sample import COMMENTS, HTML, LOST_A, LOST_B, MARKUP_CELL, MISPRINT, force

expect.set_options(timeout=30_000)


@pytest.fixture
def open_review(review, serve, open_page):
    address = serve(review)

    def open_at(cell=None):
        page = open_page(f"{address}#cell={cell}" if cell else address)
        expect(page.locator("#cell-id")).to_have_text(cell or MISPRINT)
        return page

    return open_at


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def entries(corrections):
    return {entry.cell: entry for entry in Corrections(corrections.parent).entries}


def test_the_card_shows_the_evidence(open_review):
    page = open_review()
    expect(page.locator(".print mark")).to_have_text("2240")
    expect(page.locator("#expectations")).to_contain_text("return spring line")
    expect(page.locator(".candidates")).to_contain_text(str(force(255, 100)))
    expect(page.locator(".printed [aria-current]")).to_have_attribute("data-cell", MISPRINT)


def test_skip_back_accept_and_undo(open_review, corrections):
    page = open_review()
    press(page, "s")
    expect(page.locator("#cell-id")).not_to_have_text(MISPRINT)
    press(page, "b")
    while not page.get_by_role("radio", name=str(force(255, 100))).is_checked():
        press(page, "ArrowDown")
    press(page, "Enter")
    assert entries(corrections)[MISPRINT].value == force(255, 100)
    page.reload()
    press(page, "u")
    expect(page.locator("#cell-id")).to_have_text(MISPRINT)
    assert corrections.read_text() == COMMENTS


def test_a_typed_value_with_a_reason_settles_another_cell(open_review, corrections):
    page = open_review(LOST_A)
    press(page, *"rSum is smudged", "Enter", *"2859", "Backspace", *",0", "Enter")
    entry = entries(corrections)[LOST_A]
    assert (entry.value, entry.reason) == (285, "Sum is smudged")
    expect(page.locator(".event.settled")).to_contain_text(f"{LOST_B} 235")
    expect(page.locator(f'#waiting [data-cell="{LOST_B}"]')).to_have_count(0)


def test_a_value_that_breaks_a_relation_is_offered_as_a_misprint(open_review, corrections):
    page = open_review()
    press(page, "ArrowDown", "Enter", "Enter", "Enter")
    expect(page.locator("#warnings")).to_contain_text('2240 breaks "return spring line"')
    assert corrections.read_text() == COMMENTS
    press(page, "m")
    assert entries(corrections)[MISPRINT].misprint


def test_keys_pressed_ahead_of_the_server_reach_the_next_cell(open_review, review, corrections):
    page = open_review()
    with review.lock:
        for key in "mi":
            page.keyboard.press(key)
    press(page)
    assert [(each.misprint, each.illegible) for each in entries(corrections).values()] == [(1, 0), (0, 1)]


def test_two_tabs_lose_nothing(open_review, corrections):
    first, second, third = open_review(), open_review(), open_review(LOST_A)
    press(first, "m")
    press(third, "i")
    press(second, "i")
    expect(second.locator("#message")).to_contain_text("meanwhile been set to a misprint")
    assert entries(corrections)[MISPRINT].misprint
    press(second, "i")
    assert entries(corrections)[MISPRINT].illegible
    press(second, "u")
    assert entries(corrections)[MISPRINT].misprint
    assert entries(corrections)[LOST_A].illegible
    assert corrections.read_text().startswith(COMMENTS)


def test_html_in_raw_text_stays_text(open_review, corrections):
    page = open_review(MARKUP_CELL)
    expect(page.locator(".raw mark")).to_have_text("<i>85")
    expect(page.locator(".print")).to_contain_text(HTML)
    expect(page.locator("img, b, i")).to_have_count(0)
    press(page, *"85", "Enter")
    assert entries(corrections)[MARKUP_CELL].expect == "<i>85"
