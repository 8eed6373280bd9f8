"""Reviewing table by table: the queue and its filters, the table view, and accepting many cells at once."""

import re
from itertools import groupby

import pytest

from braketables.sources.corrections import Corrections
from braketables.web.review import views
from tests.web.sample import GUESS, LOST_A, MISPRINT
from tests.web.test_review import client_of, decide


@pytest.fixture
def client(long_review):
    return client_of(long_review)


def waiting(client, **filters):
    return client.get("/state", params=filters).json()["waiting"]


def marked(client, cell):
    return [each for each in client.get("/table", params={"cell": cell}).json()["cells"] if each["listed"]]


def accept(client, cells, **keys):
    return client.post("/accept", json={"cells": cells, "scope": "table", **keys}).json()


def test_the_queue_leaves_each_table_once_and_keeps_its_order(client, long_review):
    before = waiting(client)
    tables = [table for table, _ in groupby(cell.partition(":")[0] for cell in before)]
    assert len(tables) == len(set(tables)) == 4
    decide(client, MISPRINT, "misprint")
    decide(client, GUESS, "illegible")
    long_review.wait()
    after = waiting(client)
    assert after == [cell for cell in before if cell in after]


def test_filters(client):
    assert {cell.partition(":")[0] for cell in waiting(client, source="pamphlet")} == {"loose"}
    assert LOST_A in waiting(client, table="levers", status="illegible")
    assert waiting(client, source="book", status="conflict") == [MISPRINT]
    decide(client, LOST_A, "illegible")
    assert waiting(client, status="decided") == [LOST_A]
    assert client.get("/state", params={"status": "other"}).status_code == 400


def test_no_two_cells_of_a_table_have_one_name(long_review):
    for cells in long_review.evidence.by_table.values():
        assert len({cell["name"] for cell in cells}) == len(cells)
    assert long_review.evidence.cells[LOST_A]["name"] == "Block 1, row 4 · a"


def test_a_guess_is_not_chosen_beforehand_and_hopeless_values_are_left_out(client, long_review):
    cell = long_review.evidence.cells[GUESS]
    assert cell["value"] not in (None, cell["reading"])
    html = client.get("/card", params={"cell": GUESS}).json()["html"]
    assert " checked" not in html
    others = long_review.evidence.curation.resolution.verdicts[GUESS].alternatives
    likely = {cell["value"], cell["reading"], *(each.value for each in others if each.probability >= 0.005)}
    assert {float(each) for each in re.findall(r'value="([\d.]+)"', html)} <= likely


def test_accepting_all_skips_what_needs_a_choice_and_is_one_step(client, long_review, raw):
    cells = marked(client, GUESS)
    preview = accept(client, cells, preview=True)
    assert not (raw / "pamphlet" / "corrections.toml").exists()
    answer = accept(client, cells)
    assert answer["accepted"] == preview["accepted"]
    assert GUESS in answer["skipped"]["not as read"]
    assert "no value (1)" in answer["said"]
    entries = Corrections(raw / "pamphlet").entries
    assert len(entries) > 10
    assert all(entry.value == float(entry.expect) for entry in entries)
    assert [entry.cell for entry in entries] == answer["accepted"]
    long_review.wait()
    assert not long_review.evidence.cells[GUESS]["manual"]
    client.post("/undo", json={"token": answer["token"]})
    assert not (raw / "pamphlet" / "corrections.toml").exists()


def test_only_what_the_page_showed_is_accepted(client, raw):
    cells = {each["cell"]: each for each in marked(client, GUESS)}
    first, second, third = (
        cells[cell] for cell in accept(client, [*cells.values()], preview=True)["accepted"][:3]
    )
    decide(client, first["cell"], "illegible")
    answer = accept(client, [first, second | {"value": 1}, third])
    assert answer["accepted"] == [third["cell"]]
    assert answer["skipped"] == {"already decided": [first["cell"]], "changed meanwhile": [second["cell"]]}
    assert "several tables" in accept(client, [second, *marked(client, LOST_A)])["error"]


def test_a_long_table_is_shown_in_parts(client, monkeypatch):
    monkeypatch.setattr(views, "_MOST_ROWS", 4)
    last = client.get("/table", params={"cell": GUESS}).json()
    first = client.get("/table", params={"cell": last["before"]}).json()
    assert (len(first["cells"]), len(last["cells"])) == (16, 8)
    assert (first["before"], first["after"], last["after"]) == (None, GUESS, None)
