"""White channels that run down a table's lines and part its columns where no rule does."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array

_WIDE = 1.15


def find_channels(body: list[Array], heading: list[Array], rules: list[float], size: float) -> list[float]:
    """The x of each channel, given each line's words as rows of left edge, right edge and letters."""
    words = _Band.of(body, heading, size)
    found = []
    for start, end in pairwise([-np.inf, *rules, np.inf]):
        band = words.between(start, end).phrases()
        found += _within_rules(band) if len(rules) >= 2 else _valleys(band)
    cuts = sorted(rules + found)
    gaps = usual_gaps(body, cuts)
    usual = float(np.median(gaps)) if cuts else 0.0
    for start, end in pairwise([-np.inf, *cuts, np.inf]):
        band = words.between(start, end).body()
        like_the_rest = _narrow(band, max(0.6 * usual, 0.45 * size))
        # A block of closely set columns beside a stub has gaps far narrower than the table's only other.
        block = _narrow(band, 0.6 * size) if len(cuts) < 3 else []
        found += block if len(block) > max(1, len(like_the_rest)) else like_the_rest
    return found


def usual_gaps(lines: list[Array], cuts: list[float]) -> Array:
    """For each cut, the typical distance between the text on its two sides."""
    before = np.concatenate([spans[:-1, 1] for spans in lines])
    after = np.concatenate([spans[1:, 0] for spans in lines])
    gaps = [(after - before)[(before <= x + 1) & (after >= x - 1)] for x in cuts]
    return np.array([np.median(own) if len(own) else np.inf for own in gaps])


@dataclass(frozen=True)
class _Band:
    """Rows of left edge, right edge, letters, line, and 1 for the body or 0 for the heading."""

    words: Array
    size: float

    @classmethod
    def of(cls, body: list[Array], heading: list[Array], size: float) -> "_Band":
        lines = body + heading
        line = np.repeat(np.arange(len(lines)), [len(spans) for spans in lines])
        return cls(np.column_stack([np.vstack(lines), line, line < len(body)]), size)

    def phrases(self) -> "_Band":
        words = self.words
        if not len(words):
            return self
        opens = np.append(
            True, (words[1:, 3] != words[:-1, 3]) | (words[1:, 0] - words[:-1, 1] >= _WIDE * self.size)
        )
        starts = np.flatnonzero(opens)
        phrases = words[starts]
        phrases[:, 1] = np.maximum.reduceat(words[:, 1], starts)
        phrases[:, 2] = np.add.reduceat(words[:, 2], starts)
        return _Band(phrases, self.size)

    def between(self, start: float, end: float, slack: float = 0.5) -> "_Band":
        within = (self.words[:, 0] >= start - slack * self.size) & (
            self.words[:, 1] <= end + slack * self.size
        )
        return _Band(self.words[within], self.size)

    def split(self, x: float) -> tuple["_Band", "_Band"]:
        return self.between(-np.inf, x, 0), self.between(x, np.inf, 0)

    def body(self) -> "_Band":
        return _Band(self.words[self.words[:, 4] == 1], self.size)

    def lines(self) -> int:
        return len(np.unique(self.words[:, 3]))

    def _count(self, starts: Array, ends: Array, weights: Array | None = None) -> Array:
        length = self.words[:, 1].max() + 2
        return np.cumsum(np.bincount(starts, weights, length) - np.bincount(ends, weights, length))

    def crossing(self) -> Array:
        """For each x, the lines with text there; a heading line counts a quarter."""
        return self._count(self.words[:, 0], self.words[:, 1], np.where(self.words[:, 4], 1, 0.25))

    def apart(self) -> Array:
        """For each x, the lines with text on both sides of it and none there."""
        same = self.words[1:, 3] == self.words[:-1, 3]
        return self._count(self.words[:-1, 1][same], self.words[1:, 0][same])

    def across(self, x: float) -> tuple[Array, Array]:
        """The body's words just before and just after `x`, in the lines that have both."""
        before, after = self.words[:-1], self.words[1:]
        pair = (before[:, 3] == after[:, 3]) & (before[:, 1] <= x) & (after[:, 0] >= x) & (after[:, 4] == 1)
        return before[pair], after[pair]

    def is_thousands_space(self, x: float) -> bool:
        before, after = self.across(x)
        if not len(before) or np.median(after[:, 0] - before[:, 1]) > 1.45 * self.size:
            return False
        return bool(np.median(after[:, 2]) == 3 and (before[:, 2] <= 3).all() and (before[:, 2] < 3).any())


def _places(possible: Array, crossing: Array) -> list[float]:
    """The middle of the clearest part of each possible stretch, the clearest and widest first."""
    places = []
    for start, end in bx.runs(possible).tolist():
        least = crossing[start:end].min()
        plateau = bx.runs(crossing[start:end] == least)
        first, last = plateau[(plateau[:, 1] - plateau[:, 0]).argmax()]
        places.append((least, first - last, start + (first + last) / 2))
    return [float(x) for _, _, x in sorted(places)]


def _valleys(band: _Band) -> list[float]:
    """Where far fewer lines have text than on either side. Phrases that span one are ignored for the next."""
    if len(band.words) < 2:
        return []
    crossing, apart = band.crossing(), band.apart()
    flank = np.minimum(np.maximum.accumulate(crossing), np.maximum.accumulate(crossing[::-1])[::-1])
    # Columns whose entries stand between each other's rows share no line.
    parted = (apart >= np.maximum(1, 0.25 * flank)) | (flank >= 3)
    for x in _places((flank > 0) & (crossing <= 0.4 * flank) & parted, crossing):
        left, right = band.split(x)
        if not band.is_thousands_space(x) and _is_column(left, band) and _is_column(right, band):
            return [*_valleys(left), x, *_valleys(right)]
    return []


def _is_column(side: _Band, whole: _Band) -> bool:
    """A footnote mark or a speck beside one or two entries is no column; a heading over blanks is."""
    if side.lines() >= max(2, 0.15 * whole.lines()) and (side.words[:, 2] > 0).any():
        return True
    first_lines = np.unique(whole.words[:, 3])[: max(2, whole.lines() // 3)]
    heads = (side.words[:, 4] == 0) | np.isin(side.words[:, 3], first_lines)
    return bool((heads & (side.words[:, 2] > 0)).any())


def _within_rules(band: _Band) -> list[float]:
    """Between the rules of a ruled table, only a channel that most lines keep parts two columns."""
    band = band.body()
    if len(band.words) < 4:
        return []
    crossing, apart = band.crossing(), band.apart()
    for x in _places((apart >= max(2, 0.5 * band.lines())) & (crossing <= 0.15 * apart), crossing):
        if not band.is_thousands_space(x):
            left, right = band.split(x)
            return [*_within_rules(left), x, *_within_rules(right)]
    return []


def _narrow(band: _Band, least: float) -> list[float]:
    """Channels no wider than a word space count if they are `least` wide and nearly every line keeps them."""
    if len(band.words) < 6:
        return []
    crossing, apart = band.crossing(), band.apart()
    for x in _places((apart >= max(3, 0.6 * band.lines())) & (crossing <= 0.2 * apart), crossing):
        before, after = band.across(x)
        gap = np.median(after[:, 0] - before[:, 1])
        fewest = min(np.median(before[:, 2]), np.median(after[:, 2]))
        if gap >= least and fewest >= (1 if gap > 0.8 * band.size else 2) and not band.is_thousands_space(x):
            left, right = band.split(x)
            return [*_narrow(left, least), x, *_narrow(right, least)]
    return []
