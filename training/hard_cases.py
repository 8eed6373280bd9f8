"""Lines for the second round of training, with more of what the first round leaves weak.

These are old-style figures, very coarse scans, points that are not round, quarters, and runs of one digit.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import cv2
import numpy as np

from braketables.read.scan.text.notation import LOWERED
from training.contents import random_content
from training.fonts import Face
from training.typesetting import Fount
from training.wear import Press


def hard_content(rng: Random) -> str:
    kind, whole = rng.random(), str(rng.randrange(1, rng.choice((10, 30))))
    if kind < 0.07:
        return rng.choice(("", whole, whole, whole)) + rng.choice(("¹₄", "¹₄", "³₄", "¹₂", "¹₈", "³₈", "⁵₈"))
    if kind < 0.08:
        return whole + rng.choice("\"”'") + rng.choice(("", " ")) + rng.choice("kdlKL")
    if kind < 0.09:
        return f"* {whole}{rng.choice(('', '×' + whole))}"
    content = random_content(rng)
    if kind < 0.2:
        return re.sub("[0-9]", lambda found: rng.choice(("0", "1", "1", found[0])), content)
    return content


def hard_fount(faces: Sequence[Face], rng: Random) -> Fount:
    old_style = [face for face in faces if face.has_old_style_figures]
    # The first face supplies the characters that another lacks.
    fount = Fount([replace(faces[0], weight=0), *old_style] if rng.random() < 0.22 else faces, rng)
    if rng.random() < 0.5:
        point = fount.glyphs["."]
        pixels = np.pad(point.pixels, 2)
        height, width = pixels.shape
        lean, across = rng.uniform(-0.2, 0.5), rng.uniform(0.7, 1.1)
        matrix = np.array([[across, -lean, (width * (1 - across) + lean * height) / 2], [0, 1, 0]])
        leaning = cv2.warpAffine(pixels, matrix, (width, height))
        fount.glyphs["."] = replace(
            point, pixels=leaning, left=point.left - 2, top=point.top + rng.uniform(0, 2)
        )
    return fount


class CoarsePress(Press):
    def size(self, content: str) -> float:
        if self.rng.random() < 0.15 and not set(content) & set(LOWERED):
            return self.rng.uniform(9, 13)
        return super().size(content)
