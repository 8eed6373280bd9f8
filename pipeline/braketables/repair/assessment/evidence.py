"""Each cell's likeliest value, and what speaks for and against it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from braketables.repair.likelihood import Likelihood
from braketables.repair.relations.constraints import Array, Check, Constraint, Equation, Fit, Printed
from braketables.repair.search.network import Network
from braketables.repair.search.quantities import OTHER, Quantity
from braketables.repair.slots import Slot

# How much likelier than an arbitrary value the strict relations must make a value to count as evidence.
_EVIDENCE = math.log(40)
# A value that the text does not spell enters the checks from this probability on.
_WORTH_CHECKING = 0.3


class Estimate(NamedTuple):
    value: float | None
    probability: float


def names_of(checks: Iterable[Check]) -> str:
    return ", ".join(f'"{name}"' for name in dict.fromkeys(check.name for check in checks))


class Evidence:
    """The relations at each cell's `favoured` value: its likeliest, or its reading if it is among `kept`."""

    def __init__(
        self,
        network: Network,
        constraints: Sequence[Constraint],
        beliefs: Mapping[Quantity, Array],
        kept: Collection[Slot],
    ) -> None:
        self.network, self._beliefs, self.kept = network, beliefs, kept
        self.favoured = {slot: self._favoured(slot) for slot in network.witness_of}
        printed = {
            slot.id: self.printed(slot, value)
            for slot, (value, probability) in self.favoured.items()
            if value is not None and (value in self.text(slot).spelt or probability > _WORTH_CHECKING)
        }
        self.checks: dict[str, list[Check]] = defaultdict(list)
        self.equations: list[tuple[Equation, Check]] = []
        for constraint in constraints:
            for check in constraint.checks(printed) if isinstance(constraint, Equation | Fit) else ():
                # A point off its line says nothing against the cells that the other points share.
                for cell in (
                    check.cells if check.holds or isinstance(constraint, Equation) else check.cells[:1]
                ):
                    self.checks[cell].append(check)
                if isinstance(constraint, Equation):
                    self.equations.append((constraint, check))

    def quantity(self, slot: Slot) -> Quantity:
        return self.network.quantity_of[slot]

    def text(self, slot: Slot) -> Likelihood:
        return self.network.witness_of[slot].best

    def belief(self, slot: Slot) -> Array:
        return self._beliefs[self.quantity(slot)]

    def probability(self, slot: Slot, value: float) -> float:
        place = self.quantity(slot).place_of(value)
        return 0.0 if place == OTHER else float(self.belief(slot)[place])

    def printed(self, slot: Slot, value: float) -> Printed:
        return Printed(value, self.quantity(slot).rounding(value))

    def likeliest(self, slot: Slot) -> Estimate:
        belief = self.belief(slot)
        if len(belief) == 1:
            return Estimate(None, 0.0)
        place = 1 + int(belief[1:].argmax())
        return Estimate(float(self.quantity(slot).values[place]), float(belief[place]))

    def _favoured(self, slot: Slot) -> Estimate:
        if slot not in self.kept:
            return self.likeliest(slot)
        readings = (Estimate(value, self.probability(slot, value)) for value in sorted(self.text(slot).spelt))
        return max(readings, key=lambda reading: reading.probability)

    def repeats(self, slot: Slot, value: float) -> list[str]:
        """The other cells that print the same number and show `value`."""
        return [
            witness.slot.id
            for witness in self.quantity(slot).witnesses
            if witness.slot is not slot
            and (
                decision.value == value if (decision := witness.slot.decision) else witness.best.shows(value)
            )
        ]

    def confirming(self, slot: Slot, value: float) -> list[Check]:
        """The strict relations that hold, if together they tell `value` from an arbitrary one."""
        quantity = self.quantity(slot)
        place = quantity.place_of(value)
        log_odds = sum(
            factor.sent[port][place] - factor.sent[port][OTHER]
            for factor, port in self.network.ports_of.get(quantity, ())
            if not factor.loose
        )
        checks = (
            check
            for witness in quantity.witnesses
            if self.favoured[witness.slot].value == value
            for check in self.checks[witness.slot.id]
        )
        return [check for check in checks if check.holds and not check.loose] if log_odds >= _EVIDENCE else []

    def support(self, slot: Slot, value: float) -> str:
        """The independent evidence for `value`, in words; empty if there is none."""
        parts = [f"fits {names_of(held)}"] if (held := self.confirming(slot, value)) else []
        # Two printings of a number that is out of all range more likely share a wrong unit or column.
        if slot.format.covers(value) and (repeats := self.repeats(slot, value)):
            more = f" and {len(repeats) - 1} more" if len(repeats) > 1 else ""
            parts.append(f"agrees with {repeats[0]}{more}")
        return " and ".join(parts)
