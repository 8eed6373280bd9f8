"""Tables of the force of the piston's return spring, by cylinder and stroke."""

from functools import partial
from typing import Literal

from braketables.kinds.base import Draft
from braketables.kinds.cylinders.figures import SPRINGS
from braketables.kinds.cylinders.grid import lay_out_grid
from braketables.kinds.cylinders.model import CylinderLayout
from braketables.kinds.cylinders.records import SHOWS, records
from braketables.kinds.cylinders.shared import CylinderKind
from braketables.kinds.kind import one_table_each


class Layout(CylinderLayout):
    kind: Literal["return-springs"]


def fill(draft: Draft, layout: Layout) -> None:
    lay_out_grid(draft, layout, "spring_force")
    draft.records = partial(records, draft)


_DATASETS = ("spring_forces", "cylinders")
KIND = CylinderKind(
    "return-springs", Layout, fill, {name: SHOWS[name] for name in _DATASETS}, one_table_each, [SPRINGS]
)
