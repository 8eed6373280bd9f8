"""Judging rival readings by how well the table's own digits, laid over the crop, account for its ink.

Worn type loses ink far more often than it gains any. So a 4 that has lost its diagonal, which the network
takes for a 1, is still told by the stump of its bar. After Kopec and Chou's document image decoding.
"""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.pieces import Piece
from braketables.read.scan.structure.sheet import Sheet

# The chance of ink on bare paper, and where the type should print.
_STRAY, _PRINTED = 0.02, 0.75
_MOST_VARIANTS = 4
_OVERLAP = 3
# What a digit must gain to be worth placing; less than this is had from a comma or a speck.
_TOLL = 0.3


@dataclass(frozen=True)
class _Stencil:
    """Ink times `weights`, plus `bias`, is ln of the odds that this digit stands here rather than nothing."""

    digit: str
    weights: Array
    bias: float
    worth: float


class Stencils:
    def __init__(self, sheet: Sheet, examples: dict[str, tuple[Array, Array]], size: float) -> None:
        self._sheet, self._size = sheet, size
        self._examples = examples
        self._digits = set(examples)

    @cached_property
    def _stencils(self) -> list[_Stencil]:
        return [
            self._stencil(digit, boxes[variant])
            for digit, (boxes, patches) in self._examples.items()
            for variant in _variants(patches)
        ]

    @cached_property
    def _worth(self) -> float:
        return float(np.median([stencil.worth for stencil in self._stencils]))

    def _stencil(self, digit: str, boxes: Array) -> _Stencil:
        shape = (
            round(float(np.median(bx.widths(boxes)))) + 2,
            round(float(np.median(bx.heights(boxes)))) + 2,
        )
        centres = zip((bx.x_centres(boxes) - 0.5).tolist(), (bx.y_centres(boxes) - 0.5).tolist(), strict=True)
        mean = np.mean(
            [_ink(cv2.getRectSubPix(self._sheet.unruled, shape, centre)) for centre in centres], axis=0
        )
        chance = _STRAY + (_PRINTED - _STRAY) * mean
        absent = np.log((1 - chance) / (1 - _STRAY))
        weights = (np.log(chance / _STRAY) - absent).astype(np.float32)
        return _Stencil(digit, weights, float(absent.sum()), float((weights * mean + absent).sum()))

    def can_judge(self, key: str) -> bool:
        return len(self._digits) >= 7 and set(filter(str.isdigit, key)) <= self._digits

    def over(self, piece: Piece) -> "Fit":
        half, margin = round(0.72 * self._size), round(0.6 * self._size)
        y = round(piece.y)
        crop = self._sheet.crop((piece.box[0] - 2, y - half, piece.box[2] + 2, y + half), piece.glyphs)
        tallest = max(len(stencil.weights) for stencil in self._stencils)
        ink = np.pad(_ink(crop), ((0, max(0, tallest - len(crop))), (margin, margin + round(self._size))))
        gains = []
        for stencil in self._stencils:
            gain = cv2.matchTemplate(ink, stencil.weights, cv2.TM_CCORR).max(axis=0) + stencil.bias
            gains.append(
                (stencil.digit, max(stencil.weights.shape[1] - _OVERLAP, 1), gain / self._worth - _TOLL)
            )
        return Fit(gains, ink.shape[1])


@dataclass(frozen=True)
class Fit:
    """For each stencil: its digit, its width and its gain at each x. A digit's ink is worth about 1."""

    gains: list[tuple[str, int, Array]]
    width: int

    def _advance(self, best: Array, digit: str) -> Array:
        """The best total up to each x after one more digit, given the best totals before it."""
        after = np.full(self.width + 1, -1e3)
        for own, step, gain in self.gains:
            if own == digit:
                span = after[step : step + len(gain)]
                np.maximum(span, best[: len(gain)] + gain, out=span)
        return np.maximum.accumulate(after)

    def _through(self, best: Array, key: str) -> Array:
        for digit in filter(str.isdigit, key):
            best = self._advance(best, digit)
        return best

    def score(self, key: str) -> float:
        return float(self._through(np.zeros(self.width + 1), key)[-1])

    def substitutions(self, key: str, places: list[int]) -> dict[str, float]:
        """The score of each key that has another digit at one of the places."""
        scores = {}
        for place in places:
            before = self._through(np.zeros(self.width + 1), key[:place])
            for digit in sorted({own for own, _, _ in self.gains} - {key[place]}):
                rest = digit + key[place + 1 :]
                scores[key[:place] + rest] = float(self._through(before, rest)[-1])
        return scores

    def best_key(self, shape: str) -> str:
        """The key of a shape such as 99.9 whose digits account for the ink best."""
        best, texts = np.zeros(self.width + 1), [""] * (self.width + 1)
        for _ in range(shape.count("9")):
            options = np.full((len(self.gains), self.width + 1), -1e3)
            for index, (_, step, gain) in enumerate(self.gains):
                options[index, step : step + len(gain)] = best[: len(gain)] + gain
            ending, chosen = options.max(axis=0), options.argmax(axis=0)
            best = np.maximum.accumulate(ending)
            ends = np.maximum.accumulate(np.where(ending == best, np.arange(len(best)), 0)).tolist()
            texts = [
                texts[max(end - self.gains[chosen[end]][1], 0)] + self.gains[chosen[end]][0] for end in ends
            ]
        digits = iter(texts[-1])
        return "".join(next(digits) if character == "9" else character for character in shape)


def _ink(dark: Array) -> Array:
    return np.minimum(dark.astype(np.float32) / 200, 1)


def _variants(patches: Array) -> list[Array]:
    """Groups a digit's examples by their look, such as upright, italic and bold; the largest group first."""
    alike = np.einsum("ik,jk->ij", patches, patches) > 0.93
    free = np.ones(len(patches), dtype=bool)
    groups: list[Array] = []
    while free.any() and len(groups) < _MOST_VARIANTS:
        own = alike[np.where(free, (alike & free).sum(axis=1), 0).argmax()] & free
        if groups and own.sum() < 2:
            break
        groups.append(np.flatnonzero(own))
        free &= ~own
    return groups
