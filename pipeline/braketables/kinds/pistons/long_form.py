"""Turns a typed list with one force a row into the printed form, with a column for each stroke."""

import re
from dataclasses import replace

from braketables.read.grid import Cell, Grid
from braketables.read.passages import Passage, grid_passage
from braketables.repair.spelling import spellings

_HEADINGS = {
    "size": re.compile(r"inch|zoll|^(cylinder|zylinder|bremszylinder)$"),
    "pressure": re.compile(r"^(pressure|druck|zylinderdruck)(?!.*kpa)"),
    "stroke": re.compile(r"^(stroke|hub|kolbenhub)"),
    "force": re.compile(r"^(force|piston force|kraft|kolbenkraft)(?!.*[_ (]k?n\b)"),
}


def _columns(grid: Grid) -> dict[str, int]:
    names = [text.strip().casefold() for text in grid.rows[0]] if grid.cells else []
    found = {
        role: [place for place, name in enumerate(names) if pattern.search(name)]
        for role, pattern in _HEADINGS.items()
    }
    return (
        {role: places[0] for role, places in found.items()}
        if all(len(places) == 1 for places in found.values())
        else {}
    )


def as_printed(passage: Passage) -> Passage:
    """The passage itself, unless it is such a list."""
    if (grid := passage.grid) is None or not (columns := _columns(grid)):
        return passage
    placed = {(cell.row, cell.column): cell for cell in grid.cells if cell.text.strip()}
    rows: dict[tuple[float, float], tuple[list[Cell], dict[float, Cell]]] = {}
    for row in range(1, grid.shape[0]):
        labels = [
            placed.get((row, columns[role]), Cell(row, 0, "")) for role in ("size", "pressure", "stroke")
        ]
        numbers = [spellings(cell.text.strip('" ')) for cell in labels]
        if not all(numbers):
            return passage
        size, pressure, stroke = (found[0].value for found in numbers)
        forces = rows.setdefault((size, -pressure), (labels[:2], {}))[1]
        if stroke in forces:
            return passage
        forces[stroke] = placed.get((row, columns["force"]), Cell(row, 0, ""))
    strokes = sorted({stroke for _, forces in rows.values() for stroke in forces})
    cells = [Cell(0, column, f"{stroke:g}") for column, stroke in enumerate(strokes, 2)]
    for row, (_, (labels, forces)) in enumerate(sorted(rows.items(), key=lambda each: each[0]), 1):
        cells += [replace(cell, row=row, column=column) for column, cell in enumerate(labels)]
        cells += [replace(cell, row=row, column=2 + strokes.index(stroke)) for stroke, cell in forces.items()]
    return grid_passage(replace(grid, cells=cells))
