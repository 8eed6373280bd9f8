"""The likeliest ways to split a damaged line into its cells."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise, product
from statistics import median
from typing import NamedTuple

from braketables.read.grid import Cell, Origin, Reading
from braketables.repair.likelihood import CLEARLY_PRINTED, Likelihood, Suitability, spelt_values
from braketables.repair.slots import Format, Line, Span, Text

TOKEN = re.compile(r"""[^\s|¦│\[\]{}()‘’'"“”„″`´*=—–~_\-;:/\\<>+]+""")
_RULE = re.compile(r"[|¦│\t;]")

_MISSING = 5.0
_MISSING_IN_GRID = 10.0
_MISSING_IN_EMPTY_CELL = 1.5
_OPTIONAL_MISSING = 0.7
_UNUSED_EMPTY_CELL = 2.0
_JUNK_INSIDE = 3.0
_JUNK_IN_MARGIN = 0.7
# What stands in a ruled column is seldom junk.
_RULED_JUNK = 2.5
_RUN_TOGETHER = 4.0
_JOINED = 1.0
_LONGEST_CELL = 9
_LONGEST_RUN = 40
# A row of a table is far shorter; anything longer is prose or a file without line ends.
LONGEST_LINE = 400
_MOST_SPLITTINGS = 40
# A splitting stays in the running if it costs at most this much more than the cheapest.
_BEAM = 7.0
_ROUNDING_ERROR = 1e-4

# A place in the line, and the number of slots that are filled before it.
_State = tuple[int, int]
_Spans = tuple[Span | None, ...]


@dataclass(frozen=True)
class Splitting:
    """A span, or None, for each slot. `cost` is that of junk, gaps and joins; `total` adds the cells' own."""

    spans: tuple[Span | None, ...]
    cost: float
    total: float


class _Step(NamedTuple):
    """A stretch of the line that one slot can take, or that is junk. An empty cell has no span."""

    span: Span | None
    resume: int
    cost: float
    junk: float
    # One token as it stands, neither cut nor joined. Only such a one may be a cell that is mere noise.
    whole: bool = False


class _Move(NamedTuple):
    """A step as junk, or as the next slot's text. `fit` is the cost of that text in the slot's format."""

    goal: _State
    spans: _Spans
    cost: float
    fit: float


def _cell_around(line: Line, span: Span) -> tuple[Span, Cell] | None:
    return next((each for each in line.cells.items() if each[0][0] <= span[0] < each[0][1]), None)


def text_at(line: Line, span: Span | None) -> Text | None:
    """A stretch of a line as a cell. In a row of a grid it keeps its cell's box and runner-up readings."""
    if span is None:
        return None
    text = line.text[span[0] : span[1]]
    if not (around := _cell_around(line, span)):
        return Text(Cell(0, 0, text, line=line.number, span=span), line.origin)
    (start, end), cell = around
    head, tail = line.text[start : span[0]], line.text[span[1] : end]
    alternatives = tuple(
        Reading(other.text[len(head) : len(other.text) - len(tail)], other.cost)
        for other in cell.alternatives
        if other.text.startswith(head) and other.text.endswith(tail)
    )
    return Text(replace(cell, text=text, alternatives=alternatives, span=span), line.origin)


@lru_cache(maxsize=1 << 16)
def suitability(text: str, format: Format, origin: Origin = "ocr") -> Suitability:
    """How well `text` passes for some number of this format."""
    return Likelihood(Text(Cell(0, 0, text), origin), format).suitability()


def _is_sound(line: Line, span: Span) -> bool:
    """Whether a token is plainly one number, so that cutting it up need not be tried."""
    text = line.text[span[0] : span[1]]
    around = _cell_around(line, span)
    clear = (
        line.origin == "scan"
        and around
        and around[0] == span
        and (around[1].confidence or 0) >= CLEARLY_PRINTED
    )
    if clear and text.isdigit() and len(text) <= 5:
        return True
    formats = {slot.format for slot in line.slots}
    return any(
        format.covers(value) for format in formats for value in spelt_values(text, format, line.origin)
    )


def _junk_cost(text: str) -> float:
    return sum(2.6 if glyph.isdigit() else 3.4 if glyph.isalpha() else 2.0 for glyph in text)


def _empty_cells(gap: str, usual_gap: float) -> int:
    """How many cells a gap between two tokens seems to hold: by its rules, or by its width."""
    if rules := len(_RULE.findall(gap)):
        return rules - 1 if len(gap) > rules or "|" not in gap else 0
    return int(usual_gap > 1 and len(gap) >= usual_gap + 4)


def _steps(line: Line) -> dict[int, list[_Step]]:
    """The steps that start at each place. Places are offsets doubled, so that empty cells fit between."""
    text, (first, last) = line.text, line.window or (0, LONGEST_LINE)
    tokens = [match.span() for match in TOKEN.finditer(text, first, last)]
    gaps = [text[left[1] : right[0]] for left, right in pairwise(tokens)]
    usual_gap = median(map(len, gaps)) if gaps else 1
    steps: dict[int, list[_Step]] = {}
    after: list[int] = []
    for (_, end), gap in zip(tokens, [*gaps, ""], strict=False):
        resume = 2 * (end + len(gap)) if gap else 2 * len(text)
        for _ in range(_empty_cells(gap, usual_gap)):
            steps[resume - 1] = [_Step(None, resume, _MISSING_IN_EMPTY_CELL, _UNUSED_EMPTY_CELL)]
            resume -= 1
        after.append(resume)
    sound = [_is_sound(line, token) for token in tokens]
    for index, (start, end) in enumerate(tokens):
        may_be_several = 4 <= end - start <= _LONGEST_RUN and sum(map(str.isdigit, text[start:end])) >= 3
        cuts = (
            range(start, end + 1)
            if may_be_several and not sound[index] and line.origin != "typed"
            else (start, end)
        )
        ruled = end - start >= 3 and index > 0 and bool(_RULE.search(gaps[index - 1]))
        for left in cuts[:-1]:
            steps[2 * left] = [
                _Step(
                    (left, right),
                    after[index] if right == end else 2 * right,
                    0.0 if right == end else _RUN_TOGETHER,
                    _junk_cost(text[left:right]) + _RULED_JUNK * (ruled and right - left == end - start),
                    right - left == end - start <= _LONGEST_CELL,
                )
                for right in cuts
                if left < right and (right == end or right - left <= _LONGEST_CELL)
            ]
        if (
            index < len(gaps)
            and len(gaps[index]) == 1
            and (line.cells or not (sound[index] and sound[index + 1]))
        ):
            span = (start, tokens[index + 1][1])
            if span[1] - start <= _LONGEST_CELL and any(map(str.isdigit, text[start : span[1]])):
                steps[2 * start].append(_Step(span, after[index + 1], _JOINED, float("inf")))
    return steps


def _moves(line: Line, steps: Sequence[_Step], place: int, filled: int) -> Iterator[_Move]:
    """The ways on from `place`, when `filled` slots have their text."""
    in_margin = filled in (0, len(line.slots))
    for step in steps:
        if step.span is None:
            yield _Move((step.resume, filled), (), 0.0 if in_margin else step.junk, 0.0)
        elif step.junk < math.inf:
            opening = _JUNK_IN_MARGIN if in_margin else _JUNK_INSIDE
            yield _Move((step.resume, filled), (), step.cost + opening + step.junk, 0.0)
    if filled == len(line.slots):
        return
    slot = line.slots[filled]
    # A grid shows its empty cells, so one that is missing without trace is rarer there.
    missing = _MISSING_IN_GRID if line.cells else _MISSING
    yield _Move((place, filled + 1), (None,), _OPTIONAL_MISSING if slot.optional else missing, 0.0)
    # The recogniser's doubts are priced later; for the look of a token, scans count as any OCR text.
    origin: Origin = "typed" if line.origin == "typed" else "ocr"
    for step in steps:
        goal = (step.resume, filled + 1)
        if step.span is None:
            yield _Move(goal, (None,), 0.0 if slot.optional else step.cost, 0.0)
            continue
        fit, believable = suitability(line.text[step.span[0] : step.span[1]], slot.format, origin)
        if not believable and (slot.optional or not step.whole):
            continue
        if slot.anchor:
            # Where an anchor stands is of no interest, so paths that differ only there are one.
            yield _Move(goal, (None,), step.cost + fit, 0.0)
        else:
            yield _Move(goal, (step.span,), step.cost, fit)


def splittings(line: Line, most: int = _MOST_SPLITTINGS) -> list[Splitting]:
    """The cheapest splittings of a line by the look of its cells alone, the cheapest first."""
    steps = _steps(line)
    places = sorted({*steps, 2 * len(line.text)})
    states = list(product(places, range(len(line.slots) + 1)))
    moves = {state: list(_moves(line, steps.get(state[0], ()), *state)) for state in states}
    # The least cost from each state to the end tells early which paths cannot stay in the running.
    remaining = {states[-1]: 0.0}
    for state in reversed(states[:-1]):
        onward = [cost + fit + remaining.get(goal, math.inf) for goal, _, cost, fit in moves[state]]
        remaining[state] = min(onward, default=math.inf)
    limit = remaining[states[0]] + (_BEAM if most > 1 else 0.0) + _ROUNDING_ERROR
    # For each state, the best (total, cost) of each way there.
    reached: dict[_State, dict[_Spans, tuple[float, float]]] = {states[0]: {(): (0.0, 0.0)}}
    paths: list[tuple[_Spans, tuple[float, float]]] = []
    for state in states:
        if state not in reached:
            continue
        paths = sorted(reached.pop(state).items(), key=lambda path: path[1])[:most]
        for goal, spans, cost, fit in moves[state]:
            room = limit - remaining.get(goal, math.inf) - cost - fit
            for path, (path_total, path_cost) in paths:
                if path_total > room:
                    break
                there, total = reached.setdefault(goal, {}), round(path_total + cost + fit, 6)
                if total < there.get(path + spans, (math.inf, 0.0))[0]:
                    there[path + spans] = (total, round(path_cost + cost, 6))
    return [Splitting(spans, cost, total) for spans, (total, cost) in paths]
