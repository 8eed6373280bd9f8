"""What is plotted from tables of cylinders: force against stroke, and the springs."""

from collections.abc import Iterable, Mapping
from statistics import median

from braketables.kinds.plots import (
    Figure,
    Plot,
    Point,
    Row,
    Rows,
    Series,
    first_cell,
    grouped,
    having,
    joined,
)
from braketables.repair.spelling import show
from braketables.schema.status import TRUSTED, Status
from braketables.schema.units import convert

# A conflict whose reading lies further than this from its row would flatten the plot.
_FURTHEST_CONFLICT = 0.15


def _size(row: Row) -> str:
    return f'{show(row["cylinder_inch"])}"{"k" if row["short_stroke"] else ""}'


def _fitted_springs(rows: Iterable[Row]) -> list[Row]:
    return [
        row for row in having(rows, "cylinder_inch", "stroke_mm", "force_kgf") if row["basis"] == "fitted"
    ]


def _gross_force(force: Row, table: Rows, source: Rows) -> float | None:
    """As the table prints it, or another of its source; failing that, area × pressure."""
    if force["pressure_kgf_cm2"] is None or force["short_stroke"]:
        return None
    for scope in (table["cylinder_forces"], source["cylinder_forces"]):
        for row in having(scope, "gross_force_kgf"):
            if row["status"] in TRUSTED and all(
                row[column] == force[column] for column in ("cylinder_inch", "pressure_kgf_cm2")
            ):
                return float(row["gross_force_kgf"])
    for row in having([*table["cylinders"], *source["cylinders"]], "area_cm2"):
        if row["cylinder_inch"] == force["cylinder_inch"]:
            return float(row["area_cm2"] * force["pressure_kgf_cm2"])
    return None


def _force_points(forces: list[Row], cells: Mapping[str, Row]) -> list[Point]:
    shown = [force["force_kgf"] for force in having(forces, "force_kgf")]
    points = []
    for force in forces if shown else ():
        value = force["force_kgf"]
        if force["status"] == Status.CONFLICT:
            cell = cells[force["cell_id"]]
            reading = convert(cell["reading"], cell["unit"], "kgf")
            near = reading is not None and abs(reading - median(shown)) <= _FURTHEST_CONFLICT * median(shown)
            value = reading if near else None
        if value is not None:
            title = f"{show(round(value, 1))} kgf at {show(force['stroke_mm'])} mm, {force['status']}"
            points.append(Point(force["stroke_mm"], value, force["status"], title, force["cell_id"]))
    return points


def _force_plots(table: Rows, source: Rows) -> list[Plot]:
    """One for each printed row, since the spring's share would not show on a scale for all sizes."""
    cells, plots = {cell["cell_id"]: cell for cell in table["cells"]}, []
    springs = _fitted_springs(table["spring_forces"])
    labels = (
        "brake_type",
        "cylinder_inch",
        "cylinder_count",
        "short_stroke",
        "mode",
        "position",
        "pressure_kgf_cm2",
    )
    for forces in grouped(having(table["piston_forces"], "stroke_mm"), *labels):
        points, first = _force_points(forces, cells), forces[0]
        if len({point.x for point in points}) < 2:
            continue
        gross = _gross_force(first, table, source)
        line = sorted(
            (spring["stroke_mm"], gross - spring["force_kgf"])
            for spring in springs
            if gross is not None and spring["cylinder_inch"] == first["cylinder_inch"]
            if not spring["short_stroke"]
        )
        # In a long table the stroke ends each row's heading.
        headings = [(cells[force["cell_id"]]["row_label"] or "").split(", ") for force in forces]
        title = ", ".join(part for part in headings[0] if all(part in other for other in headings)) or _size(
            first
        )
        series = Series(points, line) if len(line) > 1 else joined(points)
        plots.append(Plot(title, "stroke, mm", "force, kgf", [series]))
    return plots


def _spring_point(x: float, spring: Row, where: str, cell: str | None = None) -> Point:
    title = f"{where}: {show(round(spring['force_kgf'], 1))} kgf, {spring['status']}"
    return Point(x, spring["force_kgf"], spring["status"], title, cell)


def _spring_plots(table: Rows, source: Rows) -> list[Plot]:
    """The fitted return springs by stroke, the printed ones by size, and the rigging springs in order."""
    springs, plots, fitted = table["spring_forces"], [], []
    for own in grouped(_fitted_springs(springs), "cylinder_inch", "short_stroke"):
        points = [
            _spring_point(row["stroke_mm"], row, f"{_size(row)} at {show(row['stroke_mm'])} mm")
            for row, *_ in grouped(own, "stroke_mm")
        ]
        fitted.append(Series(points, sorted((point.x, point.y) for point in points), _size(own[0])))
    if any(len(series.points) > 1 for series in fitted):
        plots.append(Plot("Return springs, fitted to the piston forces", "stroke, mm", "force, kgf", fitted))
    printed = [row for row in having(springs, "force_kgf") if row["basis"] == "printed"]
    sized = [row for row in having(printed, "cylinder_inch") if row["kind"] == "return"]
    by_stroke = [
        joined(
            [_spring_point(row["stroke_mm"], row, _size(row), first_cell(row)) for row in own], _size(own[0])
        )
        for own in grouped(
            having(sized, "stroke_mm"), "table_id", "brake_type", "cylinder_inch", "short_stroke"
        )
    ]
    if by_stroke:
        plots.append(Plot("Return springs by stroke, as printed", "stroke, mm", "force, kgf", by_stroke))
    if sized := [row for row in sized if row["stroke_mm"] is None]:
        points = [_spring_point(row["cylinder_inch"], row, _size(row)) for row in sized]
        plots.append(Plot("Return springs, as printed", "cylinder, inch", "force, kgf", [Series(points)]))
    if rigging := [row for row in printed if row["kind"] == "rigging"]:
        points = [
            _spring_point(place, row, row["spring"] or row["brake_type"] or row["row_id"], first_cell(row))
            for place, row in enumerate(sorted(rigging, key=lambda row: row["force_kgf"]), 1)
        ]
        across = "entries, from the weakest"
        plots.append(Plot("Rigging springs, as printed", across, "force, kgf", [Series(points)]))
    return plots


FORCES_BY_STROKE = Figure(
    "forces",
    "Force against stroke",
    _force_plots,
    "The line is the gross force less the return spring that the source's trusted forces imply. Where no"
    " pressure or piston area is printed, there is none, and dashes only join the points. Each plot has its"
    " own scale, so that a step of 5 kgf shows.",
    small=True,
)
SPRINGS = Figure("springs", "Spring forces", _spring_plots, by_source=True)
