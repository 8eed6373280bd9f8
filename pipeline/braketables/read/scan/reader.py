"""Reading one scanned page into grids, through the three stages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from braketables.read.grid import Grid
from braketables.read.scan import boxes as bx
from braketables.read.scan import layer
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.loading import Scan
from braketables.read.scan.page.pdf import TextLayer
from braketables.read.scan.page.upright import Page, UprightPage
from braketables.read.scan.structure.captions import caption_lines
from braketables.read.scan.structure.ink import take_apart
from braketables.read.scan.structure.phrases import find_phrases, word_share
from braketables.read.scan.structure.regions import find_tables
from braketables.read.scan.structure.table import read_table
from braketables.read.scan.text.line import Line, Text
from braketables.read.scan.text.reader import Reader

# In pixels: no table fits on a page with a shorter side.
_SMALLEST_PAGE = 16
# A part of a title that is read with less confidence is an ornament or dirt.
_LEGIBLE_TITLE = 0.6
# PP-OCR drops and adds letters in a long line that is closely set.
_TITLE_STRETCH = 1.15


def read_page(scan: Scan, file: str, number: int, reader: Reader) -> list[Grid]:
    """The tables on a page in reading order, those that are printed sideways last."""
    if min(scan.grey.shape) < _SMALLEST_PAGE:
        return []
    page = Page(scan, reader)
    grids: list[Grid] = []
    for sideways in page.directions:
        if upright := page.upright(sideways, [grid.box for grid in grids if grid.box]):
            grids += PageReader(upright, reader, scan.layer).tables(file, number)
    return sorted(grids, key=lambda grid: grid.quarter_turns % 2)


@dataclass(frozen=True)
class PageReader:
    page: UprightPage
    reader: Reader
    text_layer: TextLayer | None = None

    def tables(self, file: str, number: int) -> list[Grid]:
        ink = take_apart(self.page.dark, self.page.size)
        phrases = find_phrases(ink, self.reader, self.page.is_text)
        found = {}
        for box in find_tables(ink, phrases, partial(word_share, ink, self.reader)):
            size = self.page.size_in(box)
            if size and (
                cells := read_table(ink, box, size, self.reader, self._transcribe, self.page.to_scan)
            ):
                on_scan = self.page.to_scan(bx.as_boxes([box]))
                found[box] = cells, bx.hull(np.vstack([on_scan, [cell.box for cell in cells]]))
        grids = []
        for box, (cells, hull) in found.items():
            titles = map(self._title, caption_lines(phrases, box, list(found), ink.size))
            caption = "\n".join(text for text in titles if len(text) > 1 or text.isdigit())
            grids.append(Grid(file, number, "scan", cells, caption, hull, self.page.turns))
        return grids

    def _transcribe(self, lines: list[Line], boxes: Array, seen: list[Text]) -> Sequence[Text]:
        given = self._layer_texts(boxes, seen)
        if given is None or self.text_layer is None:
            return self.reader.read(lines)
        if not self.text_layer.born_digital:
            return list(map(layer.witnessed, self.reader.read(lines), given))
        # What the layer lacks is a picture, or drawn as outlines.
        rest = iter(self.reader.read([line for line, text in zip(lines, given, strict=True) if not text]))
        return [Text(text, 1.0) if text else next(rest) for text in given]

    def _title(self, boxes: Array) -> str:
        crops = [self.page.dark[top:bottom, left:right] for left, top, right, bottom in boxes.tolist()]
        crops = [cv2.resize(crop, None, fx=_TITLE_STRETCH, fy=1) for crop in crops]
        texts = self.reader.read_words([Line(crop, len(crop) / 1.25, len(crop) / 2) for crop in crops])
        return " ".join(each.text for each in texts if each.confidence > _LEGIBLE_TITLE)

    def _layer_texts(self, boxes: Array, seen: list[Text]) -> list[str] | None:
        if self.text_layer is None or not len(boxes):
            return None
        return layer.texts_in(self.text_layer, boxes, seen)
