"""Relations bound to particular cells, and whether given values satisfy them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from braketables.repair.relations.declarations import Tolerant, Trend
from braketables.repair.slots import Slot

Array = NDArray[np.float64]
# Takes one float or array for each cell.
Function = Callable[[Sequence[Any]], Any]

# Keeps a result that lies exactly half a unit off from failing by binary rounding.
EPSILON = 1e-9
# Of a long column only a sample proposes lines, so that time and memory stay bounded.
_MOST_EDGES = 1000
_MOST_COMPARISONS = 2_000_000
_NEWTON_STEPS = 6


class Printed(NamedTuple):
    """A value, and half the step to which it was rounded for print."""

    value: float
    rounding: float


@dataclass(frozen=True)
class Check:
    """One relation at given values. `expected`, `residual` and `tolerance` are in the first cell's unit."""

    name: str
    formula: str
    cells: tuple[str, ...]
    expected: float
    residual: float
    tolerance: float
    loose: bool = False

    @property
    def holds(self) -> bool:
        return abs(self.residual) <= self.tolerance + EPSILON


@dataclass(frozen=True)
class Sum:
    """The function of a sum or mean. `factors` bring the parts to the result's unit."""

    factors: Sequence[float]
    divisor: int = 1
    modulo: float | None = None
    # What the parts that are not among the arguments add up to.
    rest: float = 0.0

    def __call__(self, values: Sequence[Any]) -> Any:
        parts = [value * factor for value, factor in zip(values, self.factors, strict=True)]
        if modulo := self.modulo:
            # The middle part is a safer origin than the first, which may be misread.
            origin = parts[len(parts) // 2]
            parts = [origin + (part - origin + modulo / 2) % modulo - modulo / 2 for part in parts]
        return sum(parts, self.rest) / self.divisor


@dataclass(eq=False)
class Equation:
    """The first slot is `function` of the others; with `bound` 1 at least that, with -1 at most."""

    margins: Tolerant
    formula: str
    slots: list[Slot]
    function: Function
    # Places, among the operands, of those whose own rounding carries into the result.
    rounded: Sequence[int] = ()
    slips: float = 0.0
    bound: int = 0
    modulo: float | None = None
    # Tolerance beyond the declared one, in the result's unit, as for an operand in which the author slipped.
    leeway: float = 0.0
    # The weight with which a cell that is not among `slots` may be what breaks it.
    outside_fault: float = 0.0

    @property
    def exact(self) -> bool:
        """Whether it can fix a lost value."""
        margins = self.margins
        return not (margins.tolerance or margins.relative or margins.loose or self.bound or self.leeway)

    def residual(self, values: Sequence[Any]) -> Any:
        with np.errstate(all="ignore"):
            residual = values[0] - self.function(values[1:])
            if self.modulo:
                residual = (residual + self.modulo / 2) % self.modulo - self.modulo / 2
        if self.bound:
            return np.minimum(residual, 0) if self.bound > 0 else np.maximum(residual, 0)
        return residual

    def effect(self, operands: Sequence[Any], place: int, change: Any) -> Any:
        """How far the result moves when one operand changes by `change`."""
        if isinstance(self.function, Sum):
            return abs(change) * self.function.factors[place] / self.function.divisor
        changed = [*operands[:place], operands[place] + change, *operands[place + 1 :]]
        with np.errstate(all="ignore"):
            return abs(self.function(changed) - self.function(operands))

    def slack(self, values: Sequence[Any], roundings: Sequence[Any]) -> Any:
        """What the residual may be beyond the rounding of the result."""
        slack, operands = self.margins.tolerance + self.leeway, values[1:]
        if self.margins.relative:
            slack = slack + self.margins.relative * abs(values[0])
        for place in self.rounded:
            slack = slack + self.effect(operands, place, roundings[1 + place])
        return slack

    def check(self, printed: Mapping[str, Printed]) -> Check | None:
        """None if a cell has no value. Where the function has no finite value, the residual is infinite."""
        cells = tuple([slot.id for slot in self.slots])
        try:
            values, roundings = zip(*[printed[cell] for cell in cells], strict=True)
        except KeyError:
            return None
        residual, slack = float(self.residual(values)), float(self.slack(values, roundings))
        residual = math.inf if math.isnan(residual) else residual
        return Check(
            self.margins.name,
            self.formula,
            cells,
            float(self.function(values[1:])) if self.bound else values[0] - residual,
            residual,
            roundings[0] + (slack if math.isfinite(slack) else 0.0),
            self.margins.loose,
        )

    def checks(self, printed: Mapping[str, Printed]) -> Iterator[Check]:
        if check := self.check(printed):
            yield check


@dataclass(eq=False)
class Point:
    """One cell's part in a fitted line: `function` of it (the first slot) and its context, at `x`."""

    slots: list[Slot]
    function: Function
    formula: str
    x: float

    def heights(self, value: Any, context: Sequence[Any]) -> tuple[Any, Any]:
        """The point's height, and how much that changes per unit of `value`."""
        nudge = abs(value) * 1e-6 + 1e-9
        with np.errstate(all="ignore"):
            height = self.function([value, *context])
            return height, (self.function([value + nudge, *context]) - height) / nudge

    def value_at(self, height: float, context: Sequence[float], guess: float) -> float | None:
        """The value that puts the point at `height`, by Newton's method from `guess`."""
        for _ in range(_NEWTON_STEPS):
            here, gain = self.heights(guess, context)
            if not gain or not math.isfinite(gain):
                return None
            guess -= (step := float((here - height) / gain))
            if abs(step) < 1e-6 * abs(guess):
                break
        return guess


@dataclass(eq=False)
class Fit:
    """Points that lie on one straight line, which is not printed."""

    margins: Trend
    points: list[Point]

    @property
    def parameters(self) -> int:
        return 2 if self.margins.against else 1

    def slack(self, value: Any) -> Any:
        return self.margins.tolerance + self.margins.relative * abs(value)

    def placed(self, printed: Mapping[str, Printed]) -> "PlacedPoints | None":
        """The points whose cells are all in `printed`; None if they are too few to test a line."""
        points, rows = [], []
        for point in self.points:
            if all(slot.id in printed for slot in point.slots):
                own, *context = (printed[slot.id] for slot in point.slots)
                height, gain = point.heights(own.value, [other.value for other in context])
                if math.isfinite(height) and math.isfinite(gain) and gain:
                    points.append(point)
                    rows.append((point.x, own.value, height, gain, own.rounding + self.slack(own.value)))
        if len(points) <= self.parameters or len({point.x for point in points}) < self.parameters:
            return None
        return PlacedPoints(points, *np.array(rows).T)

    def checks(self, printed: Mapping[str, Printed]) -> Iterator[Check]:
        if (placed := self.placed(printed)) is None:
            return
        line = consensus_lines(placed, self.parameters, placed.xs).mean(axis=0)
        residuals = ((placed.heights - line) / placed.gains).tolist()
        name, loose = self.margins.name, self.margins.loose
        for point, value, residual, limit in zip(
            placed.points, placed.values.tolist(), residuals, placed.limits.tolist(), strict=True
        ):
            cells = tuple(slot.id for slot in point.slots)
            yield Check(name, point.formula, cells, value - residual, residual, limit, loose)


class PlacedPoints(NamedTuple):
    """Points at given values. `limits` are in the unit of `values`; times `gains` they are heights."""

    points: list[Point]
    xs: Array
    values: Array
    heights: Array
    gains: Array
    limits: Array


def consensus_lines(placed: PlacedPoints, parameters: int, at: Array) -> Array:
    """The extreme lines among those that pass within the limits of the most points.

    A row for each line, with its heights where x is `at`.
    """
    xs, heights, limits = placed.xs, placed.heights, placed.limits * np.abs(placed.gains)
    edges_x, edges_y = np.tile(xs, 2), np.concatenate([heights - limits, heights + limits])
    if parameters == 1:
        stride = len(edges_y) * len(xs) // _MOST_COMPARISONS + 1
        origins, starts = edges_x[::stride], edges_y[::stride]
        slopes = np.zeros(len(starts))
    else:
        # Such lines form a polygon whose corners each touch two limits; repeated points add no corner.
        edges = np.unique(edges_x + 1j * edges_y)
        edges = edges[np.linspace(0, len(edges) - 1, min(len(edges), _MOST_EDGES)).round().astype(int)]
        first, second = np.nonzero(edges.real[:, None] < edges.real[None, :])
        stride = len(first) * len(xs) // _MOST_COMPARISONS + 1
        left, right = edges[first[::stride]], edges[second[::stride]]
        origins, starts, slopes = left.real, left.imag, (right.imag - left.imag) / (right.real - left.real)
    lines = starts[:, None] + slopes[:, None] * (xs - origins[:, None])
    inside = np.abs(heights - lines) <= limits * (1 + EPSILON)
    # Among lines through equally many points, a wild point makes the steeper one.
    rises = np.abs(slopes)
    misfit = (~inside).sum(axis=1) + rises / (2 * rises.max() or 1.0)
    chosen = (inside == inside[misfit.round(9).argmin()]).all(axis=1)
    return starts[chosen, None] + slopes[chosen, None] * (at - origins[chosen, None])


@dataclass(eq=False)
class Repetition:
    """Cells that print the same number."""

    name: str
    slots: list[Slot]

    def checks(self, printed: Mapping[str, Printed]) -> Iterator[Check]:
        known = [slot.id for slot in self.slots if slot.id in printed]
        for place, cell in enumerate(known if len(known) > 1 else ()):
            other = known[0 if place else 1]
            expected = printed[other].value
            yield Check(
                self.name, f"same as {other}", (cell, other), expected, printed[cell].value - expected, 0.0
            )


@dataclass(eq=False)
class Multiple:
    """Cells printed in steps, such as to the nearest 5. A step of 0 is yet to be found from the readings."""

    name: str
    slots: list[Slot]
    step: float

    def checks(self, printed: Mapping[str, Printed]) -> Iterator[Check]:
        for slot in self.slots:
            if slot.id in printed:
                value = printed[slot.id].value
                nearest = round(value / self.step) * self.step
                yield Check(
                    self.name, f"multiple of {self.step:g}", (slot.id,), nearest, value - nearest, 0.0, True
                )


Constraint = Equation | Fit | Repetition | Multiple
