"""Finds the rows of a piston-force table that has no layout, and the cylinder and pressure of each."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from braketables.kinds.base import as_line
from braketables.kinds.pistons.layout import Layout, Row, RowLabels
from braketables.kinds.pistons.lines import trial_line
from braketables.kinds.pistons.search.heading import (
    StrokeHeading,
    is_body,
    numbers_in,
    position_in,
    stroke_heading,
    stroke_note,
)
from braketables.read.passages import Passage, TextRow
from braketables.repair.likelihood import Likelihood
from braketables.repair.slots import Line
from braketables.repair.splitting import LONGEST_LINE, splittings, text_at
from braketables.repair.verdicts import TRUST

_SIZES = range(4, 27)
_TRIED_LABELS = 4
# The stroke column that only short-stroke cylinders fill, and the longest stroke that they reach.
_SHORT_STROKE, _LONGEST_SHORT_STROKE = 85, 100
# How a row of the automatic brake begins: 12", 2×14" or 13"k, with any glyph for the inch mark.
_CYLINDER = re.compile(r"^[^\w|]*(?:([2-4])\s*[x×X%:<*]\s*)?([4-9]|[12]\d)(?:\W{0,3}(k)\b)?")
_NO_VALUE = re.compile(r"[\s—–\-.]*")
# Costs of a row's labels, given the row before.
_SKIPPED_ROW, _SMALLER_CYLINDER, _ODD_SIZE, _OTHER_CYLINDER = 4.0, 7.0, 1.5, 12.0
_NOT_AS_NAMED = 7.0

Scored = list[tuple[RowLabels, float]]


def _hits(line: Line, values: Sequence[float]) -> float:
    """A quick measure of how well a line's plain numbers suit its slots."""
    formats = Counter(slot.format for slot in line.slots)
    return sum(min(count, sum(map(format.covers, values))) for format, count in formats.items())


def _scored(passage: Passage, source: TextRow, layout: Layout, choices: list[RowLabels]) -> Scored:
    """The likeliest labels of a line with their costs; none if it is no row of forces."""
    values = [value for _, value in numbers_in(source)]
    lines = [(labels, trial_line(passage, source, layout, labels)) for labels in choices]
    if len(values) < 4:
        # So damaged that the cheapest repair of each token must stand in for the plain numbers.
        values += [value for value in _rough_values(source) if value not in values]
    named = None if layout.pressures else _cylinder_named(passage, source)
    lines.sort(key=lambda each: -_hits(each[1], values) - bool(named and each[0].inch == int(named[2])))
    scored, forces_shown = [], []
    for labels, line in lines[:_TRIED_LABELS]:
        best = splittings(line, most=1)[0]
        texts = [
            Likelihood(text_at(line, span), slot.format)
            for slot, span in zip(line.slots, best.spans, strict=True)
            if slot.field == "force"
        ]
        scored.append((labels, best.total))
        forces_shown.append(
            [
                min(text.costs, key=text.costs.__getitem__)
                for text in texts
                if text.raw and text.suitability().believable
            ]
        )
    forces = forces_shown[min(range(len(scored)), key=lambda place: scored[place][1])]
    as_junk = splittings(as_line(passage, source), most=1)[0].total
    # A heading's strokes rise, and can pass for the forces of a tiny cylinder.
    rising = not layout.direct_pressures and sum(second > first for first, second in pairwise(forces)) > max(
        len(forces) // 2, 1
    )
    is_row = (
        len(forces) >= 2
        and min(cost for _, cost in scored) < as_junk - 3
        and not (rising and max(forces) <= 400)
    )
    return scored if is_row else []


def _rough_values(source: TextRow) -> list[float]:
    look_alikes = str.maketrans("OoDHLSsGcTBIl", "0055555667811")
    return [
        float(digits)
        for digits in re.findall(r"[0-9]{3,5}", source.text[:LONGEST_LINE].translate(look_alikes))
    ]


