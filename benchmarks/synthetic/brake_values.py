"""Brake tables with seeded values, and the dataset rows that they should give. No images."""

import random
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from benchmarks.synthetic.table import Span, Table

Kind = Literal["piston-forces", "lever-dimensions"]


@dataclass(frozen=True)
class Misprint:
    """A number that is printed clearly and wrongly: `column` of `BrakeTable.rows[row]`.

    `cell` is its table, row and column in print.
    """

    row: int
    column: str
    right: int
    printed: int
    cell: tuple[int, int, int]


@dataclass
class BrakeTable:
    """`tables` stand side by side under `title`. In `rows`, a misprinted value is None, as in the dataset."""

    kind: Kind
    tables: list[Table]
    rows: list[dict[str, Any]]
    title: str = ""
    cylinders: list[dict[str, Any]] = field(default_factory=list)
    misprint: Misprint | None = None


@dataclass(frozen=True)
class Value(Span):
    """A printed cell that gives `column` of a dataset row."""

    row: int = 0
    column: str = ""


def german(number: float, decimals: int | None = None) -> str:
    """A number with a decimal comma; without `decimals`, with as many as it has, up to one."""
    text = f"{round(number, 1):g}" if decimals is None else f"{number:.{decimals}f}"
    return text.replace(".", ",")


def plant_misprint(brake: BrakeTable, rng: random.Random) -> None:
    """Change the second digit of one value so far that no rounding explains it."""
    values = [
        (index, row, column, span)
        for index, table in enumerate(brake.tables)
        for row, column, span in table.placed()
        if isinstance(span, Value)
    ]
    index, row, column, value = rng.choice(values)
    text = f"{value.text[0]}{(int(value.text[1]) + rng.choice((4, 5, 6))) % 10}{value.text[2:]}"
    table = brake.tables[index]
    table.rows = [
        [replace(value, text=text) if cell is value else cell for cell in row] for row in table.rows
    ]
    brake.rows[value.row][value.column] = None
    brake.misprint = Misprint(value.row, value.column, int(value.text), int(text), (index, row, column))
