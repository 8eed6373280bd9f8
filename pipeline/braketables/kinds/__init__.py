"""The kinds of table. Each module has a `Layout` for source.toml, and `fill`, which lays out a draft."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any

from pydantic import Field

from braketables.kinds import calculation, cylinder_design, levers, numbers, pistons, rigging_springs, rules
from braketables.kinds.base import Draft
from braketables.read.passages import Passage

AnyLayout = Annotated[
    pistons.Layout
    | levers.Layout
    | rigging_springs.Layout
    | cylinder_design.Layout
    | rules.Layout
    | calculation.Layout
    | numbers.Layout,
    Field(discriminator="kind"),
]

_FILLERS: dict[str, Callable[[Draft, Any], None]] = {
    "piston-forces": pistons.fill,
    "lever-dimensions": levers.fill,
    "rigging-springs": rigging_springs.fill,
    "cylinder-design": cylinder_design.fill,
    "rules": rules.fill,
    "calculation": calculation.fill,
    "numbers": numbers.fill,
}


def make_draft(layout: AnyLayout, source: str, passages: Sequence[Passage]) -> Draft:
    """Lay out a table. Raises MisfitError where the layout does not fit the text."""
    draft = Draft(layout, layout.kind, source, passages[0], list(passages[1:]))
    draft.title = " ".join(draft.row(number, "title_lines").text.strip() for number in layout.title_lines)
    _FILLERS[layout.kind](draft, layout)
    return draft
