"""Reads from a block's plain numbers how it was worked out: its arms' step, and its ratio's factor.

These become labels, by which the declared relations apply to the block. Each is what most rows agree on,
so a misread cell changes none of them.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from braketables.repair.slots import Format
from braketables.repair.steps import printed_step

Readings = Mapping[str, float]

USUAL_FACTOR = 4.0
# With fewer rows, or a smaller share of them, weights may lie on a line by chance.
_ROWS_FOR_PROPORTION, _SHARE_FOR_PROPORTION = 6, 0.85
# By this share, weights that are only close to proportional stray from it.
_CLOSE = 0.004
_EPSILON = 1e-9


def _half_unit(format: Format) -> float:
    return 0.5 * 10.0 ** -max(format.decimals) + _EPSILON


def ratio_factor(rows: Sequence[Readings], format: Format) -> float | None:
    """The k of ratio = k·a/b, with as few decimals as will do. None if the ratios follow another formula."""
    pairs = [(row["a"] / row["b"], row["ratio"]) for row in rows if all(map(row.get, ("a", "b", "ratio")))]

    def agreeing(factor: float) -> int:
        return sum(abs(factor * arms - ratio) <= _half_unit(format) for arms, ratio in pairs)

    for decimals, least in ((0, 2), (1, 4), (2, 6)):
        factors = [USUAL_FACTOR, *sorted({round(ratio / arms, decimals) for arms, ratio in pairs})]
        best = max(factors, key=agreeing)
        if agreeing(best) >= max(min(least, len(pairs)), len(pairs) / 3):
            return best
    return None


def arm_step(rows: Sequence[Readings]) -> float | None:
    """By how much the arm a grows from one row to the next, if most rows keep to it."""
    steps = Counter(
        round(after["a"] - row["a"], 6) for row, after in pairwise(rows) if "a" in row and "a" in after
    )
    step, count = steps.most_common(1)[0] if steps else (0.0, 0)
    return step if step > 0 and count >= max(2, 0.6 * steps.total()) else None


def class_gap(rows: Sequence[Readings], format: Format, scale: float) -> float | None:
    """In t, where most classes start one last digit above the end of the one before, as 11,6 after 11,5."""
    gaps = [
        after["weight_from"] - row["weight_to"]
        for row, after in pairwise(rows)
        if "weight_to" in row and "weight_from" in after
    ]
    digit = 10.0 ** -max(format.decimals)
    return digit * scale if sum(abs(gap - digit) < 1e-6 for gap in gaps) > max(1, len(gaps) / 2) else None


def weight_fit(rows: Sequence[Readings], step: float | None, format: Format) -> str | None:
    """How the weights follow a/b: "exact" within their rounding, None if closely, else "free"."""
    rows = [row for row in rows if row.get("a") and row.get("b")]
    points = [(row["weight_to"], row["a"] / row["b"]) for row in rows if "weight_to" in row]
    if step and rows and "weight_from" in rows[0] and rows[0]["a"] > step:
        points.insert(0, (rows[0]["weight_from"], (rows[0]["a"] - step) / (rows[0]["b"] + step)))

    rounded_to = printed_step([weight for weight, _ in points], max(format.decimals)) or 0.0
    rounding = max(_half_unit(format), rounded_to / 2 + _EPSILON)

    def on_line(slack: float) -> list[bool]:
        """Which points lie on the line through zero that most of them lie on."""
        margins = [rounding + slack * weight for weight, _ in points]
        spans = [
            ((weight - each) / arms, (weight + each) / arms)
            for (weight, arms), each in zip(points, margins, strict=True)
        ]
        return max(([low <= start <= high for low, high in spans] for start, _ in spans), key=sum, default=[])

    exact = on_line(0.0)
    # The first and the last weight are printed once, so only an exact line can bear them out.
    if (
        sum(exact) >= max(_ROWS_FOR_PROPORTION, _SHARE_FOR_PROPORTION * len(points))
        and exact[0]
        and exact[-1]
    ):
        return "exact"
    return None if sum(on_line(_CLOSE)) >= _SHARE_FOR_PROPORTION * len(points) - 1 else "free"


def row_numbers(rows: Sequence[Readings]) -> list[int]:
    """Numbers that rise with the weight, whatever the printed order, by 1 from a class to the next."""
    arms = [row["a"] for row in rows if "a" in row]
    rises = sum(after > arm for arm, after in pairwise(arms))
    order = list(range(len(rows)))
    if 4 * rises <= len(arms) - 1 > 0:
        order.reverse()
    elif 4 * rises < 3 * (len(arms) - 1) and len(arms) == len(rows):
        order.sort(key=arms.__getitem__)
    step = arm_step([rows[place] for place in order])
    numbers = [0] * len(rows)
    for before, place in pairwise(order):
        numbers[place] = numbers[before] + (1 if _follows(rows[before], rows[place], step) else 2)
    return numbers


def _follows(before: Readings, row: Readings, step: float | None) -> bool:
    """Whether no class is missing between two rows. One misread number must not part them."""
    if before.get("falling") != row.get("falling"):
        return False
    changes = {arm: abs(row[arm] - before[arm]) for arm in ("a", "b") if arm in row and arm in before}
    skips = (
        step is not None and len(changes) == 2 and all(abs(each - step) > 1e-6 for each in changes.values())
    )
    return not skips
