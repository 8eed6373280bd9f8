"""Finding a piston force: as printed, else from area and spring, else between printed neighbours."""

import math
from collections import defaultdict
from dataclasses import dataclass

from braketables import physics
from braketables.calc.result import shown
from braketables.calc.worksheet import Row, Worksheet, listed, strongest
from braketables.query.index import index_of
from braketables.query.names import invalid

# 3.53 bar and 353 kPa are the printed 3.6 kgf/cm².
_SAME_PRESSURE = 5e-4
_ALLOW_UNTRUSTED = "Set `untrusted` to use values that nothing confirms."
_VARIANT = ("brake_type", "position", "cylinder_count")


@dataclass(frozen=True)
class Found:
    force_kgf: float
    basis: str


def _along(sheet: Worksheet, rows: list[Row], column: str, at: float, what: str, parameter: str) -> float:
    """The force at `at` on the line through the two nearest rows, or that of the row which is there."""
    points = defaultdict(list)
    for row in rows:
        points[row[column]].append(row)
    if at in points:
        row = sheet.use(strongest(points[at]))
        return sheet.step(f"{what}, {row['table_id']}", row["force_kgf"], "", "kgf")
    known = sorted(points)
    if known[0] < at < known[-1]:
        sheet.interpolated, verb = True, "interpolated"
        pair = [max(each for each in known if each < at), min(each for each in known if each > at)]
    elif "extrapolate" in sheet and len(known) > 1:
        # The ends are taken because printed values are rounded, which tilts a line between neighbours.
        sheet.extrapolated, verb = True, "extrapolated"
        pair = [known[0], known[-1]]
    else:
        remedy = "Stay within that range" + (", or set `extrapolate`." if len(known) > 1 else ".")
        raise invalid(parameter, f"{shown(at)} is outside the data, which has {listed(known)}", remedy)
    low, high = (sheet.use(strongest(points[each]))["force_kgf"] for each in pair)
    sheet.note(f"{what} {verb} from {column} {shown(pair[0])} and {shown(pair[1])}.")
    force = physics.spring_force(low, (high - low) / (pair[1] - pair[0]), at - pair[0])
    template = "{F1} + ({F2} − {F1}) × ({x} − {x1}) / ({x2} − {x1})"
    return sheet.step(
        f"{what}, {verb}", force, template, "kgf", F1=low, F2=high, x=at, x1=pair[0], x2=pair[1]
    )


def _printed(sheet: Worksheet, rows: list[Row]) -> Found | None:
    usable = sheet.usable(rows, "force_kgf")
    if not usable:
        if rows:
            cell = strongest(rows)
            sheet.note(f"The printed value ({cell['cell_id']}) is {cell['status']} and was not used.")
        return None
    chosen = sheet.use(strongest(usable))
    for other in usable:
        if other["force_kgf"] != chosen["force_kgf"]:
            sheet.note(f"{other['table_id']} prints {shown(other['force_kgf'])} kgf ({other['cell_id']}).")
    name = f"Piston force, printed in {chosen['table_id']}"
    return Found(sheet.step(name, chosen["force_kgf"], "", "kgf"), "printed")


def _return_springs(sheet: Worksheet, cylinder: float, short: bool) -> dict[str, list[Row]]:
    """The cylinder's usable return springs in each table, by rising stroke."""

    def collect() -> dict[str, list[Row]]:
        springs: dict[str, list[Row]] = {}
        rows = sheet.usable(_of_cylinder(sheet, "spring_forces", cylinder), "force_kgf", "stroke_mm")
        for row in sorted(rows, key=lambda row: row["stroke_mm"]):
            if row["kind"] == "return" and row["short_stroke"] == short:
                springs.setdefault(row["table_id"], []).append(row)
        return springs

    return sheet.snapshot.remember(("return springs", cylinder, short, "untrusted" in sheet), collect)


