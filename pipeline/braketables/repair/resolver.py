"""The resolver: picks the readings that satisfy the declared relations, and says how sure each is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from braketables.repair.assessment import assess
from braketables.repair.assessment.checks import apply_checks
from braketables.repair.likelihood import Likelihood, is_clear, spelt_values
from braketables.repair.relations.binding import bind
from braketables.repair.relations.constraints import Array, Constraint, Equation, Multiple
from braketables.repair.relations.declarations import Relation
from braketables.repair.relations.expressions import Functions
from braketables.repair.relations.undefined import refuse_undefined
from braketables.repair.scope import Scope, choose_scope
from braketables.repair.screening import Screening
from braketables.repair.search.calibration import allow_for_slips, estimate_damage, estimate_rounding
from braketables.repair.search.line_choice import LineChoice
from braketables.repair.search.network import Network
from braketables.repair.search.quantities import Quantity
from braketables.repair.slots import Line, Slot
from braketables.repair.steps import count_on_step, printed_step
from braketables.repair.verdicts import Verdict

# The first round finds values; the later ones also weigh the splittings of the lines by them.
_PROPOSAL_ROUNDS = 3


@dataclass(frozen=True)
class Resolution:
    """A verdict for each slot id, and the constraints that were applied."""

    verdicts: dict[str, Verdict]
    constraints: list[Constraint]


def resolve(
    slots: Iterable[Slot],
    relations: Iterable[Relation],
    *,
    lines: Sequence[Line] = (),
    constraints: Sequence[Constraint] = (),
    functions: Functions | None = None,
) -> Resolution:
    """Decide the value and status of every slot. A slot that stands in one of `lines` gets its text there.

    `constraints` are relations that the caller has already bound to slots. Raises InputError for a
    relation that divides by zero or overflows.
    """
    slots = list(slots)
    choices = [LineChoice(line) for line in lines]
    in_lines = {slot: texts for choice in choices for slot, texts in choice.options.items()}
    readings, certain = _first_readings(slots, in_lines)
    constraints = [
        constraint
        for constraint in [*bind(relations, slots, functions or {}), *constraints]
        if not isinstance(constraint, Multiple) or _keeps_a_step(constraint, readings)
    ]
    screening = Screening(
        {slot: each for slot, each in readings.items() if slot not in in_lines}, constraints
    )
    refuse_undefined((each for each in constraints if each not in screening.holding), readings, certain)
    scope = choose_scope(slots, constraints, screening)
    options = {
        slot: in_lines.get(slot) or [Likelihood(slot.text, slot.format, slot.proofread)]
        for slot in scope.slots
    }
    network = Network(options, scope.constraints)
    searched = assess(network, scope.constraints, _search(network, choices, scope, screening), scope.border)
    weighed = {each for each in scope.constraints if isinstance(each, Equation)}
    verdicts = screening.verdicts(slots, searched, weighed)
    apply_checks(verdicts, constraints)
    return Resolution(verdicts, constraints)


def _first_readings(
    slots: Sequence[Slot], in_lines: Mapping[Slot, list[Likelihood]]
) -> tuple[dict[Slot, list[float]], set[Slot]]:
    """What each cell spells before any relation is asked, and the cells that are beyond misreading."""
    readings, certain = {}, set()
    for slot in slots:
        if text := in_lines[slot][0].text if slot in in_lines else slot.text:
            origin = "typed" if slot.proofread else text.origin
            spelt = readings[slot] = spelt_values(text.cell.text.strip(), slot.format, origin)
            if spelt and slot.format.covers(spelt[0]) and (origin == "typed" or is_clear(text)):
                certain.add(slot)
    return readings, certain


def _keeps_a_step(multiple: Multiple, readings: Mapping[Slot, Sequence[float]]) -> bool:
    """Settle the step. A table that is plainly not printed in steps must not be "repaired" into them."""
    values = [spelt[0] for slot in multiple.slots if (spelt := readings.get(slot))]
    decimals = {places for slot in multiple.slots for places in slot.format.decimals}
    multiple.step = multiple.step or printed_step(values, max(decimals), min(decimals)) or 0.0
    return multiple.step > 0 and count_on_step(values, multiple.step) >= len(values) / 2


def _search(
    network: Network, choices: Sequence[LineChoice], scope: Scope, screening: Screening
) -> dict[Quantity, Array]:
    """Let the network settle, and choose each line's splitting. Returns the belief in each quantity."""
    for choice in choices:
        choice.apply(network)
    network.settle(network.quantities)
    estimate_damage(network)
    estimate_rounding(network, screening.worked_from_print)
    network.take_proposals()
    network.settle(network.quantities)
    network.settle(allow_for_slips(network, scope.constraints))
    for _ in range(_PROPOSAL_ROUNDS - 1):
        network.settle(network.take_proposals())
        for choice in choices:
            if choice.open:
                network.settle(choice.weigh(network), prepare=False)
    beliefs = {quantity: quantity.belief() for quantity in network.quantities}
    for choice in choices:
        choice.choose(network)
        beliefs.update(choice.beliefs)
    return beliefs
