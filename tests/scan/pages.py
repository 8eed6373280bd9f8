"""Small synthetic pages for the scan reader's tests."""

import random

from PIL import Image, ImageDraw

from benchmarks.synthetic.fonts import load_font
from benchmarks.synthetic.page import typeset
from benchmarks.synthetic.table import Table
from braketables.read.files import read_tables

ROWS = [
    ["Hub", "Druck", "Kraft", "Gewicht"],
    ["70", "3,5", "1250", "11,0—11,5"],
    ["85", "4,1", "", "11,5—12,1"],
    ["100", "0,8", "975", "12,1—12,9"],
    ["130", "6,2", "7", "12,9—13,4"],
]
SMALL = Table(ROWS, caption="Tafel 4")


def small_page(**style):
    return typeset(SMALL, **style)


def numbers(rows, columns, pattern="{:.2f}", seed=0):
    rng = random.Random(seed)
    return [[pattern.format(rng.uniform(1, 9.9)) for _ in range(columns)] for _ in range(rows)]


def read_image(image, folder):
    path = folder / "page.png"
    image.save(path)
    result = read_tables([path], use_cache=False)
    assert result.failures == []
    return result.grids


SIZE, PITCH, TOP = 32, 44, 100


class Sheet:
    """A page on which a test puts each entry where it wants it. Rows count from 0."""

    def __init__(self, rows, width=1000, font="caladea", pitch=PITCH):
        self.pitch = pitch
        self.image = Image.new("L", (width, 2 * TOP + rows * pitch), 255)
        self.draw, self.font = ImageDraw.Draw(self.image), load_font(font, SIZE)

    def put(self, x, row, text, anchor="rm", fill=0):
        self.draw.text((x, TOP + row * self.pitch), text, fill, self.font, anchor=anchor)

    def table(self, rows, xs, first_row=0):
        """Entries end at `xs`, but words in the first column begin there."""
        for row, texts in enumerate(rows):
            for x, text in zip(xs, texts, strict=True):
                self.put(x, first_row + row, text, "lm" if x == xs[0] and text[:1].isalpha() else "rm")
        return self

    def read(self, folder):
        (grid,) = read_image(self.image, folder)
        return grid


def counts(rows, columns, low, high, seed=0):
    rng = random.Random(seed)
    return [[str(rng.randint(low, high)) for _ in range(columns)] for _ in range(rows)]
