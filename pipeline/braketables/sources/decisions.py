"""Changing entries of a corrections.toml, so that comments and the work of others stay."""

import codecs
import re
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import Any

import tomlkit
from filelock import FileLock, Timeout
from tomlkit.items import AoT

from braketables.atomic import write_atomically
from braketables.errors import BrakeTablesError, OutputError
from braketables.read.decode import decode, read_bytes
from braketables.sources.corrections import CORRECTIONS_FILE, Correction, in_words, parse_corrections

_NEW_FILE = "format = 1\n"
_LOCK_WAIT_S = 10
# The entries written as one array, not as [[correction]] tables.
_AS_ARRAY = re.compile(r"""^\s*["']?correction["']?\s*=""", re.MULTILINE)

# The cell that an entry is about today, which on a scan may not be the one that it names.
CellOf = Callable[[Correction], str | None]


class DecidedMeanwhileError(BrakeTablesError):
    """The file does not hold the entry that the caller last saw."""


@dataclass(frozen=True)
class Edit:
    """A cell's entry before and after. None is no entry."""

    cell: str
    old: Correction | None
    new: Correction | None

    def reversed(self) -> "Edit":
        return Edit(self.cell, self.new, self.old)


@dataclass(frozen=True, eq=False)
class Change:
    """Edits that were written in one step, and the whole file before and after. None is no file."""

    folder: Path
    edits: Sequence[Edit]
    cell_of: CellOf
    file_before: bytes | None
    file_after: bytes | None

    @property
    def cells(self) -> list[str]:
        return [edit.cell for edit in self.edits]


def _keys(entry: Correction) -> dict[str, Any]:
    keys = entry.model_dump(exclude_defaults=True)
    if entry.value is not None and entry.value % 1 == 0:
        keys["value"] = int(entry.value)
    if entry.scan:
        keys["scan"] = tomlkit.inline_table()
        keys["scan"].update(entry.scan.model_dump(mode="json", exclude_none=True))
    return keys


def _replace(table: Any, keys: dict[str, Any]) -> None:
    for key in [key for key in table if key not in keys]:
        comment = table.item(key).trivia.comment
        del table[key]
        if comment:
            table.add(tomlkit.comment(comment.lstrip("# ")))
    table.update({key: value for key, value in keys.items() if table.get(key) != value})


def _without(document: tomlkit.TOMLDocument, tables: Sequence[Any]) -> str:
    """The text less some [[correction]]s. Deleting one would delete the comments that follow it, too."""
    comments = {}
    for table in tables:
        trailing = [table.trivia.comment, *(table.item(key).trivia.comment for key in table)]
        for key in list(table):
            del table[key]
        table.trivia.comment = marker = f"# {secrets.token_hex(8)}"
        comments[marker] = [comment for comment in trailing if comment]
    lines: list[str] = []
    for line in tomlkit.dumps(document).split("\n"):
        kept = comments.get(line[line.rfind("#") :])
        if kept == [] and lines and not lines[-1].strip():
            lines.pop()
        lines += [line] if kept is None else kept
    return "\n".join(lines)


def _edited(text: str, replaced: dict[int, Correction | None], added: list[Correction]) -> str:
    """`text` with other entries, or none, at the places in `replaced`, and with `added` at the end."""
    # Parsing with the comments is slow, and most changes only add.
    if replaced or _AS_ARRAY.search(text):
        document = tomlkit.parse(text)
        entries: Any = document.get("correction", tomlkit.aot())
        if not isinstance(entries, AoT):
            for place, new in sorted(replaced.items(), reverse=True):
                del entries[place]
                if new is not None:
                    entries.insert(place, _keys(new))
            entries.extend(map(_keys, added))
            return tomlkit.dumps(document)
        for place, new in replaced.items():
            if new is not None:
                _replace(entries[place], _keys(new))
        text = _without(document, [entries[place] for place, new in replaced.items() if new is None])
    tables = [tomlkit.dumps({"correction": [_keys(new)]}) for new in added]
    return "\n".join([text.rstrip("\n") + "\n", *tables]).lstrip("\n") if added else text


def _in_format_2(text: str) -> str:
    document = tomlkit.parse(text)
    if "format" not in document:
        return f"format = 2\n{text}"
    document["format"] = 2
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


def _swap(path: Path, edits: Sequence[Edit], cell_of: CellOf) -> tuple[bytes | None, bytes]:
    before = _content(path)
    text = _NEW_FILE if before is None else decode(before, path)
    content = parse_corrections(text, path)
    places = {cell_of(entry): place for place, entry in enumerate(content.correction)}
    for edit in edits:
        if (found := content.correction[places[edit.cell]] if edit.cell in places else None) != edit.old:
            who = f" by {found.by}" if found else ""
            cause = f"{edit.cell} has meanwhile been set to {in_words(found)}{who}"
            raise DecidedMeanwhileError(cause, "Nothing was changed. Decide it again to replace that.")
    # A file stays in format 1, which earlier releases read, until an entry needs more.
    if content.format == 1 and any(edit.new and edit.new.scan for edit in edits):
        text = _in_format_2(text)
    replaced = {places[edit.cell]: edit.new for edit in edits if edit.old}
    added = [edit.new for edit in edits if edit.new and not edit.old]
    after = _encoded(_edited(text, replaced, added), before or b"")
    parse_corrections(decode(after, path), path)
    write_atomically(path, after)
    return before, after


def change_entries(folder: Path, edits: Sequence[Edit], cell_of: CellOf = attrgetter("cell")) -> Change:
    """Make all the `edits` in a source's corrections, provided that each old entry is still there."""
    with _locked(folder) as path:
        return Change(folder, edits, cell_of, *_swap(path, edits, cell_of))


def revert(change: Change) -> Change:
    """Take a change back: to the byte if the file is as it left it, otherwise its entries alone."""
    edits = [edit.reversed() for edit in change.edits]
    with _locked(change.folder) as path:
        if _content(path) != change.file_after:
            files: tuple[bytes | None, bytes | None] = _swap(path, edits, change.cell_of)
        else:
            files = change.file_after, change.file_before
            if change.file_before is None:
                path.unlink(missing_ok=True)
            else:
                write_atomically(path, change.file_before)
    return Change(change.folder, edits, change.cell_of, *files)
