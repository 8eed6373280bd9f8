"""Weighs the splittings of a line by how well their cells satisfy the relations."""

import math

import numpy as np

from braketables.repair.likelihood import Likelihood
from braketables.repair.relations.constraints import Array
from braketables.repair.search.equation_factor import EquationFactor
from braketables.repair.search.fit_factor import FitFactor
from braketables.repair.search.network import Network
from braketables.repair.search.quantities import Quantity, log_sum, normalised
from braketables.repair.slots import Line, Slot
from braketables.repair.splitting import Splitting, splittings, text_at

_NEGLIGIBLE_SHARE = 1e-4
_HOPELESS = math.exp(-4)
_STEADY_FIT = 7


def _as_decided(line: Line, found: list[Splitting]) -> list[Splitting]:
    """The splittings that give the most decided cells the text on which they were decided."""

    def matches(splitting: Splitting) -> int:
        return sum(
            slot.decision.text.strip() == (line.text[span[0] : span[1]] if span else "")
            for slot, span in zip(line.slots, splitting.spans, strict=True)
            if slot.decision
        )

    most = max(map(matches, found))
    return [splitting for splitting in found if matches(splitting) == most]


class LineChoice:
    """The splittings of one line that are still in the running, with their shares."""

    def __init__(self, line: Line) -> None:
        found = _as_decided(line, splittings(line))
        self._costs = np.array([splitting.cost for splitting in found])
        self._shares = dict(enumerate(normalised(-np.array([each.total for each in found])).tolist()))
        self.options: dict[Slot, list[Likelihood]] = {}
        # For each slot, which of its options each splitting takes.
        self._taken: dict[Slot, list[int]] = {}
        for place, slot in enumerate(line.slots):
            if not slot.anchor:
                spans = list(dict.fromkeys(splitting.spans[place] for splitting in found))
                self.options[slot] = [
                    Likelihood(text_at(line, span), slot.format, slot.proofread) for span in spans
                ]
                self._taken[slot] = [spans.index(splitting.spans[place]) for splitting in found]
        # The beliefs averaged over the splittings, which the network's own would overstate.
        self.beliefs: dict[Quantity, Array] = {}

    @property
    def open(self) -> bool:
        return len(self._shares) > 1

    def _in_doubt(self) -> list[Slot]:
        return [
            slot for slot, taken in self._taken.items() if len({taken[index] for index in self._shares}) > 1
        ]

    def apply(
        self, network: Network, shares: dict[int, float] | None = None, slots: list[Slot] | None = None
    ) -> None:
        """Give the witnesses the texts of the splittings, by their shares."""
        for slot in self._taken if slots is None else slots:
            weights: dict[int, float] = {}
            for index, share in (shares or self._shares).items():
                option = self._taken[slot][index]
                weights[option] = weights.get(option, 0.0) + share
            network.witness_of[slot].weights = weights
            network.quantity_of[slot].weigh()

    def choose(self, network: Network) -> None:
        """Leave the witnesses with the texts of the likeliest splitting, for the verdicts."""
        best = max(self._shares, key=self._shares.__getitem__)
        for slot, taken in self._taken.items():
            network.witness_of[slot].weights = {taken[best]: 1.0}

    def _likeliest_fits(self, network: Network) -> bool:
        """Whether every cell of the likeliest splitting is borne out, so that no other has much to gain."""
        best = max(self._shares, key=self._shares.__getitem__)
        for slot, taken in self._taken.items():
            quantity, text = network.quantity_of[slot], self.options[slot][taken[best]]
            place = quantity.likeliest()
            cheapest = min(text.costs.values(), default=math.inf)
            if (
                quantity.belief()[place] < 0.99
                or text.costs.get(quantity.values[place], math.inf) > cheapest + 3.5
            ):
                return False
        return all(self.options[slot][taken[best]].costs for slot, taken in self._taken.items())

    def weigh(self, network: Network) -> list[Quantity]:
        """Try each splitting in the factors around its cells. Returns the quantities concerned."""
        if self._likeliest_fits(network):
            least = max(self._shares.values()) * _HOPELESS
            self._shares = {index: share for index, share in self._shares.items() if share > least}
        slots = self._in_doubt()
        self.apply(network)
        doubtful = list(dict.fromkeys(network.quantity_of[slot] for slot in slots))
        factors = network.around(doubtful)
        equations = [factor for factor in factors if isinstance(factor, EquationFactor)]
        near = {*doubtful, *(each for factor in equations for each in factor.quantities)}
        own = list(dict.fromkeys(network.quantity_of[slot] for slot in self._taken))
        # A fit that rests mostly on this line has other likely lines under each splitting.
        swayed = [
            each
            for each in factors
            if isinstance(each, FitFactor) and each.points_beside(doubtful) < _STEADY_FIT
        ]
        # Of any other fit, only the points around this line have anything new to say.
        ports = {
            each: range(len(each.quantities)) if each in swayed else each.ports_near(near) for each in factors
        }
        touched = list(
            dict.fromkeys([*doubtful, *(each.quantities[port] for each in factors for port in ports[each])])
        )

        def adopt(index: int) -> float:
            self.apply(network, {index: 1.0}, slots)
            # Equations are cheap and come first; once more before the fits lets them hear each other.
            for equation in equations if len(equations) > 1 else ():
                equation.update()
            for fit in swayed:
                fit.prepare()
            total = sum(factor.update(ports[factor]).evidence for factor in factors)
            return total + sum(log_sum(quantity.own + quantity.heard) for quantity in touched)

        evidence, beliefs = {}, {}
        # The likeliest so far comes last, so that its messages can stay if it wins again.
        for index in sorted(self._shares, key=self._shares.__getitem__):
            evidence[index] = adopt(index) - self._costs[index]
            beliefs[index] = [quantity.belief() for quantity in own]
        shares = normalised(np.array([evidence[index] for index in self._shares]))
        self.beliefs = {
            quantity: shares @ np.array([beliefs[index][place] for index in self._shares])
            for place, quantity in enumerate(own)
        }
        ranked = dict(zip(self._shares, shares.tolist(), strict=True))
        self._shares = {index: share for index, share in ranked.items() if share > _NEGLIGIBLE_SHARE}
        if not self.open:
            self.beliefs = {}
        # The texts are scaled against the likeliest splitting's messages, not the last one tried.
        if (best := max(ranked, key=ranked.__getitem__)) != list(evidence)[-1]:
            adopt(best)
        self.apply(network, slots=slots)
        return doubtful
