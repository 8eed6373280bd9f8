"""Sharing the work between the number recogniser, which gives the first opinion, and PP-OCR."""

import re

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.candidates import Candidates
from braketables.read.scan.text.decoding import best_path
from braketables.read.scan.text.networks import NUMBERS, WORDS
from braketables.read.scan.text.notation import digits, has_letters, is_word, spell

# The number recogniser's class for letters, and the probability from which no column can overrule it.
_LETTERS, _PLAINLY_LETTERS = "a", 0.9995
# A longer word is not a number in old-style figures, as "Ioo" may be.
_LONGEST_LOOKALIKE = 4
# A second opinion costs ten times as much as the first. Digits get one if they are less likely than this,
# and a line does if it is not sure to be without letters.
_OPEN, _SURE = 0.9, 0.98
# The exponent of the probabilities of PP-OCR, which is the weaker on digits, and the least that they can be.
_SECOND_WEIGHT, _SECOND_FLOOR = 0.5, 1e-3
# PP-OCR reads neither fractions nor footnote marks.
_SMALL_FIGURES = re.compile("[/¼-¾⅐-⅞⁰¹²³⁴-⁹]")
# The number recogniser can overlook a letter after an inch mark, as in the cylinder size 10"k.
_SMALL_MARK_LAST, _LETTER_AFTER_MARK = re.compile(r"""\d["'¹²³⁴-⁹]$"""), re.compile(r"""\d["'][a-zA-Z]+""")
_RAISED_MARKS = re.compile(r'^\*|(?<=\d)"$')
WORDS_ONLY = Candidates.only(_LETTERS, 1.0)


def first(output: Array) -> Candidates:
    if output[:, 1 + NUMBERS.alphabet.index(_LETTERS)].max() > _PLAINLY_LETTERS:
        return Candidates.only(spell(best_path(output, NUMBERS.alphabet)[0]), 1.0)
    return Candidates.decode(output, NUMBERS.alphabet)


def needs_second(own: Candidates) -> bool:
    doubtful = own.totals(digits)[digits(own.best)] < _OPEN or _chance_of_letters(own) > 1 - _SURE
    return doubtful or bool(_SMALL_MARK_LAST.search(own.text))


def second(output: Array) -> Candidates:
    """Runners-up take time, and only those of numbers are of use."""
    text, sure = best_path(output, WORDS.alphabet)
    if is_word(text) and len(text) > _LONGEST_LOOKALIKE:
        return Candidates.only(spell(text), sure ** len(text))
    return Candidates.decode(output, WORDS.alphabet)


def _chance_of_letters(reading: Candidates) -> float:
    totals = reading.totals(has_letters)
    return totals.get(True, 0) / sum(totals.values())


def chance_of_text(own: Candidates, other: Candidates) -> float:
    """How likely the line is PP-OCR's to read. Alone, it would take many old-style figures for letters."""
    ours, theirs = _chance_of_letters(own), _chance_of_letters(other)
    if ours > _SURE or (theirs > 0.5 and _LETTER_AFTER_MARK.search(other.best)):
        return max(ours, theirs)
    theirs = min(max(theirs, 1 - _SURE), _SURE)
    return ours * theirs / (ours * theirs + (1 - ours) * (1 - theirs))


def combined(own: Candidates, other: Candidates) -> Candidates:
    """The readings of a number. PP-OCR votes on the digits only: it often mistakes points and dashes."""
    own = own.without(has_letters)
    if _SMALL_FIGURES.search(own.text):
        return own
    # The number recogniser takes a small asterisk for a raised point, and misses a stroke of an inch mark.
    marks, spelt = set(_RAISED_MARKS.findall(other.text)), own.texts
    own = own.weighted(lambda key: _SECOND_FLOOR ** len(marks - set(spelt[key])))
    votes = other.totals(digits)
    return own.weighted(lambda key: (votes.get(digits(key), 0) + _SECOND_FLOOR) ** _SECOND_WEIGHT)
