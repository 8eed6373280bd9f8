"""Changing one entry of a corrections.toml, so that comments and the work of others stay."""

import codecs
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomlkit
from filelock import FileLock, Timeout
from tomlkit.items import AoT

from braketables.atomic import write_atomically
from braketables.errors import BrakeTablesError, OutputError
from braketables.read.decode import decode, read_bytes
from braketables.read.toml import parse_toml
from braketables.sources.corrections import CORRECTIONS_FILE, Correction, CorrectionsFile

_NEW_FILE = "format = 1\n"
_LOCK_WAIT_S = 10


class DecidedMeanwhileError(BrakeTablesError):
    """The file does not hold the entry that the caller last saw."""


@dataclass(frozen=True)
class Change:
    """A cell's entry and the whole file, before and after. None is no entry, or no file."""

    folder: Path
    cell: str
    old: Correction | None
    new: Correction | None
    file_before: bytes | None
    file_after: bytes | None


def in_words(entry: Correction | None) -> str:
    """What an entry says of its cell."""
    if entry is None:
        return "undecided"
    return "a misprint" if entry.misprint else "illegible" if entry.illegible else f"{entry.value:.15g}"


def _keys(entry: Correction) -> dict[str, Any]:
    keys = entry.model_dump(exclude_defaults=True)
    return keys | {"value": int(entry.value)} if entry.value is not None and entry.value % 1 == 0 else keys


def _without(document: tomlkit.TOMLDocument, table: Any) -> str:
    """The text less one [[correction]]. Deleting it would delete the comments that follow it, too."""
    trailing = [table.trivia.comment, *(table.item(key).trivia.comment for key in table)]
    for key in list(table):
        del table[key]
    table.trivia.comment = marker = f"# {secrets.token_hex(8)}"
    lines = tomlkit.dumps(document).split("\n")
    place = next(place for place, line in enumerate(lines) if marker in line)
    kept = [comment for comment in trailing if comment]
    start = place - 1 if place and not lines[place - 1].strip() and not kept else place
    return "\n".join([*lines[:start], *kept, *lines[place + 1 :]])


def _edited(text: str, place: int | None, new: Correction | None) -> str:
    """`text` with `new` for its entry at `place`, or added where that is None."""
    document = tomlkit.parse(text)
    entries: Any = document.get("correction")
    inline = entries is not None and not isinstance(entries, AoT)
    if inline:
        if place is not None:
            del entries[place]
        if new is not None:
            entries.insert(len(entries) if place is None else place, _keys(new))
    elif new is None:
        return text if place is None else _without(document, entries[place])
    elif place is None:
        return "\n\n".join(filter(None, [text.rstrip("\n"), tomlkit.dumps({"correction": [_keys(new)]})]))
    else:
        table, keys = entries[place], _keys(new)
        for key in [key for key in table if key not in keys]:
            comment = table.item(key).trivia.comment
            del table[key]
            if comment:
                table.add(tomlkit.comment(comment.lstrip("# ")))
        table.update({key: value for key, value in keys.items() if table.get(key) != value})
    return tomlkit.dumps(document)


def _encoded(text: str, like: bytes) -> bytes:
    """In UTF-8, as TOML demands, with the line ends and the byte order mark of `like`."""
    if b"\r\n" in like.replace(b"\0", b""):
        text = text.replace("\n", "\r\n")
    return text.encode("utf-8-sig" if like.startswith(codecs.BOM_UTF8) else "utf-8")


@contextmanager
def _locked(folder: Path) -> Iterator[Path]:
    path = folder / CORRECTIONS_FILE
    try:
        with FileLock(folder / f".{CORRECTIONS_FILE}.lock", timeout=_LOCK_WAIT_S):
            # A link stays a link.
            yield path.resolve()
    except Timeout:
        raise OutputError("is locked by another process", "Try again in a moment.", path) from None
    except OSError as error:
        remedy = "Check the folder's permissions and the free space."
        raise OutputError(f"cannot be written: {error.strerror}", remedy, path) from error


def _content(path: Path) -> bytes | None:
    return read_bytes(path) if path.exists() else None


def _swap(
    path: Path, cell: str, old: Correction | None, new: Correction | None
) -> tuple[bytes | None, bytes]:
    before = _content(path)
    text = _NEW_FILE if before is None else decode(before, path)
    entries = parse_toml(text, CorrectionsFile, path).correction
    place = next((place for place, entry in enumerate(entries) if entry.cell == cell), None)
    if (found := None if place is None else entries[place]) != old:
        who = f" by {found.by}" if found else ""
        cause = f"{cell} has meanwhile been set to {in_words(found)}{who}"
        raise DecidedMeanwhileError(cause, "Nothing was changed. Decide it again to replace that.")
    after = _encoded(_edited(text, place, new), before or b"")
    parse_toml(decode(after, path), CorrectionsFile, path)
    write_atomically(path, after)
    return before, after


def change_entry(folder: Path, cell: str, *, old: Correction | None, new: Correction | None) -> Change:
    """Put `new` in the place of `old` in a source's corrections, provided that `old` is still there."""
    with _locked(folder) as path:
        return Change(folder, cell, old, new, *_swap(path, cell, old, new))


def revert(change: Change) -> Change:
    """Take a change back: to the byte if the file is as it left it, otherwise its entry alone."""
    with _locked(change.folder) as path:
        if _content(path) != change.file_after:
            files: tuple[bytes | None, bytes | None] = _swap(path, change.cell, change.new, change.old)
        else:
            files = change.file_after, change.file_before
            if change.file_before is None:
                path.unlink(missing_ok=True)
            else:
                write_atomically(path, change.file_before)
    return Change(change.folder, change.cell, change.new, change.old, *files)
