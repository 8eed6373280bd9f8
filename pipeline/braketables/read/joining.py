"""Joining the parts of a table that runs on from page to page."""

import re
from collections.abc import Iterable
from dataclasses import replace

from rapidfuzz import fuzz

from braketables.read.grid import Grid

# Two readings of one printed heading or title agree to this many per cent.
_ALIKE = 80
# This share of the columns must hold the same sort of entry, numbers or words, in both parts.
_SAME_COLUMNS = 0.8
_CONTINUED = re.compile(
    r"\b(continued|cont(in|'?d)?\.|concluded|forts(etzung|\.)|schlu(ß|ss)|noch\b|suite)", re.I
)
_TABLE_NUMBER = re.compile(
    r"\b(?:tab(?:le|elle|\.)|(?:zahlen)?tafel)\s*(?:n[or]\.?\s*)?(\d+|[IVXLC]+\b)", re.I
)


def join_pages(grids: Iterable[Grid]) -> list[Grid]:
    """Joins each page's last table with the next page's first, where that goes on with it.

    It goes on if it has the same columns, no title of its own, and either no heading or the same one, which
    is then dropped. Pages follow each other within a file, and from one file's to the next file's first.
    The cells of later parts carry their own `file` and `page`, to which their boxes refer.
    """
    joined: list[Grid] = []
    previous: Grid | None = None
    for grid in grids:
        follows = previous is not None and grid.page == (
            previous.page + 1 if grid.file == previous.file else 1
        )
        repeated = _repeated_rows(joined[-1], grid) if follows and grid.origin != "typed" else None
        if repeated is None:
            joined.append(grid)
        else:
            shift = joined[-1].shape[0] - repeated
            more = [
                replace(cell, row=cell.row + shift, file=grid.file, page=grid.page)
                for cell in grid.cells
                if cell.row >= repeated
            ]
            joined[-1] = replace(joined[-1], cells=joined[-1].cells + more)
        previous = grid
    return joined


def _repeated_rows(table: Grid, part: Grid) -> int | None:
    """How many of the part's rows repeat the table's heading; None if it is another table."""
    if table.shape[1] != part.shape[1] or not _has_no_title_of_its_own(table.caption, part.caption):
        return None
    rows, more = table.rows, part.rows
    repeated = 0
    for own, other in zip(rows[:-1], more[:-1], strict=False):
        # Rows of data may be alike too, so rows with numbers must be equal.
        if fuzz.ratio("|".join(own), "|".join(other)) < (100 if _is_data(other) else _ALIKE):
            break
        repeated += 1
    if not repeated and not _is_data(more[0]) and any(map(_is_data, more)) and sum(map(bool, more[0])) > 1:
        return None
    same = [
        _is_data(list(one)) == _is_data(list(other))
        for one, other in zip(
            zip(*rows[repeated:], strict=True), zip(*more[repeated:], strict=True), strict=True
        )
        if any(one) and any(other)
    ]
    return repeated if same and sum(same) >= _SAME_COLUMNS * len(same) else None


def _has_no_title_of_its_own(title: str, other: str) -> bool:
    numbers = [{number.upper() for number in _TABLE_NUMBER.findall(text)} for text in (title, other)]
    if numbers[1]:
        return numbers[1] <= numbers[0] or (not numbers[0] and bool(_CONTINUED.search(other)))
    if _CONTINUED.search(other) or not re.search(r"[^\W\d]", other):
        return True
    # A running head has the page's number at one end. Titles that differ in a number name other tables.
    lines = [
        line
        for line in other.splitlines()
        if not re.search(r"^\W*\d+\W* [^\W\d]{2}|[^\W\d]\.? \d+$|^\W*\d+\W*$", line)
    ]
    rest = "\n".join(lines)
    return not rest or (
        fuzz.partial_ratio(rest, title) >= _ALIKE
        and set(re.findall(r"\d+", rest)) <= set(re.findall(r"\d+", title))
    )


def _is_data(texts: list[str]) -> bool:
    """Whether at least half of the entries are numbers."""
    entries = [text for text in texts if any(map(str.isalnum, text))]
    return 2 * sum(not any(map(str.isalpha, text)) for text in entries) >= max(len(entries), 1)
