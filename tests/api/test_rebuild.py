import shutil
import threading

import pytest
from fastapi.testclient import TestClient

from braketables.web import api_live
from braketables.web.api import create_app
from tests.query.made_data import made_rows, write_dataset

FORCE = "/calc/piston-force?cylinder=10&pressure=4&stroke=100"


def build(folder, area):
    """The force comes from one file and the cell that it cites from another."""
    rows = made_rows()
    rows["cylinders"][0]["area_cm2"] = area
    next(cell for cell in rows["cells"] if cell["cell_id"] == "area")["value"] = area
    return write_dataset(folder, rows)


@pytest.fixture
def client(tmp_path, monkeypatch):
    monkeypatch.setattr(api_live, "_RETRY_AFTER_S", 0)
    with TestClient(create_app(data=build(tmp_path / "data", 500))) as client:
        yield client


def test_the_last_whole_dataset_is_served_until_there_is_a_new_one(client, tmp_path):
    before = client.get(FORCE)
    shutil.rmtree(tmp_path / "data")
    assert client.get(FORCE).json() == before.json()
    (build(tmp_path / "data", 600) / "cells.parquet").write_bytes(b"cut short")
    assert client.get(FORCE).json() == before.json()
    build(tmp_path / "data", 600)
    after = client.get(FORCE, headers={"if-none-match": before.headers["etag"]})
    assert (before.json()["force_kgf"], after.json()["force_kgf"]) == (1940, 2340)


def test_no_answer_mixes_two_builds(client, tmp_path):
    rebuilding = threading.Thread(target=lambda: [build(tmp_path / "data", area) for area in range(501, 521)])
    rebuilding.start()
    answers = []
    while rebuilding.is_alive():
        answers.append(client.get(FORCE).json())
    answers.append(client.get(FORCE).json())
    for answer in answers:
        assert answer["force_kgf"] == answer["cells"][0]["value"] * 4 - 60
    assert answers[-1]["force_kgf"] == 520 * 4 - 60
