"""Each kind of fault in finding and cutting tables, on synthetic pages."""

import random

import pytest
from PIL import Image, ImageDraw

from benchmarks.synthetic.fonts import load_font
from benchmarks.synthetic.page import PROSE, typeset
from benchmarks.synthetic.table import Span, Table
from tests.scan.pages import numbers, read_image

SIZE, PITCH, TOP = 32, 44, 100


class Sheet:
    """A page on which a test puts each entry where it wants it. Rows count from 0."""

    def __init__(self, rows, width=1000, font="caladea"):
        self.image = Image.new("L", (width, 2 * TOP + rows * PITCH), 255)
        self.draw, self.font = ImageDraw.Draw(self.image), load_font(font, SIZE)

    def put(self, x, row, text, anchor="rm", fill=0):
        self.draw.text((x, TOP + row * PITCH), text, fill, self.font, anchor=anchor)

    def table(self, rows, xs, first_row=0):
        """Entries end at `xs`, but words in the first column begin there."""
        for row, texts in enumerate(rows):
            for x, text in zip(xs, texts, strict=True):
                self.put(x, first_row + row, text, "lm" if x == xs[0] and text[:1].isalpha() else "rm")
        return self

    def read(self, folder):
        (grid,) = read_image(self.image, folder)
        return grid


def counts(rows, columns, low, high, seed=0):
    rng = random.Random(seed)
    return [[str(rng.randint(low, high)) for _ in range(columns)] for _ in range(rows)]


def test_columns_that_stand_closer_than_words_are_parted(tmp_path):
    rows = [[str(10 + at), *row] for at, row in enumerate(numbers(8, 3))]
    sheet = Sheet(8)
    step = sheet.font.getlength("0.00") + 5
    assert sheet.table(rows, [100, 300, 300 + step, 300 + 2 * step]).read(tmp_path).rows == rows


@pytest.mark.parametrize("mark", [", ", " "])
def test_a_column_is_not_cut_at_its_thousands(mark, tmp_path):
    rng = random.Random(1)
    rows = [[f"{rng.randint(1_000, 99_000):,}".replace(",", mark) for _ in range(3)] for _ in range(9)]
    found = Sheet(9).table(rows, [250, 500, 750]).read(tmp_path).rows
    assert [[text.replace(" ", "") for text in row] for row in found] == [
        [text.replace(" ", "") for text in row] for row in rows
    ]


def test_a_detached_sign_stays_with_its_number(tmp_path):
    rows = numbers(7, 3)
    sheet = Sheet(7).table(rows, [150, 450, 750])
    for row in (0, 2, 3, 6):
        sheet.put(360, row, "–")
        rows[row][1] = f"-{rows[row][1]}"
    assert sheet.read(tmp_path).rows == rows


def test_leaders_leave_a_leading_point_and_add_none(tmp_path):
    rows = [
        ["Bolts", ".25", "12"],
        ["Brake shoes", "14.60", "7"],
        ["Pins", ".75", "30"],
        ["Rods", "2.05", "4"],
    ]
    rows += [["Cocks", "1.50", "16"]]
    sheet = Sheet(5).table(rows, [60, 560, 760])
    point = 560 - sheet.font.getlength(".25")
    for row, (label, price, count) in enumerate(rows):
        for start, end in (
            (70 + sheet.font.getlength(label), 560 - sheet.font.getlength(price)),
            (590, 760 - sheet.font.getlength(count)),
        ):
            for x in range(round(point) - 16 * 40, 760, 16):
                if start < x < end - 8:
                    sheet.put(x, row, ".", "lm")
    assert sheet.read(tmp_path).rows == rows


def test_bits_of_a_broken_rule_are_no_ones(tmp_path):
    rows = counts(12, 3, 200, 999)
    sheet, rng = Sheet(12).table(rows, [200, 280, 360]), random.Random(2)
    for x in (215, 295):
        for y in range(TOP - 20, TOP + 11 * PITCH, 37):
            sheet.draw.line((x, y, x, y + rng.randint(10, 26)), 0, 2)
    assert sheet.read(tmp_path).rows == rows


