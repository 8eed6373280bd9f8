"""Tables of piston forces by cylinder, pressure and stroke."""

from functools import partial

from braketables.kinds.base import Draft, MisfitError
from braketables.kinds.pistons import heading
from braketables.kinds.pistons.audit import audit
from braketables.kinds.pistons.drafting import lay_out
from braketables.kinds.pistons.long_form import as_printed
from braketables.kinds.pistons.model import Layout, Row
from braketables.kinds.pistons.recognising import recognise
from braketables.kinds.pistons.records import records

__all__ = ["Layout", "fill"]


def fill(draft: Draft, layout: Layout) -> None:
    if layout.rows:
        if not (layout.strokes or layout.direct_pressures):
            raise MisfitError("rows are given, but no columns of forces", "Add `strokes`.", "rows")
        rows = [Row(row, draft.row(row.line, "rows", index)) for index, row in enumerate(layout.rows)]
    else:
        draft.passage = as_printed(draft.passage)
        draft.title = draft.title or heading.title_of(draft.passage)
        layout, rows = recognise(draft.passage, layout, draft.title)
        draft.found = layout.model_dump(
            include={"brake_type", "strokes", "pressures", "direct_pressures", "direct_stroke"}
        )
    lay_out(draft, layout, rows)
    draft.audit = partial(audit, draft, layout)
    draft.records = partial(records, draft, layout.brake_type)
