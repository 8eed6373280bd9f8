"""Finds the tables among typed rows: drops what is empty, and tells titles from headings."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from braketables.errors import InputError
from braketables.read.grid import Cell, Grid, Origin

MAX_CELLS = 1_000_000

_DIGIT = r"\d¼-¾⅐-⅞"
_NUMBER = re.compile(rf"[-+−(\[]?[$£€]?[.,·]?[{_DIGIT}][{_DIGIT}⁰¹²³⁴-⁹₀-₉\s.,'’·%°/⁄\"″*†‡—–-]*[)\]]?")
# Digits mixed with the letters that OCR takes them for, as in 25G0 or T805.
_GARBLED = re.compile(r"(?=.*\d.*\d)[\d.,]*[OoDQlIZSsGTBHL][\d.,OoDQlIZSsGTBHL]*")
# One such cell may be a typing slip, or a name.
_GARBLED_BY_OCR = 2


@dataclass(frozen=True)
class Row:
    """A row that is not empty, with its filled cells by column.

    `width` counts the fields of a text line. `merges` has the last line and column of each merged cell.
    """

    line: int
    texts: dict[int, str]
    after_gap: bool
    width: int | None = None
    merges: dict[int, tuple[int, int]] = field(default_factory=dict)

    @cached_property
    def numbers(self) -> set[int]:
        return {column for column, text in self.texts.items() if is_number(text)}

    @cached_property
    def words(self) -> set[int]:
        return {column for column, text in self.texts.items() if any(map(str.isalpha, text))}


def is_number(text: str) -> bool:
    """Whether a text is made of digits and the marks that go with them."""
    return _NUMBER.fullmatch(text) is not None


def is_garbled(text: str) -> bool:
    return _GARBLED.fullmatch(text) is not None


def origin_of(cells: Sequence[Cell]) -> Origin:
    """OCR programs write text, Markdown and HTML too. They give themselves away by letters within numbers."""
    numbers, garbled = Counter[int](), Counter[int]()
    for cell in cells:
        if is_number(cell.text):
            numbers[cell.column] += 1
        elif numbers[cell.column] and is_garbled(cell.text):
            garbled[cell.column] += 1
    count = sum(count for column, count in garbled.items() if count <= numbers[column])
    return "ocr" if count >= _GARBLED_BY_OCR else "typed"


def tidy(text: str) -> str:
    """Without padding and invisible marks, and on one line."""
    if text.isascii() and "\n" not in text:
        return text.strip()
    text = re.sub("[\u200b\u200e\u200f\u2060\ufeff]", "", text)
    return " ".join(line.strip() for line in text.strip().split("\n"))


def check_cells(count: int, file: str) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"has more than the limit of {MAX_CELLS:,} cells",
            "Copy the table to a file of its own, or split it.",
            file,
        )


def tables_in(rows: list[Row], file: str, page: int) -> Iterator[Grid]:
    for block in blocks(rows):
        titles = _count_titles(block)
        body = block[titles:]
        if any(len(row.texts) > 1 for row in body):
            caption = "\n".join(" ".join(row.texts.values()) for row in block[:titles])
            yield Grid(file, page, "typed", _cells(body, file), caption)


def blocks(rows: list[Row]) -> Iterator[list[Row]]:
    """Empty rows part two tables only where a heading follows: words in columns that held numbers."""
    start, last_full = 0, None
    for index, row in enumerate(rows):
        if len(row.texts) < 2:
            continue
        if last_full is not None:
            gaps = [at for at in range(last_full + 1, index + 1) if rows[at].after_gap]
            if (
                gaps
                and len(row.words & rows[last_full].numbers) >= 2
                and _has_data(rows[index + 1 : index + 6])
            ):
                yield rows[start : gaps[0]]
                start = gaps[0]
        last_full = index
    yield rows[start:]


def _has_data(rows: list[Row]) -> bool:
    return any(len(row.numbers) >= 2 for row in rows)


def _count_titles(rows: list[Row]) -> int:
    """A lone text over some of the columns is a heading; at the left edge or above a gap it is a title."""
    widest = max((len(row.texts) for row in rows), default=0)
    left = min((min(row.texts) for row in rows if len(row.texts) > 1), default=0)
    titles = 0
    for count, (row, following) in enumerate(pairwise(rows), 1):
        is_short = len(row.texts) == 1 or (len(row.texts) <= 3 and 2 * len(row.texts) <= widest)
        if not is_short or (len(row.texts) > 1 and not row.words):
            break
        # A title with a comma in it falls into fields, but into fewer than the table has.
        stands_alone = len(row.texts) == 1 or (row.width or widest) < widest
        if (min(row.texts) <= left and stands_alone) or (following.after_gap and not _all_spaced(rows)):
            titles = count
    return titles


def _all_spaced(rows: list[Row]) -> bool:
    """Some programs write an empty line after every row."""
    return all(row.after_gap for row in rows[1:])


def _cells(rows: list[Row], file: str) -> list[Cell]:
    lines = [row.line for row in rows]
    columns = sorted({column for row in rows for column in row.texts})
    check_cells(len(lines) * len(columns), file)
    cells: list[Cell] = []
    covered: set[tuple[int, int]] = set()
    for top, row in enumerate(rows):
        for left, column in enumerate(columns):
            if (top, left) in covered and column not in row.texts:
                continue
            height = width = 1
            if column in row.merges:
                last_line, last_column = row.merges[column]
                height, width = (
                    bisect_left(lines, last_line + 1) - top,
                    bisect_left(columns, last_column + 1) - left,
                )
                covered.update((top + i, left + j) for i in range(height) for j in range(width))
            cells.append(Cell(top, left, row.texts.get(column, ""), height, width, line=row.line))
    return cells
