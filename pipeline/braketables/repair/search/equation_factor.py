"""The factor of a formula, sum, mean or order."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from braketables.repair.relations.constraints import EPSILON, Array, Equation
from braketables.repair.search.factors import Factor, Proposal, agreement
from braketables.repair.search.quantities import OTHER, Quantity
from braketables.repair.search.views import Views

# Changes of two quantities at once are tried among this many of the likeliest single changes.
_PAIRED_CHANGES = 48
# A quantity gets no proposals once its likeliest value has this share; the first if the equation holds.
_SETTLED_IF_HOLDING, _SETTLED = 0.9, 0.9999
# Half of all pairs of values are in the right order.
_CHANCE_OF_ORDER = 0.5


@lru_cache
def _pairs(count: int) -> tuple[NDArray[np.intp], ...]:
    return np.triu_indices(count, 1)


def _assignments(views: Views) -> NDArray[np.intp]:
    """The likeliest assignment, each change of one quantity, and likely changes of two.

    A column for each assignment, with an entry of the views for each quantity.
    """
    modes = views.starts + [view.argmax() for view in views.split(views.shares)]
    odds = views.shares / views.shares[modes][views.owners]
    odds[modes] = -1.0
    changes = np.flatnonzero(odds >= 0)
    likely = (-odds).argsort(kind="stable")[: min(_PAIRED_CHANGES, len(changes))]
    first, second = (likely[side] for side in _pairs(len(likely)))
    distinct = views.owners[first] != views.owners[second]
    first, second = first[distinct], second[distinct]
    chosen = modes[:, None].repeat(1 + len(changes) + len(first), axis=1)
    chosen[views.owners[changes], np.arange(1, 1 + len(changes))] = changes
    paired = np.arange(1 + len(changes), chosen.shape[1])
    for side in (first, second):
        chosen[views.owners[side], paired] = side
    return chosen


class EquationFactor(Factor):
    def __init__(self, equation: Equation, quantities: list[Quantity]) -> None:
        # A quantity that the equation names twice is still one unknown.
        super().__init__(list(dict.fromkeys(quantities)), equation.margins.loose)
        self.equation = equation
        # The weight of a result that needs the slack, beside one that is right to its last digit.
        self.slack_weight = 1.0
        self._places = [self.quantities.index(quantity) for quantity in quantities]
        self.chance = (_CHANCE_OF_ORDER if equation.bound else self.chance) + equation.outside_fault
        self.broken += equation.outside_fault
        self._table: tuple[tuple[float, ...], Array] | None = None

    def _spread(self, each: Sequence[Any] | Array) -> list[Any]:
        return [each[place] for place in self._places]

    def _weights(self, values: Sequence[Any] | Array, roundings: Sequence[Any] | Array) -> Array:
        equation, values, roundings = self.equation, self._spread(values), self._spread(roundings)
        residual = equation.residual(values)
        weights = agreement(residual, roundings[0], equation.slack(values, roundings))
        if self.slack_weight < 1:
            weights = np.where(weights < 1, weights * self.slack_weight, weights)
        if equation.slips:
            # An author's slip is as likely in the last digit as in the first, so each large one is rarer.
            weights = weights + equation.slips / 10 / np.fmax(np.abs(residual) / (2 * roundings[0]), 1.0)
        return weights + self.broken

    def _table_of_pairs(self) -> Array:
        """For an equation of two quantities, the weight of every pair of values."""
        first, second = self.quantities
        state = (len(first.values), len(second.values), self.slack_weight, self.equation.leeway)
        if self._table is None or self._table[0] != state:
            table = np.empty((len(first.values), len(second.values)))
            table[:] = self._weights(
                [first.values[:, None], second.values], [first.roundings[:, None], second.roundings]
            )
            table[OTHER, :] = table[:, OTHER] = self.chance
            self._table = state, table
        return self._table[1]

    def messages(self, views: Views, ports: Sequence[int]) -> tuple[Array, float]:
        if len(views) == 2:
            table = self._table_of_pairs()
            to_first = table @ views[1]
            return np.concatenate([to_first, views[0] @ table]), math.log(views[0] @ to_first)
        chosen = _assignments(views)
        weights = self._weights(
            np.concatenate([quantity.values for quantity in self.quantities])[chosen],
            np.concatenate([quantity.roundings for quantity in self.quantities])[chosen],
        )
        weights = np.where((chosen == views.starts[:, None]).any(axis=0), self.chance, weights)
        logs = np.log(views.shares + 1e-300)[chosen]
        others = np.exp(logs.sum(axis=0) - logs)
        entries, size = chosen.ravel(), len(views.shares)
        untried = np.maximum(1 - np.bincount(entries, others.ravel(), size), 0.0)
        messages = np.bincount(entries, (others * weights).ravel(), size) + untried * self.chance
        tried = others[0] * views.shares[chosen[0]]
        return messages, math.log(tried @ weights + max(1 - tried.sum(), 0.0) * self.chance)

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
            if others_known and belief[1:].max(initial=0.0) < (_SETTLED_IF_HOLDING if holds else _SETTLED):
                yield quantity, self._solutions(place, values, roundings)

    def _solutions(self, place: int, values: list[float], roundings: list[float]) -> list[float]:
        """The values of one quantity that satisfy the equation, by Newton's method."""
        quantity, equation = self.quantities[place], self.equation
        values, roundings = list(values), list(roundings)
        guess, gain = 100.0 if math.isnan(values[place]) else float(values[place]), math.nan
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
