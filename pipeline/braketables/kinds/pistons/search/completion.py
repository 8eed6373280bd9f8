"""Completes a layout from the table itself, and holds each guess against what is printed."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from braketables.kinds.base import MisfitError
from braketables.kinds.pistons.layout import Column, Layout, Role, Row, format_of
from braketables.kinds.pistons.lines import cylinder_blocks, trial_line
from braketables.kinds.pistons.search import heading
from braketables.kinds.pistons.search.rows import find_rows
from braketables.physics import piston_area
from braketables.read.passages import Passage, TextRow
from braketables.repair.splitting import LONGEST_LINE, TOKEN, splittings, suitability

_SAMPLED_ROWS = 8
# What a row must gain from another count of columns to speak for it.
_CLEAR_GAIN = 3.0
_GIVE_PRESSURES = "Give all of them in kgf/cm², as --pressures 8,3.1 or as `pressures` in source.toml."


def _lines_of(passage: Passage, block: list[Row]) -> list[TextRow]:
    first, last = block[0].source.number, block[-1].source.number
    return [row for row in passage.rows if first <= row.number <= last]


def bores_in(source: TextRow) -> list[float]:
    """The diameters in a line that are followed by their area."""
    pairs = pairwise(value for _, value in heading.numbers_in(source))
    return [
        bore for bore, area in pairs if bore > 90 and math.isclose(piston_area(bore), area, rel_tol=0.002)
    ]


def _size_is_printed(passage: Passage, block: list[Row]) -> bool:
    """Whether a cylinder's size, bore or area stands before its forces. Forces alone suit other sizes too."""
    labels = block[0].labels
    bore = [format_of(Column(field), labels) for field in ("diameter", "area")]
    if bores := [each for source in _lines_of(passage, block) for each in bores_in(source)]:
        return any(map(bore[0].covers, bores))
    for source in _lines_of(passage, block):
        own = next((row.labels for row in block if row.source is source), None)
        force = format_of(Column("force"), own) if own else None
        tokens = TOKEN.findall(source.text[:LONGEST_LINE])
        values = [value for _, value in heading.numbers_in(source)]
        # One small number before the forces may be the row's pressure.
        if values.count(labels.inch) > (own is not None and own.pressure == labels.inch and len(block) > 1):
            return True
        for token in tokens:
            as_force = suitability(token, force).cost if force else math.inf
            if any(
                (found := suitability(token, each)).believable and found.cost < min(as_force + 1, 10)
                for each in bore
            ):
                return True
    return False


def _backing(passage: Passage, rows: list[Row], named: Sequence[float]) -> float:
    """How much print speaks for these rows' sizes and pressures."""
    backing = 0.0
    for block in cylinder_blocks(rows):
        values = [value for source in _lines_of(passage, block) for _, value in heading.numbers_in(source)]
        areas = list(filter(format_of(Column("area"), block[0].labels).covers, values))
        for row in block if _size_is_printed(passage, block) else ():
            pressure, own = row.labels.pressure or 0.0, [value for _, value in heading.numbers_in(row.source)]
            gross = any(abs(area * pressure - value) < 0.6 for area in areas for value in own if value % 5)
            backing += 2 + (pressure in own) + 2 * gross + 0.5 * (pressure in named)
    return backing


def _rows_and_pressures(passage: Passage, layout: Layout) -> tuple[Layout, list[Row]]:
    if layout.pressures or not {"gross", "pressure"} & set(layout.columns):
        return layout, find_rows(passage, layout)
    named, choices = heading.pressures_named(passage), heading.pressure_choices(passage)
    tried = [
        (each, find_rows(passage, each))
        for each in (layout.model_copy(update={"pressures": choice}) for choice in choices)
    ]
    if not tried:
        raise MisfitError(
            "the pressures can be read neither from the heading nor from the rows", _GIVE_PRESSURES
        )
    layout, rows = max(tried, key=lambda each: _backing(passage, each[1], named))
    used = [pressure for pressure in layout.pressures if any(row.labels.pressure == pressure for row in rows)]
    return layout.model_copy(update={"pressures": used or layout.pressures}), rows


