"""Reading a published dataset as one consistent snapshot, even while a build replaces it."""

import hashlib
import json
import sys
import time
from collections.abc import Callable, Hashable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pyarrow as pa
import pyarrow.parquet as pq

from braketables.distribution import require_pandas
from braketables.errors import InputError
from braketables.locations import DESCRIPTOR, PREVIOUS, default_data
from braketables.query.names import pick
from braketables.schema.arrow import FORMAT, arrow_schema, with_all_columns
from braketables.schema.fields import DATASETS

if TYPE_CHECKING:
    import pandas as pd

_PAUSES_S = (0.01, 0.03, 0.1, 0.2)
_REBUILD = "Rebuild it with `braketables build --out DIR`, or name another folder with --data."

T = TypeVar("T")


class Snapshot:
    """All files of one build, held in memory. Later changes on the disk do not reach it.

    A build of an earlier format looks like one of today's: a dataset that it lacks has no rows, and a
    column that it lacks is null. `stored_names` and `stored_table` give what its files hold.
    """

    def __init__(self, folder: Path, descriptor_bytes: bytes, contents: dict[str, bytes]) -> None:
        self.folder = folder
        self.descriptor: dict[str, Any] = json.loads(descriptor_bytes)
        # The descriptor holds every file's checksum, so its own identifies the build.
        self.version = hashlib.sha256(descriptor_bytes).hexdigest()
        self.stored_names = tuple(contents)
        self.names = tuple(dict.fromkeys((*contents, *DATASETS)))
        self._contents = contents
        self._derived: dict[Hashable, Any] = {}

    def __repr__(self) -> str:
        return f"<Snapshot {self.version[:12]} of {self.folder}>"

    def remember(self, key: Hashable, make: Callable[[], T]) -> T:
        """Something derived from this snapshot, made on first use and kept as long as the snapshot."""
        if key not in self._derived:
            self._derived[key] = make()
        return self._derived[key]

    def content(self, name: str) -> bytes:
        """The dataset's Parquet file."""
        name = pick(name, self.names, "dataset", "dataset")
        return self._contents[name] if name in self._contents else _without_rows(name)

    def stored_table(self, name: str) -> pa.Table:
        """The dataset with only the columns that its file has."""
        return self.remember(("stored table", name), lambda: self._parse(name))

    def table(self, name: str) -> pa.Table:
        """The dataset as an Arrow table."""
        name = pick(name, self.names, "dataset", "dataset")
        return self.remember(("table", name), lambda: with_all_columns(name, self.stored_table(name)))

    def frame(self, name: str) -> "pd.DataFrame":
        """The dataset as a new DataFrame."""
        require_pandas()
        return self.table(name).to_pandas()

    def _parse(self, name: str) -> pa.Table:
        content = self.content(name)
        try:
            return pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"the file of {name} is not Parquet: {error}", _REBUILD, self.folder) from error


def _without_rows(name: str) -> bytes:
    sink = pa.BufferOutputStream()
    pq.ParquetWriter(sink, arrow_schema(name)).close()
    return sink.getvalue().to_pybytes()


Data = str | PathLike[str] | Snapshot | None


class _TornError(InputError):
    """The files do not belong to one build, which a moment's wait may mend."""


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError as error:
        raise _TornError("is missing", _REBUILD, path) from error
    except OSError as error:
        # Windows denies access to a file while it is being replaced.
        passing = sys.platform == "win32" and isinstance(error, PermissionError)
        raise (_TornError if passing else InputError)(
            f"cannot be read: {error.strerror}", "Check the path and its permissions.", path
        ) from error


def _resources(path: Path, content: bytes) -> list[tuple[str, str, str]]:
    """Name, file and checksum of each dataset that the descriptor lists."""
    try:
        descriptor = json.loads(content)
        if (found := descriptor["braketables:format"]) > FORMAT:
            raise InputError(
                f"has format {found}, and this release reads up to {FORMAT}",
                "Upgrade braketables, or rebuild the dataset with this release.",
                path,
            )
        resources = [(each["name"], each["path"], each["hash"]) for each in descriptor["resources"]]
    except ValueError as error:
        raise _TornError(f"is not valid JSON: {error}", _REBUILD, path) from error
    except (KeyError, TypeError) as error:
        raise InputError("does not describe a braketables dataset", _REBUILD, path) from error
    for resource in resources:
        if not all(isinstance(part, str) for part in resource) or Path(resource[1]).name != resource[1]:
            raise InputError(f"lists {resource[1]!r}, which is no file of its folder", _REBUILD, path)
    return resources


def _read_whole(folder: Path) -> Snapshot:
    descriptor = _read(folder / DESCRIPTOR)
    contents = {}
    for name, file, checksum in _resources(folder / DESCRIPTOR, descriptor):
        contents[name] = _read(folder / file)
        if checksum != f"sha256:{hashlib.sha256(contents[name]).hexdigest()}":
            raise _TornError(f"does not match its checksum in {DESCRIPTOR}", _REBUILD, folder / file)
    return Snapshot(folder, descriptor, contents)


def _read_current_or_previous(folder: Path) -> Snapshot:
    try:
        return _read_whole(folder)
    except _TornError as torn:
        try:
            return _read_whole(folder / PREVIOUS)
        except InputError:
            raise torn from None


def data_folder(data: str | PathLike[str] | None) -> Path:
    """The folder that `data` names, itself or by its descriptor."""
    folder = default_data() if data is None else Path(data).expanduser()
    return folder.parent if folder.name == DESCRIPTOR else folder


def open_snapshot(data: Data = None) -> Snapshot:
    """Read the dataset in the folder `data`, checking every file against the descriptor.

    The result can be passed as `data` to any query or calculator, which then all see the same build.
    """
    if isinstance(data, Snapshot):
        return data
    folder = data_folder(data)
    for pause in _PAUSES_S:
        try:
            return _read_current_or_previous(folder)
        except _TornError:
            time.sleep(pause)
    if not folder.exists():
        raise InputError("there is no such dataset folder", _REBUILD, folder)
    return _read_current_or_previous(folder)
