"""The rows that a resolved table of cylinders gives."""

from collections import defaultdict
from collections.abc import Iterator

from braketables.kinds.base import Draft, Record, Records, as_id, best_printing, row_of
from braketables.kinds.cylinders.spring_line import implied_spring
from braketables.repair.relations.constraints import Fit
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Slot
from braketables.schema.status import Status
from braketables.schema.units import convert

# For each dataset, the columns that show a cell, with that cell's field.
SHOWS = {
    "piston_forces": {"force_kgf": "force", "force_n": "force"},
    "cylinder_forces": {"gross_force_kgf": "gross", "gross_force_n": "gross"},
    "cylinders": {"diameter_mm": "diameter", "area_cm2": "area"},
    "spring_forces": {"force_kgf": "spring_force", "force_n": "spring_force"},
}


def _cell_rows(dataset: str, draft: Draft, resolution: Resolution) -> Iterator[Record]:
    """A row for each cell of the field that the dataset shows."""
    for slot in draft.slots:
        if slot.field in SHOWS[dataset].values():
            row = row_of(slot.id, draft, resolution, dict.fromkeys(SHOWS[dataset], slot))
            yield row | {"cell_id": slot.id, "confidence": resolution.verdicts[slot.id].confidence}


def _cylinders(draft: Draft, resolution: Resolution) -> Iterator[Record]:
    blocks: dict[object, list[Slot]] = defaultdict(list)
    for slot in draft.slots:
        if slot.field in SHOWS["cylinders"].values():
            blocks[slot.labels["block"]].append(slot)
    for slots in blocks.values():
        printings = {
            column: [slot for slot in slots if slot.field == field]
            for column, field in SHOWS["cylinders"].items()
        }
        cells = {column: best_printing(own, resolution) for column, own in printings.items() if own}
        yield row_of(slots[0].id.replace(f":{slots[0].field}", ""), draft, resolution, cells)


def spring_lines(draft: Draft, resolution: Resolution) -> list[Fit]:
    """The fitted lines whose height is a return spring's force: the gross force less the piston force."""
    fits = [
        fit
        for fit in resolution.constraints
        if isinstance(fit, Fit)
        and (fit.margins.of, fit.margins.against) == ("force", "stroke")
        and all(
            len(point.slots) == 2 and point.slots[1].field in ("gross", "area", "diameter")
            for point in fit.points
        )
        and any(point.slots[0].id in draft.places for point in fit.points)
    ]
    return sorted(fits, key=lambda fit: float(fit.points[0].slots[0].labels["cylinder_inch"]))


def _fitted_springs(draft: Draft, fit: Fit, resolution: Resolution) -> Iterator[Record]:
    """The spring that a size's trusted forces in the whole family imply, at this table's strokes."""
    if not (line := implied_spring(fit, resolution)):
        return
    own = [point for point in fit.points if point.slots[0].id in draft.places]
    labels = draft.places[own[0].slots[0].id].labels
    size = f"{labels['cylinder_inch']:g}in{'-k' if labels['short_stroke'] else ''}"
    # In a table of several brake types, each has springs of its own.
    brake_type = str(own[0].slots[0].labels["family"]).removeprefix(draft.layout.id).partition("/")[2]
    name = ":".join(filter(None, [draft.layout.id, as_id(brake_type), size]))
    for stroke in sorted({round(point.x, 8) for point in own}):
        force = round(line.at(stroke) + 1e-7, 1)
        within = line.shortest <= stroke <= line.longest
        yield {
            "row_id": f"{name}:spring:{stroke:g}mm",
            "table_id": draft.layout.id,
            "kind": "return",
            "basis": "fitted",
            **{key: labels[key] for key in ("cylinder_inch", "short_stroke", "brake_type")},
            "stroke_mm": stroke,
            "force_kgf": force,
            "force_n": convert(force, "kgf", "N"),
            "status": str(line.status if within else Status.UNVERIFIED),
            "cell_ids": " ".join(line.cells),
        }


def records(draft: Draft, resolution: Resolution) -> Records:
    printed = [
        row | {"kind": "return", "basis": "printed"} for row in _cell_rows("spring_forces", draft, resolution)
    ]
    fitted = [
        row for fit in spring_lines(draft, resolution) for row in _fitted_springs(draft, fit, resolution)
    ]
    return {
        "piston_forces": list(_cell_rows("piston_forces", draft, resolution)),
        "cylinder_forces": list(_cell_rows("cylinder_forces", draft, resolution)),
        "cylinders": list(_cylinders(draft, resolution)),
        "spring_forces": [*printed, *fitted],
    }
