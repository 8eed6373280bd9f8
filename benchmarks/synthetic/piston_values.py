"""Piston-force tables in the four forms that the handbooks print."""

import random
from typing import Any

from benchmarks.synthetic.brake_physics import Cylinder, cylinder
from benchmarks.synthetic.brake_values import BrakeTable, Value, german, plant_misprint
from benchmarks.synthetic.table import Span, Table

PISTON_FORMS = ("one-pressure", "two-pressures", "automatic-direct", "passenger-goods")

_STROKES = ((0, 70, 85, 100, 130, 150), (0, 100, 110, 125, 140, 150), (0, 60, 80, 100, 120, 160))
_FORCES_HEADING = (
    "Kolbenkräfte nach Abzug der Kolben-\nrückdruckfeder in kg bei den Arbeits-\nhüben von ... mm"
)
_TWIN_NOTE = "* Diese Kolbenkräfte sind für einen Zylinder angegeben"
# The stroke that only short-stroke cylinders have, and the one at which the others' direct brake is given.
_SHORT_STROKE, _DIRECT_STROKE = 85, 100

Rows = list[list[str | Span]]


def piston_table(form: str = "two-pressures", *, seed: int = 0, misprint: bool = False) -> BrakeTable:
    """A table in one of PISTON_FORMS, with its rows of `piston_forces` in reading order.

    >>> piston_table("one-pressure", seed=1).rows[0]["stroke_mm"]
    0
    """
    rng = random.Random(f"{form} {seed}")
    brake = BrakeTable("piston-forces", [], [])
    builders = (_one_pressure, _two_pressures, _automatic_direct, _passenger_goods)
    brake.tables.append(dict(zip(PISTON_FORMS, builders, strict=True))[form](brake, seed, rng))
    if misprint:
        plant_misprint(brake, rng)
    return brake


def _force(brake: BrakeTable, size: Cylinder, pressure: float, stroke: int, **labels: Any) -> Value:
    """Add a dataset row, and return the cell that prints it."""
    force = size.force(pressure, stroke)
    brake.rows.append(
        {
            "brake_type": None,
            "cylinder_inch": size.inch,
            "cylinder_count": 1,
            "short_stroke": size.short_stroke,
            "mode": "automatic",
            "position": None,
            "pressure_kgf_cm2": pressure,
            "stroke_mm": stroke,
            "force_kgf": force,
        }
        | labels
    )
    return Value(str(force), row=len(brake.rows) - 1, column="force_kgf")


def _bores(brake: BrakeTable, seed: int, rng: random.Random) -> list[Cylinder]:
    sizes = [cylinder(inch, seed) for inch in range(6, rng.choice((16, 18, 20)) + 1, 2)]
    brake.cylinders = [
        {"cylinder_inch": size.inch, "diameter_mm": size.diameter_mm, "area_cm2": size.area_cm2}
        for size in sizes
    ]
    return sizes


def _bore_cells(size: Cylinder, rows: int) -> list[str | Span]:
    area = german(size.area_cm2, 1 if size.area_cm2 < 1000 else 0)
    return [Span(text, rows=rows) for text in (str(size.inch), str(size.diameter_mm), area)]


def _bore_heading(fourth: tuple[str, str], gross: str, strokes: tuple[int, ...]) -> Rows:
    diameter, forces = Span("Brems-\nzyl.\nDurchm.", columns=2), Span(_FORCES_HEADING, columns=len(strokes))
    return [
        [diameter, "Kolben-\nfläche", fourth[0], gross, forces],
        ["Zoll", "mm", "cm²", fourth[1], "kg", *map(str, strokes)],
    ]


def _one_pressure(brake: BrakeTable, seed: int, rng: random.Random) -> Table:
    pressure, strokes = rng.choice((5, 6, 6.5, 7, 7.5)), rng.choice(_STROKES)
    rows = _bore_heading(("Steuer-\nventil", ""), f"Bremsdr.\nbei\n{german(pressure)} kg/cm²", strokes)
    for size in _bores(brake, seed, rng):
        forces = [_force(brake, size, pressure, stroke, brake_type="Kdbr") for stroke in strokes]
        rows.append([*_bore_cells(size, 1), "V5", german(size.area_cm2 * pressure), *forces])
    return Table(rows, 2, f"Kolbenkräfte der Kdbr mit Druckübersetzer Dü 10-{german(pressure)} kg/cm²")


