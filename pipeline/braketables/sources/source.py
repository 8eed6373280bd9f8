"""A folder of raw/: its description, its files and the layouts of its tables."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Literal

from braketables.errors import InputError
from braketables.kinds import KINDS, AnyLayout, make_draft
from braketables.kinds.base import Draft, MisfitError, Strict, TableLayout
from braketables.physics import FORMULAS
from braketables.read.decode import read_text
from braketables.read.passages import Passage
from braketables.read.toml import line_of, parse_toml
from braketables.read.toml_lines import Location
from braketables.repair.relations.binding import bind, check_names
from braketables.repair.relations.declarations import DeclaredRelations
from braketables.repair.slots import Slot
from braketables.sources.reading import Reader

SOURCE_FILE = "source.toml"
FORMAT = 2


class SourceFile(Strict):
    format: Literal[1, 2] = 1
    title: str
    description: str = ""
    rights: str = "unknown"
    # Made for tests or examples, and no historic source.
    synthetic: bool = False
    # Every table's numbers were compared with the print.
    proofread: bool = False
    table: list[AnyLayout] = []


class Source:
    def __init__(self, folder: Path) -> None:
        self.folder, self.name = folder, folder.name
        self.path = folder / SOURCE_FILE
        if not self.path.is_file():
            remedy = (
                "Describe the source there (`braketables add` writes one), or move the folder out of raw/."
            )
            raise InputError("is missing", remedy, self.path)
        self._text = read_text(self.path)
        self.content = parse_toml(self._text, SourceFile, self.path)
        for layout in self.content.table if self.content.proofread else ():
            layout.proofread = layout.proofread or "proofread" not in layout.model_fields_set

    def error(self, cause: str, remedy: str, *location: str | int) -> InputError:
        """An error at the line of source.toml that holds `location`."""
        return InputError(cause, remedy, self.path, line_of(self._text, location))

    @contextmanager
    def blaming(self, index: int) -> Iterator[None]:
        """Report a layout that does not fit as an error at its entry."""
        try:
            yield
        except MisfitError as misfit:
            cause = f"table {self.content.table[index].id}: {misfit.cause}"
            location: Location = ("table", index, *misfit.key)
            raise self.error(cause, misfit.remedy, *location) from None

    def file(self, index: int, key: str = "file") -> Path:
        """The raw file of a table, or the file that another key of its layout names."""
        name = getattr(self.content.table[index], key)
        path = self.folder / name
        if Path(name).anchor or ".." in Path(name).parts:
            remedy = "Copy the file into the source's folder, and name it from there."
            raise self.error(f"{name} lies outside the source's folder", remedy, "table", index, key)
        if not path.is_file():
            raise self.error(
                f"the file {path} is missing", f"Restore it, or correct `{key}`.", "table", index, key
            )
        return path

    def checksum(self, index: int) -> str:
        with self.file(index).open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    def _passages(self, index: int, layout: TableLayout, reader: Reader) -> list[Passage]:
        passages = reader.passages(self.file(index), layout.page)
        if layout.grid:
            tables = [table for passage in passages for table in passage.tables]
            if layout.grid > len(tables):
                cause = f"{layout.file} has {len(tables)} tables whose columns are kept"
                raise MisfitError(cause, "Check `grid`; `braketables extract` lists a file's tables.", "grid")
            return [tables[layout.grid - 1]]
        if (layout.index or 1) > len(passages):
            cause = f"page {layout.page} of {layout.file} has {len(passages)} tables"
            raise MisfitError(
                cause, "Check `page` and `index`; `braketables extract` lists a file's tables.", "index"
            )
        if layout.index:
            passages = [passages[layout.index - 1]]
        if layout.lines:
            first, last = layout.lines
            if not first <= last <= len(passages[0].rows):
                cause = (
                    f"{layout.file} has {len(passages[0].rows)} lines, so it has no lines {first} to {last}"
                )
                raise MisfitError(cause, "Correct `lines`, or restore the text.", "lines")
            passages = [replace(passages[0], rows=passages[0].rows[first - 1 : last])]
        return passages

    def draft(self, index: int, layout: TableLayout, reader: Reader) -> Draft:
        """The file of a table, laid out by `layout`. Raises MisfitError."""
        return make_draft(layout, self.name, self._passages(index, layout, reader))

    def empty_draft(self, layout: TableLayout) -> Draft:
        """For a scanned table that is left out."""
        return Draft(layout, KINDS[layout.kind], self.name, Passage(layout.file, "scan", []))

    def bind_own_relations(self, drafts: Sequence[Draft]) -> None:
        """Give each table the relations of the file that its layout names."""
        # Tables may share a relations file, and each relation must apply to one of them.
        own: dict[Path, tuple[DeclaredRelations, list[Slot]]] = {}
        for index, draft in enumerate(drafts):
            if draft.layout.relations and draft.slots:
                declared = DeclaredRelations(self.file(index, "relations"), FORMULAS)
                draft.constraints += bind(declared.content.relation, draft.slots, FORMULAS)
                own[declared.path] = declared, [*own.get(declared.path, (declared, []))[1], *draft.slots]
        for declared, slots in own.values():
            check_names(declared, slots, FORMULAS)


def read_sources(raw: Path) -> list[Source]:
    """The sources in a raw folder, by name. No two tables share an id."""
    if not raw.is_dir():
        raise InputError("there is no such folder", "Name the folder of sources with --raw.", raw)
    if (raw / SOURCE_FILE).is_file():
        raise InputError(
            "this is one source, not a folder of sources", f"Use --raw {raw.resolve().parent}.", raw
        )
    sources = [
        Source(path) for path in sorted(raw.iterdir(), key=str) if path.is_dir() and path.name[0] not in "._"
    ]
    if not any(source.content.table for source in sources):
        raise InputError("holds no table", "Add one with `braketables add FILE --source NAME`.", raw)
    seen: dict[str, Source] = {}
    for source in sources:
        for index, layout in enumerate(source.content.table):
            if layout.id in seen:
                cause = f"the table id {layout.id} is also used in {seen[layout.id].path}"
                raise source.error(cause, "Give each table an id of its own.", "table", index, "id")
            seen[layout.id] = source
    return sources
