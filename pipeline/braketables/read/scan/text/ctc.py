"""From the network's output to candidate texts and their exact probabilities.

Candidates are compared by their key, in which spaces vanish and look-alike marks are one: the network
is often torn between two dashes, or a point and a comma, while it is sure of every digit.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.network import alphabet

_ALIKE = {".": ",·;", "-": "–—−_¯", '"': "“”″", "'": "‘’′´`", "": " "}
# Where decimal points are raised, the network takes them for any of these.
_RAISED = "-–—−_¯:'‘’′´`*°"
_FIGURES = "0123456789.-+"
_RUNNERS_UP = 7


class Decoder:
    def __init__(self, raised_points: bool) -> None:
        self.classes = alphabet()
        table = {other: mark for mark, others in _ALIKE.items() for other in others}
        table |= dict.fromkeys(_RAISED if raised_points else "", ".")
        self._table = str.maketrans(table)
        self.keys = list(dict.fromkeys(self.key(character) for character in self.classes))
        self._index = {key: index for index, key in enumerate(self.keys)}
        folded = np.array([self._index[self.key(character)] for character in self.classes])
        self._order = np.argsort(folded, kind="stable")
        self._starts = np.flatnonzero(np.diff(folded[self._order], prepend=-1))
        self._figures = np.array([0, *(self._index[c] for c in _FIGURES if c in self._index)])

    def key(self, text: str) -> str:
        return text.translate(self._table)

    def knows(self, key: str) -> bool:
        return all(character in self._index for character in key)

    def fold(self, output: Array) -> Array:
        return np.add.reduceat(output[:, self._order], self._starts, axis=1)

    def best_text(self, output: Array) -> str:
        return " ".join("".join(self.classes[k] for k in _collapse(output.argmax(axis=1).tolist())).split())

    def candidates(self, folded: Array, figures: bool) -> list[str]:
        """Keys of the best path and of its closest rivals; with `figures`, of the best number as well."""
        path = folded.argmax(axis=1)
        if figures:
            number = self._figures[folded[:, self._figures].argmax(axis=1)]
            only = np.zeros_like(folded)
            only[:, self._figures] = folded[:, self._figures]
            found = self._around(folded, path, 1 if (number == path).all() else 3) + self._around(
                only, number
            )
        else:
            found = self._around(folded, path)
        return list(dict.fromkeys(found))

    def _around(self, folded: Array, path: Array, rivals: int = _RUNNERS_UP) -> list[str]:
        steps = np.arange(len(path))
        odds = folded / (folded[steps, path][:, None] + 1e-12)
        odds[steps, path] = 0
        at, others = np.nonzero(odds > 4e-6)
        order = np.argsort(-odds[at, others], kind="stable")[: 3 * rivals]
        best = path.tolist()
        found = {self._spell(best): None}
        for step, rival in zip(at[order].tolist(), others[order].tolist(), strict=True):
            start = end = step
            # A character that lasts several steps is replaced as a whole.
            while best[step] and start and best[start - 1] == best[step]:
                start -= 1
            while best[step] and end + 1 < len(best) and best[end + 1] == best[step]:
                end += 1
            found[self._spell([*best[:start], *[rival] * (end + 1 - start), *best[end + 1 :]])] = None
            if len(found) > rivals:
                break
        return list(found)

    def _spell(self, path: list[int]) -> str:
        return "".join([self.keys[k] for k in _collapse(path)])

    def log_probabilities(self, outputs: Sequence[Array], keys: Sequence[Sequence[str]]) -> list[Array]:
        """For each folded output, ln of the probability of each of its keys, summed over all paths."""
        by_length = defaultdict(list)
        for index, output in enumerate(outputs):
            by_length[len(output)].append(index)
        results: dict[int, Array] = {}
        for indices in by_length.values():
            counts = [len(keys[index]) for index in indices]
            labels = [[self._index[c] for c in key] for index in indices for key in keys[index]]
            owner = np.repeat(np.arange(len(indices)), counts)
            found = _forward(np.stack([outputs[index] for index in indices]), owner, labels)
            results.update(zip(indices, np.split(found, np.cumsum(counts)[:-1]), strict=True))
        return [results[index] for index in range(len(outputs))]


@cache
def decoder(raised_points: bool = False) -> Decoder:
    return Decoder(raised_points)


def _collapse(path: list[int]) -> list[int]:
    return [k for k, before in zip(path, [0, *path], strict=False) if k and k != before]


def _forward(outputs: Array, owner: Array, labels: list[list[int]]) -> Array:
    """CTC's forward pass for many texts at once. Even states are blanks, odd ones characters."""
    lengths = np.array([len(label) for label in labels])
    longest = max(int(lengths.max()), 1)
    states = np.zeros((len(labels), 2 * longest + 1), dtype=np.int64)
    states[:, 1::2] = [label + [0] * (longest - len(label)) for label in labels]
    may_skip = states[:, 2:] != states[:, :-2]
    mass = np.zeros(states.shape)
    mass[:, :2] = outputs[owner[:, None], 0, states[:, :2]]
    for step in range(1, outputs.shape[1]):
        arriving = mass.copy()
        arriving[:, 1:] += mass[:, :-1]
        arriving[:, 2:] += mass[:, :-2] * may_skip
        mass = arriving * outputs[owner[:, None], step, states]
    rows = np.arange(len(labels))
    return np.log(mass[rows, 2 * lengths] + (lengths > 0) * mass[rows, 2 * lengths - 1] + 1e-30)
