"""Each kind of fault in finding and cutting tables, on synthetic pages."""

import random
from itertools import product

import numpy as np
import pytest

from benchmarks.synthetic.page import PROSE, typeset
from benchmarks.synthetic.table import Span, Table
from braketables.read.scan.structure.ink import take_apart
from braketables.read.scan.structure.vertical import vertical_lines
from braketables.read.scan.text.reader import Reader
from braketables.read.scan.text.tesseract import Tesseract
from tests.scan.pages import PITCH, TOP, Sheet, counts, numbers, read_image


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


@pytest.mark.parametrize("signed", [(0, 2, 3, 6), (1, 4), (3,)])
def test_a_detached_sign_stays_with_its_number(signed, tmp_path):
    rows = numbers(7, 3)
    sheet = Sheet(7).table(rows, [150, 450, 750])
    for row in signed:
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


def test_a_faint_minus_is_not_lost_with_confidence(tmp_path):
    rows = numbers(8, 3)
    sheet = Sheet(8).table(rows, [150, 450, 750])
    for row, fill in ((0, 0), (2, 0), (5, 0), (6, 190)):
        sheet.put(375, row, "–", fill=fill)
    cell = sheet.read(tmp_path).cells[6 * 3 + 1]
    assert cell.text == f"-{rows[6][1]}" or cell.confidence < 0.99


def test_digits_that_have_broken_in_two_stay_on_their_line(tmp_path):
    rows = [[f"{7 * 111 - 7 * at}", f"7{at}.7", f"5{at}7"] for at in range(8)]
    sheet = Sheet(8, pitch=27).table(rows, [150, 400, 650])
    for row in range(0, 8, 2):
        y = TOP + row * 27 - 5
        sheet.draw.line((300, y, 700, y), 255, 1)
    assert sheet.read(tmp_path).rows == rows


def test_a_label_that_reaches_over_a_column_does_not_swallow_its_number(tmp_path):
    rows = [
        [name, *row]
        for name, row in zip(["Rod", "Pin", "Nut", "Bar", "Cock"], counts(5, 2, 100, 999), strict=True)
    ]
    sheet = Sheet(7).table(rows, [60, 480, 700]).table([["and housing", "350", "480"]], [60, 480, 700], 6)
    sheet.put(60, 5, "Cylinder with its cover, piston", "lm")
    assert sheet.read(tmp_path).rows[-1] == ["Cylinder with its cover, piston and housing", "350", "480"]


def test_a_group_label_spans_rows_of_which_one_wraps(tmp_path):
    sheet, values = Sheet(14, width=1200), counts(9, 2, 100, 999)
    for group in range(3):
        top = group * 4.6
        sheet.put(80, top + 1.5, str(2 * group + 2))
        for row, label in enumerate(
            ["Force per rod", "Force per block", "Force per block and", "unit of pressure"]
        ):
            sheet.put(200, top + row, label, "lm")
        for row, texts in zip((0, 1, 3), values[3 * group :], strict=False):
            sheet.table([texts], [800, 1050], top + row)
    grid = sheet.read(tmp_path)
    assert [row[2:] for row in grid.rows] == values
    assert [(c.text, c.row, c.row_span) for c in grid.cells if c.column == 0] == [
        ("2", 0, 3),
        ("4", 3, 3),
        ("6", 6, 3),
    ]


def test_turned_headings_below_a_row_of_column_numbers_are_read(tmp_path):
    names = ["Stickstoff", "Kohlensäure", "Dauer der\nMessung", "Versuch"]
    rows = [list("1234"), [Span(name, vertical=True) for name in names], *numbers(5, 4)]
    page = typeset(Table(rows), rules="columns")
    (grid,) = read_image(page.image, tmp_path)
    assert grid.rows == page.grid.rows


@pytest.mark.parametrize("last_dot", [30, 52, 75])
def test_leading_points_survive_leaders_that_stand_far_apart(last_dot, tmp_path):
    values = [".562", ".168", "2.097", ".048", ".339", "1.250", ".744"]
    rows = [["Rod", value] for value in values]
    sheet = Sheet(7).table(rows, [60, 700])
    for row in range(7):
        for step in range(8):
            sheet.put(700 - sheet.font.getlength(".562") - last_dot - 52 * step, row, ".", "lm")
    assert [row[-1] for row in sheet.read(tmp_path).rows] == values


def test_a_short_double_rule_parts_its_columns(tmp_path):
    rows = [["Stores and fuel", "66,694"], ["Insurance and interest", "9,988,024"], ["Repairs", "28,925"]]
    sheet = Sheet(3).table(rows, [60, 560])
    for x in (392, 397):
        sheet.draw.line((x, TOP - 25, x, TOP + 2 * PITCH + 25), 0, 3)
    assert sheet.read(tmp_path).rows == rows


def test_raised_points_with_a_space_on_each_side_do_not_cut_a_column(tmp_path):
    rows = numbers(6, 3)
    spaced = [[text.replace(".", " · ") for text in row] for row in rows]
    found = Sheet(6).table(spaced, [200, 500, 800]).read(tmp_path).rows
    assert [[text.replace("·", ".") for text in row] for row in found] == rows


def test_the_dots_of_a_blank_stay_off_the_number_below(tmp_path):
    rows = [[f"{1850 + at}", "1" if at % 2 else "", f"{at + 20}"] for at in range(8)]
    sheet = Sheet(8, pitch=26).table(rows, [150, 400, 650])
    for row in range(0, 8, 2):
        sheet.put(430, row, "........")
    assert sheet.read(tmp_path).rows == rows


def test_numbers_at_the_very_edge_of_the_picture_are_read(tmp_path):
    rows = counts(6, 3, 400, 499)
    sheet = Sheet(6).table(rows, [200, 450, 700])
    sheet.image = sheet.image.crop((202 - sheet.font.getlength("400"), 0, *sheet.image.size))
    assert [row[1:] for row in sheet.read(tmp_path).rows] == [row[1:] for row in rows]


def test_a_tight_stack_of_digits_is_not_a_turned_line():
    sheet = Sheet(8, font="baskerville", pitch=24).table(counts(8, 8, 1, 9), range(100, 900, 100))
    ink = take_apart(255 - np.array(sheet.image), 28)
    assert vertical_lines(ink, Reader(Tesseract.find())) == []


def test_bits_of_broken_rules_between_the_rows_make_no_rows(tmp_path):
    rows = numbers(8, 6)
    sheet = Sheet(8, pitch=60).table(rows, range(150, 1000, 150))
    for x, row in product(range(185, 900, 150), range(7)):
        y = TOP + 60 * row + 30
        sheet.draw.line((x, y - 9, x, y + 9), 0, 4)
    assert sheet.read(tmp_path).rows == rows


def test_a_line_of_units_stays_apart_from_the_first_row_in_its_ruled_band(tmp_path):
    rows = [["Stroke", "Force", "Weight"], ["mm", "kg", "tons"], *numbers(6, 3)]
    sheet = Sheet(8, pitch=52).table([rows[0]], [120, 500, 800]).table([rows[1]], [180, 500, 800], 1)
    sheet.table(rows[2:], [230, 500, 800], 2)
    for row in (-0.5, 0.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5):
        sheet.draw.line((90, TOP + row * 52, 840, TOP + row * 52), 0, 2)
    assert sheet.read(tmp_path).rows[-6:] == rows[2:]
