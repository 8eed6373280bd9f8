"""A factor is a constraint at work: it tells each of its quantities what the others imply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from braketables.repair.relations.constraints import EPSILON, Array
from braketables.repair.search.quantities import CHANCE, OTHER, Quantity
from braketables.repair.search.views import Views

Proposal = tuple[Quantity, list[float]]

# The weight of values that break a constraint outright.
_BROKEN = math.exp(-15)
_BROKEN_LOOSE = math.exp(-8)
# The share of arbitrary values that pass a loose check.
_CHANCE_IF_LOOSE = 0.05
# A change of belief, in log odds of any value that matters, below which neighbours need not hear of it.
_NEGLIGIBLE = 0.1
_MATTERS = 1e-4


def agreement(residual: Any, rounding: Any, slack: Any) -> Any:
    """1 within the rounding, e⁻² at the edge of the slack, and falling fast beyond."""
    excess = np.maximum(np.abs(residual) - rounding * (1 + EPSILON), 0.0) / (slack + rounding * 1e-3)
    return np.exp(-2.0 * np.square(np.fmin(excess, 10.0)))


class Update(NamedTuple):
    # The factor's term of the log evidence.
    evidence: float
    # The quantities whose belief has changed enough to concern their other factors.
    moved: list[Quantity]


class Factor(ABC):
    """A constraint on `quantities`. A port is a place in that list; `sent` has its last log message."""

    def __init__(self, quantities: list[Quantity], loose: bool) -> None:
        self.quantities = quantities
        self.loose = loose
        self.chance = _CHANCE_IF_LOOSE if loose else CHANCE
        self.broken = _BROKEN_LOOSE if loose else _BROKEN
        self.sent = [np.zeros(len(quantity.values)) for quantity in quantities]

    def ports_near(self, quantities: Collection[Quantity]) -> Sequence[int]:
        """The ports that must be updated together if only `quantities` have changed."""
        return range(len(self.quantities))

    def outside_views(self, ports: Sequence[int]) -> tuple[Views, Array]:
        """The belief in each port's quantity without this factor's part, and that part.

        Leaving its own part out is what keeps a cell from vouching for itself.
        """
        quantities = [self.quantities[port] for port in ports]
        sizes = [len(quantity.values) for quantity in quantities]
        for port, size in zip(ports, sizes, strict=True):
            if added := size - len(sent := self.sent[port]):
                self.sent[port] = np.concatenate([sent, np.full(added, sent[OTHER])])
        part = np.concatenate([self.sent[port] for port in ports])
        return Views(np.concatenate([each.own + each.heard for each in quantities]) - part, sizes), part

    def update(self, ports: Sequence[int] | None = None) -> Update:
        """Send new messages through `ports`, by default through all."""
        ports = range(len(self.quantities)) if ports is None else ports
        views, old = self.outside_views(ports)
        messages, evidence = self.messages(views, ports)
        messages = np.maximum(messages / views.highest(messages)[views.owners], 1e-200)
        logs, weighted = np.log(messages), views.shares * messages
        for port, sent, change in zip(ports, views.split(logs), views.split(logs - old), strict=True):
            self.sent[port] = sent
            self.quantities[port].heard += change
        totals = views.totals(weighted)
        before, after = views.normalised(views.shares * np.exp(old)), weighted / totals[views.owners]
        shifts = views.highest(np.abs(np.log((after + _MATTERS) / (before + _MATTERS)))).tolist()
        moved = [self.quantities[port] for port, by in zip(ports, shifts, strict=True) if by > _NEGLIGIBLE]
        return Update(evidence - float(np.log(totals).sum()), moved)

    def prepare(self) -> None:  # noqa: B027 - most factors need no preparation
        """Adapt to the present beliefs, before a round of updates."""

    @abstractmethod
    def messages(self, views: Views, ports: Sequence[int]) -> tuple[Array, float]:
        """The weight of each entry of `views`, at any scale for each port; and the log total weight."""

    @abstractmethod
    def proposals(self) -> Iterator[Proposal]:
        """Values that would satisfy the constraint, for quantities that are still in doubt."""
