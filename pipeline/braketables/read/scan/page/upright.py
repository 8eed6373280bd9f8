"""A scan made upright and straight for one direction of its text, and the way back to its own pixels."""

from dataclasses import dataclass

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page import paper
from braketables.read.scan.page.loading import Scan
from braketables.read.scan.page.orientation import Direction, WayUp, directions, way_up
from braketables.read.scan.page.straighten import Frame, straighten
from braketables.read.scan.text.reader import Reader

# Beyond this, a page is a halftone picture or noise, and only its larger marks are looked at.
_MOST_MARKS = 60_000
# The fewest words of a table. Against the page's main direction it takes more, and a share of the main
# direction's words, because letters of neighbouring lines pass for such words by chance.
_FEWEST_WORDS, _FEWEST_CROSSWISE, _CROSSWISE_SHARE = 4, 10, 0.04
# Letters that have run together are wider than tall, as if they lay on their side. So if the words of the
# main direction are less legible than this, each direction's count of letters is weighted by this power of
# its legibility.
_LEGIBLE, _LEGIBILITY_POWER = 0.7, 4
# Words of the other direction that read worse than this are chance rows of letters, and are left alone.
_HARDLY_LEGIBLE = 0.6


@dataclass(frozen=True)
class UprightPage:
    """`turns` are the clockwise quarter turns from the scan, and `shape` is the page's after them."""

    dark: Array
    size: float
    turns: int
    frame: Frame
    shape: tuple[int, ...]
    scan_shape: tuple[int, ...]

    def to_scan(self, boxes: Array) -> Array:
        """The boxes in the scan's own pixels."""
        corners = boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2).astype(float)
        corners = self.frame.to_source(corners).reshape(-1, 4, 2) / self.shape[::-1]
        shares = _turned(np.hstack([corners.min(axis=1), corners.max(axis=1)]), (1, 1), -self.turns % 4)
        limit = np.array(self.scan_shape[::-1])
        low = np.floor(shares[:, :2] * limit).clip(0, limit - 1)
        return np.hstack([low, np.ceil(shares[:, 2:] * limit).clip(low + 1, limit)]).astype(np.int64)


class Page:
    """A scan's ink, and the two directions in which text may run on it."""

    def __init__(self, scan: Scan, reader: Reader) -> None:
        self.scan_shape, self.reader = scan.grey.shape, reader
        self.dark = paper.darkness(paper.working_copy(scan.grey, scan.aspect))
        self.zoom = np.tile(np.divide(self.scan_shape, self.dark.shape)[::-1], 2)
        _, marks, areas = bx.components(paper.ink_mask(self.dark))
        largest = np.sort(np.argsort(-areas, kind="stable")[:_MOST_MARKS])
        self.directions = directions(marks[largest], areas[largest])
        self._ways_up = {self.directions[0].sideways: self._way_up(self.directions[0])}
        if self._ways_up[self.directions[0].sideways].legibility < _LEGIBLE:
            self._ways_up[self.directions[1].sideways] = self._way_up(self.directions[1])
            self.directions.sort(
                key=lambda each: (
                    -len(each.letters) * self._ways_up[each.sideways].legibility ** _LEGIBILITY_POWER
                )
            )

    def _way_up(self, direction: Direction) -> WayUp:
        if len(direction.words) < _FEWEST_WORDS:
            return WayUp(0, 0)
        return way_up(self.dark, direction.words, direction, self.reader)

    def upright(self, direction: Direction, taken: list[Box]) -> UprightPage | None:
        """None if too little text runs in `direction` outside the boxes that are `taken`."""
        words, fewest = direction.words, float(_FEWEST_WORDS)
        if direction is not self.directions[0]:
            level = bx.transposed(words) if direction.sideways else words
            words = words[bx.widths(level) > 1.5 * bx.heights(level)]
            fewest = max(_FEWEST_CROSSWISE, _CROSSWISE_SHARE * len(self.directions[0].words))
        for box in taken:
            words = words[~bx.inside(words * self.zoom, box)]
        if not direction.size or len(words) < fewest:
            return None
        if direction is self.directions[0]:
            turns, dark = self._ways_up[direction.sideways].turns, self.dark
        else:
            turns, legibility = way_up(self.dark, words, direction, self.reader)
            if legibility < _HARDLY_LEGIBLE:
                return None
            dark = self._without_main_text(taken)
        turned = np.ascontiguousarray(np.rot90(dark, -turns))
        letters = _turned(direction.letters, self.dark.shape, turns)
        dark, frame, size = straighten(turned, letters, direction.size)
        return UprightPage(paper.without_folds(dark, size), size, turns, frame, turned.shape, self.scan_shape)

    def _without_main_text(self, taken: list[Box]) -> Array:
        """Seen from the side, the main direction's lines would pass for columns of a turned table."""
        main, dark = self.directions[0], self.dark.copy()
        level = bx.transposed(main.words) if main.sideways else main.words
        boxes = np.vstack(
            [main.words[bx.widths(level) > 2 * bx.heights(level)], bx.as_boxes(taken) / self.zoom]
        )
        for left, top, right, bottom in boxes.astype(int).tolist():
            dark[top:bottom, left:right] = 0
        return dark

    def runs_across(self, direction: Direction, box: Box) -> bool:
        """Whether clearly more of the text in a box of the scan runs the other way."""
        # Reading has already shown that it does not, if the other direction's words are illegible.
        other = self._ways_up.get(not direction.sideways)
        if direction is self.directions[0] and other and other.legibility < _HARDLY_LEGIBLE:
            return False
        counts = [int(bx.inside(each.letters * self.zoom, box).sum()) for each in self.directions]
        own = counts.pop(direction is not self.directions[0])
        return counts[0] > 1.5 * own


def _turned(boxes: Array, shape: tuple[int, ...], turns: int) -> Array:
    """Where boxes on an image of `shape` are after it has been turned clockwise."""
    height, width = shape
    for _ in range(turns):
        boxes = np.column_stack([height - boxes[:, 3], boxes[:, 0], height - boxes[:, 1], boxes[:, 2]])
        height, width = width, height
    return boxes
