"""Pictures of a scanned cell: close up, and in its row."""

import io
import json
import threading
from functools import lru_cache
from pathlib import Path

from PIL import Image, ImageDraw

from braketables.read.grid import Box
from braketables.web.review.evidence import Evidence

_FRAME = (200, 40, 20)
_LARGEST = (1600, 1600)
_loading = threading.Lock()


@lru_cache(maxsize=2)
def _page(path: Path, page: int, checksum: str) -> Image.Image:
    from braketables.read.files import load_page

    return load_page(path, page)


def _union(boxes: list[Box]) -> Box | None:
    if not boxes:
        return None
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def regions(evidence: Evidence, cell: str) -> dict[str, Box]:
    """The views that a cell has, by name. A lost cell has only its row, and one from text has none."""
    record = evidence.cell(cell)
    row = evidence.drafts[record["table_id"]].places[cell].source
    own = [tuple(json.loads(record["box"]))] if record["box"] else []
    in_row = [each.box for each in row.cells.values() if each.box] if row else []
    found = {"cell": _union(own), "row": _union([*own, *in_row])}
    return {view: box for view, box in found.items() if box}


def crop(evidence: Evidence, cell: str, view: str) -> bytes:
    """One of a cell's `regions` with some of its surroundings, upright and with the cell framed, as PNG."""
    record, boxes = evidence.cell(cell), regions(evidence, cell)
    draft, table = evidence.drafts[record["table_id"]], evidence.tables[record["table_id"]]
    grid = (draft.places[cell].passage or draft.passage).grid
    with _loading:
        page = _page(evidence.curation.raw / record["file"], record["page"] or 1, table["sha256"])
    turns = grid.quarter_turns if grid else 0
    framed = boxes.get("cell", boxes["row"])
    line = max(framed[2] - framed[0] if turns % 2 else framed[3] - framed[1], 8)
    along, across = (2 * line, line) if view == "cell" else (3 * line, round(1.3 * line))
    wide, high = (across, along) if turns % 2 else (along, across)
    left, top, right, bottom = boxes[view]
    left, top = max(left - wide, 0), max(top - high, 0)
    picture = page.crop((left, top, min(right + wide, page.width), min(bottom + high, page.height))).convert(
        "RGB"
    )
    stroke = max(line // 18, 2)
    gap = 2 * stroke
    frame = (framed[0] - left - gap, framed[1] - top - gap, framed[2] - left + gap, framed[3] - top + gap)
    ImageDraw.Draw(picture).rectangle(frame, outline=_FRAME, width=stroke)
    picture = picture.rotate(-90 * turns, expand=True)
    picture.thumbnail(_LARGEST)
    content = io.BytesIO()
    picture.save(content, "PNG", compress_level=1)
    return content.getvalue()
