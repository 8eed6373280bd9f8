"""Printing a set line on rough paper with worn type, and scanning it.

Every number here is the range of a random variation, chosen by comparing the results with real scans.
"""

from random import Random

import cv2
import numpy as np

from braketables.read.scan.boxes import Array
from braketables.read.scan.page.straighten import ENLARGED_SIZE, LEAST_SIZE
from braketables.read.scan.text.line import Line
from training.fonts import SIZE
from training.founts import Fount
from training.typesetting import BASELINE, set_line

_FIELD_SHAPE = (400, 2400)


class Press:
    """Holds fields of smooth noise, since cutting a piece from one is much cheaper than making it."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        noise = np.random.default_rng(rng.getrandbits(32))
        self._fields = {}
        for grain in (0.6, 1.3, 3, 7):
            field = cv2.GaussianBlur(noise.standard_normal(_FIELD_SHAPE, np.float32), (0, 0), grain)
            self._fields[grain] = field / field.std()

    def _noise(self, grain: float, shape: tuple[int, ...]) -> Array:
        y, x = (self.rng.randrange(whole - part) for whole, part in zip(_FIELD_SHAPE, shape, strict=True))
        return self._fields[grain][y : y + shape[0], x : x + shape[1]]

    def line(self, content: str, fount: Fount) -> Line:
        rng = self.rng
        image, top, bottom = set_line(content, fount)
        printed = self._print(self._distort(image, top, bottom), fount.is_typewriter)
        size = self.size(content)
        middle = (BASELINE - top) / SIZE - fount.middle + rng.gauss(0, 0.06 if rng.random() < 0.94 else 0.2)
        # The page stage measures type roughly, and old-style figures by their small digits.
        believed = rng.uniform(0.62, 1.1) if fount.middle < 0.5 else rng.triangular(0.75, 1.35, 1)
        # A total or a heading may be in another size than the table.
        believed *= rng.uniform(0.85, 1.4) if rng.random() < 0.06 else 1
        scan = self._scan(printed, size / SIZE)
        if size * believed < LEAST_SIZE:
            zoom = ENLARGED_SIZE / (size * believed)
            scan, size = cv2.resize(scan, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC), size * zoom
        return Line(scan, size * believed, size * middle)

    def size(self, content: str) -> float:
        """The height of a digit in the scan, in pixels."""
        rng = self.rng
        size = rng.uniform(*rng.choices(((9, 13), (12, 18), (15, 26), (20, 38)), (10, 25, 35, 30))[0])
        # Fractions and footnote marks cannot be read in the coarsest scans.
        return size if content.isascii() or "·" in content else max(size, rng.uniform(16, 24))

    def _distort(self, image: Array, top: int, bottom: int) -> Array:
        """Bends the glyphs into shapes that no font has, and slants and tilts the line."""
        rng, shape = self.rng, (bottom - top, image.shape[1])
        y, x = np.arange(top, bottom, dtype=np.float32)[:, None], np.arange(shape[1], dtype=np.float32)
        slant = rng.gauss(0, 0.03) if rng.random() < 0.92 else rng.uniform(0.1, 0.3)
        bend = rng.uniform(0.2, 1.35)
        from_x = x + slant * (y - BASELINE + SIZE / 2) + bend * self._noise(7, shape)
        from_y = y + rng.gauss(0, 0.008) * (x - shape[1] / 2) + bend * self._noise(7, shape)
        return cv2.remap(image, from_x, from_y, cv2.INTER_LINEAR).astype(np.float32) / 255

    def _print(self, image: Array, is_typed: bool) -> Array:
        """Ink spreads or starves: a blur, then a threshold that varies over the paper."""
        rng = self.rng
        if rng.random() < (0.35 if is_typed else 0.1):
            # Too much ink, a fresh ribbon or a carbon copy fills the counters.
            side = rng.randint(3, 6 if is_typed else 4)
            image = cv2.dilate(image, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side)))
        elif rng.random() < 0.3:
            # Heavier stems beside the same hairlines, as in a modern face.
            image = cv2.dilate(image, np.ones((1, rng.randint(2, 4)), np.uint8))
        elif rng.random() < 0.12:
            # Level hairlines fade first.
            image = (image + cv2.erode(image, np.ones((3, 1), np.uint8))) / 2
        if not is_typed and rng.random() < 0.15:
            # The hairlines that rise to the right fade, which leaves an S of an old-style 8.
            thick = cv2.morphologyEx(image, cv2.MORPH_OPEN, np.eye(rng.choice((3, 3, 5)), dtype=np.uint8))
            image = thick + rng.uniform(0.2, 0.6) * (image - thick)
        spread = rng.uniform(0.6, 2.1)
        image = cv2.GaussianBlur(image, (0, 0), spread * rng.uniform(0.8, 1.25), sigmaY=spread)
        image /= max(float(image.max()), 0.3)
        rough = rng.uniform(0, 0.2) * self._noise(1.3, image.shape) + rng.uniform(0, 0.17) * self._noise(
            7, image.shape
        )
        image *= 1 + rough
        if rng.random() < 0.2:
            image *= np.clip(rng.uniform(1.8, 2.8) - self._noise(3, image.shape), 0, 1)
        if rng.random() < 0.15:
            for _ in range(rng.randint(1, 3)):
                centre = (rng.randrange(image.shape[1]), rng.randrange(image.shape[0]))
                cv2.circle(image, centre, rng.choice((1, 1, 1, 2, 2)), rng.uniform(0.4, 1), -1)
        level = rng.triangular(0.12, 0.62, 0.33)
        return np.clip((image - level) * rng.uniform(2.5, min(7, 0.5 / level + 5)) + 0.5, 0, 1) * (
            image > 0.04
        )

    def _scan(self, image: Array, scale: float) -> Array:
        rng = self.rng
        across = scale * rng.triangular(0.66, 1.3, 0.97)
        shape = (max(round(image.shape[1] * across), 2), max(round(image.shape[0] * scale), 2))
        image = cv2.resize(image, shape, interpolation=cv2.INTER_AREA)
        if rng.random() < 0.5:
            image = image * (1 + rng.uniform(0, 0.15) * self._noise(0.6, image.shape))
            image = (image > rng.uniform(0.28, 0.58) * min(float(image.max()), 1)).astype(np.float32)
            if rng.random() < 0.6:
                # Straightening the page resamples it.
                image = cv2.GaussianBlur(image, (3, 3), rng.uniform(0.35, 0.65))
        else:
            image = cv2.GaussianBlur(image, (0, 0), rng.triangular(0.3, 0.6 + 1.2 * scale, 0.4))
            if rng.random() < 0.25:
                # The other side of the leaf shows through.
                through = self._noise(3 if scale > 0.5 else 1.3, image.shape) + self._noise(7, image.shape)
                image += rng.uniform(0.03, 0.16) * float(image.max()) * through.clip(0, 2.5)
            if rng.random() < 0.25:
                # A soft lens leaves a haze around the print.
                image += rng.uniform(0.3, 1.2) * cv2.blur(image, (round(SIZE * scale / 3) | 1,) * 2)
            image = image / max(float(image.max()), 0.3) * rng.uniform(0.8, 1.4) - rng.uniform(0, 0.12)
            image += rng.uniform(0, 0.05) * self._noise(0.6, image.shape)
        return (image.clip(0, 1) * 255).astype(np.uint8)
