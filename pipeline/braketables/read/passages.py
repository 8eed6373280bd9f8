"""A table as lines of text, whether it came as OCR text or as a grid."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from braketables.errors import InputError
from braketables.read.documents import no_columns_error
from braketables.read.grid import Cell, Grid, Origin
from braketables.read.typed.text import grids_in_text

_CELL_BORDER = " | "


@dataclass(frozen=True)
class TextRow:
    """A line of a file or a row of a grid, from 1. `cells` says where a grid's cells stand in `text`."""

    number: int
    text: str
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)


@dataclass(frozen=True)
class Passage:
    """One `grid` written as lines, or the lines of a text file with the `grids` that stand among them."""

    file: str
    origin: Origin
    rows: list[TextRow]
    caption: str = ""
    grid: Grid | None = None
    grids: list[Grid] = field(default_factory=list)

    @property
    def page(self) -> int | None:
        return self.grid.page if self.grid else None

    @property
    def tables(self) -> list["Passage"]:
        """Each of a text's grids as a passage of its own."""
        return [grid_passage(grid) for grid in self.grids]

    @property
    def remainder(self) -> "Passage":
        """A text with the lines of its grids left blank."""
        taken: set[int] = set()
        for grid in self.grids:
            lines = [cell.line for cell in grid.cells if cell.line]
            taken.update(range(min(lines), max(lines) + 1))
        rows = [TextRow(row.number, "") if row.number in taken else row for row in self.rows]
        return replace(self, rows=rows, grids=[])


def no_grid_error(passage: Passage) -> InputError:
    """Why a text file gives no grid."""
    return no_columns_error(passage.file)


def text_passage(file: str, text: str) -> Passage:
    lines = text.removesuffix("\n").split("\n")
    rows = [TextRow(number, line) for number, line in enumerate(lines, 1)]
    return Passage(file, "ocr", rows, grids=grids_in_text(text, file))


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
