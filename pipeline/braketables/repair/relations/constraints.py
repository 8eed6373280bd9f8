"""Relations bound to particular cells, and whether given values satisfy them."""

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

    @property
    def exact(self) -> bool:
        """Whether it can fix a lost value."""
        margins = self.margins
        return not (margins.tolerance or margins.relative or margins.loose or self.bound)

    def residual(self, values: Sequence[Any]) -> Any:
        with np.errstate(all="ignore"):
            residual = values[0] - self.function(values[1:])
            if self.modulo:
                residual = (residual + self.modulo / 2) % self.modulo - self.modulo / 2
        if self.bound:
            return np.minimum(residual, 0) if self.bound > 0 else np.maximum(residual, 0)
        return residual

    def slack(self, values: Sequence[Any], roundings: Sequence[Any]) -> Any:
        """What the residual may be beyond the rounding of the result."""
        slack = self.margins.tolerance + self.margins.relative * np.abs(values[0])
        if self.rounded:
            nudged = [
                values[1 + place] + roundings[1 + place] * (place in self.rounded)
                for place in range(len(values) - 1)
            ]
            with np.errstate(all="ignore"):
                slack = slack + np.abs(self.function(nudged) - self.function(values[1:]))
        return slack

    def checks(self, printed: Mapping[str, Printed]) -> Iterator[Check]:
        if all(slot.id in printed for slot in self.slots):
            values, roundings = zip(*(printed[slot.id] for slot in self.slots), strict=True)
            residual = float(np.nan_to_num(self.residual(values), nan=1e300, posinf=1e300, neginf=-1e300))
            yield Check(
                self.margins.name,
                self.formula,
                tuple(slot.id for slot in self.slots),
                float(self.function(values[1:])) if self.bound else values[0] - residual,
                residual,
                roundings[0] + float(np.nan_to_num(self.slack(values, roundings), posinf=0.0)),
                self.margins.loose,
            )


@dataclass(eq=False)
class Point:
    """One cell's part in a fitted line: `function` of it (the first slot) and its context, at `x`."""

    slots: list[Slot]
    function: Function
    formula: str
    x: float

    def heights(self, value: Any, context: Sequence[Any]) -> tuple[Any, Any]:
        """The point's height, and how much that changes per unit of `value`."""
        nudge = np.abs(value) * 1e-6 + 1e-9
        with np.errstate(all="ignore"):
            height = self.function([value, *context])
            return height, (self.function([value + nudge, *context]) - height) / nudge


@dataclass(eq=False)
class Fit:
    """Points that lie on one straight line, which is not printed."""

    margins: Trend
    points: list[Point]

    @property
    def parameters(self) -> int:
        return 2 if self.margins.against else 1

    def slack(self, value: Any) -> Any:
        return self.margins.tolerance + self.margins.relative * np.abs(value)

    def checks(self, printed: Mapping[str, Printed]) -> Iterator[Check]:
        points = [point for point in self.points if all(slot.id in printed for slot in point.slots)]
        rows = []
        for point in points:
            own, *context = (printed[slot.id] for slot in point.slots)
            height, gain = point.heights(own.value, [other.value for other in context])
            if np.isfinite(height) and np.isfinite(gain) and gain:
                rows.append((point, own.value, height, gain, own.rounding + self.slack(own.value)))
        if len(rows) <= self.parameters or len({row[0].x for row in rows}) < self.parameters:
            return
        xs = np.array([row[0].x for row in rows])
        heights, gains, limits = (np.array([row[place] for row in rows]) for place in (2, 3, 4))
        line = consensus_line(xs, heights, limits * np.abs(gains), self.parameters)
        for (point, value, *_), residual, limit in zip(rows, (heights - line) / gains, limits, strict=True):
            cells = tuple(slot.id for slot in point.slots)
            name, loose = self.margins.name, self.margins.loose
            yield Check(
                name, point.formula, cells, float(value - residual), float(residual), float(limit), loose
            )


def consensus_line(xs: Array, heights: Array, limits: Array, parameters: int) -> Array:
    """At each x, the middle of the lines that pass within the limits of the most points."""
    edges_x, edges_y = np.tile(xs, 2), np.concatenate([heights - limits, heights + limits])
    if parameters == 1:
        lines = np.repeat(edges_y[:, None], len(xs), axis=1)
    else:
        # Such lines form a polygon whose corners each touch two limits; repeated points add no corner.
        edges_x, edges_y = np.unique(np.column_stack([edges_x, edges_y]), axis=0).T
        first, second = np.nonzero(edges_x[:, None] < edges_x[None, :])
        stride = len(first) * len(xs) // 2_000_000 + 1
        first, second = first[::stride], second[::stride]
        slopes = (edges_y[second] - edges_y[first]) / (edges_x[second] - edges_x[first])
        lines = edges_y[first, None] + slopes[:, None] * (xs - edges_x[first, None])
    inside = np.abs(heights - lines) <= limits * (1 + EPSILON)
    # Among lines through equally many points, a wild point makes the steeper one.
    rises = np.ptp(lines, axis=1)
    misfit = (~inside).sum(axis=1) + rises / (2 * rises.max() or 1.0)
    return lines[(inside == inside[misfit.round(9).argmin()]).all(axis=1)].mean(axis=0)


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
