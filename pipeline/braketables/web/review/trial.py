"""Finds the change for which raw/ no longer resolves, in a copy, so that the others stay on the disk."""

import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from braketables.sources.corrections import Corrections
from braketables.sources.decisions import Change, Edit, change_entries


def _put(change: Change, *, done: bool) -> None:
    present = {change.cell_of(entry): entry for entry in Corrections(change.folder).entries}
    edits = [Edit(edit.cell, present.get(edit.cell), edit.new if done else edit.old) for edit in change.edits]
    change_entries(change.folder, edits, change.cell_of)


def _link_or_copy(file: str, copy: str) -> None:
    """Scans are large. A hard link is safe, since corrections are replaced and never written in place."""
    try:
        Path(copy).hardlink_to(Path(file).resolve())
    except OSError:
        shutil.copyfile(file, copy)


def culprit(
    raw: Path, changes: Sequence[Change], fault: str, fault_in: Callable[[Path], str]
) -> tuple[Change, str] | None:
    """The change that brought a `fault` to `raw`, and the cause. None if a fault is there without them."""
    for change in reversed(changes):
        if any(edit.new and edit.cell in fault.split() for edit in change.edits):
            return change, fault
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch) / "raw"
        moved = [replace(change, folder=copy / change.folder.name) for change in changes]

        def fault_after(count: int) -> str:
            for change in reversed(moved[count:]):
                _put(change, done=False)
            for change in moved[:count]:
                _put(change, done=True)
            return fault_in(copy)

        shutil.copytree(raw, copy, copy_function=_link_or_copy, ignore=shutil.ignore_patterns(".*"))
        if fault_after(0):
            return None
        # Each try takes seconds, so the changes are halved.
        sound, faulty = 0, len(changes)
        while faulty - sound > 1:
            middle = (sound + faulty) // 2
            if found := fault_after(middle):
                faulty, fault = middle, found
            else:
                sound = middle
        return changes[faulty - 1], fault
