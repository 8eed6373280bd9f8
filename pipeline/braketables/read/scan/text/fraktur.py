"""Words in Fraktur, on which PP-OCR stumbles, are read again by Tesseract."""

from collections.abc import Sequence
from statistics import mean, median

import cv2

from braketables.read.grid import Reading
from braketables.read.scan import boxes as bx
from braketables.read.scan.text.line import INK, Line, Text, View
from braketables.read.scan.text.notation import is_word
from braketables.read.scan.text.tesseract import Tesseract

_VIEW = View(height=60, above=10, beside=18, stretch=1.0, step=1)
# A table's script is judged by its lines of this many characters, if it has enough of them.
_LONG, _FEWEST_LONG = 5, 4
# PP-OCR is surer than this of most lines in roman type.
_AT_EASE = 0.88
# In digit heights: how far a long s reaches above and below the line's middle, and how wide it can be.
_ABOVE, _BELOW, _WIDEST = 0.35, 0.6, 1.1
# Tesseract's confidence is not calibrated, so its words never count as sure.
_HIGHEST_CONFIDENCE = 0.9


def reread_fraktur(
    lines: Sequence[Line], texts: Sequence[Text], tesseract: Tesseract, notices: set[str]
) -> list[Text]:
    """`texts`, with Tesseract's reading of the words if the lines are in Fraktur."""
    result = list(texts)
    words = [index for index, text in enumerate(texts) if is_word(text.text)]
    long = [index for index in words if len(texts[index].text) >= _LONG and "(" not in texts[index].text]
    if (
        len(long) < _FEWEST_LONG
        or median(texts[index].confidence for index in long) >= _AT_EASE
        or mean(_has_long_letter(lines[index]) for index in long) <= 0.5
    ):
        return result
    found = tesseract.read_fraktur([lines[index].strip(_VIEW) for index in words], notices)
    for index, (text, confidence) in zip(words, found, strict=False):
        first = texts[index]
        if is_word(text) and text != first.text and confidence > first.confidence / 2:
            result[index] = Text(text, min(confidence, _HIGHEST_CONFIDENCE), (Reading(first.text, 1.0),))
    return result


def _has_long_letter(line: Line) -> bool:
    """Fraktur's long s, f and h reach both above and below the small letters; hardly a roman letter does."""
    _, glyphs, _ = bx.components(cv2.threshold(line.pixels, INK, 255, cv2.THRESH_BINARY)[1])
    above, below = line.middle - glyphs[:, 1], glyphs[:, 3] - line.middle
    long = (above > _ABOVE * line.size) & (below > _BELOW * line.size)
    return bool((long & (bx.widths(glyphs) < _WIDEST * line.size)).any())
