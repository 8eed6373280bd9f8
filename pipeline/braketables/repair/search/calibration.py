"""Adapts the search to the table in hand: to its damage, and to how its author worked.

An estimate rests on one table, or on tables that relations tie together. So no table's verdicts depend on an
unrelated one.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from braketables.repair.relations.constraints import Constraint, Equation, Printed
from braketables.repair.search.equation_factor import EquationFactor
from braketables.repair.search.network import Network
from braketables.repair.search.quantities import OTHER, Quantity, Witness
from braketables.repair.slots import Label
from braketables.repair.verdicts import TRUST

RelationInTable = tuple[str, Label | None]

# The share of damaged cells for which the confusion costs are stated.
_USUAL_DAMAGE = 0.15
# So many cells of usual damage are added to each table, to keep a small one from an extreme estimate.
_PRIOR_CELLS = 20
_LEAST_SURCHARGE, _MOST_SURCHARGE = -1.0, 2.0
# An author worked from the printed operands if this share of at least so many results follows from them.
_MOSTLY_EXACT, _LEAST_RESULTS = 0.8, 6
# The weight of a result that needs its operands' rounding, in a table of such an author.
_RARE_ROUNDING = 0.01
# The largest slip, as a share of the value, after which later results may follow either number.
_SMALL_SLIP = 0.005


def relation_in_table(equation: Equation) -> RelationInTable:
    return equation.margins.name, equation.slots[0].table


def works_from_print(exact: Sequence[bool]) -> bool | None:
    """Whether results that are `exact` without slack show such an author; None if they are too few."""
    return sum(exact) >= _MOSTLY_EXACT * len(exact) if len(exact) >= _LEAST_RESULTS else None


def estimate_damage(network: Network) -> None:
    """Make misreadings cheaper in a badly read table, and dearer in a well read one."""
    tables: dict[Label | None, list[Witness]] = defaultdict(list)
    for slot, witness in network.witness_of.items():
        if witness.best.text is not None and witness.best.origin == "ocr":
            tables[slot.table].append(witness)
    for witnesses in tables.values():
        damaged = 0.0
        for witness in witnesses:
            quantity, reading = network.quantity_of[witness.slot], witness.best.reading
            place = OTHER if reading is None else quantity.place_of(reading)
            damaged += 1.0 if place == OTHER else 1.0 - quantity.belief()[place]
        share = (damaged + _PRIOR_CELLS * _USUAL_DAMAGE) / (len(witnesses) + _PRIOR_CELLS)
        for witness in witnesses:
            witness.surcharge = min(max(math.log(_USUAL_DAMAGE / share), _LEAST_SURCHARGE), _MOST_SURCHARGE)
    for quantity in network.quantities:
        quantity.reprice()


def _tied_tables(network: Network) -> dict[Label | None, frozenset[Label | None]]:
    """For each table, those that share a number or a relation with it, directly or through others."""
    ties = {frozenset(each.slot.table for each in quantity.witnesses) for quantity in network.quantities}
    ties |= {
        frozenset(each.witnesses[0].slot.table for each in factor.quantities) for factor in network.factors
    }
    tied: dict[Label | None, frozenset[Label | None]] = {}
    for tables in ties:
        joined = tables.union(*(tied.get(table, ()) for table in tables))
        tied.update(dict.fromkeys(joined, joined))
    return tied


def estimate_rounding(network: Network, known: Mapping[RelationInTable, bool]) -> None:
    """Where nearly all results follow from the operands as printed, the author worked with those.

    `known` has the answer for tables of which the network holds only a part.
    """
    tied = _tied_tables(network)
    relations: dict[object, list[EquationFactor]] = defaultdict(list)
    for factor in network.factors:
        if isinstance(factor, EquationFactor) and factor.equation.rounded and factor.equation.exact:
            name, table = relation_in_table(factor.equation)
            relations[name, tied[table]].append(factor)
    for factors in relations.values():
        found = works_from_print([factor.holds_without_slack() for factor in factors])
        for factor in factors:
            if known.get(relation_in_table(factor.equation), found):
                factor.slack_weight = _RARE_ROUNDING


def _certain(quantity: Quantity) -> Printed | None:
    place = quantity.likeliest()
    sure = place != OTHER and quantity.belief()[place] >= TRUST
    return Printed(float(quantity.values[place]), float(quantity.roundings[place])) if sure else None


def allow_for_slips(network: Network, constraints: Sequence[Constraint]) -> list[Quantity]:
    """Where the author slipped a little, a later result may follow the printed number or the right one.

    Widens the equations that use such a number, and returns the quantities concerned.
    """
    equations = [each for each in constraints if isinstance(each, Equation)]
    slips: dict[Quantity, float] = {}
    for equation in (each for each in equations if each.slips):
        cells = {slot.id: cell for slot in equation.slots if (cell := _certain(network.quantity_of[slot]))}
        check = equation.check(cells)
        if check and not check.holds and abs(check.residual) <= _SMALL_SLIP * abs(check.expected):
            slips[network.quantity_of[equation.slots[0]]] = -check.residual
    for equation in equations if slips else ():
        operands = [network.quantity_of[slot] for slot in equation.slots[1:]]
        for place, operand in enumerate(operands):
            if operand in slips and not equation.bound:
                values = [each.values[each.likeliest()] for each in operands]
                effect = float(equation.effect(values, place, slips[operand]))
                equation.leeway += effect if math.isfinite(effect) else 0.0
    for factor in network.around(slips):
        if isinstance(factor, EquationFactor) and factor.equation.leeway:
            factor.slack_weight = 1.0
    return list(slips)
