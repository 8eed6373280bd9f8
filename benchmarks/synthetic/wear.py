"""Makes a clean page look printed, aged and scanned."""

from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

from benchmarks.synthetic.page import Page, move_boxes


@dataclass(frozen=True)
class Wear:
    skew: float = 0.0  # degrees, anticlockwise
    curve: float = 0.0  # pixels by which rows bend toward the gutter; the truth's boxes do not follow
    blur: float = 0.0  # standard deviation in pixels
    noise: float = 0.0  # standard deviation in grey levels
    shadow: float = 0.0  # share of the light that is lost at the left edge
    patchy_ink: float = 0.0  # share of the ink that is lost where it is thinnest
    specks: int = 0  # per million pixels
    paper: int = 255
    ink: int = 0


WEAR = {
    "clean": Wear(),
    "light": Wear(skew=0.6, blur=0.7, noise=4, shadow=0.2, patchy_ink=0.15, specks=4, paper=238, ink=25),
    "heavy": Wear(
        skew=-1.8, curve=8, blur=1.2, noise=10, shadow=0.5, patchy_ink=0.35, specks=25, paper=218, ink=45
    ),
}


def degrade(page: Page, wear: Wear | str = "light", *, seed: int = 0) -> Page:
    """The page with the given wear, or one named in WEAR. The truth's boxes follow the skew."""
    wear = WEAR[wear] if isinstance(wear, str) else wear
    rng = np.random.default_rng(seed)
    matrix, size = _rotation(page.image.size, wear.skew)
    ink = cv2.warpAffine(1 - np.asarray(page.image, np.float32) / 255, matrix, size)
    width, height = size
    from_gutter = np.linspace(0, 1, width, dtype=np.float32)
    if wear.curve:
        xs, ys = np.meshgrid(np.arange(width, dtype=np.float32), np.arange(height, dtype=np.float32))
        ink = cv2.remap(ink, xs, ys - wear.curve * (1 - from_gutter) ** 3, cv2.INTER_LINEAR)
    ink = ink * (1 - wear.patchy_ink * _blotches(rng, size, 6))
    for _ in range(round(wear.specks * width * height / 1e6)):
        cv2.circle(ink, (int(rng.integers(width)), int(rng.integers(height))), 1, rng.uniform(0.4, 1), -1)
    if wear.blur:
        ink = cv2.GaussianBlur(ink, (0, 0), wear.blur)
    light = (1 - wear.shadow * np.exp(-7 * from_gutter)) * (1 - wear.shadow / 5 * _blotches(rng, size, 300))
    grey: np.ndarray = (wear.paper - (wear.paper - wear.ink) * ink) * light
    grey = grey + wear.noise * rng.standard_normal(grey.shape, np.float32)
    image = Image.fromarray(grey.round().clip(0, 255).astype(np.uint8))
    return Page(image, [move_boxes(grid, matrix) for grid in page.grids])


def _rotation(size: tuple[int, int], degrees: float) -> tuple[np.ndarray, tuple[int, int]]:
    """The matrix that turns a page, and the size that then holds it."""
    matrix = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), degrees, 1)
    turned = np.abs(matrix[:, :2]) @ size
    matrix[:, 2] = matrix[:, 2] + (turned - size) / 2
    return matrix, (round(turned[0]), round(turned[1]))


def _blotches(rng: np.random.Generator, size: tuple[int, int], grain: int) -> np.ndarray:
    """Smooth noise from 0 to 1 with features about `grain` pixels wide."""
    coarse = rng.random((size[1] // grain + 2, size[0] // grain + 2), np.float32)
    return cv2.resize(coarse, size, interpolation=cv2.INTER_LINEAR)
