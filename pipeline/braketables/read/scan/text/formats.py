"""Column formats: how the numbers of each column are usually written.

A format settles what the ink leaves open, such as a point against a comma. It moves probability only
between readings with the same sign and the same count of digits, so it never adds or drops either. Where the
ink leaves open whether a leading mark is a sign or a point, it has a say in that too.
"""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache
from statistics import fmean

from braketables.read.scan.text.candidates import Candidates
from braketables.read.scan.text.notation import digits, has_letters, key

_NINES = str.maketrans("012345678", "9" * 9)
# The whole table counts as this many cells of a column, so that a short column borrows from it.
_TABLE_CELLS = 2
# The share of a format that no other cell has. Its inverse bounds how far a format can outweigh the ink.
_UNSEEN = 0.003
# A point that did not print leaves a gap. Where most of the column has its mark at that place, this is the
# probability that the gap is one.
_GAP = re.compile(r"([-+]?\d+) (\d+)")
_LOST_MARK = 0.9
# A mark that cannot be one between thousands. In choosing it, the table counts as this many cells.
_DECIMAL_MARK = re.compile(r"[.,](?=(\d{1,2}|\d{4,})$)|(?<=^0)[.,](?=\d+$)")
_MARK_CELLS = 6
# A table is uniform if this share of its numbers, and at least this many, have the same count of digits.
_UNIFORM, _LARGE_TABLE = 0.8, 100
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
_POINT = re.compile(r"[.·](?=\d)")


@lru_cache(maxsize=1 << 14)
def _formats(text: str) -> tuple[str, str]:
    """A key's format with and without its count of decimals: -12,50 has n,99 and ~n,n."""
    nines = re.sub("[¼-¾⅐-⅞]|&?9+/9+", "/", text.translate(_NINES).lstrip("-+"))
    exact = re.sub(r"^9+|^(?=[.,/])", "n", nines)
    return exact, "~" + re.sub("9+", "n", exact)


@lru_cache(maxsize=1 << 14)
def _traits(text: str) -> tuple[Hashable, ...]:
    """What is counted of a key: its kind, and for a number its count of digits and its formats."""
    if has_letters(text):
        return ("word",)
    return ("number", len(digits(text)), *_formats(text)) if digits(text) else ()


@lru_cache(maxsize=1 << 14)
def _sign_and_length(text: str) -> tuple[bool, int, int, bool]:
    return text.startswith("-"), text.count("+"), len(digits(text)), has_letters(text)


def _signs_as_points(text: str) -> str:
    return re.sub("[-+]", ".", text)


def _decimal_marks(columns: Sequence[int | None], readings: Sequence[Candidates]) -> dict[int | None, str]:
    """Each column's decimal mark. It has only one, however many of its points look like commas."""
    commas: dict[int | None, list[float]] = {column: [] for column in columns}
    for column, reading in zip(columns, readings, strict=True):
        marks = reading.totals(lambda text: found[0] if (found := _DECIMAL_MARK.search(text)) else "")
        if _DECIMAL_MARK.search(reading.best):
            commas[column].append(marks[","] - marks["."])
    table = fmean([lead for leads in commas.values() for lead in leads] or [0])
    return {column: "," if sum(leads) + _MARK_CELLS * table > 0 else "." for column, leads in commas.items()}


class ColumnFormats:
    """Counts the formats of a table's lines. Each line is judged by the others, never by itself."""

    def __init__(self, columns: Sequence[int | None], readings: Sequence[Candidates]) -> None:
        self._columns, marks = columns, _decimal_marks(columns, readings)
        self._own = [
            _traits(_DECIMAL_MARK.sub(marks[column], reading.best))
            for column, reading in zip(columns, readings, strict=True)
        ]
        self._in_column: Counter[tuple[int | None, Hashable]] = Counter()
        self._in_table: Counter[Hashable] = Counter()
        for column, traits in zip(columns, self._own, strict=True):
            if column is not None:
                self._in_column.update((column, trait) for trait in traits)
                self._in_table.update(traits)
        self._last_column = max((column or 0 for column in columns), default=0)
        uniform = max(_UNIFORM * self._in_table["number"], _LARGE_TABLE)
        lengths = (
            trait for trait, count in self._in_table.items() if isinstance(trait, int) and count > uniform
        )
        self._uniform_length = next(lengths, 0)
        points = Counter(mark for reading in readings for mark in _POINT.findall(reading.text))
        self._raised_points = points["·"] > points["."]

    def _beside(self, index: int, trait: Hashable) -> int:
        """How many other lines of the column have the trait. Headings have no column."""
        column = self._columns[index]
        return 0 if column is None else self._in_column[column, trait] - (trait in self._own[index])

    def _share_of(self, index: int, trait: Hashable) -> float:
        alike, numbers = (self._in_table[each] - (each in self._own[index]) for each in (trait, "number"))
        borrowed = _TABLE_CELLS * alike / max(numbers, 1)
        return (self._beside(index, trait) + borrowed) / (self._beside(index, "number") + _TABLE_CELLS)

    def share(self, index: int, text: str) -> float:
        """How usual the format of a key is beside line `index`, from 0 to 1."""
        if self._columns[index] is None:
            return 1.0
        share = fmean(self._share_of(index, each) for each in _formats(text))
        if _THOUSANDS.fullmatch(text):
            # A sum may be the only number of its column that is long enough to have a mark.
            share = max(share, self._share_of(index, "n"))
        return _UNSEEN + (1 - _UNSEEN) * share

    def length_share(self, index: int, text: str) -> float:
        """The share of the column's other numbers that have as many digits as a key."""
        return (self._beside(index, len(digits(text))) + 1) / (self._beside(index, "number") + 1)

    def is_short(self, index: int, text: str) -> bool:
        """Whether a number and most of its column are shorter than a uniform table's, as under a fold."""
        is_inner = 0 < (self._columns[index] or 0) < self._last_column
        mostly = self._beside(index, self._uniform_length) < self._beside(index, "number") / 2
        return is_inner and mostly and len(digits(text)) < self._uniform_length

    def spelt(self, text: str) -> str:
        """A number with its decimal point raised if most of the table's are."""
        return _POINT.sub("·", text) if self._raised_points else text

    def applied(self, index: int, reading: Candidates) -> Candidates:
        """The readings of line `index`, weighted by its column."""
        if any(map(has_letters, reading.chances)):
            word_odds = (self._beside(index, "word") + 1) / (self._beside(index, "number") + 1)
            reading = reading.weighted(lambda text: word_odds if has_letters(text) else 1)
        if gap := _GAP.fullmatch(reading.text):
            for marked in (f"{gap[1]}{mark}{gap[2]}" for mark in ".,"):
                if self._beside(index, _formats(key(marked))[0]) > self._beside(index, "number") / 2:
                    return reading.sharing(marked, _LOST_MARK)
        reading = reading.weighted(lambda text: self.share(index, text), within=_sign_and_length)
        if reading.best.startswith(("-", "+")):
            # A worn leading point can look like a sign. The column has half a say in that.
            reading = reading.weighted(lambda text: self.share(index, text) ** 0.5, within=_signs_as_points)
        return reading
