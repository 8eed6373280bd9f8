"""Which cells each row of a dataset names, and which of them it shows."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from braketables.kinds.kind import ANY_FIELD
from braketables.publish.integrity.candidate import ABSENT, STATUSES, Array, Cells, Rows, positions

# The columns in which a row names cells. A dataset that has both lists them all in the first.
NAMING_COLUMNS = ("cell_ids", "cell_id")


def field_places(cells: Cells, fields: str) -> Array:
    """For each cell, the place of its field in an entry of `Kind.shows`."""
    if fields == ANY_FIELD:
        return np.where(np.asarray(cells.table["labels"].is_valid()), 0, ABSENT)
    return positions(cells.table["field"], fields.split())


class Links:
    """`row` and `cell` pair the position of each row with that of each cell that it names, in order."""

    def __init__(self, rows: Rows, cells: Cells) -> None:
        self._count, self._cells = len(rows), cells
        if "cell_ids" in rows.dataset.columns:
            lists = pc.split_pattern(rows.table["cell_ids"].combine_chunks().fill_null(""), " ")
            row, names = np.asarray(pc.list_parent_indices(lists)), lists.flatten()
        else:
            # Such an id may have a space in it, from the name that a layout gives a column.
            row, names = np.arange(len(rows)), rows.table["cell_id"]
        cell = cells.find(names)
        # The position of each row that names a cell which is not there, and that name.
        self.broken: Sequence[tuple[int, str]] = list(
            zip(row[cell == ABSENT].tolist(), names.filter(cell == ABSENT).to_pylist(), strict=True)
        )
        self.row, self.cell = row[cell != ABSENT], cell[cell != ABSENT]

    @cached_property
    def _starts(self) -> list[int]:
        return np.searchsorted(self.row, np.arange(self._count + 1)).tolist()

    def named_by(self, row: int) -> list[int]:
        return self.cell[self._starts[row] : self._starts[row + 1]].tolist()

    def any(self, holds: Array) -> Array:
        """For each row, whether `holds` is true for one of its links."""
        return np.bincount(self.row[holds], minlength=self._count) > 0

    def first(self, holds: Array, preference: Array | None = None) -> Array:
        """For each row, the cell of its first link that `holds`, among those of the lowest `preference`."""
        links = np.flatnonzero(holds)
        if preference is not None:
            links = links[np.argsort(preference[links], kind="stable")]
        rows, firsts = np.unique(self.row[links], return_index=True)
        chosen = np.full(self._count, ABSENT)
        chosen[rows] = self.cell[links[firsts]]
        return chosen

    def shown(self, fields: str) -> Array:
        """For each row, its cell of these fields. Of several printings it shows the strongest."""
        place = field_places(self._cells, fields)[self.cell]
        return self.first(place != ABSENT, place * len(STATUSES) + self._cells.ranks[self.cell])
