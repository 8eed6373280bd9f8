import io
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import httpx
import numpy as np
import pytest
from fastapi.testclient import TestClient
from PIL import Image

import braketables
from benchmarks.synthetic.brake_pages import brake_page
from braketables.errors import GateError, InputError
from braketables.query import open_snapshot
from braketables.sources.corrections import Corrections
from braketables.web.review import state as state_module
from braketables.web.review.routes import create_app
from braketables.web.review.serving import listen
from braketables.web.review.state import ReviewState
from braketables.workflows.build import build
from braketables.workflows.curate import curate
from tests.web.sample import COMMENTS, LOST_A, LOST_B, MARKUP_CELL, MISPRINT, MISREAD, force

HOME = "http://127.0.0.1:8001"


def client_of(review):
    return TestClient(create_app(review, "model"), base_url=HOME)


@pytest.fixture
def client(review):
    return client_of(review)


def decide(client, cell, action, headers=None, **keys):
    card = client.get("/card", params={"cell": cell}).json()
    decision = {"cell": cell, "expect": card["expect"], "seen": card["seen"], "action": action}
    return client.post("/decide", json=decision | keys, headers=headers)


def decided(corrections):
    return {entry.cell: entry.value for entry in Corrections(corrections.parent).entries}


def test_conflicts_come_first_then_what_settles_most(review):
    order = [doubt.cell for own in review.doubts.values() for doubt in own]
    assert order[0] == MISPRINT
    assert order.index(LOST_A) < order.index(MARKUP_CELL)
    assert MISREAD not in order


def test_relations_give_their_expectation_for_a_cell_without_a_value(review):
    expected = {each.name: each.expected for each in review.evidence.expectations(MISPRINT)}
    assert expected["return spring line"] == pytest.approx(force(255, 100), abs=5)
    as_operand = [
        each.expected for each in review.evidence.expectations("levers:b1:r1:a") if "a + b" in each.formula
    ]
    assert as_operand == [pytest.approx(255)]


def test_a_decision_settles_its_neighbour_and_is_published(client, review, raw, corrections, tmp_path):
    assert "token" in decide(client, LOST_A, "type", text="285").json()
    assert decided(corrections) == {LOST_A: 285}
    review.wait()
    assert LOST_B in review.events[-1].cells
    assert LOST_B not in client.get("/state").json()["waiting"]
    cells = open_snapshot(build(raw, tmp_path / "out").out).frame("cells").set_index("cell_id")
    assert cells.loc[LOST_B, ["value", "status"]].tolist() == [235, "inferred"]


@pytest.mark.parametrize(
    ("cell", "text", "value"),
    [("levers:b1:r4:weight_to", " 14,6 ", 14.6), (MISPRINT, "1.985", 1985), (MISPRINT, "1 985", 1985)],
)
def test_values_are_taken_as_people_type_them(client, corrections, cell, text, value):
    decide(client, cell, "type", text=text, despite_warnings=True)
    assert decided(corrections) == {cell: value}


@pytest.mark.parametrize("text", ["", "nan", "1e999", "12x", "9" * 30, "900.000"])
def test_what_is_no_clear_number_is_refused(client, corrections, text):
    answer = decide(client, MISPRINT, "type", text=text, despite_warnings=True)
    assert answer.status_code == 400
    assert corrections.read_text() == COMMENTS


def test_a_value_that_the_gate_would_refuse_draws_a_warning(client, review, raw, corrections, tmp_path):
    assert "return spring line" in decide(client, MISPRINT, "accept", value=2240).json()["warnings"][0]
    assert corrections.read_text() == COMMENTS
    decide(client, MISPRINT, "accept", value=2240, despite_warnings=True)
    review.wait()
    with pytest.raises(GateError):
        build(raw, tmp_path / "out")
    state = client_of(ReviewState(raw)).get("/state").json()
    assert state["waiting"][0] == MISPRINT
    assert "A build would fail" in state["parts"]["news"]


def test_decisions_are_taken_and_checked_while_the_resolver_runs(client, corrections, monkeypatch):
    go_on = threading.Event()
    monkeypatch.setattr(state_module, "curate", lambda *a, **keys: go_on.wait(30) and curate(*a, **keys))
    try:
        decide(client, LOST_A, "type", text="285")
        assert "warnings" in decide(client, LOST_B, "type", text="240").json()
        decide(client, MISPRINT, "misprint")
        state = client.get("/state").json()
    finally:
        go_on.set()
    assert state["resolving"]
    assert MISPRINT not in state["waiting"]
    assert decided(corrections) == {LOST_A: 285, MISPRINT: None}


@pytest.mark.parametrize("error", [InputError("does not fit"), ZeroDivisionError("does not fit")])
def test_only_the_decision_that_raw_rejects_is_rolled_back(client, review, corrections, monkeypatch, error):
    go_on = threading.Event()

    def choosy(raw, **keys):
        go_on.wait(30)
        if LOST_A in decided(raw / "book" / "corrections.toml"):
            raise error
        return curate(raw, **keys)

    monkeypatch.setattr(state_module, "curate", choosy)
    decide(client, LOST_A, "type", text="285")
    decide(client, MISPRINT, "misprint")
    go_on.set()
    review.wait()
    assert decided(corrections) == {MISPRINT: None}
    state = client.get("/state").json()
    assert "does not fit" in state["parts"]["news"]
    assert LOST_A in state["waiting"]
    assert not review.fault


