"""What a table's cells are arranged by: its columns' edges, its level rules and its braces."""

from dataclasses import dataclass

import numpy as np

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.columns import Separator

# A level rule crosses the whole table if its pieces cover this share of the width. Rules closer than the
# second distance are one double rule.
_WIDE, _DOUBLE = 0.72, 0.7


@dataclass(frozen=True)
class Framework:
    size: float
    box: Box
    separators: list[Separator]
    level_rules: Array
    braces: Array

    @property
    def edges(self) -> list[float]:
        return [self.box[0], *(separator.x for separator in self.separators), self.box[2]]

    def rules_between(self, x: float, top: float, bottom: float) -> Array:
        """The level rules that pass `x` between two heights."""
        rules = self.level_rules
        return rules[bx.between(bx.y_centres(rules), top, bottom) & (rules[:, 0] < x) & (rules[:, 2] > x)]


def wide_rules(rules: Array, box: Box, size: float) -> Array:
    """The heights at which level rules cross the whole of `box`."""
    y, found = bx.y_centres(rules), [-np.inf]
    for at in np.sort(y).tolist():
        covered = bx.coverage(rules[abs(y - at) < _DOUBLE * size / 2], box[2])[max(box[0], 0) :] > 0
        if covered.mean() > _WIDE and at - found[-1] > _DOUBLE * size:
            found.append(at)
    return np.array(found[1:])
