"""What every kind of table shares: the layout's common keys, and the draft that goes to the resolver."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from braketables.read.passages import Passage, TextRow
from braketables.repair.relations.constraints import Constraint
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Format, Label, Line, Slot, Text
from braketables.repair.splitting import text_at
from braketables.repair.verdicts import Verdict
from braketables.schema.fields import UNIT_OF_COLUMN
from braketables.schema.status import Status, weakest
from braketables.schema.units import convert

if TYPE_CHECKING:
    from braketables.kinds.kind import Kind

Record = dict[str, Any]
Records = dict[str, list[Record]]
Count = Annotated[int, Field(ge=1)]
Size = Annotated[float, Field(gt=0, lt=1e4)]
Identifier = Annotated[str, Field(pattern=r"^\w[\w.-]*$")]
# "12:5-9" is line 12 from character 5 up to 9, counted from 0; "12#2" is the line's second number.
Address = Annotated[str, Field(pattern=r"^\d+(:\d+-\d+|#\d+)$")]

_INDEX = re.compile(r"[_^](\{[^}]*\}|\w+)")
_NUMBER = re.compile(r"(?<![^\W_])[0-9](?:[0-9A-Za-z,.]*[0-9])?")


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid")


class TableLayout(Strict):
    """The keys of every [[table]] in source.toml."""

    id: Identifier
    kind: str
    file: str
    # For a scan or workbook: the page, and which of its tables, from 1.
    page: Count = 1
    index: Count | None = None
    # For a text file whose tables have kept their columns: which of them, from 1.
    grid: Count | None = None
    # A relations file in the source's folder, for this table alone.
    relations: str | None = None
    # For a text file that holds more than this table: its first and last line.
    lines: tuple[Count, Count] | None = None
    title_lines: list[Count] = []
    # For a table that has none in print.
    title: str | None = None
    lost: str = ""
    synthetic: bool = False
    # Its numbers were compared with the print: they are checked and flagged, but never repaired.
    proofread: bool = False
    least_trusted_share: Annotated[float, Field(ge=0, le=1)] | None = None


class MisfitError(Exception):
    """A layout does not fit its text. `key` leads to the entry, inside the [[table]], that is at fault.

    With `unclear`, the fault may be that a grid's columns were lost or misread.
    """

    def __init__(self, cause: str, remedy: str, *key: str | int, unclear: bool = False) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.key, self.unclear = cause, remedy, key, unclear


class OtherSubjectError(MisfitError):
    """Nothing shows that the table is of this kind at all."""


@dataclass(frozen=True)
class Place:
    """Where a cell stands in print, and in which line it was looked for."""

    row: int
    column: int
    row_label: str | None = None
    column_label: str | None = None
    unit: str | None = None
    passage: Passage | None = None
    source: TextRow | None = None
    # What its headings say of it, under the names of the datasets' columns.
    labels: Mapping[str, Label | None] = field(default_factory=dict)


@dataclass
class Draft:
    """A table laid out but not yet resolved."""

    layout: TableLayout
    kind: "Kind"
    source: str
    passage: Passage
    # The other tables of the page, for kinds whose blocks stand side by side.
    further_passages: list[Passage] = field(default_factory=list)
    # The table has no written layout yet: `add` or `extract` is trying this kind on it.
    is_trial: bool = False
    title: str = ""
    slots: list[Slot] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    places: dict[str, Place] = field(default_factory=dict)
    # Cells whose labels are uncertain, with the reason: they are never trusted.
    doubts: dict[str, str] = field(default_factory=dict)
    # What was worked out from the headings, as keys of the layout.
    found: dict[str, Any] = field(default_factory=dict)
    # Quantity -> the unit that was taken for it, where the table prints none.
    assumed_units: dict[str, str] = field(default_factory=dict)
    # What else a maintainer should know of how the table was understood.
    notes: list[str] = field(default_factory=list)
    # What the kind says of the table as a whole, under the names of the columns of `tables`.
    about: Record = field(default_factory=dict)
    # Looks the verdicts over as a whole; may add doubts or raise MisfitError.
    audit: Callable[[Resolution], None] = lambda resolution: None
    records: Callable[[Resolution], Records] = lambda resolution: {}

    @property
    def names_units(self) -> bool:
        """False for a layout that was written before layouts had units."""
        return self.is_trial or "units" in self.layout.model_fields_set

    def may_search(self, misfit: MisfitError, passage: Passage) -> bool:
        """Whether a table whose columns make no sense may be split by search, as if it were running text.

        A typed one may not, as its columns are sure; but a layout without units was made by that search.
        """
        return misfit.unclear and (passage.origin != "typed" or not self.names_units)

    def labels(self, **labels: Label | None) -> dict[str, Label]:
        own = {"source": self.source, "table": self.layout.id, "kind": self.kind.name}
        return own | {key: value for key, value in labels.items() if value is not None}

    def add(self, slot: Slot, place: Place | None) -> Slot:
        """Take in a slot, with the table's id before its own. Without a place it is not printed."""
        slot.id = wanted = f"{self.layout.id}:{slot.id}"
        slot.proofread = self.layout.proofread
        repeats = 1
        while slot.id in self.places:
            repeats += 1
            slot.id = f"{wanted}:{repeats}"
        self.slots.append(slot)
        if place is not None:
            self.places[slot.id] = place
        return slot

    def row(self, number: int, *key: str | int) -> TextRow:
        """The line that the layout's entry `key` names."""
        first = self.passage.rows[0].number if self.passage.rows else 1
        if not first <= number < first + len(self.passage.rows):
            last = first + len(self.passage.rows) - 1
            cause = f"line {number} is outside {self.layout.file}, whose table has lines {first} to {last}"
            raise MisfitError(cause, "Correct the line number, or restore the text.", *key)
        return self.passage.rows[number - first]

    def text(self, address: str, *key: str | int) -> tuple[TextRow, Text]:
        """The text at an `Address`."""
        number, *within = map(int, re.split("[:#-]", address))
        row = self.row(number, *key)
        spans = number_spans(row.text)
        span = (within[0], within[1]) if len(within) == 2 else dict(enumerate(spans, 1)).get(within[0])
        text = text_at(as_line(self.passage, row), span) if span and span[1] <= len(row.text) else None
        if text is None or not text.cell.text.strip():
            cause = f"there is nothing at {address} in {self.layout.file}, where the line reads {row.text!r}"
            raise MisfitError(cause, "Correct the place, or restore the text.", *key)
        return row, text