def _computed(
    sheet: Worksheet, forces: list[Row], with_pressure: set[str], pressure: float, stroke: float
) -> Found | None:
    """Area × pressure − return spring, from the chosen tables if their spring reaches the stroke."""
    cylinder, short = forces[0]["cylinder_inch"], forces[0]["short_stroke"]
    tables = {row["table_id"] for row in forces}
    springs = _return_springs(sheet, cylinder, short)
    candidates = [each for each in springs if each in tables] if "table" in sheet else list(springs)
    areas = sheet.usable(_of_cylinder(sheet, "cylinders", cylinder), "area_cm2")
    # A short-stroke cylinder of the same nominal size need not have the same bore.
    areas = [row for row in areas if row["table_id"] in tables] if short else areas
    if not (candidates and areas):
        return None

    def fitness(table_id: str) -> tuple[bool, bool, bool, bool, int]:
        rows = springs[table_id]
        reaches = rows[0]["stroke_mm"] <= stroke <= rows[-1]["stroke_mm"]
        # One point gives no line to extrapolate along.
        return reaches, reaches or len(rows) > 1, table_id in tables, table_id in with_pressure, len(rows)

    table_id = max(candidates, key=fitness)
    bore = sheet.use(strongest([row for row in areas if row["table_id"] == table_id] or areas))
    area = sheet.step(f"Piston area, {bore['table_id']}", bore["area_cm2"], "", "cm2")
    spring = _along(sheet, springs[table_id], "stroke_mm", stroke, "Return spring", "stroke")
    if any(row["basis"] == "fitted" for row in springs[table_id]):
        sheet.note(f"The return spring ({table_id}) is not printed, but fitted to the printed forces.")
    _note_unusual_pressure(sheet, pressure)
    force = sheet.work(
        "Piston force", physics.piston_force, "{A} × {p} − {F}", "kgf", A=area, p=pressure, F=spring
    )
    return Found(force, "computed")


def _note_unusual_pressure(sheet: Worksheet, pressure: float) -> None:
    groups = index_of(sheet.snapshot, "piston_forces").groups("pressure_kgf_cm2")
    printed = [each for each in groups if each is not None]
    if printed and not min(printed) * (1 - _SAME_PRESSURE) <= pressure <= max(printed) * (1 + _SAME_PRESSURE):
        sheet.extrapolated = True
        span = f"{shown(min(printed))} to {shown(max(printed))} kgf/cm2"
        sheet.note(f"Extrapolated: the tables print forces only for pressures from {span}.")


def _between(sheet: Worksheet, rows: list[Row], column: str, at: float, parameter: str) -> Found:
    force = _along(sheet, rows, column, at, "Piston force", parameter)
    known = [row[column] for row in rows]
    return Found(force, "interpolated" if min(known) <= at <= max(known) else "extrapolated")


def _is_at(row: Row, pressure: float) -> bool:
    printed = row["pressure_kgf_cm2"]
    return printed is not None and math.isclose(printed, pressure, rel_tol=_SAME_PRESSURE)


def _of_cylinder(sheet: Worksheet, dataset: str, cylinder: float) -> list[Row]:
    return index_of(sheet.snapshot, dataset).having("cylinder_inch", cylinder)


def _at_pressure(sheet: Worksheet, forces: list[Row], pressure: float, stroke: float) -> Found:
    at_pressure = [row for row in forces if _is_at(row, pressure)]
    found = _printed(sheet, [row for row in at_pressure if row["stroke_mm"] == stroke])
    if found := found or _computed(sheet, forces, {row["table_id"] for row in at_pressure}, pressure, stroke):
        return found
    at_stroke = sheet.usable(
        [row for row in forces if row["stroke_mm"] == stroke], "force_kgf", "pressure_kgf_cm2"
    )
    if len({row["pressure_kgf_cm2"] for row in at_stroke}) > 1:
        return _between(sheet, at_stroke, "pressure_kgf_cm2", pressure, "pressure")
    if along_stroke := sheet.usable(at_pressure, "force_kgf", "stroke_mm"):
        return _between(sheet, along_stroke, "stroke_mm", stroke, "stroke")
    cause = "no usable force is printed there, and there is no usable area and return spring to compute it"
    raise invalid("pressure", cause, f"Look at the cylinder's rows in piston_forces. {_ALLOW_UNTRUSTED}")


