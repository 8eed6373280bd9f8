"""What a table's columns usually hold. It settles close calls, and how marks and spaces are written."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.pieces import Piece, dash_of_width
from braketables.read.scan.sheet import is_dash, is_letter

_NINES = str.maketrans("012345678", "9" * 9)
_PLAIN_NUMBER = re.compile(r"-?[0-9]+([.-][0-9]+)*\.?")
_QUOTES = str.maketrans("“”″‘’′´`", "\"\"\"'''''")


def is_figure(text: str) -> bool:
    """Whether a text is a number, with or without a unit or mark, rather than a word."""
    digits = sum(character.isdigit() or character in "¼½¾" for character in text)
    return digits > 0 and digits >= sum(character.isalpha() for character in text)


def is_word(text: str) -> bool:
    return not is_figure(text) and any(character.isalpha() for character in text)


def digit_pitch(glyphs: Array, pieces: Sequence[Piece], size: float) -> float:
    """The usual distance from one digit to the next."""
    boxes = glyphs[np.concatenate([piece.glyphs for piece in pieces])]
    tall = abs(bx.heights(boxes) - size) < 0.2 * size
    steps = np.diff(bx.x_centres(boxes))[tall[1:] & tall[:-1]]
    steps = steps[(steps > 0.35 * size) & (steps < 1.7 * size)]
    return float(np.percentile(steps, 45)) if len(steps) >= 4 else 0.72 * size


def has_raised_points(pieces: Sequence[Piece]) -> bool:
    heights = [piece.points[0] for piece in pieces if len(piece.points) == 1 and len(piece.glyphs) < 9]
    return len(heights) >= max(4, 0.15 * len(pieces)) and bool(
        np.mean(abs(np.array(heights) - 0.1) < 0.3) > 0.7
    )


@lru_cache(maxsize=4096)
def _forms(shape: str) -> tuple[str, str, str]:
    """A key's shape, the same with any number of leading digits, and its kind."""
    if _PLAIN_NUMBER.fullmatch(shape):
        return shape, re.sub(r"^9+(\.999(?=\.))*", "n", shape), "<number>"
    shape = re.sub(r"[^\W\d]{3,}", "<word>", shape)
    return shape, "~" + re.sub("9+", "n", shape), "<other>"


class Habits:
    """Counts the shapes of a first reading, column by column: 12,5 has the shape 99.9."""

    def __init__(self, pieces: Sequence[Piece], keys: Sequence[str], texts: Sequence[str]) -> None:
        self._forms: dict[int, Counter[tuple[int, str]]] = defaultdict(Counter)
        self._sizes: Counter[int] = Counter()
        self._marks: dict[tuple[int, str], Counter[str]] = defaultdict(Counter)
        self._own = {piece: key.translate(_NINES) for piece, key in zip(pieces, keys, strict=True)}
        for piece, text in zip(pieces, texts, strict=True):
            forms = _forms(self._own[piece])
            if piece.first == piece.last:
                self._forms[piece.first].update(enumerate(forms))
                self._sizes[piece.first] += 1
            if forms[2] == "<number>":
                for mark in re.findall(r"[.,](?=\s?\d)", text):
                    self._marks[piece.first, forms[1]][mark] += 1
                    self._marks[-1, ""][mark] += 1

    def expects_number(self, piece: Piece) -> bool:
        return (
            not piece.heading
            and self._forms[piece.first][2, "<number>"] >= 0.5 * self._sizes[piece.first] > 0
        )

    def log_prior(self, piece: Piece, key: str) -> float:
        """How usual the key's shape is among the other cells of the column."""
        others = self._sizes[piece.first] - 1
        if piece.heading or piece.first != piece.last or others < 2:
            return 0.0
        counts, own = self._forms[piece.first], _forms(self._own[piece])
        share = 0.0
        for level, (form, weight) in enumerate(
            zip(_forms(key.translate(_NINES)), (0.6, 0.3, 0.03), strict=True)
        ):
            share += weight * (counts[level, form] - (form == own[level])) / others
        return math.log(share + 0.002 + 0.1 / others)

    def point(self, piece: Piece, key: str) -> str | None:
        """The mark that the column, or else the table, clearly prefers in numbers of this shape."""
        for marks in (self._marks[piece.first, _forms(key.translate(_NINES))[1]], self._marks[-1, ""]):
            if marks.total() >= 4:
                mark, count = marks.most_common(1)[0]
                return mark if count >= 0.7 * marks.total() else None
        return None


