"""Where a table begins and ends, and which way up it stands, on synthetic pages."""

from itertools import product

import numpy as np
import pytest
from PIL import ImageFilter

from benchmarks.synthetic.brake_pages import brake_page
from tests.scan.pages import PITCH, TOP, Sheet, counts, numbers, read_image


def test_two_tables_in_one_frame_keep_their_own_columns(tmp_path):
    upper, lower = counts(5, 4, 10_000, 99_999), counts(5, 4, 10_000, 99_999, seed=1)
    sheet = Sheet(13, width=1200).table(upper, [200, 450, 700, 1100]).table(lower, [200, 500, 750, 1100], 7)
    sheet.draw.rectangle((60, TOP - 30, 1140, TOP + 12 * PITCH + 30), outline=0, width=2)
    for first, xs in ((0, (260, 465, 715)), (7, (260, 400, 650))):
        for x in xs:
            sheet.draw.line((x, TOP + first * PITCH - 30, x, TOP + (first + 4) * PITCH + 30), 0, 2)
    assert [grid.rows for grid in read_image(sheet.image, tmp_path)] == [upper, lower]


def test_headings_that_stand_as_close_as_words_are_not_the_caption(tmp_path):
    rows = [
        [name, *row] for name, row in zip(["Rod", "Pin", "Nut", "Bar"], counts(4, 5, 1000, 9999), strict=True)
    ]
    heads = ["Part", "Springs Levers Hangers Pistons Blocks"]
    grid = Sheet(5).table([heads], [60, 860]).table(rows, [60, 420, 530, 640, 750, 860], 1).read(tmp_path)
    assert grid.caption == ""
    assert " ".join(filter(None, grid.rows[0])) == " ".join(heads)
    assert grid.rows[1:] == rows


def test_an_unruled_heading_of_several_lines_leaves_the_title_to_the_caption(tmp_path):
    page, _ = brake_page("two-pressures", seed=100, font="roboto", rules="none")
    (grid,) = read_image(page.image, tmp_path)
    assert grid.caption.split()[:3] == page.grid.caption.split()[:3]
    assert "\n" not in grid.caption
    assert grid.rows[0][0] == "Bremszyl. Durchm."


def test_dirt_along_the_sheets_edge_is_no_column(tmp_path):
    rows = [[f"Wagon of class {name}", *row] for name, row in zip("ABCDEFGH", numbers(8, 2), strict=True)]
    sheet, rng = Sheet(8, width=1200).table(rows, [60, 600, 800]), np.random.default_rng(0)
    for row in range(3):
        sheet.draw.line((60, 30 + 4 * row + 440 * (row > 0), 820, 30 + 4 * row + 440 * (row > 0)), 0, 2)
    for row in np.arange(-1, 8, 0.71):
        sheet.put(1150 + rng.integers(6), row, rng.choice(list("1748")))
    assert sheet.read(tmp_path).rows == rows


