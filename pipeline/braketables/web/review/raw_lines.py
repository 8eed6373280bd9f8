"""The lines of a text or a typed file, cut at the cells that stand in them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from braketables.read.passages import TextRow
from braketables.repair.slots import Span
from braketables.web.report.book import Row
from braketables.web.review.evidence import Evidence


@dataclass(frozen=True)
class RawLine:
    number: int
    # Each with the cell that was read from it, if any.
    pieces: list[tuple[str, Row | None]]
    # False for a line that is only shown for its context.
    has_cells: bool


def _span_of(evidence: Evidence, cell: Row, line: TextRow) -> Span | None:
    if cell["span_start"] is not None:
        return cell["span_start"], cell["span_end"]
    text = evidence.curation.resolution.verdicts[cell["cell_id"]].text
    return next((span for span, each in line.cells.items() if text and each.column == text.cell.column), None)


def _cut(evidence: Evidence, line: TextRow, cells: Sequence[Row]) -> RawLine:
    spans = [(span, cell) for cell in cells if (span := _span_of(evidence, cell, line))]
    pieces: list[tuple[str, Row | None]] = []
    done = 0
    for (start, end), cell in sorted(spans, key=lambda each: each[0]):
        if start >= done:
            pieces += [(line.text[done:start], None), (line.text[start:end], cell)]
            done = end
    return RawLine(line.number, [*pieces, (line.text[done:], None)], bool(cells))


def raw_lines(evidence: Evidence, cells: Sequence[Row], context: int) -> list[RawLine]:
    """The lines in which `cells` of one table were looked for, and `context` lines on either side of each."""
    draft = evidence.drafts[cells[0]["table_id"]]
    found = []
    for passage in (draft.passage, *draft.further_passages):
        own = defaultdict(list)
        for cell in cells:
            place = draft.places[cell["cell_id"]]
            if place.source and (place.passage or draft.passage).grid is passage.grid:
                own[place.source.number].append(cell)
        near = {number + step for number in own for step in range(-context, context + 1)}
        found += [
            _cut(evidence, line, own.get(line.number, ())) for line in passage.rows if line.number in near
        ]
    return found
