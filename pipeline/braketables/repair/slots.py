"""What the resolver is given: places where a number is printed, and the text read there."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from braketables.read.grid import Cell, Origin

Label = str | int | float | bool
Labels = Mapping[str, Label]
Span = tuple[int, int]


@dataclass(frozen=True)
class Format:
    """How a number may be printed, and roughly how large it is. The range guides; it forbids nothing."""

    decimals: tuple[int, ...] = (0,)
    low: float = -math.inf
    high: float = math.inf

    @cached_property
    def lengths(self) -> tuple[int, int]:
        """The fewest and the most digits of a number in the range."""
        if not math.isfinite(self.high - self.low):
            return 0, sys.maxsize
        whole = [len(f"{abs(bound):.0f}") for bound in (self.low, self.high)]
        return whole[0] + min(self.decimals), whole[1] + max(self.decimals)

    def covers(self, value: float) -> bool:
        return self.low <= value <= self.high

    def decimals_of(self, value: float) -> int | None:
        """The fewest allowed decimal places that show `value` in full."""
        return next((places for places in sorted(self.decimals) if round(value, places) == value), None)

    def rounding(self, value: float) -> float:
        """Half a unit of the last digit with which `value` is printed."""
        places = self.decimals_of(value) if len(self.decimals) > 1 else None
        return 0.5 * 10.0 ** -(max(self.decimals) if places is None else places)


@dataclass(frozen=True)
class Text:
    """A cell as read, and who read it."""

    cell: Cell
    origin: Origin = "ocr"


@dataclass(frozen=True)
class Decision:
    """What somebody who looked at a cell says of it."""

    verdict: Literal["value", "misprint", "illegible"]
    reason: str
    # The text that they saw in the cell.
    text: str
    value: float | None = None


@dataclass(eq=False)
class Slot:
    """One printed number. Relations find it by `field` and `labels`.

    `text` is None where nothing was read, and in the slots of a `Line`, whose text the resolver finds.
    """

    id: str
    field: str
    labels: Labels
    format: Format
    text: Text | None = None
    decision: Decision | None = None
    # May be absent from its line at no cost, like a cell centred across two rows.
    optional: bool = False
    # A known row label, which only helps to split the line and gets no verdict.
    anchor: bool = False
    # Other names under which relations find it.
    aliases: tuple[str, ...] = ()
    # Its values stay as printed. Relations see them times this, which brings them to the relations' unit.
    scale: float = 1.0
    # Somebody has compared the text with the print, so it is checked and flagged but never repaired.
    proofread: bool = False

    @property
    def table(self) -> Label | None:
        return self.labels.get("table")

    @property
    def is_typed(self) -> bool:
        """Whether a person wrote or checked its text."""
        return self.proofread or (self.text is not None and self.text.origin == "typed")


@dataclass(eq=False)
class Line:
    """A line of text, or a row of a grid written as one, that holds `slots` in this order among junk."""

    # From 1: the line of the file, or the row of the grid.
    number: int
    text: str
    slots: list[Slot] = field(default_factory=list)
    origin: Origin = "ocr"
    # For a row of a grid: where each cell's text stands in `text`.
    cells: Mapping[Span, Cell] = field(default_factory=dict)
    # The part of the line to look at, where tables stand side by side.
    window: Span | None = None

    def holding(self, slots: list[Slot], window: Span | None = None) -> "Line":
        return replace(self, slots=slots, window=window or self.window)
