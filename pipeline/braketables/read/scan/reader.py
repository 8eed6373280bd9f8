"""Reading one page image into grids."""

from functools import partial

import numpy as np

from braketables.read.grid import Box, Grid
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page import paper
from braketables.read.scan.page.orientation import Direction, directions, quarter_turns
from braketables.read.scan.page.straighten import Frame, straighten
from braketables.read.scan.structure.assemble import assemble
from braketables.read.scan.structure.captions import read_caption
from braketables.read.scan.structure.layout import lay_out
from braketables.read.scan.structure.phrases import find_phrases
from braketables.read.scan.structure.regions import find_tables
from braketables.read.scan.structure.sheet import Sheet, take_apart
from braketables.read.scan.text.habits import is_figure, is_word
from braketables.read.scan.text.readers import Readers
from braketables.read.scan.text.recognise import read_pieces
from braketables.read.scan.text.strips import crop_box

# Beyond this, a page is a halftone picture or noise, and only its larger marks are looked at.
_MOST_GLYPHS = 60_000
# Pixels to a digit's height below which hairlines are thinner than a pixel.
_COARSE_TYPE = 22


def read_page(grey: Array, file: str, page: int, readers: Readers) -> list[Grid]:
    """The tables on an 8-bit grey image, in reading order."""
    if min(grey.shape) < 16:
        return []
    dark = paper.darkness(paper.shrink(grey))
    _, glyphs, areas = bx.components(paper.ink_mask(dark))
    largest = np.sort(np.argsort(-areas, kind="stable")[:_MOST_GLYPHS])
    both = directions(glyphs[largest], areas[largest])
    zoom = grey.shape[1] / dark.shape[1]

    grids: list[Grid] = []
    for direction, crosswise in (both, both[::-1]):
        words = direction.words
        if direction is both[1]:
            across = bx.transposed(words) if direction.sideways else words
            words = words[bx.widths(across) > 1.5 * bx.heights(across)]
        for grid in grids:
            words = words[~bx.inside(words * zoom, grid.box or (0, 0, 0, 0))]
        if not direction.size or len(words) < (4 if direction is both[0] else 10):
            continue
        turns = quarter_turns(dark, words, direction.sideways, readers)
        if turns is not None:
            turned = _Turned(dark, turns, direction, grey.shape)
            taken = bx.as_boxes([grid.box for grid in grids if grid.box])
            grids += turned.tables(Grid(file, page, "scan", quarter_turns=turns), crosswise, taken, readers)
    return grids


class _Turned:
    """The page turned upright for one direction of text, and straightened."""

    def __init__(self, dark: Array, turns: int, direction: Direction, page_shape: tuple[int, ...]) -> None:
        self.turns, self.direction, self.page_shape = turns, direction, page_shape
        self.zoom = page_shape[1] / dark.shape[1]
        upright = np.ascontiguousarray(np.rot90(dark, -turns))
        self.shape = upright.shape
        glyphs = _turn_boxes(direction.glyphs, dark.shape, turns)
        straight, self.frame, size = straighten(upright, glyphs, direction.size)
        if direction.size < _COARSE_TYPE:
            straight = paper.with_hairlines(straight, size)
        self.sheet = take_apart(paper.without_folds(straight, size), size)

    def to_page(self, boxes: Array) -> Array:
        found = _turn_boxes(_source_boxes(self.frame, boxes), self.shape, -self.turns % 4) * self.zoom
        height, width = self.page_shape
        low = np.floor(found[:, :2]).clip(0, (width - 1, height - 1))
        return np.hstack([low, np.ceil(found[:, 2:]).clip(low + 1, (width, height))]).astype(np.int64)

    def tables(self, blank: Grid, crosswise: Direction, taken: Array, readers: Readers) -> list[Grid]:
        sheet = self.sheet
        phrases = find_phrases(sheet)
        found = []
        for box in find_tables(sheet, phrases, partial(_wordiness, sheet, readers)):
            on_page = self.to_page(bx.as_boxes([box]))
            own, other = (
                bx.inside(d.glyphs * self.zoom, bx.hull(on_page)).sum() for d in (self.direction, crosswise)
            )
            if other > 1.5 * own or _overlaps(taken, bx.hull(on_page)) or not (layout := lay_out(sheet, box)):
                continue
            read_pieces(sheet, layout, readers)
            if cells := assemble(layout, self.to_page):
                found.append((box, cells, bx.hull(np.vstack([on_page, [cell.box for cell in cells]]))))
        boxes = [box for box, _, _ in found]
        return [
            Grid(
                blank.file,
                blank.page,
                "scan",
                cells,
                read_caption(sheet, phrases, box, boxes, readers),
                on_page,
                self.turns,
            )
            for box, cells, on_page in found
        ]


def _overlaps(taken: Array, box: Box) -> bool:
    shared = bx.x_overlap(taken, box[0], box[2]).clip(0) * bx.y_overlap(taken, box[1], box[3]).clip(0)
    smaller = np.minimum(bx.widths(taken) * bx.heights(taken), (box[2] - box[0]) * (box[3] - box[1]))
    return bool((shared > 0.3 * smaller).any())


def _wordiness(sheet: Sheet, readers: Readers, phrases: Array) -> float:
    sample = phrases[np.argsort(phrases[:, 0], kind="stable")][:: max(1, len(phrases) // 6)]
    texts = [text for text, _ in readers.glance([crop_box(sheet.unruled, box) for box in sample])]
    words = sum(map(is_word, texts))
    return words / max(1, words + sum(map(is_figure, texts)))


def _turn_boxes(boxes: Array, shape: tuple[int, ...], turns: int) -> Array:
    """Where boxes on an image of `shape` are after it has been turned clockwise."""
    height, width = shape
    for _ in range(turns):
        boxes = np.column_stack([height - boxes[:, 3], boxes[:, 0], height - boxes[:, 1], boxes[:, 2]])
        height, width = width, height
    return boxes


def _source_boxes(frame: Frame, boxes: Array) -> Array:
    corners = frame.to_source(boxes[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2).astype(float)).reshape(
        -1, 4, 2
    )
    return np.hstack([corners.min(axis=1), corners.max(axis=1)])
