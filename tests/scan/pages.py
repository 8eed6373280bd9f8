"""Small synthetic pages for the scan reader's tests."""

import random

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
