"""The rows that a resolved piston-force table gives."""

from collections.abc import Iterator

import numpy as np

from braketables.kinds.base import KGF_CM2_IN_KPA, KGF_IN_N, Draft, Record, Records, row_of, scaled
from braketables.physics import spring_force
from braketables.repair.relations.constraints import Fit
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Slot
from braketables.schema.status import TRUSTED, Status

# The declared line whose height is the return spring's force.
SPRING_LINE = "return spring line"
# Two forces fix a line; two more must bear it out.
_POINTS_FOR_TRUST = 4


def _pressure(slot: Slot) -> Record:
    pressure = float(slot.labels.get("pressure", 0)) or None
    return {"pressure_kgf_cm2": pressure, "pressure_kpa": scaled(pressure, KGF_CM2_IN_KPA)}


def _force(draft: Draft, slot: Slot, resolution: Resolution, brake_type: str | None) -> Record:
    verdict, labels = resolution.verdicts[slot.id], slot.labels
    return {
        "cell_id": slot.id,
        "table_id": draft.layout.id,
        "brake_type": brake_type,
        **{
            key: labels.get(key)
            for key in ("cylinder_inch", "cylinder_count", "short_stroke", "mode", "position")
        },
        **_pressure(slot),
        "stroke_mm": labels.get("stroke"),
        "force_kgf": verdict.value,
        "force_n": scaled(verdict.value, KGF_IN_N),
        "status": str(verdict.status),
        "confidence": verdict.confidence,
    }


def _gross(draft: Draft, slot: Slot, resolution: Resolution) -> Record:
    row = row_of(slot.id, draft, resolution, {"gross_force_kgf": slot})
    si = {"gross_force_n": scaled(row["gross_force_kgf"], KGF_IN_N)}
    return row | si | _pressure(slot) | {"cylinder_inch": slot.labels["cylinder_inch"]}


def _cylinders(draft: Draft, resolution: Resolution) -> Iterator[Record]:
    areas = {slot.labels["block"]: slot for slot in draft.slots if slot.field == "area"}
    diameters = {slot.labels["block"]: slot for slot in draft.slots if slot.field == "diameter"}
    for block, slot in (areas | diameters).items():
        cells = {"diameter_mm": diameters.get(block), "area_cm2": areas.get(block)}
        row_id = slot.id.replace(f":{slot.field}", "")
        yield row_of(row_id, draft, resolution, cells) | {"cylinder_inch": slot.labels["cylinder_inch"]}


def _springs(draft: Draft, fit: Fit, resolution: Resolution, brake_type: str | None) -> Iterator[Record]:
    """The spring that a size's trusted forces in the whole family imply, at this table's strokes."""
    heights, cells, trusted = {}, [], set()
    for point in fit.points:
        verdicts = [resolution.verdicts[slot.id] for slot in point.slots]
        if verdicts[0].status in TRUSTED and all(verdict.value for verdict in verdicts):
            # A force that two tables print counts once.
            heights[key := (point.x, verdicts[0].value)] = float(
                point.function([each.value for each in verdicts])
            )
            cells.append(point.slots[0].id)
            trusted |= {key} if all(verdict.status in TRUSTED for verdict in verdicts) else set()
    if borne_out := len(trusted) >= _POINTS_FOR_TRUST and len({stroke for stroke, _ in trusted}) > 1:
        heights = {key: height for key, height in heights.items() if key in trusted}
    strokes = [stroke for stroke, _ in heights]
    if len(set(strokes)) < 2:
        return
    rate, preload = np.polyfit(strokes, list(heights.values()), 1)
    labels = fit.points[0].slots[0].labels
    for stroke in sorted({point.x for point in fit.points if point.slots[0].id in draft.places}):
        force = round(spring_force(float(preload), float(rate), stroke) + 1e-7, 1)
        sure = borne_out and min(strokes) <= stroke <= max(strokes)
        size = f"{labels['cylinder_inch']:g}in{'-k' if labels['short_stroke'] else ''}"
        yield {
            "row_id": f"{draft.layout.id}:{size}:spring:{stroke:g}mm",
            "table_id": draft.layout.id,
            "kind": "return",
            "basis": "fitted",
            "cylinder_inch": labels["cylinder_inch"],
            "short_stroke": labels["short_stroke"],
            "brake_type": brake_type,
            "stroke_mm": stroke,
            "force_kgf": force,
            "force_n": scaled(force, KGF_IN_N),
            "status": str(Status.INFERRED if sure else Status.UNVERIFIED),
            "cell_ids": " ".join(cells),
        }


def records(draft: Draft, brake_type: str | None, resolution: Resolution) -> Records:
    fits = [
        fit
        for fit in resolution.constraints
        if isinstance(fit, Fit)
        and fit.margins.name == SPRING_LINE
        and any(point.slots[0].id in draft.places for point in fit.points)
    ]
    fits.sort(key=lambda fit: float(fit.points[0].slots[0].labels["cylinder_inch"]))
    return {
        "piston_forces": [
            _force(draft, slot, resolution, brake_type) for slot in draft.slots if slot.field == "force"
        ],
        "cylinder_forces": [_gross(draft, slot, resolution) for slot in draft.slots if slot.field == "gross"],
        "cylinders": list(_cylinders(draft, resolution)),
        "spring_forces": [row for fit in fits for row in _springs(draft, fit, resolution, brake_type)],
    }
