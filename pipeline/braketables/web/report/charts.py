"""The geometry of a plot: axes with round ticks, and where a point lands. chart.html draws it."""

import math
from collections.abc import Iterable

from braketables.kinds.plots import Plot
from braketables.repair.spelling import show

_LABEL_PITCH = 13
_LETTER_WIDTH = 6.5


class Axis:
    """Maps values to pixels between `start` and `end`.

    >>> [label for _, label in Axis([1380, 1400], 0, 100, 3).ticks]
    ['1380', '1390', '1400']
    """

    def __init__(self, values: Iterable[float], start: float, end: float, ticks: int) -> None:
        low, high = min(values := list(values)), max(values)
        margin = (high - low) * 0.08 or abs(high) * 0.05 or 1.0
        self._low, self._high, self._start, self._end = low - margin, high + margin, start, end
        rough = (self._high - self._low) / (ticks + 1)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        steps = range(math.ceil(self._low / step), math.floor(self._high / step) + 1)
        self.ticks = [(self(number * step), show(number * step)) for number in steps]

    def __call__(self, value: float) -> float:
        share = (value - self._low) / (self._high - self._low)
        return round(self._start + share * (self._end - self._start), 1)


class Chart:
    def __init__(self, plot: Plot, *, small: bool = False) -> None:
        series = self.series = plot.series
        self.title, self.x_label, self.y_label = plot.title, plot.x_label, plot.y_label
        self.width, self.height = (200, 156) if small else (420, 290)
        self.left, self.top, self.bottom = 40, 20, self.height - 34
        self.right = self.width - 8 - round(_LETTER_WIDTH * min(max(len(each.label) for each in series), 18))
        xs, ys = zip(*(place for each in series for place in each.places), strict=True)
        self.x = Axis(xs, self.left, self.right, 4 if small else 8)
        self.y = Axis(ys, self.bottom, self.top, 4 if small else 7)

    @property
    def labels(self) -> list[tuple[float, float, str]]:
        """Each series' label beside its last point, moved down where it would cover another."""
        ends = [(max(each.places), each.label) for each in self.series if each.label]
        placed: list[tuple[float, float, str]] = []
        for (value, height), label in sorted(ends, key=lambda end: -end[0][1]):
            x, y = self.x(value) + 8, self.y(height) + 4
            for other_x, other_y, other in placed:
                if abs(other_x - x) < _LETTER_WIDTH * max(len(label), len(other)):
                    y = max(y, other_y + _LABEL_PITCH)
            placed.append((x, round(y, 1), label))
        return placed
