"""What the text stage is given and what it returns, and the scaling of a line for a recogniser."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from braketables.read.grid import Reading
from braketables.read.scan.boxes import Array

# The darkness from which a pixel is ink.
INK = 127
# The darkness from which a pixel may be the edge of a mark.
_FAINT = 50
# A crop that is paler than this is not brought to full contrast: it is more likely a stain than print.
_PALEST_PRINT = 140
# In digit heights from the line's middle: what is always kept, so that a point or a small letter keeps
# its size and place, and how far ink is followed, which is enough for a stacked fraction.
_LEAST_REACH, _MOST_REACH = 0.6, 1.15
# In digit heights. Longer gaps are shortened to this, which brings a detached sign near its number.
_LONGEST_GAP = 0.9
# In pixels of a strip; bounds the time and memory that one line can take.
_WIDEST = 3200


@dataclass(frozen=True)
class Text:
    """A line as read. `text` is empty for dirt; `confidence` is the probability that it is right."""

    text: str
    confidence: float
    alternatives: tuple[Reading, ...] = ()
    is_number: bool = False


@dataclass(frozen=True)
class View:
    """How a recogniser wants a line. All but `stretch`, the factor on the line's width, are in pixels."""

    height: int
    above: int
    beside: int
    stretch: float
    # The width is padded to a multiple of this, so that strips of like width can share a batch.
    step: int


@dataclass(frozen=True, eq=False)
class Line:
    """One upright line of one cell as a darkness image: 0 is paper and 255 is ink.

    `size` is the height of the table's digits and `middle` the y of their centre, both in pixels.
    `column` is shared by the body cells of a column, and None for headings and captions.
    `only_words` says that a glance has found several words in it, and no digit.
    """

    pixels: Array
    size: float
    middle: float
    column: int | None = None
    only_words: bool = False

    @cached_property
    def trimmed(self) -> Array:
        """The ink alone, at full contrast and with long gaps shortened."""
        first = max(round(self.middle - _MOST_REACH * self.size), 0)
        pixels = self.pixels[first : max(round(self.middle + _MOST_REACH * self.size), 0)]
        left, top, width, height = cv2.boundingRect((pixels > _FAINT).view(np.uint8))
        if not width:
            return np.zeros((1, 1), np.uint8)
        pixels = pixels[top : top + height, left : left + width]
        inked = pixels.max(axis=0) > _FAINT
        if bytes(int(_LONGEST_GAP * self.size) + 1) in inked.tobytes():
            x = np.arange(width)
            pixels = pixels[:, x - np.maximum.accumulate(x * inked) <= _LONGEST_GAP * self.size]
        above = round(first + top - (self.middle - _LEAST_REACH * self.size))
        below = round(self.middle + _LEAST_REACH * self.size - (first + top + height))
        pixels = cv2.convertScaleAbs(pixels, alpha=255 / max(int(pixels.max()), _PALEST_PRINT))
        return cv2.copyMakeBorder(pixels, max(above, 0), max(below, 0), 0, 0, cv2.BORDER_CONSTANT)

    def strip(self, view: View) -> Array:
        """The line at the height of `view`, with its margins."""
        height, width = self.trimmed.shape
        inner = view.height - 2 * view.above
        width = min(max(round(width * view.stretch * inner / height), 1), _WIDEST)
        method = cv2.INTER_AREA if inner < height else cv2.INTER_LINEAR
        strip = np.zeros((view.height, -(-(width + 2 * view.beside) // view.step) * view.step), np.uint8)
        strip[view.above : view.above + inner, view.beside : view.beside + width] = cv2.resize(
            self.trimmed, (width, inner), interpolation=method
        )
        return strip
