"""Tables of rigging springs. Each entry prints its force KF twice: alone, and in KF·m/a."""

from fractions import Fraction
from functools import partial
from typing import Annotated, Literal

from pydantic import Field

from braketables.kinds.base import (
    Address,
    Draft,
    Place,
    Records,
    Strict,
    TableLayout,
    best_printing,
    row_of,
)
from braketables.kinds.cylinders.figures import SPRINGS
from braketables.kinds.kind import Kind
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Format, Slot

_FORCE = Format((0,), 30, 990)
_HEADINGS = {"force": "KF", "repeat": "KF in KF·m/a"}


class Entry(Strict):
    force: Address | None = None
    repeat: Address | None = None
    brake_type: str | None = None
    spring: str | None = None
    lever_fraction: Annotated[str, Field(pattern=r"^\d+/[1-9]\d*$")] | None = None


class Layout(TableLayout):
    kind: Literal["rigging-springs"]
    entries: list[Entry]


def _records(draft: Draft, layout: Layout, printings: list[list[Slot]], resolution: Resolution) -> Records:
    rows = []
    for number, (entry, slots) in enumerate(zip(layout.entries, printings, strict=True), 1):
        best = best_printing(slots, resolution)
        row = row_of(f"{layout.id}:e{number}", draft, resolution, {"force_kgf": best, "force_n": best})
        rows.append(
            row
            | {"kind": "rigging", "basis": "printed", "short_stroke": False}
            | {"spring": entry.spring, "brake_type": entry.brake_type}
            | {"cell_ids": " ".join(slot.id for slot in slots)}
            | {"lever_fraction": entry.lever_fraction and float(Fraction(entry.lever_fraction))}
        )
    return {"spring_forces": rows}


def fill(draft: Draft, layout: Layout) -> None:
    printings = []
    for index, entry in enumerate(layout.entries):
        heading = entry.brake_type or entry.spring or f"Entry {index + 1}"
        slots = []
        for column, (key, address) in enumerate([("force", entry.force), ("repeat", entry.repeat)]):
            source, text = draft.text(address, "entries", index, key) if address else (None, None)
            slot = Slot(f"e{index + 1}:{key}", "rigging_force", draft.labels(entry=index + 1), _FORCE, text)
            slots.append(draft.add(slot, Place(index, column, heading, _HEADINGS[key], "kgf", source=source)))
        printings.append(slots)
    draft.records = partial(_records, draft, layout, printings)


KIND = Kind(
    "rigging-springs",
    Layout,
    fill,
    {"spring_forces": dict.fromkeys(("force_kgf", "force_n"), "rigging_force")},
    figures=[SPRINGS],
)
