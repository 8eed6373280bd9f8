"""What a table's columns usually hold. It settles close calls between readings."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.pieces import Piece

_NINES = str.maketrans("012345678", "9" * 9)
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9]+([.-][0-9]+)*\.?")


@lru_cache(maxsize=8192)
def is_figure(text: str) -> bool:
    """Whether a text is a number, with or without a unit or mark, rather than a word."""
    digits = sum(character.isdigit() or character in "¼½¾" for character in text)
    return digits > 0 and digits >= sum(character.isalpha() for character in text)


def is_word(text: str) -> bool:
    return not is_figure(text) and any(character.isalpha() for character in text)


def shape_of(key: str) -> str:
    return key.translate(_NINES)


def is_plain_number(key: str) -> bool:
    return _PLAIN_NUMBER.fullmatch(key) is not None


def printed_marks(piece: Piece, text: str) -> list[str]:
    """The points and commas between a number's digits. Their shape knows better than the network."""
    marks = re.findall(r"[.,·](?=\s?\d)", text.lstrip(".,·").replace("·", "."))
    low = [point for point in piece.points if point.height < -0.2]
    if len(low) != len(marks):
        return marks
    return [point.shape or mark for point, mark in zip(low, marks, strict=True)]


def digit_pitch(glyphs: Array, pieces: Sequence[Piece], size: float) -> float:
    """The usual distance from one digit to the next."""
    boxes = glyphs[np.concatenate([piece.glyphs for piece in pieces])]
    tall = abs(bx.heights(boxes) - size) < 0.2 * size
    steps = np.diff(bx.x_centres(boxes))[tall[1:] & tall[:-1]]
    steps = steps[(steps > 0.35 * size) & (steps < 1.7 * size)]
    return float(np.percentile(steps, 45)) if len(steps) >= 4 else 0.72 * size


def has_raised_points(pieces: Sequence[Piece]) -> bool:
    """Whether round points in the middle of the line are the table's decimal marks."""
    points = [point for piece in pieces if len(piece.glyphs) < 9 for point in piece.points]
    raised = sum(abs(point.height - 0.1) < 0.3 and point.is_round for point in points)
    low = sum(point.height < -0.25 for point in points)
    return raised >= max(4, 0.15 * len(pieces), 3 * low)


@lru_cache(maxsize=4096)
def _forms(shape: str) -> tuple[str, str, str]:
    """A key's shape, the same with any number of leading digits, and its kind."""
    if _PLAIN_NUMBER.fullmatch(shape):
        signed = shape.replace("+", "-")
        return signed, re.sub(r"^-?9+(\.999(?=\.))*", "n", signed), "<number>"
    shape = re.sub(r"[^\W\d]{3,}", "<word>", shape)
    return shape, "~" + re.sub("9+", "n", shape), "<other>"


