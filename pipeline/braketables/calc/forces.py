"""Finding a piston force: as printed, else from area and spring, else between printed neighbours."""

from collections import defaultdict
from dataclasses import dataclass

from braketables import physics
from braketables.calc.fixed_springs import fixed_spring_force, note_other_springs, with_fixed_spring
from braketables.calc.force_choice import chosen_forces, no_such_cylinder, of_cylinder
from braketables.calc.gaps import (
    Gap,
    GapError,
    gap_of,
    missing,
    table_of,
)
from braketables.calc.pressures import is_at, mind_pressure
from braketables.calc.result import shown
from braketables.calc.worksheet import Row, Worksheet, listed, strongest
from braketables.query.names import invalid

# Forces are printed to 5 kgf, so two tables may round one force differently by that much.
_PRINTING_STEP_KGF = 5
_ALLOW_UNTRUSTED = "Set `untrusted` to use values that nothing confirms."
_UNITS = {"stroke_mm": "mm", "pressure_kgf_cm2": "kgf/cm2"}
_VARIANT = ("brake_type", "position", "cylinder_count")


@dataclass(frozen=True)
class Found:
    force_kgf: float
    basis: str


def _outside(rows: list[Row], column: str, at: float, parameter: str) -> GapError:
    known = {row[column] for row in rows}
    remedy = "Stay within that range" + (", or set `extrapolate`." if len(known) > 1 else ".")
    subject = f"{shown(at)} is outside the data, which has {listed(known)}: a force there"
    return missing(Gap.NOT_PRINTED, parameter, subject, remedy)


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
        raise _outside(rows, column, at, parameter)
    low, high = (sheet.use(strongest(points[each]))["force_kgf"] for each in pair)
    tell = sheet.doubt if verb == "extrapolated" else sheet.note
    tell(f"{what} {verb} from {shown(pair[0])} and {shown(pair[1])} {_UNITS[column]}.")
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
            sheet.note(
                f"This force is {gap_of(rows)}: {cell['cell_id']} is {cell['status']} and was not used."
            )
        return None
    chosen = sheet.use(strongest(usable))
    for other in usable:
        if difference := abs(other["force_kgf"] - chosen["force_kgf"]):
            tell = sheet.doubt if difference > _PRINTING_STEP_KGF else sheet.note
            tell(f"{other['table_id']} prints {shown(other['force_kgf'])} kgf ({other['cell_id']}).")
    name = f"Piston force, printed in {chosen['table_id']}"
    return Found(sheet.step(name, chosen["force_kgf"], "", "kgf"), "printed")


def _return_springs(sheet: Worksheet, cylinder: float, short: bool) -> dict[str, list[Row]]:
    """The cylinder's usable return springs in each table, by rising stroke."""

    def collect() -> dict[str, list[Row]]:
        springs: dict[str, list[Row]] = {}
        rows = sheet.usable(of_cylinder(sheet, "spring_forces", cylinder), "force_kgf", "stroke_mm")
        for row in sorted(rows, key=lambda row: row["stroke_mm"]):
            if row["kind"] == "return" and row["short_stroke"] == short:
                springs.setdefault(row["table_id"], []).append(row)
        return springs

    return sheet.snapshot.remember(("return springs", cylinder, short, "untrusted" in sheet), collect)


def _family(sheet: Worksheet, table_id: str) -> tuple[str, str] | None:
    """None in a dataset that names no families, where all tables count as one."""
    table = table_of(sheet, table_id)
    return (table["source"], table["family"]) if table.get("family") else None


def _computed(
    sheet: Worksheet, forces: list[Row], with_pressure: set[str], pressure: float, stroke: float
) -> Found | None:
    """Area × pressure − return spring, from the chosen tables if their spring reaches the stroke."""
    cylinder, short = forces[0]["cylinder_inch"], forces[0]["short_stroke"]
    tables = {row["table_id"] for row in forces}
    springs = _return_springs(sheet, cylinder, short)
    # Cylinders of one size share their bore and spring only within a family.
    families = {_family(sheet, each) for each in tables}

    def is_kin(table_id: str) -> bool:
        return _family(sheet, table_id) in families

    candidates = [each for each in springs if (each in tables if "table" in sheet else is_kin(each))]
    areas = sheet.usable(of_cylinder(sheet, "cylinders", cylinder), "area_cm2")
    areas = [row for row in areas if is_kin(row["table_id"])]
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
    if table_id not in tables:
        sheet.note(f"The spring is that of the same cylinder in {table_id}, which is for another brake.")
    mind_pressure(sheet, forces, pressure)
    force = sheet.work(
        "Piston force", physics.piston_force, "{A} × {p} − {F}", "kgf", A=area, p=pressure, F=spring
    )
    return Found(force, "computed")


