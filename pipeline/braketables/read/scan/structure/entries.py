"""Cutting a table's lines into entries, and saying how far each cut can be trusted."""

import re
from itertools import pairwise

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.structure.columns import Separator, split_at
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.words import Word, is_one_number, joined
from braketables.read.scan.text.line import Text

# A phrase may reach this far into the next column without spanning it.
_OVERHANG = 0.8
# A number may do so with this share of its width.
_NUMBER_OVERHANG = 0.38
# Two headings are at least this far apart, or this share of the white between their columns.
_HEADINGS_APART, _CHANNEL_SHARE = 0.9, 0.55
_WIDEST_LETTER, _BIT_OF_RULE = 1.4, 0.2
# Entries closer than this have not even room for a rule between them. Within the second distance they may
# be one number, unless a rule or their reading shows the cut.
_TOUCHING, _CLOSE = 0.1, 0.6
# The probability that a number is whole: where it was cut from a neighbour by its column alone, and where it
# lies across a separator.
_CUT_APART, _ACROSS_COLUMNS = 0.98, 0.8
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
        gap = (right.box[0] - left.box[2]) / ink.size
        between = [each for each in separators if left.x < each.x < right.x] if gap < _CLOSE else []
        shown = any(each.tight or (each.rule and each.rule.reaches(left.y)) for each in between)
        # Even what shows a cut may be a fold that was taken for a rule.
        if gap < (_TOUCHING if shown else _CLOSE):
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
            close = not is_one_number(word.text.text) or (not heading and _parts(separator, word, ink))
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


def _parts(separator: Separator, number: Word, ink: Ink) -> bool:
    """Whether what reads as one number is two, as when a speck between the columns joins them."""
    if separator.tight or separator.rule:
        return True
    marks = ink[np.array(number.marks)]
    digits = marks.boxes[marks.is_letter & (marks.widths > _BIT_OF_RULE)]
    reach = max(separator.width, ink.size) / 3
    return bool((bx.x_overlap(digits, separator.x - reach, separator.x + reach) <= 0).all())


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
