"""An SQLite database with keys between its tables, which Datasette shows as links."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from braketables.exports.guide import guide
from braketables.query.index import index_of
from braketables.query.selection import Selection
from braketables.query.store import Snapshot
from braketables.rows import Row
from braketables.schema.fields import DATASETS

_APPLICATION_ID = b"BrkT"
_TYPES = {"string": "TEXT", "integer": "INTEGER", "number": "REAL", "boolean": "INTEGER"}
_LINKS = {"table_id": "tables", "cell_id": "cells", "status": "statuses"}
_GUIDE_KEYS = {"about": "topic", "statuses": "status"}


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _create(
    connection: sqlite3.Connection,
    name: str,
    types: dict[str, str],
    rows: Sequence[Row],
    key: str | None,
    links: dict[str, str],
) -> None:
    columns = [
        f"{_quoted(column)} {kind}"
        + (" PRIMARY KEY" if column == key else "")
        + (f" REFERENCES {_quoted(links[column])}({_quoted(column)})" if column in links else "")
        for column, kind in types.items()
    ]
    connection.execute(f"CREATE TABLE {_quoted(name)} (\n  " + ",\n  ".join(columns) + "\n)")
    insert = f"INSERT INTO {_quoted(name)} VALUES ({', '.join('?' * len(types))})"
    connection.executemany(insert, ([row[column] for column in types] for row in rows))
    for column in links:
        if column != key:
            connection.execute(
                f"CREATE INDEX {_quoted(f'{name}_{column}')} ON {_quoted(name)}({_quoted(column)})"
            )


def render(snapshot: Snapshot, selections: dict[str, Selection], *, trusted: bool) -> bytes:
    tables = {name: selection.rows() for name, selection in selections.items()}
    explaining = guide(snapshot, selections, trusted=trusted)
    targets = tables | explaining
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.execute(f"PRAGMA application_id = {int.from_bytes(_APPLICATION_ID)}")
        for name, rows in tables.items():
            types = {column: _TYPES[field.type] for column, field in index_of(snapshot, name).fields.items()}
            # A link is declared only where every row's target is in the export.
            links = {
                column: target
                for column, target in _LINKS.items()
                if column in types
                and target != name
                and target in targets
                and {row[column] for row in rows} <= {row[column] for row in targets[target]}
            }
            _create(connection, name, types, rows, DATASETS[name].key if name in DATASETS else None, links)
        for name, rows in explaining.items():
            types = {
                column: "INTEGER" if isinstance(value, bool) else "TEXT" for column, value in rows[0].items()
            }
            _create(connection, name, types, rows, _GUIDE_KEYS.get(name), {})
        connection.commit()
        return connection.serialize()


def is_export(path: Path, content: bytes) -> bool:
    """Whether `path` is a database of ours that nobody has written to since."""
    with path.open("rb") as stream:
        header = stream.read(100)
    # Bytes 24 to 28 count the transactions, and a write-ahead log (byte 18) may hold some not yet counted.
    return header[68:72] == _APPLICATION_ID and header[18:28] == content[18:28]
