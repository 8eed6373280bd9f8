"""One dataset of a snapshot, arranged for look-up."""

import json
from collections import defaultdict
from functools import cached_property
from typing import Any

import pyarrow as pa

from braketables.query.names import pick
from braketables.query.store import Snapshot
from braketables.rows import csv_lines, plain
from braketables.schema.fields import DATASETS, Field, FieldType


def _type_of(arrow_type: pa.DataType) -> FieldType:
    if pa.types.is_boolean(arrow_type):
        return "boolean"
    if pa.types.is_integer(arrow_type):
        return "integer"
    return "number" if pa.types.is_floating(arrow_type) else "string"


class Index:
    """A dataset's fields and rows, and for each column the rows that hold each value."""

    def __init__(self, snapshot: Snapshot, name: str) -> None:
        self.snapshot = snapshot
        self.name = name
        self.table = snapshot.table(name)
        registered = {field.name: field for field in DATASETS[name].fields} if name in DATASETS else {}
        # The file decides which columns there are: it may come from another release than the registry.
        self.fields: dict[str, Field] = {
            column.name: registered.get(column.name) or Field(column.name, _type_of(column.type), "")
            for column in self.table.schema
        }
        self._values: dict[str, list[Any]] = {}
        self._groups: dict[str, dict[Any, list[int]]] = {}

    def values(self, column: str) -> list[Any]:
        if column not in self._values:
            self._values[column] = self.table.column(column).to_pylist()
        return self._values[column]

    def groups(self, column: str) -> dict[Any, list[int]]:
        """The positions of the rows under each distinct value, so that a filter tests each value once."""
        if column not in self._groups:
            groups = defaultdict(list)
            for position, value in enumerate(self.values(column)):
                groups[value].append(position)
            self._groups[column] = dict(groups)
        return self._groups[column]

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """Every row. They are shared between callers, who must not change them."""
        return self.table.to_pylist()

    @cached_property
    def json_rows(self) -> list[bytes]:
        """Every row as a JSON object, which spares the service from encoding it for each request."""
        return [json.dumps(plain(row), ensure_ascii=False).encode() for row in self.rows]

    @cached_property
    def csv_rows(self) -> list[bytes]:
        """The header, then every row."""
        return [line.encode() for line in csv_lines(self.rows, list(self.fields))]

    def having(self, column: str, value: Any) -> list[dict[str, Any]]:
        """The shared rows whose `column` is exactly `value`."""
        return [self.rows[position] for position in self.groups(column).get(value, ())]


def index_of(snapshot: Snapshot, name: str) -> Index:
    name = pick(name, snapshot.names, "dataset", "dataset")
    return snapshot.remember(("index", name), lambda: Index(snapshot, name))
