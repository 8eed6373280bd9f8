"""What the three formats have in common: words with boxes, and tables whose cells are marked."""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from braketables.read.grid import Box, Cell, Reading

# The cost of a runner-up for which the file gives no confidence.
UNRATED_COST = 2.0
_MOST_ALTERNATIVES = 5
_FARTHEST = 10**7


@dataclass(frozen=True)
class Word:
    text: str
    box: Box | None
    confidence: float | None = None
    alternatives: tuple[Reading, ...] = ()


@dataclass(frozen=True)
class Table:
    cells: list[Cell]
    box: Box | None
    caption: str = ""


@dataclass
class MarkedPage:
    words: list[Word]
    tables: list[Table] = field(default_factory=list)
    in_pixels: bool = True


def clean(text: str | None) -> str:
    return unicodedata.normalize("NFC", " ".join((text or "").split()))


def bounds(numbers: Iterable[str | float]) -> Box | None:
    """The box around the points x, y, x, y, ...; None if there are none."""
    values = [float(number) for number in numbers]
    if len(values) % 2 or not all(abs(value) < _FARTHEST for value in values):
        raise ValueError(f"coordinates {' '.join(f'{value:g}' for value in values[:8])}")
    xs, ys = values[0::2], values[1::2]
    return (round(min(xs)), round(min(ys)), round(max(xs)), round(max(ys))) if values else None


def hull(boxes: Iterable[Box | None]) -> Box | None:
    return bounds(number for box in boxes if box for number in box)


def probability(text: str | None, scale: float = 1) -> float | None:
    """A confidence from 0 to 1. Some programs write per cent where the format asks for a fraction."""
    try:
        value = float(text or "") / scale
    except ValueError:
        return None
    value = value / 100 if value > 1 else value
    return value if 0 <= value <= 1 else None


def runner_up(text: str, own: float | None, best: float | None) -> Reading:
    return Reading(text, max(0.0, math.log(best / own)) if own and best else UNRATED_COST)


def joined(words: Sequence[Word]) -> Word:
    """The words as one. It is right only if all are, and each runner-up replaces one of them."""
    texts = [word.text for word in words]
    readings = [
        Reading(" ".join([*texts[:index], other.text, *texts[index + 1 :]]), other.cost)
        for index, word in enumerate(words)
        for other in word.alternatives
        if other.text != word.text
    ]
    confidences = [word.confidence for word in words if word.confidence is not None]
    return Word(
        " ".join(texts),
        hull(word.box for word in words),
        math.prod(confidences) if confidences else None,
        tuple(sorted(readings, key=lambda reading: reading.cost)[:_MOST_ALTERNATIVES]),
    )


def make_cell(
    words: Sequence[Word],
    row: int,
    column: int,
    row_span: int = 1,
    column_span: int = 1,
    box: Box | None = None,
) -> Cell:
    if min(row, column) < 0:
        raise ValueError(f"row {row}, column {column}")
    word = joined(words)
    spans = max(1, row_span), max(1, column_span)
    return Cell(row, column, word.text, *spans, word.confidence, word.alternatives, box or word.box)