def test_a_decision_on_text_that_has_just_changed_is_rolled_back(client, review, raw, corrections):
    text = raw / "book" / "forces.txt"
    text.write_text(text.read_text().replace("2240", "2245"))
    decide(client, MISPRINT, "misprint")
    review.wait()
    assert corrections.read_text() == COMMENTS
    assert review.evidence.cells[MISPRINT]["raw_text"] == "2245"


def test_a_fault_from_an_editor_costs_no_decision(client, review, raw, corrections):
    source = raw / "book" / "source.toml"
    sound = source.read_text()
    source.write_text(sound + "[[broken")
    decide(client, MISPRINT, "misprint")
    review.wait()
    assert "source.toml" in client.get("/state").json()["parts"]["news"]
    assert decide(client, LOST_A, "illegible").status_code == 503
    assert decided(corrections) == {MISPRINT: None}
    source.write_text(sound)
    client.get("/state")
    review.wait()
    assert review.evidence.cells[MISPRINT]["manual"]
    assert not review.fault


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "http://elsewhere.example"},
        {"origin": "http://127.0.0.1:8002"},
        {"origin": "null"},
        {"content-type": "text/plain"},
        {"host": "elsewhere.example:8001", "origin": "http://elsewhere.example:8001"},
    ],
)
def test_writes_from_elsewhere_are_refused(client, corrections, headers):
    assert decide(client, MISPRINT, "misprint", headers).status_code == 403
    assert corrections.read_text() == COMMENTS
    assert decide(client, MISPRINT, "misprint", {"origin": HOME}).status_code == 200


def test_a_foreign_host_cannot_read(client):
    assert client.get("/state", headers={"host": "localhost.elsewhere.example"}).status_code == 403


def test_a_turned_scan_is_cropped_upright_with_the_cell_framed(tmp_path):
    folder = tmp_path / "raw" / "scan"
    folder.mkdir(parents=True)
    brake_page("one-pressure", wear="clean")[0].image.rotate(90, expand=True).save(folder / "page.png")
    layout = 'title = "Synthetic"\n[[table]]\nid = "scan"\nkind = "piston-forces"\nfile = "page.png"\n'
    (folder / "source.toml").write_text(layout)
    review = ReviewState(folder.parent)
    client = client_of(review)
    cell = next(each for each in review.evidence.cells.values() if each["field"] == "force")

    def framed(view):
        answer = client.get("/crop", params={"cell": cell["cell_id"], "view": view})
        pixels = np.asarray(Image.open(io.BytesIO(answer.content)), dtype=int)
        rows, columns = np.nonzero(pixels[..., 0] - pixels[..., 2] > 100)
        return pixels[rows.min() : rows.max(), columns.min() : columns.max()]

    height, width, _ = (inside := framed("cell")).shape
    assert width > height
    assert (inside.max(axis=2) < 100).mean() > 0.03
    marks = client.get("/table", params={"cell": cell["cell_id"]}).json()["parts"]["marks"]
    own = next(line for line in marks.splitlines() if f'"{cell["cell_id"]}"' in line)
    x, y, wide, high = map(int, re.findall(r'(?:x|y|width|height)="(\d+)"', own)[:4])
    table = Image.open(io.BytesIO(client.get("/scan", params={"table": "scan"}).content)).convert("L")
    assert f'viewBox="0 0 {table.width} {table.height}"' in marks
    assert wide > high
    assert (np.asarray(table)[y : y + high, x : x + wide] < 100).sum() == pytest.approx(
        (inside.max(axis=2) < 100).sum(), rel=0.1
    )
    cell["box"] = None
    assert client.get("/crop", params={"cell": cell["cell_id"], "view": "cell"}).status_code == 404
    assert framed("row").shape[1] > 4 * width


def test_the_command_refuses_what_it_cannot_do(run, raw):
    code, _, said = run("review", "--raw", str(Path(braketables.__file__).parent / "bundled" / "raw"))
    assert (code, "installed package" in said, "--raw" in said) == (6, True, True)
    assert run("review", "--raw", str(raw), "--by", " ")[0] == 2
    with listen(0) as taken:
        assert taken.getsockname()[0] == "127.0.0.1"
        code, _, said = run("review", "--raw", str(raw), "--port", str(taken.getsockname()[1]))
    assert (code, "--port" in said) == (6, True)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_the_command_serves_until_it_is_interrupted(raw, corrections):
    command = [sys.executable, "-m", "braketables", "review", "--raw", raw, "--no-browser", "--by", "model"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(word for word in process.stderr.readline().split() if word.startswith("http"))
            with httpx.Client(base_url=address, trust_env=False, timeout=60) as client:
                decide(client, MISPRINT, "misprint", reason="Two\nlines")
        finally:
            process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    (entry,) = Corrections(corrections.parent).entries
    assert (process.returncode, entry.by, entry.reason) == (0, "model", "Two lines")


def test_a_trusted_value_that_changes_is_not_passed_off_as_settled(client, review, raw):
    text = raw / "book" / "levers.txt"
    text.write_text(text.read_text().replace("11,5", "11,4"))
    client.get("/state")
    review.wait()
    assert [event.kind for event in review.events if "levers:b1:r1:weight_to" in event.cells] == ["changed"]
