"""Which cells are at fault where the likeliest values break an equation."""

import math
from dataclasses import dataclass, field

from braketables.repair.assessment.evidence import Evidence
from braketables.repair.relations.constraints import Check, Equation, Sum
from braketables.repair.slots import Slot
from braketables.repair.spelling import show
from braketables.repair.verdicts import TRUST

# A cell shares the blame if its doubt is at least this part of the weakest cell's.
_SHARES_BLAME = 0.3
# With less doubt than this among all its cells, no operand of an equation is suspect.
_SUSPICIOUS = 0.5
# A reading with less probability than this is disproved.
DISPROVED = 0.1


@dataclass
class Blame:
    # The reason for each conflict.
    conflicts: dict[Slot, str] = field(default_factory=dict)
    # The broken checks that are not their result's fault.
    excused: set[Check] = field(default_factory=set)


def breach(check: Check, cell: str) -> str:
    """How a cell's reason begins where it breaks a relation."""
    if not math.isfinite(check.residual):
        return f'With these readings "{check.name}" divides by zero or overflows'
    gives = f", which gives {check.expected:.6g}" if check.cells[0] == cell else ""
    return f'Breaks "{check.name}"{gives}'


def unexplained(check: Check, cell: str) -> str:
    guess = "; perhaps a misprint" if math.isfinite(check.residual) else ""
    return f"{breach(check, cell)}, and no repair stands out{guess}."


def _weakest(doubts: dict[Slot, float]) -> list[Slot]:
    least = _SHARES_BLAME * max(doubts.values(), default=0.0)
    return [slot for slot, doubt in doubts.items() if doubt >= least and slot.decision is None]


def _breaks_several(slot: Slot, evidence: Evidence) -> bool:
    return sum(not check.holds and not check.loose for check in evidence.checks[slot.id]) > 1


def _blame_one(equation: Equation, check: Check, evidence: Evidence, blame: Blame) -> None:
    result, *operands = equation.slots
    doubts = {slot: 1 - evidence.favoured[slot].probability for slot in equation.slots}
    weak = {slot: doubts[slot] for slot in operands if doubts[slot] > 1 - TRUST and slot.decision is None}
    value = evidence.favoured[result].value
    # Only arithmetic confirms a result here, since a second printing would copy a misprint.
    confirmed = value is not None and doubts[result] <= 1 - TRUST and bool(evidence.confirming(result, value))
    disproved = [slot for slot in weak if weak[slot] > 1 - DISPROVED and _breaks_several(slot, evidence)]
    if value is not None and weak and (confirmed or disproved):
        blame.excused.add(check)
        culprits = disproved or _weakest(weak)
        for slot in culprits:
            # A typed number is not given up on a suspicion that it shares with others.
            if len(culprits) == 1 or disproved or evidence.text(slot).origin != "typed":
                rest = f"it is less sure than the result, {show(value)} in {result.id}"
                blame.conflicts.setdefault(slot, f"{breach(check, slot.id)}; {rest}.")
    elif value is not None and confirmed and not isinstance(equation.function, Sum):
        certain = f"The reading is certain: it {evidence.support(result, value)}"
        slip = f'But "{check.name}" gives {check.expected:.6g}, so the author slipped'
        blame.conflicts[result] = f"{certain}. {slip}."
    elif not equation.slips and sum(doubts.values()) > _SUSPICIOUS:
        for slot in _weakest(doubts):
            if slot is result or evidence.text(slot).origin != "typed":
                blame.conflicts.setdefault(slot, unexplained(check, slot.id))


def assign_blame(evidence: Evidence) -> Blame:
    """The result of a broken equation is at fault, unless it is borne out and an operand is weaker."""
    blame = Blame()
    for equation, check in evidence.equations:
        if not check.holds and not check.loose:
            _blame_one(equation, check, evidence, blame)
    return blame
