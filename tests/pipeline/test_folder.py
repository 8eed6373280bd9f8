import errno
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from braketables.errors import OutputError
from braketables.publish import folder
from braketables.publish.package import package_files, to_arrow
from braketables.query import open_snapshot
from braketables.schema.fields import DATASETS

# Publishes, and dies without any clean-up at the nth write or rename.
KILLED = """
import itertools, os, pickle, sys
from pathlib import Path
from braketables.publish import folder

calls = itertools.count()
def dying(function):
    return lambda *args: os._exit(9) if next(calls) == int(sys.argv[2]) else function(*args)
os.fsync, os.replace, os.rename = map(dying, (os.fsync, os.replace, os.rename))
folder._exchange = dying(folder._exchange)
folder.publish(Path(sys.argv[1]), pickle.load(sys.stdin.buffer))
"""


def files(mark):
    tables = {
        name: to_arrow(name, []).replace_schema_metadata({"braketables:format": mark})
        for name in list(DATASETS)[:2]
    }
    return package_files(tables, [{"title": mark}])


def mark_of(out):
    return open_snapshot(out).descriptor["sources"][0]["title"]


@pytest.fixture(params=["alone", "among other files"])
def out(tmp_path, request):
    out = tmp_path / "out"
    folder.publish(out, files("old"))
    if request.param != "alone":
        (out / "notes").mkdir()
        (out / "notes" / "mine.txt").write_text("mine")
        (out / "other.parquet").write_text("mine")
    return out


def others(out):
    return sorted(str(path) for path in out.rglob("*") if path.name not in files("old"))


def test_other_files_stay(out):
    before = others(out)
    folder.publish(out, files("new"))
    assert (mark_of(out), others(out)) == ("new", before)


def test_a_killed_build_leaves_a_whole_dataset(out):
    before, deaths = others(out), 0
    while subprocess.run(
        [sys.executable, "-c", KILLED, out, str(deaths)], input=pickle.dumps(files("new"))
    ).returncode:
        assert mark_of(out) in ("old", "new")
        folder.publish(out, files("old"))
        assert (mark_of(out), others(out)) == ("old", before)
        deaths += 1
    assert deaths >= 4
    assert mark_of(out) == "new"


@pytest.mark.parametrize("after", [0, 2])
def test_a_full_disk_leaves_the_last_dataset(out, monkeypatch, after):
    before, written, write = others(out), [], folder.write_durably

    def filling(path, content):
        if len(written) == after:
            raise OSError(errno.ENOSPC, "No space left on device")
        written.append(write(path, content))

    monkeypatch.setattr(folder, "write_durably", filling)
    with pytest.raises(OutputError, match="No space left"):
        folder.publish(out, files("new"))
    assert {name: (out / name).read_bytes() for name in files("old")} == files("old")
    assert others(out) == before


def test_builds_at_once_take_turns(out):
    def publish_and_read(number):
        folder.publish(out, files(str(number)))
        return mark_of(out)

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(publish_and_read, range(12))) <= set(map(str, range(12)))
    assert {name: (out / name).read_bytes() for name in files("old")} == files(mark_of(out))


@pytest.mark.parametrize("name", ["datapackage.json", "piston_forces.parquet"])
def test_somebody_elses_file_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text('{"name": "mine"}')
    with pytest.raises(OutputError, match=name):
        folder.publish(tmp_path, files("new"))
    assert [path.read_text() for path in tmp_path.iterdir()] == ['{"name": "mine"}']
