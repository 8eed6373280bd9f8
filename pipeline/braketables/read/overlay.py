"""Drawing what was read on the page that it was read from."""

import io
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from braketables.atomic import write_atomically
from braketables.errors import UsageError
from braketables.read.files import load_page
from braketables.read.grid import Cell, Grid

_SURE, _LIKELY = 0.99, 0.9
_TABLE, _BLANK = (0, 90, 200), (120, 150, 200, 110)
_GREEN, _AMBER, _RED = (0, 150, 70), (235, 150, 0), (220, 0, 0)


def draw_overlay(grids: Sequence[Grid]) -> Image.Image:
    """The page of the given tables, with sure cells outlined in green and doubtful ones in amber or red."""
    if len({(grid.file, grid.page) for grid in grids}) != 1:
        raise UsageError("an overlay shows the tables of exactly one page", "Use write_overlays for several.")
    image = load_page(grids[0].file, grids[0].page).convert("RGB")
    draw = ImageDraw.Draw(image, "RGBA")
    weight = max(1, round(max(image.size) / 1600))
    for grid in grids:
        if grid.box:
            draw.rectangle(grid.box, outline=_TABLE, width=2 * weight)
        for cell in _parts(grid)[0].cells:
            _draw_cell(draw, cell, weight)
    return image


def write_overlays(grids: Iterable[Grid], folder: str | Path) -> list[Path]:
    """One PNG for each scanned page, named like `book-page-3-overlay.png`."""
    pages = defaultdict(list)
    for grid in grids:
        for part in _parts(grid) if grid.origin == "scan" else []:
            pages[part.file, part.page].append(part)
    written: list[Path] = []
    for (file, page), own in pages.items():
        name = f"{Path(file).stem}-page-{page}-overlay"
        path, copy = Path(folder) / f"{name}.png", 1
        while path in written:
            copy += 1
            path = path.with_name(f"{name}-{copy}.png")
        content = io.BytesIO()
        draw_overlay(own).save(content, "PNG", compress_level=2)
        write_atomically(path, content.getvalue())
        written.append(path)
    return written


def _parts(grid: Grid) -> list[Grid]:
    """A table that was joined across pages, as one grid for each page."""
    cells: dict[tuple[str, int], list[Cell]] = {(grid.file, grid.page): []}
    for cell in grid.cells:
        cells.setdefault((cell.file or grid.file, cell.page or grid.page), []).append(cell)
    return [
        replace(grid, file=file, page=page, cells=own, box=None if index else grid.box)
        for index, ((file, page), own) in enumerate(cells.items())
    ]


def _draw_cell(draw: ImageDraw.ImageDraw, cell: Cell, weight: int) -> None:
    if cell.box is None:
        return
    confidence = 1.0 if cell.confidence is None else cell.confidence
    if not cell.text and confidence >= _LIKELY:
        draw.rectangle(cell.box, outline=_BLANK, width=1)
    elif confidence >= _SURE:
        draw.rectangle(cell.box, outline=_GREEN, width=weight)
    else:
        colour = _AMBER if confidence >= _LIKELY else _RED
        draw.rectangle(cell.box, fill=(*colour, 50), outline=colour, width=weight)
        if confidence < _LIKELY:
            font = ImageFont.load_default(7 * weight + 4)
            label = cell.text[:24].replace("—", "-").replace("–", "-")
            draw.text(cell.box[:2], label, _RED, font, anchor="ls", stroke_width=2, stroke_fill="white")
