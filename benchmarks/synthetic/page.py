"""Puts tables, their captions and prose on a page that is marked as synthetic."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, ImageDraw, PngImagePlugin

from benchmarks.synthetic.fonts import load_font
from benchmarks.synthetic.table import Table
from benchmarks.synthetic.typesetter import LEADING, Rules, Style, draw_table, set_lines
from braketables.read.grid import Box, Grid

MARK = "synthetic page, not a historic source"
PROSE = (
    "Die Angaben gelten für neue Fahrzeuge mit richtig eingestelltem Gestänge. Vor jeder größeren Fahrt ist "
    "zu prüfen, ob alle Klötze gleichmäßig anliegen und sich nach dem Lösen wieder von den Rädern abheben. "
    "Zwischenwerte dürfen geradlinig eingeschaltet werden, solange der Behälter völlig gefüllt ist."
)


@dataclass
class Page:
    """An 8-bit grey image and the truth of each table on it, in reading order."""

    image: Image.Image
    grids: list[Grid]

    @property
    def grid(self) -> Grid:
        """The truth of the page's only table."""
        (grid,) = self.grids
        return grid

    def save(self, path: str | PathLike[str]) -> Path:
        """Write PNG, JPEG, TIFF or PDF, by the suffix, with the mark in the file's metadata."""
        exif = Image.Exif()
        exif[ExifTags.Base.ImageDescription] = MARK
        text = PngImagePlugin.PngInfo()
        text.add_text("Description", MARK)
        # Each format takes the options that it knows.
        self.image.save(path, dpi=(300, 300), exif=exif, pnginfo=text, subject=MARK)
        return Path(path)


def typeset(
    *bands: Table | Sequence[Table] | str,
    font: str = "caladea",
    size: int = 30,
    rules: Rules = "full",
    title: str = "",
    seed: int = 0,
) -> Page:
    """A clean page. From top to bottom, each band is a table, a list of tables side by side, or prose.

    >>> page = typeset(PROSE, Table([["Hub", "kg"], ["70", "1250"]], caption="Tafel 1"), rules="columns")
    >>> page.grid.rows
    [['Hub', 'kg'], ['70', '1250']]
    """
    style, rng = Style(font, size, rules), random.Random(seed)
    pieces: dict[int, Page] = {}
    for index, band in enumerate(bands):
        if not isinstance(band, str):
            tables = [band] if isinstance(band, Table) else band
            pieces[index] = _beside([_captioned(table, style, rng) for table in tables], 2 * size)
    measure = max([40 * size * (not pieces), 24 * size, *(piece.image.width for piece in pieces.values())])
    column = [
        Page(_paragraph(band, style, measure), []) if isinstance(band, str) else pieces[index]
        for index, band in enumerate(bands)
    ]
    if title:
        column.insert(0, Page(set_lines(title, load_font(font, round(size * 1.1), bold=True)), []))
    body = _stacked(column, round(1.5 * size))
    margin = 3 * size
    page = _compose((body.image.width + 2 * margin, body.image.height + 3 * margin), [(body, margin, margin)])
    corner = (page.image.width - margin, page.image.height - margin // 2)
    ImageDraw.Draw(page.image).text(corner, MARK, 0, load_font(font, round(size * 0.75)), anchor="rs")
    return page


def move_boxes(grid: Grid, matrix: np.ndarray) -> Grid:
    """The grid with each box replaced by the bounds of its corners under a 2×3 affine matrix."""

    def moved(box: Box | None) -> Box | None:
        if box is None:
            return None
        xs, ys = matrix @ np.array([(x, y, 1) for x in box[0::2] for y in box[1::2]]).T
        return round(xs.min()), round(ys.min()), round(xs.max()), round(ys.max())

    return replace(
        grid, box=moved(grid.box), cells=[replace(cell, box=moved(cell.box)) for cell in grid.cells]
    )


def _captioned(table: Table, style: Style, rng: random.Random) -> Page:
    image, grid = draw_table(table, style, rng)
    parts = [Page(image, [grid])]
    if table.caption:
        parts.insert(0, Page(set_lines(table.caption, load_font(style.font, style.size, bold=True)), []))
    if table.footnote:
        parts.append(Page(set_lines(table.footnote, load_font(style.font, round(style.size * 0.8))), []))
    return _stacked(parts, round(style.size * 0.6))


def _paragraph(text: str, style: Style, measure: int) -> Image.Image:
    """Lines that fit the measure; a line break in the text is kept."""
    font, pitch = load_font(style.font, style.size), round(style.size * LEADING)
    lines = []
    for given in text.split("\n"):
        lines.append("")
        for word in given.split():
            if lines[-1] and font.getlength(f"{lines[-1]} {word}") > measure:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    image = Image.new("L", (measure, pitch * len(lines)), 255)
    draw = ImageDraw.Draw(image)
    for index, line in enumerate(lines):
        draw.text((0, index * pitch + round(style.size * 0.95)), line, 0, font, anchor="ls")
    return image


def _stacked(parts: list[Page], gap: int) -> Page:
    width, y, places = max(part.image.width for part in parts), 0, []
    for part in parts:
        places.append((part, (width - part.image.width) // 2, y))
        y += part.image.height + gap
    return _compose((width, y - gap), places)


def _beside(parts: list[Page], gap: int) -> Page:
    x, places = 0, []
    for part in parts:
        places.append((part, x, 0))
        x += part.image.width + gap
    return _compose((x - gap, max(part.image.height for part in parts)), places)


def _compose(size: tuple[int, int], places: list[tuple[Page, int, int]]) -> Page:
    page = Page(Image.new("L", size, 255), [])
    for part, x, y in places:
        page.image.paste(part.image, (x, y))
        page.grids += [move_boxes(grid, np.array([[1, 0, x], [0, 1, y]])) for grid in part.grids]
    return page
