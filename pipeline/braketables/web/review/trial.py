"""Finds the changes for which raw/ no longer resolves, in a copy, so that the others stay on the disk."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from braketables.errors import BrakeTablesError
from braketables.sources.corrections import Corrections
from braketables.sources.decisions import Change, change_entry


def _put(change: Change, *, done: bool) -> None:
    present = next((each for each in Corrections(change.folder).entries if each.cell == change.cell), None)
    change_entry(change.folder, change.cell, old=present, new=change.new if done else change.old)


def _link_or_copy(file: str, copy: str) -> None:
    """Scans are large. A hard link is safe, since corrections are replaced and never written in place."""
    try:
        Path(copy).hardlink_to(Path(file).resolve())
    except OSError:
        shutil.copyfile(file, copy)


def rejected(
    raw: Path, changes: Sequence[Change], fault_in: Callable[[Path], str]
) -> list[tuple[Change, str]]:
    """Those of `changes` that bring a fault, each with its cause. None, if it is there without them."""
    with tempfile.TemporaryDirectory() as scratch:
        copy, found = Path(scratch) / "raw", []

        def moved(change: Change) -> Change:
            return replace(change, folder=copy / change.folder.name)

        try:
            shutil.copytree(raw, copy, copy_function=_link_or_copy, ignore=shutil.ignore_patterns(".*"))
            for change in reversed(changes):
                _put(moved(change), done=False)
        except (BrakeTablesError, OSError):
            return []
        if fault_in(copy):
            return []
        for change in changes:
            _put(moved(change), done=True)
            if fault := fault_in(copy):
                _put(moved(change), done=False)
                found.append((change, fault))
        return found
