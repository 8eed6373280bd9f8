import numpy as np
import pytest
from PIL import Image, ImageDraw

from benchmarks.scans.scoring import in_place
from benchmarks.synthetic.brake_pages import FORMS, brake_page
from benchmarks.synthetic.fonts import FONTS
from benchmarks.synthetic.page import PROSE, typeset
from benchmarks.synthetic.table import Span, Table
from benchmarks.synthetic.typesetter import RULES
from benchmarks.synthetic.wear import Wear, degrade
from tests.scan.pages import ROWS, SMALL, numbers, read_image, small_page


@pytest.mark.parametrize("rules", RULES)
def test_every_style_of_rules_gives_the_grid_and_caption(rules, tmp_path):
    (grid,) = read_image(degrade(small_page(rules=rules)).image, tmp_path)
    assert grid.rows == ROWS
    assert grid.caption == "Tafel 4"


@pytest.mark.parametrize("index", range(len(FORMS)), ids=FORMS)
def test_brake_pages_give_every_value(index, tmp_path):
    page, brake = brake_page(FORMS[index], seed=index, font=FONTS[index], rules=RULES[index % 4], prose=True)
    grids = read_image(page.image, tmp_path)
    for table, truth in zip(brake.tables, page.grids, strict=True):
        verdicts = in_place(grids, truth.rows[table.header_rows :])
        assert [(v.truth, v.cell) for v in verdicts if not v.right and "Hub" not in v.truth and v.truth] == []


@pytest.mark.parametrize("degrees", [90, 180, 270, 4, -9, 93])
def test_turned_pages_read_alike_and_boxes_stay_on_the_original(degrees, tmp_path):
    page = degrade(small_page(), Wear(skew=degrees))
    (grid,) = read_image(page.image, tmp_path)
    assert grid.rows == ROWS
    assert grid.quarter_turns == round(degrees / 90)
    for cell, truth in zip(grid.cells, page.grid.cells, strict=True):
        assert truth.box[0] < (cell.box[0] + cell.box[2]) / 2 < truth.box[2]
        assert truth.box[1] < (cell.box[1] + cell.box[3]) / 2 < truth.box[3]


def test_curved_rows_in_a_gutter_shadow_stay_rows(tmp_path):
    rows = numbers(8, 12)
    page = typeset(Table(rows, header_rows=0), rules="none")
    (grid,) = read_image(
        degrade(page, Wear(curve=40, shadow=0.6, noise=3, paper=220, ink=40)).image, tmp_path
    )
    assert grid.rows == rows


@pytest.mark.parametrize("rules", ["full", "columns", "none"])
def test_cells_centred_across_two_rows_span_them(rules, tmp_path):
    rows = [["Zoll", "Fläche", "Druck", "Kraft"]]
    for inch, area in (("6", "176,7"), ("8", "323,7"), ("10", "510,7")):
        rows += [[Span(inch, rows=2), Span(area, rows=2), "8", "1410"], ["3,1", "545"]]
    page = typeset(Table(rows), rules=rules)
    (grid,) = read_image(page.image, tmp_path)
    assert [(c.text, c.row_span) for c in grid.cells] == [(c.text, c.row_span) for c in page.grid.cells]


def test_headings_span_rows_and_columns_and_may_be_vertical(tmp_path):
    heading = [
        [Span("Bauart", rows=2), Span("Kraft in kg", columns=2), Span("Achsenzahl", rows=2, vertical=True)],
        ["leer", "beladen"],
    ]
    page = typeset(Table([*heading, *numbers(4, 4)], header_rows=2), rules="columns")
    (grid,) = read_image(page.image, tmp_path)
    shapes = [[(c.text, c.row_span, c.column_span) for c in g.cells] for g in (grid, page.grid)]
    assert shapes[0] == shapes[1]


def test_marks_and_separators_keep_their_place(tmp_path):
    rows = [
        ["Ort", "Stimmen", "Anteil", "Rest"],
        ["Husum", "12 480", "41,7", "—"],
        ['"', "1 053", "—", "1"],
        ["Eutin", "986", "", "—"],
        ['"', "7 209", "0,4", "11"],
    ]
    (grid,) = read_image(typeset(Table(rows), rules="columns", size=36).image, tmp_path)
    assert grid.rows == rows


def test_raised_points_survive_in_a_table_large_enough_to_learn_its_figures(tmp_path):
    rows = [[text.replace(".", "·") for text in row] for row in numbers(20, 12, "{:.3f}")]
    (grid,) = read_image(degrade(typeset(Table(rows, header_rows=0), rules="columns")).image, tmp_path)
    assert grid.rows == rows


@pytest.mark.parametrize("rules", ["columns", "none"])
def test_tables_beside_and_below_each_other_amid_prose(rules, tmp_path):
    tables = [
        Table([["Hub", "Kraft", "Weg"], *numbers(4, 3, seed=n)], caption=f"Tafel {n + 1}") for n in range(3)
    ]
    page = typeset(PROSE, tables[:2], PROSE, tables[2], rules=rules)
    grids = read_image(page.image, tmp_path)
    assert [grid.rows for grid in grids] == [grid.rows for grid in page.grids]
    assert [grid.caption.splitlines()[-1] for grid in grids] == ["Tafel 1", "Tafel 2", "Tafel 3"]


def test_a_turned_table_on_an_upright_page_with_a_drawing(tmp_path):
    prose, table = typeset(PROSE, PROSE, SMALL).image, typeset(Table(numbers(6, 5), header_rows=0)).image
    table = table.rotate(90, expand=True)
    image = Image.new("L", (1600, prose.height + table.height), 255)
    image.paste(prose)
    image.paste(table, (0, prose.height))
    draw = ImageDraw.Draw(image)
    draw.ellipse((1000, prose.height + 50, 1400, prose.height + 450), outline=0, width=3)
    for step in range(0, 400, 25):
        draw.line((1000 + step, prose.height + 50, 1400, prose.height + 450 - step), 0, 2)
    grids = read_image(image, tmp_path)
    assert [(grid.quarter_turns, grid.rows) for grid in grids] == [(0, ROWS), (1, numbers(6, 5))]


def _with_a_worn_eight(tmp_path, lost):
    """The cell of 4.88 with `lost` pixels gone from the left of its last digit, and the other body cells."""
    rows = numbers(6, 4)
    rows[3][2] = "4.88"
    page = typeset(Table(rows, header_rows=0), size=40)
    pixels = np.array(page.image)
    left, top, right, bottom = page.grid.cells[14].box
    last = (
        left + 6 + np.flatnonzero((pixels[top + 6 : bottom - 6, left + 6 : right - 6] < 128).any(axis=0))[-1]
    )
    pixels[top + 6 : bottom - 6, last - 19 : last - 19 + lost] = 255
    (grid,) = read_image(Image.fromarray(pixels), tmp_path)
    worn = grid.cells.pop(14)
    return worn, [cell for cell in grid.cells if cell.row]


def test_a_digit_that_wears_away_is_right_or_doubtful_while_clear_ones_stay_sure(tmp_path):
    pages = [_with_a_worn_eight(tmp_path, lost) for lost in (7, 9, 11, 13)]
    assert all(worn.text == "4.88" or worn.confidence < 0.99 for worn, _ in pages)
    hardest, clear = min(pages, key=lambda page: page[0].confidence)
    assert hardest.confidence < 0.99 < min(cell.confidence for cell in clear)
    assert "4.88" in {hardest.text, *(other.text for other in hardest.alternatives)}
    assert all(other.cost > 5 for cell in clear for other in cell.alternatives)
