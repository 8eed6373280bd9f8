"""Chooses the cells and constraints that need a search: those around a cell or a check that is in doubt."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from braketables.repair.relations.constraints import Constraint, Equation, Fit, Repetition, Sum
from braketables.repair.screening import Screening
from braketables.repair.slots import Slot

# A sum of more cells than this is long. It does not draw the cells that other checks verify into the search.
_LONG = 40
# A sum with more cells in doubt than this cannot tell which is wrong, and is only checked afterwards.
_MOST_UNKNOWNS = 200
# The weight of a slip among the parts that are left out of a long sum: that of one slip in a typed number.
_SLIP_LEFT_OUT = 0.0015


@dataclass(frozen=True)
class Scope:
    slots: list[Slot]
    constraints: list[Constraint]
    # Cells that the search sees without some of their equations. It must not repair them.
    border: set[Slot]


def _is_long(equation: Equation) -> bool:
    return len(equation.slots) > _LONG and isinstance(equation.function, Sum) and not equation.modulo


def _shortened(equation: Equation, searched: Collection[Slot], screening: Screening) -> Equation:
    """A long sum in which the parts that are not searched stand as one constant."""
    total, (result, *parts) = equation.function, equation.slots
    assert isinstance(total, Sum)
    kept = [place for place, part in enumerate(parts) if part in searched]
    if len(kept) == len(parts):
        return equation
    fixed = {place: screening.plain[part.id] for place, part in enumerate(parts) if part not in searched}
    rest = sum(cell.value * total.factors[place] for place, cell in fixed.items())
    rounded = set(equation.rounded)
    return replace(
        equation,
        slots=[result, *(parts[place] for place in kept)],
        function=Sum([total.factors[place] for place in kept], total.divisor, rest=rest),
        rounded=[new for new, place in enumerate(kept) if place in rounded],
        leeway=sum(equation.effect((), place, fixed[place].rounding) for place in rounded & fixed.keys()),
        outside_fault=_SLIP_LEFT_OUT,
    )


def choose_scope(slots: Sequence[Slot], constraints: Sequence[Constraint], screening: Screening) -> Scope:
    equations = [each for each in constraints if isinstance(each, Equation)]
    short = [equation for equation in equations if not _is_long(equation)]
    long = [equation for equation in equations if _is_long(equation)]
    suspects = {slot for slot in slots if slot.id not in screening.plain}
    for constraint in constraints:
        if isinstance(constraint, Fit):
            suspects.update(slot for point in constraint.points for slot in point.slots)
        elif isinstance(constraint, Repetition):
            suspects.update(constraint.slots)
    suspects.update(
        slot for equation in short if equation not in screening.holding for slot in equation.slots
    )

    unweighable = set()
    if failing := [equation for equation in long if equation not in screening.holding]:
        confirmed = screening.confirmed_by(screening.holding) - suspects
        for equation in failing:
            unknowns = [slot for slot in equation.slots[1:] if slot not in confirmed]
            if len(unknowns) > _MOST_UNKNOWNS:
                unweighable.add(equation)
            else:
                suspects.update(unknowns, equation.slots[:1])

    chosen = {each: each for each in short if not suspects.isdisjoint(each.slots)}
    touched = [each for each in long if each not in unweighable and not suspects.isdisjoint(each.slots)]
    searched = suspects.union(*(each.slots for each in chosen), (each.slots[0] for each in touched))
    for equation in touched:
        if len((shortened := _shortened(equation, suspects, screening)).slots[1:]) <= _MOST_UNKNOWNS:
            chosen[equation] = shortened
    context = searched - suspects
    partial = (each for each in equations if chosen.get(each) is not each)
    border = {slot for equation in partial for slot in equation.slots if slot in context}
    others = [each for each in constraints if not isinstance(each, Equation)]
    return Scope([slot for slot in slots if slot in searched], [*chosen.values(), *others], border)
