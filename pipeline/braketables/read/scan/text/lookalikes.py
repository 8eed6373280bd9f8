"""Adapting to a table's typeface: a doubtful digit is probably what the digits most like it are.

A face that the recogniser never saw may have a 3 that it half takes for an 8. The table has many 3s, though,
and they resemble each other more than they resemble its 8s, so the clear ones can vouch for the rest.
"""

from collections.abc import Sequence

import numpy as np

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.networks import Steps

# The classes of 0 to 9.
_DIGITS = slice(1, 11)
_NEIGHBOURS = 8
# With fewer digits, most of a digit's neighbours are bound to be other digits.
_FEWEST_DIGITS = 10 * _NEIGHBOURS
# The vote for a digit that no neighbour is. The neighbours can outweigh the ink by at most its inverse.
_LEAST_VOTE = 0.02
# Above this, no vote could bring a digit into doubt.
_CERTAIN = 0.9999
# Bounds the time and memory of the comparison on a very large table.
_MOST_COMPARED = 2000


def adapted(outputs: Sequence[Steps]) -> list[Array]:
    """The probabilities of each line, with those of its digits weighted by the votes of like digits."""
    if not outputs:
        return []
    lengths = [len(output.probabilities) for output in outputs]
    probabilities = np.vstack([output.probabilities for output in outputs])
    totals = probabilities[:, _DIGITS].sum(axis=1, keepdims=True)
    steps = np.flatnonzero(totals > 0.5)
    if len(steps) >= _FEWEST_DIGITS:
        line = np.repeat(np.arange(len(outputs)), lengths)[steps]
        shares = probabilities[steps, _DIGITS] / totals[steps]
        features = np.vstack([output.features for output in outputs])[steps]
        features /= np.linalg.norm(features, axis=1, keepdims=True)
        doubtful = np.flatnonzero(shares.max(axis=1) < _CERTAIN)
        voters = np.s_[:: len(steps) // _MOST_COMPARED + 1]
        likeness = features[doubtful] @ features[voters].T
        likeness[line[doubtful, None] == line[voters]] = -1
        nearest = np.argpartition(-likeness, _NEIGHBOURS, axis=1)[:, :_NEIGHBOURS]
        voted = shares[doubtful] * (shares[voters][nearest].mean(axis=1) + _LEAST_VOTE)
        probabilities[steps[doubtful], _DIGITS] = (
            voted * totals[steps[doubtful]] / voted.sum(axis=1, keepdims=True)
        )
    return np.split(probabilities, np.cumsum(lengths)[:-1])
