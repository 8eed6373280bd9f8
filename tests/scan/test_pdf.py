"""PDFs whose scan is in a form or in strips, and PDFs with a text layer. All are written here."""

import zlib

import pytest

from braketables.read.files import load_page, read_tables
from tests.scan.pages import ROWS, small_page

PAGE = small_page(rules="columns")
SCALE = 72 / 300
WIDTH, HEIGHT = (side * SCALE for side in PAGE.image.size)


def stream(entries, data):
    return b"<< %s /Length %d >>\nstream\n%s\nendstream" % (entries.encode(), len(data), data)


def picture(image):
    entries = f"/Subtype /Image /Width {image.width} /Height {image.height} /ColorSpace /DeviceGray"
    return stream(f"{entries} /BitsPerComponent 8 /Filter /FlateDecode", zlib.compress(image.tobytes()))


def write_pdf(path, content, objects=(), turn=0):
    """One page. Its content names the objects /X0, /X1 and so on, and Helvetica /F."""
    names = " ".join(f"/X{index} {6 + index} 0 R" for index in range(len(objects)))
    page = f"/Parent 2 0 R /MediaBox [0 0 {WIDTH} {HEIGHT}] /Rotate {turn} /Contents 4 0 R /Resources 5 0 R"
    font = "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>"
    bodies = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page {page} >>".encode(),
        stream("", content.encode("cp1252")),
        f"<< /Font << /F {font} >> /XObject << {names} >> >>".encode(),
        *objects,
    ]
    data, offsets = b"%PDF-1.4\n", []
    for number, body in enumerate(bodies, 1):
        offsets.append(len(data))
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    table = "".join(f"{offset:010} 00000 n \n" for offset in offsets)
    count = len(bodies) + 1
    ending = f"xref\n0 {count}\n0000000000 65535 f \n{table}trailer << /Size {count} /Root 1 0 R >>\n"
    path.write_bytes(data + f"{ending}startxref\n{len(data)}\n%%EOF".encode())
    return path


def text_of(cells, changes):
    """Each cell's text at its place."""
    return "".join(
        f"BT /F 6 Tf {cell.box[0] * SCALE + 3} {HEIGHT - cell.box[3] * SCALE + 3} Td "
        f"({changes.get(cell.text, cell.text)}) Tj ET\n"
        for cell in cells
    )


def read(path):
    (grid,) = read_tables([path], use_cache=False).grids
    return grid


def test_a_scan_in_a_form_keeps_its_resolution(tmp_path):
    width, height = PAGE.image.size
    form = stream(
        f"/Subtype /Form /BBox [0 0 {width} {height}] /Resources 5 0 R",
        b"%d 0 0 %d 0 0 cm /X1 Do" % (width, height),
    )
    path = write_pdf(tmp_path / "form.pdf", f"{SCALE} 0 0 {SCALE} 0 0 cm /X0 Do", [form, picture(PAGE.image)])
    assert load_page(path).size == PAGE.image.size


def test_a_scan_in_strips_keeps_its_resolution(tmp_path):
    width, height = PAGE.image.size
    spans = [(top, min(top + 60, height)) for top in range(0, height, 60)]
    content = "".join(
        f"q {WIDTH} 0 0 {(bottom - top) * SCALE} 0 {HEIGHT - bottom * SCALE} cm /X{index} Do Q\n"
        for index, (top, bottom) in enumerate(spans)
    )
    strips = [picture(PAGE.image.crop((0, top, width, bottom))) for top, bottom in spans]
    path = write_pdf(tmp_path / "strips.pdf", content, strips)
    assert load_page(path).size == PAGE.image.size
    assert read(path).rows == ROWS


@pytest.mark.parametrize("turn", [0, 90])
def test_a_born_digital_page_is_read_from_its_text(turn, tmp_path):
    # In Helvetica, I and l look alike.
    grid = read(write_pdf(tmp_path / "digital.pdf", text_of(PAGE.grid.cells, {"Hub": "IlIl"}), turn=turn))
    assert grid.rows == [["IlIl", *ROWS[0][1:]], *ROWS[1:]]
    assert min(cell.confidence for cell in grid.cells if cell.text) > 0.999


def test_another_programs_ocr_is_a_witness_but_not_the_reading(tmp_path):
    def cell(changes):
        layer = "".join(
            f"BT /F 5 Tf 3 Tr {left * SCALE + 1} {HEIGHT - bottom * SCALE + 1} Td "
            f"({changes.get(c.text, c.text)}) Tj ET\n"
            for c in scanned.cells
            for left, _, _, bottom in [c.box]
        )
        grid = read(write_pdf(tmp_path / "ocr.pdf", scan + layer, [picture(PAGE.image)]))
        return next(each for each in grid.cells if (each.row, each.column) == (1, 2))

    scan = f"q {WIDTH} 0 0 {HEIGHT} 0 0 cm /X0 Do Q\n"
    scanned = read(write_pdf(tmp_path / "scan.pdf", scan, [picture(PAGE.image)]))
    agreed, disputed = cell({}), cell({"1250": "7960"})
    assert agreed.text == disputed.text == "1250"
    assert disputed.confidence < agreed.confidence
    assert disputed.alternatives[0].text == "7960"