def _is_backed(passage: Passage, block: list[Row]) -> bool:
    """Without a printed size, forces give it where the pressure is sure: printed, or one of several."""
    if any(bores_in(source) for source in _lines_of(passage, block)):
        return _size_is_printed(passage, block)
    printed = [row.labels.pressure in [value for _, value in heading.numbers_in(row.source)] for row in block]
    return len(block) > 1 or any(printed) or _size_is_printed(passage, block)


def _check_sizes(passage: Passage, layout: Layout, rows: list[Row]) -> None:
    unbacked = [row for block in cylinder_blocks(rows) if not _is_backed(passage, block) for row in block]
    if len(unbacked) > len(rows) / 3:
        pressures = ", ".join(f"{pressure:g}" for pressure in layout.pressures)
        cause = f"at {pressures} kgf/cm², line {unbacked[0].source.number} suits no printed cylinder size"
        raise MisfitError(cause, f"Check the pressures. {_GIVE_PRESSURES}")
    for row in unbacked:
        row.doubt = "no size, bore or area in print bears out the row's cylinder"


def _costs(passage: Passage, layout: Layout, rows: Sequence[Row], **changes: object) -> list[float]:
    changed, step = layout.model_copy(update=changes), len(rows) // _SAMPLED_ROWS + 1
    return [
        splittings(trial_line(passage, row.source, changed, row.labels), most=1)[0].total
        for row in rows[::step]
    ]


def _columns_in_print(passage: Passage, layout: Layout, rows: Sequence[Row]) -> list[Role]:
    """The layout's columns, less those that hardly any row shows."""
    columns: list[Role] = [role for role in layout.columns if role != "gross"]
    if "gross" in layout.columns and sum(_costs(passage, layout, rows)) < sum(
        _costs(passage, layout, rows, columns=columns)
    ):
        columns = layout.columns
    shown: Counter[str] = Counter()
    for row in rows:
        line = trial_line(passage, row.source, layout.model_copy(update={"columns": columns}), row.labels)
        shown.update(
            slot.field
            for slot, span in zip(line.slots, splittings(line, most=1)[0].spans, strict=True)
            if span
        )
    # A cell centred across two rows may stand on a line of its own.
    shown.update(("diameter", "area") * sum(bool(bores_in(source)) for source in passage.rows))
    return [role for role in columns if role in ("size", "pressure", "gross") or shown[role] > len(rows) / 8]


def _check_stroke_count(passage: Passage, layout: Layout, rows: Sequence[Row]) -> None:
    given = _costs(passage, layout, rows)
    for word, strokes in (("more", [*layout.strokes, -1]), ("fewer", layout.strokes[1:])):
        gains = [
            old - new for old, new in zip(given, _costs(passage, layout, rows, strokes=strokes), strict=True)
        ]
        if len(gains) > 1 and sum(gain > _CLEAR_GAIN for gain in gains) >= 0.65 * len(gains):
            cause = f"the rows have {word} forces than the {len(layout.strokes)} strokes"
            raise MisfitError(
                cause, "Give one for each column, as --strokes 0,70,100 or as `strokes` in source.toml."
            )


def complete_layout(passage: Passage, layout: Layout, title: str) -> tuple[Layout, list[Row]]:
    """The layout with every key that it leaves out worked out, and the rows."""
    columns_given = "columns" in layout.model_fields_set
    layout, rows = _rows_and_pressures(passage, heading.complete(layout, passage, title))
    if not rows:
        raise MisfitError(
            "no row of piston forces was found", "Check the kind of table, its strokes and its pressures."
        )
    if not columns_given:
        layout = layout.model_copy(update={"columns": _columns_in_print(passage, layout, rows)})
    if layout.pressures:
        _check_sizes(passage, layout, rows)
        _check_stroke_count(passage, layout, rows)
    return layout, rows
