"""A piece is one line of one cell. Dashes, dots and ditto marks are known by their shape alone."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from braketables.read.grid import Box, Reading
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.sheet import Sheet

DITTO = '"'
DOT = "."
DASHES = ("-", "–", "—")


class Point(NamedTuple):
    """A mark between letters: digit heights above the line's middle, and "," or "." if its shape tells."""

    height: float
    shape: str
    is_round: bool


@dataclass(eq=False)
class Piece:
    """`first` and `last` are its columns, `y` its line. `text` is None until it has been read."""

    box: Box
    glyphs: Array
    y: float
    first: int = 0
    last: int = 0
    vertical: bool = False
    heading: bool = False
    points: tuple[Point, ...] = ()
    # The width of a dash between its glyphs, once a crop has shown one.
    dash: int = 0
    text: str | None = None
    confidence: float = 0.0
    # The chance that none of its print is lost, however clear the rest may be.
    whole: float = 1.0
    alternatives: tuple[Reading, ...] = ()

    @property
    def middle(self) -> float:
        return (self.box[0] + self.box[2]) / 2

    def followed_by(self, other: "Piece") -> "Piece":
        return replace(
            self,
            box=bx.hull(bx.as_boxes([self.box, other.box])),
            glyphs=np.concatenate([self.glyphs, other.glyphs]),
            last=other.last,
            text=f"{self.text} {other.text}",
            confidence=self.confidence * other.confidence,
            alternatives=tuple(Reading(f"{self.text} {r.text}", r.cost) for r in other.alternatives),
        )


def make_piece(
    sheet: Sheet, glyphs: Array, y: float, size: float, limits: tuple[float, float]
) -> Piece | None:
    """The piece that the glyphs of one line make within `limits`, or None if they are only dirt."""
    boxes, areas = sheet.glyphs[glyphs].tolist(), sheet.areas[glyphs].tolist()
    letters = [box for box in boxes if box[3] - box[1] >= 0.55 * size]
    if not letters:
        return _mark(boxes, areas, glyphs, y, size)
    top, bottom = min(box[1] for box in letters), max(box[3] for box in letters)
    # An underline or a scratch is flat and clear of the letters; an accent is no wider than high.
    top, bottom = min(top, round(y - 0.5 * size)), max(bottom, round(y + 0.5 * size))
    clean = [not ((box[3] <= top or box[1] >= bottom) and box[2] - box[0] > 0.45 * size) for box in boxes]
    if not all(clean):
        glyphs = glyphs[clean]
        boxes, areas = sheet.glyphs[glyphs].tolist(), sheet.areas[glyphs].tolist()
    if len(letters) > 1:
        letters = _without_stray_ends(letters, y, size)
    left, right = min(box[0] for box in letters), max(box[2] for box in letters)
    keep = [left <= box[0] and box[2] <= right for box in boxes]
    points = tuple(
        Point(
            (y - (box[1] + box[3]) / 2) / size,
            _point_shape(sheet, box, letters, size),
            area > 0.5 * max(box[2] - box[0], box[3] - box[1]) ** 2,
        )
        for box, area, within in zip(boxes, areas, keep, strict=True)
        if within
        and box[3] - box[1] < 0.66 * size
        and box[2] - box[0] < 0.42 * size
        and area > 0.012 * size**2
        and not any(other is not box and other[0] < box[0] and box[2] < other[2] for other in letters)
    )
    # Marks at the ends belong to the text if they are close, and the larger the farther they may be.
    for index in sorted(range(len(boxes)), key=lambda i: max(left - boxes[i][2], boxes[i][0] - right)):
        box = boxes[index]
        star = min(box[2] - box[0], box[3] - box[1]) > 0.33 * size
        reach = (
            0.2 if areas[index] < 0.02 * size**2 else 1.3 if star or box[2] - box[0] > 0.45 * size else 0.45
        )
        if not keep[index] and max(left - box[2], box[0] - right) <= reach * size:
            keep[index] = True
            left, right = min(left, box[0]), max(right, box[2])
    kept = [box for box, within in zip(boxes, keep, strict=True) if within]
    top, bottom = min(box[1] for box in kept), max(box[3] for box in kept)
    left, right = int(max(left, limits[0] - 0.25 * size)), int(min(right, limits[1] + 0.25 * size))
    if right - left < 2:
        return None
    return Piece((left, top, right, bottom), glyphs[keep], y, points=points)


def _point_shape(sheet: Sheet, box: list[int], letters: list[list[int]], size: float) -> str:
    """A comma's tail shows below the baseline, even where it is too faint to count as ink."""
    width, height = box[2] - box[0], box[3] - box[1]
    # The highest foot, since old-style figures descend too.
    foot = min((other[3] for other in letters if other[3] - other[1] > 0.66 * size), default=box[3])
    start = foot + max(2, round(0.1 * size))
    tail = sheet.unruled[start : start + 1, box[0] : box[2]].max(initial=0)
    if (tail > 45 and box[3] > foot - 0.1 * size) or height >= max(1.4 * width, 0.27 * size):
        return ","
    return "." if tail < 20 and height <= 1.15 * width and box[3] <= foot + 0.05 * size else ""


