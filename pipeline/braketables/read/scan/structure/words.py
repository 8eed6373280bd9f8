"""Grouping a line's marks into words, and telling leaders from points."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from statistics import median

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.text.line import Line, Text
from braketables.read.scan.text.notation import has_letters
from braketables.read.scan.text.reader import Reader

DITTO, DASHES = '"', "-–—"
ELLIPSIS = 3
# A gap is a space if it is this much wider than the table's usual gap between letters.
_SPACE = 0.3
# A dot is no larger than this. Dots of one run of leaders are level to within the second distance.
_DOT, _LEVEL = 0.4, 0.14
# A point that belongs to a word is no farther from it than this.
_POINT_REACH = 0.55
# A raised point is within the first distance of its line's middle, and may have the second on each side.
_RAISED, _POINT_ROOM = 0.2, 0.25
# Dots that are hemmed in by letters are leaders only from this length.
_SHORTEST_LEADERS = 0.9
# A dot this close to a letter may be a fragment of it.
_HUGGING = 0.1
# A dot is out of step with its leaders if its distance from them differs by this share of their pitch.
_OUT_OF_STEP = 0.3
# A dash is a hyphen or an en dash under these widths.
_DASH_WIDTHS = (0.68, 0.86)
# The confidence of a mark that is known by its shape alone.
_DASH_CONFIDENCE, _DITTO_CONFIDENCE = 0.99, 0.9
# Marks too low for letters still make a word if together they are this tall or wide, with this much ink in
# square sizes. So does a heading's small figure: it has this width and height, and is not as solid as a blot.
_FRAGMENTS, _LEAST_INK = 0.58, 0.07
_SMALL_FIGURE, _BLOT = (0.25, 0.38), 0.65
# Room beside a word, in which a point too faint to be a mark may lie.
_MARGIN = 0.3

_FIGURE = re.compile("[0-9¼-¾⅐-⅞]")
_DIGITS = r"(\d{1,7}|\d{1,3}([,. ]\d{3})+)"
_FRACTION = r"([¼-¾⅐-⅞]|\d{1,2}[/⁄]\d{1,3})"
_NUMBER = re.compile(
    rf"[(\[]?[-−–—+±$£]? ?({_DIGITS}( ?[.,·] ?\d*| ?{_FRACTION})?|[.,·]\d+|{_FRACTION})[%°'\"*†‡)\]!¹²³⁰⁴-⁹]*"
)


def is_one_number(text: str) -> bool:
    """
    >>> [is_one_number(text) for text in ("-1,250.5", "12 480", "7 5/16", "113.86 61.27", "5346 5843")]
    [True, True, True, False, False]
    """
    # One mark does not serve for both thousands and decimals.
    return bool(_NUMBER.fullmatch(text)) and not re.search(r"([.,·])\d{3}\1(?!\d{3}(?!\d))\d", text)


@lru_cache(maxsize=1 << 14)
def _is_figures(text: str, marks: int) -> bool:
    # A glance gives one letter for a whole word, which must outweigh a few digits.
    letters = sum(map(str.isalpha, text))
    if letters and set(filter(str.isalpha, text)) == {"a"}:
        letters = max(letters, marks - len(text.replace("a", "").replace(" ", "")))
    return len(_FIGURE.findall(text)) > letters


@dataclass(eq=False)
class Word:
    """One or more words of a line: also a phrase, or an entry once it has its columns `first` to `last`.

    `y` is the middle of its line. `led` holds the leaders before it.
    `by_shape` says that `text` needs no reading.
    """

    marks: list[int]
    box: Box
    y: float
    text: Text = field(default_factory=lambda: Text("", 0.0))
    by_shape: bool = False
    vertical: bool = False
    downward: bool = False
    led: list[int] = field(default_factory=list)
    first: int = 0
    last: int = 0
    # The probability that it is cut out rightly.
    cut: float = 1.0

    @classmethod
    def of(cls, ink: Ink, marks: list[int], y: float) -> "Word":
        left, top, right, bottom = zip(*ink.boxes[marks].tolist(), strict=True)
        return cls(marks, (min(left), min(top), max(right), max(bottom)), y)

    @property
    def x(self) -> float:
        return (self.box[0] + self.box[2]) / 2

    @property
    def is_figures(self) -> bool:
        """Whether it is mostly digits."""
        return _is_figures(self.text.text, len(self.marks))

    @property
    def is_text(self) -> bool:
        return has_letters(self.text.text) and not self.is_figures

    @property
    def is_dash(self) -> bool:
        return bool(self.text.text) and not self.text.text.strip(DASHES + " ")

    @property
    def has_content(self) -> bool:
        return bool(self.text.text.strip(" .,·…|"))

    def line(self, ink: Ink, in_column: bool = False) -> Line:
        """The picture that the text stage reads."""
        if self.vertical:
            pixels = np.rot90(
                ink.crop(bx.grown(self.box, 2, 2), self.marks), 1 if self.downward else -1
            ).copy()
            return Line(pixels, max(ink.size, 0.75 * len(pixels)), len(pixels) / 2)
        box = bx.grown(self.box, _MARGIN * ink.size, 2)
        column = self.first if in_column and self.first == self.last else None
        only_words = self.text.text.count("a") > 1 and not any(map(str.isnumeric, self.text.text))
        return Line(ink.crop(box, self.marks), ink.size, self.y - max(box[1], 0), column, only_words)


def joined(words: list[Word]) -> Word:
    """Neighbouring words of a line as one."""
    if len(words) == 1:
        return words[0]
    start = words[0]
    text = Text(" ".join(word.text.text for word in words), min(word.text.confidence for word in words))
    box = bx.hull(bx.as_boxes([word.box for word in words]))
    # Three dots within a text stand for something left out.
    omissions = [
        mark for word in words[1:] if len(word.led) <= ELLIPSIS and word.is_text for mark in word.led
    ]
    marks = [mark for word in words for mark in word.marks] + omissions
    cut = min(word.cut for word in words)
    return Word(marks, box, start.y, text, led=start.led, cut=cut)


def glance(words: list[Word], ink: Ink, reader: Reader) -> None:
    """Gives each word a quick reading."""
    unread = [word for word in words if not word.by_shape]
    for word, text in zip(unread, reader.glance([word.line(ink) for word in unread]), strict=True):
        word.text = text
        # The quick reading may find nothing in what is plainly letters.
        if not word.has_content and (ink.is_letter[word.marks] & (ink.widths[word.marks] > _DOT)).sum() > 1:
            word.text = Text("a", 0.0)


class WordFinder:
    """Finds words by the spacing that is usual in one table."""

    def __init__(self, ink: Ink, line_of: bx.Array) -> None:
        self.ink, self.size = ink, ink.size
        self.boxes = ink.boxes.tolist()
        self.is_letter, self.is_dash = ink.is_letter.tolist(), ink.is_dash.tolist()
        self.is_dot = (np.maximum(ink.widths, ink.heights) <= _DOT) & ~ink.is_dash
        # Figures are all set on one width, so a 1 or a point has more white around it than other marks.
        letters = np.flatnonzero(ink.is_letter & (line_of >= 0))
        usual = min(float(np.median(bx.widths(ink.boxes[letters]))), 0.7 * self.size)
        pad = (np.where(ink.is_letter, usual, usual / 2) - bx.widths(ink.boxes)).clip(0) / 2
        self.left, self.right = ink.boxes[:, 0] - pad, ink.boxes[:, 2] + pad
        letters = letters[np.lexsort((self.left[letters], line_of[letters]))]
        gaps = self.left[letters[1:]] - self.right[letters[:-1]]
        gaps = gaps[bx.between(gaps, 0, self.size)]
        self.space = _SPACE * self.size + (float(np.percentile(gaps, 40)) if len(gaps) else 0)
        # The marks that stand alone and are too small to be anything.
        self.strays: list[int] = []

    def words(self, marks: list[int], y: float) -> list[Word]:
        """The words among marks of one line that no rule parts."""
        marks = sorted(marks, key=lambda mark: self.boxes[mark][0])
        leaders = self._leaders(marks)
        groups: list[list[int]] = []
        edge, led = -np.inf, defaultdict(list)
        for mark in marks:
            if mark in leaders:
                edge = -np.inf
                led[len(groups)].append(mark)
                continue
            # A raised point may be set with a space on each side.
            raised = (
                self.is_dot[mark]
                and abs((self.boxes[mark][1] + self.boxes[mark][3]) / 2 - y) < _RAISED * self.size
            )
            room = raised * _POINT_ROOM * self.size
            if self.left[mark] - room - edge > self.space:
                groups.append([])
            groups[-1].append(mark)
            edge = max(edge, self.right[mark] + room)

        words = [self._word(group, y) for group in groups]
        for index, word in enumerate(words):
            word.led = led[index]
        solid = [word for word in words if word.by_shape or self._is_solid(word)]
        for word in (word for word in words if word not in solid):
            gaps = [max(other.box[0] - word.box[2], word.box[0] - other.box[2]) for other in solid]
            if min(gaps, default=np.inf) < _POINT_REACH * self.size:
                host = solid[int(np.argmin(gaps))]
                host.marks, host.box = host.marks + word.marks, bx.union(host.box, word.box)
            else:
                self.strays += word.marks
        return solid

    def _is_solid(self, word: Word) -> bool:
        """Whether there is a letter in it, or the fragments of one."""
        if any(self.is_letter[mark] for mark in word.marks):
            return True
        width, height = (word.box[2] - word.box[0]) / self.size, (word.box[3] - word.box[1]) / self.size
        ink = self.ink.areas[word.marks].sum() / self.size**2
        if height > _SMALL_FIGURE[1] and width > _SMALL_FIGURE[0] and ink < _BLOT * width * height:
            return ink > _LEAST_INK / 2
        return (height > _FRAGMENTS or width > _FRAGMENTS) and ink > _LEAST_INK

    def _word(self, marks: list[int], y: float) -> Word:
        word = Word.of(self.ink, marks, y)
        width, height = (word.box[2] - word.box[0]) / self.size, (word.box[3] - word.box[1]) / self.size
        if height < 0.36 and any(self.is_dash[mark] for mark in marks):
            dash = DASHES[int(np.searchsorted(_DASH_WIDTHS, width))]
            word.text, word.by_shape = Text(dash, _DASH_CONFIDENCE), True
        elif len(marks) == 2 and height < 0.62 and 0.35 < width < 1.1 and self._are_ticks(*marks):
            word.text, word.by_shape = Text(DITTO, _DITTO_CONFIDENCE), True
        return word

    def _are_ticks(self, one: int, other: int) -> bool:
        """Whether two marks are the like strokes of a ditto mark."""
        boxes = self.ink.boxes[[one, other]]
        upright = (bx.heights(boxes) > np.maximum(1.25 * bx.widths(boxes), 0.24 * self.size)).all()
        return bool(upright and np.ptp(boxes[:, 1::2], axis=0).max() < _LEVEL * self.size)

    def _leaders(self, marks: list[int]) -> set[int]:
        """The dots that stand in a level run. One that is out of step before a word is a decimal point."""
        boxes, size = self.boxes, self.size
        leaders: set[int] = set()
        for is_dot, group in groupby(enumerate(marks), key=lambda pair: self.is_dot[pair[1]]):
            places, run = zip(*group, strict=True)
            if not is_dot or len(run) < 2:
                continue
            level = median(boxes[mark][3] for mark in run)
            dots = [mark for mark in run if abs(boxes[mark][3] - level) <= _LEVEL * size]
            x = [(boxes[mark][0] + boxes[mark][2]) / 2 / size for mark in dots]
            if len(dots) < 2 or x[-1] - x[0] < _SPACE or (len(dots) == 2 and self._are_ticks(*dots)):
                continue
            start, end = places[0] - 1, places[-1] + 1
            before = (boxes[dots[0]][0] - boxes[marks[start]][2]) / size if start >= 0 else np.inf
            after = (boxes[marks[end]][0] - boxes[dots[-1]][2]) / size if end < len(marks) else np.inf
            # A decimal point and a fragment of a worn digit look like two dots.
            if (
                after < _POINT_REACH
                and (before < _POINT_REACH or after < _HUGGING)
                and x[-1] - x[0] < _SHORTEST_LEADERS
            ):
                continue
            pitch = median(np.diff(x[:-1]).tolist()) if len(dots) > 2 else 1
            early = x[-1] - x[-2] < (1 - _OUT_OF_STEP / 2) * pitch and pitch > 1 and after < _SPACE
            if early or (after < _POINT_REACH and x[-1] - x[-2] > (1 + _OUT_OF_STEP) * pitch):
                dots.pop()
            # The first of two may be the full stop of an abbreviation.
            leaders.update(dots[1:] if before < 2 * _HUGGING and len(dots) < ELLIPSIS else dots)
        return leaders
