"""Puts cells back where they were printed: in a grid, or in their lines of text."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from markupsafe import Markup

from braketables.web.report.book import Row
from braketables.web.report.formulas import Piece, typeset


@dataclass(frozen=True)
class GridRow:
    """`heading` is empty where it repeats the row above; `detail` tells such rows apart."""

    heading: str
    detail: str
    cells: list[list[Row]]


@dataclass(frozen=True)
class Grid:
    # The label and the unit of each column.
    columns: list[tuple[str, str]]
    rows: list[GridRow]


@dataclass(frozen=True)
class Line:
    """A line of text, in the parts that tabs divide it into."""

    number: int | None
    parts: list[Markup]


def _commonest(texts: Iterable[str | None]) -> str:
    return Counter(text or "" for text in texts).most_common(1)[0][0]


def _grouped(cells: Iterable[Row], key: str) -> list[list[Row]]:
    groups = defaultdict(list)
    for cell in cells:
        groups[cell[key]].append(cell)
    return [groups[place] for place in sorted(groups)]


def as_grid(cells: Sequence[Row]) -> Grid:
    """The rows and columns that hold any cell."""
    columns = _grouped(cells, "column")
    rows, above = [], None
    for own in _grouped(cells, "row"):
        heading, _, detail = _commonest(cell["row_label"] for cell in own).partition(", ")
        placed = [[cell for cell in own if cell["column"] == column[0]["column"]] for column in columns]
        rows.append(GridRow("" if heading == above else heading, detail, placed))
        above = heading
    labels = [
        (_commonest(cell["column_label"] for cell in own), _commonest(cell["unit"] for cell in own))
        for own in columns
    ]
    return Grid(labels, rows)


def _line(cells: list[Row], mark: Callable[[Row], Markup]) -> Line:
    text, end = cells[0]["raw_line"] or "", 0
    pieces: list[Piece] = []
    unplaced = []
    for cell in sorted(cells, key=lambda cell: cell["span_start"] or 0):
        if cell["span_start"] is None or cell["span_start"] < end:
            unplaced.append(cell)
        else:
            pieces += [text[end : cell["span_start"]], mark(cell)]
            end = cell["span_end"]
    parts = typeset([*pieces, text[end:]])
    parts[-1] = Markup(" ").join([parts[-1], *map(mark, unplaced)])
    return Line(cells[0]["line"], parts)


def as_lines(cells: Sequence[Row], mark: Callable[[Row], Markup]) -> list[list[Line]]:
    """The lines that hold any cell, each cell replaced by its `mark`, in runs of equally many columns."""
    groups = defaultdict(list)
    for cell in cells:
        groups[cell["line"] or cell["row"], cell["raw_line"] or ""].append(cell)
    lines = [_line(groups[key], mark) for key in sorted(groups)]
    return [list(run) for _, run in groupby(lines, key=lambda line: len(line.parts))]
