"""The factor of a fitted line. It sums over the lines that the readings support, and chooses none."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from braketables.repair.relations.constraints import Array, Fit, Function, Point
from braketables.repair.search.factors import Factor, Proposal, agreement
from braketables.repair.search.lines import likely_lines
from braketables.repair.search.quantities import OTHER, Quantity, first_highest, log_sum
from braketables.repair.search.views import Views
from braketables.repair.slots import Slot

_MOST_CONTEXTS = 6
_LEAST_CONTEXT_SHARE = 1e-5
_SEED_CANDIDATES = 6
_SEED_CONTEXTS = 2
# Points without a context may be grouped at will. Small groups keep the matrices small.
_LARGEST_FREE_GROUP = 16
# A line proposes values unless "there is no line" is likelier by this many log odds.
_CREDIBLE_LINE = 6.0
# Keeps exp() finite.
_HIGHEST_LOG = 600.0

# A value for each quantity of a group's context, as its place among that quantity's values.
Context = tuple[int, ...]
Indices = NDArray[np.intp]


class _Heights(NamedTuple):
    """For each value of each point of a group: the point's height, and its rounding and slack as heights."""

    heights: Array
    rounding: Array
    slack: Array
    # The number of its point within the group.
    owners: Indices


class _Kernel(NamedTuple):
    """The values of a group that come near any line, and how well each agrees with each line."""

    entries: Indices
    owners: Indices
    # A row for each point of the group, with a 1 for each of its entries.
    membership: Array
    weights: Array


@dataclass(eq=False)
class _Group:
    """Points that share a context: the quantities beside their own, as a row's forces share its gross force.

    Its ports are those of its points, then those of its context.
    """

    points: list[int]
    ports: range
    # By context and by the number of values, which grows with the proposals.
    heights: dict[tuple[Context, int], _Heights] = field(default_factory=dict)
    kernels: dict[tuple[Context, int], _Kernel] = field(default_factory=dict)


class _Case(NamedTuple):
    """A group under one context: the weight of each point on each line, and their joint log."""

    context: Context
    share: float
    kernel: _Kernel
    weights: Array
    logs: Array


def _contexts(beliefs: Sequence[Array]) -> list[tuple[Context, float]]:
    """The likeliest combinations of values, with their shares."""
    contexts: list[tuple[Context, float]] = [((), 1.0)]
    for belief in beliefs:
        places = 1 + (-belief[1:]).argsort(kind="stable")[:_MOST_CONTEXTS]
        choices = list(zip(places.tolist(), belief[places].tolist(), strict=True))
        contexts = [((*known, place), share * more) for known, share in contexts for place, more in choices]
        contexts = sorted(contexts, key=lambda context: -context[1])[:_MOST_CONTEXTS]
    return [each for each in contexts if each[1] > contexts[0][1] * _LEAST_CONTEXT_SHARE]


