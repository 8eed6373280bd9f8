"""What the gate expects of return springs and cylinder models. Their lines are fitted anew from `cells`."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from braketables.kinds.derivation import Near, OneOf, Published, PublishedCell, Row, Unknown
from braketables.kinds.printed_units import scale_of
from braketables.physics import FORMULAS
from braketables.repair.relations.expressions import Expression
from braketables.schema.fields import DATASETS
from braketables.schema.status import Status, weakest
from braketables.schema.units import NEWTONS_PER_KGF

# How a cell's `relations` word the line on which its spring lies.
_IS_A_LINE = " is a straight line in stroke"
_GROSS_FORCE_FIELDS = ("gross", "area", "diameter")
_POINTS_FOR_TRUST = 4
# Half the last published digit of each, and the nudge with which it is rounded.
_FORCE_ROUNDING, _RATE_ROUNDING, _UNCERTAINTY_ROUNDING = 0.050001, 0.000051, 0.005001
_SIZE = ("cylinder_inch", "short_stroke")
# The columns of `cylinder_models` that show a cell which has no stroke: their unit, and the cell's fields.
_MODEL_SHOWS = {
    "diameter_mm": ("mm", ("diameter",)),
    "area_cm2": ("cm2", ("area",)),
    "spring_force_kgf": ("kgf", ("spring_force", "spring_force_n")),
    "spring_force_n": ("N", ("spring_force", "spring_force_n")),
    "reservoir_l": ("l", ("reservoir",)),
    "valve_inch": ("inch", ("valve",)),
}
_LINE_COLUMNS = [
    column
    for column in DATASETS["cylinder_models"].columns
    if column.startswith(("spring_", "stroke_")) and column not in _MODEL_SHOWS
]


class _Line(NamedTuple):
    preload: float
    rate: float
    strokes: list[float]
    # The standard deviation of the forces about it.
    scatter: float
    status: Status


def _in_relations(cell: PublishedCell) -> float:
    """A cell's value in the unit in which relations see it."""
    if cell.value is None or cell.unit is None:
        raise ValueError(f"{cell.id} has no value or no unit")
    return cell.value * scale_of(cell.field, cell.unit)


@lru_cache
def _expression(formula: str) -> Expression:
    return Expression(formula.removesuffix(_IS_A_LINE), FORMULAS)


def _spring_at(cell: PublishedCell, published: Published) -> tuple[float, bool] | None:
    """The spring's force in kgf by one cell, and whether all that it rests on is trusted."""
    if cell.field == "spring_force":
        return _in_relations(cell), cell.trusted
    for relation in cell.relations:
        if relation["formula"].endswith(_IS_A_LINE) and len(relation["cells"]) == 2:
            other, expression = published.cell(relation["cells"][1]), _expression(relation["formula"])
            known = {each.field: _in_relations(each) for each in (cell, other)} | {
                "pressure": cell.labels["pressure_kgf_cm2"],
                "stroke": cell.labels["stroke_mm"],
            }
            if other.field in _GROSS_FORCE_FIELDS and known.keys() >= set(expression.names):
                return float(expression(known)), cell.trusted and other.trusted
    return None


def _fit(cells: tuple[PublishedCell, ...], published: Published) -> _Line | None:
    """None if the cells record no formula to follow: the line has two points only, or a user's own names."""
    points, sure = {}, {}
    for cell in cells:
        if not (spring := _spring_at(cell, published)):
            return None
        # A force that two tables print counts once.
        key = cell.labels["stroke_mm"], cell.value
        points[key] = spring[0]
        if spring[1]:
            sure[key] = spring[0]
    borne_out = len(sure) >= _POINTS_FOR_TRUST and len({stroke for stroke, _ in sure}) > 1
    strokes, forces = np.array([(key[0], force) for key, force in (sure if borne_out else points).items()]).T
    offsets = strokes - strokes.mean()
    rate = float(offsets @ forces) / float(offsets @ offsets)
    preload = float(forces.mean() - rate * strokes.mean())
    scatter = math.hypot(*(forces - preload - rate * strokes)) / math.sqrt(max(len(forces) - 2, 1))
    return _Line(
        preload, rate, strokes.tolist(), scatter, Status.INFERRED if borne_out else Status.UNVERIFIED
    )


def _status_without_line(cells: Sequence[PublishedCell]) -> str | Unknown:
    return str(Status.UNVERIFIED) if len(cells) < _POINTS_FOR_TRUST else Unknown()


def _labels_of_forces(table_id: str, published: Published) -> set[tuple[Any, ...]]:
    forces = (cell for cell in published.cells_of(table_id) if cell.field == "force")
    return {tuple(cell.labels[name] for name in (*_SIZE, "stroke_mm", "brake_type")) for cell in forces}


