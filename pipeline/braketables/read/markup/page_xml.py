"""PAGE-XML. Table cells are Transkribus's TableCell, or regions with the standard's TableCellRole."""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from braketables.read.grid import Box, Cell
from braketables.read.markup.words import (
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


def page_xml_pages(root: Element) -> Iterator[MarkedPage]:
    for page in root.iter("Page"):
        words = [word for line in page.iter("TextLine") for word in _line_words(line)]
        yield MarkedPage(words, [_table(region) for region in page.iter("TableRegion")])


def _table(region: Element) -> Table:
    cells: list[Cell] = []
    for element in region:
        role = element.find("Roles/TableCellRole")
        if element.tag == "TableCell":
            cells.append(_cell(element, element, "row", "col"))
        elif role is not None:
            cells.append(_cell(element, role, "rowIndex", "columnIndex"))
    # Some programs count from 1.
    top, left = min((cell.row for cell in cells), default=0), min((cell.column for cell in cells), default=0)
    cells = [replace(cell, row=cell.row - top, column=cell.column - left) for cell in cells]
    cells.sort(key=lambda cell: (cell.row, cell.column))
    return Table(cells, _box(region) or hull(cell.box for cell in cells))


def _cell(element: Element, role: Element, row: str, column: str) -> Cell:
    words = [word for line in element.iter("TextLine") for word in _line_words(line)] or _own_text(element)
    place = int(role.get(row, "")), int(role.get(column, ""))
    return make_cell(words, *place, int(role.get("rowSpan", 1)), int(role.get("colSpan", 1)), _box(element))


def _line_words(line: Element) -> list[Word]:
    """The words, unless the line's own text says otherwise: editors correct that and leave the words."""
    words, whole = [word for each in line.findall("Word") for word in _own_text(each)], _own_text(line)
    agree = not whole or "".join(word.text for word in words).replace(" ", "") == whole[0].text.replace(
        " ", ""
    )
    return words if agree else whole


def _own_text(element: Element) -> list[Word]:
    """The reading with the lowest index, and the others as its runners-up; nothing if there is no text."""
    equivalents = sorted(element.findall("TextEquiv"), key=lambda each: int(each.get("index", 0)))
    readings = [
        (clean(each.findtext("Unicode") or each.findtext("PlainText")), probability(each.get("conf")))
        for each in equivalents
    ]
    if not readings or not readings[0][0]:
        return []
    text, confidence = readings[0]
    others = tuple(runner_up(other, own, confidence) for other, own in readings[1:])
    return [Word(text, _box(element), confidence, others)]


def _box(element: Element) -> Box | None:
    coords = element.find("Coords")
    if coords is None:
        return None
    # Until 2013 each point was an element.
    older = [point.get(axis, "") for point in coords.findall("Point") for axis in "xy"]
    return bounds(older or coords.get("points", "").replace(",", " ").split())
