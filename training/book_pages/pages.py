"""A whole page: prose and tables, printed and scanned."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from training.book_pages.contents import make_table, phrase
from training.book_pages.scanning import Scan, scanned
from training.book_pages.tables import SetTable, Style
from training.book_pages.type import Sheet, Type
from training.fonts import SIZE, Face
from training.founts import Fount

# The height of a table's digits on the sheet, before it is scanned.
_TABLE_SIZE = 30
Truth = list[list[list[str]]]


def make_page(faces: Sequence[Face], seed: int) -> tuple[Scan, Truth]:
    """The scan, and the rows of each table's body."""
    rng = Random(seed)
    fount = Fount(faces, rng)
    fount.tracking = min(fount.tracking, 0.1 * SIZE)
    # The hairline tail of a digital comma would not survive the printing.
    comma = fount.glyphs[","]
    fount.glyphs[","] = replace(comma, pixels=cv2.dilate(comma.pixels, np.ones((2, 3), np.uint8)))
    small, prose = Type(fount, _TABLE_SIZE), Type(fount, _TABLE_SIZE * rng.triangular(1, 1.9, 1.3))
    measure, margin = round(prose.size * rng.uniform(36, 58)), round(prose.size * rng.uniform(2, 6))
    height, broken = round(measure * 1.6), rng.choice((0, 0, 0.03, 0.1, 0.3))
    page = Sheet.blank((height + 3 * margin, measure + 2 * margin), rng)
    top = margin + 2.2 * prose.size
    small.centre(page, phrase(rng, 3).upper(), margin + measure / 2, margin)
    prose.put(page, str(rng.randint(10, 500)), margin, margin)

    sideways = rng.random() < 0.3
    shape = (measure, round(height * rng.choice((1, 1, 1, 0.6)))) if sideways else (height, measure)
    block = Sheet.blank([side + 2 * _TABLE_SIZE for side in shape], rng, broken)
    truth = _fill(block, prose, small, alone=sideways or rng.random() < 0.25)
    page.paste(block, margin - _TABLE_SIZE, top - _TABLE_SIZE, sideways * rng.choice((1, 1, 3)))
    if sideways and shape[1] < height:
        # Upright prose under a table that is turned.
        below = Sheet.blank((height - shape[1], measure + 2 * _TABLE_SIZE), rng)
        _paragraph(below, prose, 0, measure, len(below.pixels) - prose.size)
        page.paste(below, margin - _TABLE_SIZE, top + shape[1] + prose.size)
    return scanned(page, _TABLE_SIZE, rng), truth


def _fill(block: Sheet, prose: Type, small: Type, alone: bool) -> Truth:
    """Tables with prose between them, or a table that is `alone` on its page."""
    rng, (foot, measure) = block.rng, np.subtract(block.pixels.shape, 2 * _TABLE_SIZE).tolist()
    style, y, truth = Style.random(rng), float(_TABLE_SIZE), []
    while y < foot - 18 * small.size:
        if not alone and rng.random() < 0.08:
            y = _drawing(block, small, y, measure)
        if not alone and rng.random() < 0.75:
            y = _paragraph(block, prose, y, measure, min(foot, y + prose.size * rng.uniform(3, 20)))
        if y > foot - 18 * small.size:
            break
        if rng.random() < 0.6:
            y += 2.6 * small.size
            small.centre(block, phrase(rng, 3).upper(), _TABLE_SIZE + measure / 2, y)
        rows = rng.randint(15, 60) if alone else rng.choice((rng.randint(2, 7), rng.randint(5, 25)))
        spread = rng.random() < 0.65
        style = Style.random(rng) if rng.random() < 0.3 else style
        for width in range(rng.randint(5, 16) if alone else rng.choice((2, 2, 3, 4, 5, 7, 10)), 1, -1):
            table = SetTable(make_table(rng, rows, width), style, small, measure, spread)
            if table.edges[-1] <= measure + 1:
                break
        body, y = table.draw(block, _TABLE_SIZE + (measure - table.edges[-1]) / 2, y + 1.6 * small.size, foot)
        truth += [body] * (len(body) > 1)
        if alone or len(truth) == 3:
            break
    if not alone:
        _paragraph(block, prose, y, measure, foot)
    elif rng.random() < 0.3:
        _paragraph(block, small, y, measure, min(foot, y + 6 * small.size))
    return truth


def _paragraph(block: Sheet, type_: Type, y: float, measure: float, foot: float) -> float:
    rng, pitch = block.rng, block.rng.uniform(1.4, 2) * type_.size
    words = phrase(rng, 500).split()
    text = " ".join(f"{rng.randint(2, 3000):,}" if rng.random() < 0.04 else word for word in words)
    text = text.title() if rng.random() < 0.05 else text.upper() if rng.random() < 0.03 else text
    y += 0.6 * type_.size
    lines = type_.wrapped(text, measure)[: max(int((foot - y) / pitch), 0)]
    for line in lines:
        y += pitch
        if line is lines[-1]:
            type_.put(block, " ".join(line.split()[: rng.randint(1, 9)]) + ":", _TABLE_SIZE, y)
        else:
            type_.put(block, line, _TABLE_SIZE, y, measure)
    return y


def _drawing(block: Sheet, type_: Type, y: float, measure: float) -> float:
    """A hatched engraving with a few figures."""
    rng = block.rng
    bottom = y + type_.size * rng.uniform(8, 17)

    def point() -> tuple[int, int]:
        return round(measure * rng.uniform(0.2, 0.8)), round(rng.uniform(y + 2 * type_.size, bottom))

    for _ in range(rng.randint(3, 8)):
        (left, right), (top, foot) = map(sorted, zip(point(), point(), strict=True))
        cv2.rectangle(block.pixels, (left, top), (right, foot), 255, 3)
        if rng.random() < 0.4:
            block.pixels[top:foot, left:right][:, np.arange(right - left) % 11 < 3] = 255
        type_.put(block, str(rng.randint(1, 40)), *point())
    return bottom + type_.size