class Speller:
    """Turns a key back into text: the marks as printed, and the spaces where the glyphs leave them."""

    def __init__(self, glyphs: Array, size: float, pitch: float, raised: bool, habits: Habits) -> None:
        self.glyphs, self.size, self.pitch, self.raised, self.habits = glyphs, size, pitch, raised, habits

    def spell(self, piece: Piece, keys: Sequence[str], seen: str, seen_keys: Sequence[str]) -> list[str]:
        """`seen` is a text that the network gave for the piece, and `seen_keys` its characters' keys."""
        gaps = self._gaps(piece) if len(keys[0]) > 3 or " " in seen else []
        texts = []
        for key in keys:
            if _PLAIN_NUMBER.fullmatch(key):
                text = self._number(piece, key, seen, gaps)
            else:
                text = _respell(key, seen, seen_keys).translate(_QUOTES).replace("''", '"')
                text = re.sub(r"(\s*[.…·]){2,}\s*$", "", re.sub(r"(\s*[.…]){3,}", " ", text)).strip()
            texts.append(re.sub("[-–—−]+", self._dash(piece), text) if "-" in key else text)
        return texts

    def _dash(self, piece: Piece) -> str:
        boxes = self.glyphs[piece.glyphs]
        dashes = bx.widths(boxes)[is_dash(boxes, self.size)]
        if not len(dashes):
            # A dash that touches the digits shows only in the width of the glyph they make together.
            return "—" if bx.widths(boxes).max() > 1.8 * self.size and len(boxes) < 10 else "-"
        return dash_of_width(dashes.max(), self.size)

    def _gaps(self, piece: Piece) -> list[tuple[int, bool]]:
        """For each space between digits: how many digits follow it, and whether it is a full space."""
        boxes = self.glyphs[piece.glyphs].tolist()
        tall = is_letter(self.glyphs[piece.glyphs], self.size * 1.25).tolist()
        gaps, following = [], 0
        for index in range(len(boxes) - 1, 0, -1):
            box, before = boxes[index], boxes[index - 1]
            count = max(1, round((box[2] - box[0]) / self.pitch + 0.1)) if tall[index] else 0
            following += count
            if count and tall[index - 1]:
                start = box[0] + (box[2] - box[0]) / count / 2
                step = (start - max((before[0] + before[2]) / 2, before[2] - self.pitch / 2)) / self.pitch
                if step > 1.3 and box[0] - before[2] > 0.3 * self.size:
                    gaps.append((following, step > 1.7))
        return gaps

    def _number(self, piece: Piece, key: str, seen: str, gaps: list[tuple[int, bool]]) -> str:
        text = key
        if "." in key:
            own = re.findall(r"[.,]", seen)
            usual = "·" if self.raised else self.habits.point(piece, key)
            parts = key.removesuffix(".").split(".")
            mixed = (
                len(own) == len(parts) - 1 and len(set(own)) > 1 and len(parts[-1]) != 3 and "-" not in key
            )
            marks = (
                own if mixed or (not usual and len(own) >= len(parts) - 1) else [usual or ","] * len(parts)
            )
            text = parts[0] + "".join(mark + part for mark, part in zip(marks, parts[1:], strict=False))
            text += "." * key.endswith(".")
        for following, full in gaps:
            places = [index for index, character in enumerate(text) if character.isdigit()]
            if following < len(places) and text[places[-following] - 1].isdigit():
                head, tail = text[: places[-following]], text[places[-following] :]
                thousands = re.match(r"\d{3}(?!\d)", tail) and re.search(r"(?<![\d.,·])\d{1,3}$", head)
                if thousands or (full and " " in seen):
                    text = f"{head} {tail}"
        return text


def _respell(key: str, seen: str, seen_keys: Sequence[str]) -> str:
    """`key` with the spaces and marks of `seen` wherever the two agree."""
    if key == "".join(seen_keys):
        return seen
    spelled = re.findall(r"\s*\S", seen)
    parts = []
    for change, start, end, first, last in SequenceMatcher(
        None, "".join(seen_keys), key, False
    ).get_opcodes():
        space = " " if start < end and spelled[start][0] == " " else ""
        parts.append("".join(spelled[start:end]) if change == "equal" else space + key[first:last])
    return "".join(parts)
