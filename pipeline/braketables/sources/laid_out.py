"""A source's tables laid out, with each decision of its corrections.toml handed to its cell."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial

from braketables.errors import InputError
from braketables.kinds.base import Draft, MisfitError, TableLayout
from braketables.read.passages import Passage
from braketables.read.typed.number_formats import could_show
from braketables.repair.resolver import Resolution
from braketables.repair.verdicts import Verdict
from braketables.sources.corrections import Correction, Corrections, Pin, in_words
from braketables.sources.expectations import floor_below
from braketables.sources.reading import Reader
from braketables.sources.rereading import tables
from braketables.sources.rereading.cells import ReadCell, Tie, is_scanned, read_cells
from braketables.sources.rereading.decisions import ScannedTable, tie_decisions
from braketables.sources.rereading.last_build import LastBuild, Memo, TableMemo, on_todays_page
from braketables.sources.source import Source

_MOST_NAMED = 4
_WORKBOOKS = (".xlsx", ".xlsm")
_THEN_FORMAT_2 = "When its tables are right, set format = 2 there."


def _changes(old: TableLayout, new: TableLayout, memo: TableMemo) -> list[str]:
    """What to write in source.toml."""
    changes = [f"index = {new.index}"] if new.index != old.index else []
    if new != old.model_copy(update={"index": new.index}):
        for noun, numbers in (("line", memo.lines), ("column", memo.columns)):
            changes += [f"{noun} {now} for {was}" for was, now in numbers.items() if was != now]
    return changes


@dataclass
class LaidOut:
    """Call `lay_out`, `decide`, then `auditing` and `check` on the resolution."""

    source: Source
    last_build: LastBuild
    corrections: Corrections
    drafts: list[Draft] = field(default_factory=list)
    # The cell of each decision; for one that is not applied, the cells that it may be meant for.
    cell_of: dict[Correction, str] = field(default_factory=dict)
    untied: dict[Correction, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    memo: Memo = field(default_factory=Memo)
    # By the table's id: the tables of its page, if that is a scan.
    _pages: dict[str, list[Passage]] = field(default_factory=dict)
    _checksums: dict[str, str] = field(default_factory=dict)

    def lay_out(self, reader: Reader) -> None:
        layouts = list(self.source.content.table)
        checksum = cache(lambda name: self.source.checksum([each.file for each in layouts].index(name)))
        for index, layout in enumerate(layouts):
            if (page := self._scanned_page(index, reader)) is not None:
                self._pages[layout.id], self._checksums[layout.id] = page, checksum(layout.file)
            # `add` names the units, which tells its entries from the older ones in a file of format 1.
            if page is None or self.source.content.format > 1 or "units" in layout.model_fields_set:
                with self.source.blaming(index):
                    self.drafts.append(self.source.draft(index, layout, reader))
            else:
                self.drafts.append(self._found_again(index, page, reader))
        self.source.bind_own_relations(self.drafts)

    def _scanned_page(self, index: int, reader: Reader) -> list[Passage] | None:
        try:
            page = reader.passages(self.source.file(index), self.source.content.table[index].page)
        except InputError as error:
            from braketables.read.scan.jobs import NoTableError

            if isinstance(error, NoTableError):
                return []
            raise
        return page if page and is_scanned(page[0]) else None

    def _earlier_cells(self, layout: TableLayout) -> dict[str, ReadCell]:
        cells = self.last_build.cells(layout.id, self._checksums[layout.id], layout.page)
        return on_todays_page(
            cells, [cell for each in self._pages[layout.id] for cell in tables.cells_of(each)]
        )

    def _find(self, layout: TableLayout, page: list[Passage]) -> TableMemo:
        sha256 = self._checksums[layout.id]
        memo = TableMemo(
            sha256=sha256, page=layout.page, index=layout.index, index_now=layout.index, finding="found"
        )
        known = self.last_build.memo.tables.get(layout.id)
        if known and (known.sha256, known.page) == (sha256, layout.page):
            # An index that was edited since is one of today.
            edited = {"index": layout.index, "index_now": layout.index, "finding": "found"}
            return known if known.index == layout.index else known.model_copy(update=edited)
        was_built = self.last_build.is_of_format_1 and self.last_build.cells(layout.id, sha256, layout.page)
        if was_built and (earlier := self._earlier_cells(layout)):
            return tables.find_by_boxes(layout, page, earlier, memo)
        on_page = [
            each for each in self.source.content.table if (each.file, each.page) == (layout.file, layout.page)
        ]
        entries = [entry for entry in self.corrections.entries if entry.table == layout.id]
        memo = tables.find_by_texts(layout, page, [each.index for each in on_page], entries, memo)
        # What was built from it is not on the page as it is read today.
        return (
            memo.model_copy(update={"finding": "unsure"}) if was_built and memo.finding == "found" else memo
        )

    def _found_again(self, index: int, page: list[Passage], reader: Reader) -> Draft:
        """A scanned table of a format 1 source. What no longer fits it is noted, and fails no build."""
        written = self.source.content.table[index]
        memo = self.memo.tables[written.id] = self._find(written, page)
        layout = tables.renumbered(written, memo)
        if changes := _changes(written, layout, memo):
            self._note(
                written, f"is now found with {', '.join(changes)}", f"Write that in {self.source.path}."
            )
        try:
            if memo.finding == "lost" or not page:
                raise MisfitError("it is no longer found on its page", "Check `page` and `index`.")
            draft = self.source.draft(index, layout, reader)
        except MisfitError as misfit:
            self._note(written, f"is left out: {misfit.cause}", misfit.remedy)
            lost = f"{written.lost} The whole table: {misfit.cause}.".strip()
            return self.source.empty_draft(written.model_copy(update={"lost": lost}))
        if memo.finding == "split":
            remedy = f"Give each of the others a [[table]] with its `index` in {self.source.path}."
            self._note(written, "is now read as several tables, of which it takes the largest", remedy)
        for other in self.drafts if draft.passage.grid else ():
            was_apart = (
                other.layout.id in self.memo.tables and self.memo.tables[other.layout.id].index != memo.index
            )
            if other.passage.grid is draft.passage.grid and other.kind is draft.kind and was_apart:
                remedy = f"Its cells are published twice; remove one of the two from {self.source.path}."
                self._note(written, f"is now read as one table with {other.layout.id}", remedy)
        if memo.finding == "unsure":
            doubt = "its page is now read differently, and it may be another table"
            remedy = f"`braketables extract` lists the page's tables; check `index` in {self.source.path}."
            self._distrust(draft, doubt, f"{remedy} {_THEN_FORMAT_2}")
        return draft

    def _note(self, layout: TableLayout, what: str, remedy: str) -> None:
        self.notes.append(f"table {layout.id} {what}. {remedy}")

    def _distrust(self, draft: Draft, doubt: str, remedy: str) -> None:
        draft.doubts.update(dict.fromkeys(draft.places, f"its table is in doubt: {doubt}"))
        self._note(draft.layout, f"is not trusted: {doubt}", remedy)

    def decide(self, resolve_alone: Callable[[Draft], Resolution]) -> None:
        """Hand each decision to its cell."""
        slots = {slot.id: slot for draft in self.drafts for slot in draft.slots if slot.id in draft.places}
        self.corrections.check_ids(slots, self._pages)
        for draft in self.drafts:
            entries = [entry for entry in self.corrections.entries if entry.table == draft.layout.id]
            if entries and draft.layout.id in self._pages:
                texts = self._tie(draft, entries, resolve_alone)
            else:
                self.cell_of |= {entry: entry.cell for entry in entries}
                texts = {entry: entry.expect for entry in entries}
            for entry, text in texts.items():
                slots[self.cell_of[entry]].decision = entry.decision(text)

    def _cells_now(
        self, draft: Draft, entries: list[Correction], resolve_alone: Callable[[Draft], Resolution]
    ) -> dict[str, ReadCell]:
        if not draft.lines:
            return read_cells(draft, None)
        # A decision on a cell that still stands as it stood keeps its line split as it was then.
        steered = []
        by_id = {entry.cell: entry for entry in entries if entry.scan}
        for slot in draft.slots:
            entry, place = by_id.get(slot.id), draft.places.get(slot.id)
            if entry and entry.scan and place and place.source:
                there = [cell.text for cell in place.source.cells.values() if cell.box == entry.scan.box]
                if any(entry.expect in text for text in there):
                    slot.decision = entry.decision(entry.expect)
                    steered.append(slot)
        cells = read_cells(draft, resolve_alone(draft))
        for slot in steered:
            slot.decision = None
        return cells

    def _tie(
        self, draft: Draft, entries: list[Correction], resolve_alone: Callable[[Draft], Resolution]
    ) -> dict[Correction, str]:
        """Tie the decisions on a scanned table. Returns what the cell of each reads today."""
        layout = draft.layout
        table = ScannedTable(
            self._checksums[layout.id],
            layout.page,
            self._cells_now(draft, entries, resolve_alone),
            cache(partial(self._earlier_cells, layout)),
        )
        unpinned = any(not table.holds(entry.scan) for entry in entries)
        remembered = self.last_build.memo.decisions if unpinned else []
        ties, memos = tie_decisions(entries, table, remembered)
        self.memo.decisions += memos
        tied = {entry: tie.cell for entry, tie in ties.items() if tie.cell}
        self.cell_of |= {entry: cell.id for entry, cell in tied.items()}
        if moved := [f"{entry.cell} is {cell.id}" for entry, cell in tied.items() if entry.cell != cell.id]:
            more = f", and {len(moved) - _MOST_NAMED} more" if len(moved) > _MOST_NAMED else ""
            cells = f"{', '.join(moved[:_MOST_NAMED])}{more}"
            self._note(
                layout, f"is now read differently: {cells}", "The decisions have stayed with their print."
            )
        for entry, tie in ties.items():
            if not tie.cell:
                self._leave_untied(draft, entry, tie)
        return {entry: cell.text for entry, cell in tied.items()}

    def _leave_untied(self, draft: Draft, entry: Correction, tie: Tie) -> None:
        possible = self.untied[entry] = [cell.id for cell in tie.possible]
        decision = f"the decision that {entry.cell}, then read as {entry.expect!r}, is {in_words(entry)}"
        draft.doubts.update(dict.fromkeys(possible, f"{decision} may be meant for this cell"))
        named = " or ".join(possible[:_MOST_NAMED]) + (" or others" if len(possible) > _MOST_NAMED else "")
        why = (
            f"it may be meant for {named}, not trusted meanwhile" if possible else "no cell stands there now"
        )
        remedy = (
            f"Decide it again in `braketables review`, and remove the entry from {self.corrections.path}."
        )
        self.notes.append(f"{decision} is not applied: {why}. {remedy}")

    @contextmanager
    def auditing(self, index: int) -> Iterator[None]:
        """Report a layout that does not fit the verdicts: as an error, or for an old scan as a doubt."""
        with self.source.blaming(index):
            try:
                yield
            except MisfitError as misfit:
                if self.drafts[index].layout.id not in self.memo.tables:
                    raise
                self._distrust(self.drafts[index], misfit.cause, misfit.remedy)

    def check(self, verdicts: Mapping[str, Verdict]) -> None:
        """Fail where a cell of a text or a typed file no longer holds the text that was decided on."""
        texts = {
            entry: text.cell.text.strip() if (text := verdicts[cell].text) else ""
            for entry, cell in self.cell_of.items()
            if entry.table not in self._pages
        }
        files = {draft.layout.id: draft.layout.file.lower() for draft in self.drafts}

        def same(entry: Correction, text: str) -> bool:
            # An entry of format 1 expects a workbook's number as it is stored, and not as it is shown.
            shown = files[entry.table].endswith(_WORKBOOKS) and could_show(entry.expect.strip(), text)
            return text == entry.expect.strip() or shown

        self.corrections.check_texts(texts, same)

    def floor(self, draft: Draft, declared: float, share: float) -> float:
        """The table's floor. One that was set for an earlier reading gives way to the `share` now trusted."""
        table = draft.layout.id
        if share >= declared or not (
            table in self.memo.tables or any(each.table == table for each in self.untied)
        ):
            return declared
        lowered = floor_below(share)
        what = (
            f"is {share:.0%} trusted, below the floor of {declared:.0%} that was set for an earlier reading"
        )
        advice = f" {_THEN_FORMAT_2}" if table in self.memo.tables else ""
        self._note(draft.layout, what, f"Look at its doubtful cells with `braketables review`.{advice}")
        return lowered

    def pins(self, draft: Draft, resolution: Resolution) -> dict[str, Pin | None]:
        """What a new decision on each cell of a table records; nothing where that is no scan."""
        if (sha256 := self._checksums.get(draft.layout.id)) is None:
            return {}
        return {
            name: cell.pin(sha256, draft.layout.page) for name, cell in read_cells(draft, resolution).items()
        }