def _without_pressure(sheet: Worksheet, forces: list[Row], stroke: float) -> Found:
    """The automatic brake's force, or the force at the one pressure that the chosen rows have."""
    automatic = [row for row in forces if row["pressure_kgf_cm2"] is None]
    if not automatic:
        pressures = {row["pressure_kgf_cm2"] for row in forces}
        if len(pressures) > 1:
            raise invalid("pressure", "a value is required", f"Printed: {listed(pressures)} kgf/cm2.")
        sheet.note(f"The pressure is the only one printed, {listed(pressures)} kgf/cm2.")
        return _at_pressure(sheet, forces, pressures.pop(), stroke)
    if "cylinder_count" not in sheet and any(row["cylinder_count"] == 1 for row in automatic):
        automatic = [row for row in automatic if row["cylinder_count"] == 1]
    variants = {tuple(row[column] for column in _VARIANT) for row in automatic}
    if len(variants) > 1:
        choices = "; ".join(sorted(" ".join(filter(None, variant[:2])) for variant in variants))
        cause = "without one, the force depends on the kind of automatic brake"
        raise invalid("pressure", cause, f"Give it, or choose with `brake_type` and `position`: {choices}.")
    sheet.note("This is the automatic brake, for which no pressure is printed.")
    if found := _printed(sheet, [row for row in automatic if row["stroke_mm"] == stroke]):
        return found
    usable = sheet.usable(automatic, "force_kgf", "stroke_mm")
    strokes = [row["stroke_mm"] for row in usable]
    held_back = len(usable) < sum(row["force_kgf"] is not None for row in automatic)
    if held_back and not (strokes and min(strokes) < stroke < max(strokes)):
        raise invalid("untrusted", "the forces of this automatic brake are not trusted", _ALLOW_UNTRUSTED)
    if not usable:
        raise invalid("cylinder", "the forces of this automatic brake are lost", "Give `pressure`.")
    return _between(sheet, usable, "stroke_mm", stroke, "stroke")


def find_piston_force(sheet: Worksheet, cylinder: float, pressure: float | None, stroke: float) -> Found:
    """The force of one cylinder, narrowed by the sheet's brake_type, position, table and the like."""
    choice = {"brake_type": "brake_type", "position": "position", "cylinder_count": "cylinder_count"}
    rows = sheet.rows("piston_forces", table_id="table", **choice)
    short = "short_stroke" in sheet
    forces = [row for row in rows if row["cylinder_inch"] == cylinder and row["short_stroke"] == short]
    if not forces:
        sizes = listed(
            row["cylinder_inch"] for row in rows if row["cylinder_inch"] and row["short_stroke"] == short
        )
        remedy = f"Sizes for this choice: {sizes}." if sizes else "No printed force fits this choice."
        if not short and any(r["short_stroke"] for r in _of_cylinder(sheet, "piston_forces", cylinder)):
            remedy += " This size is printed as a short-stroke cylinder: set `short_stroke`."
        raise invalid("cylinder", f'no force is printed for a {shown(cylinder)}" cylinder', remedy)
    found = (
        _without_pressure(sheet, forces, stroke)
        if pressure is None
        else _at_pressure(sheet, forces, pressure, stroke)
    )
    if sheet.given.get("cylinder_count", 1) > 1:
        sheet.note("The force is that of one cylinder.")
    if found.force_kgf <= 0:
        raise invalid(
            "pressure", "it does not overcome the return spring", "Raise it, or shorten the stroke."
        )
    return found
