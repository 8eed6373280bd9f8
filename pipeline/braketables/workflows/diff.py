"""What changed between two builds."""

from collections.abc import Iterator
from typing import Any

from braketables.query.names import pick
from braketables.query.store import Data, Snapshot, open_snapshot
from braketables.schema.fields import DATASETS

COLUMNS = ["dataset", "id", "change", "column", "old", "new", "old_status", "new_status"]

# The evidence behind a value shifts with every neighbour, and counts follow from the cells.
_EVIDENCE = {"confidence", "reason", "note", "relations", "alternatives", "cell_ids", "reading", "decimals"}
_PLACES = {"raw_line", "line", "span_start", "span_end", "box", "row", "column"}
# The value that stands for a row that came, went or changed only its status.
_MAIN_VALUES = (
    "value",
    "force_kgf",
    "a_mm",
    "area_cm2",
    "gross_force_kgf",
    "printed_result",
    "most",
    "least",
    "title",
)
_IN_SI = {"force_n": "force_kgf", "gross_force_n": "gross_force_kgf", "pressure_kpa": "pressure_kgf_cm2"}

Row = dict[str, Any]


def _rows(snapshot: Snapshot, name: str) -> dict[str, Row]:
    # A column that an earlier format lacks is no change in the data.
    rows = snapshot.stored_table(name).to_pylist()
    return {row[DATASETS[name].key]: row for row in rows}


def _changed_columns(name: str, old: Row, new: Row) -> list[str]:
    changed = [column for column in new if column in old and old[column] != new[column]]
    return [
        column
        for column in changed
        if column not in _EVIDENCE | _PLACES
        and _IN_SI.get(column) not in changed
        and not (name == "tables" and (column.endswith("_count") or column == "trusted_share"))
    ]


def _changes(name: str, before: dict[str, Row], after: dict[str, Row]) -> Iterator[Row]:
    for key in {**before, **after}:
        old, new = before.get(key, {}), after.get(key, {})
        main = next(column for column in _MAIN_VALUES if column in (old or new))
        columns = _changed_columns(name, old, new) if old and new else [main]
        # The statuses stand beside every change, so they need a line only where nothing else changed.
        for column in [column for column in columns if column != "status"] or [main] * len(columns):
            change = "changed" if old and new else "added" if new else "removed"
            values = (
                name,
                key,
                change,
                column,
                old.get(column),
                new.get(column),
                old.get("status"),
                new.get("status"),
            )
            yield dict(zip(COLUMNS, values, strict=True))


def diff(old: Data, new: Data, *, dataset: str | None = None) -> list[Row]:
    """A row, with the keys COLUMNS, for each value or status that differs between two dataset folders."""
    before, after = open_snapshot(old), open_snapshot(new)
    names = [pick(dataset, tuple(DATASETS), "dataset", "dataset")] if dataset else list(DATASETS)
    return [change for name in names for change in _changes(name, _rows(before, name), _rows(after, name))]
