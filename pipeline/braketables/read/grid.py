"""The one cell type in which OCR text, scans and typed tables meet."""

from dataclasses import dataclass, field
from typing import Any, Literal

# Left, top, right, bottom, in pixels of the original image.
Box = tuple[int, int, int, int]

# "scan": our recognisers, whose runner-up readings say how the cell may be misread.
# "ocr": another program's text, where glyph confusions must say so. "typed": keyed in by a person.
Origin = Literal["scan", "ocr", "typed"]

# A scanned cell without text is blank in print from this confidence on; below it, it has unread ink.
SURELY_BLANK = 0.9


@dataclass(frozen=True)
class Reading:
    """A runner-up text. `cost` is ln(probability of the best reading / probability of this one)."""

    text: str
    cost: float


@dataclass(frozen=True)
class Cell:
    """One printed cell. Rows and columns count from 0, lines from 1; a span is a slice of its line.

    `file` and `page` are set only where they are not the grid's, in a table that was joined across pages.
    """

    row: int
    column: int
    text: str
    row_span: int = 1
    column_span: int = 1
    confidence: float | None = None
    alternatives: tuple[Reading, ...] = ()
    box: Box | None = None
    line: int | None = None
    span: tuple[int, int] | None = None
    file: str | None = None
    page: int | None = None

    def as_json(self) -> dict[str, Any]:
        return {
            "row": self.row,
            "column": self.column,
            "row_span": self.row_span,
            "column_span": self.column_span,
            "text": self.text,
            "box": None if self.box is None else list(self.box),
            "confidence": self.confidence,
            "alternatives": [{"text": other.text, "cost": other.cost} for other in self.alternatives],
        } | ({} if self.page is None else {"file": self.file, "page": self.page})


@dataclass
class Grid:
    """One table. Pages count from 1. `caption` is the text just above the table, a line per line."""

    file: str
    page: int
    origin: Origin
    cells: list[Cell] = field(default_factory=list)
    caption: str = ""
    box: Box | None = None
    # Clockwise quarter turns that set a crop of the original image upright.
    quarter_turns: int = 0
    # The text just below the table, which may say what units it is in.
    note: str = ""

    @property
    def shape(self) -> tuple[int, int]:
        return (
            max((cell.row + cell.row_span for cell in self.cells), default=0),
            max((cell.column + cell.column_span for cell in self.cells), default=0),
        )

    @property
    def rows(self) -> list[list[str]]:
        """The rectangular grid. A spanning cell's text stands once, at its top left."""
        height, width = self.shape
        rows = [[""] * width for _ in range(height)]
        for cell in self.cells:
            rows[cell.row][cell.column] = cell.text
        return rows

    def as_json(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "page": self.page,
            "caption": self.caption,
            "box": None if self.box is None else list(self.box),
            "rows": self.rows,
            "cells": [cell.as_json() for cell in self.cells],
        }
