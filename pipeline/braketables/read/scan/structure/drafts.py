"""A cell in the making: its pieces and its place."""

import math
import re
from dataclasses import dataclass

from braketables.read.grid import Box, Reading
from braketables.read.scan import boxes as bx
from braketables.read.scan.structure.pieces import Piece


@dataclass(eq=False)
class Draft:
    """Rows `top` to `bottom` and columns `first` to `last`, both ends included."""

    pieces: list[Piece]
    first: int
    last: int
    top: int = 0
    bottom: int = 0

    @classmethod
    def of(cls, piece: Piece, row: int = 0) -> "Draft":
        return cls([piece], piece.first, piece.last, row, row)

    @property
    def box(self) -> Box:
        return (
            self.pieces[0].box
            if len(self.pieces) == 1
            else bx.hull(bx.as_boxes([p.box for p in self.pieces]))
        )

    @property
    def text(self) -> str:
        lines = [piece.text or "" for piece in self.pieces]
        return lines[0] if len(lines) == 1 else join_lines(lines)

    @property
    def confidence(self) -> float:
        return math.prod(piece.confidence * piece.whole for piece in self.pieces)

    @property
    def alternatives(self) -> tuple[Reading, ...]:
        if len(self.pieces) == 1:
            return self.pieces[0].alternatives
        readings = [
            Reading(join_lines([other.text if p is piece else p.text or "" for p in self.pieces]), other.cost)
            for piece in self.pieces
            for other in piece.alternatives
        ]
        return tuple(sorted(readings, key=lambda reading: reading.cost)[:5])

    def shares_columns(self, other: "Draft") -> bool:
        return self.first <= other.last and other.first <= self.last


def join_lines(lines: list[str]) -> str:
    """The lines of a cell as one text, with words that were broken at a line's end whole again.

    >>> join_lines(["Brems-", "zylinder", "Zu-", "und Abgang", "Nord-", "Ost"])
    'Bremszylinder Zu- und Abgang Nord-Ost'
    """
    text = re.sub(r"(?<=[^\W\d])[-–]\n(?!(und|oder|u\.)(\s|$))(?=[a-zäöüßæøå])", "", "\n".join(lines))
    return re.sub(r"(?<=[^\W\d]-)\n(?=[A-ZÄÖÜ])", "", text).replace("\n", " ")