def _two_pressures(brake: BrakeTable, seed: int, rng: random.Random) -> Table:
    code, strokes = rng.choice(("Kssbr", "Hiksbr", "Hikssbr")), rng.choice(_STROKES)
    high, low = rng.choice((3.8, 4.2, 5, 6, 7)), rng.choice((1.7, 1.9, 2.3, 2.6, 2.9))
    rows = _bore_heading(("Brems-\nzyl.-\ndruck", "kg/cm²"), "Brems-\ndruck", strokes)
    for size in _bores(brake, seed, rng):
        for pressure, labels in ((high, _bore_cells(size, 2)), (low, [])):
            forces = [_force(brake, size, pressure, stroke, brake_type=code) for stroke in strokes]
            rows.append([*labels, german(pressure), german(size.area_cm2 * pressure), *forces])
    converter = f"Dü {rng.choice((6, 10, 13))}-{german(high)}/{german(low)}"
    return Table(rows, 2, f"Kolbenkräfte der {code} mit Druckübersetzer {converter} kg/cm²")


def _equipment(seed: int) -> list[tuple[int, Cylinder]]:
    """How many cylinders of which size hang on one valve."""
    singles = [(1, cylinder(inch, seed)) for inch in (8, 10, 12, 14, 16)]
    return singles + [(2, cylinder(inch, seed)) for inch in (12, 14)]


def _equipment_cells(count: int, size: Cylinder, code: str, rows: int) -> list[str | Span]:
    name = f'{"* 2×" if count == 2 else ""}{size.inch}"{"k" if size.short_stroke else ""}'
    valve = 16 if count == 2 else size.inch - 2 * size.short_stroke - size.inch % 2
    return [Span(text, rows=rows) for text in (name, f'{code} {valve}"', str(count * size.reservoir_litres))]


def _equipment_heading(rows: int) -> list[str | Span]:
    return [
        Span(text, rows=rows)
        for text in ("Brems-\nzylinder", "Steuer-\nventil", "Hilfs-\nluftbe-\nhälter\nl")
    ]


def _automatic_cells(
    brake: BrakeTable, size: Cylinder, strokes: tuple[int, ...], **labels: Any
) -> list[str | Span]:
    """No pressure is printed for these. The columns that the cylinder does not have stay blank."""
    passenger = labels.get("position") == "passenger"
    cells: list[str | Span] = []
    for stroke in strokes:
        blank = stroke > _DIRECT_STROKE if size.short_stroke else stroke == _SHORT_STROKE
        pressure = size.automatic_pressure(stroke, passenger=passenger)
        cells.append("" if blank else _force(brake, size, pressure, stroke, pressure_kgf_cm2=None, **labels))
    return cells


def _automatic_direct(brake: BrakeTable, seed: int, rng: random.Random) -> Table:
    strokes, pressures = (70, 85, 100, 130), rng.choice(((4, 5, 8), (3.5, 5, 7), (4, 6, 7)))
    rows: Rows = [
        [*_equipment_heading(3), Span("Kolbenkräfte in kg bei ... mm Hub", columns=7)],
        [Span("selbsttätige Bremse", columns=4), Span(f"Zusatzbremse\n{_DIRECT_STROKE} mm Hub", columns=3)],
        [*map(str, strokes), *(f"{german(pressure)} kg/cm²" for pressure in pressures)],
    ]
    short = [(1, cylinder(inch, seed, short_stroke=True)) for inch in (10, 13, 15)]
    for count, size in _equipment(seed) + short:
        if size is short[0][1]:
            rows.append([*[""] * 7, Span(f"{_SHORT_STROKE} mm Hub", columns=3)])
        labels = {"brake_type": "Kbr", "cylinder_count": count}
        automatic = _automatic_cells(brake, size, strokes, **labels)
        stroke = _SHORT_STROKE if size.short_stroke else _DIRECT_STROKE
        direct = [_force(brake, size, pressure, stroke, mode="direct", **labels) for pressure in pressures]
        rows.append([*_equipment_cells(count, size, "Kbr", 1), *automatic, *direct])
    return Table(rows, 3, "Kolbenkräfte der Kbr mit Einfach-Steuerventil", _TWIN_NOTE)


def _passenger_goods(brake: BrakeTable, seed: int, rng: random.Random) -> Table:
    strokes = (70, 85, 100, 130, rng.choice((150, 160)))
    changeover = Span("Stellung des\nG-P-Wechsels", rows=2)
    rows: Rows = [
        [*_equipment_heading(2), changeover, Span("Kolbenkräfte\nin kg bei ... mm Hub", columns=5)],
        [*map(str, strokes)],
    ]
    for count, size in _equipment(seed):
        labels = {"brake_type": "Kpbr", "cylinder_count": count}
        passenger = _automatic_cells(brake, size, strokes, position="passenger", **labels)
        rows.append([*_equipment_cells(count, size, "Kpbr", 2), "Personen-Zug", *passenger])
        rows.append(["Güter-Zug", *_automatic_cells(brake, size, strokes, position="goods", **labels)])
    return Table(rows, 2, "Kolbenkräfte der Kpbr mit schnellwirkendem Steuerventil", _TWIN_NOTE)
