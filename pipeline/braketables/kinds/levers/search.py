"""Finds the rows and blocks of a lever table in running text, whose columns are lost."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from braketables.kinds import headings
from braketables.kinds.base import as_line
from braketables.kinds.levers.model import (
    TOTAL_IN_HEADING,
    Block,
    Row,
    bare_slots,
    read_heading,
    text_formats,
)
from braketables.read.grid import Cell
from braketables.read.passages import Passage, TextRow, grid_passage
from braketables.repair.likelihood import Likelihood
from braketables.repair.slots import Text
from braketables.repair.splitting import LONGEST_LINE, splittings, text_at

_STEP = 5
_ARMS = np.arange(80, 705, _STEP)
_MOST_SIDE_BY_SIDE = 6
_WEIGHT_CLASS = re.compile(r"\d{1,3}([,.]\d)?\s*(?:[—–~-]+|bis)\s*\d{1,3}([,.]\d)?")
# Costs of a row's arm a, given the row before: rows lost between them, and a new block.
_ROWS_LOST, _NEW_BLOCK = 6.0, 10.0
# What it costs, about, to print a weight that the row before did not give away.
_FRESH_WEIGHT = 5.0


@dataclass
class _Found:
    row: Row
    texts: dict[str, Likelihood]


def _side_by_side(passage: Passage) -> list[Passage]:
    """A grid cut before each column of weight classes."""
    if (grid := passage.grid) is None:
        return [passage]
    classes = Counter(cell.column for cell in grid.cells if _WEIGHT_CLASS.match(cell.text.strip()))
    starts = sorted(column for column, count in classes.items() if count >= 2)
    if len(starts) < 2:
        return [passage]
    # A heading may begin in the empty column between two blocks.
    used = Counter(cell.column for cell in grid.cells if cell.text.strip())
    bounds = [0, *(start - (used[start - 1] <= 1) for start in starts[1:]), grid.shape[1]]
    return [grid_passage(grid, range(start, end)) for start, end in pairwise(bounds)]


def _rows_in(passage: Passage, source: TextRow) -> Iterator[tuple[int, _Found]]:
    """The lever rows in a line, each with its place from the left."""
    digits = sum(map(str.isdigit, source.text[:LONGEST_LINE]))
    if digits < 5:
        return
    line, width = as_line(passage, source), len(bare_slots())
    counts = range(max(digits // 18, 1), min(max(digits // 9, 1), _MOST_SIDE_BY_SIDE) + 1)
    trials = [splittings(line.holding(bare_slots() * count), most=1)[0] for count in counts or [1]]
    best = min(trials, key=lambda splitting: splitting.total)
    groups = [best.spans[start : start + width] for start in range(0, len(best.spans), width)]
    for place, spans in enumerate(groups):
        texts = {
            slot.field: text
            for slot, span in zip(bare_slots(), spans, strict=True)
            if (text := Likelihood(text_at(line, span), slot.format)).raw
        }
        shown = {name for name, text in texts.items() if text.suitability().believable}
        plain = {
            name
            for name, text in texts.items()
            if text.reading is not None and text.format.covers(text.reading)
        }
        in_class = {"weight_from", "weight_to"} <= plain and _WEIGHT_CLASS.search(source.text)
        if in_class or (len(shown) >= 3 and plain and shown & {"a", "b"}):
            used = [span for span in spans if span]
            yield place, _Found(Row(source, (used[0][0], used[-1][1]) if len(groups) > 1 else None), texts)


def _costs(found: _Found, field: str, values: Sequence[float]) -> np.ndarray:
    if (text := found.texts.get(field)) is None:
        return np.zeros(len(values))
    return np.array([min(text.costs.get(float(value), text.floor), text.floor) for value in values])


def _link_cost(before: _Found, after: _Found) -> float:
    """How much dearer it is to take a row's first weight as the last of the row before."""
    end, start = before.texts.get("weight_to"), after.texts.get("weight_from")
    if not (end and start and end.costs and start.costs):
        return 0.0
    together = min(
        (cost + min(start.costs.get(value, start.floor), start.floor) for value, cost in end.costs.items())
    )
    return min(together - min(end.costs.values()) - min(start.costs.values()), 12.0) - _FRESH_WEIGHT


def _arms(rows: list[_Found]) -> list[tuple[int, int]]:
    """The likeliest total and arm a of each row, given that a mostly grows by one step a row."""
    sums = Counter(
        int(a.reading + b.reading)
        for row in rows
        if (a := row.texts.get("a")) and (b := row.texts.get("b")) and a.reading and b.reading
    )
    totals = [total for total, count in sums.most_common(8) if count > 1] or list(sums)[:8] or [0]
    total_of, arm_of = np.repeat(totals, len(_ARMS)), np.tile(_ARMS, len(totals))
    rise = np.where(total_of[:, None] == total_of, arm_of - arm_of[:, None], 0)
    costs, trail = np.zeros(len(arm_of)), []
    for before, row in zip([None, *rows], rows, strict=False):
        link = _link_cost(before, row) if before else 0.0
        paths = costs[:, None] + np.where(rise == _STEP, link, np.where(rise > 0, _ROWS_LOST, _NEW_BLOCK))
        trail.append(paths.argmin(axis=0))
        costs = (
            paths.min(axis=0)
            + _costs(row, "a", arm_of.tolist())
            + _costs(row, "b", (total_of - arm_of).tolist())
        )
    states = [int(costs.argmin())]
    for came_from in trail[:0:-1]:
        states.insert(0, int(came_from[states[0]]))
    return [(int(total_of[state]), int(arm_of[state])) for state in states]


