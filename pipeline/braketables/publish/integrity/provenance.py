"""Holds `cells` and `tables` against each other, and against the verdicts, drafts and raw files."""

from collections.abc import Iterator

import numpy as np

from braketables.publish.integrity.candidate import (
    ABSENT,
    STATUSES,
    Array,
    Candidate,
    Rows,
    is_null,
    objects,
    pick,
    positions,
)
from braketables.publish.integrity.faults import Check, Fault, differences, fault, faults, missing, spelt
from braketables.publish.integrity.registry import quantity_of
from braketables.publish.origin import Columns
from braketables.schema.fields import UNIT_OF_COLUMN
from braketables.schema.status import TRUSTED, WITHOUT_VALUE, Status

# `trusted_share` is published to four decimals.
_SHARE_DECIMALS = 4
_JSON_COLUMNS = ("labels", "box")


def _origin_faults(rows: Rows, origin: Columns) -> Iterator[Fault]:
    keys = origin.get(rows.dataset.key, [])
    at = positions(rows.table[rows.dataset.key], keys)
    yield from faults(Check.ORIGIN, rows, at == ABSENT, lambda _: "no layout gives it")
    for lost in np.setdiff1d(np.arange(len(keys)), at).tolist():
        yield missing(rows.name, f"{keys[lost]} was laid out, but has no row")
    for column in rows.dataset.columns:
        if column in _JSON_COLUMNS and column in origin:
            yield from _json_faults(rows, column, pick(objects(origin[column]), at), at != ABSENT)
        elif column in origin:
            decided = (
                np.array(origin[column], float) if rows[column].dtype == float else objects(origin[column])
            )
            yield from differences(
                Check.ORIGIN, rows, column, pick(decided, at), "the build found", at != ABSENT
            )


def _json_faults(rows: Rows, column: str, decided: Array, among: Array) -> Iterator[Fault]:
    found = pick(*rows.distinct_json(column))
    return faults(
        Check.ORIGIN,
        rows,
        np.not_equal(found, objects([each or None for each in decided])) & among,
        lambda at: f"{column} is {spelt(found[at])}, but the build found {spelt(decided[at] or None)}",
    )


def _measure_faults(candidate: Candidate, origin: Columns) -> Iterator[Fault]:
    """A cell's published size, pressure or stroke must be the one at which the relations checked it."""
    cells = candidate.cells
    labels, at = cells.labels
    measures: list[dict[str, list[float | None]]] = [{} for _ in labels]
    for own, found in zip(labels, measures, strict=True):
        for name in own.keys() & UNIT_OF_COLUMN.keys():
            for known_as in {name, quantity_of(name)}:
                found.setdefault(known_as, []).append(own[name])
    if not any(measures):
        return
    in_origin = positions(cells.table["cell_id"], origin["cell_id"])
    for position in np.flatnonzero((at != ABSENT) & (in_origin != ABSENT)).tolist():
        checked = origin["checked_labels"][in_origin[position]]
        for name, values in measures[at[position]].items():
            value = checked.get(name)
            # One of a quantity's columns has the relations' unit.
            if isinstance(value, int | float) and not any(_is_near(each, value) for each in values):
                complaint = f"its labels give {name} {spelt(values[0])}, but it was checked at {spelt(value)}"
                yield fault(Check.LABEL, cells, position, complaint)


def _is_near(label: object, value: float) -> bool:
    return isinstance(label, int | float) and abs(label - value) <= 1e-6 * max(1, abs(value))


def cell_faults(cells: Rows, candidate: Candidate) -> Iterator[Fault]:
    without_value = np.isin(cells.ranks, [STATUSES.index(status) for status in WITHOUT_VALUE])
    yield from faults(
        Check.STATUS,
        cells,
        without_value != is_null(cells["value"]),
        lambda at: f"it is {cells['status'][at]}, but its value is {spelt(cells['value'][at])}",
    )
    table = candidate.tables.find(cells.table["table_id"])
    files = pick(candidate.tables["file"], table)
    yield from differences(Check.LINK, cells, "file", files, "its table has", table != ABSENT)
    if candidate.origin:
        yield from _origin_faults(cells, candidate.origin.cells)
        yield from _measure_faults(candidate, candidate.origin.cells)


def _loss_faults(tables: Rows, candidate: Candidate) -> Iterator[Fault]:
    """`lost` must repeat what the layout says was lost, and count the illegible cells."""
    for position, row in enumerate(tables.records):
        if layout := candidate.layout_of(row["table_id"]):
            count = row[f"{Status.ILLEGIBLE}_count"]
            illegible = f"{count} {'cell is' if count == 1 else 'cells are'} illegible." if count else ""
            if row["lost"] != (losses := f"{layout.lost} {illegible}".strip() or None):
                complaint = f"lost is {spelt(row['lost'])}, but the build found {spelt(losses)}"
                yield fault(Check.ORIGIN, tables, position, complaint)


def table_faults(tables: Rows, candidate: Candidate) -> Iterator[Fault]:
    cells = candidate.cells
    table = tables.find(cells.table["table_id"])

    def count(among: Array | bool) -> Array:
        return np.bincount(table[(table != ABSENT) & among], minlength=len(tables)).astype(float)

    counts = {status: count(cells.ranks == rank) for rank, status in enumerate(STATUSES)}
    counts |= {"cell": count(True), "manual": count(cells["manual"].astype(bool))}
    for name, counted in counts.items():
        yield from differences(Check.COMPLETENESS, tables, f"{name}_count", counted, "its cells give")
    shares = np.sum([counts[status] for status in TRUSTED], axis=0) / np.maximum(counts["cell"], 1)
    rounded = np.array([round(share, _SHARE_DECIMALS) for share in shares.tolist()])
    yield from differences(Check.STATUS, tables, "trusted_share", rounded, "its cells give")
    if candidate.origin:
        yield from _origin_faults(tables, candidate.origin.tables)
        yield from _loss_faults(tables, candidate)
