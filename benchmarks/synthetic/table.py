"""What a table prints, and the grid that a reader should find in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from braketables.read.grid import Cell, Grid, Origin


@dataclass(frozen=True)
class Span:
    r"""A cell that covers several rows or columns, or is set vertically. "\n" breaks its line."""

    text: str
    rows: int = 1
    columns: int = 1
    vertical: bool = False


@dataclass
class Table:
    """Rows as in HTML: a row leaves out the places that a span from above or from the left covers.

    `align` is that of the body; headings and cells that span columns are centred.
    """

    rows: Sequence[Sequence[str | Span]]
    header_rows: int = 1
    caption: str = ""
    footnote: str = ""
    align: Literal["right", "centre"] = "right"

    def placed(self) -> Iterator[tuple[int, int, Span]]:
        """Each cell with its row and column."""
        covered: set[tuple[int, int]] = set()
        for row, entries in enumerate(self.rows):
            column = 0
            for entry in entries:
                span = Span(entry) if isinstance(entry, str) else entry
                while (row, column) in covered:
                    column += 1
                yield row, column, span
                covered.update((row + i, column + j) for i in range(span.rows) for j in range(span.columns))

    def grid(self, *, origin: Origin = "scan") -> Grid:
        """The truth, without boxes. The lines of a cell are joined by spaces, and hyphens stay."""
        cells = [
            Cell(row, column, span.text.replace("\n", " "), span.rows, span.columns)
            for row, column, span in self.placed()
        ]
        return Grid("synthetic", 1, origin, cells, self.caption)
