"""How OCR misreads printed digits. A cost is -ln P(what was read | what was printed)."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from rapidfuzz.distance import Postfix, Prefix

from braketables.repair.spelling import DECIMAL_MARKS

DIGITS = "0123456789"
UNLISTED = 7.0
LOST_DIGIT = 6.0
EXTRA_DIGIT = 7.5
DOUBLED_DIGIT = 6.0
SWAPPED_DIGITS = 6.0
RULE_AS_ONE = 4.0
LOST_MARK = 2.5
STRAY_MARK = 5.0
MOVED_MARK = 7.0
HIDDEN_STRETCH = 4.0
NOISE_DIGIT = 2.3
_SPECK_AT_EDGE = 4.5
_SPECK_INSIDE = 6.0

# For each printed digit: the glyphs that it is read as, by cost. Shapes decide, so this holds for any table.
_READ_AS: dict[str, dict[float, str]] = {
    "0": {3.2: "Oo", 4.2: "DQUCc°", 5.2: "869"},
    "1": {3.2: "lI", 4.2: "i|!][{}()jJtLf", 5.2: "74"},
    "2": {4.2: "Zz?", 5.5: "37"},
    "3": {2.6: "8", 4.5: "5B", 5.2: "29"},
    "4": {4.2: "Ad", 5.2: "1"},
    "5": {3.3: "6", 3.6: "DSs", 4.2: "HLhb§$a", 4.6: "3", 5.2: "89"},
    "6": {3.4: "G", 4.0: "8oc", 4.2: "be", 4.6: "5", 5.2: "0"},
    "7": {3.2: "T", 4.5: "Y?/", 5.2: "12"},
    "8": {3.3: "B", 3.6: "5", 4.2: "S&#RHs§", 4.5: "03", 5.0: "69"},
    "9": {1.9: "0", 4.2: "gq", 4.5: "8", 5.0: "6O", 5.5: "53"},
}
_LISTED: dict[str, dict[str, float]] = {digit: {digit: 0.0} for digit in DIGITS}
for _digit, _by_cost in _READ_AS.items():
    for _cost, _glyphs in _by_cost.items():
        for _glyph in _glyphs:
            _LISTED.setdefault(_glyph, {})[_digit] = _cost

# Candidates may cost this much more than the cheapest; dearer ones are found by the relations' proposals.
_BUDGET = 10.8
_BEAM = 40
_EDITED_STEMS = 5


class Glyphs(NamedTuple):
    """A text without its decimal mark, and how many glyphs stood before and after the mark."""

    text: str
    before_mark: int | None
    after_mark: int | None


# By their length and whether they begin with a zero: digit strings as rising integers, and their costs.
Candidates = dict[tuple[int, bool], tuple[list[int], list[float]]]


def glyphs_of(text: str) -> Glyphs:
    place = max(text.rfind(mark) for mark in DECIMAL_MARKS)
    if place < 0:
        return Glyphs(text, None, None)
    return Glyphs(text[:place] + text[place + 1 :], place, len(text) - place - 1)


def mark_cost(glyphs: Glyphs, length: int, decimals: int) -> float:
    """The cost of the decimal mark as read, for a printed number of `length` digits with `decimals`."""
    if glyphs.before_mark is None:
        return LOST_MARK if decimals else 0.0
    if not decimals:
        return STRAY_MARK if glyphs.before_mark and glyphs.after_mark else LOST_MARK
    return 0.0 if length - decimals == glyphs.before_mark or decimals == glyphs.after_mark else MOVED_MARK


def _glyph_cost(glyph: str, digit: str) -> float:
    return _LISTED.get(glyph, {}).get(digit, UNLISTED)


def _surplus_cost(text: str, place: int) -> float:
    """The cost of a glyph that stands for no printed digit."""
    glyph, at_edge = text[place], place in (0, len(text) - 1)
    if glyph not in DIGITS:
        return _SPECK_AT_EDGE if at_edge else _SPECK_INSIDE
    if glyph == "1" and at_edge:
        return RULE_AS_ONE
    return DOUBLED_DIGIT if place and text[place - 1] == glyph else EXTRA_DIGIT


@lru_cache(maxsize=1 << 14)
def cheapest_cost(text: str) -> float:
    """The cost of the likeliest digits behind `text`, whatever they are."""
    return sum(
        min(_surplus_cost(text, place), *_LISTED.get(glyph, {"": UNLISTED}).values())
        for place, glyph in enumerate(text)
    )


@lru_cache(maxsize=1 << 16)
def misreading_cost(text: str, digits: str) -> float:
    """The cost of reading the printed `digits` as `text`: a weighted edit distance.

    >>> misreading_cost("5505", "5595") < misreading_cost("5505", "5585") < misreading_cost("5505", "5575")
    True
    """
    before: list[float] = []
    above = [LOST_DIGIT * count for count in range(len(digits) + 1)]
    for place, glyph in enumerate(text):
        surplus = _surplus_cost(text, place)
        row = [above[0] + surplus]
        for column, digit in enumerate(digits):
            cost = min(
                above[column] + _glyph_cost(glyph, digit),
                above[column + 1] + surplus,
                row[column] + LOST_DIGIT,
            )
            if place and column and glyph == digits[column - 1] and text[place - 1] == digit:
                cost = min(cost, before[column - 1] + SWAPPED_DIGITS)
            row.append(cost)
        before, above = above, row
    return above[-1]


def partly_hidden_cost(text: str, digits: str) -> float:
    """The cost of `text` if a fold or an edge hides a stretch of `digits`, and leaves noise where it ends."""
    if len(text) >= len(digits):
        return math.inf
    head = Prefix.similarity(text, digits)
    tail = Postfix.similarity(text[head:], digits)
    return HIDDEN_STRETCH + NOISE_DIGIT * (len(text) - head - tail)


def legible_share(text: str, digits: str) -> float:
    """The share of the printed `digits` that show in `text`, as themselves or as a known look-alike.

    >>> legible_share("THOL", "7805"), legible_share("0", "7140")
    (1.0, 0.25)
    """
    above = [0] * (len(digits) + 1)
    for glyph in text:
        row = [0]
        for column, digit in enumerate(digits):
            row.append(max(above[column] + (digit in _LISTED.get(glyph, ())), above[column + 1], row[column]))
        above = row
    return above[-1] / len(digits)


def _stems(text: str) -> list[tuple[str, float]]:
    """Digit strings reached by known look-alikes and by dropping specks and rules, the cheapest first."""
    stems = [("", 0.0)]
    for place, glyph in enumerate(text):
        options = dict.fromkeys("" if glyph in DIGITS else DIGITS, UNLISTED) | _LISTED.get(glyph, {})
        if (surplus := _surplus_cost(text, place)) < EXTRA_DIGIT:
            options[""] = surplus
        grown = [(stem + digit, cost + extra) for stem, cost in stems for digit, extra in options.items()]
        grown.sort(key=lambda stem: stem[1])
        stems = [stem for stem in grown[:_BEAM] if stem[1] <= grown[0][1] + _BUDGET]
    return stems


def _edits(stem: str) -> Iterator[tuple[float, list[str]]]:
    """The digit strings one edit from `stem`, by the cost of the edit."""
    cuts = [(stem[:place], stem[place:]) for place in range(len(stem) + 1)]
    rests = [(head, tail[1:]) for head, tail in cuts[:-1]]
    yield LOST_DIGIT, [f"{head}{digit}{tail}" for head, tail in cuts for digit in DIGITS]
    yield SWAPPED_DIGITS, [head + tail[1] + tail[0] + tail[2:] for head, tail in cuts[:-2]]
    yield UNLISTED, [f"{head}{digit}{rest}" for head, rest in rests for digit in DIGITS]
    yield EXTRA_DIGIT, [head + rest for head, rest in rests]


@lru_cache(maxsize=1 << 12)
def candidates(text: str) -> Candidates:
    """The likelier digit strings behind `text`."""
    stems = _stems(text)
    limit = stems[0][1] + _BUDGET
    priced = [(cost, [stem]) for stem, cost in stems]
    for stem, stem_cost in stems[:_EDITED_STEMS]:
        if stem_cost + LOST_DIGIT <= limit:
            priced += [
                (stem_cost + extra, each) for extra, each in _edits(stem) if stem_cost + extra <= limit
            ]
    costs: dict[str, float] = {}
    # The cheapest come last, and so prevail.
    for cost, strings in sorted(priced, key=lambda each: -each[0]):
        costs.update(dict.fromkeys(strings, cost))
    costs.pop("", None)
    found: Candidates = {}
    for length, alike in groupby(sorted(sorted(costs), key=len), key=len):
        strings = list(alike)
        first_unpadded = bisect_left(strings, "1")
        for padded, part in ((True, strings[:first_unpadded]), (False, strings[first_unpadded:])):
            if part:
                found[length, padded] = (list(map(int, part)), list(map(costs.__getitem__, part)))
    return found