def test_a_sparse_last_column_and_a_total_without_label_are_kept(tmp_path):
    rows = [
        ["Load", "Front", "Rear", "Spare"],
        *([str(10 * n), *row, ""] for n, row in enumerate(numbers(8, 2), 1)),
    ]
    rows[5][3] = "7.25"
    rows.append(["", "45.25", "38.50", ""])
    sheet = Sheet(11).table(rows[:-1], [100, 350, 550, 850]).table(rows[-1:], [100, 350, 550, 850], 9.5)
    assert sheet.read(tmp_path).rows == rows


def test_wrapped_labels_are_one_cell(tmp_path):
    lines = [
        ["Part", "Mass", "Count"],
        ["Cylinder cover with", "42.7", "24"],
        ["stuffing box", "", ""],
        ["Piston", "44.8", "29"],
        ["Spindle, nut and", "", ""],
        ["guide plate", "46.6", "31"],
        ["Cotter", "40.2", "5"],
    ]
    assert Sheet(7).table(lines, [60, 600, 800]).read(tmp_path).rows == [
        lines[0],
        ["Cylinder cover with stuffing box", "42.7", "24"],
        lines[3],
        ["Spindle, nut and guide plate", "46.6", "31"],
        lines[6],
    ]


def test_a_braced_label_spans_the_rows_of_its_brace(tmp_path):
    rows = counts(7, 3, 1000, 9999)
    sheet = Sheet(7).table(rows, [400, 600, 800])
    for label, first, last in (("Front", 0, 2), ("Rear", 4, 6)):
        top, bottom = TOP + first * PITCH - 15, TOP + last * PITCH + 15
        middle = (top + bottom) / 2
        curve = [
            (270, top),
            (260, top + 10),
            (260, middle - 8),
            (250, middle),
            (260, middle + 8),
            (260, bottom - 10),
        ]
        sheet.draw.line([*curve, (270, bottom)], 0, 3)
        sheet.put(230, (first + last) / 2, label)
    grid = sheet.read(tmp_path)
    assert [row[1:] for row in grid.rows] == rows
    labels = [(cell.text, cell.row, cell.row_span) for cell in grid.cells if cell.column == 0 and cell.text]
    assert labels == [("Front", 0, 3), ("Rear", 4, 3)]


def test_a_white_heading_on_a_dark_band_is_read(tmp_path):
    rows = [
        ["Type", "1930", "1931"],
        *(
            [name, *row]
            for name, row in zip(["Open", "Tank", "Flat", "Mail"], counts(4, 2, 100, 999), strict=True)
        ),
    ]
    sheet = Sheet(5).table(rows[1:], [80, 500, 800], 1.2)
    sheet.draw.rectangle((50, TOP - 28, 850, TOP + 28), 30)
    for x, text, anchor in zip((80, 500, 800), rows[0], ("lm", "rm", "rm"), strict=True):
        sheet.put(x, 0, text, anchor, fill=255)
    assert sheet.read(tmp_path).rows == rows


def test_vertical_headings_are_read_as_lines(tmp_path):
    names = ["Stickstoff", "Kohlensäure", "Dauer der\nMessung", "Versuch"]
    page = typeset(Table([[Span(name, vertical=True) for name in names], *numbers(5, 4)]), rules="columns")
    (grid,) = read_image(page.image, tmp_path)
    assert grid.rows == page.grid.rows


def test_a_section_title_stays_in_its_table_but_a_paragraph_parts_two(tmp_path):
    rows = [
        ["Hub", "Kraft", "Weg"],
        *numbers(4, 3),
        [Span("Güterwagen mit Handbremse", columns=3)],
        *numbers(4, 3, seed=1),
    ]
    page = typeset(Table(rows), PROSE, Table(rows[:5]), rules="none")
    assert [grid.rows for grid in read_image(page.image, tmp_path)] == [grid.rows for grid in page.grids]


def test_ink_that_nothing_explains_lowers_the_confidence_of_the_number_beside_it(tmp_path):
    rows = counts(6, 3, 100, 999)
    sheet = Sheet(6).table(rows, [200, 450, 700])
    clean = sheet.read(tmp_path).cells[7]
    x, y = clean.box[0] - 19, TOP + 2 * PITCH
    sheet.draw.ellipse((x, y, x + 5, y + 5), 0)
    spotted = sheet.read(tmp_path).cells[7]
    assert spotted.confidence < 0.99 <= clean.confidence
