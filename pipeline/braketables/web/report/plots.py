"""What is plotted: force against stroke, spring forces, and lever ratio against weight."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from braketables.repair.spelling import show
from braketables.schema.status import TRUSTED, Status
from braketables.web.report.book import Book, Row, Source, Table
from braketables.web.report.charts import Chart, Point, Series

# A conflict whose reading lies further than this from its row would flatten the plot.
_FURTHEST_CONFLICT = 0.15


def _groups(rows: Iterable[Row], *columns: str) -> list[list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[column] for column in columns)].append(row)
    return list(groups.values())


def _having(rows: Iterable[Row], *columns: str) -> list[Row]:
    return [row for row in rows if all(row[column] is not None for column in columns)]


def _size(row: Row) -> str:
    return f'{show(row["cylinder_inch"])}"{"k" if row["short_stroke"] else ""}'


def _joined(points: list[Point], label: str = "") -> Series:
    """Points with dashes between them, which guide the eye and are no fit."""
    line = sorted((point.x, point.y) for point in points if point.status != Status.CONFLICT)
    return Series(points, line, label, dashed=True)


def _fitted_springs(rows: Iterable[Row]) -> list[Row]:
    return [
        row for row in _having(rows, "cylinder_inch", "stroke_mm", "force_kgf") if row["basis"] == "fitted"
    ]


def _gross_force(force: Row, table: Table, source: Source) -> float | None:
    """As the table prints it, or another of its source; failing that, area × pressure."""
    if force["pressure_kgf_cm2"] is None or force["short_stroke"]:
        return None
    for scope in (table.rows["cylinder_forces"], source.rows("cylinder_forces")):
        for row in _having(scope, "gross_force_kgf"):
            if row["status"] in TRUSTED and all(
                row[column] == force[column] for column in ("cylinder_inch", "pressure_kgf_cm2")
            ):
                return float(row["gross_force_kgf"])
    for row in _having([*table.rows["cylinders"], *source.rows("cylinders")], "area_cm2"):
        if row["cylinder_inch"] == force["cylinder_inch"]:
            return float(row["area_cm2"] * force["pressure_kgf_cm2"])
    return None


def _force_points(forces: list[Row], book: Book) -> list[Point]:
    shown = [force["force_kgf"] for force in _having(forces, "force_kgf")]
    points = []
    for force in forces if shown else ():
        value = force["force_kgf"]
        if force["status"] == Status.CONFLICT:
            reading = book.cells[force["cell_id"]]["reading"]
            near = reading is not None and abs(reading - median(shown)) <= _FURTHEST_CONFLICT * median(shown)
            value = reading if near else None
        if value is not None:
            title = f"{show(value)} kgf at {show(force['stroke_mm'])} mm, {force['status']}"
            points.append(Point(force["stroke_mm"], value, force["status"], title, force["cell_id"]))
    return points


def force_charts(table: Table, book: Book) -> list[Chart]:
    """One for each printed row, since the spring's share would not show on a scale for all sizes."""
    source, charts = book.sources[table.record["source"]], []
    springs = _fitted_springs(table.rows["spring_forces"])
    labels = ("cylinder_inch", "cylinder_count", "short_stroke", "mode", "position", "pressure_kgf_cm2")
    for forces in _groups(_having(table.rows["piston_forces"], "stroke_mm"), *labels):
        points, first = _force_points(forces, book), forces[0]
        if len({point.x for point in points}) < 2:
            continue
        gross = _gross_force(first, table, source)
        line = sorted(
            (spring["stroke_mm"], gross - spring["force_kgf"])
            for spring in springs
            if gross is not None and spring["cylinder_inch"] == first["cylinder_inch"]
            if not spring["short_stroke"]
        )
        title = book.cells[first["cell_id"]]["row_label"] or table.id
        series = Series(points, line) if len(line) > 1 else _joined(points)
        charts.append(Chart(title, "stroke, mm", "force, kgf", [series], small=True))
    return charts


def _spring_point(x: float, spring: Row, where: str, cell: str | None = None) -> Point:
    title = f"{where}: {show(round(spring['force_kgf'], 1))} kgf, {spring['status']}"
    return Point(x, spring["force_kgf"], spring["status"], title, cell)


def spring_charts(springs: list[Row]) -> list[Chart]:
    """The fitted return springs by stroke, the printed ones by size, and the rigging springs in order."""
    charts, fitted = [], []
    for own in _groups(_fitted_springs(springs), "cylinder_inch", "short_stroke"):
        points = [
            _spring_point(row["stroke_mm"], row, f"{_size(row)} at {show(row['stroke_mm'])} mm")
            for row, *_ in _groups(own, "stroke_mm")
        ]
        fitted.append(Series(points, sorted((point.x, point.y) for point in points), _size(own[0])))
    if any(len(series.points) > 1 for series in fitted):
        charts.append(
            Chart("Return springs, fitted to the piston forces", "stroke, mm", "force, kgf", fitted)
        )
    printed = [row for row in _having(springs, "force_kgf") if row["basis"] == "printed"]
    sized = [row for row in _having(printed, "cylinder_inch") if row["kind"] == "return"]
    if sized:
        points = [_spring_point(row["cylinder_inch"], row, _size(row)) for row in sized]
        charts.append(Chart("Return springs, as printed", "cylinder, inch", "force, kgf", [Series(points)]))
    if rigging := [row for row in printed if row["kind"] == "rigging"]:
        points = [
            _spring_point(place, row, row["spring"] or row["brake_type"] or row["row_id"], _first_cell(row))
            for place, row in enumerate(sorted(rigging, key=lambda row: row["force_kgf"]), 1)
        ]
        across = "entries, from the weakest"
        charts.append(Chart("Rigging springs, as printed", across, "force, kgf", [Series(points)]))
    return charts


def _first_cell(row: Row) -> str:
    return str(row["cell_ids"].split(" ")[0])


def lever_charts(table: Table) -> list[Chart]:
    """Each block's ratios at the upper bounds of their weight classes."""
    series = []
    for rows in _groups(_having(table.rows["lever_dimensions"], "weight_to_t", "ratio"), "block"):
        points = [
            Point(
                row["weight_to_t"],
                row["ratio"],
                row["status"],
                f"ratio {row['ratio']:.2f} up to {show(row['weight_to_t'])} t, {row['status']}",
                _first_cell(row),
            )
            for row in rows
        ]
        label = rows[0]["brake_type"] or f"Block {rows[0]['block'] or 1}"
        series.append(_joined(points, label))
    title = "Lever ratio against weight"
    return [Chart(title, "upper bound of the weight class, t", "ratio 4·a/b", series)] if series else []
