"""The probability that a number is read right: a logistic regression on signs of doubt.

The recogniser's own probability holds for synthetic lines. Real print has faults that it has not seen, and
these show in other ways: the number does not fit its column, or its neighbours are hard to read.
`training.calibrate` fits the weights in confidence.json to scans of several books.
"""

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from braketables.read.scan.text.candidates import Candidates
from braketables.read.scan.text.formats import ColumnFormats
from braketables.read.scan.text.notation import digits

WEIGHTS = Path(__file__).with_name("confidence.json")
# Beyond this, the recogniser's probabilities say nothing more.
_LEAST_DOUBT = 1e-4


class Signs(NamedTuple):
    """All are logarithms, and higher for a number that is more likely right."""

    # The odds of the reading when all is weighed, and of its digits in the recogniser's eyes alone.
    reading: float
    own_digits: float
    # How usual its format and its count of digits are in its column.
    format: float
    length: float
    # The mean of `own_digits` over its column, and over the numbers that share this one's hardest digit.
    column: float
    hardest_digit: float


def _log_odds(chance: float) -> float:
    return math.log((chance + _LEAST_DOUBT) / (max(1 - chance, 0) + _LEAST_DOUBT))


def signs(
    first: Sequence[Candidates], final: dict[int, Candidates], formats: ColumnFormats
) -> dict[int, Signs]:
    """For the numbers of one table, by their index among its lines."""
    own = {
        index: _log_odds(first[index].totals(digits).get(digits(each.best), 0))
        for index, each in final.items()
    }
    table = fmean(own.values()) if own else 0
    by_digit, by_column = defaultdict(list), defaultdict(list)
    for index, each in final.items():
        by_column[formats.columns[index]].append(own[index])
        for digit in set(digits(each.best)):
            by_digit[digit].append(own[index])
    ease = {digit: fmean([table, *odds]) for digit, odds in by_digit.items()}
    columns = {column: fmean([table, *odds]) for column, odds in by_column.items()}
    return {
        index: Signs(
            _log_odds(each.chance),
            own[index],
            math.log(formats.share(index, each.best)),
            math.log(formats.length_share(index, each.best)),
            columns[formats.columns[index]],
            min(ease[digit] for digit in digits(each.best)),
        )
        for index, each in final.items()
    }


def confidence(found: Signs) -> float:
    weights = _weights()
    score = weights["constant"] + sum(weights[name] * value for name, value in found._asdict().items())
    return 1 / (1 + math.exp(-score))


@cache
def _weights() -> dict[str, float]:
    return json.loads(WEIGHTS.read_text(encoding="utf-8"))
