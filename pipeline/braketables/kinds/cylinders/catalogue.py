"""The rows of `cylinder_models`: all that the tables of a family say of one size of cylinder."""

from collections import defaultdict
from collections.abc import Sequence

from braketables.kinds.base import Draft, Record, as_id, value_in
from braketables.kinds.cylinders.records import spring_lines
from braketables.kinds.cylinders.spring_line import SpringLine, implied_spring, printed_spring
from braketables.physics import piston_area
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Slot
from braketables.schema.status import TRUSTED, weakest
from braketables.schema.units import convert

# The columns that show one cell, with the fields that it may have.
SHOWN = {
    "diameter_mm": ("diameter",),
    "area_cm2": ("area",),
    "spring_force_kgf": ("spring_force", "spring_force_n"),
    "spring_force_n": ("spring_force", "spring_force_n"),
    "reservoir_l": ("reservoir",),
    "valve_inch": ("valve",),
}
# Twin cylinders share a larger reservoir and valve, which say nothing of the single cylinder.
_OF_THE_BRAKE = ("reservoir", "valve")

# Source, family, nominal size, and whether the stroke is short.
_Model = tuple[str, str, float, bool]
_Cell = tuple[Draft, Slot]


def _model_of(draft: Draft, slot: Slot) -> _Model:
    labels = slot.labels
    family = str(labels.get("family", draft.layout.id))
    return draft.source, family, float(labels["cylinder_inch"]), bool(labels["short_stroke"])


def _best(column: str, cells: Sequence[_Cell], resolution: Resolution, ideal: float | None) -> _Cell | None:
    """The printing to show: a trusted one if there is any, and of those the nearest to `ideal`."""

    def rank(cell: _Cell) -> tuple[bool, float, float]:
        verdict, value = resolution.verdicts[cell[1].id], value_in(column, *cell, resolution)
        off = abs(value - ideal) if value and ideal else 0.0
        return verdict.status not in TRUSTED, off, -(verdict.confidence or 0)

    printings = [
        (draft, slot)
        for draft, slot in cells
        if slot.field in SHOWN[column]
        and "stroke" not in slot.labels
        and not (slot.field in _OF_THE_BRAKE and slot.labels["cylinder_count"] != 1)
        and resolution.verdicts[slot.id].value is not None
    ]
    return min(printings, key=rank, default=None)


def _spring_columns(line: SpringLine) -> Record:
    # The nudge keeps a value that ends in 5 from rounding differently from machine to machine.
    preload, rate = round(line.preload + 1e-7, 1), round(line.rate + 1e-9, 4)
    return {
        "spring_preload_kgf": preload,
        "spring_preload_n": convert(preload, "kgf", "N"),
        "spring_preload_uncertainty_kgf": round(line.preload_uncertainty + 1e-7, 2),
        "spring_rate_kgf_mm": rate,
        "spring_rate_n_mm": convert(rate, "kgf", "N"),
        "spring_rate_uncertainty_kgf_mm": round(line.rate_uncertainty + 1e-9, 4),
        "stroke_from_mm": line.shortest,
        "stroke_to_mm": line.longest,
        "spring_points": line.points,
    }


def _row(
    model: _Model, cells: Sequence[_Cell], line: SpringLine | None, resolution: Resolution
) -> Record | None:
    source, family, inch, short_stroke = model
    values: Record = {}
    shown: list[str] = []
    for column in SHOWN:
        # Tables may differ in an area where an author slipped. The bore decides between them.
        bore = values.get("diameter_mm") if column == "area_cm2" else None
        if cell := _best(column, cells, resolution, bore and piston_area(bore)):
            values[column] = value_in(column, *cell, resolution)
            shown.append(cell[1].id)
    statuses = [resolution.verdicts[cell].status for cell in shown]
    if line:
        values |= _spring_columns(line)
        statuses.append(line.status)
        shown += line.cells
    if not statuses:
        return None
    size = f"{inch:g}in{'-k' if short_stroke else ''}"
    return values | {
        "row_id": ":".join([*dict.fromkeys((source, as_id(family))), size]),
        "table_id": cells[0][0].layout.id,
        "source": source,
        "family": family,
        "cylinder_inch": inch,
        "short_stroke": short_stroke,
        "status": str(weakest(statuses)),
        "table_ids": " ".join(dict.fromkeys(draft.layout.id for draft, _ in cells)),
        "cell_ids": " ".join(dict.fromkeys(shown)),
    }


def model_rows(drafts: Sequence[Draft], resolution: Resolution) -> list[Record]:
    """A row for each size in each family, if any of its bore, spring, reservoir and valve is known."""
    cells: dict[_Model, list[_Cell]] = defaultdict(list)
    fits = {}
    for draft in drafts:
        for slot in draft.slots:
            if slot.labels.keys() >= {"cylinder_inch", "short_stroke"} and slot.id in draft.places:
                cells[_model_of(draft, slot)].append((draft, slot))
        for fit in spring_lines(draft, resolution):
            fits[_model_of(draft, fit.points[0].slots[0])] = fit
    rows = []
    for model, own in sorted(cells.items()):
        line = printed_spring((slot for _, slot in own if slot.field == "spring_force"), resolution)
        if model in fits and not (line and line.borne_out):
            line = implied_spring(fits[model], resolution) or line
        rows.append(_row(model, own, line, resolution))
    return [row for row in rows if row]
