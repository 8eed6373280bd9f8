"""Printing a sheet with too much or too little ink, and scanning it crookedly."""

from random import Random
from typing import NamedTuple

import cv2
import numpy as np

from braketables.read.scan.boxes import Array
from training.book_pages.type import Sheet


class Scan(NamedTuple):
    """`types` is the sheet's, moved with the print. Its sizes are to be multiplied by `scale`."""

    grey: Array
    types: Array
    scale: float


def scanned(page: Sheet, size: float, rng: Random) -> Scan:
    """A grey or bitonal scan of a page whose tables' digits are `size` high."""
    sheet = page.pixels
    noise, (height, width) = np.random.default_rng(rng.getrandbits(32)), sheet.shape

    def field(grain: float) -> Array:
        coarse = noise.standard_normal((int(height / grain) + 2, int(width / grain) + 2), np.float32)
        return cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC)

    # Metal type is sturdier than most digital faces.
    sheet = cv2.dilate(sheet, np.ones((rng.choice((1, 2, 2, 3)), rng.choice((2, 2, 3))), np.uint8))
    for _ in range(rng.choice((0, 10, 60, 300, 1500))):
        cv2.circle(sheet, (rng.randrange(width), rng.randrange(height)), rng.choice((1, 1, 2, 2, 3)), 255, -1)
    for turns in range(4):
        if rng.random() < 0.1:
            # The gutter's shadow or the scanner's lid, which a bitonal scan makes ragged.
            edge = np.linspace(rng.uniform(0, 8), -3, round(size * 2), dtype=np.float32)
            ragged = np.rot90(field(5) + field(300), turns)[:, : len(edge)] + edge > 1.5
            np.rot90(sheet, turns)[:, : len(edge)][ragged] = 255

    y, x = np.mgrid[:height, :width].astype(np.float32)
    skew, curl = rng.gauss(0, 0.012), rng.choice((0, 0, rng.uniform(0, 0.04)))
    waves = size * rng.choice((0, 0.05, 0.15))
    down = y + skew * (x - width / 2) + curl * (1 - x / width) ** 4 * (y - height / 2) + waves * field(700)
    across = x - (skew + rng.gauss(0, 0.004)) * (y - height / 2) + waves * field(700)
    ink = cv2.remap(sheet, across, down, cv2.INTER_LINEAR).astype(np.float32) / 255
    # Ink spreads or starves: a blur, then a threshold that varies over the paper.
    ink = cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.7, 1.5))
    ink *= 1 + rng.uniform(0, 0.2) * field(2.5) + rng.uniform(0, 0.12) * field(200)
    ink = np.clip((ink - rng.triangular(0.2, 0.6, 0.4)) * 6 + 0.5, 0, 1) * (ink > 0.05)
    scale = rng.choices((rng.triangular(11, 32, 16), rng.uniform(32, 48)), (9, 1))[0] / size
    ink = cv2.resize(ink, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    types = cv2.remap(page.types, across, down, cv2.INTER_NEAREST)
    types = cv2.resize(types, ink.shape[::-1], interpolation=cv2.INTER_NEAREST)
    if rng.random() < 0.7:
        return Scan(np.where(ink > rng.uniform(0.3, 0.5), np.uint8(0), np.uint8(255)), types, scale)
    grey = rng.uniform(180, 240) - 150 * cv2.GaussianBlur(ink, (0, 0), rng.uniform(0.4, 0.9))
    grey += noise.normal(0, rng.uniform(0, 5), grey.shape)
    return Scan(grey.clip(0, 255).astype(np.uint8), types, scale)
