"""Opening image files and PDFs, a page at a time, within the limits on pixels and pages."""

import math
import struct
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageOps, UnidentifiedImageError

from braketables.errors import InputError

# An A2 sheet at 400 dpi has 62 million pixels.
MAX_PIXELS = 80_000_000
MAX_PAGES = 5_000
_VECTOR_DPI = 250
_FORMATS = ("PNG", "JPEG", "JPEG2000", "TIFF", "BMP", "WEBP", "PPM", "GIF")
_DECODER_FAULTS = (OSError, SyntaxError, ValueError, EOFError, TypeError, KeyError, IndexError, struct.error)
_COPY_AGAIN = "Copy or scan it again."
# PDFium must not be entered by two threads, even for different documents.
_PDFIUM = threading.Lock()


def count_pages(path: Path) -> int:
    if _is_pdf(path):
        with _open_pdf(path, None) as document:
            count = len(document)
    else:
        with _open_image(path, None) as image:
            count = _count_frames(image)
    if count > MAX_PAGES:
        raise InputError(f"has more than {MAX_PAGES:,} pages", "Split it into smaller files.", path)
    return count


def open_page(path: Path, page: int, *, grey: bool = False) -> Image.Image:
    """The page as a viewer shows it, in mode L or RGB. Cell boxes are pixels of this image."""
    if _is_pdf(path):
        with _open_pdf(path, page) as document:
            if not 1 <= page <= len(document):
                raise missing_page(path, page, len(document))
            with closing(document[page - 1]) as leaf:
                rendered = leaf.render(scale=_render_scale(leaf, path, page), grayscale=grey)
                with closing(rendered):
                    return rendered.to_pil().convert("L" if grey else "RGB")
    with _open_image(path, page) as image:
        if page != 1:
            try:
                image.seek(page - 1)
            except EOFError:
                raise missing_page(path, page, count_pages(path)) from None
        if image.width * image.height > MAX_PIXELS:
            raise _too_large(path, page)
        image.load()
        return _eight_bit(ImageOps.exif_transpose(image), grey)


def missing_page(path: Path, page: int, count: int) -> InputError:
    return InputError(f"no such page: the file has {count}", "Pages count from 1.", path, page=page)


def _too_large(path: Path, page: int | None) -> InputError:
    cause = f"is too large: the limit is {MAX_PIXELS:,} pixels a page"
    return InputError(cause, "Scale it down; 300 dpi is enough.", path, page=page)


def _is_pdf(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            start = stream.read(1024)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the path.", path) from error
    if not start:
        raise InputError("is empty", _COPY_AGAIN, path)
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
        with Image.open(path, formats=_FORMATS) as image:
            yield image
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise _too_large(path, page) from error
    except UnidentifiedImageError as error:
        remedy = "Give a whole PNG, JPEG, JPEG 2000, TIFF or PDF file, or hOCR, ALTO, PAGE-XML, CSV or xlsx."
        raise InputError("is damaged, or not an image or PDF", remedy, path, page=page) from error
    except _DECODER_FAULTS as error:
        raise InputError(f"is truncated or damaged ({error})", _COPY_AGAIN, path, page=page) from error


@contextmanager
def _open_pdf(path: Path, page: int | None) -> Iterator[Any]:
    import pypdfium2

    with _PDFIUM:
        try:
            with closing(pypdfium2.PdfDocument(path)) as document:
                yield document
        except pypdfium2.PdfiumError as error:
            if "password" in str(error).lower() or "security" in str(error).lower():
                remedy = "Save a copy without the password, for example with `qpdf --decrypt`."
                raise InputError("is an encrypted PDF", remedy, path, page=page) from error
            raise InputError("is a truncated or damaged PDF", _COPY_AGAIN, path, page=page) from error


def _render_scale(leaf: Any, path: Path, page: int) -> float:
    """Pixels per point: those of the scan that fills the page, so that it is not resampled."""
    from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

    page_area = max(math.prod(leaf.get_size()), 1.0)
    scales = []
    for picture in leaf.get_objects(filter=[FPDF_PAGEOBJ_IMAGE]):
        pixels = math.prod(picture.get_px_size())
        if pixels > 2 * MAX_PIXELS:
            raise _too_large(path, page)
        left, bottom, right, top = picture.get_bounds()
        area = (right - left) * (top - bottom)
        if area > 0.3 * page_area:
            scales.append(math.sqrt(pixels / area))
    if not scales or (leaf.get_textpage().count_chars() and max(scales) < 1.5 and page_area < 1e6):
        scales.append(_VECTOR_DPI / 72)
    # PDFium rounds the size up, so a hair less keeps the scan's own size.
    return min(max(scales), math.sqrt(MAX_PIXELS / 2 / page_area)) * (1 - 1e-6)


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
