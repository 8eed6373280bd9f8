"""Scaling a piece of the page into the strip that a recogniser expects."""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.pieces import Piece
from braketables.read.scan.structure.sheet import Sheet


@dataclass(frozen=True)
class View:
    """A strip's height, the pixels given to each digit, and the margins as shares of the height."""

    height: int
    pitch: float
    above: float
    beside: float


# The network was trained on 48 pixels. It reads clear print as well at 32, in half the time.
QUICK = View(32, 18, 0.1, 0.1)
CLOSE = (View(48, 25, 0.16, 0.16), View(40, 27, 0.13, 0.25))
FOR_TESSERACT = View(60, 24, 0.22, 0.3)


@dataclass(frozen=True)
class Crop:
    """The darkness image of a line, at least a digit high, and the room for one character in it."""

    pixels: Array
    pitch: float

    def strip(self, view: View) -> Array:
        height, width = self.pixels.shape
        above, beside = round(view.above * view.height), round(view.beside * view.height)
        inner = view.height - 2 * above
        natural = inner / height
        wanted = width * min(max(view.pitch / self.pitch, 0.65 * natural), 1.5 * natural)
        total = min(max(round((wanted + 2 * beside) / 8), 3), 400) * 8
        new_width = total - 2 * beside if total > 32 else max(1, min(round(wanted), total - 2))
        smaller = inner < 0.7 * height
        scaled = cv2.resize(
            self.pixels, (new_width, inner), interpolation=cv2.INTER_AREA if smaller else cv2.INTER_LINEAR
        )
        strip = np.zeros((view.height, total), np.uint8)
        left = (total - new_width) // 2
        strip[above : above + inner, left : left + new_width] = scaled
        return strip

    def mirrored(self) -> "Crop":
        return Crop(np.ascontiguousarray(self.pixels[:, ::-1]), self.pitch)

    def turned(self, quarters: int) -> "Crop":
        return Crop(np.ascontiguousarray(np.rot90(self.pixels, -quarters)), self.pitch)


def crop_piece(sheet: Sheet, piece: Piece, size: float, pitch: float) -> Crop:
    left, top, right, bottom = piece.box
    if piece.vertical:
        pixels = sheet.crop((left - 1, top - 1, right + 1, bottom + 1), piece.glyphs)
        return Crop(pixels, 0.55 * (right - left)).turned(1)
    # Small letters and lone digits keep their size and place in the line.
    top, bottom = min(top, round(piece.y - 0.5 * size)), max(bottom, round(piece.y + 0.5 * size))
    if bottom - top > 1.5 * size and np.median(bx.heights(sheet.glyphs[piece.glyphs])) < 1.1 * size:
        top, bottom = max(top, round(piece.y - 0.75 * size)), min(bottom, round(piece.y + 0.9 * size))
    pixels = sheet.crop((left - 1, top - 1, right + 1, bottom + 1), piece.glyphs)
    edges = sheet.glyphs[piece.glyphs].tolist()
    # Where letter follows letter closely there is nothing to shorten.
    letters = [box[0] for box in edges if box[3] - box[1] > 0.55 * size]
    if right - left > 2.2 * size and any(
        b - a > 1.2 * size for a, b in pairwise([left - 0.6 * size, *letters, right])
    ):
        pixels, piece.dash = _compacted(pixels, piece.y - top + 1, size)
    crowded = 1.15 * pixels.shape[1] / len(piece.glyphs) if len(piece.glyphs) > 7 else pitch
    return Crop(_full_contrast(pixels), min(pitch, crowded))


def crop_box(dark: Array, box: Array) -> Crop:
    """A line about which nothing is known but its box."""
    left, top, right, bottom = (int(edge) for edge in box)
    return Crop(
        _full_contrast(dark[max(top - 1, 0) : bottom + 1, max(left - 1, 0) : right + 1]), 0.5 * (bottom - top)
    )


def _compacted(pixels: Array, middle: float, size: float) -> tuple[Array, int]:
    """Shortens wide gaps and long dashes, both of which the network skips. Also gives the longest dash."""
    band = abs(np.arange(len(pixels)) - middle - 0.08 * size) < 0.27 * size
    clear = pixels[~band].max(axis=0, initial=0) < 100
    stroke = pixels[band].max(axis=0, initial=0) > 55
    dashes = [run for run in bx.runs(clear & stroke).tolist() if run[1] - run[0] > 0.62 * size]
    keep = np.ones(len(clear), dtype=bool)
    for ends, spans in ((0.3, dashes), (0.45, bx.runs(clear & ~stroke).tolist())):
        for start, end in spans:
            keep[start + round(ends * size) : max(end - round(ends * size), 0)] = False
    inner = [end - start for start, end in dashes if start > 0.3 * size and end < len(clear) - 0.3 * size]
    return pixels[:, keep], max(inner, default=0)


def _full_contrast(pixels: Array) -> Array:
    darkest = int(pixels.max())
    return pixels if darkest > 240 else cv2.convertScaleAbs(pixels, alpha=255 / max(darkest, 100))
