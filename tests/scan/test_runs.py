import json
import multiprocessing
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from PIL import Image

from braketables.errors import UsageError
from braketables.read.files import read_tables
from braketables.read.overlay import draw_overlay, write_overlays
from braketables.read.scan import reader as page
from braketables.read.workers import cores
from tests.scan.pages import ROWS, small_page


@pytest.fixture
def scans(tmp_path):
    return [
        small_page(font=font).save(tmp_path / f"{font}.png") for font in ("caladea", "arimo", "source-serif")
    ]


@pytest.fixture
def recognised(monkeypatch):
    """The files of the pages that were recognised rather than taken from the cache."""
    files, read_page = [], page.read_page
    monkeypatch.setattr(
        page, "read_page", lambda *arguments: files.append(arguments[1]) or read_page(*arguments)
    )
    return files


def test_an_interrupted_run_resumes(scans, tmp_path, recognised):
    def interrupt(done, total):
        if done == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), ThreadPoolExecutor(1) as pool:
        read_tables(scans, executor=pool, cache_dir=tmp_path / "cache", progress=interrupt)
    assert len(recognised) < 3
    resumed = read_tables(scans, cache_dir=tmp_path / "cache")
    assert sorted(recognised) == sorted(map(str, scans))
    assert resumed == read_tables(scans, use_cache=False)


def test_the_cache_goes_by_content_and_survives_damage(scans, tmp_path, recognised, monkeypatch):
    monkeypatch.setenv("BRAKETABLES_CACHE", str(tmp_path / "cache"))
    read_tables(scans[:1])
    moved = scans[0].rename(tmp_path / "moved.png")
    assert read_tables([moved]).grids[0].file == str(moved)
    assert len(recognised) == 1
    (entry,) = (tmp_path / "cache").rglob("*.json")
    entry.write_text('{"grids": [')
    assert read_tables([moved]).grids[0].rows == ROWS
    moved.write_bytes(scans[1].read_bytes())
    read_tables([moved])
    assert len(recognised) == 3


def test_an_unwritable_cache_is_only_a_notice(scans):
    result = read_tables(scans[:1], cache_dir=scans[1])
    assert result.grids[0].rows == ROWS
    assert any("BRAKETABLES_CACHE" in notice for notice in result.notices)


def test_a_process_pool_gives_the_same_result_and_progress_counts_up(scans):
    steps = []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = read_tables(scans, executor=pool, use_cache=False, progress=lambda *step: steps.append(step))
    assert result == read_tables(scans, use_cache=False)
    assert steps == [(done, 3) for done in range(4)]


def test_a_script_needs_no_main_guard_and_importing_is_light(scans, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\nfrom braketables.read.files import read_tables\n"
        "loaded = {'cv2', 'onnxruntime', 'numpy'} & set(sys.modules)\n"
        "print(loaded, len(read_tables(sys.argv[1:], use_cache=False).grids))"
    )
    output = subprocess.run([sys.executable, script, *scans * 2], capture_output=True, text=True, check=True)
    assert output.stdout == "set() 6\n"


def _extract_command(files):
    return [sys.executable, "-m", "braketables", "extract", *files, "--no-cache", "--format", "json"]


def test_the_commands_processes_read_as_threads_do_and_report_a_failed_page(scans, tmp_path):
    blank = tmp_path / "blank.png"
    Image.new("L", (300, 300), 255).save(blank)
    done = subprocess.run(_extract_command([*scans, blank]), capture_output=True, text=True, check=False)
    tables = json.loads(done.stdout)["tables"]
    assert [table["rows"] for table in tables] == [g.rows for g in read_tables(scans, use_cache=False).grids]
    assert done.returncode == 7
    assert "blank.png" in done.stderr


@pytest.mark.skipif(cores() < 2, reason="one core gets no processes")
def test_a_killed_command_leaves_no_process_behind(scans):
    with psutil.Popen(_extract_command(scans * 40), stdout=subprocess.DEVNULL) as command:
        while len(children := command.children()) < 2 and command.poll() is None:
            time.sleep(0.05)
        command.kill()
    assert children
    for child in children:
        # An orphan that has ended stays a zombie where nothing reaps it.
        with suppress(psutil.NoSuchProcess):
            for _ in range(600):
                if child.status() == psutil.STATUS_ZOMBIE:
                    break
                time.sleep(0.05)
            assert child.status() == psutil.STATUS_ZOMBIE


def test_a_fault_on_one_page_spares_the_others(scans, monkeypatch):
    read_page = page.read_page

    def faulty(grey, file, *arguments):
        if "arimo" in file:
            raise MemoryError
        return read_page(grey, file, *arguments)

    monkeypatch.setattr(page, "read_page", faulty)
    result = read_tables(scans, use_cache=False)
    assert len(result.grids) == 2
    assert [(failure.file, failure.page) for failure in result.failures] == [(str(scans[1]), 1)]


def test_overlays_mark_the_cells_and_do_not_overwrite_each_other(scans, tmp_path):
    twin = small_page().save(tmp_path / "caladea.tif")
    grids = read_tables([scans[0], twin], use_cache=False).grids
    paths = write_overlays(grids, tmp_path / "out")
    assert [path.name for path in paths] == ["caladea-page-1-overlay.png", "caladea-page-1-overlay-2.png"]
    with Image.open(paths[0]) as overlay:
        red, green, _ = overlay.getpixel(grids[0].cells[4].box[:2])
    assert green > red
    with pytest.raises(UsageError):
        draw_overlay(grids)
