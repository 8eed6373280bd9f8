"""Takes files into raw/, and describes the tables found in them."""

import filecmp
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from filelock import FileLock

from braketables.atomic import write_atomically
from braketables.errors import BrakeTablesError, InputError, UsageError
from braketables.kinds.base import OtherSubjectError
from braketables.physics import FORMULAS
from braketables.read.decode import read_text
from braketables.read.files import SCAN_SUFFIXES, NoTableError
from braketables.read.passages import Passage
from braketables.repair.relations.binding import check_names
from braketables.repair.relations.declarations import DeclaredRelations
from braketables.sources.expectations import Expectations
from braketables.sources.reading import Progress, read_passages
from braketables.sources.source import SOURCE_FILE, Source
from braketables.workflows.contact_sheet import Tile, write_contact_sheets
from braketables.workflows.entries import cell_counts, problem_of, source_head, table_entry
from braketables.workflows.recognise import (
    File,
    Found,
    Keys,
    assumed_units,
    by_page,
    kinds_for,
    notes_on,
    recognise,
    table_name,
    with_keys,
)

_RESERVED = (SOURCE_FILE, "corrections.toml")


@dataclass
class Added:
    """`tables` has a row for each table found; one with a `problem` is commented out in `source_file`."""

    source_file: Path
    tables: list[dict[str, Any]] = field(default_factory=list)
    failures: list[BrakeTablesError] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    pages: int = 0
    # File and page of each scanned page that has no table. Most of a book is such, so they are no failures.
    pages_without_table: list[tuple[str, int | None]] = field(default_factory=list)
    contact_sheets: list[Path] = field(default_factory=list)