def _blank_strokes(
    source: TextRow, layout: Layout, heading: StrokeHeading | None, short: bool, one_more: bool
) -> list[float]:
    """The strokes that a row of the automatic brake leaves blank."""
    run_together = any(sum(map(str.isdigit, cell.text)) > 6 for cell in source.cells.values())
    if heading and len(heading.columns) == len(layout.strokes) and not run_together:
        filled = {cell.column for cell in source.cells.values() if not _NO_VALUE.fullmatch(cell.text)}
        return [
            stroke
            for stroke, column in zip(layout.strokes, heading.columns, strict=True)
            if column not in filled
        ]
    if not one_more:
        return []
    return [
        stroke
        for stroke in layout.strokes
        if (stroke > _LONGEST_SHORT_STROKE if short else stroke == _SHORT_STROKE)
    ]


def _has_one_stroke_more(passage: Passage, layout: Layout) -> bool:
    """Whether the heading has a column more than the rows have forces, as OCR text loses a blank."""
    counts = Counter(sum(value > 400 for _, value in numbers_in(row)) for row in passage.rows)
    usual = max((count for count in counts if count > 1), key=counts.__getitem__, default=0)
    return _SHORT_STROKE in layout.strokes and usual < len(layout.strokes) + len(layout.direct_pressures)


def _step_cost(before: RowLabels | None, after: RowLabels, order: list[object]) -> float:
    """How unusual it is for a row with the labels `after` to follow one with `before`."""
    place = order.index(after.position or after.pressure)
    before_place = order.index(before.position or before.pressure) if before else len(order) - 1
    if before and before.inch == after.inch and place > before_place:
        return _SKIPPED_ROW * (place - before_place - 1)
    cost = _SKIPPED_ROW * (len(order) - 1 - before_place + place) + _ODD_SIZE * (after.inch % 2)
    if before and after.position and place > before_place:
        # The second row of a cylinder has no size of its own to contradict the first.
        cost += _OTHER_CYLINDER
    same_series = before and (before.count, before.short_stroke) == (after.count, after.short_stroke)
    return cost + _SMALLER_CYLINDER * bool(before and same_series and after.inch <= before.inch)


def _likeliest(rows: list[Scored], order: list[object]) -> tuple[float, list[tuple[RowLabels, float]]]:
    """The cost of the whole sequence, and each row's likeliest labels with their probability."""
    own = [np.array([-cost for _, cost in scored]) for scored in rows]
    steps = [
        np.array([[-_step_cost(before, after, order) for after, _ in second] for before, _ in first])
        for first, second in pairwise(rows)
    ]
    forward = [own[0] - [_step_cost(None, labels, order) for labels, _ in rows[0]]]
    for step, logs in zip(steps, own[1:], strict=True):
        forward.append(np.logaddexp.reduce(forward[-1][:, None] + step, axis=0) + logs)
    backward = [np.zeros(len(rows[-1]))]
    for step, logs in zip(steps[::-1], own[:0:-1], strict=True):
        backward.insert(0, np.logaddexp.reduce(step + logs + backward[0], axis=1))
    total = float(np.logaddexp.reduce(forward[-1]))
    chosen = []
    for scored, logs in zip(rows, map(np.add, forward, backward), strict=True):
        chosen.append((scored[int(logs.argmax())][0], math.exp(logs.max() - total)))
    return -total, chosen


def _cylinder_named(passage: Passage, source: TextRow) -> re.Match[str] | None:
    """The cylinder at the start of a row, or on a line of its own between it and its other position."""
    beside = [row for row in passage.rows if abs(row.number - source.number) == 1 and not is_body(row)]
    lines = [source, *(row for row in beside if position_in(source.text) and "br" in row.text + source.text)]
    return next(filter(None, (_CYLINDER.match(row.text) for row in lines)), None)


