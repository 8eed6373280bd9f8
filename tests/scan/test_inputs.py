import struct
import zlib

import numpy as np
import pytest
from PIL import ExifTags, Image

from benchmarks.synthetic.page import PROSE, typeset
from benchmarks.synthetic.table import Table
from braketables.errors import InputError, UsageError
from braketables.read.files import NoTableError, load_page, read_tables
from braketables.read.scan.page import loading as page_files
from tests.scan.pages import ROWS, numbers, small_page

IMAGE = small_page().image


def _transparent():
    image = Image.new("RGBA", IMAGE.size)
    image.putalpha(IMAGE.point(lambda grey: 255 - grey))
    return image


def _book(path, count=3):
    tables = [numbers(3, 3, seed=seed) for seed in range(count)]
    images = [typeset(Table(rows, header_rows=0)).image for rows in tables]
    images[0].save(path, save_all=True, append_images=images[1:], resolution=300)
    return tables


VARIANTS = {
    "Bremsgestänge Übersicht.JPG": lambda: IMAGE.convert("RGB"),
    "bitonal.tif": lambda: IMAGE.convert("1", dither=Image.Dither.NONE),
    "dithered.png": lambda: IMAGE.point(lambda grey: 30 + grey * 0.8).convert("1"),
    "deep.png": lambda: Image.fromarray(np.asarray(IMAGE).astype(np.uint16) * 257),
    "palette.png": lambda: IMAGE.convert("RGB").quantize(16),
    "print.jpg": lambda: IMAGE.convert("CMYK"),
    "alpha.png": _transparent,
    "wavelets.jp2": lambda: IMAGE,
    "negative.png": lambda: IMAGE.point(lambda grey: 255 - grey),
    "scan.pdf": lambda: IMAGE,
}


@pytest.mark.parametrize("name", VARIANTS)
def test_formats_and_pixel_modes_read_alike(name, tmp_path):
    VARIANTS[name]().save(tmp_path / name)
    (grid,) = read_tables([tmp_path / name], use_cache=False).grids
    assert grid.rows[1:] == ROWS[1:]
    assert load_page(tmp_path / name, 1).size == IMAGE.size


def test_boxes_refer_to_the_page_as_exif_turns_it(tmp_path):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    IMAGE.rotate(90, expand=True).save(tmp_path / "phone.jpg", exif=exif)
    (grid,) = read_tables([tmp_path / "phone.jpg"], use_cache=False).grids
    assert (grid.rows, grid.quarter_turns) == (ROWS, 0)
    assert load_page(tmp_path / "phone.jpg").size == IMAGE.size


def test_an_uncompressed_tiff_is_turned_as_its_tag_says(tmp_path):
    IMAGE.rotate(90, expand=True).save(tmp_path / "raw.tif", tiffinfo={ExifTags.Base.Orientation: 6})
    assert load_page(tmp_path / "raw.tif").tobytes() == IMAGE.tobytes()


