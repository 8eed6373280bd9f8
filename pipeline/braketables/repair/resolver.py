"""The resolver: picks the readings that satisfy the declared relations, and says how sure each is."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from braketables.repair.judging import judge
from braketables.repair.likelihood import Likelihood
from braketables.repair.relations.binding import bind
from braketables.repair.relations.constraints import Constraint, Multiple
from braketables.repair.relations.declarations import Relation
from braketables.repair.relations.expressions import Functions
from braketables.repair.search.factors import EquationFactor
from braketables.repair.search.line_choice import LineChoice
from braketables.repair.search.network import Network
from braketables.repair.search.quantities import OTHER, Witness
from braketables.repair.slots import Label, Line, Slot
from braketables.repair.steps import count_on_step, printed_step
from braketables.repair.verdicts import Verdict

# The share of damaged cells for which the confusion costs are stated.
_USUAL_DAMAGE = 0.15
_PROPOSAL_ROUNDS = 3
_RARE_ROUNDING = 0.01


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

    `constraints` are relations that the caller has already bound to slots.
    """
    choices = [LineChoice(line) for line in lines]
    in_lines = {slot: texts for choice in choices for slot, texts in choice.options.items()}
    options = {slot: in_lines.get(slot) or [Likelihood(slot.text, slot.format)] for slot in slots}
    constraints = [
        constraint
        for constraint in [*bind(relations, list(options), functions or {}), *constraints]
        if not isinstance(constraint, Multiple) or _keeps_a_step(constraint, options)
    ]
    network = Network(options, constraints)
    for choice in choices:
        choice.apply(network)
    network.settle(network.quantities)
    _estimate_damage(network)
    _estimate_rounding(network)
    for number in range(_PROPOSAL_ROUNDS):
        changed = network.take_proposals()
        network.settle(changed if number else network.quantities)
        for choice in choices:
            if choice.open and number:
                network.settle(choice.weigh(network), prepare=False)
    beliefs = {quantity: quantity.belief() for quantity in network.quantities}
    for choice in choices:
        choice.choose(network)
        beliefs.update(choice.beliefs)
    return Resolution(judge(network, constraints, beliefs), constraints)


def _keeps_a_step(multiple: Multiple, options: dict[Slot, list[Likelihood]]) -> bool:
    """Settle the step. A table that is plainly not printed in steps must not be "repaired" into them."""
    readings = [reading for slot in multiple.slots if (reading := options[slot][0].reading) is not None]
    decimals = max(max(slot.format.decimals) for slot in multiple.slots)
    multiple.step = multiple.step or printed_step(readings, decimals) or 0.0
    return multiple.step > 0 and count_on_step(readings, multiple.step) >= len(readings) / 2


def _estimate_damage(network: Network) -> None:
    """Make misreadings cheaper in a badly read table, and dearer in a well read one."""
    tables: dict[Label | None, list[Witness]] = defaultdict(list)
    for slot, witness in network.witness_of.items():
        if witness.best.text is not None and witness.best.text.origin == "ocr":
            tables[slot.labels.get("table")].append(witness)
    for witnesses in tables.values():
        damaged = 0.0
        for witness in witnesses:
            quantity, reading = network.quantity_of[witness.slot], witness.best.reading
            place = OTHER if reading is None else quantity.place_of(reading)
            damaged += 1.0 if place == OTHER else 1.0 - quantity.belief()[place]
        # Twenty cells of usual damage keep a small table from an extreme estimate.
        share = (damaged + 20 * _USUAL_DAMAGE) / (len(witnesses) + 20)
        for witness in witnesses:
            witness.surcharge = min(max(math.log(_USUAL_DAMAGE / share), -1.0), 2.0)
    for quantity in network.quantities:
        quantity.reprice()


def _estimate_rounding(network: Network) -> None:
    """Where nearly all results follow from the operands as printed, the author worked with those."""
    relations: dict[tuple[object, ...], list[EquationFactor]] = defaultdict(list)
    for factor in network.factors:
        if isinstance(factor, EquationFactor) and factor.equation.rounded and factor.equation.exact:
            relations[factor.equation.margins.name, factor.equation.slots[0].labels.get("source")].append(
                factor
            )
    for factors in relations.values():
        exact = [factor.holds_without_slack() for factor in factors]
        if len(exact) >= 6 and sum(exact) >= 0.8 * len(exact):
            for factor in factors:
                factor.slack_weight = _RARE_ROUNDING
