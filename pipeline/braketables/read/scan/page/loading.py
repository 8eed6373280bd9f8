"""Opening a page of an image file or a PDF."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import ExifTags, Image, ImageOps, UnidentifiedImageError

from braketables.errors import InputError
from braketables.read.decode import empty_file_error
from braketables.read.scan.boxes import Array
from braketables.read.scan.page import pdf
from braketables.read.scan.page.limits import COPY_AGAIN, MAX_PIXELS, missing_page, too_large

MAX_PAGES = 5_000
_FORMATS = ("PNG", "JPEG", "JPEG2000", "TIFF", "BMP", "WEBP", "PPM", "GIF")
_DECODER_FAULTS = (OSError, SyntaxError, ValueError, EOFError, TypeError, KeyError, IndexError, struct.error)
# The EXIF orientations that swap width and height.
_SIDEWAYS = (5, 6, 7, 8)
# Ratios of the two resolutions. Below the first they differ by rounding; above the second the tag is wrong.
_LEAST_ASPECT, _MOST_ASPECT = 1.02, 4.5


@dataclass(frozen=True)
class Scan:
    """A page in 8-bit grey. `aspect` is a pixel's height over its width, which is about 2 in a fax."""

    grey: Array
    aspect: float = 1.0
    layer: pdf.TextLayer | None = None


def count_pages(path: Path) -> int:
    if _is_pdf(path):
        count = pdf.count_pages(path)
    else:
        with _open_image(path, None) as image:
            count = _count_frames(image)
    if count > MAX_PAGES:
        raise InputError(f"has more than {MAX_PAGES:,} pages", "Split it into smaller files.", path)
    return count


def open_page(path: Path, page: int, *, grey: bool = False) -> Image.Image:
    """The page turned as a viewer shows it, in mode L or RGB. Cell boxes are pixels of this image."""
    return pdf.render(path, page, grey) if _is_pdf(path) else _open_frame(path, page, grey)[0]


def open_scan(path: Path, page: int) -> Scan:
    if _is_pdf(path):
        return Scan(np.asarray(pdf.render(path, page, grey=True)), layer=pdf.text_layer(path, page))
    image, aspect = _open_frame(path, page, grey=True)
    return Scan(np.asarray(image), aspect)


def _open_frame(path: Path, page: int, grey: bool) -> tuple[Image.Image, float]:
    """A page of an image file, and the height of its pixels over their width."""
    with _open_image(path, page) as image:
        if page != 1:
            try:
                image.seek(page - 1)
            except EOFError:
                raise missing_page(path, page, count_pages(path)) from None
        if image.width * image.height > MAX_PIXELS:
            raise too_large(path, page)
        across, down = map(float, image.info.get("dpi", (1, 1)))
        if image.getexif().get(ExifTags.Base.Orientation) in _SIDEWAYS:
            across, down = down, across
        uneven = across > 0 and down > 0 and _LEAST_ASPECT < max(across / down, down / across) < _MOST_ASPECT
        image.load()
        return _eight_bit(ImageOps.exif_transpose(image), grey), across / down if uneven else 1.0


def _is_pdf(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            start = stream.read(1024)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the path.", path) from error
    if not start:
        raise empty_file_error(path)
    return start.startswith(b"%PDF-") or (path.suffix.lower() == ".pdf" and b"%PDF-" in start)


def _count_frames(image: Image.Image) -> int:
    # Further frames of other formats are previews or animation.
    if image.format != "TIFF":
        return 1
    for count in range(1, MAX_PAGES + 1):
        try:
            image.seek(count)
        except EOFError:
            return count
        except _DECODER_FAULTS:
            # The damaged page is counted, so that it is reported and the pages before it are read.
            return count + 1
    return MAX_PAGES + 1


@contextmanager
def _open_image(path: Path, page: int | None) -> Iterator[Image.Image]:
    try:
        # Given a path, Pillow maps an uncompressed TIFF into memory, and garbles it if it is turned.
        with path.open("rb") as stream, Image.open(stream, formats=_FORMATS) as image:
            yield image
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise too_large(path, page) from error
    except UnidentifiedImageError as error:
        remedy = "Give a whole PNG, JPEG, JPEG 2000, TIFF or PDF file, or hOCR, ALTO, PAGE-XML, CSV or xlsx."
        raise InputError("is damaged, or not an image or PDF", remedy, path, page=page) from error
    except _DECODER_FAULTS as error:
        raise InputError(f"is truncated or damaged ({error})", COPY_AGAIN, path, page=page) from error


def _eight_bit(image: Image.Image, grey: bool) -> Image.Image:
    if image.mode.startswith(("I", "F")):
        # Scanners put 10, 12 or 16 bits into these modes, so the brightest pixel sets the scale.
        levels = np.nan_to_num(np.asarray(image, dtype=np.float32), copy=False).clip(0)
        levels *= 255 / max(float(levels.max()), 1e-6)
        return Image.fromarray(levels.round().astype(np.uint8))
    if image.mode == "LAB":
        return image.getchannel("L")
    if image.has_transparency_data:
        layer = image.convert("RGBA")
        image = Image.new("RGB", image.size, "white")
        image.paste(layer, mask=layer)
    return image.convert("L" if grey or image.mode in ("1", "L") else "RGB")