def _unusable(rows: list[Row], subject: str, parameter: str) -> GapError:
    """The error for an answer that would rest on `rows`, none of which can be used."""
    if any(row["force_kgf"] is not None for row in rows):
        return missing(Gap.NOT_TRUSTED, "untrusted", subject, _ALLOW_UNTRUSTED)
    remedy = f"`braketables explain {strongest(rows)['cell_id']}` shows what is left of it."
    return missing(gap_of(rows), parameter, subject, remedy)


def _between(sheet: Worksheet, rows: list[Row], column: str, at: float, parameter: str) -> Found:
    """The force between the usable ones of `rows`, which differ in `column`."""
    usable = sheet.usable(rows, "force_kgf")
    known = {row[column] for row in usable}
    within = bool(known) and min(known) <= at <= max(known)
    if not within and not ("extrapolate" in sheet and len(known) > 1):
        if there := [row for row in rows if row[column] == at]:
            raise _unusable(there, f"the force at {shown(at)} {_UNITS[column]}", parameter)
        sides = [row for row in rows if row[column] < at], [row for row in rows if row[column] > at]
        # Within the printed range, the side without a usable force is at fault.
        can_extrapolate = "extrapolate" in sheet and len({row[column] for row in rows}) > 1
        if not (all(sides) or usable or can_extrapolate):
            raise _outside(rows, column, at, parameter)
        if all(sides) or not usable:
            side = next(each for each in sides if each and not sheet.usable(each, "force_kgf"))
            raise _unusable(side, f"the force next to {shown(at)} {_UNITS[column]}", parameter)
    force = _along(sheet, usable, column, at, "Piston force", parameter)
    return Found(force, "interpolated" if within else "extrapolated")


def _at_pressure(sheet: Worksheet, forces: list[Row], pressure: float, stroke: float) -> Found:
    at_pressure = [row for row in forces if is_at(row, pressure)]
    found = _printed(sheet, [row for row in at_pressure if row["stroke_mm"] == stroke])
    if found := found or _computed(sheet, forces, {row["table_id"] for row in at_pressure}, pressure, stroke):
        return found
    at_stroke = [row for row in forces if row["stroke_mm"] == stroke and row["pressure_kgf_cm2"] is not None]
    if len({row["pressure_kgf_cm2"] for row in at_stroke}) > 1:
        pressure = at_pressure[0]["pressure_kgf_cm2"] if at_pressure else pressure
        return _between(sheet, at_stroke, "pressure_kgf_cm2", pressure, "pressure")
    if at_pressure:
        return _between(sheet, at_pressure, "stroke_mm", stroke, "stroke")
    remedy = (
        "There is no usable area and return spring to compute it. See the cylinder's rows in piston_forces."
    )
    raise missing(Gap.NOT_PRINTED, "pressure", "a force at this pressure and stroke", remedy)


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
    found = _between(sheet, automatic, "stroke_mm", stroke, "stroke")
    sheet.doubt("The automatic brake's force falls along a curve, so a straight line only estimates it.")
    return found


def _find(sheet: Worksheet, cylinder: float, pressure: float | None, stroke: float | None) -> Found:
    rows, short = chosen_forces(sheet), "short_stroke" in sheet
    forces = [
        row
        for row in rows
        if row["cylinder_inch"] == cylinder and row["short_stroke"] == short and row["stroke_mm"] is not None
    ]
    if not forces:
        narrowed = any(name in sheet for name in ("brake_type", "position", "short_stroke"))
        tables = {row["table_id"] for row in sheet.rows("cylinder_forces", table_id="table")}
        fixed = [row for row in with_fixed_spring(sheet, cylinder) if row["table_id"] in tables]
        if narrowed or sheet.given.get("cylinder_count", 1) > 1 or not fixed:
            raise no_such_cylinder(sheet, rows, cylinder)
        return Found(*fixed_spring_force(sheet, fixed, pressure, stroke))
    if stroke is None:
        strokes = listed(row["stroke_mm"] for row in forces)
        raise invalid("stroke", "a value is required", f"Printed: {strokes} mm.")
    if pressure is None:
        return _without_pressure(sheet, forces, stroke)
    found = _at_pressure(sheet, forces, pressure, stroke)
    note_other_springs(sheet, cylinder, pressure)
    return found


def find_piston_force(
    sheet: Worksheet, cylinder: float, pressure: float | None, stroke: float | None
) -> Found:
    """The force of one cylinder, narrowed by the sheet's brake_type, position, table and the like."""
    found = _find(sheet, cylinder, pressure, stroke)
    if sheet.given.get("cylinder_count", 1) > 1:
        sheet.note("The force is that of one cylinder.")
    if found.force_kgf <= 0:
        raise invalid(
            "pressure", "it does not overcome the return spring", "Raise it, or shorten the stroke."
        )
    return found
