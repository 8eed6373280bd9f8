"""Tables of piston forces by cylinder, pressure and stroke."""

from functools import partial

from braketables.kinds.base import Draft, MisfitError
from braketables.kinds.cylinders.figures import FORCES_BY_STROKE, SPRINGS
from braketables.kinds.cylinders.grid import lay_out_grid
from braketables.kinds.cylinders.records import SHOWS, records
from braketables.kinds.cylinders.shared import CylinderKind
from braketables.kinds.pistons.audit import audit
from braketables.kinds.pistons.layout import Layout
from braketables.kinds.pistons.search import tables_on
from braketables.kinds.pistons.text import lay_out_lines

__all__ = ["KIND", "Layout"]


def _lay_out(draft: Draft, layout: Layout) -> None:
    if layout.rows or not draft.passage.grid:
        lay_out_lines(draft, layout)
        return
    try:
        lay_out_grid(draft, layout, "force")
    except MisfitError as misfit:
        if not draft.may_search(misfit, draft.passage):
            raise
        try:
            lay_out_lines(draft, layout)
        except MisfitError:
            raise misfit from None


def fill(draft: Draft, layout: Layout) -> None:
    _lay_out(draft, layout)
    draft.audit = partial(audit, draft, layout)
    draft.records = partial(records, draft)


KIND = CylinderKind("piston-forces", Layout, fill, SHOWS, tables_on, [FORCES_BY_STROKE, SPRINGS])
