"""A published dataset, arranged by source and printed table."""

import hashlib
import json
import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from braketables.kinds import KINDS
from braketables.kinds.kind import Kind
from braketables.query.store import Snapshot
from braketables.schema.status import TRUSTED, Status
from braketables.web.report.templating import unit_text, value_text

Row = dict[str, Any]


def file_name(table_id: str) -> str:
    """A name that is safe in a URL and differs from every other on a disk that ignores letter case.

    >>> file_name("knorr-1"), file_name("Tafel/Ü")
    ('knorr-1', 'tafel---2eb2cc56')
    """
    safe = re.sub(r"[^a-z0-9_-]", "-", table_id.lower())[:80]
    return safe if safe == table_id else f"{safe}-{hashlib.sha256(table_id.encode()).hexdigest()[:8]}"


@dataclass
class Tally:
    """Cells by status."""

    counts: Counter[str]

    @property
    def total(self) -> int:
        return self.counts.total()

    @property
    def trusted(self) -> int:
        return sum(self.counts[status] for status in TRUSTED)

    @property
    def percent(self) -> int:
        """100 only where every cell is trusted."""
        return min(round(100 * self.trusted / max(self.total, 1)), 100 if self.trusted == self.total else 99)


@dataclass
class Table:
    """A row of `tables`, with its rows in every dataset."""

    record: Row
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    @property
    def id(self) -> str:
        return str(self.record["table_id"])

    @property
    def kind(self) -> Kind | None:
        """None for a kind that only a later release knows."""
        return KINDS.get(self.record["kind"])

    @property
    def title(self) -> str:
        return self.record["title"] or self.id

    @property
    def path(self) -> str:
        return f"tables/{file_name(self.id)}.html"

    @property
    def tally(self) -> Tally:
        return Tally(Counter({status: self.record[f"{status}_count"] for status in Status}))

    def cells(self, status: Status) -> list[Row]:
        return [cell for cell in self.rows["cells"] if cell["status"] == status]


@dataclass
class Source:
    name: str
    about: Row
    tables: list[Table] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.about.get("title") or self.name

    @property
    def synthetic(self) -> bool:
        return any(table.record["synthetic"] for table in self.tables)

    @cached_property
    def rows(self) -> dict[str, list[Row]]:
        """The rows of all its tables, by dataset."""
        rows: dict[str, list[Row]] = defaultdict(list)
        for table in self.tables:
            for dataset, own in table.rows.items():
                rows[dataset] += own
        return rows


class Book:
    def __init__(self, snapshot: Snapshot) -> None:
        self.version = snapshot.version[:12]
        self.tables = {row["table_id"]: Table(row) for row in snapshot.table("tables").to_pylist()}
        for name in snapshot.names:
            for row in snapshot.table(name).to_pylist():
                if table := self.tables.get(row.get("table_id")):
                    table.rows[name].append(row)
        self.cells = {cell["cell_id"]: cell for each in self.tables.values() for cell in each.rows["cells"]}
        about = {source.get("name"): source for source in snapshot.descriptor.get("sources", ())}
        self.sources: dict[str, Source] = {}
        for table in self.tables.values():
            name = table.record["source"]
            self.sources.setdefault(name, Source(name, about.get(name, {}))).tables.append(table)
        self.tally = Tally(sum((table.tally.counts for table in self.tables.values()), Counter()))


def place_of(cell: Row) -> str:
    """A cell's row and column, in words."""
    return " · ".join(filter(None, (cell["row_label"], cell["column_label"]))) or cell["field"]


def origin_of(cell: Row) -> str:
    places = (f"{name} {cell[name]}" for name in ("page", "line") if cell[name] is not None)
    return ", ".join([cell["file"], *places])


def details(cell: Row) -> Row:
    """What a click on the cell shows."""
    shown = ("raw_text", "raw_line", "status", "confidence", "reason", "manual")
    line, start, end = cell["raw_line"] or "", cell["span_start"], cell["span_end"]
    # Cut here, since JavaScript counts some characters as two.
    parts = [line, "", ""] if start is None else [line[:start], line[start:end], line[end:]]
    relations = [
        {key: check.get(key) for key in ("name", "formula", "expected", "holds", "loose")}
        | {"own": check["cells"][0] == cell["cell_id"]}
        for check in json.loads(cell["relations"])
    ]
    return {
        **{key: cell[key] for key in shown},
        "raw_line": parts,
        "place": place_of(cell),
        "origin": origin_of(cell),
        "value": value_text(cell),
        "unit": unit_text(cell["unit"]),
        "relations": relations,
        "alternatives": [each["value"] for each in json.loads(cell["alternatives"])],
    }