def _choices(passage: Passage, layout: Layout) -> list[tuple[TextRow, list[RowLabels]]]:
    """Each line that may hold forces, with all the labels that it may have."""
    heading, one_more = stroke_heading(passage), _has_one_stroke_more(passage, layout)
    found: list[tuple[TextRow, list[RowLabels]]] = []
    direct_stroke = None
    for source in passage.rows:
        if heading and source.number <= heading.number:
            continue
        if found and layout.direct_pressures:
            direct_stroke = stroke_note(source.text) or direct_stroke
        if sum(map(str.isdigit, source.text[:LONGEST_LINE])) < 5:
            continue
        if layout.pressures:
            found.append(
                (
                    source,
                    [RowLabels(inch=inch, pressure=each) for inch in _SIZES for each in layout.pressures],
                )
            )
            continue
        named = _cylinder_named(passage, source)
        short = bool(named and named[3])
        labels = {
            "count": int(named[1] or 1) if named else 1,
            "short_stroke": short,
            "position": position_in(source.text),
            "blank": _blank_strokes(source, layout, heading, short, one_more),
            "direct_stroke": direct_stroke,
        }
        found.append((source, [RowLabels.model_validate(labels | {"inch": inch}) for inch in _SIZES]))
    return found


def _with_neighbours(
    passage: Passage, layout: Layout, found: list[tuple[TextRow, list[RowLabels], Scored]]
) -> list[Scored]:
    """Each row's scores, with those for its neighbours' likeliest sizes added."""
    sizes = [min(scored, key=lambda each: each[1])[0].inch for _, _, scored in found]
    rows = []
    for place, (source, choices, scored) in enumerate(found):
        near, tried = sizes[max(place - 1, 0) : place + 2], [labels for labels, _ in scored]
        values = [value for _, value in numbers_in(source)]
        lines = [
            (labels, trial_line(passage, source, layout, labels))
            for labels in choices
            if labels.inch in near and labels not in tried
        ]
        rows.append(
            scored
            + [
                (labels, splittings(line, most=1)[0].total)
                for labels, line in lines
                if _hits(line, values) or len(values) < 4
            ]
        )
    return rows


def find_rows(passage: Passage, layout: Layout) -> list[Row]:
    """The rows in printed order. Cylinders grow down the table, and each lists its rows in one order."""
    found = [
        (source, choices, scored)
        for source, choices in _choices(passage, layout)
        if (scored := _scored(passage, source, layout, choices))
    ]
    if not found:
        return []
    scores = _with_neighbours(passage, layout, found)
    for (source, _, _), scored in zip(found, scores, strict=True) if not layout.pressures else ():
        # The valve has a size in inches too, which must not pass for the cylinder's.
        if named := _cylinder_named(passage, source):
            scored[:] = [
                (labels, cost + _NOT_AS_NAMED * (labels.inch != int(named[2]))) for labels, cost in scored
            ]
    order: list[object] = [*layout.pressures] or list(
        dict.fromkeys(scored[0][0].position for scored in scores)
    )
    _, chosen = min(_likeliest(scores, order), _likeliest(scores, order[::-1]), key=lambda result: result[0])
    rows = []
    for (source, _, _), (labels, probability) in zip(found, chosen, strict=True):
        rows.append(
            Row(
                labels,
                source,
                "" if probability >= TRUST else "the row's cylinder size or pressure is not certain",
            )
        )
    _share_cylinder_marks(rows)
    names = Counter(row.labels.model_dump_json(exclude={"blank"}) for row in rows)
    for row in rows:
        if names[row.labels.model_dump_json(exclude={"blank"})] > 1:
            row.doubt = "another row seems to have the same labels, so one of them is misread"
    return rows


def _share_cylinder_marks(rows: list[Row]) -> None:
    """2× and k are printed once for a cylinder's passenger and goods rows."""
    place = 0
    while place + 1 < len(rows):
        first, second = rows[place].labels, rows[place + 1].labels
        paired = (
            first.inch == second.inch
            and first.position
            and second.position
            and first.position != second.position
        )
        if paired:
            first.count = second.count = max(first.count, second.count)
            first.short_stroke = second.short_stroke = first.short_stroke or second.short_stroke
        place += 2 if paired else 1