def derive_spring(row: Row, cells: Sequence[PublishedCell], published: Published) -> Row:
    """A fitted spring names the forces of its whole family, and has the labels of those in its own table."""
    if all(cell.field != "force" for cell in cells):
        return {"kind": "return", "basis": "printed"}
    size = tuple(row[name] for name in _SIZE)
    own = [each[2:] for each in published.once(_labels_of_forces, row["table_id"]) if each[:2] == size]
    expected = {
        "kind": "return",
        "basis": "fitted",
        "table_id": row["row_id"].partition(":")[0],
        "stroke_mm": OneOf(frozenset(stroke for stroke, _ in own if stroke is not None)),
        "brake_type": OneOf(frozenset(brake_type for _, brake_type in own)),
        "force_n": Near(row["force_kgf"] * NEWTONS_PER_KGF, 0.0),
    }
    if not (line := published.once(_fit, tuple(cells))):
        return expected | {"force_kgf": Unknown(), "status": _status_without_line(cells)}
    within = min(line.strokes) <= row["stroke_mm"] <= max(line.strokes)
    return expected | {
        "force_kgf": Near(line.preload + line.rate * row["stroke_mm"], _FORCE_ROUNDING),
        "status": str(line.status if within else Status.UNVERIFIED),
    }


def _line_columns(row: Row, line: _Line) -> Row:
    strokes = np.array(line.strokes)
    # The standard errors of the rate and the preload, per unit of scatter.
    of_rate = 1 / math.hypot(*(strokes - strokes.mean()))
    of_preload = of_rate * math.sqrt((strokes**2).mean())
    # The step to which the forces were printed may raise the scatter. `cells` does not give it, so the two
    # uncertainties are held against each other.
    scatter = max(line.scatter, row["spring_preload_uncertainty_kgf"] / of_preload)
    rate_rounding = _RATE_ROUNDING + _UNCERTAINTY_ROUNDING * of_rate / of_preload
    return {
        "spring_preload_kgf": Near(line.preload, _FORCE_ROUNDING),
        "spring_preload_n": row["spring_preload_kgf"] * NEWTONS_PER_KGF,
        "spring_preload_uncertainty_kgf": Near(scatter * of_preload, _UNCERTAINTY_ROUNDING),
        "spring_rate_kgf_mm": Near(line.rate, _RATE_ROUNDING),
        "spring_rate_n_mm": row["spring_rate_kgf_mm"] * NEWTONS_PER_KGF,
        "spring_rate_uncertainty_kgf_mm": Near(scatter * of_rate, rate_rounding),
        "stroke_from_mm": min(line.strokes),
        "stroke_to_mm": max(line.strokes),
        "spring_points": len(line.strokes),
    }


def _cylinders_in(table_id: str, published: Published) -> set[tuple[Any, ...]]:
    """The source, family and size of each. In a table of several brake types, each may be its own family."""
    table = next(table for table in published.rows_of("tables") if table["table_id"] == table_id)
    return {
        (table["source"], family, *(cell.labels.get(name) for name in _SIZE))
        for cell in published.cells_of(table_id)
        for family in (table["family"], f"{table_id}/{cell.labels.get('brake_type')}")
    }


def _model_labels(row: Row, cell: PublishedCell, published: Published) -> Row:
    own = published.once(_cylinders_in, cell.table_id)
    model = tuple(row[name] for name in ("source", "family", *_SIZE))
    with_family = (table["table_id"] for table in published.rows_of("tables") if table["family"])
    tables = [table for table in with_family if model in published.once(_cylinders_in, table)]
    return {
        "source": OneOf(frozenset(each[0] for each in own)),
        "family": OneOf(frozenset(each[1] for each in own)),
        "table_ids": " ".join(tables),
        "table_id": next(iter(tables), None),
    }


def derive_model(row: Row, cells: Sequence[PublishedCell], published: Published) -> Row:
    on_line = tuple(cell for cell in cells if cell.labels.get("stroke_mm") is not None)
    shown = [cell for cell in cells if cell.labels.get("stroke_mm") is None]
    expected = {
        column: next((cell.value_in(unit) for cell in shown if cell.field in fields), None)
        for column, (unit, fields) in _MODEL_SHOWS.items()
    } | dict(_model_labels(row, cells[0], published))
    statuses = [cell.status for cell in shown]
    if not on_line:
        return expected | {"status": str(weakest(statuses))}
    if not (line := published.once(_fit, on_line)):
        return expected | dict.fromkeys(_LINE_COLUMNS, Unknown()) | {"status": _status_without_line(on_line)}
    return expected | dict(_line_columns(row, line)) | {"status": str(weakest([*statuses, line.status]))}
