"""The object by which the rest of the package knows a kind of table."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from braketables.kinds.base import Draft, Record, Records, TableLayout
from braketables.kinds.derivation import Derivation
from braketables.kinds.plots import Figure
from braketables.read.passages import Passage
from braketables.repair.resolver import Resolution

# In `Kind.shows`, for a kind whose fields each layout names. Those of its cells that have labels get rows.
ANY_FIELD = ""


def one_table_each(page: Sequence[Passage]) -> list[list[Passage]]:
    """Each grid of a page is a table."""
    return [[passage] for passage in page if passage.grid]


@dataclass(frozen=True)
class Kind:
    """All that is a kind's own. Nothing outside `kinds/` asks which kind a table is; it asks this."""

    name: str
    # The keys of its [[table]] in source.toml.
    layout: type[TableLayout]
    # Adds a table's cells to the draft, and says how they become rows. It raises OtherSubjectError for a
    # table that is not of this kind, and MisfitError for one that is but cannot be laid out.
    fill: Callable[[Draft, Any], None]
    # For each dataset that it gives rows to, its own first: the columns that show a cell's value, each with
    # that cell's field, or with several separated by spaces, of which the first that the row names counts.
    # The gate holds these columns against `cells`, and wants a row for every cell of such a field.
    shows: Mapping[str, Mapping[str, str]]
    # Groups the passages of a page into tables that may be of this kind. None if it needs a written layout.
    tables_on: Callable[[Sequence[Passage]], list[list[Passage]]] | None = None
    figures: Sequence[Figure] = ()
    # Its numbers stand in running text, so pages show its lines and no grid.
    in_lines: bool = False
    # It takes any table, and so is tried after all others.
    takes_any: bool = False
    # For each dataset with columns that are neither in `shows` nor labels: what the gate expects in them.
    derives: Mapping[str, Derivation] = field(default_factory=dict)
    # Fields of `shows` whose cells need no row if another cell with the same labels has one.
    spare_fields: Collection[str] = ()
    # For each dataset whose rows draw on several tables: makes them from all the drafts of a build.
    joins: Mapping[str, Callable[[Sequence[Draft], Resolution], list[Record]]] = field(default_factory=dict)


def joint_rows(kinds: Iterable[Kind], drafts: Sequence[Draft], resolution: Resolution) -> Records:
    """The rows that draw on several tables. Kinds that share such a dataset share its function."""
    joins = {dataset: join for kind in kinds for dataset, join in kind.joins.items()}
    return {dataset: join(drafts, resolution) for dataset, join in joins.items()}
