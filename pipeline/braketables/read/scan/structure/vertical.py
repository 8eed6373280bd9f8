"""Lines of text that run up or down the page, as the headings of narrow columns do."""

from dataclasses import replace

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.words import Word
from braketables.read.scan.text.line import Text
from braketables.read.scan.text.notation import digits
from braketables.read.scan.text.reader import Reader

# The widest gap in a turned line, and between the letters of one of its words.
_WORD_GAP, _LETTER_GAP = 1.1, 0.22
# The marks of a turned line are between these widths. The line is at least this long, unless it stands
# beside a longer one, and at most this long.
_THICKNESS, _SHORTEST, _LONGEST = (0.33, 1.7), 1.9, 30
# Letters that are spaced out form no words, but this share of them lies on its side.
_LYING = 0.7
# A longer mark is letters that have run together.
_RUN_TOGETHER = 1.4
# Turned, only m, w and letters that touch are taller than wide. They make less than the first share of a
# line, or the second if its letters stand much closer along it than across it.
_STANDING = (0.5, 0.75)
# So much of a line is read to see whether it is text, and it must be read with this confidence.
_TRIAL, _LEGIBLE = 5, 0.75
# A column of digits, turned, reads as a few round letters over and over. Text has this many different ones.
_VARIETY = 3


def vertical_lines(ink: Ink, reader: Reader) -> list[Word]:
    """Shape proposes the lines, and reading tells them from a column of digits or a brace."""
    size, walls = ink.size, bx.transposed(ink.level_rules)
    chosen = np.flatnonzero(bx.between(ink.widths, *_THICKNESS) & (ink.heights > 0.1))
    if not len(chosen):
        return []
    boxes = bx.transposed(ink.boxes[chosen])
    length = bx.widths(boxes)
    line = bx.chain(boxes, _WORD_GAP * size, size / 8, walls)
    lines = bx.hulls(boxes, line)

    def share(flag: Array) -> Array:
        return np.bincount(line, flag * length) / np.bincount(line, length)

    def in_word(marks: Array, between: Array) -> Array:
        word = bx.chain(marks, _LETTER_GAP * size, size / 8, between)
        return bx.widths(bx.hulls(marks, word))[word] > 1.5 * size

    upward, across = share(in_word(boxes, walls)), share(in_word(ink.boxes[chosen], ink.upright_rules))
    lying = share((length < bx.heights(boxes)) & (length < 0.85 * size) & ~ink.is_dash[chosen])
    slender = (bx.heights(lines) < _THICKNESS[1] * size) & (bx.widths(lines) < _LONGEST * size)
    standing = share(bx.between(length, 1.15 * bx.heights(boxes), 1.25 * size) & (length > size / 2))
    slender &= standing < np.where(upward - across > 0.5, _STANDING[1], _STANDING[0])
    likely = slender & (bx.widths(lines) > _SHORTEST * size)
    spaced = (lying > _LYING) & (across < 0.5) & (np.bincount(line) > 3)
    likely &= (upward > np.maximum(across, 0.5)) | spaced | (share(length > _RUN_TOGETHER * size) > 0.5)

    def legible(indices: list[int], downward: bool, confidence: float, variety: int) -> dict[int, Word]:
        words = {index: replace(_word(ink, chosen[line == index]), downward=downward) for index in indices}
        return {
            index: words[index]
            for index, text in zip(words, _read(list(words.values()), ink, reader), strict=True)
            if text.confidence > confidence and len(set(filter(str.isalnum, text.text))) >= variety
        }

    found: dict[int, Word] = {}
    for downward in (False, True):
        rest = [index for index in np.flatnonzero(likely).tolist() if index not in found]
        found |= legible(rest, downward, _LEGIBLE, _VARIETY)
    downward = sum(word.downward for word in found.values()) > len(found) / 2
    tried = set(found)
    # A short or worn line is known by the line beside it.
    for index in np.flatnonzero(slender & (np.maximum(lying, upward) > 0.2)).tolist() * 2 if found else []:
        left, top, right, bottom = lines[index].tolist()
        beside = lines[list(found)]
        beside = beside[bx.x_overlap(beside, left, right) > np.minimum(bx.widths(beside), right - left) * 0.8]
        if index not in tried and (bx.y_overlap(beside, top, bottom) > -0.7 * size).any():
            tried.add(index)
            found |= legible([index], downward, _LEGIBLE / 2, 1)

    # Each line takes its points, accents and narrow letters.
    free = ~(ink.is_letter & (ink.widths > _THICKNESS[0]))
    free[[mark for word in found.values() for mark in word.marks]] = False
    complete = []
    for word in found.values():
        small = free & bx.inside(ink.boxes, bx.grown(word.box, size / 10, size / 2))
        small &= ink.heights < 3 * ink.widths
        free &= ~small
        complete.append(_word(ink, np.append(word.marks, np.flatnonzero(small))))
        complete[-1].downward = downward
    return complete


def part_above(word: Word, y: float, ink: Ink) -> Word | None:
    """What is left of a turned heading that took the numbers under it for its own; None if too little is."""
    marks = np.array(word.marks)[ink.boxes[word.marks, 3] < y]
    if not len(marks) or y - word.box[1] < _SHORTEST * ink.size:
        return None
    return replace(_word(ink, marks), downward=word.downward)


def _word(ink: Ink, marks: Array) -> Word:
    word = Word.of(ink, marks.tolist(), 0)
    word.y, word.vertical = (word.box[1] + word.box[3]) / 2, True
    return word


def _read(words: list[Word], ink: Ink, reader: Reader) -> list[Text]:
    """The start of each turned line. PP-OCR also reads a stack of upright digits, so a glance must agree."""
    lines = [word.line(ink) for word in words]
    lines = [replace(line, pixels=line.pixels[:, : round(_TRIAL * ink.size)]) for line in lines]
    return [
        Text("", 0) if text.is_number and digits(text.text)[:2] not in reader.glance([line])[0].text else text
        for line, text in zip(lines, reader.read_words(lines), strict=True)
    ]
