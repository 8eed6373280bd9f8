"""A table in plain text, cut into pieces, and the cells that these make."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from braketables.read.grid import Cell
from braketables.read.typed.dittos import is_ditto
from braketables.read.typed.tables import is_garbled, is_number

# No heading has more lines than this.
MOST_HEADING_LINES = 10

_PLAIN_RULES = {
    **dict.fromkeys(range(0x2500, 0x2580), "+"),
    **dict.fromkeys(map(ord, "─━┄┅┈┉╌╍"), "-"),
    **dict.fromkeys(map(ord, "│┃┆┇┊┋╎╏║¦"), "|"),
    **dict.fromkeys(map(ord, "\u00a0\u2002\u2007\f"), " "),
    ord("═"): "=",
}
_RULE = re.compile(r"[\s|+:]*[-=_~—]{2}[-=_~—\s|+:]*")
_NUMBER_WITH_UNIT = re.compile(r"(\S*\d\S*?(?: \d+/\d+)?) ?[^\W\d_][^\d]{0,14}[23]?")


def with_plain_rules(text: str) -> str:
    """The text with + - = | for box-drawing characters. Every character keeps its place."""
    return text if text.isascii() else text.translate(_PLAIN_RULES)


def is_rule(line: str) -> bool:
    return _RULE.fullmatch(line) is not None


def is_value(text: str) -> bool:
    """Whether a text is a number, perhaps with its unit or as OCR garbled it."""
    if is_number(text) or is_garbled(text):
        return True
    with_unit = _NUMBER_WITH_UNIT.fullmatch(text)
    return with_unit is not None and is_number(with_unit[1])


def is_words(text: str) -> bool:
    return not is_value(text) and any(map(str.isalpha, text)) and not is_ditto(text)


class Piece(NamedTuple):
    """The text of one line in the columns from `first` to `last`. `span` is its slice of the line."""

    first: int
    last: int
    text: str
    span: tuple[int, int] | None


@dataclass
class CutLine:
    """A line from 1, and its pieces. `ruled` are the columns that have a rule just above it."""

    number: int
    pieces: list[Piece]
    ruled: frozenset[int] = frozenset()


@dataclass
class TextTable:
    """A table that fills the text's lines `start:end`. The first `heading` of its `lines` are its heading."""

    start: int
    end: int
    width: int
    lines: list[CutLine]
    heading: int
    titles: list[str] = field(default_factory=list)


def value_columns(lines: Sequence[CutLine]) -> set[int]:
    """The columns that hold more numbers than words."""
    balance = Counter[int]()
    for line in lines:
        for piece in line.pieces:
            balance[piece.first] += 1 if is_value(piece.text) else -is_words(piece.text)
    return {column for column, count in balance.items() if count > 0}


@dataclass
class _Stack:
    """The pieces of one cell, from successive lines."""

    level: int
    line: int
    piece: Piece
    text: str

    def add(self, text: str) -> None:
        is_hyphenated = self.text[-1:] == "-" and self.text[-2:-1].isalpha() and text[0].islower()
        self.text = self.text[:-1] + text if is_hyphenated else f"{self.text} {text}"


def _heading_cells(lines: Sequence[CutLine]) -> tuple[list[Cell], int]:
    """Pieces over the same columns join, unless a rule parts them. Also gives the count of rows."""
    stacks: list[_Stack] = []
    lowest: dict[int, _Stack] = {}
    for line in lines:
        for piece in line.pieces:
            columns = range(piece.first, piece.last + 1)
            above = [lowest[column] for column in columns if column in lowest]
            continues = len(above) == len(columns) and all(each.piece[:2] == piece[:2] for each in above)
            if continues and piece.first not in line.ruled:
                above[0].add(piece.text)
                continue
            level = max((each.level + 1 for each in above), default=0)
            stacks.append(_Stack(level, line.number, piece, piece.text))
            lowest |= dict.fromkeys(columns, stacks[-1])
    height = max((stack.level + 1 for stack in stacks), default=0)
    cells = []
    for stack in stacks:
        first, last, text, span = stack.piece
        is_lowest = all(lowest[column] is stack for column in range(first, last + 1))
        rows = height - stack.level if is_lowest else 1
        own_span = span if stack.text == text else None
        cells.append(
            Cell(stack.level, first, stack.text, rows, last - first + 1, line=stack.line, span=own_span)
        )
    return cells, height


def as_cells(table: TextTable) -> list[Cell]:
    """The cells row by row, with an empty one for each place that nothing covers."""
    cells, height = _heading_cells(table.lines[: table.heading])
    covered = {
        (cell.row + down, cell.column + across)
        for cell in cells
        for down in range(cell.row_span)
        for across in range(cell.column_span)
    }
    cells += [
        Cell(row, column, "", line=table.lines[0].number)
        for row in range(height)
        for column in range(table.width)
        if (row, column) not in covered
    ]
    cells.sort(key=lambda cell: (cell.row, cell.column))
    for row, line in enumerate(table.lines[table.heading :], height):
        column = 0
        for first, last, text, span in line.pieces:
            cells += [Cell(row, empty, "", line=line.number) for empty in range(column, first)]
            cells.append(Cell(row, first, text, 1, last - first + 1, line=line.number, span=span))
            column = last + 1
        cells += [Cell(row, empty, "", line=line.number) for empty in range(column, table.width)]
    return cells
