"""A cell of a cylinder table: its labels, the range that they allow it, and the slot that it becomes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from braketables.kinds.base import Draft, Size
from braketables.kinds.printed_units import HeadedLayout, scale_of
from braketables.physics import piston_area
from braketables.repair.slots import Format, Label, Slot
from braketables.schema.units import MM_PER_INCH, convert

Position = Literal["passenger", "goods"]
Stroke = Annotated[float, Field(ge=0, lt=1e4)]
# Quantity -> the symbol of its unit in print.
Units = Mapping[str, str]

# Printed once for a cylinder, in any of its rows.
PER_CYLINDER = ("diameter", "area", "reservoir")
FORCES = ("spring_force", "gross", "force")
HEADINGS = {
    "diameter": "Diameter",
    "area": "Area",
    "reservoir": "Reservoir",
    "valve": "Valve",
    "gross": "Gross force",
    "force": "Force",
    "spring_force": "Return spring",
}
# Brake pipe and reservoir equalise somewhere between these pressures, in kgf/cm².
_AUTOMATIC_PRESSURES = (2.6, 5.2)
_RESERVOIR_LITRES = (5, 500)
_VALVE_INCHES = (4, 32)
_SHORT_SYMBOLS = {"kgf/cm2": "at", "inch": "in"}


class CylinderLayout(HeadedLayout):
    brake_type: str | None = None
    # Tables of a source that name the same family have the same bores and springs, and check each other.
    family: str | None = None
    # Both as printed, in the table's own units.
    strokes: list[Stroke] = []
    pressures: list[Size] = []


@dataclass(frozen=True)
class CellLabels:
    """`pressure` and `stroke` are in their printed units."""

    inch: float
    count: int = 1
    short_stroke: bool = False
    brake_type: str | None = None
    position: str | None = None
    mode: str = "automatic"
    pressure: float | None = None
    stroke: float | None = None

    @property
    def cylinder(self) -> str:
        """The cylinder as it is printed: 2×12"k."""
        return f'{f"{self.count}×" if self.count > 1 else ""}{self.inch:g}"{"k" if self.short_stroke else ""}'


def bore_range(inch: float) -> tuple[float, float]:
    """In mm. Bores lie within a few millimetres of the nominal size."""
    nominal = inch * MM_PER_INCH
    return nominal - max(5, 0.025 * nominal), nominal + max(5, 0.02 * nominal)


def nominal_size(bore_mm: float) -> float:
    """The whole inches that a bore goes by; for a metric bore that has none, its own size in inches.

    >>> nominal_size(300), nominal_size(320)
    (12.0, 12.6)
    """
    narrow, wide = bore_range(whole := round(bore_mm / MM_PER_INCH))
    return float(whole) if narrow <= bore_mm <= wide else round(bore_mm / MM_PER_INCH, 2)


def value_range(field: str, inch: float, pressure: float | None, units: Units) -> tuple[float, float]:
    """The values that a cylinder's size and pressure allow a cell, in printed units."""
    narrow, wide = bore_range(inch)
    small, large = piston_area(narrow), piston_area(wide)
    least, most = [pressure * _scale("pressure", units)] * 2 if pressure else _AUTOMATIC_PRESSURES
    # In kgf. No return spring takes much more than 0.3 kgf/cm² of the pressure.
    strongest_spring = 0.3 * small + 60
    low, high = {
        "diameter": (narrow, wide),
        "area": (small, large),
        "reservoir": _RESERVOIR_LITRES,
        "valve": _VALVE_INCHES,
        "gross": (small * least, large * most),
        "force": (max(small * least - strongest_spring, 5), large * most),
        "spring_force": (1, 1.5 * strongest_spring),
    }[field]
    return low / _scale(field, units), high / _scale(field, units)


def _scale(quantity: str, units: Units) -> float:
    return scale_of(quantity, units[quantity]) if quantity in units else 1.0


def with_unit(value: float, symbol: str) -> str:
    return f"{value:g} {symbol.replace('2', '²')}"


def _cell_name(field: str, labels: CellLabels, units: Units) -> str:
    def measure(value: float, quantity: str, usual: str) -> str:
        symbol = units.get(quantity, usual)
        return f"{value:g}{_SHORT_SYMBOLS.get(symbol, symbol.replace('/', '_'))}"

    parts = [labels.cylinder.replace("×", "x").replace('"k', "in-k").replace('"', "in")]
    if field in ("gross", "force"):
        parts += [
            labels.position or "",
            measure(labels.pressure, "pressure", "kgf/cm2") if labels.pressure else "",
        ]
    stroke = "" if labels.stroke is None else measure(labels.stroke, "stroke", "mm")
    parts += {"force": [stroke or field], "spring_force": [field, stroke]}.get(field, [field])
    return ":".join(filter(None, parts))


def make_slot(
    draft: Draft, field: str, labels: CellLabels, format: Format, units: Units, family: str, block: int
) -> Slot:
    """A cell's slot, with labels in the units in which relations see them. A block is one cylinder."""
    own = draft.labels(
        family=family,
        block=block,
        cylinder_inch=labels.inch,
        cylinder_count=labels.count,
        short_stroke=labels.short_stroke,
    )
    if field in ("gross", "force"):
        pressure = labels.pressure and labels.pressure * _scale("pressure", units)
        own |= draft.labels(pressure=pressure, position=labels.position)
    if field in ("force", "spring_force"):
        stroke = None if labels.stroke is None else labels.stroke * _scale("stroke", units)
        own |= draft.labels(mode=labels.mode if field == "force" else None, stroke=stroke)
    # Ids name the units that the layout declares, so that those of a layout without any stay as they were.
    name = _cell_name(field, labels, units if draft.names_units else {})
    return Slot(name, field, own, format, optional=field in PER_CYLINDER, scale=_scale(field, units))


def published_labels(field: str, labels: CellLabels, units: Units) -> dict[str, Label | None]:
    """A cell's labels under the names, and in the units, of the datasets' columns."""
    found: dict[str, Label | None] = {
        "brake_type": labels.brake_type,
        "cylinder_inch": labels.inch,
        "cylinder_count": labels.count,
        "short_stroke": labels.short_stroke,
    }
    if field in ("gross", "force"):
        printed = units.get("pressure", "kgf/cm2")
        found["position"] = labels.position
        found["pressure_kgf_cm2"] = convert(labels.pressure, printed, "kgf/cm2")
        found["pressure_kpa"] = convert(labels.pressure, printed, "kPa")
    if field in ("force", "spring_force"):
        found["stroke_mm"] = convert(labels.stroke, units.get("stroke", "mm"), "mm")
    return found | ({"mode": labels.mode} if field == "force" else {})