@pytest.mark.parametrize("degrees", [0, 90, 180])
def test_digits_that_have_run_together_are_not_read_on_their_side(degrees, tmp_path):
    rows = numbers(14, 6, "1{:.1f}")
    sheet = Sheet(14, pitch=29, font="baskerville").table(rows, range(150, 1000, 150))
    blotted = sheet.image.filter(ImageFilter.GaussianBlur(1.6)).point(lambda grey: 255 * (grey > 215))
    (grid,) = read_image(blotted.rotate(degrees, expand=True), tmp_path)
    assert (grid.quarter_turns, grid.shape) == (degrees // 90, (14, 6))


def test_first_rows_are_kept_above_rows_that_have_only_a_label(tmp_path):
    rows = [["Fuel", "8.75"], ["Stores:", ""], ["Wages:", ""], ["Repairs:", ""], ["Sundries:", ""]]
    rows += [[name, *row] for name, row in zip(["Rod", "Pin", "Nut", "Bar"], numbers(4, 1), strict=True)]
    assert Sheet(9).table(rows, [60, 600]).read(tmp_path).rows == rows


PARTS = ["Rod", "Pin", "Nut", "Bar", "Lever", "Spring", "Block"]


def test_a_table_that_is_nearly_all_dashes_is_found(tmp_path):
    rows = [[name, *["—"] * 4] for name in PARTS]
    for index, (value,) in enumerate(numbers(7, 1)):
        rows[index][1 + index % 4] = value
    assert Sheet(7).table(rows, [60, 400, 580, 760, 940]).read(tmp_path).rows == rows


def test_rows_are_found_whose_labels_all_take_three_lines(tmp_path):
    values, sheet = numbers(4, 1), Sheet(12, width=1200)
    for index, (value,) in enumerate(values):
        lines = [f"{PARTS[index]} of the wagon", "with its pins and", "washers"]
        for line, text in enumerate(lines):
            sheet.put(60 + 30 * (line > 0), 3 * index + line, text, "lm")
        sheet.put(900, 3 * index + 2, value)
    assert [row[-1:] for row in sheet.read(tmp_path).rows if row[-1]] == values


def test_totals_that_are_carried_out_into_a_column_of_their_own_are_kept(tmp_path):
    rows = []
    for group, values in enumerate(counts(3, 5, 1000, 9999)):
        rows += [[PARTS[group + at], value, ""] for at, value in enumerate(values[:4])]
        rows.append(["", "", values[4]])
    assert Sheet(15).table(rows, [60, 600, 800]).read(tmp_path).rows == rows


def test_a_ruled_table_of_one_row_is_found(tmp_path):
    heads, row = ["Part", "Gross", "Net", "Tare"], ["Rod", *numbers(1, 3)[0]]
    sheet = Sheet(5).table([heads], [60, 400, 600, 800]).table([row], [60, 400, 600, 800], 3)
    for y in (TOP - 60, TOP + 100, TOP + 165):
        sheet.draw.line((40, y, 840, y), 0, 2)
    for x in (250, 450, 650):
        sheet.draw.line((x, TOP - 60, x, TOP + 165), 0, 2)
    assert sheet.read(tmp_path).rows == [heads, row]


def test_equally_long_remarks_after_numbers_are_no_paragraph(tmp_path):
    sheet, values = Sheet(5, width=1200), counts(5, 1, 100, 999)
    words = ["wagons", "of", "that", "class", "weighed", "in", "town"]
    for row, (value,) in enumerate(values):
        sheet.put(150, row, value)
        sheet.put(190, row, " ".join(words[row:] + words[:row]), "lm")
    assert [row[:1] for row in sheet.read(tmp_path).rows] == values


def test_rows_keep_their_numbers_across_blank_columns_under_a_crooked_rule(tmp_path):
    rows = numbers(14, 6)
    sheet = Sheet(14, width=1900, pitch=34).table(rows, [150, 280, 410, 1500, 1630, 1760])
    sheet.draw.line([(60, 40), (450, 40), (1400, 62), (1800, 62)], 0, 3)
    assert sheet.read(tmp_path).rows == rows


def test_heavy_leader_dots_that_outnumber_the_letters_are_not_taken_for_the_type(tmp_path):
    rows = [[name, *row] for name, row in zip(PARTS, numbers(7, 1), strict=True)]
    sheet = Sheet(7, width=1400).table(rows, [60, 1300])
    for row, x in product(range(7), range(190, 1200, 16)):
        sheet.draw.ellipse((x, TOP + row * PITCH + 4, x + 6, TOP + row * PITCH + 10), 0)
    assert sheet.read(tmp_path).rows == rows


def test_columns_that_stand_off_the_level_of_their_labels_are_not_dirt(tmp_path):
    values, sheet = numbers(9, 3), Sheet(9, width=1200, pitch=60)
    for row, own in enumerate(values):
        sheet.put(60, row, f"Wagon of class {'ABCDEFGHK'[row]}", "lm")
        sheet.table([own], [700, 900, 1100], row + 0.16 * (-1) ** row)
    assert [row[1:] for row in sheet.read(tmp_path).rows] == values


def test_a_table_goes_on_after_a_total_and_a_section_title(tmp_path):
    rows = [[name, *row] for name, row in zip(PARTS * 2, numbers(14, 3), strict=True)]
    sheet, xs = Sheet(17), [60, 450, 650, 850]
    sheet.table(rows[:7], xs).table(rows[7:], xs, 9).put(480, 7.5, "Parts of the tender", "mm")
    for x, (top, bottom) in product((300, 500, 700), ((-0.5, 6.5), (8.5, 15.5))):
        sheet.draw.line((x, TOP + top * PITCH, x, TOP + bottom * PITCH), 0, 2)
    for row in (5.5, 14.5):
        sheet.draw.line((40, TOP + row * PITCH, 880, TOP + row * PITCH), 0, 2)
    assert [row for row in sheet.read(tmp_path).rows if all(row)] == rows


def test_unruled_tables_one_above_the_other_are_parted_if_their_columns_clash(tmp_path):
    upper = [[name, *row] for name, row in zip(PARTS, counts(7, 4, 100_000, 999_999), strict=True)]
    lower = [[name, *row] for name, row in zip(PARTS, counts(7, 4, 100_000, 999_999, 1), strict=True)]
    sheet = Sheet(16, width=1100).table(upper, [60, 400, 580, 760, 940])
    sheet.table(lower, [60, 465, 645, 825, 1005], 8)
    assert [grid.rows for grid in read_image(sheet.image, tmp_path)] == [upper, lower]


def test_two_rows_under_a_tall_heading_are_a_table(tmp_path):
    rows, xs = numbers(2, 4), [250, 480, 710, 940]
    sheet = Sheet(13).table(rows, xs, 11)
    for row, (x, word) in product(range(10), zip(xs, PARTS, strict=False)):
        if x == xs[-1] or row > 7:
            sheet.put(x, row, word.lower())
    for row in (-0.6, 10, 12.6):
        sheet.draw.line((100, TOP + row * PITCH, 960, TOP + row * PITCH), 0, 2)
    assert sheet.read(tmp_path).rows[-2:] == rows