class FitFactor(Factor):
    """Weights are relative to chance. Beside the lines stands one more hypothesis: there is no line."""

    def __init__(self, fit: Fit, points: list[Point], quantity_of: Mapping[Slot, Quantity]) -> None:
        sharing: dict[tuple[Quantity, ...], list[int]] = defaultdict(list)
        for number, point in enumerate(points):
            sharing[tuple(quantity_of[slot] for slot in point.slots[1:])].append(number)
        self._own = [quantity_of[point.slots[0]] for point in points]
        self._groups: list[_Group] = []
        quantities: list[Quantity] = []
        for context, members in sharing.items():
            size = len(members) if context else _LARGEST_FREE_GROUP
            for numbers in (members[start : start + size] for start in range(0, len(members), size)):
                first = len(quantities)
                quantities += [*(self._own[number] for number in numbers), *context]
                self._groups.append(_Group(numbers, range(first, len(quantities))))
        super().__init__(quantities, fit.margins.loose)
        self._group_at = {group.ports.start: group for group in self._groups}
        self._fit, self._points = fit, points
        self._xs = np.array([point.x for point in points])
        self._off_line = self.broken / self.chance
        self._lines = np.zeros((len(points), 0))
        self._line_prior = 0.0
        self._likeliest_line: Array | None = None
        # The log weight of each line under each group, as of that group's last update.
        self._group_logs: dict[_Group, Array] = {}

    def points_beside(self, quantities: Collection[Quantity]) -> int:
        """How many points are none of `quantities`."""
        return sum(quantity not in quantities for quantity in self._own)

    def ports_near(self, quantities: Collection[Quantity]) -> Sequence[int]:
        return [
            port
            for group in self._groups
            if group not in self._group_logs
            or any(self.quantities[each] in quantities for each in group.ports)
            for port in group.ports
        ]

    def _context_values(self, group: _Group, context: Context) -> list[float]:
        ports = group.ports[len(group.points) :]
        return [self.quantities[port].values[place] for port, place in zip(ports, context, strict=True)]

    def _heights(self, group: _Group, context: Context, size: int) -> _Heights:
        if (context, size) not in group.heights:
            own = [self._own[number] for number in group.points]
            values = np.concatenate([quantity.values for quantity in own])
            owners = np.arange(len(own)).repeat([len(quantity.values) for quantity in own])
            alike: dict[Function, list[int]] = defaultdict(list)
            for member, number in enumerate(group.points):
                alike[self._points[number].function].append(member)
            heights, gains = np.empty(size), np.empty(size)
            for members in alike.values():
                entries = np.isin(owners, members) if len(alike) > 1 else slice(None)
                heights[entries], gains[entries] = self._points[group.points[members[0]]].heights(
                    values[entries], self._context_values(group, context)
                )
            rounding = np.abs(gains) * np.concatenate([quantity.roundings for quantity in own])
            slack = np.abs(gains) * self._fit.slack(values)
            group.heights[context, size] = _Heights(heights, rounding, slack, owners)
        return group.heights[context, size]

    def prepare(self) -> None:
        """Choose the lines to sum over, from the likeliest values of the points."""
        views, _ = self.outside_views(range(len(self.quantities)))
        shape = (len(self._points), _SEED_CONTEXTS * _SEED_CANDIDATES)
        heights, limits, shares = np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape)
        unknown = np.empty(len(self._points))
        # Each port's entries from the likeliest down, behind its entry for "some other value".
        keys = -views.shares
        keys[views.starts] = -np.inf
        order = np.lexsort((keys, views.owners))
        ranks = np.arange(len(order)) - views.starts[views.owners] - 1
        for group in self._groups:
            first, beyond = group.ports.start, group.ports.start + len(group.points)
            start, end = views.bounds[first], views.bounds[beyond]
            unknown[group.points] = views.shares[views.starts[first:beyond]]
            seeds = start + np.flatnonzero((ranks[start:end] >= 0) & (ranks[start:end] < _SEED_CANDIDATES))
            rows, entries = np.array(group.points)[views.owners[seeds] - first], order[seeds] - start
            contexts = _contexts([views[port] for port in range(beyond, group.ports.stop)])
            for number, (context, share) in enumerate(contexts[:_SEED_CONTEXTS]):
                found, columns = (
                    self._heights(group, context, end - start),
                    ranks[seeds] + number * _SEED_CANDIDATES,
                )
                heights[rows, columns] = found.heights[entries]
                limits[rows, columns] = found.rounding[entries] + found.slack[entries]
                shares[rows, columns] = views.shares[start + entries] * share
        lines, self._line_prior = likely_lines(
            self._fit, self._xs, heights, limits, shares / self.chance, unknown + self._off_line
        )
        if not np.array_equal(lines, self._lines):
            self._lines = lines
            self._group_logs.clear()
            for group in self._groups:
                group.kernels.clear()

    def _kernel(self, group: _Group, context: Context, size: int) -> _Kernel:
        if (context, size) not in group.kernels:
            heights, rounding, slack, owners = self._heights(group, context, size)
            lines, reach = self._lines[group.points], rounding + 3 * slack
            lowest, highest = lines.min(axis=1)[owners], lines.max(axis=1)[owners]
            near = np.flatnonzero((heights + reach >= lowest) & (heights - reach <= highest))
            owners = owners[near]
            weights = agreement(heights[near, None] - lines[owners], rounding[near, None], slack[near, None])
            membership = (owners == np.arange(len(group.points))[:, None]).astype(float)
            group.kernels[context, size] = _Kernel(near, owners, membership, weights / self.chance)
        return group.kernels[context, size]

    def _cases(self, group: _Group, views: Views, first: int) -> list[_Case]:
        """The group, whose ports begin at `first` among the views, under each likely context."""
        beyond = first + len(group.points)
        shares = views.shares[views.bounds[first] : views.bounds[beyond]]
        anywhere = views.shares[views.starts[first:beyond], None] + self._off_line
        cases = []
        for context, share in _contexts([views[each] for each in range(beyond, first + len(group.ports))]):
            kernel = self._kernel(group, context, len(shares))
            weights = (kernel.membership * shares[kernel.entries]) @ kernel.weights + anywhere
            cases.append(_Case(context, share, kernel, weights, np.log(weights).sum(axis=0)))
        return cases

    def messages(self, views: Views, ports: Sequence[int]) -> tuple[Array, float]:
        if not self._lines.size:
            return np.ones(len(views.shares)), 0.0
        tried = []
        for first, port in enumerate(ports):
            if group := self._group_at.get(port):
                cases = self._cases(group, views, first)
                untried = max(1 - sum(case.share for case in cases), 1e-300)
                logs = np.full((1 + len(cases), self._lines.shape[1]), math.log(untried))
                for row, case in enumerate(cases, 1):
                    logs[row] = math.log(case.share + 1e-300) + case.logs
                top = logs.max(axis=0)
                self._group_logs[group] = top + np.log(np.exp(logs - top).sum(axis=0))
                tried.append((group, first, cases, untried))
        line_logs = sum(self._group_logs.values(), np.full(self._lines.shape[1], self._line_prior))
        no_line_log = -self._fit.parameters * math.log(self.chance)
        best = first_highest(line_logs)
        self._likeliest_line = (
            self._lines[:, best] if line_logs[best] > no_line_log - _CREDIBLE_LINE else None
        )
        total = float(np.logaddexp(log_sum(line_logs), no_line_log))
        messages, no_line = np.empty(len(views.shares)), math.exp(no_line_log - total)
        for group, first, cases, untried in tried:
            # The weight of each line according to the other groups.
            rest = line_logs - self._group_logs[group] - total
            unexplained = float(np.exp(np.minimum(rest, _HIGHEST_LOG)).sum())
            beyond = first + len(group.points)
            start, end = views.bounds[first], views.bounds[beyond]
            messages[end : views.bounds[first + len(group.ports)]] = no_line + unexplained
            anywhere, on_line = np.zeros(len(group.points)), np.zeros(end - start)
            for case in cases:
                lines = np.exp(np.minimum(rest + case.logs, _HIGHEST_LOG))
                gained = float(lines.sum()) - unexplained
                for number, place in enumerate(case.context, beyond):
                    entry = views.bounds[number] + place
                    others = case.share / max(views.shares[entry], 1e-300)
                    messages[entry] = max(messages[entry] + others * gained, no_line)
                without_point = case.share * lines / case.weights
                anywhere += without_point.sum(axis=1)
                on_line[case.kernel.entries] += np.vecdot(
                    case.kernel.weights, without_point[case.kernel.owners]
                )
            off_line = anywhere[views.owners[start:end] - first] * self._off_line
            messages[start:end] = no_line + unexplained * untried + off_line + on_line
            messages[views.starts[first:beyond] + OTHER] += anywhere
        return messages + 1e-300, total

    def proposals(self) -> Iterator[Proposal]:
        if self._likeliest_line is None:
            return
        for group in self._groups:
            beliefs = [self.quantities[port].belief() for port in group.ports[len(group.points) :]]
            for context, _ in _contexts(beliefs)[:1]:
                values = self._context_values(group, context)
                for point in group.points:
                    if self._own[point].belief()[1:].max(initial=0.0) < 0.999:
                        yield self._own[point], self._on_line(point, values, self._likeliest_line[point])

    def _on_line(self, point: int, context: list[float], height: float) -> list[float]:
        quantity = self._own[point]
        format = quantity.witnesses[0].slot.format
        guess = (format.low + format.high) / 2
        if not math.isfinite(guess):
            guess = float(quantity.values[-1]) if len(quantity.values) > 1 else 1.0
        value = self._points[point].value_at(height, context, guess)
        if value is None:
            return []
        return quantity.near(value, float(self._fit.slack(value)) + 2 * quantity.rounding(value))
