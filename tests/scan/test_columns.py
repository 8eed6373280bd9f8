"""Where a table's columns part, on synthetic pages."""

from PIL import Image

from benchmarks.synthetic.page import PROSE, typeset
from tests.scan.pages import PITCH, TOP, Sheet, numbers, read_image


def test_whole_numbers_and_leading_points_that_line_up_at_the_point_are_one_column(tmp_path):
    values = ["182", ".664", "3", ".4", "76", ".157", "9", ".58"]
    sheet = Sheet(8).table([["Rod", value] for (value,) in numbers(8, 1)], [60, 400])
    for row, value in enumerate(values):
        sheet.put(700, row, value, "lm" if value[0] == "." else "rm")
    assert [row[2:] for row in sheet.read(tmp_path).rows] == [[value] for value in values]


def test_a_unit_over_ditto_marks_is_not_joined_to_its_number(tmp_path):
    rows = [["Rod", value] for (value,) in numbers(5, 1, "1{:.2f}")]
    sheet = Sheet(5, font="baskerville").table(rows, [60, 600])
    sheet.put(614, 0, "per cent.", "lm")
    for row in range(1, 5):
        sheet.put(690, row, "”", "mm")
    assert [row[:2] for row in sheet.read(tmp_path).rows] == rows


def test_two_numbers_that_a_bit_of_rule_joins_are_cut_apart(tmp_path):
    rows = [[value[1:] for value in row] for row in numbers(10, 4, "{:.3f}")]
    sheet = Sheet(10).table(rows, range(200, 520, 80))
    sheet.draw.line((290, TOP + 4 * PITCH - 8, 290, TOP + 4 * PITCH + 8), 0, 2)
    grid = sheet.read(tmp_path)
    assert grid.rows[:4] + grid.rows[5:] == rows[:4] + rows[5:]
    assert all(text.strip(".") in read for text, read in zip(rows[4], grid.rows[4], strict=True))


def test_a_table_in_much_smaller_type_than_its_page_is_not_cut_at_its_points(tmp_path):
    rows = numbers(6, 6, "2{:.1f}")
    table = Sheet(6, width=1300).table(rows, range(200, 1300, 200)).image
    page = typeset(PROSE, size=44).image.convert("L")
    both = Image.new("L", (page.width, page.height + table.height), 255)
    both.paste(page)
    small = table.resize((round(0.65 * table.width), round(0.65 * table.height)), Image.Resampling.BOX)
    both.paste(small.point(lambda grey: 255 * (grey > 100)), (100, page.height))
    (grid,) = read_image(both, tmp_path)
    assert grid.rows == rows


def test_an_equals_sign_is_no_part_of_the_number_before_it(tmp_path):
    rows = [["Rod", value] for (value,) in numbers(5, 1)]
    sheet = Sheet(5, font="arimo").table(rows, [60, 400])
    for row in (1, 3):
        sheet.put(412, row, "=", "lm")
        sheet.put(470, row, "Carbon", "lm")
    assert [row[:2] for row in sheet.read(tmp_path).rows] == rows


def test_differences_that_stand_between_the_rows_all_keep_to_the_row_above(tmp_path):
    rows, sheet = numbers(7, 3), Sheet(7)
    rows[-1][-1] = ""
    for row, (*values, difference) in enumerate(rows):
        sheet.table([values], [200, 450], row).put(700, row + 0.5, difference)
    assert sheet.read(tmp_path).rows == rows
