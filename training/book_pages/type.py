"""A sheet, and text set on it in one size of a fount."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random

import cv2
import numpy as np

from braketables.read.scan.boxes import Array
from training.fonts import SIZE
from training.founts import Fount
from training.typesetting import BASELINE, HEIGHT, Setter

_FRACTIONS = {"½": "¹₂", "¼": "¹₄", "¾": "³₄"}
# Flags beside a size, which is less than either.
SIDEWAYS, FIGURES = 64, 128


def stamp(onto: Array, picture: Array, x: float, y: float) -> None:
    left, top = max(round(x), 0), max(round(y), 0)
    window = onto[top : top + len(picture), left : left + picture.shape[1]]
    np.maximum(window, picture[: len(window), : window.shape[1]], out=window)


@dataclass
class Sheet:
    """A darkness image. `broken` is the share of its rules' length that fails to print.

    Where there is a word, `types` holds its size, with `SIDEWAYS` and `FIGURES` added if they apply.
    """

    pixels: Array
    types: Array
    rng: Random
    broken: float = 0

    @classmethod
    def blank(cls, shape: Sequence[int], rng: Random, broken: float = 0) -> "Sheet":
        return cls(np.zeros(shape, np.uint8), np.zeros(shape, np.uint8), rng, broken)

    def paste(self, other: "Sheet", x: float, y: float, turns: int = 0) -> None:
        """`other`, turned counterclockwise."""
        stamp(self.pixels, np.rot90(other.pixels, turns), x, y)
        stamp(
            self.types,
            np.rot90(other.types ^ np.uint8(SIDEWAYS * (turns % 2)) * (other.types > 0), turns),
            x,
            y,
        )

    def rule(self, start: tuple[float, float], end: tuple[float, float], size: float, weight: float) -> None:
        """Brass rule comes in lengths, which do not quite meet and are not quite in line."""
        rng, origin, run = self.rng, np.array(start), np.subtract(end, start)
        length, at = float(np.hypot(*run)), 0.0
        while at < length:
            piece = size * rng.uniform(0.3, 4 if self.broken > 0.2 else 30)
            ends = (origin + run * min(each / length, 1) for each in (at, at + piece))
            one, other = (tuple(round(16 * (v + rng.gauss(0, 0.02 * size))) for v in each) for each in ends)
            cv2.line(self.pixels, one, other, 255, max(round(weight * size), 1), cv2.LINE_8, 4)
            at += piece + size * rng.uniform(0, 4 * self.broken)


@dataclass
class Type:
    """`size` is the height of a digit on the sheet."""

    fount: Fount
    size: float
    _words: dict[str, Array] = field(default_factory=dict)

    def word(self, text: str) -> Array:
        """The word's picture, as wide as its type."""
        if text not in self._words:
            setter = Setter(self.fount)
            for character in text:
                if character in _FRACTIONS:
                    setter.set(_FRACTIONS[character])
                else:
                    setter.put(self.fount.glyphs.get(character, self.fount.glyphs["S"]))
            line = np.zeros((HEIGHT, round(setter.x) + 4), np.uint8)
            for pixels, x, y in setter.placed:
                stamp(line, pixels, x + 1, y)
            scale = self.size / SIZE
            self._words[text] = cv2.resize(line, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        return self._words[text]

    @property
    def space(self) -> float:
        return 0.42 * self.size

    def width(self, text: str) -> float:
        return max(sum(self.word(word).shape[1] + self.space for word in text.split()) - self.space, 0)

    def wrapped(self, text: str, width: float) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            if lines and self.width(f"{lines[-1]} {word}") <= width:
                lines[-1] += " " + word
            else:
                lines.append(word)
        return lines

    def put(self, sheet: Sheet, text: str, x: float, baseline: float, justified: float = 0) -> None:
        """From `x` on, and spaced out to the width `justified` if that is given."""
        extra = max(justified - self.width(text), 0) / max(text.count(" "), 1)
        for word in text.split():
            stamp(sheet.pixels, self.word(word), x, baseline - BASELINE * self.size / SIZE)
            if any(map(str.isalnum, word)):
                body = (round(1.4 * self.size), self.word(word).shape[1])
                kind = round(self.size) + FIGURES * any(map(str.isdigit, word))
                stamp(sheet.types, np.full(body, kind, np.uint8), x, baseline - 1.15 * self.size)
            x += self.word(word).shape[1] + self.space + extra

    def centre(self, sheet: Sheet, text: str, x: float, baseline: float) -> None:
        self.put(sheet, text, x - self.width(text) / 2, baseline)
