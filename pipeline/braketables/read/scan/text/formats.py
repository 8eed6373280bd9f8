"""Column formats: how the numbers of each column are usually written.

A format settles what the ink leaves open, such as a point against a comma. It moves probability only
between readings with the same sign and the same count of digits, so it never adds or drops either.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache

from braketables.read.scan.text.candidates import Candidates
from braketables.read.scan.text.notation import digits, has_letters

_NINES = str.maketrans("012345678", "9" * 9)
# The whole table counts as this many cells of a column, so that a short column borrows from it.
_TABLE_CELLS = 2
# The share of a format that no other cell has. Its inverse bounds how far a format can outweigh the ink.
_UNSEEN = 0.003


@lru_cache(maxsize=1 << 14)
def _formats(key: str) -> tuple[str, str]:
    """A key's format with and without its count of decimals: -12,50 has n,99 and n,n."""
    nines = re.sub("[¼-¾⅐-⅞]|&?9+/9+", "/", key.translate(_NINES).lstrip("-+"))
    exact = re.sub(r"^9+|^(?=[.,/])", "n", nines)
    return exact, re.sub("9+", "n", exact)


def _sign_and_length(key: str) -> tuple[str, int, bool]:
    return re.sub("[^-+]", "", key), len(digits(key)), has_letters(key)


class ColumnFormats:
    """Counts the formats of a table's lines. Each line is judged by the others, never by itself."""

    def __init__(self, columns: Sequence[int | None], readings: Sequence[Candidates]) -> None:
        self._columns, self._own = columns, [reading.best for reading in readings]
        self._counts: dict[int | None, Counter[object]] = defaultdict(Counter)
        self._table: Counter[object] = Counter()
        for column, own in zip(columns, self._own, strict=True):
            if column is not None:
                self._counts[column].update(self._traits(own))
                self._table.update(self._traits(own))

    @staticmethod
    def _traits(key: str) -> tuple[object, ...]:
        if has_letters(key):
            return ("word",)
        return ("number", len(digits(key)), *enumerate(_formats(key))) if digits(key) else ()

    def _others(self, counts: Counter[object], index: int, trait: object) -> int:
        return counts[trait] - (trait in self._traits(self._own[index]))

    def share(self, index: int, key: str) -> float:
        """How usual the format of `key` is beside line `index`, from 0 to 1. Headings have no format."""
        if self._columns[index] is None:
            return 1.0
        column, shares = self._counts[self._columns[index]], []
        for trait in enumerate(_formats(key)):
            in_table = self._others(self._table, index, trait) / max(
                self._others(self._table, index, "number"), 1
            )
            in_column = self._others(column, index, trait) + _TABLE_CELLS * in_table
            shares.append(in_column / (self._others(column, index, "number") + _TABLE_CELLS))
        return _UNSEEN + (1 - _UNSEEN) * sum(shares) / len(shares)

    def length_share(self, index: int, key: str) -> float:
        """The share of the column's other numbers that have as many digits as `key`."""
        if self._columns[index] is None:
            return 1.0
        column = self._counts[self._columns[index]]
        return (self._others(column, index, len(digits(key))) + 1) / (
            self._others(column, index, "number") + 1
        )

    def _word_odds(self, index: int) -> float:
        """The odds that line `index` has letters, going by the rest of its column."""
        if self._columns[index] is None:
            return 1.0
        column = self._counts[self._columns[index]]
        return (self._others(column, index, "word") + 1) / (self._others(column, index, "number") + 1)

    def applied(self, index: int, reading: Candidates) -> Candidates:
        if len(reading.chances) == 1:
            return reading
        odds = self._word_odds(index)
        reading = reading.weighted(lambda key: odds if has_letters(key) else 1)
        return reading.weighted(lambda key: self.share(index, key), within=_sign_and_length)
