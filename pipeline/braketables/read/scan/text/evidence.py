"""The evidence on each piece, and how it is weighed into a ranking of readings."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from braketables.read.grid import Reading
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.pieces import Piece
from braketables.read.scan.text.ctc import Decoder
from braketables.read.scan.text.habits import Habits, is_figure
from braketables.read.scan.text.network import run_network
from braketables.read.scan.text.strips import Crop, View

# One look cannot veto a reading, however little it thinks of it.
_FLOOR = -16.0
# Of a digit that is half hidden the network knows next to nothing.
_FORCED_WEIGHT = 0.25


@dataclass(eq=False)
class Case:
    """`seen` and `looks` hold the network's text and output for each look; `keys` are ranked by `scores`."""

    piece: Piece
    cut: Callable[[], Crop]
    seen: list[str] = field(default_factory=list)
    looks: list[Array] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    scores: Array = field(default_factory=lambda: np.zeros(0))
    confidence: float = 0.0
    # How many of the looks have been searched for keys.
    searched: int = 0
    # What other judges than the network add to a key's score.
    support: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    # Set when only keys of the table's uniform shape count.
    forced: bool = False
    # A key that fits the ink, and the most that it may cost whatever the network says.
    challenger: Reading | None = None

    @cached_property
    def crop(self) -> Crop:
        return self.cut()

    @property
    def is_figure(self) -> bool:
        return any(is_figure(key) for key in self.keys[:2])


def look(cases: list[Case], view: View, reader: Decoder, threads: int) -> None:
    outputs = run_network([case.crop.strip(view) for case in cases], threads)
    for case, output in zip(cases, outputs, strict=True):
        case.seen.append(reader.best_text(output))
        case.looks.append(reader.fold(output))


def weigh(cases: list[Case], reader: Decoder, habits: Habits) -> None:
    """Ranks each case's keys by all its looks, the column's habits and the other judges."""
    for case in cases:
        if not case.forced:
            figures = habits.expects_number(case.piece) or is_figure(case.seen[-1])
            rivals = reader.candidates(case.looks[-1], figures) if case.searched < len(case.looks) else []
            case.searched = len(case.looks)
            rivals += [case.challenger.text] if case.challenger else []
            case.keys = list(dict.fromkeys([*case.keys, *rivals, *case.support]))
    looks = [output for case in cases for output in case.looks]
    found = iter(reader.log_probabilities(looks, [case.keys for case in cases for _ in case.looks]))
    for case in cases:
        each = np.array([next(found) for _ in case.looks])
        bounded = np.maximum(each, _FLOOR + each.max(axis=1, keepdims=True))
        # The quick look counts half once there are close ones.
        scores = (bounded.sum(axis=0) - bounded[0] / 2) / (len(each) - 0.5)
        scores *= _FORCED_WEIGHT if case.forced else 1
        scores += [habits.log_prior(case.piece, key) + case.support.get(key, 0.0) for key in case.keys]
        if case.challenger and case.challenger.text in case.keys:
            at = case.keys.index(case.challenger.text)
            scores[at] = max(scores[at], scores.max() - case.challenger.cost)
        order = np.argsort(-scores, kind="stable")
        case.keys, case.scores = [case.keys[index] for index in order], scores[order]
        unlisted = 0.0 if case.forced else max(0.0, 1 - float(np.exp(each).sum()) / len(each))
        rest = unlisted * np.exp(habits.log_prior(case.piece, "?") - case.scores[0])
        case.confidence = float(1 / (np.exp(case.scores - case.scores[0]).sum() + rest))