class Habits:
    """Counts the shapes of a first reading, column by column: 12,5 has the shape 99.9."""

    def __init__(self, pieces: Sequence[Piece], keys: Sequence[str], texts: Sequence[str]) -> None:
        self._forms: dict[int, Counter[tuple[int, str]]] = defaultdict(Counter)
        self._sizes: Counter[int] = Counter()
        self.last_line = max(piece.y for piece in pieces)
        self._marks: dict[tuple[int, str], Counter[str]] = defaultdict(Counter)
        self._own = {piece: shape_of(key) for piece, key in zip(pieces, keys, strict=True)}
        for piece, text in zip(pieces, texts, strict=True):
            forms = _forms(self._own[piece])
            if piece.first == piece.last:
                self._forms[piece.first].update(enumerate(forms))
                self._sizes[piece.first] += 1
            if forms[2] == "<number>":
                for mark in printed_marks(piece, text):
                    self._marks[piece.first, forms[1]][mark] += 1
                    self._marks[-1, ""][mark] += 1
        self._shapes = Counter(
            shape for piece, shape in self._own.items() if "9" in shape and not piece.heading
        )
        shape, count = (self._shapes.most_common(1) or [("", 0)])[0]
        uniform = count >= max(60, 0.75 * self._shapes.total()) and len(shape) > 3 and "." in shape
        # The one shape of nearly all the numbers, if there is one, as in a table of readings or logarithms.
        self.uniform_shape = shape if uniform else None
        widths = [piece.box[2] - piece.box[0] for piece, own in self._own.items() if own == shape]
        self._uniform_width = float(np.median(widths or [0]))

    def should_be_uniform(self, piece: Piece) -> bool:
        """Whether the piece is as wide as the table's uniform numbers, and stands among them."""
        if not self.uniform_shape or piece.heading or not piece.first or piece.first != piece.last:
            return False
        return 0.72 < (piece.box[2] - piece.box[0]) / self._uniform_width < 1.25

    def has_decimals(self, piece: Piece) -> bool:
        counts = self._forms[piece.first]
        pointed = sum(count for (level, form), count in counts.items() if level == 0 and "9.9" in form)
        return not piece.heading and pointed >= 0.5 * self._sizes[piece.first]

    def has_whole_numbers(self, piece: Piece) -> bool:
        return self._forms[piece.first][1, "n"] >= max(2, 0.25 * self._sizes[piece.first])

    def usual_shape(self, piece: Piece) -> str | None:
        """The shape of most numbers in the piece's column, if it has a decimal mark."""
        counts = self._forms[piece.first]
        usual = (
            form
            for (level, form), count in counts.items()
            if level == 0 and count > 0.5 * self._sizes[piece.first]
        )
        return next((form for form in usual if is_plain_number(form) and "." in form), None)

    def is_usual(self, piece: Piece, key: str) -> bool:
        """Whether several cells of the column, or many of the table, have the key's shape."""
        shape = shape_of(key)
        return self._forms[piece.first][0, _forms(shape)[0]] >= 2 or self._shapes[shape] >= 12

    def is_odd(self, piece: Piece, key: str) -> bool:
        """Whether the key's shape suggests that part of the print is lost, however clear the rest is."""
        if piece.heading or not is_figure(key):
            return False
        if self.uniform_shape and piece.first and shape_of(key) != self.uniform_shape:
            # Row numbers are the exception.
            return piece.first > 1 or piece.box[2] - piece.box[0] > 0.55 * self._uniform_width
        return self._sizes[piece.first] >= 10 and self.log_prior(piece, key) < -3

    def expects_number(self, piece: Piece) -> bool:
        return (
            not piece.heading
            and self._forms[piece.first][2, "<number>"] >= 0.5 * self._sizes[piece.first] > 0
        )

    def log_prior(self, piece: Piece, key: str) -> float:
        """How usual the key's shape is among the other cells of the column."""
        others = self._sizes[piece.first] - (piece in self._own)
        if piece.heading or piece.first != piece.last or others < 2:
            return 0.0
        counts = self._forms[piece.first]
        own = _forms(self._own[piece]) if piece in self._own else (None, None, None)
        share = 0.0
        if self.should_be_uniform(piece) and shape_of(key) == self.uniform_shape:
            return 0.0
        for level, (form, weight) in enumerate(zip(_forms(shape_of(key)), (0.6, 0.3, 0.03), strict=True)):
            share += weight * (counts[level, form] - (form == own[level])) / others
        return math.log(share + 0.002 + 0.1 / others)

    def point(self, piece: Piece, key: str) -> str | None:
        """The mark that the column, or else the table, clearly prefers in numbers of this shape."""
        everywhere = self._marks[-1, ""]
        # Before three digits the other mark may part thousands.
        if everywhere.total() >= 8 and not re.search(r"\.\d{3}", key):
            mark, count = everywhere.most_common(1)[0]
            if count >= 0.8 * everywhere.total():
                return mark
        for marks in (self._marks[piece.first, _forms(shape_of(key))[1]], everywhere):
            if marks.total() >= 4:
                mark, count = marks.most_common(1)[0]
                return mark if count >= 0.7 * marks.total() else None
        return None
