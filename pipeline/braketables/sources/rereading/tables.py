"""Finds a scanned table again whose layout, of format 1, counts tables, lines and columns as they were."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from braketables.kinds import make_draft
from braketables.kinds.base import MisfitError, TableLayout
from braketables.read.grid import Box, Cell
from braketables.read.passages import Passage, TextRow
from braketables.sources.corrections import Correction
from braketables.sources.rereading.boxes import overlap
from braketables.sources.rereading.cells import ReadCell, digits, text_agrees
from braketables.sources.rereading.last_build import TableMemo

Layout = TypeVar("Layout", bound=TableLayout)

# The keys of format 1 that hold line numbers, and those that hold places such as "12#2".
_LINE_KEYS = ("line", "lines", "title_lines", "runs")
_PLACE_KEYS = ("total", "force", "repeat", "least", "most", "value")
_PLACE = re.compile(r"^\d+(?=[:#]\d)")
# Decisions whose texts have this many digits in all do not stand in another table by chance.
_LEAST_DIGITS_TO_FIND = 6
# A few cells in another table were stray lines; more are a part of their own.
_MOST_OF_A_TABLE = 0.9
# Room for the lines that a layout names below the end of a table that has become shorter.
_SPARE_LINES = 50


def cells_of(passage: Passage) -> list[Cell]:
    return passage.grid.cells if passage.grid else []


def _map_lines(value: Any, number: Callable[[int], int], key: str = "") -> Any:
    if isinstance(value, dict):
        return (
            value
            if key == "columns"
            else {name: _map_lines(each, number, name) for name, each in value.items()}
        )
    if isinstance(value, list | tuple):
        return [_map_lines(each, number, key) for each in value]
    if isinstance(value, str) and key in _PLACE_KEYS:
        return _PLACE.sub(lambda line: str(number(int(line[0]))), value)
    return number(value) if key in _LINE_KEYS and isinstance(value, int) else value


def _named_lines(layout: TableLayout) -> set[int]:
    named: set[int] = set()
    _map_lines(layout.model_dump(), lambda line: named.add(line) or line)  # type: ignore[func-returns-value]
    return named


def _named_columns(layout: TableLayout) -> dict[str, int]:
    columns = getattr(layout, "columns", None)
    return columns if isinstance(columns, dict) else {}


def renumbered(layout: Layout, memo: TableMemo) -> Layout:
    """The layout with today's numbers. Where its numbers have been edited since the memo, they stay."""
    keys = layout.model_dump(exclude_unset=True) | {"index": memo.index_now}
    if memo.lines and _named_lines(layout) == memo.lines.keys():
        keys = _map_lines(keys, memo.lines.__getitem__)
    if memo.columns and set((columns := _named_columns(layout)).values()) == memo.columns.keys():
        keys["columns"] = {name: memo.columns[number] for name, number in columns.items()}
    return type(layout).model_validate(keys)


def _cell_at(box: Box | None, passage: Passage) -> Cell | None:
    return next((cell for cell in cells_of(passage) if box and cell.box and overlap(cell.box, box)), None)


def _commonest(votes: Mapping[int, Counter[int]]) -> dict[int, int]:
    return {old: counts.most_common(1)[0][0] for old, counts in votes.items()}


def _lines_now(layout: TableLayout, passage: Passage, earlier: Mapping[str, ReadCell]) -> dict[int, int]:
    """The layout as written says in which line each cell stood; its box says in which it stands now."""
    if not (named := _named_lines(layout)):
        return {}
    count = len(passage.rows)
    spare = [TextRow(number, "") for number in range(count + 1, count + _SPARE_LINES)]
    try:
        places = make_draft(layout, "", [replace(passage, rows=[*passage.rows, *spare])]).places
    except MisfitError:
        return {}
    votes: dict[int, Counter[int]] = defaultdict(Counter)
    for name, place in places.items():
        if place.source and name in earlier and (cell := _cell_at(earlier[name].box, passage)):
            votes[place.source.number][cell.row + 1] += 1
    if not (found := _commonest(votes)):
        return {}
    # A line without cells, such as a title, moves with the nearest that has some.
    nearest = {line: min(found, key=lambda other: abs(other - line)) for line in sorted(named)}
    return {line: max(line + found[other] - other, 1) for line, other in nearest.items()}


