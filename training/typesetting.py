"""Setting a cell's content in type, with what a careless cut leaves around it.

Every number here is the range of a random variation, chosen by comparing the results with real scans.
Lengths are in units of `SIZE`, the height of a digit.
"""

import re
from dataclasses import replace

import cv2
import numpy as np

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.notation import LOWERED, RAISED
from training.fonts import SIZE, Glyph
from training.founts import Fount, bar, scaled

HEIGHT, BASELINE = round(2.5 * SIZE), round(1.75 * SIZE)
_PLAIN = str.maketrans(RAISED + LOWERED, "0123456789" * 2)
_PARTS = re.compile(f"[{RAISED}]+[{LOWERED}]+|[{RAISED}]+\\)?|.")


class Setter:
    """Places glyphs from left to right. `placed` holds each bitmap with its left and top edge."""

    def __init__(self, fount: Fount) -> None:
        self.fount, self.rng = fount, fount.rng
        self.placed: list[tuple[Array, int, int]] = []
        self.x = 0.0
        self.small_breadth, self.small_weight = self.rng.uniform(1, 1.45), self.rng.choice((1, 1, 2, 3))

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
            elif part in ".·":
                self.put(self._battered(glyphs[part]), SIZE * rng.gauss(0, 0.025))
            elif part.isdigit() and rng.random() < 0.025:
                self.put(self._chipped(glyphs[part]))
            else:
                self.put(glyphs.get(part, glyphs["S"]))

    def _battered(self, point: Glyph) -> Glyph:
        """A point is seldom round. If it always were, any oval one would be read as a comma."""
        rng, pixels = self.rng, np.pad(point.pixels, 4)
        centre = np.array(pixels.shape[::-1]) / 2
        stretch = np.diag([rng.uniform(0.7, 1.2), rng.uniform(0.8, 1.35)])
        stretch[0, 1] = rng.uniform(-0.55, 0.4)
        pixels = cv2.warpAffine(
            pixels, np.column_stack([stretch, centre - stretch @ centre]), pixels.shape[::-1]
        )
        return replace(point, pixels=pixels[1:-1, 1:-1], left=point.left - 3, top=point.top + 3)

    def _chipped(self, glyph: Glyph) -> Glyph:
        """Without a side or a corner. The recogniser must learn to doubt a digit that could be another."""
        rng, (height, width) = self.rng, glyph.pixels.shape
        y, x = np.mgrid[-0.5 : 0.5 : height * 1j, -0.5 : 0.5 : width * 1j]
        angle = rng.choice((0, np.pi, np.pi, rng.uniform(0, 2 * np.pi), rng.uniform(0, 2 * np.pi)))
        lost = x * np.cos(angle) + y * np.sin(angle) > rng.uniform(0.03, 0.15) + 0.2 * abs(np.sin(angle))
        return replace(glyph, pixels=np.where(lost, np.uint8(0), glyph.pixels))

    def _small(self, text: str, scale: float, rise: float) -> None:
        for character in text:
            # Small type is cut broader, and with sturdier strokes.
            glyph = self.fount.glyphs[character]
            sturdy = cv2.dilate(glyph.pixels, np.ones((self.small_weight,) * 2, np.uint8))
            glyph = scaled(replace(glyph, pixels=sturdy), scale * self.small_breadth, scale)
            self.put(replace(glyph, pixels=cv2.convertScaleAbs(glyph.pixels, alpha=1.4)), rise)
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
        scale, gap = rng.uniform(0.42, 0.7), SIZE * rng.uniform(0.03, 0.16)
        centre = SIZE * rng.uniform(0.33, 0.52)
        pitch = self.fount.glyphs["0"].advance * scale * self.small_breadth * rng.uniform(0.95, 1.35)
        start, width = self.x, pitch * len(below)
        for digits, rise in ((above, centre + gap), (below, centre - gap - scale * SIZE)):
            for at, digit in enumerate(digits):
                middle = start + width / 2 + pitch * (at + 0.5 - len(digits) / 2)
                self.x = middle - self.fount.glyphs[digit].advance * scale * self.small_breadth / 2
                self._small(digit, scale, rise)
        # The bar is often made of one piece for each digit.
        piece = bar(pitch * rng.choice((1, rng.uniform(0.7, 1))), SIZE * rng.uniform(0.04, 0.1), centre + 1)
        for at in range(len(below)) if rng.random() < 0.88 else ():
            self.x = start + pitch * (at + 0.5) - piece.advance / 2
            self.put(piece)
        self.x = start + width + 0.08 * SIZE

    def _leaders(self) -> None:
        step = SIZE * self.rng.choice((self.rng.uniform(0.33, 0.7), self.rng.uniform(0.5, 1.3)))
        for _ in range(self.rng.randint(2, 4)):
            self.put(replace(self.fount.glyphs["."], advance=step))
        self.x += SIZE * self.rng.uniform(0, 0.3)

    def add_clutter(self) -> None:
        """Bits of rule, of a brace, stray dots and dirt, beside what has been set."""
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
                pixels, top = bar(thickness, length, 0).pixels, rng.uniform(0.1 * SIZE, HEIGHT - length)
                if rng.random() < 0.3:
                    gap_at = rng.randrange(len(pixels))
                    pixels[gap_at : gap_at + rng.randint(3, 14)] = 0
            elif kind < 0.058:
                pixels = scaled(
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
        # Dirt as large as a point. Only its place tells it from one.
        for _ in range(rng.choices((0, 1, 2), (90, 8, 2))[0]):
            speck = scaled(self._battered(self.fount.glyphs["."]), *[rng.uniform(0.5, 1.05)] * 2).pixels
            x, y = rng.uniform(left - 0.7 * SIZE, right + 0.6 * SIZE), SIZE * rng.uniform(-1.3, 0.25)
            self.placed.append((speck, round(x), round(BASELINE + y)))
        if rng.random() < 0.035 or not self.placed:
            length = (right - left + SIZE) * rng.uniform(0.2, 1)
            top = BASELINE + SIZE * rng.choice((rng.uniform(0, 0.4), -rng.uniform(1.15, 1.4)))
            rule = bar(length, SIZE * rng.uniform(0.04, 0.1), 0).pixels
            self.placed.append(
                (rule, round(rng.uniform(left - SIZE / 2, right + SIZE / 2 - length)), round(top))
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
        for character in rng.choices(
            rng.choice(("0123456789,gy", "0123456789,gy", ".")), k=rng.randint(1, 3)
        ):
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