def as_id(text: str) -> str:
    """A text as part of an id.

    >>> as_id("Kbr / Kpbr")
    'Kbr-Kpbr'
    """
    return re.sub(r"[^\w.]+", "-", text).strip("-.")


def joined(names: Iterable[object]) -> str | None:
    """Brake codes or numbers of axles as one heading, each once.

    >>> joined(["Kbr/Kpbr", None, "Kbr"]), joined([2, 3]), joined([])
    ('Kbr/Kpbr', '2/3', None)
    """
    return "/".join(dict.fromkeys(part for name in names if name for part in str(name).split("/"))) or None


def table_headings(draft: Draft) -> Record:
    """What a table's headings say of all of it, under the names of the columns of `tables`."""
    places = draft.places.values()
    has_cylinders = any(slot.labels.keys() >= {"cylinder_inch", "short_stroke"} for slot in draft.slots)
    axles = [place.labels.get("axles") for place in places]
    return {
        "family": (getattr(draft.layout, "family", None) or draft.layout.id) if has_cylinders else None,
        "brake_type": joined(place.labels.get("brake_type") for place in places),
        # A block whose axles are unknown may be for any.
        "axles": joined(axles) if all(axles) else None,
        "wholly_lost": False,
    } | draft.about


def as_line(passage: Passage, row: TextRow) -> Line:
    return Line(row.number, row.text, origin=passage.origin, cells=row.cells)


def number_spans(text: str) -> list[tuple[int, int]]:
    r"""Where the numbers of a line stand, leaving out the indices and exponents of formulas.

    >>> number_spans("Z_{10} = 0,9 \\times 45")
    [(9, 12), (20, 22)]
    """
    masked = _INDEX.sub(lambda index: "x" * len(index[0]), text)
    return [number.span() for number in _NUMBER.finditer(masked)]


def format_as_read(texts: Iterable[str], low: float = 0.0, high: float = 1e12) -> Format:
    """The format of a number that follows no column: it has the decimals that its printings show."""
    decimals = {len(parts[-1]) if len(parts := re.split("[,.]", text)) > 1 else 0 for text in texts}
    return Format(tuple(sorted(decimals)), low, high)


def anchor(value: float) -> Slot:
    """A row label that may stand in the line."""
    format = Format((0, 1) if value == int(value) else (1, 2), value, value)
    return Slot("", "label", {}, format, optional=True, anchor=True)


def row_status(verdicts: Sequence[Verdict]) -> Status:
    """The weakest status among the values that a row shows. A conflict counts, though it shows none."""
    shown = [verdict.status for verdict in verdicts if verdict.status is not Status.ILLEGIBLE]
    return weakest(shown or [Status.ILLEGIBLE])


def best_printing(slots: Sequence[Slot], resolution: Resolution) -> Slot:
    """Of the cells that print one number, the one with the strongest status."""
    return min(slots, key=lambda slot: list(Status).index(resolution.verdicts[slot.id].status))


def value_in(column: str, draft: Draft, slot: Slot, resolution: Resolution) -> float | None:
    """A cell's value in the unit of a dataset's column."""
    value, printed = resolution.verdicts[slot.id].value, draft.places[slot.id].unit
    return convert(value, printed, UNIT_OF_COLUMN[column]) if printed and column in UNIT_OF_COLUMN else value


def row_of(row_id: str, draft: Draft, resolution: Resolution, cells: Mapping[str, Slot | None]) -> Record:
    """A row that shows the value of each cell in `cells` in the column of that name, and their labels."""
    slots = {column: slot for column, slot in cells.items() if slot is not None}
    return {
        "row_id": row_id,
        "table_id": draft.layout.id,
        **{name: label for slot in slots.values() for name, label in draft.places[slot.id].labels.items()},
        **{column: value_in(column, draft, slot, resolution) for column, slot in slots.items()},
        "status": str(row_status([resolution.verdicts[slot.id] for slot in slots.values()])),
        "cell_ids": " ".join(dict.fromkeys(slot.id for slot in slots.values())),
    }
