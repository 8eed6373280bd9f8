"""Telling ink from paper: from a grey scan to a darkness image."""

import cv2
import numpy as np

from braketables.read.scan.boxes import Array, between, runs

# The darkness from which a pixel belongs to a mark.
INK = 100
# Larger pages are scaled down first, which bounds time and memory.
_WORKING_PIXELS = 20_000_000
# With room for skew, OpenCV resamples no image that is longer.
LONGEST_SIDE = 24_000
# The paper is estimated on a thumbnail of about this side, on which no stroke is as wide as `_STROKE`.
_THUMBNAIL, _STROKE = 600, 11
# What is darker than this share of the paper's usual brightness is not the sheet but the scanner's lid.
_OFF_SHEET = 0.25
# The darkness of bare paper above which its grain is smoothed away, and below which there is no print.
_GRAINY, _FAINTEST_PRINT = 7, 20
# In pixels. A bitonal scan that renders grey paper as scattered dots needs more smoothing than grain does.
_GRAIN_BLUR, _DITHER_BLUR = 0.7, 1.1
# A band behind white text is darker than this share of the paper's brightness, and fills this share of the
# rectangle around it. Its text takes a share of its area within the range; width and height are the least
# on the thumbnail.
_BAND_BRIGHTNESS, _BAND_FILL, _BAND_TEXT, _BAND_SIDES = 0.68, 0.88, (0.01, 0.35), (24, 7)
# An upright band is a fold's shadow between these darknesses. Above, it is a heavy rule.
_SHADOW = (30, 190)


def working_copy(grey: Array, aspect: float) -> Array:
    """The scan with square pixels, and no larger than can be worked on."""
    width, height = grey.shape[1] * max(1 / aspect, 1), grey.shape[0] * max(aspect, 1)
    factor = min((_WORKING_PIXELS / (width * height)) ** 0.5, LONGEST_SIDE / max(width, height), 1)
    if factor == 1 and aspect == 1:
        return grey
    size = (max(1, round(width * factor)), max(1, round(height * factor)))
    return cv2.resize(grey, size, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC)


def darkness(grey: Array) -> Array:
    """Divides out stains and shadows, and stretches the contrast so that `INK` parts ink from paper."""
    grey = cv2.bitwise_not(grey) if _is_negative(grey) else grey
    small = _thumbnail(grey)
    brightness = float(np.percentile(small[::4, ::4], 90))
    if bands := _dark_bands(small, brightness):
        grey = _with_bands_inverted(grey, small, bands, brightness)
        small = _thumbnail(grey)
    # A closing fills in the strokes but keeps the edges of shadows and of the sheet where they are.
    paper = cv2.medianBlur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, _square(_STROKE)), 5)
    paper[paper < _OFF_SHEET * brightness] = 0
    paper = cv2.resize(cv2.erode(paper, _square(3)), grey.shape[::-1])
    # Off the sheet, where the paper is 0, this gives 0 too.
    dark = cv2.divide(cv2.subtract(paper, grey), paper, scale=255)

    # The closing rides on the peaks of any grain, so bare paper's median measures the grain.
    if np.median(dark[::7, ::7]) > _GRAINY:
        dark = cv2.GaussianBlur(dark, (0, 0), _GRAIN_BLUR)
    elif not np.median(dark[::7, ::7]) and np.median(cv2.blur(dark, (5, 5))[::7, ::7]) > 2 * _GRAINY:
        dark = cv2.GaussianBlur(dark, (0, 0), _DITHER_BLUR)
    sample = np.ascontiguousarray(dark[::3, ::3])
    split = max(cv2.threshold(sample, 0, 255, cv2.THRESH_OTSU)[0], _FAINTEST_PRINT)
    if not (sample > split).any():
        return np.zeros_like(dark)
    grain = min(float(np.median(sample)) * 1.5, split / 2)
    full = float(np.percentile(sample[sample > split], 75))
    levels = (np.arange(256) - grain) * 255 / (full - grain)
    return cv2.LUT(dark, levels.clip(0, 255).astype(np.uint8))


def _square(side: int) -> Array:
    return np.ones((side, side), np.uint8)


def _thumbnail(grey: Array) -> Array:
    step = max(2, round(max(grey.shape) / _THUMBNAIL))
    height, width = (max(1, side // step) for side in grey.shape)
    # OpenCV is several times faster at a whole-number ratio.
    return cv2.resize(grey[: height * step, : width * step], (width, height), interpolation=cv2.INTER_AREA)


def _is_negative(grey: Array) -> bool:
    """Whether the page is dark and its fine detail light, as on microfilm."""
    sample = grey[::5, ::5].astype(np.float32)
    if np.mean(sample < 128) <= 0.5:
        return False
    detail = sample - cv2.blur(sample, (9, 9))
    return bool(np.mean(detail * detail * detail) > np.mean(detail * detail) ** 1.5)


def _dark_bands(small: Array, brightness: float) -> list[Array]:
    """The outlines of dark rectangles that hold light text, as a heading's may."""
    dark = (small < _BAND_BRIGHTNESS * brightness).astype(np.uint8)
    solid = cv2.morphologyEx(dark, cv2.MORPH_OPEN, _square(5))
    bands = []
    for outline in cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]:
        if (cv2.boundingRect(outline)[2:] < np.array(_BAND_SIDES)).any():
            continue
        # Text that comes close to the band's edge leaves bays in the outline.
        outline = cv2.convexHull(outline)
        within = cv2.fillConvexPoly(np.zeros_like(dark), outline, 1)
        inner = cv2.erode(within, _square(3))
        rim = inner > cv2.erode(inner, _square(3))
        if (
            cv2.contourArea(outline) > _BAND_FILL * np.prod(cv2.minAreaRect(outline)[1])
            and rim.any()
            and dark[rim].mean() > _BAND_FILL
            and between(1 - dark[within > 0].mean(), *_BAND_TEXT)
            and within.mean() < 0.5
        ):
            bands.append(outline)
    return bands


def _with_bands_inverted(grey: Array, small: Array, bands: list[Array], brightness: float) -> Array:
    grey, step = grey.copy(), len(grey) // len(small)
    for outline in bands:
        within = cv2.fillConvexPoly(np.zeros_like(grey), outline * step + step // 2, 1) > 0
        ground = float(np.median(grey[within]))
        lightness = (grey[within] - ground) / max(brightness - ground, 1)
        grey[within] = brightness * (1 - lightness.clip(0, 1))
    return grey


def ink_mask(dark: Array, level: int = INK) -> Array:
    return cv2.threshold(dark, level, 255, cv2.THRESH_BINARY)[1]


def without_folds(dark: Array, size: float) -> Array:
    """Divides out upright grey bands, such as a fold's shadow, that were too narrow to pass for paper."""
    # On the sample this is nearly three sizes high and a third of one wide, which no letter fills.
    upright = np.ones((round(size * 0.7) | 1, round(size * 0.16) | 1), np.uint8)
    shade = cv2.morphologyEx(dark[::4, ::2], cv2.MORPH_OPEN, upright)
    shade[shade > _SHADOW[1]] = 0
    for start, end in runs((shade > _SHADOW[0]).sum(axis=0) > size).tolist():
        start, end = max(start - 4, 0), end + 4
        band = dark[:, 2 * start : 2 * end]
        own = cv2.resize(shade[:, start:end], band.shape[::-1])
        band[:] = cv2.divide(cv2.subtract(band, own), cv2.bitwise_not(own), scale=255)
    return dark
