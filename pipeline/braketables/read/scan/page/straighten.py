"""Undoing skew and curl, and the way back from the straightened page to the original's pixels."""

import math
from dataclasses import dataclass, field, replace

import cv2
import numpy as np
from numpy.polynomial.chebyshev import chebvander

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import LONGEST_SIDE, ink_mask

_MAX_SKEW_DEGREES = 15
# Smaller type is enlarged, so that a point or a hairline is more than a pixel. Larger type is reduced to save
# time, but only so far that a table in type of half the page's size stays legible.
LEAST_SIZE, ENLARGED_SIZE = 15.5, 21
_MOST_SIZE, _REDUCED_SIZE = 36, 28
_MAX_STRAIGHT_PIXELS = 30_000_000
# The page is being enlarged if its pixel is less than this of the scan's. The scan is then first made this
# much larger still.
_ENLARGING, _OVERSAMPLING = 0.9, 1.3
# The displacement is computed at every this many pixels, and interpolated between.
_MESH = 16
# Paper farther than this many digit heights from any word is left out.
_MARGIN = 20
# In sizes. Marks of these heights are whole letters, whose centres follow the line.
LETTER_HEIGHTS = (0.55, 1.4)
# In sizes: how far a mark looks for the next one of its row or its column, and how far off that may stand.
# Rows are first levelled by near marks alone, or a curled row would be followed into its neighbour. Then they
# are followed across blank columns, where a crooked rule would otherwise have the only say.
_NEAR, _FAR, _ROW_SLACK, _ALONG_COLUMN = 7, 70, 0.3, (2, 0.12)
# In sizes. Two marks this alike in height are both digits or both small letters, and so should be level.
_LIKE_HEIGHT = 0.12
# The polynomials' highest degrees, along the lines and across them. Rows curl more than columns do.
_ROW_DEGREES, _COLUMN_DEGREES = (6, 3), (3, 4)
# With fewer pairs of points than these, rules alone do not show the columns' bend, and no bend is fitted.
_ENOUGH_RULE_PAIRS, _ENOUGH_PAIRS = 30, 12
# In sizes: the misfit at which a pair loses most of its weight, round by round.
_TOLERANCES = (0.2, 0.1, 0.06, 0.06)
# The price of bending, which keeps the fit flat where there are no pairs.
_STIFFNESS = 0.01


@dataclass(frozen=True)
class Bend:
    """How far lines that should be level are displaced: a polynomial, held constant outside its data."""

    low: Array = field(default_factory=lambda: np.zeros(2))
    high: Array = field(default_factory=lambda: np.ones(2))
    weights: Array = field(default_factory=lambda: np.zeros((1, 1)))

    def terms(self, points: Array) -> Array:
        unit = (2 * (points - self.low) / (self.high - self.low) - 1).clip(-1.05, 1.05)
        along = chebvander(unit[:, 0], self.weights.shape[0])[:, 1:]
        across = chebvander(unit[:, 1], self.weights.shape[1] - 1)
        return (along[:, :, None] * across[:, None, :]).reshape(len(points), -1)

    def at(self, points: Array) -> Array:
        return np.einsum("ij,j->i", self.terms(points), self.weights.ravel())


@dataclass(frozen=True)
class Frame:
    """Maps the straightened page to the page that it was made from."""

    width: int
    height: int
    affine: Array
    rows: Bend = field(default_factory=Bend)
    columns: Bend = field(default_factory=Bend)

    def to_source(self, points: Array) -> Array:
        moved = points + np.column_stack([self.columns.at(points[:, ::-1]), self.rows.at(points)])
        return np.einsum("ij,kj->ik", moved, self.affine[:, :2]) + self.affine[:, 2]


