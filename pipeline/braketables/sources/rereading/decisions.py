"""Ties all the decisions on one scanned table, each by the best evidence that there is for it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from braketables.sources.corrections import Correction, Pin
from braketables.sources.rereading.by_box import tie_by_box
from braketables.sources.rereading.by_text import tie_by_text
from braketables.sources.rereading.cells import ReadCell, Tie
from braketables.sources.rereading.last_build import DecisionMemo


@dataclass(frozen=True)
class ScannedTable:
    sha256: str
    page: int
    cells: Mapping[str, ReadCell]
    # Gives the cells of the last build. Few tables need them, and finding them on today's page takes time.
    earlier: Callable[[], Mapping[str, ReadCell]]

    def holds(self, pin: Pin | None) -> bool:
        return pin is not None and (pin.sha256, pin.page) == (self.sha256, self.page)

    def pin_of(self, cell: ReadCell | None) -> Pin | None:
        return cell.pin(self.sha256, self.page) if cell else None


def _pin(entry: Correction, table: ScannedTable, memos: Mapping[tuple[str, str], Pin | None]) -> Pin | None:
    if table.holds(entry.scan):
        return entry.scan
    # Where the memo knows the decision, the last build's ids are not those of the decision's reading.
    if (entry.cell, entry.expect) in memos:
        return pin if table.holds(pin := memos[entry.cell, entry.expect]) else None
    earlier = table.earlier().get(entry.cell)
    return table.pin_of(earlier) if earlier and earlier.text == entry.expect.strip() else None


def _one_to_a_cell(ties: dict[Correction, Tie], table: ScannedTable) -> None:
    """Where cells have merged, decisions meet in one. Only one that was made on it as it is now holds."""
    claims = defaultdict(list)
    for entry, tie in ties.items():
        if tie.cell:
            claims[tie.cell].append(entry)
    for cell, entries in claims.items():
        current = [entry for entry in entries if entry.subject == (cell.id, table.pin_of(cell))]
        if len(entries) > 1:
            ties.update({entry: Tie(None, (cell,)) for entry in entries if entry not in current})


def tie_decisions(
    entries: Sequence[Correction], table: ScannedTable, memos: Sequence[DecisionMemo]
) -> tuple[dict[Correction, Tie], list[DecisionMemo]]:
    """The tie of each entry, and the memos for the next build of those that carry no pin of this scan."""
    remembered = {(memo.cell, memo.expect): memo.scan for memo in memos}
    pins = {entry: _pin(entry, table, remembered) for entry in entries}
    cells = table.cells.values()
    ties = {entry: tie_by_box(entry, pin, cells) for entry, pin in pins.items() if pin}
    # Decisions with a pin of their own were made on a later reading, whose ids say nothing of the shift.
    known = {entry: tie.cell for entry, tie in ties.items() if tie.cell and not entry.scan}
    by_text = tie_by_text([entry for entry in entries if not pins[entry]], cells, known)
    ties |= by_text
    _one_to_a_cell(ties, table)
    memos = [
        DecisionMemo(cell=entry.cell, expect=entry.expect, scan=pins[entry])
        for entry in entries
        if not table.holds(entry.scan)
    ]
    return {entry: ties[entry] for entry in entries}, memos
