"""The status of one cell, from its text and the evidence for its likeliest value."""

import math

import numpy as np

from braketables.repair.assessment.blame import DISPROVED, Blame, unexplained
from braketables.repair.assessment.evidence import Evidence
from braketables.repair.likelihood import Likelihood
from braketables.repair.search.quantities import OTHER, REPEATED_TEXT
from braketables.repair.slots import Decision, Slot
from braketables.repair.spelling import show
from braketables.repair.verdicts import TRUST, Candidate, Verdict
from braketables.schema.status import Status

# Changing a plain number needs more confidence than TRUST, since it may be a misprint.
_TRUST_IN_REPAIR = 0.993
# A repair is shown if it outweighs all named rivals together, or has a third and is far ahead of each.
_MAJORITY, _PLURALITY, _FAR_AHEAD = 0.5, 1 / 3, 5
# From this probability on, a text's cheapest reading is a rival of the likeliest value.
_RIVAL = 0.35
# A loose check that is missed by this many tolerances is broken.
_FAR_OFF = 4
# The most confidence in a number of which a fold hides a part.
_PARTLY_HIDDEN = 0.8
_RUNNERS_UP = 5


def verdict_on(slot: Slot, evidence: Evidence, blame: Blame) -> Verdict:
    text, (value, probability) = evidence.text(slot), evidence.favoured[slot]
    verdict = Verdict(text.text, text.reading)
    if slot.decision is not None:
        _apply_decision(slot.decision, verdict)
    elif not text.raw:
        verdict.settle(Status.ILLEGIBLE, "Nothing was read here.")
    elif value is None:
        verdict.settle(Status.ILLEGIBLE, f'"{text.raw}" is no number.')
    elif slot.proofread and not text.spelt:
        verdict.settle(Status.ILLEGIBLE, f'"{text.raw}" is no number, and proofread text is not repaired.')
    elif not text.shows(value) or _has_rival(slot, value, evidence):
        _settle_unexplained(verdict, slot, value, evidence)
    else:
        _settle_shown(verdict, slot, value, probability, evidence, blame)
    if slot in blame.conflicts and not verdict.manual and verdict.status is not Status.ILLEGIBLE:
        verdict.settle(Status.CONFLICT, blame.conflicts[slot])
    return verdict


def _apply_decision(decision: Decision, verdict: Verdict) -> None:
    verdict.manual = True
    if decision.value is not None:
        status = Status.VERIFIED if decision.value == verdict.reading else Status.CORRECTED
        verdict.settle(status, decision.reason, decision.value, 1.0)
    else:
        status = Status.CONFLICT if decision.verdict == "misprint" else Status.ILLEGIBLE
        verdict.settle(status, decision.reason)


def _has_rival(slot: Slot, value: float, evidence: Evidence) -> bool:
    """Where two printings differ and neither prevails, each shows its own reading."""
    costs = evidence.text(slot).costs
    nearest = min(costs, key=costs.__getitem__, default=value)
    return nearest != value and evidence.probability(slot, nearest) >= _RIVAL


def _confidence_in_repair(slot: Slot, value: float, probability: float, evidence: Evidence) -> float:
    """The print may have been wrong in the first place; then the repair is not what was printed."""
    text = evidence.text(slot)
    misread = float(np.logaddexp(-text.cost(value), -text.garble))
    # A misprint is copied from table to table for nothing; a misreading has to happen again.
    if text.spelt and sum(each.best.raw == text.raw for each in evidence.quantity(slot).witnesses) > 1:
        misread *= 1 + REPEATED_TEXT
    confidence = probability / (1 + math.exp(-text.misprint - misread))
    # What a fold hides cannot bear a value out, and half a digit looks like another.
    hidden = text.origin == "scan" and text.cost(value) < text.costs.get(value, math.inf)
    return min(confidence, _PARTLY_HIDDEN) if hidden else confidence


def _stands_out(slot: Slot, confidence: float, evidence: Evidence) -> bool:
    belief = evidence.belief(slot)
    runner_up = np.sort(belief[1:])[-2] if len(belief) > 2 else 0.0
    majority = _MAJORITY * (1 - belief[OTHER])
    return bool(confidence >= majority > DISPROVED or confidence >= max(_PLURALITY, _FAR_AHEAD * runner_up))


