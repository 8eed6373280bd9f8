"""The page stage: the direction and size of type, and the levelling of curled rows."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageFilter

from braketables.read.scan.page.paper import darkness
from braketables.read.scan.page.type_map import map_type
from tests.scan.pages import Sheet, counts, numbers, read_image

SENTENCE = "the brake is put on by the air that the driver lets out of the pipe under his train"


def blotted(image):
    return image.filter(ImageFilter.GaussianBlur(1.5)).point(lambda grey: 255 * (grey > 225))


def prose(lines, width):
    sheet = Sheet(lines, width=width, pitch=38)
    for row in range(lines):
        words = SENTENCE.split()
        sheet.put(40, row, " ".join(words[row % 7 :] + words[: row % 7]), "lm")
    return sheet.image


@pytest.mark.parametrize("scale", [0.5, 1, 2.5, 5])
@pytest.mark.parametrize("sideways", [False, True])
def test_the_map_gives_the_size_and_direction_of_type_at_any_resolution(scale, sideways):
    sheet = Sheet(8).table(numbers(8, 4), [200, 400, 600, 800])
    _, top, _, bottom = sheet.font.getbbox("8")
    image = sheet.image.resize([round(side * scale) for side in sheet.image.size], Image.LANCZOS)
    found = map_type(darkness(np.asarray(image.rotate(90 * sideways, expand=True))))
    assert np.median(found.sizes[found.is_text]) == pytest.approx((bottom - top) * scale, rel=0.15)
    assert np.mean(found.is_sideways()[found.is_text] == sideways) > 0.8
    assert found.numbers.sum() > 2 * found.words.sum()


@pytest.mark.parametrize("degrees", [90, 270])
def test_a_blotted_table_that_is_printed_sideways_above_upright_prose(degrees, tmp_path):
    rows = counts(22, 6, 1000, 9999)
    table = Sheet(22, pitch=29).table(rows, range(150, 1000, 150)).image.rotate(degrees, expand=True)
    image = Image.new("L", (1200, 1700), 255)
    image.paste(prose(16, 1200), (0, 930))
    image.paste(table.crop((0, 0, table.width, 970)), (150, 0))
    (grid,) = read_image(blotted(image), tmp_path)
    assert (grid.quarter_turns, grid.shape) == (degrees // 90, (22, 6))
    assert np.mean(np.array(grid.rows) == rows) > 0.9


def test_the_running_head_beside_a_sideways_table_is_no_column(tmp_path):
    rows = [[f"Wagon of class {index}", *row] for index, row in enumerate(numbers(14, 4))]
    sheet = Sheet(0, width=1000)
    sheet.put(500, -1, "BRAKES OF GOODS WAGONS", "mm")
    image = Image.new("L", (1000, 1200), 255)
    image.paste(sheet.image)
    image.paste(Sheet(14).table(rows, [60, 500, 650, 800, 950]).image.rotate(90, expand=True), (90, 110))
    (grid,) = read_image(image, tmp_path)
    assert grid.rows == rows


@pytest.mark.parametrize("rise", [-60, 70])
def test_a_curled_row_is_not_followed_into_its_neighbour(rise, tmp_path):
    rows = [[f"Lever and rod {index}", *row] for index, row in enumerate(numbers(16, 3, "{:.4f}"))]
    grey = np.asarray(Sheet(16, width=1400, pitch=32).table(rows, [60, 650, 1000, 1350]).image)
    y, x = np.mgrid[: len(grey), :1400].astype(np.float32)
    curled = cv2.remap(grey, x, y + rise * (x / 1400) ** 4, cv2.INTER_LINEAR, borderValue=255)
    (grid,) = read_image(Image.fromarray(curled), tmp_path)
    assert grid.rows == rows
