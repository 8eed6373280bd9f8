"""What the gate expects of the columns of `lever_dimensions` that are worked out from the arms."""

from collections.abc import Sequence
from typing import Any

from braketables.kinds.derivation import Near, Published, PublishedCell, Row
from braketables.kinds.levers.series import USUAL_FACTOR

# The ratio is published to six decimals.
_RATIO_ROUNDING = 0.5e-6


def derive_lever(row: Row, cells: Sequence[PublishedCell], published: Published) -> Row:
    a, b = row["a_mm"], row["b_mm"]
    expected: dict[str, Any] = {}
    if all(cell.field != "total" for cell in cells):
        expected["total_mm"] = a + b if a and b else None
    if row["ratio_factor"] == USUAL_FACTOR:
        expected["ratio"] = Near(USUAL_FACTOR * a / b, _RATIO_ROUNDING) if a and b else None
    return expected
