"""Faults that show only in a whole row or column: a wrong label makes right readings look damaged."""

import math
from collections import defaultdict

import numpy as np

from braketables.kinds.base import Draft, MisfitError
from braketables.kinds.pistons.layout import Layout
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Label, Slot
from braketables.repair.verdicts import Verdict
from braketables.schema.status import Status

# No spring moves by more than this, in kgf, when a stroke is misread; most digit errors are larger.
_SMALL_SHIFT = 45
# Misreadings that cost this much are none of the recurring confusions.
_UNUSUAL = 5.0


def _by_label(draft: Draft, field: str, label: str) -> dict[Label, list[Slot]]:
    groups = defaultdict(list)
    for slot in draft.slots:
        if slot.field == field and label in slot.labels:
            groups[slot.labels[label]].append(slot)
    return groups


def _shift(slot: Slot, verdict: Verdict) -> float:
    """How far the relations would move a force from its reading, in kgf."""
    wanted = verdict.value or next((each.value for each in verdict.alternatives), None)
    return 0.0 if wanted is None or verdict.reading is None else (wanted - verdict.reading) * slot.scale


def check_pressures(draft: Draft, resolution: Resolution) -> None:
    for pressure, slots in _by_label(draft, "gross", "pressure").items():
        verdicts = [resolution.verdicts[slot.id] for slot in slots]
        read = [verdict for verdict in verdicts if verdict.reading is not None]
        if len(read) >= 2 and sum(verdict.status is Status.CONFLICT for verdict in read) > len(read) / 2:
            cause = f"most gross forces are not area × {pressure:.4g} kgf/cm²"
            raise MisfitError(
                cause, "Check the pressures and the units, on the command line or in source.toml."
            )


def _check_strokes(draft: Draft, resolution: Resolution) -> None:
    for stroke, slots in _by_label(draft, "force", "stroke").items():
        shifts = [_shift(slot, resolution.verdicts[slot.id]) for slot in slots]
        one_way = max(sum(0 < sign * shift <= _SMALL_SHIFT for shift in shifts) for sign in (1, -1))
        if one_way >= max(3, 0.25 * len(slots)):
            doubt = f"many forces at {stroke:g} mm are off in one direction, so that stroke may be wrong"
            # A wrong stroke bends the fitted lines, and with them the other columns' checks.
            forces = [slot for slot in draft.slots if slot.field == "force"] if one_way > 3 else slots
            draft.doubts.update(dict.fromkeys((slot.id for slot in forces), doubt))


def _check_columns_lie_on_lines(draft: Draft, resolution: Resolution) -> None:
    """A stroke that is slightly wrong hides within each row's tolerance, but not in all rows at once."""
    rows: dict[tuple[object, ...], dict[float, float]] = defaultdict(dict)
    forces = [slot for slot in draft.slots if slot.field == "force"]
    for slot in forces:
        verdict = resolution.verdicts[slot.id]
        shift = 0.0 if verdict.status is Status.VERIFIED else _shift(slot, verdict)
        value = verdict.reading if verdict.reading and abs(shift) <= _SMALL_SHIFT else verdict.value
        if (
            value
            and slot.format.covers(value)
            and slot.labels["mode"] == "automatic"
            and slot.labels.keys() >= {"pressure", "stroke"}
        ):
            labels = tuple(map(slot.labels.get, ("block", "pressure", "position")))
            rows[labels][float(slot.labels["stroke"])] = value * slot.scale
    residuals: dict[float, list[float]] = defaultdict(list)
    for row in (row for row in rows.values() if len(row) > 3):
        strokes, values = np.array(list(row.items())).T
        off = values - np.polyval(np.polyfit(strokes, values, 1), strokes)
        for stroke, residual in zip(strokes, off, strict=True) if np.abs(off).max() < _SMALL_SHIFT else ():
            residuals[stroke].append(residual)
    # In kgf; 2.5 for forces printed to 5 kg. Coarser print scatters more.
    rounding = max([2.5, *(resolution.verdicts[slot.id].rounding * slot.scale for slot in forces)])
    for stroke, found in residuals.items():
        one_way = max(sum(each > 0 for each in found), sum(each < 0 for each in found)) >= 0.85 * len(found)
        if (
            len(found) > 2
            and one_way
            and abs(np.median(found)) > rounding * max(0.8, 2.4 / math.sqrt(len(found)))
        ):
            doubt = (
                f"the forces at {stroke:g} mm lie off their lines in one direction, so a stroke may be wrong"
            )
            draft.doubts.update(dict.fromkeys((slot.id for slot in forces), doubt))


def _is_forced(verdict: Verdict) -> bool:
    """Whether a plain number needed an unusual misreading to fit."""
    return verdict.reading is not None and verdict.cost >= _UNUSUAL


def _check_rows(draft: Draft, layout: Layout, resolution: Resolution) -> None:
    declared = {row.line: index for index, row in enumerate(layout.rows)}
    lines: dict[int, list[Slot]] = defaultdict(list)
    for slot in draft.slots:
        if slot.field == "force" and (source := draft.places[slot.id].source):
            lines[source.number].append(slot)
    for number, slots in lines.items():
        verdicts = [resolution.verdicts[slot.id] for slot in slots]
        forced = sum(map(_is_forced, verdicts))
        found = sum(
            verdict.manual or bool(verdict.text and verdict.value and slot.format.covers(verdict.value))
            for slot, verdict in zip(slots, verdicts, strict=True)
        )
        if number in declared and found - forced < len(slots) / 3 and (forced >= 3 or found < len(slots) / 3):
            inch = slots[0].labels["cylinder_inch"]
            cause = f'line {number} of {layout.file} does not hold the forces of a {inch:g}" cylinder'
            remedy = f"Correct the row's line or labels. The line reads {draft.row(number).text!r}."
            raise MisfitError(cause, remedy, "rows", declared[number])
        if forced >= max(3, 0.6 * len(slots)):
            doubt = "most of its row needs unusual repairs, so the row's labels may be wrong"
            draft.doubts.update(dict.fromkeys((slot.id for slot in slots), doubt))


def audit(draft: Draft, layout: Layout, resolution: Resolution) -> None:
    _check_rows(draft, layout, resolution)
    check_pressures(draft, resolution)
    _check_strokes(draft, resolution)
    _check_columns_lie_on_lines(draft, resolution)
