"""Tables of rigging springs. Each entry prints its force KF twice: alone, and in KF·m/a."""

import re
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
from braketables.repair.slots import Format, Label, Slot

_FORCE = Format((0,), 30, 990)
_HEADINGS = {"force": "KF", "repeat": "KF in KF·m/a"}
_SPRING = re.compile(r"Feder\s*(\d+)\b")
_PRELOAD = re.compile(r"Vorsp\w*\W+(\d+)\s*mm")
# m = a/4, where the stroke may be lost or read as a J.
_DIVISOR = re.compile(r"m\s*=\s*a[/J]?([1-9])\b")


class Entry(Strict):
    force: Address | None = None
    repeat: Address | None = None
    # The places of the heading that stands directly above the entry. What is legible in it is read.
    heading: list[Address] = []
    # These take the place of what the heading gives.
    brake_type: str | None = None
    spring: str | None = None
    lever_fraction: Annotated[str, Field(pattern=r"^\d+/[1-9]\d*$")] | None = None
    # A condition on which the heading's m/a holds.
    applies_to: str | None = None


class Layout(TableLayout):
    kind: Literal["rigging-springs"]
    entries: list[Entry]


def _labels(entry: Entry, heading: str) -> dict[str, Label | None]:
    """What an entry's heading says, under the names of the columns. A damaged digit leaves a null."""
    spring, preload, divisor = (pattern.search(heading) for pattern in (_SPRING, _PRELOAD, _DIVISOR))
    fraction = entry.lever_fraction or (divisor and f"1/{divisor[1]}")
    return {
        "kind": "rigging",
        "basis": "printed",
        "short_stroke": False,
        "brake_type": entry.brake_type,
        "spring": entry.spring or (f"Feder {spring[1]}" if spring else None),
        "preload_mm": float(preload[1]) if preload else None,
        "lever_fraction": float(Fraction(fraction)) if fraction else None,
        "applies_to": entry.applies_to,
        "heading_raw": heading or None,
    }


def _records(draft: Draft, printings: list[list[Slot]], resolution: Resolution) -> Records:
    rows = []
    for number, slots in enumerate(printings, 1):
        best = best_printing(slots, resolution)
        row = row_of(f"{draft.layout.id}:e{number}", draft, resolution, {"force_kgf": best, "force_n": best})
        rows.append(row | {"cell_ids": " ".join(slot.id for slot in slots)})
    return {"spring_forces": rows}


def fill(draft: Draft, layout: Layout) -> None:
    printings = []
    for index, entry in enumerate(layout.entries):
        lines = [draft.text(address, "entries", index, "heading")[1].cell.text for address in entry.heading]
        labels = _labels(entry, " | ".join(lines))
        name = str(labels["brake_type"] or labels["spring"] or f"Entry {index + 1}")
        slots = []
        for column, (key, address) in enumerate([("force", entry.force), ("repeat", entry.repeat)]):
            source, text = draft.text(address, "entries", index, key) if address else (None, None)
            slot = Slot(f"e{index + 1}:{key}", "rigging_force", draft.labels(entry=index + 1), _FORCE, text)
            place = Place(index, column, name, _HEADINGS[key], "kgf", source=source, labels=labels)
            slots.append(draft.add(slot, place))
        printings.append(slots)
    draft.records = partial(_records, draft, printings)


KIND = Kind(
    "rigging-springs",
    Layout,
    fill,
    {"spring_forces": dict.fromkeys(("force_kgf", "force_n"), "rigging_force")},
    figures=[SPRINGS],
)
