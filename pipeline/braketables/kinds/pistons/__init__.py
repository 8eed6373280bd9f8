"""Tables of piston forces by cylinder, pressure and stroke."""

from functools import partial

from braketables.kinds.base import Draft, MisfitError
from braketables.kinds.pistons import heading
from braketables.kinds.pistons.audit import audit
from braketables.kinds.pistons.drafting import columns_in_print, lay_out
from braketables.kinds.pistons.finding import find_rows
from braketables.kinds.pistons.model import Layout, Row
from braketables.kinds.pistons.records import records

__all__ = ["Layout", "fill"]


def fill(draft: Draft, layout: Layout) -> None:
    if layout.rows:
        if not (layout.strokes or layout.direct_pressures):
            raise MisfitError("rows are given, but no columns of forces", "Add `strokes`.", "rows")
        rows = [Row(row, draft.row(row.line, "rows", index)) for index, row in enumerate(layout.rows)]
    else:
        draft.title = draft.title or heading.title_of(draft.passage)
        given = set(layout.model_fields_set)
        layout = heading.complete(layout, draft.passage, draft.title)
        if not (rows := find_rows(draft.passage, layout)):
            raise MisfitError(
                "no row of piston forces was found", "Check the kind of table, its strokes and its pressures."
            )
        if "columns" not in given:
            layout = layout.model_copy(update={"columns": columns_in_print(draft.passage, layout, rows)})
        draft.found = layout.model_dump(
            include={"brake_type", "strokes", "pressures", "direct_pressures", "direct_stroke"}
        )
    lay_out(draft, layout, rows)
    draft.audit = partial(audit, draft, layout)
    draft.records = partial(records, draft, layout.brake_type)
