"""hOCR: words in HTML, with their boxes and confidences in `title`. An HTML table marks cells."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from braketables.read.grid import Box, Cell, Reading
from braketables.read.markup.words import (
    UNRATED_COST,
    MarkedPage,
    Table,
    Word,
    bounds,
    clean,
    hull,
    make_cell,
    probability,
    runner_up,
)

_WORDS = {"ocrx_word", "ocr_word"}
_LINES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}
# Tesseract lists what else each letter could be in spans with these ids.
_CHOICE_LISTS = ("lstm_choices", "symbol", "timestep")
_WIDEST_SPAN = 1000


def hocr_pages(root: Element) -> Iterator[MarkedPage]:
    for page in root.iter():
        if "ocr_page" in _classes(page):
            yield MarkedPage(_words(page), [_table(table) for table in page.iter("table")])


def _classes(element: Element) -> set[str]:
    return set(element.get("class", "").split())


def _property(element: Element, name: str) -> list[str]:
    for entry in element.get("title", "").split(";"):
        if entry.split()[:1] == [name]:
            return entry.split()[1:]
    return []


def _box(element: Element) -> Box | None:
    return bounds(_property(element, "bbox")[:4])


def _words(parent: Element) -> list[Word]:
    """The words, or the lines if no words are marked."""
    words = [_word(each, "") for each in parent.iter() if _classes(each) & _WORDS]
    words = words or [_word(each, " ") for each in parent.iter() if _classes(each) & _LINES]
    return [word for word in words if word.text]


def _word(element: Element, space: str) -> Word:
    text = space.join(_text(element).split())
    others = [*_listed_alternatives(element), *_letter_alternatives(element, text)]
    confidence = probability("".join(_property(element, "x_wconf")), 100)
    return Word(text, _box(element), confidence, tuple(others))


def _text(element: Element) -> str:
    """The text within, without the runner-up readings."""
    pieces: list[str] = []
    stack: list[Element | str] = [element]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif item.tag != "del" and not item.get("id", "").startswith(_CHOICE_LISTS):
            pieces.append(" " if item.tag == "br" else item.text or "")
            for child in reversed(item):
                stack += [child.tail or "", child]
    return clean("".join(pieces))


def _listed_alternatives(word: Element) -> Iterator[Reading]:
    """The standard's form: the best reading in <ins>, others in <del>, each with its cost as `nlp`."""
    best = word.find(".//ins")
    if best is None or _text(best) not in _text(word):
        return
    for other in word.iter("del"):
        costs = [float(value) for each in (other, best) for value in _property(each, "nlp")[:1]]
        cost = costs[0] - costs[1] if len(costs) == 2 else math.nan
        text = _text(word).replace(_text(best), clean("".join(other.itertext())), 1)
        yield Reading(text, max(0.0, cost) if math.isfinite(cost) else UNRATED_COST)


def _letter_alternatives(word: Element, text: str) -> Iterator[Reading]:
    lists = [each for each in word.iter() if each.get("id", "").startswith("lstm_choices")]
    # The space before a word may have a list too.
    lists = [each for each in lists if len(each) and clean(each[0].text)]
    if len(lists) != len(text):
        return
    for at, choices in enumerate(lists):
        rated = {clean(each.text): probability("".join(_property(each, "x_confs")), 100) for each in choices}
        for letter, own in rated.items():
            if own and letter != text[at]:
                yield runner_up(text[:at] + letter + text[at + 1 :], own, rated.get(text[at]))


def _table(table: Element) -> Table:
    rows = [row for part in table for row in ([part] if part.tag == "tr" else part.findall("tr"))]
    cells: list[Cell] = []
    free_from: dict[int, int] = {}
    for row, entries in enumerate(rows):
        column = 0
        for entry in (entry for entry in entries if entry.tag in ("td", "th")):
            while free_from.get(column, 0) > row:
                column += 1
            height = min(int(entry.get("rowspan") or 1), len(rows) - row)
            width = min(int(entry.get("colspan") or 1), _WIDEST_SPAN)
            words = _words(entry) or [Word(_text(entry), None)]
            cells.append(make_cell(words, row, column, height, width, _box(entry)))
            free_from |= dict.fromkeys(range(column, column + width), row + height)
            column += cells[-1].column_span
    caption = " ".join(_text(each) for each in table.findall("caption"))
    return Table(cells, _box(table) or hull(cell.box for cell in cells), caption)
