"""What a constraint tells each of its quantities, given what the others are believed to be."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from braketables.repair.relations.constraints import EPSILON, Array, Equation
from braketables.repair.search.quantities import CHANCE, OTHER, Quantity, normalised

Proposal = tuple[Quantity, list[float]]

# The weight of values that break a constraint outright.
BROKEN = math.exp(-15)
BROKEN_LOOSE = math.exp(-8)
# Changes of two quantities at once are tried among this many of the likeliest single changes.
_PAIRED_CHANGES = 48
_SETTLED = 0.9999


def agreement(residual: Any, rounding: Any, slack: Any) -> Any:
    """1 within the rounding, e⁻² at the edge of the slack, and falling fast beyond."""
    excess = np.maximum(np.abs(residual) - rounding * (1 + EPSILON), 0.0) / (slack + rounding * 1e-3)
    return np.exp(-2.0 * np.fmin(excess, 10.0) ** 2)


class Factor(ABC):
    """A constraint on `quantities`. `sent` holds its last log message to each."""

    def __init__(self, quantities: list[Quantity], loose: bool) -> None:
        self.quantities = quantities
        self.loose = loose
        self.sent = [np.zeros(len(quantity.values)) for quantity in quantities]

    def outside_views(self) -> list[Array]:
        """The belief in each quantity without this factor's part, so that no cell vouches for itself."""
        for place, (quantity, sent) in enumerate(zip(self.quantities, self.sent, strict=True)):
            if added := len(quantity.values) - len(sent):
                self.sent[place] = np.append(sent, np.full(added, sent[OTHER]))
        return [
            normalised(quantity.own + quantity.heard - sent)
            for quantity, sent in zip(self.quantities, self.sent, strict=True)
        ]

    def update(self) -> float:
        """Send new messages. Returns this factor's term of the log evidence."""
        views = self.outside_views()
        messages, evidence = self.messages(views)
        for place, (quantity, view, message) in enumerate(zip(self.quantities, views, messages, strict=True)):
            message = np.maximum(message / message.max(), 1e-200)
            evidence -= math.log(view @ message)
            logs = np.log(message)
            quantity.heard = quantity.heard + logs - self.sent[place]
            self.sent[place] = logs
        return evidence

    def prepare(self) -> None:  # noqa: B027 - most factors need no preparation
        """Adapt to the present beliefs, before a round of updates."""

    @abstractmethod
    def messages(self, views: list[Array]) -> tuple[list[Array], float]:
        """For each quantity the weight of each value, at any scale; and the log of the total weight."""

    @abstractmethod
    def proposals(self) -> Iterator[Proposal]:
        """Values that would satisfy the constraint, for quantities that are still in doubt."""


@lru_cache
def _pairs(count: int) -> tuple[NDArray[np.intp], ...]:
    return np.triu_indices(count, 1)


def _assignments(views: list[Array]) -> NDArray[np.intp]:
    """The likeliest assignment, each change of one quantity, and likely changes of two: a column each."""
    modes = np.array([view.argmax() for view in views])
    owners = np.repeat(np.arange(len(views)), [len(view) for view in views])
    places = np.concatenate([np.arange(len(view)) for view in views])
    odds = np.concatenate([view / view[mode] for view, mode in zip(views, modes, strict=True)])
    changed = places != modes[owners]
    owners, places, odds = owners[changed], places[changed], odds[changed]
    likely = np.argsort(-odds, kind="stable")[:_PAIRED_CHANGES]
    first, second = (likely[side] for side in _pairs(len(likely)))
    distinct = owners[first] != owners[second]
    first, second = first[distinct], second[distinct]
    chosen = np.repeat(modes[:, None], 1 + len(owners) + len(first), axis=1)
    chosen[owners, 1 + np.arange(len(owners))] = places
    for side in (first, second):
        chosen[owners[side], 1 + len(owners) + np.arange(len(first))] = places[side]
    return chosen