def straighten(dark: Array, marks: Array, size: float) -> tuple[Array, Frame, float]:
    """The page with level rows and upright columns, its frame, and its scale. `marks` are its letters."""
    scale = (ENLARGED_SIZE if size < LEAST_SIZE else _REDUCED_SIZE if size > _MOST_SIZE else size) / size
    scale = min(scale, math.sqrt(_MAX_STRAIGHT_PIXELS / dark.size), LONGEST_SIDE / max(dark.shape))
    left, top, right, bottom = bx.hull(marks)
    margin = round(_MARGIN * size)
    area = (
        max(left - margin, 0),
        max(top - margin, 0),
        min(right + margin, dark.shape[1]),
        min(bottom + margin, len(dark)),
    )
    frame = _turned_frame(area, _skew(marks, size), scale)
    if scale < 0.8:
        dark = cv2.GaussianBlur(dark, (0, 0), 0.35 / scale)
    size *= scale

    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    ink = ink_mask(cv2.warpAffine(dark, frame.affine, (frame.width, frame.height), flags=flags), 60)
    centres = np.column_stack([bx.x_centres(marks), bx.y_centres(marks)])
    centres = cv2.transform(centres[None], cv2.invertAffineTransform(frame.affine))[0]
    half = np.column_stack([bx.widths(marks), bx.heights(marks)]) * scale / 2
    level = np.hstack([centres - half, centres + half])

    rows = Bend()
    for reach, on_rules in ((_NEAR, np.zeros((0, 4))), (_FAR, _rule_pairs(ink, size))):
        moved = level - np.outer(rows.at(centres), [0, 1, 0, 1])
        pairs = centres[_mark_pairs(moved, size, reach, _ROW_SLACK)].reshape(-1, 4)
        rows = _fit(np.vstack([pairs, on_rules]), size, _ROW_DEGREES, rows)
    column_pairs = _rule_pairs(cv2.transpose(ink), size)
    if len(column_pairs) < _ENOUGH_RULE_PAIRS:
        pairs = centres[_mark_pairs(bx.transposed(level), size, *_ALONG_COLUMN), ::-1].reshape(-1, 4)
        column_pairs = np.vstack([column_pairs, pairs])
    frame = replace(frame, rows=rows, columns=_fit(column_pairs, size, _COLUMN_DEGREES, Bend()))
    return _resample(dark, frame), frame, scale


