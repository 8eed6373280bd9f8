"""Ctrl-C, a full disk and the ways of Windows. The program runs in a process of its own, or on a mock."""

import errno
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from braketables import atomic, terminal
from braketables.errors import OutputError
from braketables.publish import folder

# Ctrl-C at the moment when a module is imported, which then reacts as the second argument says.
INTERRUPTED_IMPORT = """
import signal, sys
module, reaction = sys.argv[1:]
class Interrupter:
    def find_spec(self, name, path=None, target=None):
        try:
            if name == module:
                signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            if reaction == "raises":
                raise
            sys.excepthook(*sys.exc_info())
            raise RuntimeError("initialisation failed") from None
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
sys.argv[1:] = ["query", "tables"]
from braketables.cli.main import main
main()
"""
SMALL_DISK = """
import resource, sys
from braketables.cli.main import main
size = int(sys.argv.pop(1))
resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
main()
"""


def python(*arguments, **environment):
    command = [sys.executable, "-B", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, encoding="latin-1")


@pytest.mark.parametrize(
    ("module", "reaction"),
    [("braketables.cli.running", "raises"), ("typer", "raises"), ("pyarrow", "prints and wraps")],
)
def test_ctrl_c_during_start_up_ends_quietly(module, reaction):
    done = python("-c", INTERRUPTED_IMPORT, module, reaction)
    assert (done.returncode, done.stderr) == (130, "")


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files as POSIX does")
@pytest.mark.parametrize("size", [0, 500, 10_000])
def test_a_full_disk_names_the_workbook_and_leaves_nothing(made, tmp_path, size):
    out = tmp_path / "brakes.xlsx"
    done = python("-c", SMALL_DISK, size, "export", "--out", out, "--data", made, TMPDIR=str(tmp_path))
    assert done.returncode == OutputError.exit_code
    assert done.stderr.startswith(f"error: {out}: cannot be written")
    assert len(done.stderr.splitlines()) == 2
    assert not list(tmp_path.iterdir())


def test_help_survives_a_locale_that_lacks_its_signs():
    done = python("-m", "braketables", "fix-text", "--help", PYTHONIOENCODING="ascii:strict")
    assert (done.returncode, done.stderr) == (0, "")
    assert "umlauts" in done.stdout


@pytest.fixture
def windows(monkeypatch):
    """Makes our own modules take their Windows branches."""
    system = SimpleNamespace(platform="win32")
    for module in (atomic, folder, terminal):
        monkeypatch.setattr(module, "sys", system)
    monkeypatch.setattr(atomic.time, "sleep", lambda seconds: None)
    monkeypatch.setattr(Path, "is_mount", None)
    return system


def deny_replacing(monkeypatch, times):
    denials, replace = iter(range(times)), Path.replace

    def replace_unless_open(source, target):
        if next(denials, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_open)


def test_windows_publishes_over_files_that_are_open_for_a_moment(windows, tmp_path, monkeypatch):
    descriptor = {"datapackage.json": b'{"braketables:format": 2}'}
    folder.publish(tmp_path / "out", {"a.parquet": b"old"} | descriptor)
    deny_replacing(monkeypatch, 3)
    folder.publish(tmp_path / "out", {"a.parquet": b"new"} | descriptor)
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == {
        "a.parquet": b"new"
    } | descriptor


def test_windows_keeps_a_file_that_stays_open(windows, tmp_path, monkeypatch):
    (tmp_path / "a.xlsx").write_bytes(b"old")
    deny_replacing(monkeypatch, 100)
    with pytest.raises(OutputError, match="has the file open"):
        atomic.write_atomically(tmp_path / "a.xlsx", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_windows_quotes_paths_as_its_shells_do(windows):
    assert terminal.shell_word(r"C:\books\raw") == r"C:\books\raw"
    assert terminal.shell_word(r"C:\my books\raw") == r'"C:\my books\raw"'


def test_windows_reports_a_closed_pipe_as_others_do(windows):
    def flush():
        raise OSError(errno.EINVAL, "Invalid argument")

    windows.stdout = SimpleNamespace(flush=flush)
    with pytest.raises(BrokenPipeError):
        terminal.print_text("row")


def test_nothing_slow_is_imported_before_ctrl_c_is_handled():
    code = "import os, sys; import braketables.cli.main; print(*sys.modules)"
    source = Path(atomic.__file__).parents[1]
    loaded = python("-S", "-c", code, PYTHONPATH=str(source)).stdout.split()
    assert "braketables.cli.main" in loaded
    assert not {"typing", "pathlib", "enum", "re", "typer"} & set(loaded)
