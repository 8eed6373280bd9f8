"""Imaginary founts: digital faces, varied the way that foundries and wear varied metal type.

Every number here is the range of a random variation, chosen by comparing the results with real scans.
"""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from training.fonts import FLAT_THREES, SIZE, Face, Glyph

_DASH_LENGTHS = {"-": (0.3, 0.58), "–": (0.62, 1.0), "—": (1.15, 2.0)}
_TERMINALS = {
    "2": ((0.15, 0.22),),
    "3": ((0.2, 0.18), (0.1, 0.8)),
    "5": ((0.1, 0.8),),
    "6": ((0.8, 0.14),),
    "9": ((0.2, 0.86),),
}


def scaled(glyph: Glyph, across: float, up: float) -> Glyph:
    height, width = glyph.pixels.shape
    shape = (max(round(width * across), 1), max(round(height * up), 1))
    pixels = cv2.resize(glyph.pixels, shape, interpolation=cv2.INTER_LINEAR)
    return Glyph(pixels, glyph.left * across, glyph.top * up, glyph.advance * across)


def _in_place_of(own: Glyph, other: Glyph, *, keep_width: bool = False) -> Glyph:
    """The shape of `other` with the height and position of `own`."""
    up = len(own.pixels) / len(other.pixels)
    pixels = scaled(other, up if keep_width else own.pixels.shape[1] / other.pixels.shape[1], up).pixels
    return Glyph(pixels, (own.advance - pixels.shape[1]) / 2, own.top, own.advance)


def bar(length: float, thickness: float, top: float, bearing: float = 0) -> Glyph:
    pixels = np.full((max(round(thickness), 1), max(round(length), 1)), 255, np.uint8)
    return Glyph(pixels, bearing, top, length + 2 * bearing)


def _with_balls(glyph: Glyph, places: Sequence[tuple[float, float]], radius: float, curl: float) -> Glyph:
    """With round terminals at shares of the width and height, which `curl` brings nearer to the waist.

    A little ink then closes a 3 into something like an 8, and a 5 into a 6.
    """
    pixels = glyph.pixels.copy()
    height, width = pixels.shape
    ink = np.argwhere(pixels > 127)[:, ::-1]
    for x, y in places if len(ink) else ():
        end = ink[np.linalg.norm(ink - (x * width, y * height), axis=1).argmin()].tolist()
        across = min(max(x * width, radius), width - radius)
        centre = round(across), round((y + curl * np.sign(0.5 - y)) * height)
        cv2.line(pixels, end, centre, 255, 2, cv2.LINE_AA)
        cv2.circle(pixels, centre, round(radius), 255, -1, cv2.LINE_AA)
    return replace(glyph, pixels=pixels)


