"""Opens the dataset that a project last built."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from braketables.errors import InputError
from braketables.locations import DESCRIPTOR
from braketables.query.store import Snapshot, open_snapshot


def last_dataset(folders: Iterable[Path]) -> Snapshot | None:
    """The first whole dataset in `folders`."""
    for folder in folders:
        if (folder / DESCRIPTOR).is_file():
            # A build is the remedy for a damaged dataset, and must not fail on it.
            with suppress(InputError):
                return open_snapshot(folder)
    return None
