"""The snapshot that the service answers from, renewed when a build has replaced the dataset."""

import logging
import time
from os import PathLike

from starlette.concurrency import run_in_threadpool

from braketables.errors import InputError
from braketables.locations import DESCRIPTOR
from braketables.query.index import index_of
from braketables.query.store import Snapshot, data_folder, open_snapshot

_RETRY_AFTER_S = 1.0

_log = logging.getLogger("uvicorn.error")


class LiveData:
    """Holds the last whole snapshot. Each request takes one and uses it alone, so it never mixes builds."""

    def __init__(self, data: str | PathLike[str] | None) -> None:
        self._folder = data_folder(data).absolute()
        self._descriptor = self._folder / DESCRIPTOR
        self._stamp = self._stamp_on_disk()
        self._snapshot = self._load()
        self._loading = False
        self._retry_at = 0.0
        self._complaint = ""

    def _stamp_on_disk(self) -> tuple[int, ...]:
        try:
            found = self._descriptor.stat()
        except OSError:
            return ()
        return found.st_ino, found.st_mtime_ns, found.st_ctime_ns, found.st_size

    def _load(self) -> Snapshot:
        snapshot = open_snapshot(self._folder)
        # Encoding every row now finds a bad file before it can fail a request, and keeps requests quick.
        for name in snapshot.names:
            index = index_of(snapshot, name)
            _ = index.json_rows, index.csv_rows
        return snapshot

    async def current(self) -> Snapshot:
        """The newest whole snapshot. While one request loads a new one, the others get the old."""
        stamp = self._stamp_on_disk()
        if stamp != self._stamp and not self._loading and time.monotonic() >= self._retry_at:
            self._loading = True
            try:
                self._snapshot = await run_in_threadpool(self._load)
                self._stamp, self._complaint = stamp, ""
            except InputError as error:
                self._retry_at = time.monotonic() + _RETRY_AFTER_S
                if str(error) != self._complaint:
                    self._complaint = str(error)
                    _log.warning("Still serving the last whole dataset. %s", error)
            finally:
                self._loading = False
        return self._snapshot