def _with_tongue(three: Glyph, reach: float) -> Glyph:
    """With the middle stroke drawn out to the left, as far as `reach` of the width."""
    pixels = three.pixels.copy()
    height, width = pixels.shape
    waist = slice(height * 3 // 10, height * 6 // 10)
    y = waist.start + int(pixels[waist, width * 4 // 10 : width * 6 // 10].sum(axis=1).argmax())
    cv2.line(pixels, (width * 6 // 10, y), (round(reach * width), y), 255, 2, cv2.LINE_AA)
    return replace(three, pixels=pixels)


def _with_flag(one: Glyph, drop: float, thickness: int) -> Glyph:
    """The 1 of German faces, whose long flag makes it look like a 4."""
    pixels = np.pad(one.pixels, ((0, 0), (3, 0)))
    stem = int(pixels[: len(pixels) // 2].sum(axis=0).argmax())
    cv2.line(
        pixels, (stem, 1), (max(stem - SIZE // 4, 0), round(drop * len(pixels))), 255, thickness, cv2.LINE_AA
    )
    return replace(one, pixels=pixels, left=one.left - 3)


def _with_foot(glyph: Glyph, share: float, thickness: int) -> Glyph:
    """With a serif under its stem, `share` of its width long, as the 4 and the 1 of a modern face have."""
    pixels = np.pad(glyph.pixels, ((0, 0), (0, 3)))
    stem, reach = int(pixels[-5:].sum(axis=0).argmax()) + 1, round(share * pixels.shape[1] / 2)
    pixels[-thickness:, max(stem - reach, 0) : stem + reach] = 255
    return replace(glyph, pixels=pixels)


def _recut(glyph: Glyph, waist: float, taper: float) -> Glyph:
    """With its middle moved up by `waist` of its height, and its top narrower than its foot by `taper`."""
    height, width = glyph.pixels.shape
    y, x = np.mgrid[:height, :width].astype(np.float32)
    from_x = width / 2 + (x - width / 2) * (1 + abs(taper) / 2 + taper * (0.5 - y / height))
    from_y = y + waist * height * np.sin(np.pi * y / height)
    return replace(glyph, pixels=cv2.remap(glyph.pixels, from_x, from_y, cv2.INTER_LINEAR))


class Fount:
    """A face as an imaginary foundry cast it: with its own widths and marks, and some borrowed figures."""

    def __init__(self, faces: Sequence[Face], rng: Random) -> None:
        self.rng = rng
        face, donor = rng.choices(faces, [face.weight for face in faces], k=2)
        self.is_typewriter = face.is_typewriter
        self.glyphs = faces[0].glyphs | face.glyphs
        self.middle = 0.36 if face.has_old_style_figures else 0.5
        self._vary_figures(face, donor, faces)
        self._vary_marks(face)
        self.tracking = SIZE * (rng.uniform(-0.07, 0.1) if rng.random() < 0.9 else rng.uniform(0.1, 0.22))
        if face.has_old_style_figures and rng.random() < 0.4:
            # In metal these figures are cast as narrow as the others, and nearly touch.
            self.tracking = SIZE * rng.uniform(-0.09, 0)
        elif not face.has_old_style_figures and rng.random() < 0.06:
            # Tabulating machines print broad figures far apart.
            self.tracking, breadth = SIZE * rng.uniform(0.15, 0.5), rng.uniform(1, 1.45)
            self.glyphs |= {c: scaled(self.glyphs[c], breadth, 1) for c in "0123456789.,"}
        self.unevenness = SIZE * rng.uniform(0, 0.06 if face.is_typewriter else 0.025)

    def _vary_figures(self, face: Face, donor: Face, faces: Sequence[Face]) -> None:
        rng, glyphs = self.rng, self.glyphs
        for digit in "023456789":
            if rng.random() < 0.12:
                glyphs[digit] = _in_place_of(glyphs[digit], donor.glyphs[digit])
        if not face.has_old_style_figures and rng.random() < 0.45:
            radius, curl = SIZE * rng.uniform(0.07, 0.125), rng.uniform(0.04, 0.13)
            glyphs["3"] = _with_tongue(glyphs["3"], rng.uniform(0.2, 0.5))
            for digit, places in _TERMINALS.items():
                glyphs[digit] = _with_balls(glyphs[digit], places, radius, curl)
        if rng.random() < (0.4 if face.is_typewriter else 0.18):
            flat = [other.glyphs[c] for other in faces for c in FLAT_THREES if c in other.glyphs]
            own = [face.glyphs[c] for c in FLAT_THREES if c in face.glyphs]
            glyphs["3"] = _in_place_of(glyphs["3"], rng.choice(own or flat))
        if rng.random() < (0.5 if face.has_old_style_figures else 0.02):
            glyphs["1"] = _in_place_of(
                glyphs["1"], scaled(glyphs["I"], rng.uniform(1.1, 1.7), 1), keep_width=True
            )
        elif face.is_typewriter and rng.random() < 0.5:
            glyphs["1"] = glyphs["l"]
        elif rng.random() < 0.22:
            glyphs["1"] = _with_flag(glyphs["1"], rng.uniform(0.15, 0.45), rng.randint(1, 4))
        if not face.has_old_style_figures and rng.random() < 0.1:
            # Many typewriters and early modern faces let some figures hang below the line.
            for digit in "34579":
                glyph = scaled(glyphs[digit], 1, rng.uniform(1, 1.15))
                glyphs[digit] = replace(glyph, top=glyphs[digit].top - SIZE * rng.uniform(0, 0.12))
        if not face.has_old_style_figures and rng.random() < 0.25:
            glyphs["4"] = _with_foot(glyphs["4"], rng.uniform(0.45, 0.75), rng.randint(2, 4))
        for digit in "0123456789":
            glyph = _recut(glyphs[digit], rng.gauss(0, 0.03), rng.gauss(0, 0.08))
            glyphs[digit] = scaled(glyph, rng.uniform(0.92, 1.1), rng.uniform(0.97, 1.03))

    def _vary_marks(self, face: Face) -> None:
        rng, glyphs = self.rng, self.glyphs
        weight, room = rng.uniform(0.75, 1.35), rng.choice((0.6, 0.75, 1, 1, 1, 1.2, 1.6, 2))
        for mark in ".,":
            glyph = scaled(glyphs[mark], weight, weight * rng.uniform(0.85, 1.1 if mark == "," else 1.25))
            advance = max(
                glyphs[mark].advance * (min(room, 1) if face.is_typewriter else room), glyph.pixels.shape[1]
            )
            top = glyph.top + SIZE * rng.uniform(-0.04, 0.04)
            glyphs[mark] = Glyph(glyph.pixels, (advance - glyph.pixels.shape[1]) / 2, top, advance)
        rise = SIZE * rng.uniform(self.middle - 0.08, self.middle + 0.3)
        glyphs["·"] = replace(glyphs["."], top=rise + len(glyphs["."].pixels) / 2)
        thickness, top = SIZE * rng.uniform(0.06, 0.13), SIZE * rng.uniform(0.24, self.middle + 0.1)
        for dash, lengths in _DASH_LENGTHS.items():
            glyphs[dash] = bar(SIZE * rng.uniform(*lengths), thickness, top, SIZE * rng.uniform(-0.03, 0.16))
        if rng.random() < 0.3:
            glyphs["×"] = glyphs["x"]
        if rng.random() < 0.6:
            # In metal type the signs fill a whole em.
            width, height = round(SIZE * rng.uniform(0.9, 1.7)), round(SIZE * rng.uniform(0.8, 1.25))
            plus = np.zeros((height, width), np.uint8)
            plus[height // 2 - 1 :][: round(thickness)] = plus[:, width // 2 - 1 :][
                :, : rng.randint(2, 4)
            ] = 255
            if rng.random() < 0.3:
                # One arm of so thin a sign often fails to print.
                plus[:, width // 2 + 3 :] //= rng.randint(2, 6)
            glyphs["+"] = Glyph(plus, 2, top + height / 2, width + SIZE * rng.uniform(0.1, 0.25))
