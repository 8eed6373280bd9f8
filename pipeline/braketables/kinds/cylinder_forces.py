"""Tables of the gross force, area × pressure, by cylinder and pressure. They have no stroke and no spring."""

from functools import partial
from typing import Literal

from braketables.kinds.base import Draft
from braketables.kinds.cylinders.grid import lay_out_grid
from braketables.kinds.cylinders.model import CylinderLayout
from braketables.kinds.cylinders.records import SHOWS, records
from braketables.kinds.cylinders.shared import CylinderKind
from braketables.kinds.kind import one_table_each
from braketables.kinds.pistons.audit import check_pressures


class Layout(CylinderLayout):
    kind: Literal["cylinder-forces"]


def fill(draft: Draft, layout: Layout) -> None:
    lay_out_grid(draft, layout, "gross")
    draft.audit = partial(check_pressures, draft)
    draft.records = partial(records, draft)


_DATASETS = ("cylinder_forces", "cylinders", "spring_forces")
KIND = CylinderKind(
    "cylinder-forces", Layout, fill, {name: SHOWS[name] for name in _DATASETS}, one_table_each
)
