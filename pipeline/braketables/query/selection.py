"""Filtering, sorting, paging and the choice of columns: the one query behind every way in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from braketables.distribution import require_pandas
from braketables.query.filters import Where, conditions, matching
from braketables.query.index import Index, index_of
from braketables.query.names import invalid, pick, quoted
from braketables.query.store import Data, open_snapshot
from braketables.rows import to_csv, to_json
from braketables.schema.status import TRUSTED

if TYPE_CHECKING:
    import pandas as pd

Names = str | Iterable[str] | None


@dataclass(frozen=True)
class Selection:
    """The answer to a query. `total` counts the matching rows before `limit` and `offset`."""

    _index: Index
    _positions: Sequence[int]
    columns: tuple[str, ...]
    total: int

    @property
    def name(self) -> str:
        """The dataset's name."""
        return self._index.name

    def __len__(self) -> int:
        return len(self._positions)

    def __repr__(self) -> str:
        return f"<Selection of {len(self)} rows from {self.name}>"

    def rows(self) -> list[dict[str, Any]]:
        """A dict for each row, with None for a missing value."""
        columns = [(name, self._index.values(name)) for name in self.columns]
        return [{name: values[position] for name, values in columns} for position in self._positions]

    def json(self) -> bytes:
        """A JSON list of row objects, in UTF-8."""
        if self.columns != tuple(self._index.fields):
            return to_json(self.rows(), self.columns).encode()
        rows = self._index.json_rows
        return (
            b"[\n%b\n]\n" % b",\n".join([rows[position] for position in self._positions]) if self else b"[]\n"
        )

    def csv(self) -> bytes:
        """CSV in UTF-8, with an apostrophe before text that a spreadsheet would run as a formula."""
        if self.columns != tuple(self._index.fields):
            return to_csv(self.rows(), self.columns).encode()
        lines = self._index.csv_rows
        return b"".join([lines[0], *(lines[position + 1] for position in self._positions)])

    def arrow(self) -> pa.Table:
        """An Arrow table, with the units in its field metadata."""
        table = self._index.table.select(self.columns)
        if self._positions == range(table.num_rows):
            return table
        return table.take(pa.array(self._positions, pa.int64()))

    def frame(self) -> "pd.DataFrame":
        """A DataFrame, typed as `pandas.read_parquet` would."""
        require_pandas()
        return self.arrow().to_pandas()


def split_names(names: Names) -> list[str]:
    """Names from a list, a text with commas, or a list of such texts."""
    listed = [names] if isinstance(names, str) else names or ()
    return [name.strip() for each in listed for name in str(each).split(",") if name.strip()]


def _sorted(index: Index, positions: Sequence[int], keys: list[str]) -> Sequence[int]:
    for key in reversed(keys):
        column = pick(key.lstrip("+-"), index.fields, f"column of {index.name} named", "sort")
        values = index.values(column)
        present = [position for position in positions if values[position] is not None]
        by_text = index.fields[column].type == "string"
        order = {position: values[position].casefold() for position in present} if by_text else values
        present.sort(key=order.__getitem__, reverse=key.startswith("-"))
        positions = present + [position for position in positions if values[position] is None]
    return positions


def _count(value: object, parameter: str) -> int:
    text = str(value).strip()
    if not (isinstance(value, Integral | str) and text.isascii() and text.isdigit() and len(text) <= 15):
        raise invalid(parameter, f"{quoted(value)} is not a number of rows", "Give a whole number from 0.")
    return int(text)


def select(
    name: str,
    *,
    where: Where = None,
    trusted: bool = False,
    columns: Names = None,
    sort: Names = None,
    limit: int | str | None = None,
    offset: int | str = 0,
    data: Data = None,
) -> Selection:
    """Query the dataset `name`.

    Args:
        where: Filters that must all hold: texts such as "force_kgf__gte=2000", or a mapping.
        trusted: Keep only rows that are verified, corrected or inferred.
        columns: The columns to keep, in order.
        sort: Columns to sort by, descending after a "-". Missing values come last.
        limit: The most rows to give.
        offset: Rows to skip first.
        data: The dataset folder, or a snapshot.
    """
    index = index_of(open_snapshot(data), name)
    passing = [matching(index, key, value) for key, value in conditions(where)]
    if trusted and "status" in index.fields:
        groups = index.groups("status")
        passing.append(set().union(*(groups.get(status, ()) for status in TRUSTED)))
    positions = sorted(set.intersection(*passing)) if passing else range(index.table.num_rows)
    ordered = _sorted(index, positions, split_names(sort))
    start = _count(offset, "offset")
    end = None if limit is None else start + _count(limit, "limit")
    chosen = [
        pick(each, index.fields, f"column of {index.name} named", "columns") for each in split_names(columns)
    ]
    return Selection(index, ordered[start:end], tuple(dict.fromkeys(chosen or index.fields)), len(ordered))
