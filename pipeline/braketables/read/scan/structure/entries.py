"""Cutting a table's lines into entries, and saying how far each cut can be trusted."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import INK
from braketables.read.scan.structure.columns import Separator, split_at
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.words import DASHES, Word, is_one_number, joined
from braketables.read.scan.text.line import Text

# A phrase may reach this far into the next column without spanning it.
_OVERHANG = 0.8
# A number may do so with this share of its width.
_NUMBER_OVERHANG = 0.38
# Two headings are at least this far apart, or this share of the white between their columns.
_HEADINGS_APART, _CHANNEL_SHARE = 0.9, 0.55
_WIDEST_LETTER = 1.4
# Entries closer than this have not even room for a rule between them.
_TOUCHING = 0.1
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
# The probability that a number is whole: with ink beside it that nothing explains, where its leading point
# may be a leader or the reverse, where it was cut from a neighbour by its column alone, and where it lies
# across a separator.
_BESIDE_STRAY, _AFTER_LEADERS, _CUT_APART, _ACROSS_COLUMNS = 0.95, 0.7, 0.98, 0.8
_ENDS_IN_NUMBER = re.compile(r"\d[\d.,·]{2,}$")


def entries_of(phrases: list[list[Word]], separators: list[Separator], ink: Ink, heading: bool) -> list[Word]:
    """The entries of one line, each with its columns."""
    xs = np.array([separator.x for separator in separators])
    entries: list[Word] = []
    for phrase in phrases:
        for words in _cut(phrase, separators, ink, heading):
            entry = joined(words)
            reach = min(_OVERHANG * ink.size, (entry.box[2] - entry.box[0]) / 2)
            if is_one_number(entry.text.text):
                reach = max(reach, _NUMBER_OVERHANG * (entry.box[2] - entry.box[0]))
            first, last = np.searchsorted(xs, [entry.box[0] + reach, entry.box[2] - reach]).tolist()
            # A label's leaders end at its number, however far that reaches back.
            if entries and entry.led and entry.is_figures and entries[-1].first == first:
                first = last = int(np.searchsorted(xs, entry.box[2]))
            if entries and entries[-1].last == first < last and entries[-1].first == first:
                first += 1
            if entries and entries[-1].last >= first:
                previous = entries[-1]
                if previous.first < first and (entry.is_figures or not previous.is_text):
                    previous.last = first - 1
                else:
                    first = previous.first
                    # Hyphens may serve as leaders.
                    entry = previous if previous.is_text and entry.is_dash else joined([previous, entry])
                    entries.pop()
            entry.first, entry.last = first, last
            if first < last and entry.is_figures and not heading:
                entry.cut = _ACROSS_COLUMNS
            entries.append(entry)
    for left, right in pairwise(entries):
        # A fold may have been taken for a rule between them.
        if right.box[0] - left.box[2] < _TOUCHING * ink.size:
            left.cut, right.cut = min(left.cut, _CUT_APART), min(right.cut, _CUT_APART)
    return entries


def _cut(phrase: list[Word], separators: list[Separator], ink: Ink, heading: bool) -> list[list[Word]]:
    """A phrase in one part for each column, unless it is text that runs across them."""
    size = ink.size
    crossed = [each for each in separators if phrase[0].box[0] < each.x < phrase[-1].box[2]]
    if not crossed:
        return [phrase]

    def straddles(word: Word, separator: Separator) -> bool:
        return word.box[0] + size / 2 < separator.x < word.box[2] - size / 2

    words = []
    for word in phrase:
        for separator in crossed:
            close = not is_one_number(word.text.text) or (not heading and (separator.tight or separator.rule))
            # A long label may touch its number.
            labelled = not heading and word.is_text and _ENDS_IN_NUMBER.search(word.text.text)
            in_title = phrase[-1].is_text
            if not (
                ((word.is_figures and close and not in_title) or labelled) and straddles(word, separator)
            ):
                continue
            x = _start_of(labelled[0], word, ink) if labelled else np.inf
            x = x if abs(x - separator.x) < _OVERHANG * size else _gap_near(word, separator.x, ink)
            if halves := split_at(word, x, ink):
                for half in halves:
                    half.text, half.cut = word.text, 1.0 if separator.tight else _CUT_APART
                if labelled:
                    halves[1].text = Text(labelled[0], word.text.confidence)
                words.append(halves[0])
                word = halves[1]
        words.append(word)

    text = words if words[-1].is_text else [word for word in words if word.is_text]
    runs_across = any(straddles(word, each) for word in text for each in crossed)
    # A heading may be spaced out letter by letter.
    letters = [word for word in words if word.box[2] - word.box[0] < _WIDEST_LETTER * size]
    runs_across |= heading and len(letters) > max(3, 2 * len(crossed), len(words) / 2)
    parts = [words[:1]]
    for index, word in enumerate(words[1:], 1):
        before = words[index - 1]
        between = next((each for each in crossed if before.x < each.x <= word.x), None)
        gap = word.box[0] - before.box[2]
        if between is None or (heading and _is_open(between, word.y, ink)):
            apart = False
        elif not before.is_text and not word.is_text and not runs_across:
            apart = True
        elif heading:
            room = _CHANNEL_SHARE * between.width if between.width else size
            apart = not runs_across and gap > min(_HEADINGS_APART * size, room)
        else:
            apart = not runs_across or (not any(each.is_text for each in words[index:]) and len(crossed) < 2)
        parts.append([word]) if apart else parts[-1].append(word)
    return parts


def _start_of(ending: str, word: Word, ink: Ink) -> float:
    """The x at which a word's last characters begin, if each of them is one mark."""
    return float(np.sort(ink.boxes[word.marks, 0])[-min(len(ending), len(word.marks))])


