"""Holds the rows of a subject dataset against their cells.

A column is a shown value if its kind says so, and the status, confidence or unit of the shown cells if it
has that name. Any other is taken for a label, so a column that nobody has accounted for can only be null.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from braketables.kinds import KINDS
from braketables.kinds.kind import Kind
from braketables.publish.integrity.candidate import (
    ABSENT,
    STATUSES,
    Array,
    Candidate,
    Cells,
    Rows,
    is_null,
    objects,
    pick,
    positions,
)
from braketables.publish.integrity.derived import derived_faults
from braketables.publish.integrity.faults import (
    Check,
    Fault,
    differ,
    differences,
    fault,
    faults,
    missing,
    spelt,
)
from braketables.publish.integrity.links import NAMING_COLUMNS, Links, field_places
from braketables.schema.fields import UNIT_OF_COLUMN
from braketables.schema.status import Status
from braketables.schema.units import UNITS

_ILLEGIBLE = STATUSES.index(Status.ILLEGIBLE)
_SYMBOLS = list(UNITS)
_IN_SI = np.array([unit.in_si for unit in UNITS.values()], float)
# The SI unit of a pure number, such as a percentage, is published as 1.
_SI_UNITS = objects([unit.si_unit or "1" for unit in UNITS.values()])


def _values(column: str, cells: Cells, shown: Array) -> Array:
    """The shown cells' values in the column's unit: its field's, SI if it ends in _si, or else as printed."""
    values = pick(cells["value"], shown)
    if column not in UNIT_OF_COLUMN and not column.endswith("_si"):
        return values
    printed = positions(pick(cells["unit"], shown), _SYMBOLS)
    in_si = values * pick(_IN_SI, printed)
    if column not in UNIT_OF_COLUMN:
        return in_si
    unit = UNITS[UNIT_OF_COLUMN[column]]
    # No value equals infinity, so a cell in a unit of another dimension is always a fault.
    converts = (pick(_SI_UNITS, printed) == (unit.si_unit or "1")) | is_null(values)
    return np.where(converts, in_si / unit.in_si, np.inf)


def _statuses(cells: Cells, shown: list[Array]) -> Array:
    """The weakest status of the shown cells. An illegible one counts only if all are."""
    ranks = np.nan_to_num([pick(cells.ranks.astype(float), each) for each in shown], nan=_ILLEGIBLE)
    weakest = np.where(ranks == _ILLEGIBLE, ABSENT, ranks).max(axis=0).astype(int)
    return objects(STATUSES)[np.where(weakest == ABSENT, _ILLEGIBLE, weakest)]


def _of_shown_cells(column: str, cells: Cells, shown: list[Array]) -> tuple[Check, Array] | None:
    """What a column must hold that describes the shown cells, or None if it is not such a column."""
    if column == "status":
        return Check.STATUS, _statuses(cells, shown)
    if column == "confidence":
        return Check.STATUS, np.fmin.reduce([pick(cells["confidence"], each) for each in shown])
    if column not in ("unit", "unit_si"):
        return None
    # A row with one unit shows cells of one unit, so any of them will do.
    units = pick(cells["unit"], np.max(shown, axis=0))
    return Check.VALUE, units if column == "unit" else pick(_SI_UNITS, positions(units, _SYMBOLS))


def _as_number(label: Any) -> float:
    return label if isinstance(label, int | float) else np.nan if label is None else np.inf


def _label_faults(rows: Rows, column: str, links: Links, cells: Cells, among: Array) -> Iterator[Fault]:
    """A label must be that of one of the row's cells, and may be null only if none of them has it."""
    found = rows[column]
    if column == "table_id":
        of_cells = cells["table_id"]
    else:
        labels, at = cells.labels
        distinct = [each.get(column) for each in labels]
        is_number = found.dtype == float
        of_cells = pick(
            np.array(list(map(_as_number, distinct)), float) if is_number else objects(distinct), at
        )
    given = ~is_null(of_cells[links.cell])
    agrees = links.any(given & ~differ(found[links.row], of_cells[links.cell]))
    # A key is a label only where the cells give one.
    unlabelled = ~links.any(given) & (is_null(found) | (column == rows.dataset.key))
    if (failing := among & ~agrees & ~unlabelled).any():
        expected = pick(of_cells, links.first(given))
        yield from differences(Check.LABEL, rows, column, expected, "its cells have", failing)


