"""A PDF's page as a picture, at the resolution of the scan in it, and the page's text layer."""

import ctypes
import math
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from braketables.errors import InputError
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.limits import COPY_AGAIN, MAX_PIXELS, missing_page, too_large

# Pixels per point for a page without a scan: 250 dpi makes the digits of 6-point type 15 pixels high.
_VECTOR_SCALE = 250 / 72
# Pictures that cover this share of the page are its scan; smaller ones are illustrations.
_SCAN_SHARE = 0.3
# On a page with text, a picture under 108 dpi is a background, unless the page is absurdly large (in
# square points), as when a scan was wrapped at one pixel to the point.
_BACKGROUND_SCALE, _LARGEST_PAPER = 1.5, 1e6
# PDFium must not be entered by two threads, even for different documents.
_PDFIUM = threading.Lock()


@dataclass(frozen=True)
class TextLayer:
    """A page's characters and their boxes in the rendered page's pixels.

    The layer of a `born_digital` page is what draws it. Any other is some program's reading of the scan.
    """

    characters: str
    boxes: Array
    born_digital: bool


def count_pages(path: Path) -> int:
    with _document(path, None) as document:
        return len(document)


def render(path: Path, page: int, grey: bool) -> Image.Image:
    with _page(path, page) as leaf:
        scale, _ = _scale(leaf, path, page)
        with closing(leaf.render(scale=scale, grayscale=grey)) as rendered:
            return rendered.to_pil().convert("L" if grey else "RGB")


def text_layer(path: Path, page: int) -> TextLayer | None:
    from pypdfium2.raw import FPDF_PageToDevice, FPDFText_GetUnicode

    with _page(path, page) as leaf, closing(leaf.get_textpage()) as text:
        codes = {index: FPDFText_GetUnicode(text, index) for index in range(text.count_chars())}
        codes = {index: code for index, code in codes.items() if 0 < code < 0x110000}
        if not codes:
            return None
        scale, scanned = _scale(leaf, path, page)
        width, height = (math.ceil(side * scale) for side in leaf.get_size())
        x, y = ctypes.c_int(), ctypes.c_int()

        def pixel(across: float, up: float) -> tuple[int, int]:
            FPDF_PageToDevice(leaf, 0, 0, width, height, 0, across, up, x, y)
            return x.value, y.value

        corners = np.array([[pixel(*box[:2]), pixel(*box[2:])] for box in map(text.get_charbox, codes)])
    boxes = np.hstack([corners.min(axis=1), corners.max(axis=1)])
    return TextLayer("".join(map(chr, codes.values())), boxes, born_digital=not scanned)


@contextmanager
def _document(path: Path, page: int | None) -> Iterator[Any]:
    import pypdfium2

    with _PDFIUM:
        try:
            with closing(pypdfium2.PdfDocument(path)) as document:
                yield document
        except pypdfium2.PdfiumError as error:
            if "password" in str(error).lower() or "security" in str(error).lower():
                remedy = "Save a copy without the password, for example with `qpdf --decrypt`."
                raise InputError("is an encrypted PDF", remedy, path, page=page) from error
            raise InputError("is a truncated or damaged PDF", COPY_AGAIN, path, page=page) from error


@contextmanager
def _page(path: Path, page: int) -> Iterator[Any]:
    with _document(path, page) as document:
        if not 1 <= page <= len(document):
            raise missing_page(path, page, len(document))
        with closing(document[page - 1]) as leaf:
            yield leaf


def _scale(leaf: Any, path: Path, page: int) -> tuple[float, bool]:
    """The pixels per point at which the page's scan is not resampled, and whether there is a scan."""
    page_area = max(math.prod(leaf.get_size()), 1.0)
    # The strips or tiles of one scan have one scale, to within rounding.
    covered: Counter[float] = Counter()
    exact: dict[float, float] = {}
    for pixels, area in _pictures(leaf):
        if pixels > 2 * MAX_PIXELS:
            raise too_large(path, page)
        if pixels and area:
            rough = round(math.log(pixels / area), 1)
            covered[rough] += area
            exact.setdefault(rough, math.sqrt(pixels / area))
    scale = max((exact[rough] for rough in covered if covered[rough] > _SCAN_SHARE * page_area), default=0.0)
    if 0 < scale < _BACKGROUND_SCALE and page_area < _LARGEST_PAPER:
        with closing(leaf.get_textpage()) as text:
            scale = 0.0 if text.count_chars() else scale
    # PDFium rounds the size up, so a hair less keeps the scan's own size.
    return min(scale or _VECTOR_SCALE, math.sqrt(MAX_PIXELS / 2 / page_area)) * (1 - 1e-6), scale > 0


def _pictures(leaf: Any) -> Iterator[tuple[int, Any]]:
    """Each picture's pixels, and its area on the page, which the form objects around it scale too."""
    from pypdfium2.raw import FPDF_PAGEOBJ_FORM, FPDF_PAGEOBJ_IMAGE

    factors = {-1: 1.0}
    for item in leaf.get_objects(filter=[FPDF_PAGEOBJ_FORM, FPDF_PAGEOBJ_IMAGE]):
        matrix = item.get_matrix()
        factors[item.level] = factors[item.level - 1] * abs(matrix.a * matrix.d - matrix.b * matrix.c)
        if item.type == FPDF_PAGEOBJ_IMAGE:
            yield math.prod(item.get_px_size()), factors[item.level]