def _is_open(separator: Separator, y: float, ink: Ink) -> bool:
    """Whether a rule stops short of a line to which others run, leaving room for a wide heading."""
    if separator.rule is None or bx.y_overlap(separator.rule.pieces, y, y).max() > -ink.size / 2:
        return False
    whole = bx.heights(separator.rule.pieces).sum() > 0.8 * np.ptp(separator.rule.pieces[:, 1::2])
    return bool(whole and (bx.y_overlap(ink.upright_rules, y, y) == 0).any())


def _gap_near(word: Word, x: float, ink: Ink) -> float:
    """The middle of the widest gap in a word that is close to `x`."""
    gaps = bx.runs(bx.coverage(ink.boxes[word.marks], word.box[2]) == 0)[1:]
    distance = np.maximum(gaps[:, 0] - x, x - gaps[:, 1]).clip(0)
    merit = np.where(distance < ink.size / 2, np.diff(gaps)[:, 0] - distance, -np.inf)
    return float(gaps[merit.argmax()].mean()) if np.isfinite(merit).any() else x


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
        inked = middle[:, start : entry.box[0] - 1] > (_FAINT_SIGN if signed[entry.first] > 1 else INK)
        # Thin and level, unlike a bit of an upright rule or a stain.
        thin = np.flatnonzero(bx.between(inked.sum(axis=0), 1, ink.size / 5))
        if len(thin) > _SHORTEST_SIGN * ink.size:
            entry.box, entry.cut = (start + int(thin[0]), *entry.box[1:]), min(entry.cut, _BESIDE_STRAY)


def _is_decimal_point(x: float, entry: Word, column: list[Word], ink: Ink) -> bool:
    """A dot before a number is its point, and no leader, if the column's other numbers have theirs there."""
    marks = ink[np.array([mark for other in column for mark in other.marks], dtype=np.int64)]
    there = bx.x_overlap(marks.boxes, x - _IN_LINE * ink.size, x + _IN_LINE * ink.size) > 0
    points, digits = (there & ~marks.is_letter).sum(), (there & marks.is_letter).sum()
    decimal = sum(not other.text.text.isdigit() for other in column) > len(column) / 2
    is_point = bool(decimal and points > digits / 2)
    # The column cannot tell if all its numbers follow leaders and are equally long.
    if entry.led and not is_point and not digits and all(other.led for other in column):
        entry.cut = _AFTER_LEADERS
    return is_point
