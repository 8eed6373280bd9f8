"""Estimates the lost bounds of weight classes.

Within a block, a class's upper weight is close to a constant times a/b. That gives a lost weight to about a
tenth of a tonne. Where the OCR left the weight's last digit, that digit settles the tenth. The constant holds
only loosely, so no estimate is trusted.
"""

from collections.abc import Sequence
from statistics import median

from braketables.kinds.levers.slots import WeightClass
from braketables.repair.confusions import legible_share, misreading_cost
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Text
from braketables.repair.verdicts import Verdict
from braketables.schema.status import TRUSTED, Status

# One weight fixes the constant; two more must bear it out.
_LEAST_WEIGHTS = 3
# How many tenths of a tonne a printed weight may lie from the one that the constant gives.
_TENTHS_OFF = 2
# The share of digits that this kind of OCR misreads, which limits what a stray one proves.
_MISREAD = 0.15

_Row = dict[str, Verdict]


def _is_lost(verdict: Verdict) -> bool:
    return verdict.status is Status.ILLEGIBLE and not verdict.manual


def _arms(row: _Row) -> tuple[float, float] | None:
    a, b = row["a"].value, row["b"].value
    return (a, b) if a and b else None


def _constant(rows: Sequence[_Row]) -> tuple[float, float] | None:
    """Upper weight ÷ (a/b), and the chance that it gives a weight to the very tenth."""
    points = [
        (weight, arms[0] / arms[1])
        for row in rows
        if row["weight_to"].status in TRUSTED and (weight := row["weight_to"].value) and (arms := _arms(row))
    ]
    if len(points) < _LEAST_WEIGHTS:
        return None
    constant = median(weight / ratio for weight, ratio in points)
    hits = sum(round(constant * ratio, 1) == weight for weight, ratio in points)
    # Each weight helped to fix the constant, so an even chance is mixed in as heavily as they are.
    return constant, (hits / len(points) + 0.5) / 2


def _estimate(verdict: Verdict, expected: float, chance: float, last_digit: Text | None) -> None:
    reason = f"The weight is lost. The block's constant of weight to a/b gives {expected:.2f}"
    value = round(expected, 1)
    if last_digit:
        glyph = last_digit.cell.text
        near = [round(value + step / 10, 1) for step in range(-_TENTHS_OFF, _TENTHS_OFF + 1)]
        digits = {each: f"{each:.1f}"[-1] for each in near}
        if fitting := [each for each in near if legible_share(glyph, digits[each])]:
            value = min(fitting, key=lambda each: misreading_cost(glyph, digits[each]))
            chance = 1 - (1 - chance) * _MISREAD
            reason += f", and the stray {glyph!r} is taken for its last digit"
        else:
            reason += f"; the stray {glyph!r} fits no weight near that"
    verdict.rounding = 0.05
    verdict.settle(Status.UNVERIFIED, f"{reason}.", value, chance)


def _take_over(verdict: Verdict, other: Verdict, value: float, reason: str) -> None:
    verdict.rounding = other.rounding
    verdict.settle(Status.UNVERIFIED, reason, value, other.confidence)


def _complete_arms(row: _Row) -> None:
    """The resolver infers only so far from the last legible row. Beyond that, an arm is an estimate."""
    total = row["total"].value if "total" in row else None
    if total and (a := row["a"].value) and _is_lost(row["b"]):
        _take_over(
            row["b"], row["a"], total - a, "The arm is lost. It is the length less a, which is lost too."
        )


def estimate_lost_bounds(block: Sequence[WeightClass], resolution: Resolution) -> None:
    """Give a value to each lost bound in one block whose row has its arms."""
    # By the numbers that make two rows neighbours.
    classes = {int(each.cells["a"].labels["row"]): each for each in block}
    rows = {
        number: {name: resolution.verdicts[slot.id] for name, slot in each.cells.items()}
        for number, each in classes.items()
    }
    for number, row in rows.items():
        row["weight_to"].text = classes[number].last_digit or row["weight_to"].text
        _complete_arms(row)
    if not (found := _constant(list(rows.values()))):
        return
    constant, chance = found
    for number, row in rows.items():
        if not (arms := _arms(row)):
            continue
        (a, b), step = arms, float(classes[number].cells["a"].labels["step"])
        for bound, neighbour, other_bound, ratio, last_digit in (
            ("weight_from", number - 1, "weight_to", (a - step) / (b + step), None),
            ("weight_to", number + 1, "weight_from", a / b, classes[number].last_digit),
        ):
            same = rows.get(neighbour, {}).get(other_bound)
            if _is_lost(row[bound]) and same and same.value:
                reason = "The weight is lost. Each class starts where the one before it ends."
                _take_over(row[bound], same, same.value, reason)
            elif _is_lost(row[bound]):
                _estimate(row[bound], constant * ratio, chance, last_digit)
