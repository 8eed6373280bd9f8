"""The mean and the peak of a block's friction over a stop."""

import re
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

from braketables.calc.parameters import Measure
from braketables.calc.result import shown
from braketables.calc.worksheet import Worksheet
from braketables.query.names import invalid, quoted

# Points of speed and friction: a mapping, pairs, or a text such as "0:0.35; 100:0.25".
Curve = str | Mapping[Any, Any] | Iterable[tuple[Any, Any]]

_NAME = "friction_curve"
_FORM = 'Write two or more points as speed:friction, as in "0:0.35; 50:0.28; 100:0.25".'
_SPEED = Measure("Speed", "km/h", least=0)
_FRICTION = Measure("Friction", most=1)


def read_curve(curve: Curve) -> list[tuple[float, float]]:
    """The points in km/h, by rising speed.

    >>> read_curve("100:0,25; 0:0,35"), read_curve("0:0.35,100:0.25")
    ([(0.0, 0.35), (100.0, 0.25)], [(0.0, 0.35), (100.0, 0.25)])
    """
    pairs: list[Any]
    if isinstance(curve, str):
        separator = "[;|]" if re.search("[;|]", curve) else ","
        pairs = [re.split("[:=]", point) for point in re.split(separator, curve) if point.strip()]
    else:
        pairs = list(curve.items() if isinstance(curve, Mapping) else curve)
    if len(pairs) < 2 or any(not hasattr(pair, "__len__") or len(pair) != 2 for pair in pairs):
        raise invalid(_NAME, f"{quoted(curve)} is no curve", _FORM)
    points = sorted((_SPEED.read(speed, _NAME), _FRICTION.read(mu, _NAME)) for speed, mu in pairs)
    if len({speed for speed, _ in points}) < len(points):
        raise invalid(_NAME, "a speed occurs twice", _FORM)
    return points


def _at(points: list[tuple[float, float]], speed: float) -> float:
    for (low, first), (high, second) in pairwise(points):
        if low <= speed <= high:
            return first + (second - first) * (speed - low) / (high - low)
    return points[0][1] if speed < points[0][0] else points[-1][1]


def mean_and_peak(sheet: Worksheet, points: list[tuple[float, float]], speed: float) -> tuple[float, float]:
    """The friction averaged over the speeds from rest to `speed`, and its greatest value among them."""
    if points[0][0] > 0 or points[-1][0] < speed:
        span = f"{shown(points[0][0])} to {shown(points[-1][0])} km/h"
        if "extrapolate" not in sheet:
            cause = f"it covers {span}, and the stop runs from {shown(speed)} km/h to rest"
            raise invalid(_NAME, cause, "Add points, or set `extrapolate` to hold its end values.")
        sheet.extrapolated = True
        sheet.note(f"Extrapolated: the friction curve covers {span}, and its end values are held beyond.")
    sheet.interpolated = True
    sheet.note("The friction is interpolated in straight lines between the points of its curve.")
    speeds = [0, *(each for each, _ in points if 0 < each < speed), speed]
    frictions = [_at(points, each) for each in speeds]
    strips = pairwise(zip(speeds, frictions, strict=True))
    area = sum((high - low) * (first + second) / 2 for (low, first), (high, second) in strips)
    return sheet.step("Mean friction", area / speed, "{integral} / {v}", "", integral=area, v=speed), max(
        frictions
    )
