"""Ditto marks, which stand for the text above them."""

import re
from collections import Counter
from dataclasses import replace

from braketables.read.grid import Cell, Grid

_MARK = r"""(?:["„“”〃″»]|''|,,|(?:do|dto|dito|ditto|detto|desgl|dgl|id|idem)\b\.?)"""
_ANY_MARK = re.compile(_MARK, re.IGNORECASE)
_DITTO = re.compile(rf"(?:[-–—] ?)?{_MARK}(?:\s*{_MARK})*(?: ?[-–—])?", re.IGNORECASE)


def is_ditto(text: str) -> bool:
    """Whether a text is nothing but ditto marks.

    >>> is_ditto("„  „"), is_ditto("desgl."), is_ditto('8"')
    (True, True, False)
    """
    return _DITTO.fullmatch(text.strip()) is not None


def resolve_dittos(grid: Grid, first_row: int = 0) -> Grid:
    """The grid with each ditto mark replaced by what it repeats, from the body's `first_row` on.

    A mark stays as it is where nothing stands above it, or a blank does. It reaches over a section's title.
    """
    if not _ANY_MARK.search("\n".join(cell.text for cell in grid.cells)):
        return grid
    titles = _section_titles(grid)
    above: dict[int, Cell] = {}
    resolved: dict[tuple[int, int], Cell] = {}
    for cell in sorted(grid.cells, key=lambda cell: cell.row):
        if cell.row < first_row or cell.row in titles:
            continue
        if (source := above.get(cell.column)) and (repeated := _repeated(cell, source)):
            cell = resolved[cell.row, cell.column] = repeated
        above[cell.column] = cell
    if not resolved:
        return grid
    return replace(grid, cells=[resolved.get((cell.row, cell.column), cell) for cell in grid.cells])


def _section_titles(grid: Grid) -> set[int]:
    """The rows that hold nothing but one text of words, in a table of three columns or more."""
    filled = Counter(cell.row for cell in grid.cells if cell.text)
    lone = (cell for cell in grid.cells if filled[cell.row] == 1 and cell.text[:1].isalpha())
    return (
        {cell.row for cell in lone if not is_ditto(cell.text)}
        if max(filled.values(), default=0) > 2
        else set()
    )


def _repeated(cell: Cell, source: Cell) -> Cell | None:
    if cell.text.isdigit() or not source.text or is_ditto(source.text):
        return None
    if is_ditto(cell.text):
        # The doubts about the reading above are this cell's too.
        return replace(cell, text=source.text, confidence=source.confidence, alternatives=source.alternatives)
    words, source_words = cell.text.split(), source.text.split()
    if len(words) != len(source_words) or not any(map(is_ditto, words)):
        return None
    repeated = (other if is_ditto(word) else word for word, other in zip(words, source_words, strict=True))
    return replace(cell, text=" ".join(repeated), alternatives=())
