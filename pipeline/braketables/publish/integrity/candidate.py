"""A dataset that is up for publication, as arrays."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from braketables.kinds.base import TableLayout
from braketables.kinds.derivation import Key, Published, PublishedCell, Row, T
from braketables.publish.origin import Origin
from braketables.schema.fields import DATASETS
from braketables.schema.status import Status

Array = NDArray[Any]
# Stands for a row that is not there, in an array of positions.
ABSENT = -1
# From the strongest to the weakest. A status's place here is its rank.
STATUSES = [str(status) for status in Status]


def positions(values: Any, among: Any) -> Array:
    """Where each text stands in `among`."""
    texts, known = (
        each if isinstance(each, pa.Array | pa.ChunkedArray) else pa.array(each, pa.string())
        for each in (values, among)
    )
    return np.asarray(pc.index_in(texts, value_set=known, skip_nulls=True).fill_null(ABSENT))


def objects(values: Sequence[Any]) -> Array:
    return np.fromiter(values, object, len(values))


def pick(values: Array, at: Array) -> Array:
    """The values at these positions, and null where the position is ABSENT."""
    picked = np.full(len(at), np.nan if values.dtype == float else None)
    picked[at != ABSENT] = values[at[at != ABSENT]]
    return picked


def is_null(values: Array) -> Array:
    return np.isnan(values) if values.dtype == float else np.equal(values, np.array(None))


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


class Rows:
    """One dataset. A column of numbers is an array of floats, with NaN for null; any other, of objects."""

    def __init__(self, name: str, table: pa.Table) -> None:
        self.name, self.table, self.dataset = name, table, DATASETS[name]
        self._arrays: dict[str, Array] = {}
        self._parsed: dict[str, tuple[Array, Array]] = {}

    def __len__(self) -> int:
        return self.table.num_rows

    def __getitem__(self, column: str) -> Array:
        if column not in self._arrays:
            values = self.table[column]
            is_number = pa.types.is_floating(values.type) or pa.types.is_integer(values.type)
            self._arrays[column] = values.to_numpy().astype(float if is_number else object, copy=False)
        return self._arrays[column]

    def distinct_json(self, column: str) -> tuple[Array, Array]:
        """The different objects that a column of JSON spells, and each row's position among them."""
        if column not in self._parsed:
            texts = self.table[column].drop_null().unique()
            parsed = objects([_parsed(text) for text in texts.to_pylist()])
            self._parsed[column] = parsed, positions(self.table[column], texts)
        return self._parsed[column]

    def find(self, keys: Any) -> Array:
        """The position of the row that has each key."""
        return positions(keys, self.table[self.dataset.key])

    @cached_property
    def ranks(self) -> Array:
        return positions(self.table["status"], STATUSES)

    @cached_property
    def records(self) -> list[Row]:
        return self.table.to_pylist()


class Cells(Rows):
    def __init__(self, table: pa.Table) -> None:
        super().__init__("cells", table)
        self._made: dict[int, PublishedCell] = {}

    @cached_property
    def labels(self) -> tuple[list[Row], Array]:
        """The different sets of labels, and each cell's position among them."""
        parsed, at = self.distinct_json("labels")
        return [each if isinstance(each, dict) else {} for each in parsed], at

    @cached_property
    def position_of(self) -> dict[str, int]:
        return {cell: position for position, cell in enumerate(self["cell_id"])}

    @cached_property
    def in_table(self) -> dict[str, list[int]]:
        found = defaultdict(list)
        for position, table in enumerate(self["table_id"]):
            found[table].append(position)
        return found

    def at(self, position: int) -> PublishedCell:
        if position not in self._made:
            labels, at = self.labels
            reading, value = (self[name][position] for name in ("reading", "value"))
            self._made[position] = PublishedCell(
                id=self["cell_id"][position],
                table_id=self["table_id"][position],
                field=self["field"][position],
                reading=None if np.isnan(reading) else float(reading),
                value=None if np.isnan(value) else float(value),
                unit=self["unit"][position],
                status=self["status"][position],
                reason=self["reason"][position],
                labels={} if at[position] == ABSENT else labels[at[position]],
                relations_json=self["relations"][position],
            )
        return self._made[position]


@dataclass(frozen=True)
class Candidate:
    """All datasets of a build. It is also the `Published` in which derivations look things up."""

    datasets: Mapping[str, Rows]
    # None for files that were published earlier.
    origin: Origin | None = None
    # False for format 1, whose cells have none.
    has_labels: bool = True
    _kept: dict[object, Any] = field(default_factory=dict)

    @property
    def cells(self) -> Cells:
        cells = self.datasets["cells"]
        assert isinstance(cells, Cells)
        return cells

    @property
    def tables(self) -> Rows:
        return self.datasets["tables"]

    def cell(self, cell_id: str) -> PublishedCell:
        return self.cells.at(self.cells.position_of[cell_id])

    def cells_of(self, table_id: str) -> list[PublishedCell]:
        return list(map(self.cells.at, self.cells.in_table.get(table_id, ())))

    def rows_of(self, dataset: str) -> Sequence[Row]:
        return self.datasets[dataset].records

    def layout_of(self, table_id: str) -> TableLayout | None:
        return self.origin.layouts.get(table_id) if self.origin else None

    def once(self, work_out: Callable[[Key, Published], T], key: Key) -> T:
        if (work_out, key) not in self._kept:
            self._kept[work_out, key] = work_out(key, self)
        return self._kept[work_out, key]


def candidate_of(tables: Mapping[str, pa.Table], origin: Origin | None, has_labels: bool = True) -> Candidate:
    datasets = {
        name: Cells(tables[name]) if name == "cells" else Rows(name, tables[name]) for name in DATASETS
    }
    return Candidate(datasets, origin, has_labels)
