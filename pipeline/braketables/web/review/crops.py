"""Pictures of a scan, set upright: a cell close up, its row, and its whole table."""

import io
import json
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageDraw

from braketables.read.grid import Box, Grid
from braketables.sources.rereading.boxes import union
from braketables.web.report.book import Row
from braketables.web.review.evidence import Evidence

_FRAME = (200, 40, 20)
_LARGEST = (1600, 1600)
_LARGEST_TABLE = (2000, 4000)
# In pixels, around a table.
_MARGIN = 24
_loading = threading.Lock()


@lru_cache(maxsize=2)
def _load(path: Path, page: int, checksum: str) -> Image.Image:
    from braketables.read.files import load_page

    return load_page(path, page)


def _page_of(evidence: Evidence, cell: Row) -> Image.Image:
    checksum = evidence.tables[cell["table_id"]]["sha256"]
    with _loading:
        return _load(evidence.curation.raw / cell["file"], cell["page"] or 1, checksum)


def _grid_of(evidence: Evidence, cell: Row) -> Grid | None:
    """None unless the cell was read from a picture. ALTO and its like have boxes, but no picture."""
    from braketables.read.files import SCAN_SUFFIXES

    draft = evidence.drafts[cell["table_id"]]
    grid = (draft.places[cell["cell_id"]].passage or draft.passage).grid
    return grid if Path(cell["file"]).suffix.lower() in SCAN_SUFFIXES else None


def box_of(cell: Row) -> Box | None:
    return tuple(json.loads(cell["box"])) if cell["box"] else None


def _png(picture: Image.Image, turns: int, largest: tuple[int, int]) -> bytes:
    picture = picture.rotate(-90 * turns, expand=True)
    picture.thumbnail(largest)
    content = io.BytesIO()
    picture.save(content, "PNG", compress_level=1)
    return content.getvalue()


def regions(evidence: Evidence, cell: str) -> dict[str, Box]:
    """The views that a cell has, by name. A lost cell has only its row, and one from text has none."""
    record = evidence.cell(cell)
    if _grid_of(evidence, record) is None:
        return {}
    row = evidence.drafts[record["table_id"]].places[cell].source
    own = [box] if (box := box_of(record)) else []
    in_row = [each.box for each in row.cells.values() if each.box] if row else []
    found = {"cell": union(own), "row": union([*own, *in_row])}
    return {view: box for view, box in found.items() if box}


def crop(evidence: Evidence, cell: str, view: str) -> bytes:
    """One of a cell's `regions` with some of its surroundings and with the cell framed, as PNG."""
    record, boxes = evidence.cell(cell), regions(evidence, cell)
    page, grid = _page_of(evidence, record), _grid_of(evidence, record)
    turns = grid.quarter_turns if grid else 0
    framed = boxes.get("cell", boxes["row"])
    line = max(framed[2] - framed[0] if turns % 2 else framed[3] - framed[1], 8)
    along, across = (2 * line, line) if view == "cell" else (3 * line, round(1.3 * line))
    wide, high = (across, along) if turns % 2 else (along, across)
    left, top, right, bottom = boxes[view]
    left, top = max(left - wide, 0), max(top - high, 0)
    picture = page.crop((left, top, min(right + wide, page.width), min(bottom + high, page.height)))
    picture = picture.convert("RGB")
    stroke = max(line // 18, 2)
    gap = 2 * stroke
    frame = (framed[0] - left - gap, framed[1] - top - gap, framed[2] - left + gap, framed[3] - top + gap)
    ImageDraw.Draw(picture).rectangle(frame, outline=_FRAME, width=stroke)
    return _png(picture, turns, _LARGEST)


@dataclass(frozen=True)
class TableRegion:
    """The part of a page that holds a table, and the clockwise quarter turns that set it upright."""

    box: Box
    turns: int

    def upright(self, box: Box) -> Box:
        """Where a box of the page lies in the table's picture.

        >>> TableRegion((100, 100, 300, 200), 1).upright((100, 100, 110, 130))
        (70, 0, 100, 10)
        """
        left, top, right, bottom = (edge - self.box[place % 2] for place, edge in enumerate(box))
        width, height = self.box[2] - self.box[0], self.box[3] - self.box[1]
        for _ in range(self.turns % 4):
            left, top, right, bottom = height - bottom, left, height - top, right
            width, height = height, width
        return left, top, right, bottom


def table_region(evidence: Evidence, cells: Sequence[Row]) -> TableRegion | None:
    """Of the grids in which `cells` stand, with their headings. None for a table from text."""
    grids = {id(grid): grid for cell in cells if (grid := _grid_of(evidence, cell))}.values()
    if not (box := union(cell.box for grid in grids for cell in grid.cells if cell.box)):
        return None
    page = _page_of(evidence, cells[0])
    left, top = max(box[0] - _MARGIN, 0), max(box[1] - _MARGIN, 0)
    right, bottom = min(box[2] + _MARGIN, page.width), min(box[3] + _MARGIN, page.height)
    return TableRegion((left, top, right, bottom), next(iter(grids)).quarter_turns)


def table_picture(evidence: Evidence, cell: Row, region: TableRegion) -> bytes:
    return _png(_page_of(evidence, cell).crop(region.box), region.turns, _LARGEST_TABLE)
