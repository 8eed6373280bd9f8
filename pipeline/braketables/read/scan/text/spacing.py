"""Allowing for a table's letter-spacing, which no single line shows: is "8 6" one number or two?"""

import re
from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.text.candidates import Candidates
from braketables.read.scan.text.line import INK, Line, Text

_SPACE_IN_NUMBER = re.compile(r"(?<=\d) (?=\d+(?![\d/]))")
# A space is at least this many times as wide as the usual gap.
_SPACE = 1.4
# Print has gaps under this, in digit heights. A tabulator's wider figures read better when narrowed so.
_WIDE_GAP, _NARROWING = 0.45, 0.7


def _gaps(line: Line) -> list[float]:
    inked = bx.runs(line.pixels.max(axis=0, initial=0) > INK)
    return ((inked[1:, 0] - inked[:-1, 1]) / line.size).tolist()


def usual_gap(lines: Sequence[Line], texts: Sequence[Text]) -> float:
    """The white between the digits of a table's whole numbers, in digit heights; 0 if it has none."""
    gaps = [
        gap for line, text in zip(lines, texts, strict=True) if text.text.isdigit() for gap in _gaps(line)
    ]
    return float(np.median(gaps)) if gaps else 0.0


def condensed(line: Line, gap: float) -> Line:
    if gap < _WIDE_GAP or line.column is None or line.pixels.shape[1] < 2:
        return line
    return replace(
        line, pixels=cv2.resize(line.pixels, None, fx=_NARROWING, fy=1, interpolation=cv2.INTER_AREA)
    )


def without_false_spaces(reading: Candidates, line: Line, gap: float) -> Candidates:
    """A number has no space if none of its gaps is clearly wider than the usual `gap`."""
    if not _SPACE_IN_NUMBER.search(reading.text) or max(_gaps(line), default=0) >= _SPACE * gap:
        return reading
    return replace(
        reading, texts={key: _SPACE_IN_NUMBER.sub("", text) for key, text in reading.texts.items()}
    )
