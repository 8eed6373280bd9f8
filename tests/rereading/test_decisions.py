"""A decision stays with its print, or is not applied."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from braketables.errors import InputError
from braketables.read.grid import Cell
from braketables.schema.status import TRUSTED
from braketables.sources.corrections import Correction
from braketables.sources.rereading.by_text import tie_by_text
from braketables.sources.rereading.cells import ReadCell
from braketables.web.review.state import ReviewState
from tests.rereading.project import box_at, numbers, read_as
from tests.web.test_review import client_of, decide

PRINTED = numbers(8, 4)
TWINS = [["520"] * 3 for _ in range(8)]
LEVERS = [
    ["Gewicht t", "a mm", "b mm"],
    *(
        [f"{11 + n / 2:.1f}-{11.5 + n / 2:.1f}".replace(".", ","), str(250 + 5 * n), str(270 - 5 * n)]
        for n in range(8)
    ),
]
WITH_BOXES = pytest.mark.parametrize("evidence", ["pin", "last build"])


def decided_on(project, grid, evidence, decisions):
    project.page = [grid]
    for cell, verdict in decisions.items():
        project.decide(cell, pinned=evidence == "pin", **verdict)
    if evidence == "last build":
        project.build_in_format_1()


@pytest.mark.parametrize("evidence", ["pin", "last build", "texts"])
def test_a_decision_follows_its_cell_when_a_row_and_a_column_appear(project, evidence):
    misread = read_as(PRINTED, rows=range(1, 8), columns=range(1, 4), texts={(3, 2): "8888"})
    decided_on(
        project, misread, evidence, {"t:r3:c2": {"value": int(PRINTED[3][2])}, "t:r5:c1": {"misprint": True}}
    )
    project.page = [read_as(PRINTED)]
    assert project.build() == {"t:r4:c3": int(PRINTED[3][2]), "t:r6:c2": None}
    assert "t:r3:c2 is t:r4:c3" in project.notes


@WITH_BOXES
def test_it_does_not_stay_with_a_twin_that_has_taken_its_id(project, evidence):
    decided_on(project, read_as(TWINS, rows=range(1, 8)), evidence, {"t:r3:c2": {"value": 529}})
    project.page = [read_as(TWINS)]
    assert project.build() == {"t:r4:c2": 529}


def test_among_twins_a_decision_without_a_box_is_not_applied_by_any_later_build(project):
    decided_on(project, read_as(TWINS, rows=range(1, 8)), "texts", {"t:r3:c2": {"value": 529}})
    project.page = [read_as(TWINS)]
    assert project.build() == project.build() == {}
    assert "t:r3:c2, then read as '520', is 529 is not applied" in project.notes


@pytest.mark.parametrize(("others", "applied"), [((), False), ((1, 2, 7), True)])
def test_a_twin_may_take_the_id_from_far_away(project, others, applied):
    printed = numbers(28, 2)
    printed[3][0] = printed[23][0] = "100"
    decisions = {"t:r4:c1": {"value": 109}} | {f"t:r{row}:c2": {"misprint": True} for row in others}
    decided_on(project, read_as(printed, rows=range(20, 28)), "texts", decisions)
    project.page = [read_as(printed)]
    assert [cell for cell, value in project.build().items() if value] == ["t:r24:c1"] * applied


@WITH_BOXES
def test_a_cell_that_now_reads_otherwise_keeps_its_decision(project, evidence):
    decided_on(project, read_as(PRINTED, texts={(2, 1): "l1x"}), evidence, {"t:r3:c2": {"illegible": True}})
    project.page = [read_as(PRINTED)]
    assert project.build() == {"t:r3:c2": None}
    assert not project.notes


@WITH_BOXES
@pytest.mark.parametrize("whole", ["1234", "-234"])
def test_a_decision_on_a_part_is_not_applied_to_the_whole(project, evidence, whole):
    printed = [row.copy() for row in PRINTED]
    printed[2][1] = "234"
    decided_on(project, read_as(printed), evidence, {"t:r3:c2": {"value": 234}})
    printed[2][1] = whole
    project.page = [read_as(printed)]
    assert project.build() == {}
    assert "may be meant for t:r3:c2" in project.notes


@WITH_BOXES
def test_a_decision_on_two_cells_that_were_read_as_one_is_not_applied(project, evidence):
    merged = read_as(PRINTED, texts={(2, 1): "", (2, 2): ""})
    merged.cells.append(Cell(2, 1, PRINTED[2][1] + PRINTED[2][2], box=(*box_at(2, 1)[:2], *box_at(2, 2)[2:])))
    decided_on(project, merged, evidence, {"t:r3:c2": {"illegible": True}})
    project.page = [read_as(PRINTED)]
    assert project.build() == {}
    assert "t:r3:c2 or t:r3:c3" in project.notes


def test_the_page_may_be_loaded_at_another_size(project):
    printed = [[*row, "520"] for row in PRINTED]
    decided_on(
        project, read_as(printed, rows=range(1, 8), scale=0.4), "last build", {"t:r3:c5": {"value": 529}}
    )
    project.page = [read_as(printed)]
    assert project.build() == {"t:r4:c5": 529}


def test_a_pin_says_nothing_of_another_file(project):
    decided_on(project, read_as(PRINTED), "pin", {"t:r3:c2": {"value": 7}})
    (project.source / "page.png").write_bytes(b"Stands for another scan.")
    project.page = [read_as(numbers(8, 4, seed=1))]
    assert project.build() == {}
    assert "is not applied" in project.notes


@WITH_BOXES
def test_lever_cells_that_share_a_box_or_were_lost(project, evidence):
    project.describe('kind = "lever-dimensions"')
    damaged = read_as(LEVERS, rows=[0, *range(2, 9)], texts={(5, 1): "", (3, 0): "12,0-12,6"})
    decided_on(
        project, damaged, evidence, {"t:b1:r4:a": {"value": 270}, "t:b1:r2:weight_to": {"value": 12.5}}
    )
    project.page = [read_as(LEVERS)]
    assert project.build() == {"t:b1:r5:a": 270, "t:b1:r3:weight_to": 12.5}


def test_the_possible_cells_lose_their_trust_until_one_is_decided_again(project):
    project.describe('kind = "lever-dimensions"\nleast_trusted_share = 0.99', format=2)
    decided_on(project, read_as(LEVERS, texts={(4, 1): "88"}), "texts", {"t:b1:r4:a": {"illegible": True}})
    project.page = [read_as(LEVERS)]
    assert project.build() == {}
    assert project.cells["t:b1:r4:a"]["status"] not in TRUSTED
    assert "may be meant for this cell" in project.cells["t:b1:r4:a"]["reason"]
    assert project.cells["t:b1:r3:a"]["status"] in TRUSTED
    project.decide("t:b1:r4:a", pinned=True, value=265)
    assert project.build() == {"t:b1:r4:a": 265}
    assert len(project.entries) == 2


def test_review_replaces_the_entry_of_the_cell_and_not_that_of_its_id(project):
    decided_on(project, read_as(TWINS, rows=range(1, 8)), "last build", {"t:r3:c2": {"value": 529}})
    project.page = [read_as(TWINS)]
    client = client_of(review := ReviewState(project.raw))
    decide(client, "t:r3:c2", "accept", value=520)
    token = decide(client, "t:r4:c2", "type", text="528").json()["token"]
    review.wait()
    assert {entry.cell: entry.scan.box for entry in project.entries} == {
        "t:r4:c2": box_at(3, 1, "520"),
        "t:r3:c2": box_at(2, 1, "520"),
    }
    client.post("/undo", json={"token": token})
    review.wait()
    assert project.build() == {"t:r3:c2": 520, "t:r4:c2": 529}


def test_a_stale_decision_on_a_typed_table_still_fails_the_build(project):
    def typed(**keys):
        grid = read_as(PRINTED, **keys)
        return replace(grid, origin="typed", cells=[replace(cell, box=None) for cell in grid.cells])

    decided_on(project, typed(rows=range(1, 8)), "texts", {"t:r3:c2": {"value": 7}})
    project.page = [typed()]
    with pytest.raises(InputError, match="stale correction: t:r3:c2 now reads"):
        project.build()


def reread_at_random(chance):
    """Decisions on one faulty reading of a table, the cells of another, and each decision's true cell."""

    def reading(error_rate):
        rows = [row for row in range(20) if chance.random() > (0.3 if row < 2 else 0.03)]
        columns = [column for column in range(6) if chance.random() > 0.08]
        return {
            (row, column): ReadCell(f"t:r{r}:c{c}", r, misread(printed[row][column], error_rate), None)
            for r, row in enumerate(rows, 1)
            for c, column in enumerate(columns, 1)
        }

    def misread(text, error_rate):
        place = chance.randrange(len(text))
        wrong = f"{text[:place]}{chance.randrange(10)}{text[place + 1 :]}"
        return wrong if chance.random() < error_rate else text

    # Columns of two to four digits that rise in steps, and so often repeat a number.
    printed = list(
        zip(
            *(
                [str(start + step * (row // repeats)) for row in range(20)]
                for start, step, repeats in (
                    (
                        chance.choice([10, 100, 1000]) * chance.randint(1, 5),
                        chance.choice([1, 5, 37]),
                        chance.choice([1, 1, 3]),
                    )
                    for _ in range(6)
                )
            ),
            strict=True,
        )
    )
    old, new = reading(0.3), reading(0.03)
    truth = {
        Correction(
            cell=old[at].id, expect=old[at].text, value=int(printed[at[0]][at[1]]), reason="r", by="model"
        ): new.get(at)
        for at in chance.sample(sorted(old), min(chance.choice([1, 3, 10, 30]), len(old)))
    }
    return list(new.values()), truth


def test_texts_alone_tie_many_decisions_and_hardly_any_to_a_twin():
    chance, outcomes = random.Random(0), Counter()
    for _ in range(100):
        cells, truth = reread_at_random(chance)
        for entry, tie in tie_by_text(list(truth), cells, {}).items():
            outcomes["untied" if tie.cell is None else "right" if tie.cell == truth[entry] else "wrong"] += 1
    assert outcomes["right"] > outcomes.total() / 3
    assert outcomes["wrong"] < outcomes.total() / 100
