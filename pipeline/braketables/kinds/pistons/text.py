"""Lays out a piston-force table line by line: from the rows that its layout lists, or by search."""

import re
from collections.abc import Sequence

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
    meaning = meaning_of(_STRAY_LETTER.sub(" ", text), damaged=True)
    stated = [*meaning.units, *(condition.unit for condition in meaning.conditions)]
    units = {}
    for quantity in quantities:
        # A lone "lb" or "in" says nothing of a pressure or a stroke.
        own = [
            unit
            for each in stated
            if (unit := as_unit_of(each, quantity))
            and not (quantity == "pressure" and each and each.symbol == "lb")
        ]
        if quantity in ("stroke", "diameter"):
            own = [unit for unit in own if unit.symbol == "mm"] or [
                unit
                for unit in own
                if unit.symbol in ("inch", "cm")
                and any(each.symbol in ("psi", "lb", "lbf") for each in stated if each)
            ]
        if quantity in ("area", "reservoir"):
            own = [unit for unit in own if unit.symbol in ("cm2", "inch2", "l")]
        if not own and meaning.unknown_units and quantity in ("force", "pressure"):
            raise unknown_unit(meaning.unknown_units[0], quantity, "the heading")
        units[quantity] = own[0] if own else None
    return units


def _with_units(draft: Draft, layout: Layout, text: str) -> Layout:
    quantities = ["force", "stroke", "pressure", *(role for role in layout.columns if role != "size")]
    units = settle_units(draft, layout, _printed_units(text, list(dict.fromkeys(quantities))))
    if "gross" in draft.assumed_units:
        units["gross"] = draft.found["units"]["gross"] = units["force"]
    for quantity in set(quantities) - {"force", "stroke", "pressure"}:
        draft.assumed_units.pop(quantity, None)
    usual = {role: str(usual_unit(role)) for role in ("diameter", "area", "reservoir")}
    return layout.model_copy(update={"units": usual | {"gross": units["force"]} | units})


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
        layout = _with_units(draft, layout, text)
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
