"""Finds the rows and blocks of a lever table that has no layout."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

import numpy as np

from braketables.kinds import headings
from braketables.kinds.base import MisfitError, as_line
from braketables.kinds.levers.model import FORMATS, Block, Row, bare_slots
from braketables.read.grid import Cell
from braketables.read.passages import Passage, TextRow, grid_passage
from braketables.repair.likelihood import Likelihood
from braketables.repair.slots import Text
from braketables.repair.spelling import spellings
from braketables.repair.splitting import LONGEST_LINE, splittings, text_at

_STEP = 5
_ARMS = np.arange(80, 705, _STEP)
_MOST_SIDE_BY_SIDE = 6
_WEIGHT_CLASS = re.compile(r"\d{1,3}([,.]\d)?\s*(?:[—–~-]+|bis)\s*\d{1,3}([,.]\d)?")
_TOTAL = re.compile(r"\+\s*b\w?\s*[=-]?\s*(\d{3,4})", re.IGNORECASE)
_AXLES = re.compile(r"(\d)\s*-?\s*achsige", re.IGNORECASE)
_INCH = re.compile(r"""br\W{0,2}\s+([4-9]|[12]\d)\s*(?:["”″“*'°]|Zoll)""", re.IGNORECASE)
# Costs of a row's arm a, given the row before: rows lost between them, and a new block.
_ROWS_LOST, _NEW_BLOCK = 6.0, 10.0
# What it costs, about, to print a weight that the row before did not give away.
_FRESH_WEIGHT = 5.0


@dataclass
class _Found:
    row: Row
    texts: dict[str, Likelihood]


def _in_usual_order(passage: Passage) -> Passage:
    """A typed grid with its columns as in print, whatever their order: weights, a, b, and no total."""
    if (grid := passage.grid) is None or grid.origin != "typed":
        return passage
    columns: dict[int, list[float]] = defaultdict(list)
    for row in grid.rows:
        for place, text in enumerate(row):
            start = _WEIGHT_CLASS.match(text.strip())
            columns[place] += [
                each.value for each in spellings(re.split("[^\\d,.]", start[0])[0] if start else text)[:1]
            ]

    def having(field: str, direction: int) -> list[int]:
        middles = {
            place: (median(values), median(np.diff(values)))
            for place, values in columns.items()
            if len(values) > 1
        }
        found = [
            place
            for place, (size, step) in middles.items()
            if FORMATS[field].covers(size) and step * direction > 0
        ]
        return sorted(found, key=middles.__getitem__)

    a, b = having("a", 1), having("b", -1)
    if len(a) != 1 or len(b) != 1:
        return passage
    ratio = 4 * median(columns[a[0]]) / median(columns[b[0]])
    ratios = [place for place in having("ratio", 1) if abs(median(columns[place]) / ratio - 1) < 0.03][:1]
    weights = [place for place in having("weight_to", 1) if place not in ratios]
    if not weights:
        raise MisfitError("no column holds weights in tonnes", "Type them as printed, such as 11,0—11,5.")
    if [*weights, *a, *b, *ratios] == list(range(grid.shape[1])) or len(weights) > 2:
        return passage
    return grid_passage(grid, [*weights, *a, *b, *ratios])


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
    return bool(_TOTAL.search(text)) or headings.mentions(text, "gesamthebel")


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
        yield Block(passage, [[found.row for found in run] for run in runs], ratio=ratio), total


def _read_heading(block: Block, total: int, above: list[TextRow], caption: str) -> None:
    """Tie what stands above a block to it, unless several headings stand there."""
    passage = block.passage
    texts = [*caption.split("\n"), *(row.text for row in above)]
    totals = [(row, match) for row in above for match in _TOTAL.finditer(row.text)]
    # The rows' own sum ties a printed total to them, even among several headings.
    fitting = [
        (row, match)
        for row in passage.rows
        if row.number < block.runs[0][0].source.number
        for match in _TOTAL.finditer(row.text)
        if int(match[1]) == total
    ]
    for row, match in totals if len(totals) == 1 else fitting[-1:]:
        if text := text_at(as_line(passage, row), match.span(1)):
            block.total = row, text
    if block.total is None and str(total) in _TOTAL.findall(caption):
        block.total = None, Text(Cell(0, 0, str(total)), passage.origin)
    named = [(text, codes) for text in texts if "br" in text.lower() and (codes := headings.brake_type(text))]
    if len(named) == 1 and len(totals) <= 1:
        block.brake_type = named[0][1]
        block.inch = float(inch[1]) if (inch := _INCH.search(named[0][0])) else None


def _axles(passages: Sequence[Passage]) -> int | None:
    text = "\n".join(
        text for passage in passages for text in (passage.caption, *(row.text for row in passage.rows))
    )
    counts = _AXLES.findall(text)
    # A fragment of another such heading leaves open which rows are whose.
    return int(counts[0]) if len(set(counts)) == 1 and len(counts) >= text.count("sige Wagen") else None


def title_of(passages: Sequence[Passage]) -> str:
    lines = [
        line
        for passage in passages
        for line in (*passage.caption.split("\n"), *(row.text for row in passage.rows))
    ]
    return next((line.strip(" |") for line in lines if headings.is_title(line, "hebelmase")), "")


def find_blocks(passages: Sequence[Passage]) -> list[Block]:
    """The blocks of one page, from left to right and from the top down."""
    blocks = []
    for whole in passages:
        parts = _side_by_side(_in_usual_order(whole))
        for passage in parts:
            columns: dict[int, list[_Found]] = defaultdict(list)
            for source in passage.rows:
                for place, found in _rows_in(passage, source):
                    columns[place].append(found)
            lever_columns = [rows for rows in map(_lever_rows, columns.values()) if rows]
            for rows in lever_columns:
                last = 0
                for block, total in _blocks(passage, rows):
                    above = [
                        row for row in passage.rows if last < row.number < block.runs[0][0].source.number
                    ]
                    _read_heading(
                        block, total, above, passage.caption if not last and len(parts) == 1 else ""
                    )
                    if len(lever_columns) > 1:
                        block.brake_type = block.inch = None
                    blocks.append(block)
                    last = block.runs[-1][-1].source.number
    axles = _axles(passages)
    return [replace(block, axles=axles) for block in blocks]
