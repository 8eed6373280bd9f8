"""Brings a grid into the usual shape: headings on top, and each column once."""

from dataclasses import replace

from braketables.read.grid import Grid


def transposed(grid: Grid) -> Grid:
    """For a table that has its headings at the left."""
    cells = [
        replace(cell, row=cell.column, column=cell.row, row_span=cell.column_span, column_span=cell.row_span)
        for cell in grid.cells
    ]
    return replace(grid, cells=cells)


def stacked(grid: Grid) -> Grid:
    """A long table that is printed in parts side by side, with the parts below each other."""
    height, width = grid.shape
    heading = grid.rows[0] if grid.cells else []
    period = heading.index(heading[0], 1) if heading and heading[0] in heading[1:] else width
    if period in (1, width) or not all(heading) or heading != heading[:period] * (width // period):
        return grid
    cells = [
        replace(cell, row=cell.row + cell.column // period * (height - 1), column=cell.column % period)
        for cell in grid.cells
        if cell.row or cell.column < period
    ]
    return replace(grid, cells=cells)
