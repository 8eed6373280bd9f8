"""The layout of a piston-force table: its columns and row labels."""

from dataclasses import dataclass
from typing import Literal

from braketables.kinds.base import Count, Size, Strict
from braketables.kinds.cylinders.model import CylinderLayout, Position, Stroke, Units, value_range
from braketables.read.passages import TextRow
from braketables.repair.slots import Format

Role = Literal["size", "diameter", "area", "valve", "reservoir", "pressure", "gross"]


class RowLabels(Strict):
    inch: Size
    count: Count = 1
    short_stroke: bool = False
    position: Position | None = None
    pressure: Size | None = None
    # The strokes whose cells are blank in print.
    blank: list[Stroke] = []
    # The strokes whose cells left no text in the line.
    lost: list[Stroke] = []
    direct_stroke: Stroke | None = None


class RowLayout(RowLabels):
    line: Count


class Layout(CylinderLayout):
    """Without `rows`, the rows are found from the table, and any key left out from its headings."""

    kind: Literal["piston-forces"]
    # For running text: what stands before the forces.
    columns: list[Role] = ["size", "diameter", "area", "pressure", "gross"]
    direct_pressures: list[Size] = []
    direct_stroke: Stroke | None = None
    rows: list[RowLayout] = []


@dataclass
class Row:
    labels: RowLabels
    source: TextRow
    # Why the labels are uncertain, if they are.
    doubt: str = ""


@dataclass(frozen=True)
class Column:
    field: str
    stroke: float | None = None
    # Set for the direct brake, whose columns are pressures.
    pressure: float | None = None


def columns_of(layout: Layout, labels: RowLabels) -> list[Column]:
    """The columns in print, with those that are blank in this row."""
    direct_stroke = layout.direct_stroke if labels.direct_stroke is None else labels.direct_stroke
    return [
        *map(Column, layout.columns),
        *(Column("force", stroke) for stroke in layout.strokes),
        *(Column("force", direct_stroke, pressure) for pressure in layout.direct_pressures),
    ]


def format_of(column: Column, labels: RowLabels, units: Units | None = None) -> Format:
    """How a number in running text may be printed, and the range that the nominal size allows it."""
    units = units or {}
    low, high = value_range(column.field, labels.inch, column.pressure or labels.pressure, units)
    decimals = (0, 1) if column.field in ("area", "gross") else (0,)
    return Format((1, 2) if units.get(column.field) in ("kN", "tf", "inch2") else decimals, low, high)