def _skew(marks: Array, size: float) -> float:
    """The angle at which the marks fall into the sharpest rows."""
    sample = marks[:: 1 + len(marks) // 2000]
    x, y = bx.x_centres(sample), bx.y_centres(sample)

    def sharpness(degrees: float) -> float:
        offsets = (y - x * math.tan(math.radians(degrees))) / (size / 6)
        counts = np.bincount((offsets - offsets.min()).astype(np.int64))
        # The small penalty settles ties, as on a nearly empty page, in favour of no turn.
        return float((np.convolve(counts, [1, 2, 1]) ** 2).sum()) * (1 - 0.004 * abs(degrees))

    coarse = max(np.arange(-_MAX_SKEW_DEGREES, _MAX_SKEW_DEGREES + 0.1, 0.25), key=sharpness)
    return math.radians(max(coarse + np.arange(-4, 5) * 0.05, key=sharpness))


def _turned_frame(area: Box, angle: float, scale: float) -> Frame:
    width, height = area[2] - area[0], area[3] - area[1]
    cos, sin = math.cos(angle), math.sin(angle)
    new_width = math.ceil((width * cos + height * abs(sin)) * scale)
    new_height = math.ceil((height * cos + width * abs(sin)) * scale)
    turn = np.array([[cos, -sin], [sin, cos]]) / scale
    shift = np.add(area[:2], area[2:]) / 2 - turn @ np.array([new_width, new_height]) / 2
    return Frame(new_width, new_height, np.column_stack([turn, shift]))


def _mark_pairs(marks: Array, size: float, reach: float, slack: float) -> Array:
    """The indices of like marks that follow each other in a line."""
    following = bx.right_neighbours(marks, reach * size, size / 5)
    pairs, partner = [], following
    # Pairs that skip a few marks tell the slope better than neighbours do.
    for _ in range(4):
        pairs.append(np.column_stack([np.flatnonzero(partner >= 0), partner[partner >= 0]]))
        partner = np.where(partner >= 0, following[partner], -1)
    found = np.vstack(pairs)
    alike = np.ptp(bx.heights(marks)[found], axis=1) <= _LIKE_HEIGHT * size
    return found[alike & (np.ptp(bx.y_centres(marks)[found], axis=1) < slack * size)]


def _rule_pairs(ink: Array, size: float) -> Array:
    """Points (x, y, x, y) that follow each other on a level rule."""
    step = max(2, round(size / 3))
    count = ink.shape[1] // step
    if count < 8:
        return np.zeros((0, 4))
    thick = cv2.dilate(ink[:, : count * step], np.ones((2, 1), np.uint8))
    solid = ink_mask(cv2.resize(thick, (count, len(ink)), interpolation=cv2.INTER_AREA), 250)
    labels, boxes, areas = bx.components(cv2.morphologyEx(solid, cv2.MORPH_OPEN, np.ones((1, 7), np.uint8)))
    pairs = [np.zeros((0, 4))]
    for index in np.flatnonzero((bx.widths(boxes) >= 15) & (areas < 0.5 * size * bx.widths(boxes))):
        left, top, right, bottom = boxes[index]
        own = labels[top:bottom, left:right:6] == index + 1
        y = (own * np.arange(top, bottom)[:, None]).sum(axis=0) / own.sum(axis=0)
        points = np.column_stack([np.arange(left, right, 6) * step, y])
        pairs.append(np.hstack([points[:-2], points[2:]]))
    return np.vstack(pairs)


def _fit(pairs: Array, size: float, degrees: tuple[int, int], guess: Bend) -> Bend:
    """The smooth displacement that best makes each pair level, ignoring the pairs that disagree."""
    if len(pairs) < _ENOUGH_PAIRS:
        return Bend()
    points = pairs.reshape(-1, 2)
    low, high = points.min(axis=0) - size, points.max(axis=0) + size
    along = int(np.clip((high[0] - low[0]) / size / 12, 1, degrees[0]))
    across = int(np.clip((high[1] - low[1]) / size / 8, 1, degrees[1]))
    bend = Bend(low, high, np.zeros((along, across)))
    terms = bend.terms(pairs[:, 2:]) - bend.terms(pairs[:, :2])
    rise = pairs[:, 3] - pairs[:, 1]
    stiffness = np.diag(_STIFFNESS * np.add.outer(np.arange(1, along + 1), np.arange(across)).ravel() ** 2.0)
    fitted = guess.at(pairs[:, 2:]) - guess.at(pairs[:, :2])
    for tolerance in _TOLERANCES:
        trust = 1 / (1 + ((rise - fitted) / (tolerance * size)) ** 2) ** 2
        # einsum, because a matrix product would wake BLAS threads that then spin beside the other pages.
        weighted = terms * trust[:, None]
        normal = np.einsum("ij,ik->jk", weighted, terms) + stiffness
        weights = np.linalg.solve(normal, np.einsum("ij,i->j", weighted, rise))
        fitted = np.einsum("ij,j->i", terms, weights)
    return Bend(low, high, weights.reshape(along, across))


def _resample(dark: Array, frame: Frame) -> Array:
    columns, rows = frame.width // _MESH + 3, frame.height // _MESH + 3
    x, y = np.meshgrid((np.arange(columns) - 0.5) * _MESH - 0.5, (np.arange(rows) - 0.5) * _MESH - 0.5)
    mesh: Array = (
        frame.to_source(np.column_stack([x.ravel(), y.ravel()])).astype(np.float32).reshape(rows, columns, 2)
    )
    if (step := math.hypot(*frame.affine[0, :2])) < _ENLARGING:
        # Enlarging smoothly first takes half the time of remapping smoothly.
        zoom = _OVERSAMPLING / step
        dark, mesh = (
            cv2.resize(dark, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC),
            (mesh + 0.5) * zoom - 0.5,
        )
    straight = np.empty((frame.height, frame.width), np.uint8)
    # In bands, because a map for the whole page would be eight times its size.
    for top in range(0, frame.height, 8 * _MESH):
        band = straight[top : top + 8 * _MESH]
        source = cv2.resize(mesh[top // _MESH : top // _MESH + 10], None, fx=_MESH, fy=_MESH)
        band[:] = cv2.remap(
            dark, source[_MESH : _MESH + len(band), _MESH : _MESH + frame.width], None, cv2.INTER_LINEAR
        )
    return straight
