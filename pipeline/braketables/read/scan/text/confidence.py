"""The probability that a number is read right: a logistic regression on signs of doubt.

The recogniser's own probability holds for synthetic lines. Real print has faults that it has not seen, and
these show in other ways: PP-OCR reads other digits, or the number does not fit its column.
`training.calibrate` fits the weights in confidence.json to scans of several books.
"""

import json
import math
from functools import cache
from pathlib import Path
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


def _log_odds(chance: float) -> float:
    return math.log((chance + _LEAST_DOUBT) / (max(1 - chance, 0) + _LEAST_DOUBT))


def signs(first: Candidates, final: Candidates, index: int, formats: ColumnFormats) -> Signs:
    """For line `index` of a table, from the recogniser's own readings of it and the final ones."""
    return Signs(
        _log_odds(final.chance),
        _log_odds(first.totals(digits).get(digits(final.best), 0)),
        math.log(formats.share(index, final.best)),
        math.log(formats.length_share(index, final.best)),
    )


def confidence(found: Signs) -> float:
    weights = _weights()
    score = weights["constant"] + sum(weights[name] * value for name, value in found._asdict().items())
    return 1 / (1 + math.exp(-score))


@cache
def _weights() -> dict[str, float]:
    return json.loads(WEIGHTS.read_text(encoding="utf-8"))
