"""What the gate knows of a build besides its rows: the drafts, verdicts and files that they were made from.

It is gathered apart from the code that makes the rows, and as plain lists, so that it can be sent to the
gate's process without loading Arrow or pandas.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from braketables.kinds import KINDS, headings
from braketables.kinds.base import Draft, Place, Record, Records, TableLayout, table_headings
from braketables.kinds.kind import joint_rows
from braketables.read.grid import Cell
from braketables.read.passages import Passage
from braketables.repair.relations.constraints import Printed
from braketables.repair.resolver import Resolution
from braketables.schema.fields import DATASETS
from braketables.schema.status import TRUSTED
from braketables.sources.expectations import Expectations
from braketables.sources.laid_out import LaidOut

Columns = dict[str, list[Any]]


@dataclass(frozen=True)
class Origin:
    # Under the names of the datasets' columns. In `cells`, JSON is given as the object that it spells, and
    # `checked_labels` has the labels by which the relations found the cell.
    cells: Columns = field(default_factory=dict)
    tables: Columns = field(default_factory=dict)
    layouts: dict[str, TableLayout] = field(default_factory=dict)
    # For the datasets whose rows are not one to a cell: the key of each row -> its `cell_ids`.
    rows: dict[str, dict[str, str]] = field(default_factory=dict)


def as_columns(names: Iterable[str], rows: Sequence[Mapping[str, Any]]) -> Columns:
    """A column that a row lacks is null."""
    return {name: [row.get(name) for row in rows] for name in names}


def _line(place: Place, passage: Passage, read: Cell | None) -> int | None:
    """Running text numbers its rows by their lines. A grid's cells know theirs, unless it is a scan."""
    if place.source is None or passage.grid is None:
        return place.source.number if place.source else None
    if read and read.line:
        return read.line
    return next((cell.line for cell in place.source.cells.values() if cell.line), None)


def _cells(draft: Draft, resolution: Resolution) -> Columns:
    slots = [slot for slot in draft.slots if slot.id in draft.places]
    places = [draft.places[slot.id] for slot in slots]
    verdicts = [resolution.verdicts[slot.id] for slot in slots]
    read = [verdict.text.cell if verdict.text else None for verdict in verdicts]
    spans = [(cell and cell.span) or (None, None) for cell in read]
    passages = [place.passage or draft.passage for place in places]
    return {
        "cell_id": [slot.id for slot in slots],
        "table_id": [draft.layout.id] * len(slots),
        "field": [slot.field for slot in slots],
        "checked_labels": [slot.labels for slot in slots],
        **{
            name: [getattr(place, name) for place in places]
            for name in ("row", "column", "row_label", "column_label", "unit", "labels")
        },
        **{
            name: [getattr(verdict, name) for verdict in verdicts]
            for name in ("reading", "value", "confidence", "reason", "manual")
        },
        "status": [str(verdict.status) for verdict in verdicts],
        "decimals": [
            None if verdict.value is None else slot.format.decimals_of(verdict.value)
            for slot, verdict in zip(slots, verdicts, strict=True)
        ],
        "raw_text": [cell.text if cell else "" for cell in read],
        "line": list(map(_line, places, passages, read)),
        "raw_line": [place.source and place.source.text for place in places],
        "span_start": [start for start, _ in spans],
        "span_end": [end for _, end in spans],
        "box": [list(cell.box) if cell and cell.box else None for cell in read],
        "page": [passage.page for passage in passages],
    }


def _checksum(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _table(draft: Draft, own: LaidOut, declared_floor: float, resolution: Resolution) -> Record:
    trusted = sum(resolution.verdicts[cell].status in TRUSTED for cell in draft.places)
    return {
        "table_id": draft.layout.id,
        "source": own.source.name,
        "kind": draft.layout.kind,
        "title_raw": draft.title or None,
        "title": draft.layout.title or headings.clean_title(draft.title, draft.layout.id) or None,
        "file": f"{own.source.name}/{Path(draft.layout.file).as_posix()}",
        "synthetic": own.source.content.synthetic or draft.layout.synthetic,
        "least_trusted_share": own.floor(draft, declared_floor, round(trusted / (len(draft.places) or 1), 4)),
    } | table_headings(draft)


def _rows(drafts: Sequence[Draft], resolution: Resolution) -> dict[str, dict[str, str]]:
    # Rows that are one to a cell are counted from `cells`, which spares a long table a second pass.
    rows: dict[str, dict[str, str]] = {
        name: {} for name, each in DATASETS.items() if "cell_ids" in each.columns
    }
    listings: list[Records] = [
        draft.records(resolution) for draft in drafts if rows.keys() & draft.kind.shows
    ]
    for listing in (*listings, joint_rows(KINDS.values(), drafts, resolution)):
        for name in rows.keys() & listing:
            rows[name].update((row[DATASETS[name].key], row["cell_ids"]) for row in listing[name])
    return rows


def origin_of(laid_out: Sequence[LaidOut], expected: Expectations, resolution: Resolution) -> Origin:
    origin, checksum = Origin(), cache(_checksum)
    for own in laid_out:
        for index, draft in enumerate(own.drafts):
            origin.layouts[draft.layout.id] = draft.layout
            for name, values in _cells(draft, resolution).items():
                origin.cells.setdefault(name, []).extend(values)
            table = _table(draft, own, expected.floor(draft.layout), resolution)
            for name, value in (table | {"sha256": checksum(own.source.file(index))}).items():
                origin.tables.setdefault(name, []).append(value)
    origin.rows.update(_rows([draft for own in laid_out for draft in own.drafts], resolution))
    return origin


def recomputed_checks(cells: Iterable[Record], resolution: Resolution) -> list[Record]:
    """The strict relations, worked out again from the trusted values that are about to be published."""
    printed = {
        row["cell_id"]: Printed(row["value"], verdict.rounding)
        for row in cells
        if row["status"] in TRUSTED
        and row["value"] is not None
        and (verdict := resolution.verdicts.get(row["cell_id"]))
    }
    checks = (check for constraint in resolution.constraints for check in constraint.checks(printed))
    return [vars(check) for check in checks if not check.loose]
