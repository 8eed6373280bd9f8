"""The structure of a table of cylinder levers: blocks of weight classes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from braketables.kinds import headings
from braketables.kinds.base import Address, Count, Size, Strict
from braketables.kinds.printed_units import HeadedLayout, value_near
from braketables.read.passages import Passage, TextRow
from braketables.repair.slots import Format, Slot, Span, Text

QUANTITY_OF = {"weight_from": "weight", "weight_to": "weight"}
TOTAL_IN_HEADING = re.compile(r"\+\s*b\w?\s*[=-]?\s*(\d{3,4}|(?<== )\d{1,2}(?:[.,]\d+)?)", re.IGNORECASE)
_AXLES = re.compile(r"(\d)\s*-?\s*(?:achsige|axle|aksle)", re.IGNORECASE)
_INCH = re.compile(r"""br(?:\W{0,2}\s+)?([4-9]|[12]\d)\s*(?:["”″“*'°]|Zoll)""", re.IGNORECASE)
# How running text prints each field.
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
    # The lines, among those of `runs`, that stand for a row whose arms and weights are lost.
    lost_rows: list[Count] = []
    # The places of glyphs that are all that is left of a row's weights: the last digit of the upper one.
    last_digits: list[Address] = []
    total: Address | None = None
    ratio: bool = False
    brake_type: str | None = None
    inch: Size | None = None
    axles: Count | None = None


class Layout(HeadedLayout):
    """Without `blocks`, they are found from the text. `brake_type` and `axles` hold for all of them."""

    kind: Literal["lever-dimensions"]
    brake_type: str | None = None
    axles: Count | None = None
    # What the page's headings name, where they cannot be tied to their blocks.
    brake_types_named: str | None = None
    axles_named: list[Count] = []
    blocks: list[BlockLayout] = []


@dataclass(frozen=True)
class Row:
    """A line to be split, perhaps within a `window`; or a grid's row, with the `texts` of its fields."""

    source: TextRow
    window: Span | None = None
    texts: Mapping[str, Text] = field(default_factory=dict)
    # Its line holds none of its cells, but perhaps `last_digit`.
    lost: bool = False
    # All that is left of its weights: the last digit of the upper one.
    last_digit: Text | None = None

    def readings(self, formats: Mapping[str, Format]) -> dict[str, float]:
        """The numbers that its texts plainly spell."""
        ranges = {name: (formats[name].low, formats[name].high) for name in self.texts}
        values = {name: value_near(text.cell.text, *ranges[name]) for name, text in self.texts.items()}
        return {name: value for name, value in values.items() if value and formats[name].covers(value)}

    def length(self, formats: Mapping[str, Format]) -> float | None:
        """a + b as read."""
        readings = self.readings(formats)
        return round(readings["a"] + readings["b"], 6) if readings.keys() >= {"a", "b"} else None


@dataclass
class Block:
    passage: Passage
    runs: list[list[Row]]
    # The printed length of the lever, and its line.
    total: tuple[TextRow | None, Text] | None = None
    # The fields that its rows print.
    formats: dict[str, Format] = field(default_factory=dict)
    units: Mapping[str, str] = field(
        default_factory=lambda: {"weight": "t", "a": "mm", "b": "mm", "total": "mm"}
    )
    brake_type: str | None = None
    inch: float | None = None
    axles: int | None = None


def text_formats(ratio: bool) -> dict[str, Format]:
    return {name: format for name, format in FORMATS.items() if ratio or name != "ratio"}


def bare_slots() -> list[Slot]:
    return [Slot("", name, {}, format, optional=name == "ratio") for name, format in FORMATS.items()]


def read_heading(block: Block, texts: Sequence[str]) -> None:
    """Give a block the brake type and the cylinder that the texts above it name, unless they name several."""
    named = [(text, codes) for text in texts if "br" in text.lower() and (codes := headings.brake_type(text))]
    if len(named) == 1:
        block.brake_type = named[0][1]
        block.inch = float(inch[1]) if (inch := _INCH.search(named[0][0])) else None


def _lines(passages: Sequence[Passage]) -> list[str]:
    return [
        line for each in passages for line in (*each.caption.split("\n"), *(row.text for row in each.rows))
    ]


def axles_named(passages: Sequence[Passage]) -> int | None:
    return axles_in("\n".join(_lines(passages)))


def axles_in(text: str) -> int | None:
    counts = _AXLES.findall(text)
    # A fragment of another such heading leaves open which rows are whose.
    return int(counts[0]) if len(set(counts)) == 1 and len(counts) >= text.count("sige Wagen") else None


def title_of(passages: Sequence[Passage]) -> str:
    title = next((line.strip(" |") for line in _lines(passages) if headings.is_title(line, "hebelmase")), "")
    return title or " ".join(passages[0].caption.split())
