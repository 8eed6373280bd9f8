"""A scan made upright and straight for one direction of its text, and the way back to its own pixels."""

from dataclasses import dataclass

import cv2
import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page import paper
from braketables.read.scan.page.loading import Scan
from braketables.read.scan.page.orientation import is_upside_down
from braketables.read.scan.page.straighten import LETTER_HEIGHTS, Frame, straighten
from braketables.read.scan.page.type_map import map_type
from braketables.read.scan.text.reader import Reader

# In square sizes: the least text of a table, and of one that runs against the page's main direction.
_LEAST_TEXT, _LEAST_CROSSWISE = 6, 50
# Text across the direction that is being read is not a table's turned headings or labels if its lines are
# longer than the first and, taken together, thicker than the second.
_LONGEST_TURNED, _THICKEST_TURNED = 22, 5
# A close column of digits can look like a turned line, but not with this probability.
_PLAINLY_CROSSWISE = 0.88
# A table has at least this share of its text in its own direction. The rest may be turned headings.
_OWN_SHARE = 0.25
# Turned headings can outweigh a table's body, so in choosing the main direction a word counts for less.
_WORD_WEIGHT = 0.2
# Most level text is the right way up, so that answer starts with this many votes.
_HEAD_START = 1.0


class Page:
    """A scan's ink. `directions` says for each whether it is sideways; the one with more numbers is first."""

    def __init__(self, scan: Scan, reader: Reader) -> None:
        self.scan_shape, self.reader = scan.grey.shape, reader
        self.dark = paper.darkness(paper.working_copy(scan.grey, scan.aspect))
        self.zoom = np.tile(np.divide(self.scan_shape, self.dark.shape)[::-1], 2)
        self.type = map_type(self.dark)
        is_text, is_sideways = self.type.is_text, self.type.is_sideways()
        self.text = {sideways: is_text & (is_sideways == sideways) for sideways in (False, True)}
        amounts = (self.type.numbers + _WORD_WEIGHT * self.type.words).sum(axis=(1, 2))
        self.directions = [bool(sideways) for sideways in np.argsort(-amounts, kind="stable")]

    def upright(self, sideways: bool, taken: list[Box]) -> "UprightPage | None":
        """None if too little text runs in that direction outside the scan's boxes that are `taken`."""
        gone = self.type.within(bx.as_boxes(taken) / self.zoom)
        own = self.text[sideways] & ~gone
        least = _LEAST_TEXT if sideways == self.directions[0] else _LEAST_CROSSWISE
        if ((self.type.cell / self.type.sizes[own]) ** 2).sum() < least:
            return None
        size, turns = float(np.median(self.type.sizes[own])), int(sideways)
        gone |= self._crosswise_blocks(sideways, size)
        dark = self.dark
        if gone.any():
            rows, columns = ((np.arange(side) / self.type.cell).astype(int) for side in dark.shape)
            dark = dark * ~gone.take(columns, axis=1, mode="clip").take(rows, axis=0, mode="clip")
        marks = bx.components(paper.ink_mask(dark))[1]
        letters = _turned(marks[own[self.type.cells_of(marks)]], dark.shape, turns)
        letters = letters[bx.between(bx.heights(letters) / size, *LETTER_HEIGHTS)]
        if not len(letters):
            return None
        dark = np.rot90(dark, -turns)
        if is_upside_down(dark, letters, size, 0 if sideways else _HEAD_START, self.reader):
            dark, letters, turns = np.rot90(dark, 2), _turned(letters, dark.shape, 2), turns + 2
        dark, frame, scale = straighten(np.ascontiguousarray(dark), letters, size)
        return UprightPage(self, paper.without_folds(dark, size * scale), size * scale, scale, turns, frame)

    def _crosswise_blocks(self, sideways: bool, size: float) -> Array:
        """The cells that are nearest to a paragraph, table or running head that runs the other way."""
        own, other = (
            cv2.distanceTransform((~self.text[each]).view(np.uint8), cv2.DIST_L2, 3)
            for each in (sideways, not sideways)
        )
        labels, found = bx.components((other < own).view(np.uint8))[0], np.zeros(own.shape, dtype=bool)
        for label in np.unique(labels[self.text[not sideways]]):
            block = (labels == label) & self.text[not sideways]
            # Counting the cells, rather than measuring their box, leaves out the white between stray words.
            down, across = (block.any(axis).sum() * self.type.cell / size for axis in (1, 0))
            length, thickness = (across, down) if sideways else (down, across)
            votes = self.type.text[:, block].sum(axis=1)
            plain = votes[int(not sideways)] > _PLAINLY_CROSSWISE * votes.sum()
            # Above a table that is printed sideways, level words are the running head.
            is_head = sideways and not self.text[True][: np.flatnonzero(block.any(axis=1))[0]].any()
            if plain and (is_head or (length > _LONGEST_TURNED and thickness > _THICKEST_TURNED)):
                found |= labels == label
        return found


@dataclass(frozen=True)
class UprightPage:
    """`dark` is the `page` after `turns` clockwise quarter turns, straightened and enlarged by `scale`."""

    page: Page
    dark: Array
    size: float
    scale: float
    turns: int
    frame: Frame

    def to_scan(self, boxes: Array) -> Array:
        """The boxes in the scan's own pixels."""
        points = boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2).astype(float)
        corners = self.frame.to_source(points).reshape(-1, 4, 2)
        corners /= np.rot90(self.page.dark, self.turns).shape[::-1]
        shares = _turned(np.hstack([corners.min(axis=1), corners.max(axis=1)]), (1, 1), -self.turns % 4)
        limit = np.array(self.page.scan_shape[::-1])
        low = np.floor(shares[:, :2] * limit).clip(0, limit - 1)
        return np.hstack([low, np.ceil(shares[:, 2:] * limit).clip(low + 1, limit)]).astype(np.int64)

    def size_in(self, box: Box) -> float:
        """The size of the type in a box, or 0 if its text runs the other way."""
        page = self.page
        cells = page.type.within(self.to_scan(bx.as_boxes([box])) / page.zoom)
        own = cells & page.text[self.turns % 2 == 1]
        if own.sum() <= _OWN_SHARE * (cells & page.type.is_text).sum():
            return 0
        return float(np.median(page.type.sizes[own])) * self.scale

    def is_text(self, boxes: Array) -> Array:
        """Whether each box has text at its centre, rather than dirt or a drawing."""
        found = self.page.type
        return found.is_text[found.cells_of(self.to_scan(boxes) / self.page.zoom)]


def _turned(boxes: Array, shape: tuple[int, ...], turns: int) -> Array:
    """Where boxes on an image of `shape` are after it has been turned clockwise."""
    height, width = shape
    for _ in range(turns):
        boxes = np.column_stack([height - boxes[:, 3], boxes[:, 0], height - boxes[:, 1], boxes[:, 2]])
        height, width = width, height
    return boxes
