"""Where a page has text, which way that runs and how large it is, as a small network sees it.

The shapes of single marks cannot tell: letters that have run together look like one tall mark on its side,
and leader dots like tiny type. The network has seen both, in synthetic pages.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.network import Network

TYPE_MAP = Network(Path(__file__).with_name("type_map.onnx"))
# In the network's pixels: the side of a cell of the map, and the size of type that it sees best.
CELL, BEST_SIZE = 8, 10
# The first look is at a copy with this many pixels, on which a book's type has about the best size.
_FIRST_LOOK = 450_000
# The page is looked at again if the smaller type on it is not between these sizes, but with no more pixels.
_GOOD_SIZES, _SMALLER_PERCENTILE, _MOST_PIXELS = (6, 13), 25, 6_000_000
# The size of very large or small type is misjudged at first.
_MOST_LOOKS = 3


@dataclass(frozen=True)
class TypeMap:
    """For each cell: the probability of words and of numbers, first level and then sideways, and their size.

    `cell` is the side of a cell. Like the sizes, it is in pixels of the page.
    """

    words: Array
    numbers: Array
    sizes: Array
    cell: float

    @cached_property
    def text(self) -> Array:
        """The probability of any text, first level and then sideways."""
        return self.words + self.numbers

    @cached_property
    def is_text(self) -> Array:
        return self.text.sum(axis=0) > 0.5

    def is_sideways(self) -> Array:
        """Neighbouring cells decide together."""
        level, sideways = self.text
        return cv2.blur(sideways - level, (3, 3)) > 0

    def cells_of(self, boxes: Array) -> tuple[Array, Array]:
        """The row and the column of each box's centre."""
        centres = (np.stack([bx.y_centres(boxes), bx.x_centres(boxes)]) / self.cell).astype(int)
        rows, columns = centres.clip(0, np.array(self.sizes.shape)[:, None] - 1)
        return rows, columns

    def within(self, boxes: Array) -> Array:
        """Which cells lie in any of the boxes."""
        return bx.paint(boxes, self.cell, self.sizes.shape) >= 0


def map_type(dark: Array) -> TypeMap:
    zoom = min((_FIRST_LOOK / dark.size) ** 0.5, 1)
    for _ in range(_MOST_LOOKS):
        found = _look(dark, zoom)
        # Type that is too small to be seen at all looks like none.
        sizes = found.sizes[found.is_text]
        size = np.percentile(sizes, _SMALLER_PERCENTILE) if len(sizes) else BEST_SIZE / zoom / 2
        better = min(BEST_SIZE / size, (_MOST_PIXELS / dark.size) ** 0.5)
        if _GOOD_SIZES[0] < size * zoom < _GOOD_SIZES[1] or better == zoom:
            break
        zoom = better
    return found


def _look(dark: Array, zoom: float) -> TypeMap:
    # Averaging is several times faster at a whole-number ratio, and interpolating makes up the rest.
    step = max(int(1 / zoom), 1)
    small = cv2.blur(dark, (step, step)) if step > 1 else dark
    shape = [max(round(side * zoom), 1) for side in dark.shape[::-1]]
    chances, sizes = TYPE_MAP.session.run(None, {"darkness": cv2.resize(small, shape)[None]})
    return TypeMap(np.exp(chances[0, 1:3]), np.exp(chances[0, 3:]), np.exp(sizes[0]) / zoom, CELL / zoom)
