"""Which way up a page's text stands. A page can have two answers, as when a table is printed turned."""

from dataclasses import dataclass

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import type_size
from braketables.read.scan.text.readers import Readers
from braketables.read.scan.text.strips import crop_box

_SAMPLE = 6


@dataclass(frozen=True)
class Direction:
    """The words that run across the page, or up or down it, with boxes in the page's own pixels."""

    sideways: bool
    words: Array
    glyphs: Array
    size: float


def directions(glyphs: Array, areas: Array) -> list[Direction]:
    """Both directions, first the one with more text."""
    found = [_direction(glyphs, areas, sideways) for sideways in (False, True)]
    return sorted(found, key=lambda direction: -len(direction.glyphs))


def _direction(glyphs: Array, areas: Array, sideways: bool) -> Direction:
    boxes = bx.transposed(glyphs) if sideways else glyphs
    # Most letters and all digits are taller than wide.
    standing = (bx.heights(boxes) >= bx.widths(boxes)) & (bx.heights(boxes) >= 6)
    rough = type_size(boxes[standing], areas[standing])
    if not rough:
        return Direction(sideways, glyphs[:0], glyphs[:0], 0.0)
    letter = np.flatnonzero((bx.heights(boxes) > 0.5 * rough) & (bx.heights(boxes) < 2 * rough))
    word = bx.chain(boxes[letter], 0.6 * rough, rough / 5)
    count, upright = np.bincount(word), np.bincount(word, weights=standing[letter])
    good = (count >= 2) & (upright > 0.5 * count)
    if good.sum() < 4:
        good = upright > 0.5 * count
    own = letter[good[word]]
    return Direction(
        sideways, bx.hulls(glyphs[letter], word)[good], glyphs[own], type_size(boxes[own], areas[own])
    )


def quarter_turns(dark: Array, words: Array, sideways: bool, readers: Readers) -> int | None:
    """The clockwise turns after which a sample of the words reads best; None if they are not text."""
    boxes = bx.transposed(words) if sideways else words
    aspect = bx.widths(boxes) / bx.heights(boxes)
    order = np.argsort(abs(np.log(aspect / 3.5)), kind="stable")[: max(4 * _SAMPLE, len(words) // 2)]
    order = np.sort(order)[np.random.default_rng(0).permutation(len(order))]
    options = (1, 3) if sideways else (0, 2)
    scores: list[list[float]] = [[], []]
    for start in range(0, min(len(order), 4 * _SAMPLE), _SAMPLE):
        for option, turns in enumerate(options):
            crops = [
                crop_box(dark.T if sideways else dark, box) for box in boxes[order[start : start + _SAMPLE]]
            ]
            if sideways:
                # Transposing mirrors as well as turns.
                crops = [crop.mirrored() for crop in crops]
            glanced = readers.glance([crop.turned(turns - sideways) for crop in crops])
            scores[option] += [sure**3 * (sum(c.isalnum() for c in text) > 0) for text, sure in glanced]
        first, second = (float(np.mean(score)) for score in scores)
        if abs(first - second) > 0.25 or max(first, second) < 0.2:
            break
    if max(first, second) < 0.3:
        return None
    return options[0] if first + (0 if sideways else 0.03) >= second else options[1]
