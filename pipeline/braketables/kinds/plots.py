"""How a kind says what to plot from its published rows. The report draws it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from braketables.schema.status import Status

Row = Mapping[str, Any]
# Dataset -> rows. A dataset that has none gives an empty list.
Rows = Mapping[str, Sequence[Row]]


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    status: str
    title: str
    cell: str | None = None


@dataclass
class Series:
    """Marked points and a line, either of which may be empty. The label stands at the right end."""

    points: list[Point] = field(default_factory=list)
    line: list[tuple[float, float]] = field(default_factory=list)
    label: str = ""
    dashed: bool = False

    @property
    def places(self) -> list[tuple[float, float]]:
        return [*self.line, *((point.x, point.y) for point in self.points)]


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    series: list[Series]


@dataclass(frozen=True)
class Figure:
    """One sort of plot. `plots` is given the rows of a table, and those of its whole source."""

    anchor: str
    heading: str
    plots: Callable[[Rows, Rows], list[Plot]]
    note: str = ""
    # There is a plot for each printed row, so they are drawn small.
    small: bool = False
    # The page of all plots shows it once for a source, not for each table.
    by_source: bool = False


def grouped(rows: Iterable[Row], *columns: str) -> list[list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[column] for column in columns)].append(row)
    return list(groups.values())


def having(rows: Iterable[Row], *columns: str) -> list[Row]:
    return [row for row in rows if all(row[column] is not None for column in columns)]


def joined(points: list[Point], label: str = "") -> Series:
    """Points with dashes between them, which guide the eye and are no fit."""
    line = sorted((point.x, point.y) for point in points if point.status != Status.CONFLICT)
    return Series(points, line, label, dashed=True)


def first_cell(row: Row) -> str:
    return str(row["cell_ids"].split(" ")[0])
