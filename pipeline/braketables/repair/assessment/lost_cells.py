"""Values for illegible cells, from a second printing, an exact equation or a well-attested line."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from braketables.repair.assessment.evidence import Evidence
from braketables.repair.relations.constraints import EPSILON, Array, Constraint, Fit, Point, consensus_lines
from braketables.repair.search.quantities import OTHER
from braketables.repair.slots import Slot
from braketables.repair.spelling import show
from braketables.repair.verdicts import TRUST, Verdict
from braketables.schema.status import TRUSTED, Status

Verdicts = Mapping[str, Verdict]

# An inferred cell may fix a further one. Longer chains rest on too much.
_ROUNDS = 2
# Two points fix a line. It needs four more to stand in for a lost cell.
_LEAST_POINTS = 6
# The most confidence in a value that nobody read and that is not the only one possible.
_ESTIMATED = 0.95


def fill_lost_cells(verdicts: Verdicts, evidence: Evidence, constraints: Sequence[Constraint]) -> None:
    lost = [
        slot
        for slot in evidence.favoured
        if verdicts[slot.id].status is Status.ILLEGIBLE and not (slot.proofread and evidence.text(slot).raw)
    ]
    _infer_exactly(lost, verdicts, evidence)
    fillable = set(lost)
    for fit in constraints:
        if isinstance(fit, Fit) and not fit.margins.loose:
            _read_off_line(fit, fillable, verdicts, evidence)


def _if_printable(slot: Slot, value: float, evidence: Evidence) -> float:
    """The probability of `value` among the named values. A lost cell has no text to speak for the others."""
    return evidence.probability(slot, value) / max(1 - float(evidence.belief(slot)[OTHER]), 1e-12)


def _infer_exactly(lost: Sequence[Slot], verdicts: Verdicts, evidence: Evidence) -> None:
    """Give a lost cell the value that a repetition or an exact equation of trusted cells fixes."""
    equations = defaultdict(list)
    for equation, check in evidence.equations:
        for slot in equation.slots if equation.exact and check.holds else ():
            equations[slot].append(equation)
    for slot in list(lost) * _ROUNDS:
        value = evidence.favoured[slot].value
        if value is None or verdicts[slot.id].value is not None:
            continue
        if (probability := _if_printable(slot, value, evidence)) < TRUST:
            continue
        grounds = [(f"it repeats {each.slot.id}", [each.slot]) for each in evidence.quantity(slot).witnesses]
        grounds += [
            (f'"{equation.margins.name}" fixes it', [other for other in equation.slots if other is not slot])
            for equation in equations[slot]
        ]
        for why, others in grounds:
            sources = [(verdicts[other.id], evidence.favoured[other].value) for other in others]
            if sources and all(each.status in TRUSTED and each.value == wanted for each, wanted in sources):
                confidence = min(probability, *(each.confidence or 0.0 for each, _ in sources))
                verdicts[slot.id].settle(Status.INFERRED, f"Not legible, but {why}.", value, confidence)
                break


def _read_off_line(fit: Fit, lost: set[Slot], verdicts: Verdicts, evidence: Evidence) -> None:
    gaps = [
        point
        for point in fit.points
        # Whoever declared a cell illegible wanted no guess in it.
        if point.slots[0] in lost
        and point.slots[0].decision is None
        and [slot for slot in point.slots if verdicts[slot.id].value is None] == point.slots[:1]
    ]
    # Nothing is lost from a typed table: an empty cell there is blank in print.
    if any(evidence.text(point.slots[0]).origin == "typed" for point in fit.points):
        gaps = [point for point in gaps if evidence.text(point.slots[0]).raw]
    if not gaps:
        return
    known = [
        point
        for point in fit.points
        if point.slots[0] not in lost and verdicts[point.slots[0].id].status in TRUSTED
    ]
    placed = fit.placed(
        {
            slot.id: evidence.printed(slot, value)
            for point in known
            for slot in point.slots
            if (value := verdicts[slot.id].value) is not None
        }
    )
    # A number that two tables print counts once.
    count = len({evidence.quantity(point.slots[0]) for point in placed.points}) if placed else 0
    if placed is None or count < _LEAST_POINTS:
        return
    lines = consensus_lines(placed, fit.parameters, np.array([point.x for point in gaps]))
    for point, heights in zip(gaps, lines.T, strict=True):
        # Beyond its known points a line may bend, and the cell may be blank in print.
        if placed.xs.min() <= point.x <= placed.xs.max():
            _settle_point(fit, point, heights, float(np.median(placed.values)), count, verdicts, evidence)


def _settle_point(
    fit: Fit, point: Point, heights: Array, guess: float, count: int, verdicts: Verdicts, evidence: Evidence
) -> None:
    """Give a lost point the printable value that lies on the lines, which have `heights` there."""
    slot, context = point.slots[0], [verdicts[each.id] for each in point.slots[1:]]
    values = [each.value or 0.0 for each in context]
    ends = [point.value_at(float(height), values, guess) for height in (heights.min(), heights.max())]
    if ends[0] is None or ends[1] is None:
        return
    middle, quantity = (ends[0] + ends[1]) / 2, evidence.quantity(slot)
    reach = abs(ends[1] - ends[0]) / 2 + float(fit.slack(middle))
    remaining = [
        value
        for value in quantity.near(middle, reach)
        if abs(value - middle) <= reach + quantity.rounding(value) + EPSILON and slot.format.covers(value)
    ]
    if not remaining:
        return
    value = max(remaining, key=lambda each: (round(evidence.probability(slot, each), 6), -abs(each - middle)))
    probability = _if_printable(slot, value, evidence)
    line = f'"{fit.margins.name}", which {count} other cells bear out,'
    firm = all(each.status in TRUSTED for each in context)
    if firm and len(remaining) == 1 and probability >= TRUST:
        confidence = min([probability, *(each.confidence or 0.0 for each in context)])
        reason = f"Not legible, but {line} leaves only {show(value)}."
        verdicts[slot.id].settle(Status.INFERRED, reason, value, confidence)
        return
    if len(remaining) > 1:
        why = f"allows {show(remaining[0])} to {show(remaining[-1])}"
    else:
        why = "points to it, but not with certainty"
    reason = f"Not legible. It is probably {show(value)}: {line} {why}."
    verdicts[slot.id].settle(Status.UNVERIFIED, reason, value, min(probability, _ESTIMATED))
