"""A table as lines of text, whether it came as OCR text or as a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from braketables.read.grid import Cell, Grid, Origin

_CELL_BORDER = " | "


@dataclass(frozen=True)
class TextRow:
    """A line of a file or a row of a grid, from 1. `cells` says where a grid's cells stand in `text`."""

    number: int
    text: str
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)


@dataclass(frozen=True)
class Passage:
    file: str
    origin: Origin
    rows: list[TextRow]
    caption: str = ""
    grid: Grid | None = None

    @property
    def page(self) -> int | None:
        return self.grid.page if self.grid else None


def text_passage(file: str, text: str) -> Passage:
    lines = text.removesuffix("\n").split("\n")
    return Passage(file, "ocr", [TextRow(number, line) for number, line in enumerate(lines, 1)])


def grid_passage(grid: Grid, columns: Sequence[int] | None = None) -> Passage:
    """The rows of a grid, or of some of its columns, with a rule between the cells."""
    height, width = grid.shape
    placed = {(cell.row, cell.column): cell for cell in grid.cells}
    rows = []
    for row in range(height):
        text, cells = "", {}
        for column in columns or range(width):
            if (cell := placed.get((row, column))) and (content := " ".join(cell.text.split())):
                cells[len(text), len(text) + len(content)] = cell
                text += content
            text += _CELL_BORDER
        rows.append(TextRow(row + 1, text.removesuffix(_CELL_BORDER), cells))
    return Passage(grid.file, grid.origin, rows, grid.caption, grid)
