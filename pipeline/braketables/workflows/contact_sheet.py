"""Pictures of the scanned tables that `add` found, side by side, to be looked over at a glance."""

import io
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont, ImageOps

from braketables.atomic import write_atomically
from braketables.read.files import load_page
from braketables.read.grid import Grid

# A build passes over folders whose names begin with _.
FOLDER = "_contact-sheets"
_COLUMNS, _ROWS = 4, 5
_PICTURE, _MARGIN, _CAPTION_HEIGHT = (440, 320), 20, 44
_PAPER, _INK, _FRAME = "#eeeeea", "#1c1c1c", "#9a9a94"

# The grids of a table, which are on one page, and the lines of its caption.
Tile = tuple[Sequence[Grid], Sequence[str]]


def _picture(grids: Sequence[Grid]) -> Image.Image:
    page = load_page(grids[0].file, grids[0].page)
    lefts, tops, rights, bottoms = zip(*(grid.box or (0, 0, *page.size) for grid in grids), strict=True)
    crop = page.crop((min(lefts), min(tops), max(rights), max(bottoms))).convert("L")
    return ImageOps.contain(
        crop.rotate(-90 * grids[0].quarter_turns, expand=True), _PICTURE, Image.Resampling.LANCZOS
    )


def _sheet(tiles: Sequence[Tile]) -> bytes:
    width, height = _PICTURE[0] + _MARGIN, _PICTURE[1] + _CAPTION_HEIGHT + _MARGIN
    rows = -(-len(tiles) // _COLUMNS)
    sheet = Image.new("RGB", (min(len(tiles), _COLUMNS) * width + _MARGIN, rows * height + _MARGIN), _PAPER)
    draw, font = ImageDraw.Draw(sheet), ImageFont.load_default(15)
    for place, (grids, caption) in enumerate(tiles):
        left, top = _MARGIN + place % _COLUMNS * width, _MARGIN + place // _COLUMNS * height
        draw.multiline_text((left, top), "\n".join(line[-56:] for line in caption), _INK, font)
        picture, top = _picture(grids), top + _CAPTION_HEIGHT
        sheet.paste(picture, (left, top))
        draw.rectangle((left, top, left + picture.width, top + picture.height), outline=_FRAME)
    stream = io.BytesIO()
    sheet.save(stream, "PNG")
    return stream.getvalue()


def write_contact_sheets(tiles: Sequence[Tile], raw: Path, source: str) -> Iterator[Path]:
    """Twenty tables to a picture, numbered on from the source's earlier sheets."""
    names = (raw / FOLDER / f"{source}-{number}.png" for number in count(1))
    for start in range(0, len(tiles), _COLUMNS * _ROWS):
        path = next(name for name in names if not name.exists())
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, _sheet(tiles[start : start + _COLUMNS * _ROWS]))
        yield path