class EquationFactor(Factor):
    def __init__(self, equation: Equation, quantities: list[Quantity]) -> None:
        # A quantity that the equation names twice is still one unknown.
        super().__init__(list(dict.fromkeys(quantities)), equation.margins.loose)
        self.equation = equation
        # The weight of a result that needs the slack, beside one that is right to its last digit.
        self.slack_weight = 1.0
        self._places = [self.quantities.index(quantity) for quantity in quantities]
        self._chance = 0.5 if equation.bound else 0.05 if self.loose else CHANCE

    def _spread(self, each: Sequence[Any]) -> list[Any]:
        return [each[place] for place in self._places]

    def _weights(self, values: Sequence[Any], roundings: Sequence[Any]) -> Array:
        equation, values, roundings = self.equation, self._spread(values), self._spread(roundings)
        residual = equation.residual(values)
        weights = agreement(residual, roundings[0], equation.slack(values, roundings))
        if self.slack_weight < 1:
            weights = np.where(weights < 1, weights * self.slack_weight, weights)
        if equation.slips:
            # An author's slip is as likely in the last digit as in the first, so each large one is rarer.
            weights = weights + equation.slips / 10 / np.fmax(np.abs(residual) / (2 * roundings[0]), 1.0)
        return weights + (BROKEN_LOOSE if self.loose else BROKEN)

    def messages(self, views: list[Array]) -> tuple[list[Array], float]:
        if len(views) <= 2:
            chosen = np.indices([len(view) for view in views]).reshape(len(views), -1)
        else:
            chosen = _assignments(views)
        pairs = list(zip(self.quantities, chosen, strict=True))
        weights = self._weights(
            [quantity.values[places] for quantity, places in pairs],
            [quantity.roundings[places] for quantity, places in pairs],
        )
        weights = np.where((chosen == OTHER).any(axis=0), self._chance, weights)
        logs = np.array([np.log(view + 1e-300)[places] for view, places in zip(views, chosen, strict=True)])
        others = np.exp(logs.sum(axis=0) - logs)
        messages = []
        for view, places, share in zip(views, chosen, others, strict=True):
            untried = np.maximum(1 - np.bincount(places, share, len(view)), 0.0)
            messages.append(np.bincount(places, share * weights, len(view)) + untried * self._chance)
        tried = others[0] * views[0][chosen[0]]
        return messages, math.log(tried @ weights + max(1 - tried.sum(), 0.0) * self._chance)

    def _likeliest(self) -> tuple[list[int], list[float], list[float]]:
        """The place, value and rounding of each quantity's likeliest value."""
        places = [quantity.likeliest() for quantity in self.quantities]
        pairs = list(zip(self.quantities, places, strict=True))
        return (
            places,
            [each.values[place] for each, place in pairs],
            [each.roundings[place] for each, place in pairs],
        )

    def holds_without_slack(self) -> bool:
        _, values, roundings = self._likeliest()
        return bool(abs(self.equation.residual(self._spread(values))) <= roundings[0] * (1 + EPSILON))

    def proposals(self) -> Iterator[Proposal]:
        if self.equation.bound:
            return
        beliefs = [quantity.belief() for quantity in self.quantities]
        likeliest, values, roundings = self._likeliest()
        holds = OTHER not in likeliest and self._weights(values, roundings) > 0.1
        for place, (quantity, belief) in enumerate(zip(self.quantities, beliefs, strict=True)):
            others_known = OTHER not in likeliest[:place] + likeliest[place + 1 :]
            if others_known and belief[1:].max(initial=0.0) < (0.9 if holds else _SETTLED):
                yield quantity, self._solutions(place, values, roundings)

    def _solutions(self, place: int, values: list[float], roundings: list[float]) -> list[float]:
        """The values of one quantity that satisfy the equation, by Newton's method."""
        quantity, equation = self.quantities[place], self.equation
        values, roundings = list(values), list(roundings)
        guess, gain = float(np.nan_to_num(values[place], nan=100.0)), math.nan
        for _ in range(8):
            nudge = abs(guess) * 1e-6 + 1e-6
            trial = [*values[:place], np.array([guess, guess + nudge]), *values[place + 1 :]]
            here, there = np.broadcast_to(equation.residual(self._spread(trial)), 2).tolist()
            gain = (there - here) / nudge
            if not gain or not math.isfinite(gain):
                return []
            guess -= here / gain
            if abs(here / gain) < nudge:
                break
        if equation.modulo:
            guess %= equation.modulo
        values[place], roundings[place] = guess, quantity.rounding(guess)
        reach = equation.slack(self._spread(values), self._spread(roundings)) + (
            roundings[0] if place else 0.0
        )
        return quantity.near(guess, float(reach) / abs(gain))
