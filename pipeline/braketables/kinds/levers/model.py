"""The structure of a table of cylinder levers: blocks of weight classes."""

from dataclasses import dataclass, field
from typing import Literal

from braketables.kinds.base import Address, Count, Size, Strict, TableLayout
from braketables.read.passages import Passage, TextRow
from braketables.repair.slots import Format, Slot, Span, Text

FORMATS = {
    "weight_from": Format((1,), 3, 120),
    "weight_to": Format((1,), 3, 120),
    "a": Format((0,), 80, 700),
    "b": Format((0,), 80, 700),
    "ratio": Format((1, 2), 1, 20),
}
TOTAL = Format((0,), 200, 1400)


class BlockLayout(Strict):
    # The lines of the rows. Within a run each row follows the one before; between runs, rows are lost.
    runs: list[list[Count]]
    total: Address | None = None
    ratio: bool = False
    brake_type: str | None = None
    inch: Size | None = None
    axles: Count | None = None


class Layout(TableLayout):
    """Without `blocks`, they are found from the text. `brake_type` and `axles` hold for all of them."""

    kind: Literal["lever-dimensions"]
    brake_type: str | None = None
    axles: Count | None = None
    blocks: list[BlockLayout] = []


@dataclass(frozen=True)
class Row:
    source: TextRow
    window: Span | None = None


@dataclass
class Block:
    passage: Passage
    runs: list[list[Row]] = field(default_factory=list)
    # The printed length of the lever, and its line.
    total: tuple[TextRow | None, Text] | None = None
    ratio: bool = False
    brake_type: str | None = None
    inch: float | None = None
    axles: int | None = None


def bare_slots(ratio: bool = True) -> list[Slot]:
    fields = list(FORMATS)[: 5 if ratio else 4]
    return [Slot("", name, {}, FORMATS[name], optional=name == "ratio") for name in fields]
