"""Repairs that cancel each other in a sum.

If one column is 100 over its total and another 100 under, two misreadings in any one row explain both, and
that row's own sum cannot tell. The search settles on one row all the same, so its choice is not trusted.
"""

from collections.abc import Collection, Mapping

from braketables.repair.assessment.evidence import Evidence
from braketables.repair.relations.constraints import Sum
from braketables.repair.slots import Slot
from braketables.repair.verdicts import Verdict

# The most confidence in a cell that may be one of the two.
_MAY_CANCEL = 0.9


def cancelling_repairs(evidence: Evidence) -> set[Slot]:
    """The changed cells of each sum that holds with and without the changes, if they are several."""
    found = set()
    for equation, check in evidence.equations:
        if isinstance(equation.function, Sum) and check.holds and not check.loose:
            readings = {slot: evidence.text(slot).reading for slot in equation.slots}
            changed = [
                slot
                for slot, reading in readings.items()
                if slot.decision is None and evidence.favoured[slot].value != reading
            ]
            printed = {
                slot.id: evidence.printed(slot, each) for slot, each in readings.items() if each is not None
            }
            if len(changed) > 1 and (as_read := equation.check(printed)) and as_read.holds:
                found.update(changed)
    return found


def doubt_sums_around(
    cancelling: Collection[Slot], verdicts: Mapping[str, Verdict], evidence: Evidence
) -> None:
    """Take the trust from the cells of each sum that just one of the `cancelling` repairs mends."""
    for equation, check in evidence.equations if cancelling else ():
        mended = sum(slot in cancelling for slot in equation.slots) == 1
        if mended and isinstance(equation.function, Sum) and not check.loose:
            for cell in check.cells:
                why = f'"{check.name}" shows one of two errors that cancel, perhaps in this cell'
                verdicts[cell].distrust(why, _MAY_CANCEL)
