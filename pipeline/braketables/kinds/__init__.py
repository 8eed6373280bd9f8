"""The kinds of table, each one registered object.

A kind turns a printed table into a *draft*: a *slot* for each printed number, with the labels by which
relations find it. After the resolver has given each slot a verdict, the kind turns the draft into rows.

A grid (a scan, a CSV file, a workbook) is laid out by its columns: `columns` finds the headings, and
`vocabulary` says which quantity and unit each names. Running OCR text has lost its columns, so its lines are
split by search. Values stay in their printed unit until they become rows.
"""

from collections.abc import Sequence
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from braketables.kinds import (
    calculation,
    cylinder_design,
    cylinder_forces,
    levers,
    lost,
    numbers,
    pistons,
    return_springs,
    rigging_springs,
    rules,
)
from braketables.kinds.base import Draft, TableLayout
from braketables.read.passages import Passage

# A table that has no layout yet is tried as each kind in this order.
KINDS = {
    kind.name: kind
    for kind in (
        pistons.KIND,
        cylinder_forces.KIND,
        return_springs.KIND,
        levers.KIND,
        rigging_springs.KIND,
        cylinder_design.KIND,
        rules.KIND,
        calculation.KIND,
        numbers.KIND,
        lost.KIND,
    )
}

if TYPE_CHECKING:
    AnyLayout = TableLayout
else:
    AnyLayout = Annotated[reduce(or_, (kind.layout for kind in KINDS.values())), Field(discriminator="kind")]


def make_draft(
    layout: TableLayout, source: str, passages: Sequence[Passage], *, is_trial: bool = False
) -> Draft:
    """Lay out a table. Raises MisfitError where the layout does not fit the text."""
    kind = KINDS[layout.kind]
    draft = Draft(layout, kind, source, passages[0], list(passages[1:]), is_trial)
    draft.title = " ".join(draft.row(number, "title_lines").text.strip() for number in layout.title_lines)
    kind.fill(draft, layout)
    return draft
