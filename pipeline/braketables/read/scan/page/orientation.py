"""Whether level text is upside down, which only reading it can tell."""

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.text.line import Line
from braketables.read.scan.text.reader import Reader

# In sizes: the widest gap between two letters of a word, and the length of a word that is long enough to
# show its way up, and quick to read.
_LETTER_GAP, _BEST_LENGTH = 0.6, 4
# Words are read this many at a time, and at most this many in all, until the vote is clear.
_BATCH, _MOST_WORDS, _CLEAR_VOTE = 4, 48, 3.5
# Two readings that are both surer than this say nothing of which way up a word is.
_LEAST_DOUBT = 1e-3


def is_upside_down(dark: Array, letters: Array, size: float, head_start: float, reader: Reader) -> bool:
    """Each word of a sample votes for the way in which it reads better. Upright has a `head_start`."""
    words = bx.hulls(letters, bx.chain(letters, _LETTER_GAP * size, size / 5))
    best = np.argsort(abs(np.log(bx.widths(words) / size / _BEST_LENGTH)), kind="stable")
    sample = words[
        np.random.default_rng(0).permutation(best[: max(_MOST_WORDS, len(best) // 2)])[:_MOST_WORDS]
    ]
    vote = head_start
    for start in range(0, len(sample), _BATCH):
        boxes = (sample[start : start + _BATCH] + np.array([-1, -1, 1, 1])).clip(0).tolist()
        crops = [dark[top:bottom, left:right] for left, top, right, bottom in boxes]
        lines = [Line(np.rot90(crop, turns), size, len(crop) / 2) for turns in (0, 2) for crop in crops]
        doubts = [max(1 - text.confidence, _LEAST_DOUBT) for text in reader.read_words(lines)]
        upright, turned = np.reshape(doubts, (2, -1))
        vote += ((turned - upright) / (turned + upright)).sum()
        if abs(vote) > _CLEAR_VOTE:
            break
    return vote < 0