def _column_faults(rows: Rows, links: Links, kind: Kind, own: Array, candidate: Candidate) -> Iterator[Fault]:
    """The faults in the rows that tables of one kind give."""
    cells, shows = candidate.cells, kind.shows.get(rows.name, {})
    usual = {column: own.copy() for column in rows.dataset.columns}
    if derive := kind.derives.get(rows.name):
        if not candidate.has_labels:
            return
        yield from derived_faults(derive, rows, links, np.flatnonzero(own).tolist(), candidate, usual)
    by_fields = {fields: links.shown(fields) for fields in set(shows.values())}
    shown = {column: np.where(usual[column], by_fields[fields], ABSENT) for column, fields in shows.items()}
    all_shown = list(shown.values()) or [np.full(len(rows), ABSENT)]
    for column, among in usual.items():
        if column in NAMING_COLUMNS or not among.any():
            continue
        if column in shown:
            values = _values(column, cells, shown[column])
            yield from differences(Check.VALUE, rows, column, values, "its cell has", among)
        elif described := _of_shown_cells(column, cells, all_shown):
            yield from differences(described[0], rows, column, described[1], "its cells give", among)
        elif candidate.has_labels or column == "table_id":
            yield from _label_faults(rows, column, links, cells, among)


def _cells_without_rows(name: str, links: Links, kinds: Array, cells: Cells) -> Iterator[Fault]:
    """`kinds` has the place in KINDS of each cell's table."""
    unnamed = np.ones(len(cells), bool)
    unnamed[links.cell] = False
    for place, kind in enumerate(KINDS.values()):
        if name not in kind.shows or not (own := unnamed & (kinds == place)).any():
            continue
        due = np.zeros(len(cells), bool)
        for fields in set(kind.shows[name].values()):
            due |= own & (field_places(cells, fields) != ABSENT)
        if (spare := due & (positions(cells.table["field"], list(kind.spare_fields)) != ABSENT)).any():
            tables, labels = cells["table_id"], cells["labels"]
            named = set(zip(tables[links.cell], labels[links.cell], strict=True))
            due[spare] = [each not in named for each in zip(tables[spare], labels[spare], strict=True)]
        for cell in cells["cell_id"][due]:
            yield missing(name, f"no row shows the cell {cell}")


def _unlike_origin(rows: Rows, made: Mapping[str, str]) -> Iterator[Fault]:
    """Not all rows can be counted from `cells`, so the kinds are asked to list them a second time."""
    keys = rows[rows.dataset.key].tolist()
    for key in sorted(made.keys() - set(keys)):
        yield missing(rows.name, f"the row {key} is missing")
    expected = objects(list(map(made.get, keys)))
    yield from differences(Check.ORIGIN, rows, "cell_ids", expected, "the build found")


def row_faults(rows: Rows, candidate: Candidate) -> Iterator[Fault]:
    cells, tables = candidate.cells, candidate.tables
    links = Links(rows, cells)
    for position, cell in links.broken:
        yield fault(Check.LINK, rows, position, f"its cell {spelt(cell)} is not in cells")
    # The last place is for a table that is not there.
    kinds = np.append(positions(tables.table["kind"], list(KINDS)), ABSENT)
    kind_of_row, kind_of_cell = (kinds[tables.find(each.table["table_id"])] for each in (rows, cells))
    for place, kind in enumerate(KINDS.values()):
        if not (own := kind_of_row == place).any():
            continue
        if rows.name in kind.shows or rows.name in kind.derives:
            yield from _column_faults(rows, links, kind, own, candidate)
        else:
            yield from faults(
                Check.LINK, rows, own, lambda _: "its table is of a kind that gives no such rows"
            )
    if candidate.has_labels:
        yield from _cells_without_rows(rows.name, links, kind_of_cell, cells)
    if candidate.origin and rows.name in candidate.origin.rows:
        yield from _unlike_origin(rows, candidate.origin.rows[rows.name])
