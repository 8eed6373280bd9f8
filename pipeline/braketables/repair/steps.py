"""Finds the step to which a column of numbers was rounded for print."""

import math
from collections import defaultdict
from collections.abc import Sequence

# Steps that authors round to, in units of the last printed digit.
_STEPS = (2, 5, 10, 20, 25, 50, 100, 500, 1000)
# The share of readings that damage may have thrown off their step.
_OFF_STEP = 0.15
# The log odds against any one step, and further against a step that is not the customary 5.
_AGAINST_STEP, _AGAINST_UNUSUAL_STEP = 2.0, 2.5


def is_on_step(value: float, step: float | None) -> bool:
    return not step or math.isclose(value / step, round(value / step), rel_tol=1e-13, abs_tol=1e-9)


def count_on_step(readings: Sequence[float], step: float) -> int:
    return sum(is_on_step(reading, step) for reading in readings)


def printed_step(readings: Sequence[float], decimals: int, fewest: int | None = None) -> float | None:
    """The step that explains the readings best, or None if they use every last digit.

    Where a column leaves out decimals down to `fewest`, a number without them is no sign of a step in them.

    >>> printed_step([6300, 6250, 8850, 8800, 11350], 0), printed_step([6.3, 6.25, 8.85, 8.8], 2)
    (50.0, 0.05)
    >>> printed_step([24, 26, 33, 37, 41], 0), printed_step([24, 26, 33, 37, 41.5], 1, fewest=0)
    (None, None)
    """
    places = range(decimals if fewest is None else fewest, decimals + 1)
    # A number that is printed again is no further evidence of the step.
    by_last_digit: dict[int, list[float]] = defaultdict(list)
    for reading in set(readings):
        shown = next((each for each in places if round(reading, each) == reading), decimals)
        by_last_digit[10 ** (decimals - shown)].append(reading)

    def log_odds(units: int) -> float:
        evidence = -_AGAINST_STEP - _AGAINST_UNUSUAL_STEP * (units not in customary)
        for last_digit, members in by_last_digit.items():
            on_step = count_on_step(members, units / 10**decimals)
            rarity = math.lcm(units, last_digit) / last_digit
            evidence += on_step * math.log((1 - _OFF_STEP) * rarity + _OFF_STEP)
            evidence += (len(members) - on_step) * math.log(_OFF_STEP)
        return evidence

    last_digits = [10 ** (decimals - each) for each in places]
    customary = [5 * last_digit for last_digit in last_digits]
    best = max(sorted({step * last_digit for step in _STEPS for last_digit in last_digits}), key=log_odds)
    return best / 10**decimals if log_odds(best) > 0 else None
