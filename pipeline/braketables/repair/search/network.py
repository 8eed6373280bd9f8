"""Builds the quantities and factors of a set of cells, and lets them settle."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from braketables.repair.likelihood import Likelihood
from braketables.repair.relations.constraints import Constraint, Equation, Fit, Multiple, Repetition
from braketables.repair.search.equation_factor import EquationFactor
from braketables.repair.search.factors import Factor
from braketables.repair.search.fit_factor import FitFactor
from braketables.repair.search.quantities import Quantity, Witness
from braketables.repair.slots import Slot

_SWEEPS = 5


def _repeated_together(slots: Iterable[Slot], constraints: Sequence[Constraint]) -> list[list[Slot]]:
    """The slots, grouped by the number that they print."""
    group_of = {slot: [slot] for slot in slots}
    order = {slot: place for place, slot in enumerate(group_of)}
    for repetition in constraints:
        if isinstance(repetition, Repetition):
            group = group_of[repetition.slots[0]]
            for slot in repetition.slots[1:]:
                if (other := group_of[slot]) is not group:
                    group += other
                    group_of.update(dict.fromkeys(other, group))
    groups = {id(group): group for group in group_of.values()}
    return [sorted(group, key=order.__getitem__) for group in groups.values()]


class Network:
    def __init__(self, options: dict[Slot, list[Likelihood]], constraints: Sequence[Constraint]) -> None:
        self.witness_of = {slot: Witness(slot, texts) for slot, texts in options.items()}
        steps = {slot: each.step for each in constraints if isinstance(each, Multiple) for slot in each.slots}
        self.quantity_of: dict[Slot, Quantity] = {}
        self.quantities = []
        for group in _repeated_together(options, constraints):
            step = next((steps[slot] for slot in group if slot in steps), None)
            self.quantities.append(Quantity([self.witness_of[slot] for slot in group], step))
            self.quantity_of.update(dict.fromkeys(group, self.quantities[-1]))
        self.factors = [*self._equation_factors(constraints), *self._fit_factors(constraints)]
        self.factors_of: dict[Quantity, list[Factor]] = defaultdict(list)
        self.ports_of: dict[Quantity, list[tuple[Factor, int]]] = defaultdict(list)
        for factor in self.factors:
            for port, quantity in enumerate(factor.quantities):
                self.ports_of[quantity].append((factor, port))
            for quantity in dict.fromkeys(factor.quantities):
                self.factors_of[quantity].append(factor)
        self._order = {factor: place for place, factor in enumerate(self.factors)}

    def _equation_factors(self, constraints: Sequence[Constraint]) -> list[Factor]:
        # A table printed twice binds a relation twice to the same quantities; that is no second proof.
        distinct: dict[tuple[object, ...], Factor] = {}
        for equation in constraints:
            if isinstance(equation, Equation):
                quantities = [self.quantity_of[slot] for slot in equation.slots]
                if (key := (equation.formula, *quantities)) not in distinct:
                    distinct[key] = EquationFactor(equation, quantities)
        return list(distinct.values())

    def _fit_factors(self, constraints: Sequence[Constraint]) -> list[Factor]:
        factors: list[Factor] = []
        covered: dict[str, set[Quantity]] = defaultdict(set)
        fits = [fit for fit in constraints if isinstance(fit, Fit)]
        for fit in sorted(fits, key=lambda fit: -len(fit.points)):
            points = {self.quantity_of[point.slots[0]]: point for point in reversed(fit.points)}
            if len(points) > fit.parameters and not points.keys() <= covered[fit.margins.name]:
                covered[fit.margins.name].update(points)
                factors.append(FitFactor(fit, list(points.values())[::-1], self.quantity_of))
        return factors

    def around(self, quantities: Iterable[Quantity]) -> list[Factor]:
        """The factors that touch any of `quantities`, in a fixed order."""
        touching = {factor for quantity in quantities for factor in self.factors_of.get(quantity, ())}
        return sorted(touching, key=self._order.__getitem__)

    def settle(self, changed: Iterable[Quantity], prepare: bool = True) -> None:
        """Update factors, beginning around the `changed` quantities, until the beliefs stand still."""
        due = self.around(changed)
        prepared: set[Factor] = set()
        for _ in range(_SWEEPS):
            stale: set[Factor] = set()
            for factor in due:
                if prepare and factor not in prepared:
                    factor.prepare()
                    prepared.add(factor)
                for quantity in factor.update().moved:
                    stale.update(self.factors_of[quantity])
                stale.discard(factor)
            due = sorted(stale, key=self._order.__getitem__)

    def take_proposals(self) -> list[Quantity]:
        """Add the values that the factors propose. Returns the quantities that gained any."""
        proposed: dict[Quantity, list[float]] = defaultdict(list)
        for factor in self.factors:
            for quantity, values in factor.proposals():
                proposed[quantity] += values
        return [quantity for quantity, values in proposed.items() if quantity.consider(values)]
