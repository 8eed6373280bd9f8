"""The printed forces that a question chooses, and the reason if it leaves none."""

from braketables.calc.fixed_springs import with_fixed_spring
from braketables.calc.gaps import (
    Gap,
    GapError,
    asked_brakes,
    brake_codes,
    lost_tables,
    missing,
    names_of,
)
from braketables.calc.result import shown
from braketables.calc.worksheet import Row, Worksheet, listed
from braketables.query.index import index_of


def of_cylinder(sheet: Worksheet, dataset: str, cylinder: float) -> list[Row]:
    return index_of(sheet.snapshot, dataset).having("cylinder_inch", cylinder)


def chosen_forces(sheet: Worksheet) -> list[Row]:
    """The printed forces that the sheet's brake_type, position, table and cylinder_count leave."""
    rows = sheet.rows("piston_forces", table_id="table", position="position", cylinder_count="cylinder_count")
    brakes = asked_brakes(sheet)
    return [row for row in rows if brakes <= brake_codes(row["brake_type"])] if brakes else rows


def no_such_cylinder(sheet: Worksheet, rows: list[Row], cylinder: float) -> GapError:
    """Why the choice, which leaves `rows`, has no force for this size."""
    short, brakes = "short_stroke" in sheet, asked_brakes(sheet)
    lost = lost_tables(sheet, "piston-forces")
    if "table" in sheet and lost:
        return missing(Gap.LOST, "table", names_of(lost), "Choose another table, or leave it out.")
    headings = index_of(sheet.snapshot, "piston_forces").groups("brake_type")
    if brakes and not any(brakes <= brake_codes(each) for each in headings):
        subject = f"the table of piston forces for {sheet['brake_type']}"
        remedy = "Leave out `brake_type` and give `pressure`, for the force of the cylinder in another brake."
        if named := [row for row in lost if brakes <= brake_codes(row["brake_type"])]:
            return missing(Gap.LOST, "brake_type", f"{subject} ({names_of(named)})", remedy)
        if unnamed := [row for row in lost if row["brake_type"] is None]:
            subject = f"no heading names it, but {subject} may be one of {names_of(unnamed)}, each of which"
            return missing(Gap.LOST, "brake_type", subject, remedy)
        return missing(Gap.NOT_PRINTED, "brake_type", f"in the tables that are left, {subject}", remedy)
    sizes = listed(
        row["cylinder_inch"] for row in rows if row["cylinder_inch"] and row["short_stroke"] == short
    )
    remedy = f"Sizes for this choice: {sizes}." if sizes else "No printed force fits this choice."
    if not short and any(row["short_stroke"] for row in of_cylinder(sheet, "piston_forces", cylinder)):
        remedy += " This size is printed as a short-stroke cylinder: set `short_stroke`."
    if others := with_fixed_spring(sheet, cylinder):
        remedy += (
            f" {names_of(others)} print this size for no particular brake: choose one with `table` alone."
        )
    subject = f'no force can be given: for this choice, the {shown(cylinder)}" cylinder'
    return missing(Gap.NOT_PRINTED, "cylinder", subject, remedy)
