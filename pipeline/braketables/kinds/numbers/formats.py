"""How the numbers of a table are printed: their decimal mark, their decimals and their range."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import median

from braketables.read.grid import Cell, Grid
from braketables.repair.slots import Format
from braketables.repair.spelling import DECIMAL_MARKS, Spelling, fraction_step, spellings, without_marks

_MOST_DECIMALS = 6
# Decimals that fewer of a column's numbers have are taken for misreadings.
_LEAST_SHARE_IN_COLUMN = 0.15
# A table keeps to one form if this share of its numbers has it.
_LEAST_SHARE_IN_TABLE = 0.9
# A column is hard to read if the recogniser is less sure than this of so many of its cells.
_SURE, _MOST_DOUBTFUL = 0.95, 0.75
# With fewer numbers, equal lengths may be chance.
_FEWEST_FOR_A_RANGE = 8
# 1.250 is read as 1.25 or as 1250 if that is within this factor of its column's middle.
_NEAR = 10
_DECIMAL_MARK = re.compile(rf"([{DECIMAL_MARKS}])\d+$")
_WORKBOOKS = (".xlsx", ".xlsm")


def _is_near(value: float, middle: float) -> bool:
    return middle / _NEAR < abs(value) < middle * _NEAR


def _mark_in(text: str, found: Sequence[Spelling]) -> str | None:
    """The decimal mark that a text shows: a comma, or a point for any other."""
    if not found or text.isdigit() or not (mark := _DECIMAL_MARK.search(without_marks(text))):
        return None
    # A mark with no decimals after it groups thousands, so the other one is the decimal mark.
    return "," if (mark[1] == ",") == bool(found[0].decimals) else "."


class Formats:
    """The format of each cell of a table."""

    def __init__(self, grid: Grid, columns: Mapping[int, Sequence[Cell]], declared_mark: str | None) -> None:
        self._is_typed = grid.origin == "typed"
        self._is_workbook = grid.file.lower().endswith(_WORKBOOKS)
        texts = Counter(cell.text for cells in columns.values() for cell in cells)
        # A text with two spellings is like 1.250, whose mark may part decimals or thousands.
        self._spelt = {text: spellings(text) for text in texts}
        marks: Counter[str | None] = Counter()
        for text, count in texts.items():
            if len(found := self._spelt[text]) == 1 and (mark := _mark_in(text, found)):
                marks[mark] += count
        self._declared_mark = declared_mark
        self._mark = declared_mark or next((mark for mark, _ in marks.most_common(1)), None)
        self._in_table = self._decimals(texts)

    def of_column(self, cells: Sequence[Cell]) -> tuple[dict[str, Format], set[str]]:
        """The format of each text in a column, and the texts that stay open to two readings."""
        texts = Counter(cell.text for cell in cells)
        usual = self._usual(cells, texts)
        sizes = [
            abs(found[0].value) for text in texts if len(found := self._spelt[text]) == 1 and found[0].value
        ]
        middle = median(sizes) if sizes else None
        # Size tells 1.25 from 1250 only if it does so for the whole column: 9,137 beside 45 may be thousands.
        pairs = [found for text in texts if len(found := self._spelt[text]) == 2]
        if (
            middle
            and len({_is_near(small.value, middle) for small, _ in pairs}) > 1
            and not max(usual.decimals)
        ):
            middle = None
        own = {text: self._own(text, usual, middle) for text in texts}
        undecided = {text for text, format in own.items() if format is None}
        return {text: format or usual for text, format in own.items()}, undecided

    def _decimals(self, texts: Counter[str]) -> Counter[int]:
        """How often each count of decimals occurs. The mark settles 1.250, or else the other numbers."""
        counts: Counter[int] = Counter()
        for text, count in texts.items():
            if len(found := self._spelt[text]) == 1:
                counts[0 if fraction_step(text) else found[0].decimals] += count
        mostly_three = counts[3] >= counts[0]
        for text, count in texts.items():
            if len(found := self._spelt[text]) == 2:
                own = _mark_in(text, found)
                is_decimal = own == self._mark if self._mark else mostly_three and own == "."
                counts[3 if is_decimal else 0] += count
        return counts

    def _usual(self, cells: Sequence[Cell], texts: Counter[str]) -> Format:
        """A column's usual decimals, and a range that holds its numbers but not one with a stray digit."""
        counts = self._decimals(texts)
        is_doubtful = sum((cell.confidence or 1) < _SURE for cell in cells) > _MOST_DOUBTFUL * len(cells)
        usual = [
            places
            for places, count in counts.items()
            if count >= _LEAST_SHARE_IN_COLUMN * counts.total() and places <= _MOST_DECIMALS
        ]
        # Where a table keeps to one form, a column that mixes forms or is hard to read is damaged.
        throughout = [
            places
            for places, count in self._in_table.items()
            if count >= _LEAST_SHARE_IN_TABLE * self._in_table.total() and (counts[places] > 1 or is_doubtful)
        ]
        format = Format(tuple(sorted(throughout or usual)) or (0,))
        spelt = {
            text: [each.value for each in self._spelt[text] if each.decimals in format.decimals]
            for text in texts
        }
        values = [value for own in spelt.values() for value in own]
        lengths = {len(str(math.floor(value))) for value in values}
        if len(lengths) != 1 or sum(texts[text] for text, own in spelt.items() if own) < _FEWEST_FOR_A_RANGE:
            return format
        return Format(
            format.decimals, min(0.0, *values), 10.0 ** lengths.pop() - 10.0 ** -max(format.decimals)
        )

    def _own(self, text: str, usual: Format, middle: float | None) -> Format | None:
        """What a person typed is no misreading, so it has its own decimals."""
        found = self._spelt[text]
        if len(found) == 1 and found[0].decimals in usual.decimals:
            return usual
        if not found or not (self._is_typed or fraction_step(text)):
            return usual
        if len(found) == 2:
            return self._one_or_thousand(text, usual, middle)
        own = found[0].decimals
        if own > max(usual.decimals) or fraction_step(text):
            return Format((*usual.decimals, own))
        return usual

    def _one_or_thousand(self, text: str, usual: Format, middle: float | None) -> Format | None:
        """A format whose range holds only the one reading of 1.250 that the table's evidence agrees on."""
        small, large = found = self._spelt[text]
        votes = {_mark_in(text, found) == self._mark} if self._mark else set()
        if middle and not self._declared_mark:
            votes |= {each is small for each in (small, large) if _is_near(each.value, middle)}
        if not votes and self._is_workbook:
            votes = {_mark_in(text, found) == "."}
        if len(votes) != 1:
            return None
        low, high = (0.0, 999.999) if True in votes else (1000.0, 999_999.0)
        decimals = (3,) if True in votes else (0,)
        return Format(decimals, -high, -low) if small.value < 0 else Format(decimals, low, high)
