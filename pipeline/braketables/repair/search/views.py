"""The beliefs in several quantities, end to end in one array, so that NumPy treats them all at once."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from braketables.repair.relations.constraints import Array
from braketables.repair.search.quantities import without_last_bits


class Views:
    """`shares` holds one stretch for each quantity, beginning at `starts`. Each stretch adds up to 1."""

    def __init__(self, logs: Array, sizes: Sequence[int]) -> None:
        self.bounds = [0, *accumulate(sizes)]
        self.starts = np.array(self.bounds[:-1])
        # For each entry, the number of its quantity.
        self.owners = np.arange(len(sizes)).repeat(sizes)
        self.shares = without_last_bits(self.normalised(np.exp(logs - self.highest(logs)[self.owners])))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, number: int) -> Array:
        return self.shares[self.bounds[number] : self.bounds[number + 1]]

    def highest(self, entries: Array) -> Array:
        return np.maximum.reduceat(entries, self.starts)

    def totals(self, entries: Array) -> Array:
        return np.add.reduceat(entries, self.starts)

    def normalised(self, entries: Array) -> Array:
        return entries / self.totals(entries)[self.owners]

    def split(self, entries: Array) -> list[Array]:
        return [entries[start:end] for start, end in pairwise(self.bounds)]
