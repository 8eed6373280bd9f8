"""Setting a cell's content in type, with what a careless cut leaves around it.

Every number here is the range of a random variation, chosen by comparing the results with real scans.
Lengths are in units of `SIZE`, the height of a digit.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.notation import LOWERED, RAISED
from training.fonts import FLAT_THREES, SIZE, Face, Glyph

HEIGHT, BASELINE = round(2.5 * SIZE), round(1.75 * SIZE)
_DASH_LENGTHS = {"-": (0.3, 0.58), "–": (0.62, 1.0), "—": (1.15, 2.0)}
_TERMINALS = {
    "2": ((0.2, 0.27),),
    "3": ((0.22, 0.23), (0.18, 0.75)),
    "5": ((0.18, 0.75),),
    "6": ((0.78, 0.2),),
    "9": ((0.22, 0.8),),
}
_PLAIN = str.maketrans(RAISED + LOWERED, "0123456789" * 2)
_PARTS = re.compile(f"[{RAISED}]+[{LOWERED}]+|[{RAISED}]+\\)?|.")


def _scaled(glyph: Glyph, across: float, up: float) -> Glyph:
    height, width = glyph.pixels.shape
    shape = (max(round(width * across), 1), max(round(height * up), 1))
    pixels = cv2.resize(glyph.pixels, shape, interpolation=cv2.INTER_LINEAR)
    return Glyph(pixels, glyph.left * across, glyph.top * up, glyph.advance * across)


def _in_place_of(own: Glyph, other: Glyph, *, keep_width: bool = False) -> Glyph:
    """The shape of `other` with the height and position of `own`."""
    up = len(own.pixels) / len(other.pixels)
    pixels = _scaled(other, up if keep_width else own.pixels.shape[1] / other.pixels.shape[1], up).pixels
    return Glyph(pixels, (own.advance - pixels.shape[1]) / 2, own.top, own.advance)


def _bar(length: float, thickness: float, top: float, bearing: float = 0) -> Glyph:
    pixels = np.full((max(round(thickness), 1), max(round(length), 1)), 255, np.uint8)
    return Glyph(pixels, bearing, top, length + 2 * bearing)


def _with_balls(glyph: Glyph, places: Sequence[tuple[float, float]], radius: float) -> Glyph:
    """With round terminals, at shares of the width and height. They nearly close a 3 into an 8."""
    pixels = glyph.pixels.copy()
    height, width = pixels.shape
    ink = np.argwhere(pixels > 127)[:, ::-1]
    for x, y in places if len(ink) else ():
        wanted = np.array([x * width, y * height])
        nearest = ink[np.linalg.norm(ink - wanted, axis=1).argmin()]
        centre = np.rint((wanted + nearest) / 2).astype(int).tolist()
        cv2.circle(pixels, centre, round(radius), 255, -1, cv2.LINE_AA)
    return replace(glyph, pixels=pixels)


def _with_flag(one: Glyph, drop: float, thickness: int) -> Glyph:
    """The 1 of German faces, whose long flag makes it look like a 4."""
    pixels = np.pad(one.pixels, ((0, 0), (3, 0)))
    stem = int(pixels[: len(pixels) // 2].sum(axis=0).argmax())
    cv2.line(
        pixels, (stem, 1), (max(stem - SIZE // 4, 0), round(drop * len(pixels))), 255, thickness, cv2.LINE_AA
    )
    return replace(one, pixels=pixels, left=one.left - 3)


class Fount:
    """A face as an imaginary foundry cast it: with its own widths and marks, and some borrowed figures."""

    def __init__(self, faces: Sequence[Face], rng: Random) -> None:
        self.rng = rng
        face, donor = rng.choices(faces, [face.weight for face in faces], k=2)
        self.glyphs = faces[0].glyphs | face.glyphs
        self.middle = 0.36 if face.has_old_style_figures else 0.5
        self._vary_figures(face, donor, faces)
        self._vary_marks(face)
        self.tracking = SIZE * (rng.uniform(-0.07, 0.1) if rng.random() < 0.9 else rng.uniform(0.1, 0.22))
        if not face.has_old_style_figures and rng.random() < 0.06:
            # Tabulating machines print broad figures far apart.
            self.tracking, breadth = SIZE * rng.uniform(0.15, 0.5), rng.uniform(1, 1.45)
            self.glyphs |= {c: _scaled(self.glyphs[c], breadth, 1) for c in "0123456789.,"}
        self.unevenness = SIZE * rng.uniform(0, 0.06 if face.is_typewriter else 0.025)

    def _vary_figures(self, face: Face, donor: Face, faces: Sequence[Face]) -> None:
        rng, glyphs = self.rng, self.glyphs
        for digit in "023456789":
            if rng.random() < 0.12:
                glyphs[digit] = _in_place_of(glyphs[digit], donor.glyphs[digit])
        if not face.has_old_style_figures and rng.random() < 0.3:
            radius = SIZE * rng.uniform(0.07, 0.13)
            for digit, places in _TERMINALS.items():
                glyphs[digit] = _with_balls(glyphs[digit], places, radius)
        if rng.random() < (0.4 if face.is_typewriter else 0.18):
            flat = [other.glyphs[c] for other in faces for c in FLAT_THREES if c in other.glyphs]
            own = [face.glyphs[c] for c in FLAT_THREES if c in face.glyphs]
            glyphs["3"] = _in_place_of(glyphs["3"], rng.choice(own or flat))
        if rng.random() < (0.5 if face.has_old_style_figures else 0.02):
            glyphs["1"] = _in_place_of(
                glyphs["1"], _scaled(glyphs["I"], rng.uniform(1.1, 1.7), 1), keep_width=True
            )
        elif face.is_typewriter and rng.random() < 0.5:
            glyphs["1"] = glyphs["l"]
        elif rng.random() < 0.15:
            glyphs["1"] = _with_flag(glyphs["1"], rng.uniform(0.2, 0.42), rng.randint(1, 3))
        if not face.has_old_style_figures and rng.random() < 0.1:
            # Many typewriters and early modern faces let some figures hang below the line.
            for digit in "34579":
                glyph = _scaled(glyphs[digit], 1, rng.uniform(1, 1.15))
                glyphs[digit] = replace(glyph, top=glyphs[digit].top - SIZE * rng.uniform(0, 0.12))
        for digit in "0123456789":
            glyphs[digit] = _scaled(glyphs[digit], rng.uniform(0.93, 1.07), rng.uniform(0.97, 1.03))

    def _vary_marks(self, face: Face) -> None:
        rng, glyphs = self.rng, self.glyphs
        weight, room = rng.uniform(0.9, 1.5), rng.choice((0.6, 0.75, 1, 1, 1, 1.2, 1.6, 2))
        for mark in ".,":
            glyph = _scaled(glyphs[mark], weight, weight * rng.uniform(0.85, 1.1 if mark == "," else 1.25))
            advance = max(
                glyphs[mark].advance * (min(room, 1) if face.is_typewriter else room), glyph.pixels.shape[1]
            )
            top = glyph.top + SIZE * rng.uniform(-0.04, 0.04)
            glyphs[mark] = Glyph(glyph.pixels, (advance - glyph.pixels.shape[1]) / 2, top, advance)
        rise = SIZE * rng.uniform(self.middle - 0.08, self.middle + 0.3)
        glyphs["·"] = replace(glyphs["."], top=rise + len(glyphs["."].pixels) / 2)
        thickness, top = SIZE * rng.uniform(0.06, 0.13), SIZE * rng.uniform(0.3, self.middle + 0.1)
        for dash, lengths in _DASH_LENGTHS.items():
            glyphs[dash] = _bar(SIZE * rng.uniform(*lengths), thickness, top, SIZE * rng.uniform(0.02, 0.16))
        if rng.random() < 0.3:
            glyphs["×"] = glyphs["x"]
        if rng.random() < 0.6:
            # In metal type the signs fill a whole em.
            width, height = round(SIZE * rng.uniform(0.9, 1.7)), round(SIZE * rng.uniform(0.8, 1.25))
            plus = np.zeros((height, width), np.uint8)
            plus[height // 2 - 1 :][: round(thickness)] = plus[:, width // 2 - 1 :][
                :, : rng.randint(2, 4)
            ] = 255
            glyphs["+"] = Glyph(plus, 2, top + height / 2, width + SIZE * rng.uniform(0.1, 0.25))


class Setter:
    """Places glyphs from left to right. `placed` holds each bitmap with its left and top edge."""

    def __init__(self, fount: Fount) -> None:
        self.fount, self.rng = fount, fount.rng
        self.placed: list[tuple[Array, int, int]] = []
        self.x = 0.0

    def put(self, glyph: Glyph, rise: float = 0) -> None:
        dx, dy = (self.rng.gauss(0, self.fount.unevenness) for _ in range(2))
        self.placed.append(
            (glyph.pixels, round(self.x + glyph.left + dx), round(BASELINE - glyph.top - rise + dy))
        )
        self.x += glyph.advance + self.fount.tracking

    def set(self, content: str) -> None:
        rng, glyphs = self.rng, self.fount.glyphs
        # German tables often have their decimals in smaller type.
        small_from = (
            content.index(",") + 1 if re.fullmatch(r"\d+,\d+", content) and rng.random() < 0.15 else 99
        )
        small = rng.uniform(0.62, 0.8)
        for at, part in enumerate(_PARTS.findall(content)):
            if part[-1] in LOWERED:
                self._fraction(part.rstrip(LOWERED).translate(_PLAIN), part.lstrip(RAISED).translate(_PLAIN))
            elif part[0] in RAISED:
                scale = rng.uniform(0.5, 0.68)
                self.x += SIZE * rng.uniform(0, 0.2)
                self._small(part.translate(_PLAIN), scale, SIZE * (rng.uniform(1, 1.28) - scale))
            elif part == " ":
                self.x += SIZE * rng.choice((rng.uniform(0.27, 0.6), rng.uniform(0.4, 1.2))) + max(
                    self.fount.tracking, 0
                )
            elif part == "…":
                self._leaders()
            elif at >= small_from:
                self._small(part, small, 0)
            elif part in ".·" and re.fullmatch(r"\d\D\d", content[at - 1 : at + 2]) and rng.random() < 0.025:
                # A point that did not print still leaves its gap.
                self.x += glyphs[part].advance + self.fount.tracking
            else:
                self.put(glyphs.get(part, glyphs["S"]))

    def _small(self, text: str, scale: float, rise: float) -> None:
        for character in text:
            glyph = _scaled(self.fount.glyphs[character], scale * 1.1, scale)
            # Small type is cut with sturdier strokes.
            self.put(replace(glyph, pixels=cv2.convertScaleAbs(glyph.pixels, alpha=1.6)), rise)
            self.x -= self.fount.tracking / 2

    def _fraction(self, above: str, below: str) -> None:
        rng = self.rng
        self.x += SIZE * rng.choice((0.03, 0.08, 0.15, 0.35))
        if rng.random() < 0.33:
            scale = rng.uniform(0.52, 0.7)
            self._small(above, scale, SIZE * (rng.uniform(1, 1.15) - scale))
            width, height = round(SIZE * rng.uniform(0.35, 0.75)), round(SIZE * rng.uniform(1, 1.3))
            stroke = np.zeros((height, width), np.uint8)
            cv2.line(stroke, (1, height), (width - 2, 0), 255, 2, cv2.LINE_AA)
            kern = width * rng.uniform(0.2, 0.38)
            self.put(Glyph(stroke, -kern, (SIZE + height) / 2, width - 2 * kern))
            self._small(below, scale, -SIZE * rng.uniform(0, 0.15))
            return
        scale, gap = rng.uniform(0.45, 0.7), SIZE * rng.uniform(0.07, 0.16)
        centre = SIZE * rng.uniform(0.33, 0.52)
        pitch = self.fount.glyphs["0"].advance * scale * rng.uniform(1.05, 1.6)
        start, width = self.x, pitch * len(below)
        for digits, rise in ((above, centre + gap), (below, centre - gap - scale * SIZE)):
            for at, digit in enumerate(digits):
                middle = start + width / 2 + pitch * (at + 0.5 - len(digits) / 2)
                self.x = middle - self.fount.glyphs[digit].advance * scale * 0.55
                self._small(digit, scale, rise)
        # The bar is often made of one piece for each digit.
        bar = _bar(pitch * rng.choice((1, rng.uniform(0.7, 1))), SIZE * rng.uniform(0.04, 0.1), centre + 1)
        for at in range(len(below)) if rng.random() < 0.88 else ():
            self.x = start + pitch * (at + 0.5) - bar.advance / 2
            self.put(bar)
        self.x = start + width + 0.08 * SIZE

    def _leaders(self) -> None:
        step = SIZE * self.rng.choice((self.rng.uniform(0.33, 0.7), self.rng.uniform(0.5, 1.3)))
        for _ in range(self.rng.randint(2, 4)):
            self.put(replace(self.fount.glyphs["."], advance=step))
        self.x += SIZE * self.rng.uniform(0, 0.3)

    def add_clutter(self) -> None:
        """Bits of rule, of a brace and of stray dots, beside what has been set."""
        rng = self.rng
        left = min((x for _, x, _ in self.placed), default=0)
        right = max((x + pixels.shape[1] for pixels, x, _ in self.placed), default=0)
        for side in (-1, 1):
            kind, gap = rng.random() * (1 if self.placed else 0.15), SIZE * rng.uniform(0.02, 0.7)
            if kind < 0.05:
                # A rule is longer than a digit, or thinner than its stem, or out of line with it.
                length = SIZE * rng.choice((rng.uniform(1.35, 2.4), rng.uniform(0.2, 1.3)))
                thickness = SIZE * (
                    rng.uniform(0.04, 0.2) if length > 1.35 * SIZE else rng.uniform(0.04, 0.08)
                )
                pixels, top = _bar(thickness, length, 0).pixels, rng.uniform(0.1 * SIZE, HEIGHT - length)
            elif kind < 0.058:
                pixels = _scaled(
                    self.fount.glyphs[rng.choice("{}")], rng.uniform(0.8, 1.4), rng.uniform(1.7, 4)
                ).pixels
                top = rng.uniform(min(HEIGHT - len(pixels), 0) - 0.3 * SIZE, 0.4 * SIZE)
            elif kind < 0.073:
                # The last dot of a leader stands farther off than a number's own point.
                pixels, gap = self.fount.glyphs["."].pixels, SIZE * rng.uniform(0.65, 1.3)
                top = BASELINE - len(pixels)
            else:
                continue
            x = right + gap if side > 0 else left - gap - pixels.shape[1]
            self.placed.append((pixels, round(x), round(top)))
        if rng.random() < 0.03 or not self.placed:
            length = (right - left + SIZE) * rng.uniform(0.2, 1)
            top = BASELINE + SIZE * rng.choice((rng.uniform(0.02, 0.4), -rng.uniform(1.15, 1.4)))
            bar = _bar(length, SIZE * rng.uniform(0.04, 0.1), 0).pixels
            self.placed.append(
                (bar, round(rng.uniform(left - SIZE / 2, right + SIZE / 2 - length)), round(top))
            )


def set_line(content: str, fount: Fount) -> tuple[Array, int, int]:
    """The darkness image of the line, `HEIGHT` high, and the top and bottom of the cut around it."""
    rng, setter = fount.rng, Setter(fount)
    setter.set(content)
    top = min((y for _, _, y in setter.placed), default=BASELINE - SIZE)
    bottom = max((y + len(pixels) for pixels, _, y in setter.placed), default=BASELINE)
    setter.add_clutter()
    left = min(x for _, x, _ in setter.placed) - SIZE // 5
    right = max(x + pixels.shape[1] for pixels, x, _ in setter.placed) + SIZE // 5
    if rng.random() < 0.07:
        # The line above or below reaches into the cut.
        above, reach = rng.random() < 0.5, SIZE * rng.uniform(0.08, 0.3)
        clear = SIZE * rng.uniform(0, 0.25)
        rise = (
            BASELINE - min(top, BASELINE - SIZE) + clear
            if above
            else BASELINE - max(bottom, BASELINE) - SIZE - clear
        )
        setter.x = rng.uniform(left, (left + right) / 2)
        for character in rng.choices("0123456789,gy", k=rng.randint(1, 3)):
            setter.put(fount.glyphs[character], rise)
        top, bottom = (
            (round(top - clear - reach), bottom + 5) if above else (top - 5, round(bottom + clear + reach))
        )
    elif rng.random() < 0.03:
        # A rule that was erased took an edge of the print with it.
        top, bottom = top + rng.randint(-4, 4), bottom + rng.randint(-4, 4)
        left, right = rng.choice(((left + rng.randint(8, 14), right), (left, right - rng.randint(8, 14))))
    else:
        top, bottom = top - rng.randint(4, 16), bottom + rng.randint(4, 16)
    image = np.zeros((HEIGHT, max(right - left, SIZE // 2)), np.uint8)
    pressure = rng.choice((0, 0, 0.15, 0.35))
    for pixels, x, y in setter.placed:
        visible = pixels[
            max(-y, 0) : max(HEIGHT - y, 0), max(left - x, 0) : max(image.shape[1] + left - x, 0)
        ]
        window = image[max(y, 0) :, max(x - left, 0) :][: visible.shape[0], : visible.shape[1]]
        if visible.size:
            np.maximum(window, cv2.convertScaleAbs(visible, alpha=1 - pressure * rng.random()), out=window)
    top = min(max(top, 0), HEIGHT - SIZE // 2)
    return image, top, min(max(bottom, top + SIZE // 4), HEIGHT)
