"""Cylinders whose return spring is printed as one force, with no stroke, as in the lecture's table."""

from braketables import physics
from braketables.calc.gaps import Gap, gap_of, missing
from braketables.calc.pressures import is_at, mind_pressure
from braketables.calc.result import shown
from braketables.calc.worksheet import Row, Worksheet, listed, strongest
from braketables.query.index import index_of
from braketables.query.names import invalid
from braketables.schema.units import NEWTONS_PER_KGF


def with_fixed_spring(sheet: Worksheet, cylinder: float) -> list[Row]:
    """The rows of `cylinder_forces` for this size that print a spring or the force without it."""
    rows = index_of(sheet.snapshot, "cylinder_forces").having("cylinder_inch", cylinder)
    return [row for row in rows if row["spring_force_n"] is not None or row["effective_force_n"] is not None]


def note_other_springs(sheet: Worksheet, cylinder: float, pressure: float) -> None:
    """Say so if such a table prints a force of its own for the same size and pressure."""
    rows = sheet.usable(with_fixed_spring(sheet, cylinder), "effective_force_n")
    if row := next((row for row in rows if is_at(row, pressure)), None):
        force = shown(row["effective_force_n"])
        sheet.note(f"{row['table_id']} prints {force} N for a cylinder of this size with another spring.")


def fixed_spring_force(
    sheet: Worksheet, rows: list[Row], pressure: float | None, stroke: float | None
) -> tuple[float, str]:
    """The force in kgf of the cylinder in `rows`, and its basis."""
    usable = sheet.usable(rows, "pressure_kgf_cm2")
    if not usable:
        raise missing(gap_of(rows), "untrusted", "this cylinder's force", "Set `untrusted` to use it.")
    if pressure is None:
        pressures = {row["pressure_kgf_cm2"] for row in usable}
        if len(pressures) > 1:
            raise invalid("pressure", "a value is required", f"Printed: {listed(pressures)} kgf/cm2.")
        sheet.note(f"The pressure is the only one printed, {listed(pressures)} kgf/cm2.")
        pressure = pressures.pop()
    printed = [row for row in usable if is_at(row, pressure) and row["effective_force_n"] is not None]
    row = sheet.use(strongest(printed or usable))
    table_id = row["table_id"]
    if stroke is not None:
        sheet.doubt(f"{table_id} prints no stroke, so its force may not be that at {shown(stroke)} mm.")
    if printed:
        name, newtons = f"Piston force, printed in {table_id}", row["effective_force_n"]
        return sheet.step(name, newtons / NEWTONS_PER_KGF, "{F} / g", "kgf", F=newtons), "printed"
    bores = index_of(sheet.snapshot, "cylinders").having("cylinder_inch", row["cylinder_inch"])
    bores = sheet.usable([bore for bore in bores if bore["table_id"] == table_id], "area_cm2")
    if not bores or row["spring_force_n"] is None:
        remedy = f"There is no usable area and spring to compute it. Give {shown(row['pressure_kgf_cm2'])}."
        raise missing(Gap.NOT_PRINTED, "pressure", "a force at this pressure", remedy)
    mind_pressure(sheet, usable, pressure)
    operands = {
        "A": sheet.use(bores[0])["area_cm2"],
        "p": pressure,
        "F": row["spring_force_n"] / NEWTONS_PER_KGF,
    }
    name = f"Piston force, from {table_id}"
    return sheet.work(name, physics.piston_force, "{A} × {p} − {F}", "kgf", **operands), "computed"
