"""How a kind tells the gate what to expect in the columns that only it understands.

The gate holds a column of `Kind.shows` against its cell's value, `status` against the weakest of those cells,
and every other column against the cells' labels. A *derivation* covers the rest, such as a ratio that is
worked out or a spring that is fitted. It is given a finished row and the published cells, and says what such
columns should hold. It must not call the code that made the row, or it would repeat that code's faults.
"""

import json
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, TypeVar

from braketables.kinds.base import TableLayout
from braketables.schema.status import TRUSTED
from braketables.schema.units import convert

Row = Mapping[str, Any]
Key = TypeVar("Key", bound=Hashable)
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class PublishedCell:
    """A row of `cells`."""

    id: str
    table_id: str
    field: str
    reading: float | None
    value: float | None
    unit: str | None
    status: str
    reason: str
    labels: Row
    relations_json: str

    @cached_property
    def relations(self) -> list[Row]:
        return json.loads(self.relations_json)

    @property
    def trusted(self) -> bool:
        return self.status in TRUSTED

    def value_in(self, unit: str) -> float | None:
        return convert(self.value, self.unit or unit, unit)


class Published(Protocol):
    """What a derivation may look up."""

    def cell(self, cell_id: str) -> PublishedCell: ...

    def cells_of(self, table_id: str) -> Sequence[PublishedCell]: ...

    def rows_of(self, dataset: str) -> Sequence[Row]: ...

    def layout_of(self, table_id: str) -> TableLayout | None:
        """None outside a build, where only the published files are at hand."""

    def once(self, work_out: Callable[[Key, "Published"], T], key: Key) -> T:
        """`work_out(key, self)`, kept for the other rows that need it."""


@dataclass(frozen=True)
class Near:
    """An expected number that the row may have rounded."""

    value: float
    tolerance: float

    def __str__(self) -> str:
        return f"{self.value:.8g}"


@dataclass(frozen=True)
class OneOf:
    values: frozenset[Any]

    def __str__(self) -> str:
        return f"one of {', '.join(sorted(map(str, self.values)))}" if self.values else "no such row"


class Unknown:
    """Stands for an expected value that the cells do not settle."""


# Takes a row, the cells that it names, and the rest of the dataset. Gives column -> what it should hold:
# a value, `Near`, `OneOf` or `Unknown()`. Columns that it leaves out get the gate's usual checks.
Derivation = Callable[[Row, Sequence[PublishedCell], Published], Row]
