"""One page as a unit of work that any executor can run, and the cache of its result."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from braketables.atomic import write_atomically
from braketables.errors import BrakeTablesError, InputError, OutputError
from braketables.read.grid import Cell, Grid, Reading
from braketables.read.scan.text.tesseract import Tesseract


class NoTableError(InputError):
    """A page that was read without fault and holds no table."""


@dataclass
class Outcome:
    grids: list[Grid] = field(default_factory=list)
    failure: BrakeTablesError | None = None
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class PageJob:
    """`entry` is the page's file in the cache; `threads` is how many cores the page may take."""

    path: Path
    page: int
    tesseract: Tesseract
    entry: Path | None = None
    threads: int = 1

    def cached(self) -> Outcome | None:
        """The stored result, or None if there is none or it is damaged."""
        if self.entry is None:
            return None
        try:
            stored = json.loads(self.entry.read_bytes())
            return self._outcome([self._grid(grid) for grid in stored["grids"]], stored["notices"])
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def run(self) -> Outcome:
        from braketables.read.scan.page.loading import open_scan
        from braketables.read.scan.reader import read_page
        from braketables.read.scan.text.reader import Reader

        reader = Reader(self.tesseract, self.threads)
        try:
            grids = read_page(open_scan(self.path, self.page), str(self.path), self.page, reader)
        except BrakeTablesError as error:
            return Outcome(failure=type(error)(error.cause, error.remedy, self.path, page=self.page))
        notices = sorted(reader.notices)
        # A page that went without its second opinion by accident is read again next time.
        if self.entry is not None and not any(notice.startswith("Tesseract failed") for notice in notices):
            stored = [
                {**vars(grid), "file": "", "cells": [_plain(cell) for cell in grid.cells]} for grid in grids
            ]
            try:
                write_atomically(self.entry, json.dumps({"grids": stored, "notices": notices}).encode())
            except OutputError:
                notices.append(
                    f"The cache in {self.entry.parents[1]} cannot be written, so no page is kept. "
                    "Set $BRAKETABLES_CACHE to another folder."
                )
        return self._outcome(grids, notices)

    def _outcome(self, grids: list[Grid], notices: list[str]) -> Outcome:
        if grids:
            return Outcome(grids, None, notices)
        remedy = "A table needs two rows and two columns, and digits at least 10 pixels high."
        return Outcome(failure=NoTableError("no table found", remedy, self.path, page=self.page))

    def _grid(self, stored: dict[str, Any]) -> Grid:
        cells = [
            Cell(
                **cell
                | {
                    "box": tuple(cell["box"]),
                    "alternatives": tuple(Reading(*r) for r in cell["alternatives"]),
                }
            )
            for cell in stored["cells"]
        ]
        stored.update(file=str(self.path), cells=cells, box=tuple(stored["box"]))
        return Grid(**stored)


def _plain(cell: Cell) -> dict[str, Any]:
    return vars(cell) | {"alternatives": [(other.text, other.cost) for other in cell.alternatives]}


def default_cache() -> Path:
    return Path(os.environ.get("BRAKETABLES_CACHE") or platformdirs.user_cache_path("braketables"))


def content_key(path: Path, tesseract: Tesseract) -> str:
    """Changes with the file's bytes, with the reader's code and model, and with Tesseract's models."""
    with path.open("rb") as stream:
        digest = hashlib.file_digest(stream, "sha256")
    models = [(model.name, model.stat().st_size) for model in (tesseract.roman, tesseract.fraktur) if model]
    digest.update(f"{_reader_digest()} {models}".encode())
    return digest.hexdigest()[:40]


@cache
def _reader_digest() -> str:
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parent.rglob("*")):
        if file.suffix in (".py", ".onnx", ".json"):
            digest.update(file.read_bytes())
    return digest.hexdigest()
