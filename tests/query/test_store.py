import json
import shutil

import pytest

from braketables.errors import InputError
from braketables.locations import PREVIOUS
from braketables.query import open_snapshot, store
from tests.query.made_data import write_dataset


def build(folder, area):
    rows = {"cylinders": [{"area_cm2": area}], "cells": [{"value": area}]}
    return write_dataset(folder, rows)


def areas(snapshot):
    return snapshot.frame("cylinders")["area_cm2"][0], snapshot.frame("cells")["value"][0]


@pytest.fixture
def torn(tmp_path):
    """A folder in which a build has replaced one file of the old dataset."""
    shutil.copy(build(tmp_path / "new", 2) / "cells.parquet", build(tmp_path / "data", 1))
    return tmp_path / "data"


def test_a_snapshot_outlives_its_folder(tmp_path):
    snapshot = open_snapshot(build(tmp_path / "data", 1) / "datapackage.json")
    shutil.rmtree(tmp_path / "data")
    assert areas(snapshot) == (1, 1)


def test_a_half_replaced_dataset_gives_the_previous_one(torn):
    build(torn / PREVIOUS, 1)
    assert areas(open_snapshot(torn)) == (1, 1)


def test_a_reader_waits_for_the_build_to_finish(torn, monkeypatch):
    monkeypatch.setattr(store.time, "sleep", lambda _: build(torn, 2))
    assert areas(open_snapshot(torn)) == (2, 2)


def test_files_of_two_builds_are_never_mixed(torn):
    with pytest.raises(InputError, match=r"cells\.parquet: does not match its checksum"):
        open_snapshot(torn)


def test_a_newer_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"has format 99.*\nUpgrade"):
        open_snapshot(write_dataset(tmp_path, {}, format=99))


@pytest.mark.parametrize(
    ("descriptor", "message"),
    [
        ("{", "not valid JSON"),
        ("[]", "does not describe a braketables dataset"),
        ('{"resources": []}', "does not describe a braketables dataset"),
        (
            json.dumps({"braketables:format": 1, "resources": [{"name": "a", "path": "../a", "hash": ""}]}),
            "no file of its folder",
        ),
    ],
)
def test_a_bad_descriptor_is_named(tmp_path, descriptor, message):
    (tmp_path / "datapackage.json").write_text(descriptor)
    with pytest.raises(InputError, match=f"datapackage.json: .*{message}"):
        open_snapshot(tmp_path)


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="absent: there is no such dataset folder"):
        open_snapshot(tmp_path / "absent")
