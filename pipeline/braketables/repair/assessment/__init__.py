"""Turns the beliefs of the search into a value, a status and a reason for each cell.

`evidence` gathers what speaks for each cell's likeliest value, and `blame` finds the cells at fault in each
equation that those values break. `readings` then gives every cell its status, `cancelling` doubts the repairs
that no sum can place, and `lost_cells` gives values to the illegible cells. `checks` has the last word, on
searched and screened cells alike: it works out every relation at the values that will be shown.
"""

from collections.abc import Collection, Mapping, Sequence

from braketables.repair.assessment.blame import assign_blame
from braketables.repair.assessment.cancelling import cancelling_repairs, doubt_sums_around
from braketables.repair.assessment.evidence import Evidence
from braketables.repair.assessment.lost_cells import fill_lost_cells
from braketables.repair.assessment.readings import add_details, verdict_on
from braketables.repair.relations.constraints import Array, Constraint
from braketables.repair.search.network import Network
from braketables.repair.search.quantities import Quantity
from braketables.repair.slots import Slot
from braketables.repair.verdicts import TRUST, Verdict
from braketables.schema.status import Status


def assess(
    network: Network,
    constraints: Sequence[Constraint],
    beliefs: Mapping[Quantity, Array],
    unrepairable: Collection[Slot],
) -> dict[str, Verdict]:
    """A verdict for each slot id. Proofread cells and `unrepairable` ones keep their reading or have none."""
    typed = {
        slot
        for slot, witness in network.witness_of.items()
        if witness.best.origin == "typed" and witness.best.spelt and slot.decision is None
    }
    kept = {slot for slot in typed if slot.proofread or slot in unrepairable}
    cancelling: set[Slot] = set()
    # A typed number gives way to a trusted repair only. Taking a guess back may undo the repairs beside it.
    while True:
        evidence = Evidence(network, constraints, beliefs, kept)
        blame = assign_blame(evidence)
        verdicts = {slot.id: verdict_on(slot, evidence, blame) for slot in network.witness_of}
        cancelling |= cancelling_repairs(evidence)
        doubt_sums_around(cancelling, verdicts, evidence)
        guessed = {
            slot
            for slot in typed - kept
            if evidence.favoured[slot].value not in evidence.text(slot).spelt
            and verdicts[slot.id].status is not Status.CORRECTED
            # A misprint that the relations pin down has no value, and casts no doubt on its neighbours.
            and not (verdicts[slot.id].value is None and evidence.favoured[slot].probability >= TRUST)
        }
        if not guessed:
            break
        kept |= guessed
    fill_lost_cells(verdicts, evidence, constraints)
    for slot in network.witness_of:
        add_details(verdicts[slot.id], slot, evidence)
    return verdicts
