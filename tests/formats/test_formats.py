"""What users stored in a released format must keep opening. The folders here are never regenerated."""

from pathlib import Path

import pyarrow.parquet as pq
import pytest

import braketables
from braketables.workflows.curate import curate

STORED = sorted(path for path in Path(__file__).parent.iterdir() if path.name.isdigit())


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_stored_dataset_opens_whole(folder):
    files = list((folder / "curated").glob("*.parquet"))
    assert files
    for file in files:
        stored, loaded = pq.read_table(file), braketables.load(file.stem, data=folder / "curated")
        assert len(loaded) == stored.num_rows
        assert set(stored.column_names) <= set(loaded.columns)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_stored_sources_give_the_same_cells_and_decisions(folder):
    def essence(cells):
        return {cell["cell_id"]: (cell["raw_text"], cell["value"], cell["manual"]) for cell in cells}

    stored = pq.read_table(folder / "curated" / "cells.parquet").to_pylist()
    assert any(cell["manual"] for cell in stored)
    assert essence(curate(folder / "raw").rows["cells"]) == essence(stored)
