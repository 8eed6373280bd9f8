"""Draws one table: sizes its rows and columns, sets its text and rules."""

import random
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal, get_args

from PIL import Image, ImageChops, ImageDraw, ImageFont

from benchmarks.synthetic.fonts import load_font
from benchmarks.synthetic.table import Span, Table
from braketables.read.grid import Box, Grid

Rules = Literal["full", "broken", "columns", "none"]
RULES: tuple[Rules, ...] = get_args(Rules)
LEADING = 1.25


@dataclass(frozen=True)
class Style:
    """`size` is in pixels to the em: 30 is about 7 pt at 300 dpi.

    With `rules="columns"` the frame, the heading and the columns are ruled, but not the rows of the body.
    """

    font: str = "caladea"
    size: int = 30
    rules: Rules = "full"


def set_lines(text: str, font: ImageFont.FreeTypeFont) -> Image.Image:
    """Centred lines of black on white."""
    lines, pitch = text.split("\n"), round(font.size * LEADING)
    width = round(max(font.getlength(line) for line in lines)) + 4
    image = Image.new("L", (width, pitch * len(lines)), 255)
    draw = ImageDraw.Draw(image)
    for index, line in enumerate(lines):
        draw.text((width // 2, index * pitch + round(font.size * 0.95)), line, 0, font, anchor="ms")
    return image


def draw_table(table: Table, style: Style, rng: random.Random) -> tuple[Image.Image, Grid]:
    """The table without caption and footnote, and its truth; a cell's box runs from rule to rule."""
    placed = list(table.placed())
    texts = [_set_cell(span, style, heading=row < table.header_rows) for row, _, span in placed]
    side = round(style.size * (0.7 if style.rules == "none" else 0.45))
    above = round(style.size * 0.15)
    pairs = list(zip(placed, texts, strict=True))
    xs = _edges([(column, span.columns, text.width + 2 * side) for (_, column, span), text in pairs])
    ys = _edges([(row, span.rows, text.height + 2 * above) for (row, _, span), text in pairs])
    # The figures of a column line up on the right, and stand as a block in its middle.
    body_width = dict.fromkeys(range(len(xs)), 0)
    for (row, column, span), text in pairs:
        if row >= table.header_rows and span.columns == 1:
            body_width[column] = max(body_width[column], text.width)

    weight = max(1, style.size // 15)
    image = Image.new("L", (xs[-1] + weight, ys[-1] + weight), 255)
    boxes: list[Box] = []
    for (row, column, span), text in pairs:
        left, top, right, bottom = xs[column], ys[row], xs[column + span.columns], ys[row + span.rows]
        x = (left + right - text.width) // 2
        if table.align == "right" and row >= table.header_rows and span.columns == 1:
            x = (left + right + body_width[column]) // 2 - text.width
        image.paste(text, (x, (top + bottom - text.height) // 2))
        boxes.append((left, top, right, bottom))
    if style.rules != "none":
        rules = _draw_rules(image.size, boxes, ys[table.header_rows], weight, style, rng)
        image = ImageChops.darker(image, rules)

    grid = table.grid()
    grid.cells = [replace(cell, box=box) for cell, box in zip(grid.cells, boxes, strict=True)]
    grid.box = (0, 0, xs[-1], ys[-1])
    return image, grid


def _set_cell(span: Span, style: Style, *, heading: bool) -> Image.Image:
    image = set_lines(span.text, load_font(style.font, round(style.size * (0.9 if heading else 1))))
    return image.rotate(90, expand=True) if span.vertical else image


def _edges(needs: list[tuple[int, int, int]]) -> list[int]:
    """Edges of the columns (or rows) that give every (first, count, pixels) its room."""
    sizes = [0] * max(first + count for first, count, _ in needs)
    for first, count, pixels in sorted(needs, key=lambda need: need[1]):
        lacking = max(0, pixels - sum(sizes[first : first + count]))
        for index in range(first, first + count):
            sizes[index] += -(-lacking // count)
    return [0, *accumulate(sizes)]


def _draw_rules(
    size: tuple[int, int], boxes: list[Box], body_top: int, weight: int, style: Style, rng: random.Random
) -> Image.Image:
    image = Image.new("L", size, 255)
    draw = ImageDraw.Draw(image)
    foot = max(box[3] for box in boxes)
    for left, top, right, bottom in boxes:
        for x in (left, right):
            draw.rectangle((x, top, x + weight - 1, bottom + weight - 1), 0)
        for y in (top, bottom):
            if style.rules != "columns" or y <= body_top or y == foot:
                draw.rectangle((left, y, right + weight - 1, y + weight - 1), 0)
    if style.rules == "broken":
        for left, top, right, bottom in boxes:
            for x, y in ((left, rng.randint(top, bottom)), (rng.randint(left, right), top)):
                if rng.random() < 0.5:
                    reach = rng.randint(2, style.size // 2)
                    draw.rectangle((x - reach, y - reach, x + reach, y + reach), 255)
    return image
