"""What the gate expects of a row of `worked_examples`: the layout's step, at the values of its cells."""

import math
import re
from collections.abc import Sequence
from typing import Any

from braketables.kinds.derivation import Near, Published, PublishedCell, Row, Unknown
from braketables.physics import FORMULAS
from braketables.repair.relations.expressions import Expression, split_equation
from braketables.repair.spelling import show
from braketables.schema.status import Status, weakest

# The recomputed result is published to eight digits, and an operand in the expression to ten.
_RELATIVE_ROUNDING = 1e-7


def _printed(cell: PublishedCell) -> float | None:
    return cell.reading if cell.status == Status.CONFLICT else cell.value


def _recomputed(expression: str, operands: Sequence[PublishedCell]) -> Near | Unknown | None:
    """The published expression, worked out as a reader would."""
    if any(_printed(cell) is None for cell in operands):
        return None
    value = float(Expression(expression, FORMULAS)({}))
    return Near(value, _RELATIVE_ROUNDING * abs(value)) if math.isfinite(value) else Unknown()


def _status(cells: Sequence[PublishedCell], formula: str) -> str:
    result = cells[0]
    own = [each for each in result.relations if each["formula"] == formula and each["cells"][0] == result.id]
    if any(_printed(cell) is None for cell in cells):
        return Status.ILLEGIBLE
    if own and not own[0]["holds"]:
        return Status.CONFLICT
    # A step that goes on with a wrong number is not itself in conflict.
    return weakest(Status.UNVERIFIED if cell.status == Status.CONFLICT else cell.status for cell in cells)


def derive_step(row: Row, cells: Sequence[PublishedCell], published: Published) -> Row:
    result, *operands = cells
    expected: dict[str, Any] = {
        "cell_id": result.id,
        "step": int(re.sub(r".*:step", "", row["row_id"])),
        "printed_result": _printed(result),
        "recomputed_result": _recomputed(row["expression"], operands),
        "unit": result.unit,
        "note": " ".join(f"{cell.field}: {cell.reason}" for cell in cells if cell.status != Status.VERIFIED)
        or None,
    }
    layout: Any = published.layout_of(result.table_id)
    if layout is None:
        return expected | dict.fromkeys(("name", "expression", "status"), Unknown())
    step = layout.steps[expected["step"] - 1]
    texts = {cell.field: "?" if (value := _printed(cell)) is None else show(value) for cell in operands}
    return expected | {
        "name": step.name,
        "expression": Expression(split_equation(step.formula)[1], FORMULAS).with_values(texts),
        "status": str(_status(cells, step.formula)),
    }
