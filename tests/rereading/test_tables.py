"""A layout of format 1 keeps its table when the page is read differently."""

import pytest

from braketables.errors import InputError
from braketables.schema.status import TRUSTED
from tests.rereading.project import numbers, read_as
from tests.rereading.test_decisions import LEVERS
from tests.web.sample import STROKES, forces_line

FIRST, SECOND, THIRD = (numbers(5, 3, seed) for seed in range(3))
BELOW = 600


def three_tables():
    return [read_as(FIRST), read_as(SECOND, top=BELOW), read_as(THIRD, top=2 * BELOW)]


def first_text(project, table="t"):
    return project.cells[f"{table}:r1:c1"]["raw_text"]


def test_tables_are_found_by_their_boxes_and_an_edited_index_is_followed(project):
    project.describe("index = 1", "index = 2")
    project.page = three_tables()[1:]
    project.build_in_format_1()
    project.page = three_tables()
    project.build()
    assert (first_text(project), first_text(project, "u")) == (SECOND[0][0], THIRD[0][0])
    assert "table t is now found with index = 2" in project.notes
    project.describe("index = 2", "index = 3")
    project.build()
    assert (first_text(project), first_text(project, "u"), project.notes) == (SECOND[0][0], THIRD[0][0], "")


def test_without_a_last_build_the_decisions_find_the_table(project):
    project.page = three_tables()[1:2]
    project.decide("t:r2:c2", misprint=True)
    project.decide("t:r4:c1", misprint=True)
    project.page = three_tables()
    assert list(project.build()) == ["t:r4:c1", "t:r2:c2"]
    assert first_text(project) == SECOND[0][0]


def test_a_table_that_may_be_another_is_not_trusted(project):
    project.describe('kind = "lever-dimensions"\nindex = 1\nleast_trusted_share = 0.5')
    project.page = [read_as(LEVERS), read_as(LEVERS, top=BELOW)]
    project.build()
    assert "it may be another table" in project.notes
    assert not any(cell["status"] in TRUSTED for cell in project.cells.values())
    project.describe('kind = "lever-dimensions"\nindex = 1', format=2)
    project.build()
    assert project.tables["t"]["trusted_share"] > 0.5


@pytest.mark.parametrize("left", [slice(0, 1), slice(0, 0)])
def test_a_table_that_is_no_longer_found_is_left_out_with_its_decisions(project, left):
    project.describe("index = 1", "index = 2\nleast_trusted_share = 0.05")
    project.page = three_tables()[:2]
    project.decide("u:r2:c2", value=7)
    project.build_in_format_1()
    project.page = three_tables()[left]
    assert project.build() == {}
    assert project.tables["u"]["cell_count"] == 0
    assert "table u is left out" in project.notes
    assert "u:r2:c2, then read as" in project.notes


def test_a_table_that_is_now_read_in_parts_is_noted(project):
    project.page = [read_as(FIRST)]
    project.build_in_format_1()
    project.page = [read_as(FIRST, rows=[0, 1]), read_as(FIRST, rows=[2, 3, 4])]
    project.build()
    assert first_text(project) == FIRST[2][0]
    assert "is now read as several tables" in project.notes


def test_tables_that_are_now_read_as_one_keep_their_decisions(project):
    project.describe("index = 1", "index = 2")
    project.page = [read_as(FIRST, rows=[0, 1]), read_as(FIRST, rows=[2, 3, 4])]
    project.decide("u:r1:c1", value=7)
    project.build_in_format_1()
    project.page = [read_as(FIRST)]
    assert project.build() == {"u:r3:c1": 7}
    assert "table u is now read as one table with t" in project.notes


def test_named_columns_follow_their_print(project):
    project.describe("columns = { men = 1, women = 2 }")
    project.page = [read_as(FIRST, columns=[1, 2])]
    project.decide("t:r2:men", value=7)
    project.build_in_format_1()
    project.page = [read_as(FIRST)]
    assert project.build() == {"t:r2:men": 7}
    assert project.cells["t:r1:women"]["raw_text"] == FIRST[0][2]
    assert "column 2 for 1, column 3 for 2" in project.notes


def test_declared_rows_follow_their_print(project):
    sizes = {8: 203, 10: 255, 12: 305}
    printed = [["Zoll", "mm", "cm2", "kg", *map(str, STROKES)]]
    printed += [forces_line(*size).split(" | ") for size in sizes.items()]
    rows = ", ".join(
        f"{{ line = {line}, inch = {inch}, pressure = 4 }}" for line, inch in enumerate(sizes, 1)
    )
    columns = 'columns = ["size", "diameter", "area", "gross"]'
    project.describe(f'kind = "piston-forces"\n{columns}\nstrokes = {list(STROKES)}\nrows = [{rows}]')
    project.page = [read_as(printed, rows=[1, 2, 3])]
    project.build_in_format_1()
    project.page = [read_as(printed)]
    project.build()
    assert [project.cells[f"t:{inch}in:diameter"]["value"] for inch in sizes] == list(sizes.values())
    assert "line 2 for 1" in project.notes


def test_a_floor_gives_way_in_format_1_alone(project):
    project.page = [read_as(FIRST)]
    project.describe("least_trusted_share = 0.9")
    project.build()
    assert "below the floor of 90%" in project.notes
    project.describe("least_trusted_share = 0.9", format=2)
    with pytest.raises(AssertionError):
        project.build()
    assert project.tables["t"]["least_trusted_share"] == 0.9


def test_in_format_2_a_missing_table_is_an_error(project):
    project.page = [read_as(FIRST)]
    project.describe("index = 2", format=2)
    with pytest.raises(InputError, match="has 1 tables"):
        project.build()
