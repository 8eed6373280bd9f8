"""A quantity is one unknown number; each cell that prints it is a witness."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np

from braketables.repair.likelihood import Likelihood
from braketables.repair.relations.constraints import EPSILON, Array
from braketables.repair.slots import Format, Slot
from braketables.repair.steps import is_on_step

# Place 0 of every array over a quantity's values stands for "some other value". It counts as this many
# values, and satisfies a relation by chance.
OTHER = 0
OTHER_VALUES = 1000.0
CHANCE = 1 / OTHER_VALUES

# A reader that misreads a number once tends to do so again, so a second identical text counts this much.
REPEATED_TEXT = 0.35
_OFF_STEP = 11.0
_OUT_OF_RANGE = 8.0
_RECURRING = 3.9
_DECIDED = 14.0
_MOST_CANDIDATES = 56
# Candidates this close to a text's cheapest are priced under the other texts too.
_PROMISING = 6.5
_DROPPED_BITS = 23


def log_sum(logs: Array) -> float:
    top = logs.max()
    return float(top + np.log(np.exp(logs - top).sum()))


@dataclass(eq=False)
class Witness:
    """A slot with each text that it may have, weighted; most slots have one."""

    slot: Slot
    options: list[Likelihood]
    weights: dict[int, float] = field(default_factory=lambda: {0: 1.0})
    # How much rarer misreadings are in this slot's table than the costs assume.
    surcharge: float = 0.0
    # By option: its cost under each value of the quantity, and its log likelihood with the surcharge.
    costs: dict[int, Array] = field(default_factory=dict)
    logs: dict[int, Array] = field(default_factory=dict)

    @property
    def best(self) -> Likelihood:
        if len(self.options) == 1:
            return self.options[0]
        return self.options[max(self.weights, key=self.weights.__getitem__)]


class Quantity:
    """Candidate values with their log weights: `own` from the witnesses, `heard` from the constraints."""

    def __init__(self, witnesses: list[Witness], step: float | None) -> None:
        self.witnesses = witnesses
        self.step = step
        self.values = np.array([math.nan])
        self.roundings = np.array([math.nan])
        self.own = np.zeros(1)
        self.heard = np.zeros(1)
        self._prior = np.array([math.log(OTHER_VALUES)])
        self._places: dict[float, int] = {}
        self._promising: set[float] = set()
        decimals = {places for witness in witnesses for places in witness.slot.format.decimals}
        self._format = Format(tuple(sorted(decimals)))
        options = [option for witness in witnesses for option in witness.options]
        self._fraction_steps = {each.reading: each.fraction_step for each in options if each.fraction_step}
        costs: dict[float, float] = {}
        for option in options:
            fitting = option.costs
            if step:
                fitting = {
                    value: cost
                    for value, cost in fitting.items()
                    if is_on_step(value, step) or value in option.spelt
                }
            cheapest = min(fitting.values(), default=0.0)
            for value, cost in fitting.items():
                if cost - cheapest < costs.get(value, math.inf):
                    costs[value] = cost - cheapest
        for witness in witnesses:
            if (decision := witness.slot.decision) and decision.value is not None:
                costs[decision.value] = -1.0
        values, extra = np.array(list(costs)), np.array(list(costs.values())).round(6)
        ranked = np.lexsort((values, extra))[:_MOST_CANDIDATES]
        self._promising.update(values[ranked[extra[ranked] < _PROMISING]].tolist())
        self._append(values[ranked].tolist())

    def on_step(self, value: float) -> bool:
        return is_on_step(value, self.step)

    def rounding(self, value: float) -> float:
        """Half the step to which `value` was rounded for print."""
        step = self.step or self._fraction_steps.get(value)
        return step / 2 if step else self._format.rounding(value)

    def near(self, centre: float, reach: float) -> list[float]:
        """The printable values within `reach` of `centre`: at most 15 to either side."""
        if not abs(centre) + reach < 1e14:
            return []
        found: set[float] = set()
        for unit, places in (
            [(self.step, 9)] if self.step else [(10.0**-places, places) for places in self._format.decimals]
        ):
            nearest, most = round(centre / unit), int(min(15, reach / unit + 1))
            values = (round((nearest + offset) * unit, places) + 0.0 for offset in range(-most, most + 1))
            found.update(value for value in values if abs(value - centre) <= reach + unit / 2 + EPSILON)
        return sorted(found)

    def consider(self, values: Iterable[float]) -> bool:
        """Add the values that the relations propose. True if any is new."""
        new = [value for value in dict.fromkeys(values) if value not in self._promising]
        if new:
            self._promising.update(new)
            self._append([value for value in new if value not in self._places])
        return bool(new)

    def _append(self, values: list[float]) -> None:
        self._places.update({value: len(self.values) + offset for offset, value in enumerate(values)})
        added, roundings = np.array(values, float), [self.rounding(value) for value in values]
        self.values = np.concatenate([self.values, added])
        self.roundings = np.concatenate([self.roundings, roundings])
        self.heard = np.concatenate([self.heard, np.full(len(values), self.heard[OTHER])])
        self._prior = np.concatenate([self._prior, -self._oddness(added)])
        for witness in self.witnesses:
            witness.costs.clear()
        self.reprice()

    def _oddness(self, values: Array) -> Array:
        in_range = np.zeros(len(values), bool)
        for format in {witness.slot.format for witness in self.witnesses}:
            in_range |= (format.low <= values) & (values <= format.high)
        oddness = _OUT_OF_RANGE * ~in_range
        if self.step:
            oddness += [_OFF_STEP * (not self.on_step(value)) for value in values.tolist()] or 0.0
        return oddness

    def place_of(self, value: float) -> int:
        return self._places.get(value, OTHER)

    def reprice(self) -> None:
        for witness in self.witnesses:
            witness.logs.clear()
        self.weigh()

    def _costs(self, witness: Witness, index: int) -> Array:
        if index not in witness.costs:
            option = witness.options[index]
            costs = [math.inf, *map(option.costs.get, self._places, repeat(math.inf))]
            for value in self._promising if option.raw else ():
                costs[self._places[value]] = option.cost(value)
            witness.costs[index] = np.array(costs)
        return witness.costs[index]

    def _logs(self, witness: Witness, index: int) -> Array:
        """ln P(the witness's text | each value)."""
        if index not in witness.logs:
            option, decision = witness.options[index], witness.slot.decision
            if decision is not None:
                logs = np.full(len(self.values), 0.0 if decision.value is None else -_DECIDED)
                logs[self.values == decision.value] = 0.0
                # The splittings of its line still compete by how well the text suits the cell.
                logs -= min([option.floor, *option.costs.values()])
            else:
                costs = self._costs(witness, index)
                if option.spelt and witness.surcharge:
                    # A clean table does not rule out the commonest confusions; only evidence does.
                    costs = costs + witness.surcharge * (costs > (_RECURRING if witness.surcharge > 0 else 0))
                logs = np.logaddexp(-costs, -option.floor)
            witness.logs[index] = logs
        return witness.logs[index]

    def weigh(self) -> None:
        """Work out `own` from the witnesses' present weights."""
        own, seen = self._prior.copy(), set()
        for witness in self.witnesses:
            if len(witness.weights) == 1:
                logs = self._logs(witness, next(iter(witness.weights)))
            else:
                # Scaled so that each text keeps its weight once the constraints have had their say.
                parts = [(self._logs(witness, index), weight) for index, weight in witness.weights.items()]
                context = self._prior + self.heard
                logs = np.logaddexp.reduce(
                    [part + math.log(weight) - log_sum(part + context) for part, weight in parts]
                )
            text = witness.best.raw
            if text in seen and witness.slot.decision is None:
                # Only the text's shape is discounted, not its overall cost, which splittings compete with.
                logs = logs.max() + (logs - logs.max()) * REPEATED_TEXT
            seen.add(text)
            own += logs
        self.own = own

    def likeliest(self) -> int:
        """The place of the likeliest definite value; OTHER if there is no candidate."""
        return 1 + first_highest((self.own + self.heard)[1:]) if len(self.values) > 1 else OTHER

    def belief(self) -> Array:
        return normalised(self.own + self.heard)


def normalised(logs: Array) -> Array:
    """Shares that add up to 1."""
    weights = np.exp(logs - logs.max())
    return without_last_bits(weights / weights.sum())


def without_last_bits(shares: Array) -> Array:
    """The last bits of a float differ between machines. They go, so that ties stay ties."""
    half = 1 << _DROPPED_BITS - 1
    return ((shares.view(np.int64) + half) & -2 * half).view(np.float64)


def first_highest(logs: Array) -> int:
    """The place of the highest value, the same on every machine."""
    return int((logs >= logs.max() - 1e-7).argmax())
