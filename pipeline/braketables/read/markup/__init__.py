"""Reads the tables in other programs' OCR results: hOCR, ALTO and PAGE-XML."""

from dataclasses import replace
from os import PathLike

from braketables.errors import InputError
from braketables.read.grid import Grid
from braketables.read.markup.alto import alto_pages
from braketables.read.markup.document import MAX_MARKUP_BYTES, parse
from braketables.read.markup.geometry import find_tables
from braketables.read.markup.hocr import hocr_pages
from braketables.read.markup.lines import caption_above
from braketables.read.markup.page_xml import page_xml_pages
from braketables.read.markup.words import MarkedPage, Table
from braketables.read.typed.tables import check_cells

__all__ = ["MARKUP_SUFFIXES", "MAX_MARKUP_BYTES", "read_markup"]

MARKUP_SUFFIXES = frozenset({".hocr", ".html", ".htm", ".xhtml", ".alto", ".page", ".xml"})

_READERS = {"html": hocr_pages, "alto": alto_pages, "pcgts": page_xml_pages}
_REMEDY = "Export the OCR result as hOCR, ALTO or PAGE-XML, or give the scan itself."


def read_markup(path: str | PathLike[str]) -> list[Grid]:
    """The tables in a file, whose content decides how it is read; none if it holds only prose.

    A page that marks no table cells is searched for words that stand in rows and columns.
    """
    file = str(path)
    root = parse(file)
    reader = _READERS.get(root.tag.lower())
    try:
        pages = list(reader(root)) if reader else []
    except ValueError as error:
        raise InputError(f"holds a place or a size that is not valid ({error})", _REMEDY, file) from None
    if not pages:
        raise InputError(f"<{root.tag}> holds no page of hOCR, ALTO or PAGE-XML", _REMEDY, file)
    grids = []
    for number, page in enumerate(pages, 1):
        for table in _tables(page):
            grid = Grid(file, number, "ocr", table.cells, table.caption, table.box)
            check_cells(grid.shape[0] * grid.shape[1], file)
            grids.append(grid if page.in_pixels else _without_boxes(grid))
    return grids


def _tables(page: MarkedPage) -> list[Table]:
    marked = [table for table in page.tables if table.cells]
    return [
        replace(table, caption=table.caption or caption_above(table.box, page.words)) for table in marked
    ] or find_tables(page.words)


def _without_boxes(grid: Grid) -> Grid:
    return replace(grid, box=None, cells=[replace(cell, box=None) for cell in grid.cells])
