"""Accounting for the ink around a table's numbers: it is theirs, or it lowers their confidence."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import INK
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.words import DASHES, Word

# Two decimal points of a column stand within this distance of each other.
_IN_LINE = 0.12
# A number's fragments lie this far above and below its line's middle, and a further digit this close.
_ABOVE, _BELOW, _NEXT_DIGIT = 0.6, 0.92, 0.5
# Ink beside a number could be a part of it from this area, in square sizes, and within this distance.
_TELLING_INK, _BESIDE = 0.02, 0.9
# What is left of a minus has this length, within this distance of its number. In a column that has signs,
# it may be as faint as this.
_SHORTEST_SIGN, _SIGN_REACH, _FAINT_SIGN = 0.35, 1.8, 40
# Ink of this area, in square sizes, could be a character.
CHARACTER_INK = 0.1
# The probability that a number is whole: with ink beside it that nothing explains, and where its leading
# point may be a leader or the reverse.
_BESIDE_STRAY, _AFTER_LEADERS = 0.95, 0.7


def account_for_ink(entries: list[Word], others: list[Word], strays: Array, ink: Ink) -> None:
    """Gives each number the loose marks that are its own, and doubts it if there is more ink beside it.

    Loose marks are those of no entry. `strays` are the loose marks that are no leaders either.
    """
    size, x, y = ink.size, bx.x_centres(ink.boxes), bx.y_centres(ink.boxes)
    loose = np.ones(len(x), dtype=bool)
    loose[[mark for entry in entries + others for mark in entry.marks]] = False
    is_stray, is_letter = np.isin(np.arange(len(x)), strays), ink.is_letter
    telling = is_stray & (ink.areas >= _TELLING_INK * size**2)
    # Such as a digit that was lifted with the brace that it touches.
    lifted = ink.is_solid.copy()
    lifted[ink.ids] = False
    numbers = [entry for entry in entries if entry.is_figures]
    for entry in numbers:
        near = np.flatnonzero(loose & bx.between(y - entry.y, -_ABOVE * size, _BELOW * size))
        apart = -bx.x_overlap(ink.boxes[near], entry.box[0], entry.box[2]) / size
        close = apart < _NEXT_DIGIT
        # A worn digit that could not be read alone may begin or end the number.
        own = bx.between(x[near], entry.box[0], entry.box[2]) | (close & is_stray[near] & is_letter[near])
        dots = np.flatnonzero(close & ~own & (x[near] < entry.x))
        if len(dots) and entry.text.text.replace(" ", "").isdigit():
            dot = dots[apart[dots].argmin()]
            column = [other for other in numbers if other.first == entry.first and other is not entry]
            own[dot] = _is_decimal_point(x[near[dot]], entry, column, ink)
        if own.any():
            entry.marks, loose[near[own]] = entry.marks + near[own].tolist(), False
            entry.box = bx.hull(ink.boxes[entry.marks])
        left, top, right, bottom = np.maximum(bx.grown(entry.box, _NEXT_DIGIT * size, 0), 0)
        unexplained = lifted[ink.labels[top:bottom, left:right]].sum() > CHARACTER_INK * size**2
        # A dot in front that the reading does not have may still be a point.
        first = entry.marks[int(ink.boxes[entry.marks, 0].argmin())]
        in_front = ink.boxes[first, 2] <= np.sort(ink.boxes[entry.marks, 0])[:2].max() - size / 10
        unexplained |= in_front and not is_letter[first] and entry.text.text[0].isdigit()
        if unexplained or (telling[near] & ~own & (apart < _BESIDE)).any():
            entry.cut = min(entry.cut, _BESIDE_STRAY)
    _reach_for_signs(numbers, entries, ink)


def _reach_for_signs(numbers: list[Word], entries: list[Word], ink: Ink) -> None:
    """A minus is a hairline, which may be broken into specks or too faint to be a mark."""
    signed = Counter(entry.first for entry in numbers if entry.text.text[0] in DASHES + "+")
    ends = {entry: before.box[2] for before, entry in pairwise(entries) if before.y == entry.y}
    for entry in numbers:
        if entry.text.text[0] in DASHES + "+" or entry.led:
            continue
        start = round(max(entry.box[0] - _SIGN_REACH * ink.size, ends.get(entry, 0) + _NEXT_DIGIT * ink.size))
        middle = ink.unruled[max(round(entry.y - ink.size / 5), 0) : round(entry.y + ink.size / 4)]
        inked = middle[:, start : max(entry.box[0] - 1, 0)] > (
            _FAINT_SIGN if signed[entry.first] > 1 else INK
        )
        # Thin and level, unlike a bit of an upright rule or a stain.
        thin = np.flatnonzero(bx.between(inked.sum(axis=0), 1, ink.size / 5))
        if len(thin) > _SHORTEST_SIGN * ink.size:
            entry.box, entry.cut = (start + int(thin[0]), *entry.box[1:]), min(entry.cut, _BESIDE_STRAY)


def _is_decimal_point(x: float, entry: Word, column: list[Word], ink: Ink) -> bool:
    """A dot before a number is its point, and no leader, if the column's other numbers have theirs there."""
    marks = ink[np.array([mark for other in column for mark in other.marks], dtype=np.int64)]
    there = bx.x_overlap(marks.boxes, x - _IN_LINE * ink.size, x + _IN_LINE * ink.size) > 0
    points, digits = (there & ~marks.is_letter).sum(), (there & marks.is_letter).sum()
    # Where longer numbers have their thousands comma, a leader may stand before a shorter one.
    texts = " ".join(other.text.text for other in column)
    decimal = len(re.findall(r"[.·]\d|,\d\d?\b", texts)) > len(re.findall(r",\d{3}", texts))
    is_point = bool(decimal and points > digits / 2)
    # The column cannot tell if all its numbers follow leaders and are equally long.
    if entry.led and not is_point and not digits and all(other.led for other in column):
        entry.cut = _AFTER_LEADERS
    return is_point
