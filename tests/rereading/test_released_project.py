"""A project of synthetic scans that the first release added, decided and built. It is never regenerated."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from braketables.sources.rereading.boxes import overlap
from braketables.workflows.build import build
from braketables.workflows.curate import curate

STORED = Path(__file__).parents[1] / "formats" / "1-scans"


def decided(cells):
    return [cell for cell in cells if cell["manual"]]


def is_stored(cell):
    """Whether a decided cell has the value and the place of one that the release published."""
    return any(
        (old["table_id"], old["value"]) == (cell["table_id"], cell["value"])
        and (
            overlap(json.loads(old["box"]), json.loads(cell["box"]))
            if old["box"] and cell["box"]
            else old["cell_id"] == cell["cell_id"]
        )
        for old in decided(pq.read_table(STORED / "curated" / "cells.parquet").to_pylist())
    )


@pytest.fixture
def project(tmp_path):
    return Path(shutil.copytree(STORED, tmp_path / "project"))


def test_it_builds_with_every_decision_on_its_print(project):
    build(project / "raw", project / "curated")
    cells = pq.read_table(project / "curated" / "cells.parquet").to_pylist()
    assert [is_stored(cell) for cell in decided(cells)] == [True] * 7
    assert [cell["cell_id"] for cell in decided(curate(project / "raw").rows["cells"])] == [
        cell["cell_id"] for cell in decided(cells)
    ]


def test_without_its_dataset_a_decision_is_on_its_print_or_noted(project):
    shutil.rmtree(project / "curated")
    curation = curate(project / "raw")
    cells = decided(curation.rows["cells"])
    assert all(map(is_stored, cells))
    assert len(cells) >= 3
    assert len(cells) + sum("is not applied" in note for note in curation.notices) == 7
