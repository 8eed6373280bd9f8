"""Telling ink from paper. From here on a page is a "darkness" image: 0 is paper, 255 is full ink."""

import cv2
import numpy as np

from braketables.read.scan.boxes import Array, heights, runs, widths

# Larger pages are scaled down first, which bounds time and memory.
_WORKING_PIXELS = 20_000_000
# With room for skew, OpenCV resamples no image that is longer.
LONGEST_SIDE = 24_000
INK = 100


def shrink(grey: Array) -> Array:
    factor = min((_WORKING_PIXELS / grey.size) ** 0.5, LONGEST_SIDE / max(grey.shape))
    if factor >= 1:
        return grey
    size = (max(1, round(grey.shape[1] * factor)), max(1, round(grey.shape[0] * factor)))
    return cv2.resize(grey, size, interpolation=cv2.INTER_AREA)


def darkness(grey: Array) -> Array:
    """Divides out stains and shadows, and stretches the contrast so that `INK` parts ink from paper."""
    grey = cv2.bitwise_not(grey) if _is_negative(grey) else grey
    height, width = grey.shape
    step = max(2, round(max(height, width) / 600))
    small = cv2.resize(grey, (max(1, width // step), max(1, height // step)), interpolation=cv2.INTER_AREA)
    # A closing fills in the strokes but keeps the edges of shadows and of the sheet where they are.
    paper = cv2.medianBlur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((11, 11), np.uint8)), 5)
    paper[paper < 0.25 * np.percentile(paper[::4, ::4], 90)] = 0
    paper = cv2.resize(cv2.erode(paper, np.ones((3, 3), np.uint8)), (width, height))
    # Off the sheet, where the paper is 0, this gives 0 too.
    dark = cv2.divide(cv2.subtract(paper, grey), paper, scale=255)

    # The closing rides on the peaks of any grain, so bare paper's median measures the grain.
    if np.median(dark[::7, ::7]) > 7:
        dark = cv2.GaussianBlur(dark, (0, 0), 0.7)
    sample = np.ascontiguousarray(dark[::3, ::3])
    split = max(cv2.threshold(sample, 0, 255, cv2.THRESH_OTSU)[0], 20)
    if not (sample > split).any():
        return np.zeros_like(dark)
    grain = min(float(np.median(sample)) * 1.5, split / 2)
    full = float(np.percentile(sample[sample > split], 75))
    levels = (np.arange(256) - grain) * 255 / (full - grain)
    return cv2.LUT(dark, levels.clip(0, 255).astype(np.uint8))


def _is_negative(grey: Array) -> bool:
    """Whether the fine detail is light on dark, as on microfilm."""
    sample = grey[::5, ::5].astype(np.float32)
    detail = sample - cv2.blur(sample, (9, 9))
    return bool(
        np.mean(detail * detail * detail) > np.mean(detail * detail) ** 1.5 and np.median(sample) < 128
    )


def ink_mask(dark: Array, level: int = INK) -> Array:
    return cv2.threshold(dark, level, 255, cv2.THRESH_BINARY)[1]


def type_size(boxes: Array, areas: Array) -> float:
    """The height of digits and capitals, the unit of every distance in layout; 0 if there is no type."""
    height, width = heights(boxes), widths(boxes)
    likely = (height >= 6) & (width <= 4 * height) & (height <= 6 * width) & (areas > 0.15 * height * width)
    if likely.sum() < 3:
        return 0.0
    height = np.sort(height[likely])
    # Weighting by height lets neither many specks nor a few blots decide.
    weight = np.cumsum(np.minimum(height, np.percentile(height, 95)))
    middle = height[np.searchsorted(weight, weight[-1] / 2)]
    return float(np.percentile(height[(height >= 0.7 * middle) & (height <= 1.6 * middle)], 70))


def without_folds(dark: Array, size: float) -> Array:
    """Divides out upright grey bands, such as a fold's shadow, that were too narrow to pass for paper."""
    small = dark[::4, ::2]
    shade = cv2.morphologyEx(
        small, cv2.MORPH_OPEN, np.ones((round(size * 0.7) | 1, round(size * 0.16) | 1), np.uint8)
    )
    # A black band is a heavy rule.
    shade[shade > 190] = 0
    for start, end in runs((shade > 30).sum(axis=0) > size).tolist():
        start, end = max(start - 4, 0), end + 4
        band = dark[:, 2 * start : 2 * end]
        own = cv2.resize(shade[:, start:end], band.shape[::-1])
        band[:] = cv2.divide(cv2.subtract(band, own), cv2.bitwise_not(own), scale=255)
    return dark


def with_hairlines(dark: Array, size: float) -> Array:
    """Strengthens strokes so thin that a coarse scan shows them grey, if the paper is clean enough for it."""
    sample = dark[::3, ::3]
    paper = sample[cv2.dilate(sample, np.ones((5, 5), np.uint8)) <= INK]
    if not len(paper) or np.percentile(paper, 99) > 35:
        return dark
    width = round(0.2 * size) | 1
    thin = cv2.morphologyEx(dark, cv2.MORPH_TOPHAT, np.ones((width, width), np.uint8))
    return cv2.add(dark, cv2.min(thin, cv2.subtract(dark, np.full_like(dark, 15))))
