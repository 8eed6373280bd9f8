"""Puts a dataset into its folder so that a reader, or a crash, finds either the old one or the new one."""

import ctypes
import json
import os
import secrets
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from braketables.atomic import replace, write_durably
from braketables.errors import OutputError
from braketables.locations import DESCRIPTOR, PREVIOUS

_STAGE = ".braketables-stage"
# Marks a folder named like ours as really ours, so that we may remove it.
_MARK = ".braketables-own"
_AT_CURRENT_FOLDER, _EXCHANGE = -100, 2


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step. False where the system or the file system cannot."""
    if sys.platform not in ("linux", "darwin"):
        return False
    libc, paths = ctypes.CDLL(None), (os.fsencode(first), os.fsencode(second))
    if hasattr(libc, "renameat2"):
        return libc.renameat2(_AT_CURRENT_FOLDER, paths[0], _AT_CURRENT_FOLDER, paths[1], _EXCHANGE) == 0
    return hasattr(libc, "renamex_np") and libc.renamex_np(*paths, _EXCHANGE) == 0


def _is_writable(folder: Path) -> bool:
    if sys.platform != "win32":
        return os.access(folder, os.W_OK)
    # There, os.access calls every folder writable.
    probe = folder / f"{_STAGE}-{secrets.token_hex(4)}"
    try:
        probe.mkdir()
        probe.rmdir()
    except OSError:
        return False
    return True


def _is_ours(descriptor: Path) -> bool:
    try:
        return "braketables:format" in json.loads(descriptor.read_bytes())
    except (ValueError, TypeError):
        # A descriptor that is cut short is still ours if it began as ours do.
        return b'"name": "braketables"' in descriptor.read_bytes()[:200]


def _refuse_to_overwrite(out: Path, files: Mapping[str, bytes]) -> None:
    """A file under one of the dataset's names is replaced only if a build wrote it."""
    for name in files:
        path = out / name
        if path.is_dir() or (
            path.exists()
            and not (out / DESCRIPTOR).exists()
            and b"braketables:format" not in path.read_bytes()
        ):
            raise OutputError(
                "is in the way, and no build wrote it", "Move it, or choose another --out.", path
            )
    if (out / DESCRIPTOR).exists() and not _is_ours(out / DESCRIPTOR):
        raise OutputError("describes another data package", "Choose another --out.", out / DESCRIPTOR)


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """An empty folder, removed afterwards; what a killed build left there goes first."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _write_all(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        write_durably(folder / name, content)


def _swap_in(out: Path, files: Mapping[str, bytes]) -> bool:
    """Replace the whole folder, if it holds nothing but the dataset. False if that cannot be done."""
    if Path.cwd() == out or not _is_writable(out.parent) or os.path.ismount(out):
        return False
    if out.exists() and not {path.name for path in out.iterdir()} <= files.keys():
        return False
    with _scratch(out.with_name(f".{out.name}{_STAGE}")) as stage:
        _write_all(stage, files)
        if not out.exists():
            replace(stage, out)
            return True
        shutil.copymode(out, stage)
        if not _exchange(stage, out):
            return False
        # Whatever somebody put into the folder meanwhile belongs in the new one.
        for path in stage.iterdir():
            if path.name not in files:
                path.rename(out / path.name)
        return True


def _keep_previous(out: Path, files: Mapping[str, bytes]) -> None:
    previous = out / PREVIOUS
    if (previous / _MARK).exists():
        # A killed build left it, and it is the last whole dataset.
        return
    if previous.exists():
        raise OutputError(
            "is in the way, and no build wrote it", "Move it, or choose another --out.", previous
        )
    with _scratch(out / f"{_STAGE}-previous") as copy:
        _write_all(
            copy, {name: (out / name).read_bytes() for name in files if (out / name).exists()} | {_MARK: b""}
        )
        replace(copy, previous)


def _replace_each(out: Path, files: Mapping[str, bytes]) -> None:
    """Replace file after file, beside a whole copy of the old dataset for readers and for undoing."""
    out.mkdir(exist_ok=True)
    previous = out / PREVIOUS
    with _scratch(out / _STAGE) as stage:
        _write_all(stage, files)
        _keep_previous(out, files)
        try:
            for name in files:
                replace(stage / name, out / name)
        except BaseException:
            for name in files:
                if (previous / name).exists():
                    shutil.copyfile(previous / name, stage / name)
                    replace(stage / name, out / name)
                else:
                    (out / name).unlink(missing_ok=True)
            replace(previous, stage / PREVIOUS)
            raise
        replace(previous, stage / PREVIOUS)


def _lock_file(out: Path) -> Path:
    return out.with_name(f".{out.name}.lock") if _is_writable(out.parent) else out / ".braketables.lock"


def publish(out: Path, files: Mapping[str, bytes]) -> None:
    """Make `files` the dataset in `out`. Other files there stay. Builds into one folder take turns."""
    out = out.resolve()
    try:
        if out.exists() and not out.is_dir():
            raise OutputError("is a file, not a folder", "Give --out a folder.", out)
        out.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(_lock_file(out)):
            _refuse_to_overwrite(out, files)
            if not _swap_in(out, files):
                _replace_each(out, files)
            with suppress(OSError):
                _flush(out.parent)
    except OSError as error:
        remedy = "The last dataset is unchanged. Check the free space and the permissions, then build again."
        raise OutputError(f"cannot be written: {error.strerror or error}", remedy, out) from error


def _flush(folder: Path) -> None:
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
