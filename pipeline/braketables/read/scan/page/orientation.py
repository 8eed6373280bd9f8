"""Which way up a page's text stands. A page can have two answers, as when a table is printed turned."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import type_size
from braketables.read.scan.text.line import Line
from braketables.read.scan.text.reader import Reader

# In sizes: the heights of letters, and the widest gap between two letters of a word.
_LETTER_HEIGHTS, _LETTER_GAP = (0.5, 2), 0.6
# Words are read this many at a time, and at most this many in all, until the vote is clear.
_BATCH, _MOST_WORDS = 4, 32
_CLEAR_VOTE = 3.0
# Most pages are the right way up, so that answer starts with this many votes.
_HEAD_START = 0.7
# Two readings that are both surer than this say nothing of which way up a word is.
_LEAST_DOUBT = 1e-3
# Words that are read with less doubt than this need not be tried upside down.
_PLAINLY_UPRIGHT = 0.02
# A word of about this width over its height is long enough to show its way up, and quick to read.
_BEST_ASPECT = 3.5


@dataclass(frozen=True)
class Direction:
    """The words that run across the page, or up or down it, and their letters, in the page's own pixels."""

    sideways: bool
    words: Array
    letters: Array
    size: float


class WayUp(NamedTuple):
    """Clockwise quarter turns, and the mean confidence with which words are read after them."""

    turns: int
    legibility: float


def directions(marks: Array, areas: Array) -> list[Direction]:
    """Both directions, first the one with more text."""
    found = [_direction(marks, areas, sideways) for sideways in (False, True)]
    return sorted(found, key=lambda direction: -len(direction.letters))


def _direction(marks: Array, areas: Array, sideways: bool) -> Direction:
    boxes = bx.transposed(marks) if sideways else marks
    # Most letters and all digits are taller than wide.
    standing = bx.heights(boxes) >= bx.widths(boxes)
    rough = type_size(boxes[standing], areas[standing])
    if not rough:
        return Direction(sideways, marks[:0], marks[:0], 0.0)
    letter = np.flatnonzero(bx.between(bx.heights(boxes) / rough, *_LETTER_HEIGHTS))
    word = bx.chain(boxes[letter], _LETTER_GAP * rough, rough / 5)
    count = np.bincount(word)
    good = np.bincount(word, weights=standing[letter]) > count / 2
    # Single marks count only on a page that has little else, such as a table of single digits.
    if (good & (count > 1)).sum() >= 4:
        good &= count > 1
    own = letter[good[word]]
    words = bx.hulls(marks[letter], word)[good]
    return Direction(sideways, words, marks[own], type_size(boxes[own], areas[own]))


def way_up(dark: Array, words: Array, direction: Direction, reader: Reader) -> WayUp:
    """The turns after which a sample of the words reads best."""
    turns = int(direction.sideways)
    aspect = (bx.widths(words) / bx.heights(words)) ** (-1 if turns else 1)
    best = np.argsort(abs(np.log(aspect / _BEST_ASPECT)), kind="stable")[: max(_MOST_WORDS, len(words) // 2)]
    sample = words[np.random.default_rng(0).permutation(best)[:_MOST_WORDS]]
    vote, doubts = 0.0 if turns else _HEAD_START, np.zeros((2, 0))
    for start in range(0, len(sample), _BATCH):
        boxes = (sample[start : start + _BATCH] + np.array([-1, -1, 1, 1])).clip(0).tolist()
        crops = [np.rot90(dark[top:bottom, left:right], -turns).copy() for left, top, right, bottom in boxes]
        lines = [Line(crop, direction.size, len(crop) / 2) for crop in crops]
        upright = _doubts(lines, reader)
        if not start and upright.mean() < _PLAINLY_UPRIGHT:
            return WayUp(turns, 1 - float(upright.mean()))
        turned = _doubts([line.upside_down() for line in lines], reader)
        vote += ((turned - upright) / (turned + upright)).sum()
        doubts = np.hstack([doubts, [upright, turned]])
        if abs(vote) > _CLEAR_VOTE:
            break
    return WayUp(turns + 2 * int(vote < 0), 1 - float(doubts[int(vote < 0)].mean()))


def _doubts(lines: list[Line], reader: Reader) -> Array:
    return np.array([max(1 - text.confidence, _LEAST_DOUBT) for text in reader.read_words(lines)])