def _without_stray_ends(letters: list[list[int]], y: float, size: float) -> list[list[int]]:
    """Leaves out a stroke, such as half a brace, that is far from the text and not of a digit's height."""

    def is_stray(box: list[int], gap: int) -> bool:
        slack = 0.2 if gap < 2.5 * size else 0.08
        sits = abs(box[3] - y - 0.5 * size) < slack * size and abs(box[3] - box[1] - size) < slack * size
        return gap > 1.5 * size and box[2] - box[0] < 0.45 * size and not sits

    if is_stray(letters[0], letters[1][0] - letters[0][2]):
        return letters[1:]
    return letters[:-1] if is_stray(letters[-1], letters[-1][0] - letters[-2][2]) else letters


def dash_of_width(width: float, size: float) -> str:
    return "-" if width < 0.68 * size else "–" if width < 0.86 * size else "—"


def _mark(boxes: list[list[int]], areas: list[int], glyphs: Array, y: float, size: float) -> Piece | None:
    clear = [index for index, area in enumerate(areas) if area >= 0.3 * max(areas)]
    glyphs, marks = glyphs[clear], np.array([boxes[index] for index in clear])
    box = bx.hull(marks)
    width, height, area = box[2] - box[0], box[3] - box[1], sum(areas[index] for index in clear)
    offset = abs((box[1] + box[3]) / 2 - y)
    piece = Piece(box, glyphs, y)
    flat = height <= 0.42 * size and width >= max(0.3 * size, 1.45 * height) and offset < 0.42 * size
    if flat and (len(marks) == 1 or (bx.widths(marks).sum() > 0.75 * width and width > 2.5 * height)):
        piece.text, piece.confidence = dash_of_width(width, size), 0.98
        return piece
    if height >= 0.65 * size and area > 0.08 * size**2 and width < 1.2 * len(marks) * size:
        return piece
    if height > 0.38 * size and width > 0.65 * size and area > 0.12 * size**2:
        return piece
    pair = len(marks) == 2 and np.ptp(marks[:, 1]) < 0.15 * size and bx.heights(marks).min() >= 0.2 * size
    fused = len(marks) == 1 and min(width, height) >= 0.3 * size and area < 0.88 * width * height
    if (pair or fused) and width < size:
        piece.text, piece.confidence = DITTO, 0.9 if pair else 0.6
    elif len(marks) == 1 and 0.12 * size <= min(width, height) and max(width, height) < 0.42 * size:
        piece.text, piece.confidence = DOT, 0.6
    return piece if piece.text else None


def vertical_pieces(sheet: Sheet, chosen: Array, size: float) -> list[Piece]:
    """The lines of heading text that run up or down the page."""
    boxes = bx.transposed(sheet.glyphs[chosen])
    if len(boxes) < 4:
        return []
    walls = bx.transposed(sheet.level_rules)
    word = bx.chain(boxes, 0.3 * size, size / 8, walls)
    strip = bx.chain(boxes, 0.9 * size, size / 8, walls)
    letter = bx.heights(boxes) >= 0.4 * size
    standing = letter & (bx.heights(boxes) > 1.05 * bx.widths(boxes)) & (bx.widths(boxes) > 0.1 * size)
    in_word = np.bincount(word, weights=letter)[word] >= 3
    strips = bx.hulls(boxes, strip)
    letters = np.bincount(strip, weights=letter)
    stands = np.bincount(strip, weights=standing) / np.maximum(letters, 1)
    slender = (bx.heights(strips) < 1.7 * size) & (bx.widths(strips) > 1.2 * bx.heights(strips))
    close = np.bincount(strip, weights=standing & in_word) >= 3
    sure = slender & (letters >= 4) & (((stands >= 0.5) & close) | (stands >= 0.8))
    sure &= bx.widths(strips) > 2 * size
    # A short line, such as a unit, is known by the line beside it.
    for _ in range(2):
        for index in np.flatnonzero(slender & ~sure & (letters >= 2)):
            left, top, right, bottom = strips[index]
            beside = sure & (bx.x_overlap(strips, left, right) > 0.8 * (right - left))
            sure[index] = (bx.y_overlap(strips[beside], top, bottom) > -0.6 * size).any()
    pieces = []
    free = ~sure[strip]
    for index in np.flatnonzero(sure):
        left, top, right, bottom = strips[index].tolist()
        dots = free & bx.inside(boxes, (left, top - round(0.3 * size), right, bottom + round(0.2 * size)))
        free &= ~dots
        own = chosen[(strip == index) | dots]
        pieces.append(Piece(bx.hull(sheet.glyphs[own]), own, (left + right) / 2, vertical=True, heading=True))
    return pieces
