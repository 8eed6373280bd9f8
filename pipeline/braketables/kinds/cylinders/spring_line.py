"""A return spring as a straight line in the stroke, fitted by least squares to trusted cells."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean, linear_regression

from braketables.physics import spring_force
from braketables.repair.relations.constraints import Fit
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Slot
from braketables.schema.status import TRUSTED, Status

# Two forces fix a line; two more must bear it out.
_POINTS_FOR_TRUST = 4
# An inferred force came from the line, so it cannot bear the line out.
_READ_AND_TRUSTED = (Status.VERIFIED, Status.CORRECTED)

# (stroke, printed force) -> the spring's force in kgf. A force that two tables print counts once.
_Points = Mapping[tuple[float, float], float]


@dataclass(frozen=True)
class SpringLine:
    """In kgf and mm. The uncertainties are standard errors."""

    preload: float
    rate: float
    preload_uncertainty: float
    rate_uncertainty: float
    shortest: float
    longest: float
    points: int
    borne_out: bool
    cells: tuple[str, ...]

    def at(self, stroke: float) -> float:
        return spring_force(self.preload, self.rate, stroke)

    @property
    def status(self) -> Status:
        return Status.INFERRED if self.borne_out else Status.UNVERIFIED


def _bears_out(points: _Points) -> bool:
    return len(points) >= _POINTS_FOR_TRUST and len({stroke for stroke, _ in points}) > 1


def _line(points: _Points, slots: list[Slot], borne_out: bool, resolution: Resolution) -> SpringLine | None:
    strokes, forces = [stroke for stroke, _ in points], list(points.values())
    if len(set(strokes)) < 2:
        return None
    rate, preload = linear_regression(strokes, forces)
    count, middle = len(strokes), fmean(strokes)
    squares = sum(
        (force - preload - rate * stroke) ** 2 for stroke, force in zip(strokes, forces, strict=True)
    )
    # A few points may lie on a line by luck, but each is still rounded for print: evenly within ± rounding.
    rounding = max(resolution.verdicts[slot.id].rounding * slot.scale for slot in slots)
    scatter = max(math.sqrt(squares / max(count - 2, 1)), rounding / math.sqrt(3))
    spread = sum((stroke - middle) ** 2 for stroke in strokes)
    return SpringLine(
        preload,
        rate,
        scatter * math.sqrt(1 / count + middle**2 / spread),
        scatter / math.sqrt(spread),
        round(min(strokes), 8),
        round(max(strokes), 8),
        count,
        borne_out,
        tuple(slot.id for slot in slots),
    )


def implied_spring(fit: Fit, resolution: Resolution) -> SpringLine | None:
    """The spring that a size's trusted piston forces imply, throughout its family."""
    points, sure, slots, sure_slots = {}, {}, [], []
    for point in fit.points:
        verdicts = [resolution.verdicts[slot.id] for slot in point.slots]
        values = [verdict.value for verdict in verdicts if verdict.value]
        if verdicts[0].status in _READ_AND_TRUSTED and len(values) == len(verdicts):
            points[key := (point.x, values[0])] = float(point.function(values))
            slots.append(point.slots[0])
            if all(verdict.status in TRUSTED for verdict in verdicts):
                sure[key] = points[key]
                sure_slots.append(point.slots[0])
    if _bears_out(sure):
        return _line(sure, sure_slots, True, resolution)
    return _line(points, slots, False, resolution)


def printed_spring(springs: Iterable[Slot], resolution: Resolution) -> SpringLine | None:
    """The line through the trusted forces that are printed for a spring at several strokes."""
    points, slots = {}, []
    for slot in springs:
        verdict = resolution.verdicts[slot.id]
        if "stroke" in slot.labels and verdict.status in _READ_AND_TRUSTED and verdict.value:
            points[float(slot.labels["stroke"]), verdict.value] = verdict.value * slot.scale
            slots.append(slot)
    return _line(points, slots, _bears_out(points), resolution)