def _settle_shown(
    verdict: Verdict, slot: Slot, value: float, probability: float, evidence: Evidence, blame: Blame
) -> None:
    """For a cell whose text is a plausible reading of the favoured value."""
    text, quantity = evidence.text(slot), evidence.quantity(slot)
    as_read = value in text.spelt
    confidence = probability if as_read else _confidence_in_repair(slot, value, probability, evidence)
    failed = [
        check
        for check in evidence.checks[slot.id]
        if check.cells[0] == slot.id and not check.holds and check not in blame.excused
    ]
    verdict.support = support = evidence.support(slot, value)
    wanted = evidence.likeliest(slot).value
    if not quantity.on_step(value):
        verdict.settle(Status.CONFLICT, f"{show(value)} is no multiple of {show(quantity.step or 0)}.")
    elif any(not check.loose or abs(check.residual) > _FAR_OFF * check.tolerance for check in failed):
        verdict.settle(Status.CONFLICT, unexplained(min(failed, key=lambda check: check.loose), slot.id))
    elif (
        wanted is not None and wanted != value and probability < DISPROVED and evidence.repeats(slot, wanted)
    ):
        other = evidence.repeats(slot, wanted)[0]
        verdict.settle(Status.CONFLICT, f"The same number is {show(wanted)} in {other}; perhaps a misprint.")
    elif support and not failed and as_read and confidence >= TRUST:
        verdict.settle(Status.VERIFIED, f"As read; it {support}.", value, confidence)
    elif support and not failed and not as_read and confidence >= (_TRUST_IN_REPAIR if text.spelt else TRUST):
        reason = f'"{text.raw}" is a misreading of {show(value)}, which {support}.'
        verdict.settle(Status.CORRECTED, reason, value, confidence)
    elif as_read or _stands_out(slot, confidence, evidence):
        verdict.doubt(value, confidence, as_read)
    else:
        _settle_unexplained(verdict, slot, value, evidence)


def _is_legible(text: Likelihood) -> bool:
    """Whether the text alone gives a believable value, so that the cell cannot count as lost."""
    if text.reading is not None and (text.clear or text.well_formed):
        return True
    return text.suitability().believable and 2 * sum(map(str.isdigit, text.raw)) > len(text.raw)


def _settle_unexplained(verdict: Verdict, slot: Slot, wanted: float, evidence: Evidence) -> None:
    """For a cell whose text is no convincing reading of the value that the relations favour."""
    text, quantity = evidence.text(slot), evidence.quantity(slot)
    own = [
        value
        for value in text.costs
        if evidence.probability(slot, value) >= (DISPROVED if value in text.spelt else _RIVAL)
    ]
    if own and text.shows(value := min(own, key=text.costs.__getitem__)):
        start = "As read" if value in text.spelt else f'"{text.raw}" may be {show(value)}'
        reason = f"{start}; no check decides between its readings."
        verdict.settle(Status.UNVERIFIED, reason, value, evidence.probability(slot, value))
    elif not _is_legible(text) or not (
        quantity in evidence.network.factors_of or len(quantity.witnesses) > 1
    ):
        verdict.settle(Status.ILLEGIBLE, f'Too little of the number is left in "{text.raw}".')
    elif (text.spelt and (text.well_formed or text.clear)) or text.origin == "typed":
        reason = f'The relations point to {show(wanted)}, but "{text.raw}" is no clear misreading of it'
        verdict.settle(Status.CONFLICT, f"{reason}; perhaps a misprint.")
    else:
        # Nobody printed a text that is no number of its column, so the fault is the reader's.
        reason = f'"{text.raw}" is OCR damage. The relations point to {show(wanted)}'
        verdict.settle(Status.CONFLICT, f"{reason}, but what is left of the number does not bear that out.")


def add_details(verdict: Verdict, slot: Slot, evidence: Evidence) -> None:
    """Note the rounding of a settled cell, the cost of its misreading, and its runners-up."""
    quantity, text, belief = evidence.quantity(slot), evidence.text(slot), evidence.belief(slot)
    if verdict.shown is not None:
        verdict.rounding = quantity.rounding(verdict.shown)
    if verdict.value is not None and verdict.text and not verdict.manual:
        verdict.cost = min(text.cost(verdict.value), text.floor)
    unspelt = np.ones(len(belief))
    unspelt[[quantity.place_of(value) for value in text.spelt]] = 0
    order = np.lexsort((-quantity.own.round(6), -belief.round(6), unspelt))[: _RUNNERS_UP + 2].tolist()
    values = [float(quantity.values[place]) for place in order if place != OTHER]
    candidates = [
        Candidate(value, min(text.cost(value), text.floor), evidence.probability(slot, value))
        for value in [value for value in values if value != verdict.value][:_RUNNERS_UP]
    ]
    verdict.alternatives = sorted(candidates, key=lambda candidate: -round(candidate.probability, 6))