def _columns_now(layout: TableLayout, passage: Passage, earlier: Mapping[str, ReadCell]) -> dict[int, int]:
    columns = _named_columns(layout)
    votes: dict[int, Counter[int]] = defaultdict(Counter)
    for name, old in earlier.items():
        if (number := columns.get(name.rpartition(":")[2])) and (cell := _cell_at(old.box, passage)):
            votes[number][cell.column + 1] += 1
    return {number: number for number in sorted(columns.values())} | _commonest(votes)


def _lays_out(layout: TableLayout, passages: Sequence[Passage]) -> list[Passage]:
    """The passages from which the layout takes cells; none if it does not fit."""
    try:
        draft = make_draft(layout, "", passages)
    except MisfitError:
        return []
    used = [place.passage or passages[0] for place in draft.places.values()]
    return [passage for passage in passages if any(passage.grid is each.grid for each in used)]


def find_by_boxes(
    layout: TableLayout, page: Sequence[Passage], earlier: Mapping[str, ReadCell], memo: TableMemo
) -> TableMemo:
    """Complete `memo` with the table in which most of the `earlier` cells stand."""
    held = [sum(bool(_cell_at(cell.box, passage)) for cell in earlier.values()) for passage in page]
    if not any(held):
        return memo.model_copy(update={"finding": "lost"})
    best = held.index(max(held))
    index: int | None = best + 1
    if layout.index is None:
        # Without an index, a kind takes the first table of the page, or blocks from all of them.
        used = _lays_out(layout, page) if len(page) > 1 else page
        counts = [
            count for count, passage in zip(held, page, strict=True) if any(passage is each for each in used)
        ]
        index = None if counts and all(counts) and sum(counts) >= held[best] else index
    lines, columns = _lines_now(layout, page[best], earlier), _columns_now(layout, page[best], earlier)
    moved = {
        "lines": lines if any(old != new for old, new in lines.items()) else {},
        "columns": columns if any(old != new for old, new in columns.items()) else {},
    }
    is_split = index is not None and held[best] < _MOST_OF_A_TABLE * sum(held)
    return memo.model_copy(update={"index_now": index, "finding": "split" if is_split else "found", **moved})


def _digits_found(passage: Passage, entries: Sequence[Correction]) -> int:
    texts = {cell.text.strip() for cell in cells_of(passage)}
    found = {digits(entry.expect) for entry in entries if any(text_agrees(text, entry) for text in texts)}
    return sum(map(len, found))


def find_by_texts(
    layout: TableLayout,
    page: Sequence[Passage],
    indices: Sequence[int | None],
    entries: Sequence[Correction],
    memo: TableMemo,
) -> TableMemo:
    """Complete `memo` without boxes. `indices` are those of all the source's layouts on this page."""
    # `add` gives no index on a page of one table, and else lists the tables from 1.
    count_then = len(indices) if set(indices) in ({None}, set(range(1, len(indices) + 1))) else None
    if count_then in (None, len(page)) and (layout.index or 1) <= len(page):
        return memo
    if layout.index is None and len(_lays_out(layout, page)) > 1:
        return memo
    fitting = [index for index, passage in enumerate(page, 1) if _lays_out(layout, [passage])]
    scores = {index: _digits_found(page[index - 1], entries) for index in fitting}
    first, second, *_ = [*sorted(scores.values(), reverse=True), 0, 0]
    if first - second >= _LEAST_DIGITS_TO_FIND or (len(fitting) == 1 and len(page) >= len(indices)):
        index = max(scores, key=scores.__getitem__)
        return memo.model_copy(update={"index_now": layout.index if index == (layout.index or 1) else index})
    return memo.model_copy(update={"finding": "unsure" if (layout.index or 1) <= len(page) else "lost"})