def test_a_fax_is_stretched_for_reading_and_its_boxes_stay_in_its_own_pixels(tmp_path):
    page = small_page(size=44)
    page.image.resize((page.image.width, page.image.height // 2)).save(tmp_path / "fax.tif", dpi=(200, 100))
    (grid,) = read_tables([tmp_path / "fax.tif"], use_cache=False).grids
    assert grid.rows == ROWS
    for cell, truth in zip(grid.cells, page.grid.cells, strict=True):
        assert truth.box[1] < cell.box[1] + cell.box[3] < truth.box[3]


@pytest.mark.parametrize("name", ["book.tif", "book.pdf"])
def test_pages_are_picked_and_a_missing_one_is_reported(name, tmp_path):
    tables = _book(tmp_path / name)
    result = read_tables([tmp_path / name], pages="3-9, 1", use_cache=False)
    assert [(grid.page, grid.rows) for grid in result.grids] == [(1, tables[0]), (3, tables[2])]
    assert [(failure.page, failure.cause) for failure in result.failures] == [
        (4, "no such page: the file has 3")
    ]


@pytest.mark.parametrize("pages", ["", "0", "3-1", "a", "1,,2", "-2", [0], []])
def test_bad_page_lists_are_refused(pages):
    with pytest.raises(UsageError, match="1,3-5"):
        read_tables([], pages=pages)


def test_a_folder_gives_its_scans_in_natural_order_and_typed_tables_can_be_mixed_in(tmp_path):
    (tmp_path / "scans").mkdir()
    for name in ("page10.png", "page2.png", ".hidden.png"):
        IMAGE.save(tmp_path / "scans" / name)
    for folder in (tmp_path, tmp_path / "scans"):
        (folder / "typed.csv").write_text("a,b\n1,2\n")
    grids = read_tables([tmp_path / "typed.csv", tmp_path / "scans"], use_cache=False).grids
    expected = [tmp_path / "typed.csv", tmp_path / "scans/page2.png", tmp_path / "scans/page10.png"]
    assert [grid.file for grid in grids] == list(map(str, expected))


def _huge_png(path, side):
    """A header alone: refusing must not need the pixels."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0)
    path.write_bytes(
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", b"") + chunk(b"IEND", b"")
    )


def _encrypted_pdf(path):
    IMAGE.save(path)
    lock = b"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O <%s> /U <%s> >> /Root" % (
        b"11" * 32,
        b"22" * 32,
    )
    path.write_bytes(path.read_bytes().replace(b"/Root", lock))


def _cut_short(path):
    IMAGE.save(path)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


FAULTS = {
    "absent.png": (lambda path: None, "no such file"),
    "folder": (lambda path: path.mkdir(), "holds no scans"),
    "empty.png": (lambda path: path.touch(), "the file is empty"),
    "words.png": (lambda path: path.write_text("not a picture"), "not an image"),
    "half.png": (_cut_short, "truncated"),
    "half.jpg": (_cut_short, "truncated"),
    "half.pdf": (_cut_short, "truncated"),
    "locked.pdf": (_encrypted_pdf, "encrypted"),
    "large.png": (lambda path: _huge_png(path, 10_000), "too large"),
    "vast.png": (lambda path: _huge_png(path, 100_000), "too large"),
    "blank.png": (lambda path: Image.new("L", (800, 600), 255).save(path), "no table"),
    "black.png": (lambda path: Image.new("L", (800, 600), 0).save(path), "no table"),
    "dot.png": (lambda path: Image.new("L", (1, 1)).save(path), "no table"),
    "noise.png": (
        lambda path: Image.fromarray(np.random.default_rng(0).integers(0, 256, (600, 800), np.uint8)).save(
            path
        ),
        "no table",
    ),
    "prose.png": (lambda path: typeset(PROSE, PROSE, PROSE).save(path), "no table"),
}


@pytest.mark.filterwarnings("error")
def test_each_bad_file_is_reported_and_the_others_go_on(tmp_path):
    for name, (make, _) in FAULTS.items():
        make(tmp_path / name)
    IMAGE.save(tmp_path / "good.png")
    result = read_tables([tmp_path / name for name in (*FAULTS, "good.png")], use_cache=False)
    assert [grid.rows for grid in result.grids] == [ROWS]
    for (name, (_, cause)), failure in zip(FAULTS.items(), result.failures, strict=True):
        assert isinstance(failure, InputError), failure
        assert isinstance(failure, NoTableError) == (cause == "no table")
        assert (failure.file, cause in failure.cause, bool(failure.remedy)) == (
            str(tmp_path / name),
            True,
            True,
        )


def test_a_truncated_tiff_still_gives_its_first_pages(tmp_path):
    path = tmp_path / "book.tif"
    tables = _book(path)
    path.write_bytes(path.read_bytes()[:-50_000])
    result = read_tables([path], use_cache=False)
    assert [grid.rows for grid in result.grids] == tables[:2]
    assert [failure.page for failure in result.failures] == [3]


@pytest.mark.parametrize("name", ["book.tif", "book.pdf"])
def test_too_many_pages_are_refused(name, tmp_path, monkeypatch):
    monkeypatch.setattr(page_files, "MAX_PAGES", 2)
    _book(tmp_path / name)
    result = read_tables([tmp_path / name])
    assert (result.grids, [failure.cause for failure in result.failures]) == ([], ["has more than 2 pages"])
