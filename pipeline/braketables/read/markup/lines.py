"""Sorts words into level lines and phrases, by their boxes alone: OCR engines break up a table's rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from braketables.read.grid import Box, Reading
from braketables.read.markup.words import Word

_RULE_SIGNS = "|¦│[]{}"
_BETWEEN_RULES = re.compile(f"[^{re.escape(_RULE_SIGNS)}]+")
_SCRAP = re.compile(r"[!_=~:;'‘’`.,\\/]+")
_THOUSANDS = re.compile(r"\d{1,3} \d{3}(?:[.,]\d+)?")
# Distances are in heights of the usual word.
_WORD_SPACE, _THOUSANDS_SPACE, _SAME_LINE = 0.9, 0.55, 0.45
_CAPTION_LINES = 3


@dataclass(frozen=True)
class Phrase:
    """Words with no more than a space between them. `left` and `right` are on the levelled page."""

    words: tuple[Word, ...]
    left: float
    right: float

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def is_figure(self) -> bool:
        return _is_figure(self.text)


@dataclass(frozen=True)
class Line:
    y: float
    phrases: list[Phrase]

    @property
    def text(self) -> str:
        return " ".join(phrase.text for phrase in self.phrases)

    @property
    def figures(self) -> int:
        return sum(phrase.is_figure for phrase in self.phrases)

    @property
    def is_prose(self) -> bool:
        """Whether most of its words stand in long phrases."""
        lengths = [len(phrase.words) for phrase in self.phrases]
        return self.figures < 2 and 2 * sum(length for length in lengths if length > 5) > sum(lengths)


@dataclass(frozen=True)
class _Placed:
    word: Word
    left: float
    right: float
    y: float
    height: float
    ruled_before: bool
    ruled_after: bool


def find_lines(words: list[Word]) -> tuple[list[Line], float]:
    """The lines from top to bottom, and the height of the usual word."""
    placed = [part for word in words if word.box for part in _between_rules(word, word.box)]
    if not placed:
        return [], 1
    size = max(1, median(each.height for each in placed))
    slope = _slope(placed, size)
    placed = [
        replace(
            each,
            left=each.left + slope * each.y,
            right=each.right + slope * each.y,
            y=each.y - slope * each.left,
        )
        for each in placed
    ]
    groups: list[list[_Placed]] = []
    for each in sorted(placed, key=lambda each: each.y):
        if groups and each.y - groups[-1][len(groups[-1]) // 2].y < _SAME_LINE * size:
            groups[-1].append(each)
        else:
            groups.append([each])
    return [Line(group[len(group) // 2].y, _phrases(group, size)) for group in groups], size


def caption_above(box: Box | None, words: list[Word]) -> str:
    """The lines that stand just above a table whose cells are marked."""
    if box is None:
        return ""
    above = [
        word
        for word in words
        if word.box
        and box[0] < word.box[2]
        and word.box[0] < box[2]
        and word.box[1] + word.box[3] < 2 * box[1]
    ]
    lines, size = find_lines(above)
    lowest = max((word.box[3] for word in above if word.box), default=0)
    return caption_of(lines, lines[-1].y + box[1] - lowest, size) if lines else ""


def caption_of(above: list[Line], top: float, size: float) -> str:
    """The last of the lines above, as far as they follow closely on each other and are no table's rows."""
    taken: list[str] = []
    for line in above[: -_CAPTION_LINES - 1 : -1]:
        if top - line.y > (2.5 if taken else 6) * size or line.figures > 1:
            break
        taken.insert(0, line.text)
        top = line.y
    return "\n".join(taken)


def _is_figure(text: str) -> bool:
    """Mostly digits: OCR leaves signs of all kinds in and around a number."""
    return 2 * sum(map(str.isdigit, text)) >= len(text.replace(" ", ""))


def _between_rules(word: Word, box: Box) -> Iterator[_Placed]:
    """A rule that was read as a sign parts a word; each part gets its share of the box."""
    left, top, right, bottom = box
    for part in _BETWEEN_RULES.finditer(word.text):
        text = part[0].strip()
        if not text or _SCRAP.fullmatch(text):
            continue
        start, end = (round(left + (right - left) * at / len(word.text)) for at in part.span())
        before, after = word.text[: part.start()], word.text[part.end() :]
        others = tuple(
            Reading(other.text.removeprefix(before).removesuffix(after), other.cost)
            for other in word.alternatives
            if other.text.startswith(before) and other.text.endswith(after)
        )
        own = Word(text, (start, top, end, bottom), word.confidence, others)
        yield _Placed(own, start, end, (top + bottom) / 2, bottom - top, bool(before), bool(after))


def _slope(placed: list[_Placed], size: float) -> float:
    """The slope, up to about 3°, at which the words crowd most closely into lines."""
    x, y = np.array([(each.left, each.y) for each in placed]).T

    def crowding(slope: float) -> int:
        levels = np.sort(y - slope * x)
        return sum(int(np.searchsorted(levels, levels + reach * size).sum()) for reach in (0.15, 0.3))

    # The first of equals wins, so the smallest slopes come first.
    return max(sorted(np.linspace(-0.05, 0.05, 101).tolist(), key=abs), key=crowding)


def _phrases(line: list[_Placed], size: float) -> list[Phrase]:
    line = sorted(line, key=lambda each: each.left)
    groups = [[line[0]]]
    for each in line[1:]:
        last = groups[-1][-1]
        gap = (each.left - last.right) / size
        if _is_figure(last.word.text) and _is_figure(each.word.text):
            continues = gap < _THOUSANDS_SPACE and bool(
                _THOUSANDS.fullmatch(f"{last.word.text} {each.word.text}")
            )
        else:
            continues = gap < _WORD_SPACE
        if continues and not last.ruled_after and not each.ruled_before:
            groups[-1].append(each)
        else:
            groups.append([each])
    return [Phrase(tuple(each.word for each in group), group[0].left, group[-1].right) for group in groups]
