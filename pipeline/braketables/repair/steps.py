"""Finds the step to which a column of numbers was rounded for print."""

import math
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


def printed_step(readings: Sequence[float], decimals: int) -> float | None:
    """The step that explains the readings best, or None if they use every last digit.

    >>> printed_step([6300, 6250, 8850, 8800, 11350], 0), printed_step([6.3, 6.25, 8.85, 8.8], 2)
    (50.0, 0.05)
    >>> printed_step([24, 26, 33, 37, 41], 0)
    """
    # A number that is printed again is no further evidence of the step.
    distinct = list(set(readings))

    def log_odds(units: int) -> float:
        on_step = count_on_step(distinct, units / 10**decimals)
        evidence = on_step * math.log((1 - _OFF_STEP) * units + _OFF_STEP)
        evidence += (len(distinct) - on_step) * math.log(_OFF_STEP)
        return evidence - _AGAINST_STEP - _AGAINST_UNUSUAL_STEP * (units != 5)

    best = max(_STEPS, key=log_odds)
    return best / 10**decimals if log_odds(best) > 0 else None
