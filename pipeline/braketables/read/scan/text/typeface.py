"""A table's own figures, learnt from the cells that the network read with certainty.

A large table repeats a dozen glyphs thousands of times. A cell whose every glyph is all but identical to
known ones, and far from every other character, needs no further pass through the network.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.pieces import Piece
from braketables.read.scan.structure.sheet import Sheet

_ROWS, _COLUMNS = 16, 14
_MOST_EXAMPLES = 60
_FEWEST_EXAMPLES = 3
_BLOCK = 16
# Distances are 1 - cosine between patches.
_NEAR = 0.05
_MARK_NEAR = 0.2
_LEAD = 2.6


@dataclass(frozen=True)
class Match:
    """A piece's text, the same with its least clear digit changed, and how much farther that one is."""

    text: str
    rival: str
    lead: float


class Typeface:
    def __init__(self, sheet: Sheet, pieces: Sequence[Piece], size: float, pitch: float) -> None:
        self._sheet, self._size = sheet, size
        characters = [_characters(sheet.glyphs[piece.glyphs].tolist(), size, pitch) for piece in pieces]
        starts = np.cumsum([0, *map(len, characters)]).tolist()
        self._rows = {piece: range(starts[i], starts[i + 1]) for i, piece in enumerate(pieces)}
        self._boxes = np.array([box for own in characters for box in own])
        self._tall = bx.heights(self._boxes) > 0.7 * size
        self._levels = np.repeat([piece.y for piece in pieces], np.diff(starts))
        self._patches = self._cut_patches()
        self._examples: dict[str, list[int]] = defaultdict(list)

    def _cut_patches(self) -> Array:
        size, boxes = self._size, self._boxes
        left, top, right, bottom = bx.hull(boxes)
        soft = cv2.GaussianBlur(self._sheet.unruled[top:bottom, left:right], (0, 0), size / 24)
        step = 1.3 * size / _ROWS
        across = (np.arange(_COLUMNS) - (_COLUMNS - 1) / 2) * step
        down = (np.arange(_ROWS) - (_ROWS - 1) / 2) * step
        # A point differs from a comma, a dash or a speck partly by its height in the line.
        middle = np.where(self._tall, bx.y_centres(boxes), (bx.y_centres(boxes) + self._levels) / 2)
        x = (bx.x_centres(boxes)[:, None] + np.tile(across, _ROWS) - left - 0.5).astype(np.float32)
        y = (middle[:, None] + np.repeat(down, _COLUMNS) - top - 0.5).astype(np.float32)
        # OpenCV remaps at most 32,767 rows at a time.
        parts = [
            cv2.remap(soft, x[at : at + 30_000], y[at : at + 30_000], cv2.INTER_LINEAR)
            for at in range(0, len(x), 30_000)
        ]
        patches = np.sqrt(np.vstack(parts).astype(np.float32))
        patches *= (x > boxes[:, :1] - left - 2) & (x < boxes[:, 2:3] - left + 1)
        patches *= (y > boxes[:, 1:2] - top - 2) & (y < boxes[:, 3:] - top + 1)
        return patches / (np.linalg.norm(patches, axis=1, keepdims=True) + 1e-6)

    def learn(self, piece: Piece, text: str) -> None:
        """Takes the glyphs of a number as examples, if there is exactly one for each character."""
        rows = self._rows[piece]
        if [character.isdigit() for character in text] == self._tall[rows.start : rows.stop].tolist():
            for character, row in zip(text, rows, strict=True):
                self._examples[character].append(row)

    def digit_examples(self) -> dict[str, tuple[Array, Array]]:
        """For each digit that is known, the boxes and patches of its examples."""
        known = {c: self._spread(rows) for c, rows in self._examples.items() if c.isdigit() and len(rows) > 1}
        return {digit: (self._boxes[rows], self._patches[rows]) for digit, rows in sorted(known.items())}

    @staticmethod
    def _spread(rows: list[int]) -> list[int]:
        return rows[:: -(-len(rows) // _MOST_EXAMPLES)]

    def unlike_digits(self, piece: Piece, key: str) -> list[int]:
        """The places in a number whose glyphs are not those that its digits have elsewhere in the table."""
        rows = [row for row in self._rows[piece] if self._tall[row]]
        places = [place for place, character in enumerate(key) if character.isdigit()]
        if len(rows) != len(places):
            return places
        unlike = []
        for place, row in zip(places, rows, strict=True):
            others = [other for other in self._spread(self._examples[key[place]] or [row]) if other != row]
            if others and 1 - np.einsum("ij,j->i", self._patches[others], self._patches[row]).max() > _NEAR:
                unlike.append(place)
        return unlike

    def match(self, pieces: Sequence[Piece]) -> list[Match | None]:
        known = {
            c: self._spread(rows)
            for c, rows in sorted(self._examples.items())
            if len(rows) >= _FEWEST_EXAMPLES
        }
        # A digit that has not been met would be taken for the one that it resembles most.
        if not pieces or sum(character.isdigit() for character in known) < 10:
            return [None] * len(pieces)
        characters = list(known)
        digit = np.array([character.isdigit() for character in characters])
        rows = np.concatenate([self._rows[piece] for piece in pieces])
        # In small blocks, or BLAS wakes threads that then spin beside the other pages.
        blocks = self._patches[np.resize(rows, (-(-len(rows) // _BLOCK), _BLOCK))]
        likeness = (np.matmul(blocks, self._patches[own].T).reshape(-1, len(own)) for own in known.values())
        # The two nearest examples of each character, so that one misread example decides nothing.
        distance = np.column_stack([1 - np.sort(own[: len(rows)])[:, -2:].mean(axis=1) for own in likeness])
        tall = self._tall[rows]
        distance[tall[:, None] != digit] = 1
        first, second = np.argsort(distance, axis=1, kind="stable")[:, :2].T
        nearest, runner_up = distance[np.arange(len(rows)), first], distance[np.arange(len(rows)), second]
        lead = np.where(tall, runner_up / np.maximum(nearest, 0.008), np.inf)
        height = bx.heights(self._boxes)
        usual = np.array([np.median(height[examples]) for examples in known.values()])[first]
        fits = (bx.widths(self._boxes[rows]) < 1.3 * self._size) & (
            ~tall | (abs(height[rows] - usual) < 0.13 * usual)
        )
        clear = fits & (nearest < np.where(tall, _NEAR, _MARK_NEAR)) & (lead > _LEAD)

        found: list[Match | None] = []
        end = 0
        for piece in pieces:
            start, end = end, end + len(self._rows[piece])
            if not clear[start:end].all():
                found.append(None)
                continue
            text = "".join([characters[index] for index in first[start:end].tolist()])
            weakest = int(lead[start:end].argmin())
            rival = text[:weakest] + characters[second[start + weakest]] + text[weakest + 1 :]
            found.append(Match(text, rival, float(lead[start + weakest])))
        return found


def _characters(glyphs: list[list[int]], size: float, pitch: float) -> list[list[int]]:
    """The boxes of a piece's characters: the parts of a broken digit as one, touching digits apart."""
    whole: list[list[int]] = []
    for left, top, right, bottom in sorted(glyphs):
        if whole:
            last = whole[-1]
            shared = min(last[2], right) - left
            halves = min(last[3] - last[1], bottom - top) > 0.4 * size and right - last[0] < 0.97 * pitch
            if shared > 0.45 * min(last[2] - last[0], right - left) or (halves and shared > -0.15 * size):
                last[1:] = min(last[1], top), max(last[2], right), max(last[3], bottom)
                continue
        whole.append([left, top, right, bottom])
    found = []
    for left, top, right, bottom in whole:
        count = (
            round((right - left) / pitch + 0.1)
            if right - left > 1.6 * pitch and bottom - top > 0.7 * size
            else 1
        )
        cuts = [left + round((right - left) * index / count) for index in range(count + 1)]
        found += [[start, top, end, bottom] for start, end in pairwise(cuts)]
    return found
