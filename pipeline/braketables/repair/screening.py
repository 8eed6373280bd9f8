"""Settles, without a search, the typed numbers that fit their relations.

Such a number can be wrong only by a slip that no relation notices: one too small for the tolerance, or one
that a second slip cancels. Both can be counted, so the cell's confidence needs no candidate readings.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from braketables.repair.assessment.evidence import names_of
from braketables.repair.relations.constraints import (
    EPSILON,
    Check,
    Constraint,
    Equation,
    Multiple,
    Printed,
    Sum,
)
from braketables.repair.search.calibration import RelationInTable, relation_in_table, works_from_print
from braketables.repair.slots import Slot
from braketables.repair.spelling import fraction_step
from braketables.repair.steps import is_on_step
from braketables.repair.verdicts import TRUST, Verdict
from braketables.schema.status import Status

# The probability of one particular slip in a typed number, and of any. They follow the search's costs.
_ONE_SLIP = 0.001
_ANY_SLIP = 0.06
# A longer sum that closes shows that slips are rarer than _ANY_SLIP, so more parts add no further doubt.
_MOST_PARTNERS = round(1 / _ANY_SLIP)
# One digit can be changed into nine others: on average half of them larger, half smaller.
_SLIPS_EACH_WAY = 4.5
_DIGITS = 6
# Slips in typing break fewer than this share of a formula's rows. A few failures show nothing.
_TOO_MANY_FAILURES, _LEAST_FAILURES = 0.25, 4


def _slips_within(reach: float) -> float:
    """How many changes of one digit move a number one way by at most `reach` units of its last digit."""
    if reach < 1:
        return 0.0
    return sum(min(min(reach, 1e15) // 10**digit, _SLIPS_EACH_WAY) for digit in range(_DIGITS))


def _doubts(equation: Equation, cells: Sequence[Printed], residual: float, tolerance: float) -> list[float]:
    """For each cell of an equation that holds, the probability that it is wrong all the same."""
    operands = [cell.value for cell in cells[1:]]
    effects = [2 * cells[0].rounding]
    for place, cell in enumerate(cells[1:]):
        unit = 2 * cell.rounding
        effects.append(min(equation.effect(operands, place, unit), equation.effect(operands, place, -unit)))
    rooms = (tolerance + EPSILON + residual, tolerance + EPSILON - residual)
    unnoticed = [
        _slips_within(rooms[0] / effect) + _slips_within(rooms[1] / effect) if effect > 0 else math.inf
        for effect in effects
    ]
    # The slips of the other cells that would cancel a given slip of one.
    per_partner = 1 + sum(min(count, _ANY_SLIP / _ONE_SLIP) for count in unnoticed) / len(cells)
    cancelled = _ONE_SLIP * per_partner * min(len(cells) - 1, _MOST_PARTNERS) + equation.slips / 10
    return [min(_ONE_SLIP * count + _ANY_SLIP * cancelled, _ANY_SLIP) for count in unnoticed]


def _estimate_slips(checks: Iterable[tuple[Equation, Check]]) -> None:
    """A formula that fails in many typed rows was not followed closely. That is no slip in typing."""
    formulas = defaultdict(list)
    for equation, check in checks:
        if not check.loose and not isinstance(equation.function, Sum):
            formulas[relation_in_table(equation)].append((equation, check.holds))
    for rows in formulas.values():
        failures = sum(not holds for _, holds in rows)
        if failures >= max(_LEAST_FAILURES, _TOO_MANY_FAILURES * len(rows)):
            for equation, _ in rows:
                equation.slips = max(equation.slips, failures / len(rows))


class Screening:
    """`plain` has the typed cells that spell one likely number; `holding`, the equations they satisfy."""

    def __init__(self, readings: Mapping[Slot, Sequence[float]], constraints: Sequence[Constraint]) -> None:
        """`readings` has what each cell spells that has a text of its own."""
        steps = {slot: each.step for each in constraints if isinstance(each, Multiple) for slot in each.slots}
        self.plain: dict[str, Printed] = {}
        for slot, spelt in readings.items():
            if slot.text and slot.is_typed and slot.decision is None and len(spelt) == 1:
                value, step = spelt[0], steps.get(slot)
                if slot.format.covers(value) and is_on_step(value, step):
                    step = step or fraction_step(slot.text.cell.text)
                    self.plain[slot.id] = Printed(value, step / 2 if step else slot.format.rounding(value))
        checks = [
            (equation, check)
            for equation in constraints
            if isinstance(equation, Equation) and (check := equation.check(self.plain))
        ]
        _estimate_slips(checks)
        self.worked_from_print = self._worked_from_print(checks)
        self.holding: dict[Equation, Check] = {}
        self._doubts: dict[Equation, list[float]] = {}
        for equation, check in checks:
            cells, tolerance = [self.plain[cell] for cell in check.cells], check.tolerance
            if equation.rounded and self.worked_from_print.get(relation_in_table(equation)):
                tolerance = cells[0].rounding
            if abs(check.residual) <= tolerance + EPSILON:
                self.holding[equation] = check
                if not check.loose:
                    self._doubts[equation] = _doubts(equation, cells, check.residual, tolerance)

    def _worked_from_print(self, checks: Iterable[tuple[Equation, Check]]) -> dict[RelationInTable, bool]:
        exact = defaultdict(list)
        for equation, check in checks:
            if equation.rounded and equation.exact:
                rounding = self.plain[check.cells[0]].rounding
                exact[relation_in_table(equation)].append(abs(check.residual) <= rounding + EPSILON)
        return {key: found for key, each in exact.items() if (found := works_from_print(each)) is not None}

    def confirmed_by(self, equations: Iterable[Equation]) -> set[Slot]:
        """The cells that one of `equations` suffices to verify."""
        return {
            slot
            for equation in equations
            for slot, doubt in zip(equation.slots, self._doubts.get(equation, ()), strict=False)
            if doubt <= 1 - TRUST
        }

    def verdicts(
        self, slots: Iterable[Slot], searched: Mapping[str, Verdict], weighed: Collection[Equation]
    ) -> dict[str, Verdict]:
        """A verdict for each slot: that of the search, unless it had none or lacked a check that verifies it.

        `weighed` are the equations that the search has taken into account as they stand.
        """
        doubted = {
            cell
            for cell, verdict in searched.items()
            if cell in self.plain and verdict.value != self.plain[cell].value
        }
        least_doubt: dict[str, float] = {}
        held: dict[str, list[Check]] = defaultdict(list)
        for equation, doubts in self._doubts.items():
            check = self.holding[equation]
            if equation not in weighed and doubted.isdisjoint(check.cells):
                for cell, doubt in zip(check.cells, doubts, strict=True):
                    least_doubt[cell] = min(doubt, least_doubt.get(cell, doubt))
                    held[cell].append(check)
        verdicts = {}
        for slot in slots:
            confidence, found = 1 - least_doubt.get(slot.id, _ANY_SLIP), searched.get(slot.id)
            if found and not (found.status is Status.UNVERIFIED and confidence >= TRUST):
                verdicts[slot.id] = found
                continue
            value, rounding = self.plain[slot.id]
            verdict = verdicts[slot.id] = Verdict(slot.text, value, rounding=rounding)
            verdict.support = f"fits {names_of(held[slot.id])}" if slot.id in held else ""
            if confidence >= TRUST:
                verdict.settle(Status.VERIFIED, f"As read; it {verdict.support}.", value, confidence)
            else:
                verdict.doubt(value, confidence, as_read=True)
        return verdicts