def _files_in(paths: Iterable[Path]) -> list[Path]:
    files = []
    for path in paths:
        inside = (
            sorted((each for each in path.iterdir() if each.is_file() and each.name[0] not in ".~"), key=str)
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


def _fresh_id(source: str, file: Path, found: Found, used: set[str]) -> str:
    page = found.keys.get("page", 1)
    wanted = table_id = f"{source}-{table_name(file)}{f'-p{page}' if page > 1 else ''}"
    number = 1
    while table_id in used:
        number += 1
        table_id = f"{wanted}-{number}"
    used.add(table_id)
    return table_id


def _tile(found: Found, row: dict[str, Any]) -> Tile:
    places = found.draft.places.values() if found.draft else ()
    passages = [found.passage] if not places else [place.passage or found.passage for place in places]
    grids = {id(each.grid): each.grid for each in passages if each.grid}
    state = "not ready" if row["problem"] else f"{row['trusted']} of {row['cells']} cells trusted"
    return list(grids.values()), [row["table_id"], f"{row['kind']}, {state}"]


def _record(
    added: Added, folder: Path, tables: list[Found], head: str, given: Keys, extra: list[Path]
) -> None:
    """Copy the files and extend source.toml; it comes last, so that it never names a missing file."""
    files = list(dict.fromkeys([*(Path(found.passage.file) for found in tables), *extra]))
    _refuse_clashes(files, folder)
    used = {layout.id for source in _sources(folder.parent) for layout in source.content.table}
    text = read_text(added.source_file) if added.source_file.exists() else head
    text += "" if text.endswith("\n") else "\n"
    for found in tables:
        file = Path(found.passage.file)
        table_id = _fresh_id(folder.name, file, found, used)
        found.keys.update({"synthetic": True} if _is_marked_synthetic(file) else {})
        text += table_entry(
            table_id, file.name, found, assumed_units(found.draft, given) if found.draft else {}
        )
        row = {
            "table_id": table_id,
            "kind": found.kind.name,
            "file": file.name,
            "page": found.keys.get("page"),
        }
        added.tables.append(
            row
            | dict(zip(("cells", "trusted"), cell_counts(found), strict=True))
            | {"problem": problem_of(found)}
        )
        # What was read from the headings stands in the entry; only what was assumed or left out needs a note.
        added.notices += [
            f"{table_id}: {note}"
            for note in (
                notes_on(found.draft, given | found.keys | {"units": given.get("units", {})})
                if found.draft
                else ()
            )
        ]
    for file in files:
        if not (folder / file.name).exists():
            write_atomically(folder / file.name, file.read_bytes())
    write_atomically(added.source_file, text.encode())


def _is_scan(file: File | None) -> bool:
    return Path(file or "").suffix.lower() in SCAN_SUFFIXES


def _new_pages(added: Added, passages: list[Passage], folder: Path) -> list[list[Passage]]:
    """The pages that the source does not list yet."""
    layouts = [
        layout
        for each in _sources(folder.parent)
        if each.name == folder.name
        for layout in each.content.table
    ]
    listed, pages = {(layout.file, layout.page) for layout in layouts}, []
    for page in by_page(passages):
        name, number = Path(page[0].file).name, page[0].page
        if (name, number or 1) in listed:
            added.notices.append(
                f"{name}{f', page {number},' if number else ''} is already in {added.source_file}."
            )
        else:
            pages.append(page)
    return pages


def _sort_out(added: Added, without_table: Sequence[BrakeTablesError], has_others: bool) -> None:
    """A scanned page of prose is only counted, unless no page at all has a table."""
    prose = [each for each in without_table if _is_scan(each.file)]
    added.failures += [each for each in without_table if not _is_scan(each.file)]
    if len(prose) == 1 and not has_others:
        added.failures += prose
        return
    added.pages_without_table = [(str(each.file), each.page) for each in prose]
    if prose and not has_others:
        remedy = "Look at a page with `braketables extract --overlay`. Nothing was added."
        added.failures.append(NoTableError(f"none of the {len(prose)} pages has a table", remedy))


def add(
    files: File | Iterable[File],
    source: str,
    *,
    raw: File = "raw",
    kind: str | None = None,
    strokes: Sequence[float] = (),
    pressures: Sequence[float] = (),
    units: Mapping[str, str] | None = None,
    relations: File | None = None,
    proofread: bool = False,
    pages: str | Iterable[int] | None = None,
    title: str | None = None,
    rights: str = "unknown",
    progress: Progress | None = None,
) -> Added:
    """Copy files into raw/`source`, and add a layout to its source.toml for each table in them.

    No file is overwritten and no entry of source.toml is changed. A file with no table stays out.
    A `relations` file is copied too, and applies to these tables alone.
    """
    if not re.fullmatch(r"[^\W_][\w-]{0,60}", source):
        raise UsageError(
            f"{source!r} cannot be the name of a source", "Use letters, digits and hyphens, as in knorr-1952."
        )
    kinds, _ = kinds_for(kind)
    declared = DeclaredRelations(Path(relations), FORMULAS) if relations else None
    own_keys = declared.content.model_dump(include={"columns", "decimal_mark"}) if declared else {}
    if any(own_keys.values()):
        kinds = [each for each in kinds if each.takes_any] or kinds
    kinds, given = with_keys(
        kinds,
        strokes=tuple(strokes),
        pressures=tuple(pressures),
        units=units,
        proofread=proofread,
        relations=declared and declared.path.name,
        **own_keys,
    )
    folder = Path(raw) / source
    added = Added(folder / SOURCE_FILE)
    paths = _files_in([Path(files)] if isinstance(files, str | PathLike) else map(Path, files))
    extra = [declared.path] if declared else []
    _refuse_clashes([*paths, *extra], folder)

    read = read_passages(paths, pages=pages, progress=progress)
    added.notices, added.pages = read.notices, len(by_page(read.passages)) + len(read.failures)
    applied = [*Expectations().relations, *(declared.content.relation if declared else ())]
    tables: list[Found] = []
    without_table: list[BrakeTablesError] = [each for each in read.failures if isinstance(each, NoTableError)]
    added.failures = [each for each in read.failures if not isinstance(each, NoTableError)]
    for page in _new_pages(added, read.passages, folder):
        found = list(recognise(page, kinds, given, applied))
        tables += (own := [each for each in found if not isinstance(each.misfit, OtherSubjectError)])
        if not own:
            remedy = "Look at it with `braketables extract`, or name its kind of table with --as."
            nothing = NoTableError("no table of numbers was found", remedy, page[0].file, page=page[0].page)
            without_table.append(found[0].error() if kind and found else nothing)
    if declared and (slots := [slot for each in tables if each.draft for slot in each.draft.slots]):
        check_names(declared, slots, FORMULAS)
    _sort_out(added, without_table, bool(tables or added.pages > len(without_table)))
    if tables:
        folder.mkdir(parents=True, exist_ok=True)
        synthetic = all(_is_marked_synthetic(Path(found.passage.file)) for found in tables)
        with FileLock(folder.parent / ".add.lock"):
            _record(added, folder, tables, source_head(title or source, rights, synthetic), given, extra)
            scanned = [
                _tile(*each)
                for each in zip(tables, added.tables, strict=True)
                if _is_scan(each[0].passage.file)
            ]
            added.contact_sheets = list(write_contact_sheets(scanned, folder.parent, source))
    return added
