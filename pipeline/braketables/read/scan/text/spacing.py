"""Telling a space from wide letter-spacing, which no single line can: is "8 6" one number or two?"""

import re
from collections.abc import Sequence

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.text.candidates import Candidates
from braketables.read.scan.text.line import Line

_SPACE_IN_NUMBER = re.compile(r"(?<=\d) (?=\d+(?![\d/]))")
_HALF_DARK = 127
# A space is at least this many times as wide as the table's usual gap between digits.
_SPACE = 1.4


def _gaps(line: Line) -> list[float]:
    """The widths of the white between the line's marks, in digit heights."""
    inked = bx.runs(line.pixels.max(axis=0, initial=0) > _HALF_DARK)
    return ((inked[1:, 0] - inked[:-1, 1]) / line.size).tolist()


def without_false_spaces(lines: Sequence[Line], readings: Sequence[Candidates]) -> list[Candidates]:
    """The readings of one table, without the spaces of numbers that have no wider gap than is usual there."""
    result = list(readings)
    spaced = [index for index, each in enumerate(readings) if _SPACE_IN_NUMBER.search(each.text)]
    plain = (line for line, each in zip(lines, readings, strict=True) if each.text.isdigit())
    usual = [gap for line in plain for gap in _gaps(line)] if spaced else []
    narrowest_space = _SPACE * np.median(usual) if usual else 0
    for index in spaced:
        if max(_gaps(lines[index]), default=0) < narrowest_space:
            texts = {key: _SPACE_IN_NUMBER.sub("", text) for key, text in readings[index].texts.items()}
            result[index] = Candidates(readings[index].chances, texts)
    return result
