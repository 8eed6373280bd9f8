"""The factor of a fitted line. It sums over the lines that the readings support, and chooses none."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from braketables.repair.relations.constraints import Array, Fit, Point
from braketables.repair.search.factors import BROKEN, BROKEN_LOOSE, Factor, Proposal, agreement
from braketables.repair.search.lines import likely_lines
from braketables.repair.search.quantities import CHANCE, OTHER, Quantity, first_highest
from braketables.repair.slots import Slot

_MOST_CONTEXTS = 6
_LEAST_CONTEXT_SHARE = 1e-5
_SEED_CANDIDATES = 6

Context = tuple[int, ...]


class _Group(NamedTuple):
    """Points that share the quantities beside their own, as a row's forces share its gross force."""

    points: list[int]
    context: list[int]


class _Kernel(NamedTuple):
    """For the values of a point that come near any line: their agreement with each line."""

    places: NDArray[np.intp]
    weights: Array


class FitFactor(Factor):
    """Weights are relative to chance. Beside the lines stands one more hypothesis: there is no line."""

    def __init__(self, fit: Fit, points: list[Point], quantity_of: Mapping[Slot, Quantity]) -> None:
        quantities = [quantity_of[point.slots[0]] for point in points]
        sharing: dict[tuple[Quantity, ...], list[int]] = defaultdict(list)
        for place, point in enumerate(points):
            sharing[tuple(quantity_of[slot] for slot in point.slots[1:])].append(place)
        self._groups = []
        for context, members in sharing.items():
            self._groups.append(_Group(members, list(range(len(quantities), len(quantities) + len(context)))))
            quantities += context
        super().__init__(quantities, fit.margins.loose)
        self._fit, self._points = fit, points
        self._xs = np.array([point.x for point in points])
        self._chance = 0.05 if self.loose else CHANCE
        self._broken = (BROKEN_LOOSE if self.loose else BROKEN) / self._chance
        self._lines = np.zeros((len(points), 0))
        self._line_prior = 0.0
        self._likeliest_line: Array | None = None
        self._kernels: dict[tuple[int, Context, int], _Kernel] = {}

    def points_beside(self, quantities: list[Quantity]) -> int:
        """How many points are none of `quantities`."""
        return sum(quantity not in quantities for quantity in self.quantities[: len(self._points)])

    def _contexts(self, group: _Group, views: list[Array]) -> list[tuple[Context, float]]:
        """The likeliest values of a group's shared quantities, with their shares."""
        choices = []
        for view in (views[port] for port in group.context):
            shares = view.tolist()
            least = max(shares[1:], default=0.0) * _LEAST_CONTEXT_SHARE
            likely = [(place, share) for place, share in enumerate(shares) if place and share > least]
            choices.append(sorted(likely, key=lambda choice: -choice[1])[:_MOST_CONTEXTS])
        contexts = [
            (tuple(place for place, _ in combination), math.prod(share for _, share in combination))
            for combination in product(*choices)
        ]
        contexts.sort(key=lambda context: -context[1])
        return [each for each in contexts[:_MOST_CONTEXTS] if each[1] > contexts[0][1] * _LEAST_CONTEXT_SHARE]

    def _context_values(self, group: _Group, context: Context) -> list[float]:
        return [
            self.quantities[port].values[place] for port, place in zip(group.context, context, strict=True)
        ]

    def _heights(self, point: int, group: _Group, context: Context) -> tuple[Array, Array, Array]:
        """For each value of a point: its height, and its rounding and slack as heights."""
        quantity = self.quantities[point]
        heights, gains = self._points[point].heights(quantity.values, self._context_values(group, context))
        return heights, np.abs(gains) * quantity.roundings, np.abs(gains) * self._fit.slack(quantity.values)

    def prepare(self) -> None:
        views = self.outside_views()
        shape = (len(self._points), 2 * _SEED_CANDIDATES)
        heights, limits, shares = np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape)
        for group in self._groups:
            for rank, (context, context_share) in enumerate(self._contexts(group, views)[:2]):
                for point in group.points:
                    places = 1 + np.argsort(-views[point][1:], kind="stable")[:_SEED_CANDIDATES]
                    height, rounding, slack = self._heights(point, group, context)
                    columns = slice(rank * _SEED_CANDIDATES, rank * _SEED_CANDIDATES + len(places))
                    heights[point, columns] = height[places]
                    limits[point, columns] = (rounding + slack)[places]
                    shares[point, columns] = views[point][places] * context_share
        unknown = np.array([views[point][OTHER] for point in range(len(self._points))])
        self._lines, self._line_prior = likely_lines(
            self._fit, self._xs, heights, limits, shares / self._chance, unknown + self._broken
        )
        self._kernels.clear()

    def _kernel(self, point: int, group: _Group, context: Context) -> _Kernel:
        key = (point, context, len(self.quantities[point].values))
        if key not in self._kernels:
            lines = self._lines[point]
            heights, rounding, slack = self._heights(point, group, context)
            reach = rounding + 3 * slack
            near = np.flatnonzero((heights + reach >= lines.min()) & (heights - reach <= lines.max()))
            weights = agreement(heights[near, None] - lines, rounding[near, None], slack[near, None])
            used = weights.max(axis=1) > 1e-8
            self._kernels[key] = _Kernel(near[used], weights[used] / self._chance)
        return self._kernels[key]

    def messages(self, views: list[Array]) -> tuple[list[Array], float]:
        if not self._lines.size:
            return [np.ones(len(view)) for view in views], 0.0
        tried = []
        group_logs = []
        for group in self._groups:
            cases = []
            for context, share in self._contexts(group, views):
                kernels = [self._kernel(point, group, context) for point in group.points]
                point_logs = np.log(
                    [
                        views[point][kernel.places] @ kernel.weights + (views[point][OTHER] + self._broken)
                        for point, kernel in zip(group.points, kernels, strict=True)
                    ]
                )
                cases.append((context, share, kernels, point_logs, point_logs.sum(axis=0)))
            untried = max(1 - sum(case[1] for case in cases), 1e-300)
            logs = np.full(self._lines.shape[1], math.log(untried))
            for _, share, _, _, case_logs in cases:
                logs = np.logaddexp(logs, math.log(share + 1e-300) + case_logs)
            tried.append((cases, untried))
            group_logs.append(logs)
        line_logs = self._line_prior + np.sum(group_logs, axis=0)
        no_line_log = -self._fit.parameters * math.log(self._chance)
        best = first_highest(line_logs)
        self._likeliest_line = self._lines[:, best] if line_logs[best] > no_line_log - 6 else None
        total = float(
            np.logaddexp(line_logs[best] + np.log(np.exp(line_logs - line_logs[best]).sum()), no_line_log)
        )

        messages = [np.zeros(len(view)) for view in views]
        no_line = math.exp(no_line_log - total)
        for group, (cases, untried), logs in zip(self._groups, tried, group_logs, strict=True):
            rest = line_logs - logs - total
            unexplained = float(np.exp(np.minimum(rest, 600)).sum())
            for port in group.context:
                messages[port] += no_line + unexplained
            for point in group.points:
                messages[point] += no_line + unexplained * untried
            for context, share, kernels, point_logs, case_logs in cases:
                case = np.minimum(rest + case_logs, 600)
                gained = float(np.exp(case).sum()) - unexplained
                for port, place in zip(group.context, context, strict=True):
                    others = share / max(views[port][place], 1e-300)
                    messages[port][place] = max(messages[port][place] + others * gained, no_line)
                for point, kernel, lines in zip(
                    group.points, kernels, share * np.exp(case - point_logs), strict=True
                ):
                    anywhere = float(lines.sum())
                    messages[point] += anywhere * self._broken
                    messages[point][OTHER] += anywhere
                    messages[point][kernel.places] += kernel.weights @ lines
        return [message + 1e-300 for message in messages], total

    def proposals(self) -> Iterator[Proposal]:
        if self._likeliest_line is None:
            return
        beliefs = [quantity.belief() for quantity in self.quantities]
        for group in self._groups:
            for context, _ in self._contexts(group, beliefs)[:1]:
                values = self._context_values(group, context)
                for point in group.points:
                    if beliefs[point][1:].max(initial=0.0) < 0.999:
                        yield (
                            self.quantities[point],
                            self._on_line(point, values, self._likeliest_line[point]),
                        )

    def _on_line(self, point: int, context: list[float], height: float) -> list[float]:
        quantity = self.quantities[point]
        format = quantity.witnesses[0].slot.format
        guess = (format.low + format.high) / 2
        if not math.isfinite(guess):
            guess = float(quantity.values[-1]) if len(quantity.values) > 1 else 1.0
        for _ in range(6):
            here, gain = self._points[point].heights(guess, context)
            if not gain or not math.isfinite(gain):
                return []
            guess -= float((here - height) / gain)
        return quantity.near(guess, float(self._fit.slack(guess)) + 2 * quantity.rounding(guess))
