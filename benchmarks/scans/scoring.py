"""Scoring grids against the samples' truth."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from braketables.read.grid import Cell, Grid

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Verdict:
    """A cell of the truth, and the cell that stands in its place."""

    truth: str
    cell: Cell | None
    right: bool


def read_csv(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def digits(text: str) -> str:
    return re.sub(r"[^0-9]", "", text)


def squeezed(text: str) -> str:
    """Without spaces, and with one kind of dash and of inch mark."""
    return re.sub(r"\s", "", re.sub("[-–—−]+", "-", re.sub("[″”“„]", '"', text)))


def in_place(grids: Iterable[Grid], truth: Rows, same: Callable[[str], str] = squeezed) -> list[Verdict]:
    """Lays the truth over the best grid at one offset, so a lost or added row costs all after it."""
    wanted = {(r, c): text for r, row in enumerate(truth) for c, text in enumerate(row)}
    places: dict[str, list[tuple[int, int]]] = {}
    for place, text in wanted.items():
        if same(text):
            places.setdefault(same(text), []).append(place)
    best, cells, (down, across) = 0, {}, (0, 0)
    for grid in grids:
        votes = Counter(
            (cell.row - r, cell.column - c) for cell in grid.cells for r, c in places.get(same(cell.text), ())
        )
        if votes and max(votes.values()) > best:
            (down, across), best = votes.most_common(1)[0]
            cells = {(cell.row, cell.column): cell for cell in grid.cells}
    found = {(r, c): cells.get((r + down, c + across)) for r, c in wanted}
    return [
        Verdict(wanted[p], cell, same(cell.text if cell else "") == same(wanted[p]))
        for p, cell in found.items()
    ]


def score_fort_william(grids: Iterable[Grid], truth_csv: Path) -> list[Verdict]:
    """The 24 hourly columns of the day rows, digits only, each in its row and column."""
    rows = [[text.strip("' ") for text in row] for row in read_csv(truth_csv)]
    return in_place(grids, [row[1:25] for row in rows[1:] if row[0].isdigit()], digits)


def score_census(grids: Sequence[Grid], truth_csv: Path) -> list[Verdict]:
    """The counts of both pages, digits only. Each page's numbered rows are found by their number."""
    rows = [row for row in read_csv(truth_csv) if row[0].isdigit()]
    verdicts = []
    for page, columns in ((1, slice(2, 8)), (2, slice(9, 18))):
        for first in range(0, len(rows), 29):
            section = [row[columns] for row in rows[first : first + 29]]
            found = in_place([grid for grid in grids if grid.page == page], section, digits)
            verdicts += [verdict for verdict in found if digits(verdict.truth)]
    return verdicts


def _count(text: str) -> int | None:
    text = squeezed(text)
    return 0 if text in ("", "-") else int(text) if text.isascii() and text.isdigit() else None


def closing_sums(rows: Rows) -> int:
    """The rows in which a count is the sum of three or more of the counts after it, percentages aside."""
    closing = 0
    for row in rows:
        counts = [_count(text) for text in row if not re.search(r"\d[.,]\s?\d", text)]
        closing += any(_opens_sum(counts, start) for start in range(len(counts)))
    return closing


def _opens_sum(counts: list[int | None], start: int) -> bool:
    total, terms, remaining = counts[start], 0, counts[start] or 0
    for count in counts[start + 1 :] if total and total >= 20 else ():
        if count is None or count > remaining:
            return False
        remaining, terms = remaining - count, terms + (count > 0)
        if remaining == 0:
            return terms >= 3
    return False


def closing_shares(rows: Rows) -> int:
    """The percentages that are, to the printed decimal, one count of their row over a larger one."""
    closing = 0
    for row in rows:
        counts = [count for count in map(_count, row) if count]
        shares = {round(100 * part / whole, 1) for whole in counts[:6] for part in counts if part <= whole}
        printed = [squeezed(text).replace(",", ".") for text in row]
        closing += sum(float(text) in shares for text in printed if re.fullmatch(r"[0-9]+\.[0-9]", text))
    return closing
