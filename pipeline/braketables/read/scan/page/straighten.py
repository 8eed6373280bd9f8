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
# Type outside this range of heights is scaled to the middle of it.
_SIZES = (15.5, 21, 30)
_MAX_STRAIGHT_PIXELS = 30_000_000
_MESH = 16
# Paper farther than this many digit heights from any word is left out.
_MARGIN = 20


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


def straighten(dark: Array, glyphs: Array, size: float) -> tuple[Array, Frame, float]:
    """The page with level rows and upright columns, its frame, and its type size."""
    glyphs = glyphs[(bx.heights(glyphs) > 0.55 * size) & (bx.heights(glyphs) < 1.4 * size)]
    scale = 1.0 if _SIZES[0] <= size <= _SIZES[2] else _SIZES[1] / size
    scale = min(scale, math.sqrt(_MAX_STRAIGHT_PIXELS / dark.size), LONGEST_SIDE / max(dark.shape))
    left, top, right, bottom = bx.hull(glyphs)
    margin = round(_MARGIN * size)
    area = (
        max(left - margin, 0),
        max(top - margin, 0),
        min(right + margin, dark.shape[1]),
        min(bottom + margin, len(dark)),
    )
    frame = _turned_frame(area, _skew(glyphs, size), scale)
    if scale < 0.8:
        dark = cv2.GaussianBlur(dark, (0, 0), 0.35 / scale)
    size *= scale

    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    ink = ink_mask(cv2.warpAffine(dark, frame.affine, (frame.width, frame.height), flags=flags), 60)
    centres = np.column_stack([bx.x_centres(glyphs), bx.y_centres(glyphs)])
    centres = cv2.transform(centres[None], cv2.invertAffineTransform(frame.affine))[0]
    half = np.column_stack([bx.widths(glyphs), bx.heights(glyphs)]) * scale / 2
    level = np.hstack([centres - half, centres + half])

    row_pairs = np.vstack([_glyph_pairs(level, size, 7, 0.3), _rule_pairs(ink, size)])
    column_pairs = _rule_pairs(cv2.transpose(ink), size)
    if len(column_pairs) < 30:
        column_pairs = np.vstack([column_pairs, _glyph_pairs(bx.transposed(level), size, 2, 0.12)])
    frame = replace(frame, rows=_fit(row_pairs, size, (6, 3)), columns=_fit(column_pairs, size, (3, 4)))
    return _resample(dark, frame), frame, size


def _skew(glyphs: Array, size: float) -> float:
    """The angle at which the glyphs fall into the sharpest rows."""
    sample = glyphs[:: 1 + len(glyphs) // 2000]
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


def _glyph_pairs(glyphs: Array, size: float, reach: float, slack: float) -> Array:
    """Centres (x, y, x, y) of like glyphs that follow each other in a line."""
    following = bx.right_neighbours(glyphs, reach * size, size / 5)
    pairs = []
    partner = following
    # Pairs that skip a few glyphs tell the slope better than neighbours do.
    for _ in range(4):
        one, other = glyphs[partner >= 0], glyphs[partner[partner >= 0]]
        centres = np.column_stack([f(b) for b in (one, other) for f in (bx.x_centres, bx.y_centres)])
        alike = abs(bx.heights(one) - bx.heights(other)) <= 0.12 * size
        pairs.append(centres[alike & (abs(centres[:, 1] - centres[:, 3]) < slack * size)])
        partner = np.where(partner >= 0, following[partner], -1)
    return np.vstack(pairs)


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


def _fit(pairs: Array, size: float, degrees: tuple[int, int]) -> Bend:
    """The smooth displacement that best makes each pair level, ignoring the pairs that disagree."""
    if len(pairs) < 12:
        return Bend()
    points = pairs.reshape(-1, 2)
    low, high = points.min(axis=0) - size, points.max(axis=0) + size
    along = int(np.clip((high[0] - low[0]) / size / 12, 1, degrees[0]))
    across = int(np.clip((high[1] - low[1]) / size / 8, 1, degrees[1]))
    bend = Bend(low, high, np.zeros((along, across)))
    terms = bend.terms(pairs[:, 2:]) - bend.terms(pairs[:, :2])
    rise = pairs[:, 3] - pairs[:, 1]
    stiffness = np.diag(0.01 * np.add.outer(np.arange(1, along + 1), np.arange(across)).ravel() ** 2.0)
    weights = np.zeros(along * across)
    for tolerance in (0.2, 0.1, 0.06, 0.06):
        trust = 1 / (1 + ((rise - np.einsum("ij,j->i", terms, weights)) / (tolerance * size)) ** 2) ** 2
        # einsum, because a matrix product would wake BLAS threads that then spin beside the other pages.
        weighted = terms * trust[:, None]
        normal = np.einsum("ij,ik->jk", weighted, terms) + stiffness
        weights = np.linalg.solve(normal, np.einsum("ij,i->j", weighted, rise))
    return Bend(low, high, weights.reshape(along, across))


def _resample(dark: Array, frame: Frame) -> Array:
    columns, rows = frame.width // _MESH + 3, frame.height // _MESH + 3
    x, y = np.meshgrid((np.arange(columns) - 0.5) * _MESH - 0.5, (np.arange(rows) - 0.5) * _MESH - 0.5)
    mesh = (
        frame.to_source(np.column_stack([x.ravel(), y.ravel()])).astype(np.float32).reshape(rows, columns, 2)
    )
    method = cv2.INTER_CUBIC if np.hypot(*frame.affine[0, :2]) < 0.9 else cv2.INTER_LINEAR
    straight = np.empty((frame.height, frame.width), np.uint8)
    # In bands, because a map for the whole page would be eight times its size.
    for top in range(0, frame.height, 8 * _MESH):
        band = straight[top : top + 8 * _MESH]
        source = cv2.resize(mesh[top // _MESH : top // _MESH + 10], None, fx=_MESH, fy=_MESH)
        band[:] = cv2.remap(
            dark, source[_MESH : _MESH + len(band), _MESH : _MESH + frame.width], None, method
        )
    return straight
