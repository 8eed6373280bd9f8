"""Lays out a piston-force table line by line: from the rows that its layout lists, or by search."""

import re
from collections.abc import Sequence
from itertools import takewhile

from braketables.kinds import headings
from braketables.kinds.base import Draft, MisfitError, OtherSubjectError
from braketables.kinds.pistons.layout import Layout, Row
from braketables.kinds.pistons.lines import lay_out
from braketables.kinds.pistons.search import heading
from braketables.kinds.pistons.search.completion import bores_in, complete_layout
from braketables.kinds.printed_units import scale_of, settle_units, unknown_unit
from braketables.kinds.vocabulary import as_unit_of, meaning_of, usual_unit
from braketables.schema.units import Unit

# OCR junk is full of single letters, so one counts as a unit only after "in" or in brackets.
_STRAY_LETTER = re.compile(r"(?<![\w(\[/])(?<!\bin )[^\W\d](?![\w/])")
# The search knows the magnitudes of kgf and kgf/cm². Those of daN and bar are this close to them.
_CLOSE_ENOUGH = 0.03


def _printed_units(text: str, quantities: Sequence[str]) -> dict[str, Unit | None]:
    """Running text does not say which column a unit heads, so only those count that can mean one thing."""
    meaning = meaning_of(_STRAY_LETTER.sub(" ", text), damaged=True)
    stated = [unit for unit in (*meaning.units, *(each.unit for each in meaning.conditions)) if unit]
    is_imperial = any(unit.symbol in ("psi", "lb", "lbf") for unit in stated)
    # Inches are the size's, unless the whole table is imperial; and pounds are the force's.
    lengths = [unit for unit in stated if unit.symbol == "mm" or (is_imperial and unit.symbol == "inch")]
    candidates = {
        "stroke": lengths,
        "diameter": lengths,
        "area": [unit for unit in stated if unit.symbol in ("cm2", "inch2")],
        "pressure": [unit for unit in stated if unit.symbol != "lb"],
    }
    units = {}
    for quantity in quantities:
        suited = (as_unit_of(unit, quantity) for unit in candidates.get(quantity, stated))
        units[quantity] = next(filter(None, suited), None)
        if units[quantity] is None and meaning.unknown_units and quantity in ("force", "pressure"):
            raise unknown_unit(meaning.unknown_units[0], quantity, "the heading")
    return units


def _with_units(draft: Draft, layout: Layout, text: str) -> Layout:
    """The layout with the unit of every quantity."""
    properties = [role for role in ("diameter", "area") if role in layout.columns]
    units = settle_units(draft, layout, _printed_units(text, ["force", "stroke", "pressure", *properties]))
    # Whether these are printed is not known yet, and their own arithmetic checks their units.
    for role in properties:
        draft.assumed_units.pop(role, None)
    usual = {role: str(usual_unit(role)) for role in ("diameter", "area", "valve", "reservoir")}
    return layout.model_copy(update={"units": usual | units | {"gross": units["force"]}})


def _refuse_other_subject(draft: Draft, layout: Layout, text: str) -> None:
    """Any long list of numbers has some that pass for forces, so something must say that these are."""
    named = "force" in meaning_of(text, damaged=True).quantities or headings.mentions(text, "kolbenkr", 85)
    if not (named or (layout.strokes and layout.pressures) or any(map(bores_in, draft.passage.rows))):
        raise OtherSubjectError(
            "no heading names forces, and no line has a bore with its area",
            "Check the kind of table. If it is right, give both --strokes and --pressures.",
        )


def lay_out_lines(draft: Draft, layout: Layout) -> None:
    text = heading.heading_text(draft.passage)
    if layout.rows:
        if not (layout.strokes or layout.direct_pressures):
            raise MisfitError("rows are given, but no columns of forces", "Add `strokes`.", "rows")
        rows = [Row(row, draft.row(row.line, "rows", index)) for index, row in enumerate(layout.rows)]
        first = min(row.source.number for row in rows)
        layout = _with_units(
            draft, layout, "\n".join(row.text for row in draft.passage.rows if row.number < first)
        )
    else:
        _refuse_other_subject(draft, layout, text)
        draft.title = draft.title or heading.title_of(draft.passage)
        notes = takewhile(lambda row: not heading.is_body(row), reversed(draft.passage.rows))
        noted = [row.text for row in notes if "force" in meaning_of(row.text, damaged=True).quantities]
        layout = _with_units(draft, layout, "\n".join([text, *noted]))
        for quantity, symbol in layout.units.items():
            if abs(scale_of(quantity, symbol) - 1) > _CLOSE_ENOUGH:
                raise MisfitError(
                    f"running text with the {quantity} in {symbol} cannot be split into columns by search",
                    "Align its columns or save it as CSV, or list its `rows` in source.toml.",
                )
        layout, rows = complete_layout(draft.passage, layout, draft.title)
        keys = {"brake_type", "strokes", "pressures", "direct_pressures", "direct_stroke"}
        draft.found |= layout.model_dump(include=keys)
    if draft.passage.origin != "scan":
        heading.refuse_other_strokes(draft.passage, layout.strokes)
    lay_out(draft, layout, rows)
