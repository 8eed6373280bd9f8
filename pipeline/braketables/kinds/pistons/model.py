"""The structure of a piston-force table: its columns and row labels."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from braketables.kinds.base import Count, Size, Strict, TableLayout
from braketables.physics import piston_area
from braketables.read.passages import TextRow
from braketables.repair.slots import Format

MM_PER_INCH = 25.4
Role = Literal["size", "diameter", "area", "reservoir", "pressure", "gross"]
Position = Literal["passenger", "goods"]
Stroke = Annotated[float, Field(ge=0, lt=1e4)]

# Brake pipe and reservoir equalise somewhere between these pressures, in kgf/cm².
_AUTOMATIC_PRESSURES = (2.6, 5.2)


class RowLabels(Strict):
    inch: Size
    count: Count = 1
    short_stroke: bool = False
    position: Position | None = None
    pressure: Size | None = None
    # The strokes whose cells are blank in print.
    blank: list[Stroke] = []
    direct_stroke: Stroke | None = None


class RowLayout(RowLabels):
    line: Count


class Layout(TableLayout):
    """Without `rows`, the rows are found from the text, and any key left out from the headings."""

    kind: Literal["piston-forces"]
    brake_type: str | None = None
    # Tables of a source that name the same family have the same bores and springs, and check each other.
    family: str | None = None
    columns: list[Role] = ["size", "diameter", "area", "pressure", "gross"]
    strokes: list[Stroke] = []
    pressures: list[Size] = []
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


def format_of(column: Column, labels: RowLabels) -> Format:
    """The range that the nominal size allows: bores lie within a few millimetres of it."""
    nominal = labels.inch * MM_PER_INCH
    narrow, wide = nominal - max(5, 0.025 * nominal), nominal + max(5, 0.02 * nominal)
    small, large = piston_area(narrow), piston_area(wide)
    pressure = column.pressure or labels.pressure
    low, high = (pressure, pressure) if pressure else _AUTOMATIC_PRESSURES
    strongest_spring = 0.3 * small + 60
    return {
        "diameter": Format((0,), narrow, wide),
        "area": Format((0, 1), small, large),
        "reservoir": Format((0,), 5, 500),
        "gross": Format((0, 1), small * low, large * high),
        "force": Format((0,), max(small * low - strongest_spring, 5), large * high),
    }[column.field]
