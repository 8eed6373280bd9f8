"""The force of a brake cylinder."""

from typing import Annotated

from braketables.calc.cylinder_names import with_name_split
from braketables.calc.forces import find_piston_force
from braketables.calc.parameters import About, Amount, Extrapolate, Measure, Untrusted, cylinder_pressure
from braketables.calc.result import Result
from braketables.calc.worksheet import Worksheet, telling_readings
from braketables.query.store import Data


@telling_readings
def piston_force(
    *,
    cylinder: Annotated[Amount, Measure("Nominal cylinder size, such as 12, 13k or 2x12", "inch")],
    stroke: Annotated[
        Amount | None, Measure("Piston stroke; none for a table that prints none", "mm", least=0)
    ] = None,
    pressure: Annotated[
        Amount | None, cylinder_pressure("Cylinder pressure; none for the automatic brake")
    ] = None,
    brake_type: Annotated[str | None, About("Use only the tables of this brake, such as Kssbr")] = None,
    position: Annotated[str | None, About("Changeover of the automatic brake: passenger or goods")] = None,
    cylinder_count: Annotated[Amount | None, Measure("Cylinders on one valve", whole=True)] = None,
    short_stroke: Annotated[bool, About('A short-stroke ("k") cylinder')] = False,
    table: Annotated[str | None, About("Use only this table, such as knorr-9")] = None,
    untrusted: Untrusted = False,
    extrapolate: Extrapolate = False,
    data: Data = None,
) -> Result:
    """The printed piston force if there is one, else area × pressure − return spring.

    Gives `force_kgf` and its `basis`: printed, computed, interpolated or extrapolated.
    """
    sheet = Worksheet(piston_force, with_name_split(locals()))
    found = find_piston_force(
        sheet, sheet["cylinder"], sheet.given.get("pressure"), sheet.given.get("stroke")
    )
    sheet.note("The force of the rigging spring is still to be taken off.")
    return sheet.result(force_kgf=found.force_kgf, basis=found.basis)