def _heads_a_block(text: str) -> bool:
    return bool(TOTAL_IN_HEADING.search(text)) or headings.mentions(text, "gesamthebel")


def _plain(found: _Found, field: str) -> float:
    text = found.texts.get(field)
    return text.reading if text and text.reading and text.format.covers(text.reading) else 0.0


def _solid_places(run: list[tuple[_Found, int, int]]) -> list[int]:
    """The rows that are beyond doubt lever rows, and not other numbers that happen to be in range."""
    classes, sums = [], []
    for place, (found, total, arm) in enumerate(run):
        start, end = _plain(found, "weight_from"), _plain(found, "weight_to")
        if (_plain(found, "a"), _plain(found, "b")) == (arm, total - arm):
            sums.append(place)
        if start < end < 1.25 * start and (place in sums or _WEIGHT_CLASS.search(found.row.source.text)):
            classes.append(place)
    return sorted({*classes, *sums}) if classes or len(sums) > 2 else []


def _lever_rows(rows: list[_Found]) -> list[_Found]:
    """The rows that show their arms or continue the row before, in runs of which one row is solid."""
    runs: list[list[tuple[_Found, int, int]]] = []
    for found, (total, arm) in zip(rows, _arms(rows), strict=True):
        if not runs or runs[-1][-1][1:] != (total, arm - _STEP):
            runs.append([])
        runs[-1].append((found, total, arm))
    kept = []
    for run in runs:
        solid = _solid_places(run)
        for place, (found, total, arm) in enumerate(run):
            arms = [
                name in found.texts and found.texts[name].shows(value)
                for name, value in (("a", arm), ("b", total - arm))
            ]
            near = solid and min(
                abs(found.row.source.number - run[each][0].row.source.number) for each in solid
            ) <= 2 * len(run)
            if (solid and solid[0] <= place <= solid[-1]) or (near and any(arms)) or (solid and all(arms)):
                kept.append(found)
    return kept


def _blocks(passage: Passage, rows: list[_Found]) -> Iterator[tuple[Block, int]]:
    """The blocks of one column of rows, each with the total that its rows add up to."""
    heads = [row.number for row in passage.rows if _heads_a_block(row.text)]
    parts: list[tuple[list[list[_Found]], int]] = []
    last, last_arm = None, 0
    for found, (total, arm) in zip(rows, _arms(rows), strict=True):
        gap = found.row.source.number - last.row.source.number if last else 0
        armless = not (found.texts.keys() & {"a", "b"} and last and last.texts.keys() & {"a", "b"})
        headed = last and any(last.row.source.number < number < found.row.source.number for number in heads)
        if last is None or headed or total != parts[-1][1] or arm <= last_arm or (armless and gap > 2):
            parts.append(([[found]], total))
        elif arm == last_arm + _STEP:
            parts[-1][0][-1].append(found)
        else:
            parts[-1][0].append([found])
        last, last_arm = found, arm
    for runs, total in parts:
        members = [found for run in runs for found in run]
        ratio = sum("ratio" in found.texts for found in members) >= len(members) / 2
        yield (
            Block(passage, [[found.row for found in run] for run in runs], formats=text_formats(ratio)),
            total,
        )


def _tie_heading(block: Block, total: int, above: list[TextRow], caption: str) -> None:
    """Tie what stands above a block to it, unless several headings stand there."""
    passage = block.passage
    texts = [*caption.split("\n"), *(row.text for row in above)]
    totals = [(row, match) for row in above for match in TOTAL_IN_HEADING.finditer(row.text)]
    # The rows' own sum ties a printed total to them, even among several headings.
    fitting = [
        (row, match)
        for row in passage.rows
        if row.number < block.runs[0][0].source.number
        for match in TOTAL_IN_HEADING.finditer(row.text)
        if int(match[1]) == total
    ]
    for row, match in totals if len(totals) == 1 else fitting[-1:]:
        if text := text_at(as_line(passage, row), match.span(1)):
            block.total = row, text
    if block.total is None and str(total) in TOTAL_IN_HEADING.findall(caption):
        block.total = None, Text(Cell(0, 0, str(total)), passage.origin)
    if len(totals) <= 1:
        read_heading(block, texts)


def find_blocks(whole: Passage) -> list[Block]:
    """The blocks of a passage, from left to right and from the top down."""
    blocks = []
    parts = _side_by_side(whole)
    for passage in parts:
        columns: dict[int, list[_Found]] = defaultdict(list)
        for source in passage.rows:
            for place, found in _rows_in(passage, source):
                columns[place].append(found)
        lever_columns = [rows for rows in map(_lever_rows, columns.values()) if rows]
        for rows in lever_columns:
            last = 0
            for block, total in _blocks(passage, rows):
                above = [row for row in passage.rows if last < row.number < block.runs[0][0].source.number]
                _tie_heading(block, total, above, passage.caption if not last and len(parts) == 1 else "")
                if len(lever_columns) > 1:
                    block.brake_type = block.inch = None
                blocks.append(block)
                last = block.runs[-1][-1].source.number
    return blocks
