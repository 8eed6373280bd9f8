"""Takes files into raw/, and describes the tables found in them."""

import filecmp
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from filelock import FileLock

from braketables.atomic import write_atomically
from braketables.errors import BrakeTablesError, InputError, UsageError
from braketables.read.decode import read_text
from braketables.sources.expectations import Expectations
from braketables.sources.reading import Progress, read_passages
from braketables.sources.source import SOURCE_FILE, Source
from braketables.workflows.entries import source_head, table_entry
from braketables.workflows.extract import File, by_page, table_name
from braketables.workflows.guessing import Guess, guess_page

_KINDS = ("piston-forces", "lever-dimensions", "numbers")
_RESERVED = (SOURCE_FILE, "corrections.toml")


@dataclass
class Added:
    """`tables` has a row for each table found; one with a `problem` is commented out in `source_file`."""

    source_file: Path
    tables: list[dict[str, Any]] = field(default_factory=list)
    failures: list[BrakeTablesError] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def _files_in(paths: Iterable[Path]) -> list[Path]:
    files = []
    for path in paths:
        inside = (
            sorted(each for each in path.iterdir() if each.is_file() and each.name[0] not in ".~")
            if path.is_dir()
            else [path]
        )
        files += [each for each in inside if each is path or each.suffix.lower() != ".toml"]
    return list(dict.fromkeys(files))


def _refuse_clashes(files: Sequence[Path], folder: Path) -> None:
    seen: dict[str, Path] = {}
    for file in files:
        if not file.is_file():
            raise InputError("no such file", "Check the name and the current folder.", file)
        other = seen.setdefault(file.name.casefold(), file)
        taken = other if other is not file else folder / file.name
        if file.name in _RESERVED or (taken.exists() and not filecmp.cmp(file, taken, shallow=False)):
            cause = f"another file has that name: {taken}"
            raise InputError(cause, "Rename the file, or choose another --source. Nothing was added.", file)


def _is_marked_synthetic(file: Path) -> bool:
    """Made pages say so in their metadata, which stands at the start of an image file."""
    with file.open("rb") as stream:
        return b"synthetic page" in stream.read(4096).lower()


def _sources(raw: Path) -> list[Source]:
    return [Source(path.parent) for path in sorted(raw.glob(f"*/{SOURCE_FILE}"))]


def _fresh_id(source: str, file: Path, guess: Guess, used: set[str]) -> str:
    page = guess.keys.get("page", 1)
    wanted = table_id = f"{source}-{table_name(file)}{f'-p{page}' if page > 1 else ''}"
    number = 1
    while table_id in used:
        number += 1
        table_id = f"{wanted}-{number}"
    used.add(table_id)
    return table_id


def _record(added: Added, folder: Path, guesses: list[tuple[Path, Guess]], head: str) -> None:
    """Copy the files and extend source.toml; it comes last, so that it never names a missing file."""
    files = list(dict.fromkeys(file for file, _ in guesses))
    _refuse_clashes(files, folder)
    used = {layout.id for source in _sources(folder.parent) for layout in source.content.table}
    text = read_text(added.source_file) if added.source_file.exists() else head
    text += "" if text.endswith("\n") else "\n"
    for file, guess in guesses:
        table_id = _fresh_id(folder.name, file, guess, used)
        guess.keys |= {"synthetic": True} if _is_marked_synthetic(file) else {}
        text += table_entry(table_id, file.name, guess)
        counts = {"cells": guess.cells, "trusted": guess.trusted, "problem": guess.problem or None}
        added.tables.append(
            {"table_id": table_id, "kind": guess.kind, "file": file.name, "page": guess.keys.get("page")}
            | counts
        )
    for file in files:
        if not (folder / file.name).exists():
            write_atomically(folder / file.name, file.read_bytes())
    write_atomically(added.source_file, text.encode())


def add(
    files: File | Iterable[File],
    source: str,
    *,
    raw: File = "raw",
    kind: str | None = None,
    strokes: Sequence[float] = (),
    pressures: Sequence[float] = (),
    pages: str | Iterable[int] | None = None,
    title: str | None = None,
    rights: str = "unknown",
    progress: Progress | None = None,
) -> Added:
    """Copy files into raw/`source`, and add a layout to its source.toml for each table in them.

    No file is overwritten and no entry of source.toml is changed. A file with no table stays out.
    """
    if not re.fullmatch(r"[^\W_][\w-]{0,60}", source):
        raise UsageError(
            f"{source!r} cannot be the name of a source", "Use letters, digits and hyphens, as in knorr-1952."
        )
    if kind is not None and (kind := kind.lower().replace("_", "-")) not in _KINDS:
        raise UsageError(f"there is no kind of table {kind!r}", f"Choose one of: {', '.join(_KINDS)}.")
    folder = Path(raw) / source
    added = Added(folder / SOURCE_FILE)
    paths = _files_in([Path(files)] if isinstance(files, str | PathLike) else map(Path, files))
    _refuse_clashes(paths, folder)
    listed = {
        (layout.file, layout.page)
        for each in _sources(folder.parent)
        if each.name == source
        for layout in each.content.table
    }

    read = read_passages(paths, pages=pages, progress=progress)
    added.failures, added.notices = read.failures, read.notices
    relations, guesses = Expectations().relations, []
    for page in by_page(read.passages):
        file, number = Path(page[0].file), page[0].page
        if (file.name, number or 1) in listed:
            added.notices.append(
                f"{file.name}{f', page {number},' if number else ''} is already in {added.source_file}."
            )
        elif found := list(guess_page(page, relations, kind, strokes, pressures)):
            guesses += [(file, guess) for guess in found]
        else:
            remedy = "Look at it with `braketables extract`, or name its kind of table with --as."
            added.failures.append(InputError("no table of numbers was found", remedy, file, page=number))
    if guesses:
        folder.mkdir(parents=True, exist_ok=True)
        synthetic = all(_is_marked_synthetic(file) for file, _ in guesses)
        with FileLock(folder.parent / ".add.lock"):
            _record(added, folder, guesses, source_head(title or source, rights, synthetic))
    return added
