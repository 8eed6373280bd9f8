"""Refuses a relation that cannot be worked out on the numbers as they stand."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from braketables.repair.relations.constraints import Constraint, Equation, Fit, Function
from braketables.repair.relations.declarations import Tolerant
from braketables.repair.slots import Slot
from braketables.repair.spelling import show

_MOST_NAMED = 6


class _Calculation(NamedTuple):
    relation: Tolerant
    cell: Slot
    operands: Sequence[Slot]
    function: Function


def _calculations(constraints: Iterable[Constraint]) -> Iterator[_Calculation]:
    for each in constraints:
        if isinstance(each, Equation):
            yield _Calculation(each.margins, each.slots[0], each.slots[1:], each.function)
        elif isinstance(each, Fit):
            for point in each.points:
                yield _Calculation(each.margins, point.slots[0], point.slots, point.function)


def refuse_undefined(
    constraints: Iterable[Constraint], readings: Mapping[Slot, Sequence[float]], certain: Collection[Slot]
) -> None:
    """Raise InputError where a relation divides by zero or overflows through no fault of the reader.

    That is so if its operands are `certain`, or if it fails in every row of a table. One scanned 0 may
    be a misreading, and is left to the search.
    """
    outcomes: dict[tuple[object, ...], list[tuple[_Calculation, bool]]] = defaultdict(list)
    with np.errstate(all="ignore"):
        for each in _calculations(constraints):
            if all(readings.get(slot) and slot.decision is None for slot in each.operands):
                defined = math.isfinite(each.function([readings[slot][0] for slot in each.operands]))
                outcomes[each.relation.name, each.cell.table].append((each, defined))
    for found in outcomes.values():
        undefined = [each for each, defined in found if not defined]
        if len(undefined) < max(len(found), 2):
            undefined = [each for each in undefined if all(slot in certain for slot in each.operands)]
        if undefined:
            raise _error(undefined, readings)


def _error(undefined: Sequence[_Calculation], readings: Mapping[Slot, Sequence[float]]) -> Exception:
    first, *others = undefined
    operands = ", ".join(f"{slot.id} = {show(readings[slot][0])}" for slot in first.operands[:_MOST_NAMED])
    cause = f"it divides by zero, overflows or has no real value for {first.cell.id}"
    cause += f", where {operands}" if operands else ""
    cause += f", and for {len(others)} more" if others else ""
    return first.relation.error(cause, "Correct the formula, or limit it with `where` to the rows it is for.")
