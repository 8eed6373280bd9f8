"""Works out the form of a piston-force table, its strokes and its pressures from headings and arithmetic."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from braketables.calc.formulas import piston_area
from braketables.kinds import headings
from braketables.kinds.base import MisfitError
from braketables.kinds.pistons.model import Layout, Position
from braketables.read.passages import Passage, TextRow
from braketables.repair.spelling import spellings
from braketables.repair.splitting import LONGEST_LINE, TOKEN

_LONGEST_STROKE = 400
_PRESSURE = re.compile(
    r"(?<![\d,.])(\d{1,2}(?:[,.]\d{1,2})?)\s*(?:k[gpo]\W{0,2}[a-z]{0,2}m|at\b|atü)", re.IGNORECASE
)
_STROKE_NOTE = re.compile(r"(?<![\d.])(\d{2,3})\s*mm\s*Hu[bh]", re.IGNORECASE)
_UNIT_AFTER = re.compile(r"(?<=\d)(mm|kg)$", re.IGNORECASE)


@dataclass(frozen=True)
class StrokeHeading:
    """The line that lists the strokes and, in a grid, the column of each."""

    number: int
    strokes: list[float]
    columns: list[int]


def numbers_in(row: TextRow) -> list[tuple[int, float]]:
    """The plain numbers of a line with their offsets. Nothing here has three decimals, so 1.250 is 1250."""
    whole_cells = {
        span[0]: (span[1], found[-1].value)
        for span, cell in row.cells.items()
        if (found := spellings(cell.text))
    }
    numbers, resume = [], 0
    for token in TOKEN.finditer(row.text, 0, LONGEST_LINE):
        if token.start() in whole_cells:
            resume, value = whole_cells[token.start()]
            numbers.append((token.start(), value))
        elif token.start() >= resume and (found := spellings(_UNIT_AFTER.sub("", token[0]))):
            numbers.append((token.start(), found[-1].value))
    return numbers


def position_in(text: str) -> Position | None:
    if headings.mentions(text, "personen", 75) or headings.mentions(text, "passenger", 85):
        return "passenger"
    goods = ("guter-zug", "giiter-zug", "guterzug")
    return (
        "goods"
        if any(headings.mentions(text, word, 75) for word in goods) or "goods" in text.lower()
        else None
    )


def stroke_note(text: str) -> float | None:
    """The stroke in a note such as "100 mm Hub"."""
    return float(note[1]) if (note := _STROKE_NOTE.search(text)) else None


def is_body(row: TextRow) -> bool:
    """Whether a line looks like forces: several numbers, of which some are too large for strokes."""
    values = [value for _, value in numbers_in(row)]
    return len(values) >= 3 and sum(value > _LONGEST_STROKE for value in values) >= 2


def stroke_heading(passage: Passage) -> StrokeHeading | None:
    """The line above the forces whose numbers are all strokes, rising in fives."""
    for row in passage.rows:
        if is_body(row):
            return None
        pressures = [match.span(1) for match in _PRESSURE.finditer(row.text)]
        numbers = [
            each for each in numbers_in(row) if not any(start <= each[0] < end for start, end in pressures)
        ]
        # The l of litres and the 2 of cm2 read as numbers. A stroke of 0 misread as 1 must not pass.
        while (
            numbers
            and numbers[0][1] in (1, 2)
            and (len(numbers) < 2 or row.cells or numbers[1][1] in (0, 1, 2) or pressures)
        ):
            numbers.pop(0)
        strokes = [value for _, value in numbers]
        rising = all(first < second for first, second in pairwise(strokes))
        if (
            len(strokes) >= 3
            and rising
            and all(value % 5 == 0 and value <= _LONGEST_STROKE for value in strokes)
        ):
            columns = [
                cell.column
                for start, _ in numbers
                for span, cell in row.cells.items()
                if span[0] <= start < span[1]
            ]
            if len(set(columns)) != len(strokes):
                return StrokeHeading(row.number, strokes, [])
            return _with_zero(passage, StrokeHeading(row.number, strokes, columns))
    return None


def _with_zero(passage: Passage, heading: StrokeHeading) -> StrokeHeading:
    """A lone 0 is often read as a letter."""
    for cell in passage.rows[heading.number - 1].cells.values():
        if cell.column == heading.columns[0] - 1 and cell.text.strip() in ("O", "o", "()", "°", "Q", "D"):
            return StrokeHeading(heading.number, [0.0, *heading.strokes], [cell.column, *heading.columns])
    return heading


def _pressures_by_arithmetic(passage: Passage) -> list[float]:
    """The pressures at which areas in the table give gross forces near them."""
    numbers = [[value for _, value in numbers_in(row)] for row in passage.rows if row.text.strip()]
    votes: Counter[float] = Counter()
    for place, values in enumerate(numbers):
        for diameter, area in pairwise(values):
            if 90 < diameter < 700 and math.isclose(piston_area(diameter), area, rel_tol=0.002):
                nearby = [value for others in numbers[max(place - 1, 0) : place + 3] for value in others]
                ratios = {(round(gross / area * 20) / 20, gross) for gross in nearby if gross != area}
                votes.update(
                    {
                        pressure
                        for pressure, gross in ratios
                        if 0.5 < pressure < 13
                        and abs(area * pressure - gross) <= (0.11 if gross % 1 else 0.51)
                    }
                )
    least = max(2, 0.45 * max(votes.values(), default=0)) if len(numbers) > 4 else 1
    return sorted((pressure for pressure, count in votes.items() if count >= least), reverse=True)


def _heading_text(passage: Passage) -> str:
    body = next((place for place, row in enumerate(passage.rows) if is_body(row)), len(passage.rows))
    return "\n".join([passage.caption, *(row.text for row in passage.rows[:body])])


def _pressures_named(heading: str) -> list[float]:
    """Those before a unit; "Dü 10-8/3,1 kg/cm²" names 8 and 3,1."""
    found: list[str] = []
    for match in _PRESSURE.finditer(heading):
        found += [*re.findall(r"-(\d{1,2}(?:[,.]\d)?)/$", heading[: match.start()]), match[1]]
    return list(dict.fromkeys(value for text in found if 0.5 < (value := float(text.replace(",", "."))) < 13))


def title_of(passage: Passage) -> str:
    lines = _heading_text(passage).split("\n")
    if passage.caption:
        return " ".join(passage.caption.split())
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if headings.is_title(line, "kolbenkrafte"):
            return " ".join([line.strip(), *([following.strip()] if following.startswith("und ") else [])])
    return ""


def complete(layout: Layout, passage: Passage, title: str) -> Layout:
    """The layout with every key that it leaves out worked out from the passage."""
    heading = _heading_text(passage)
    found: dict[str, Any] = {}
    if not layout.strokes:
        if (strokes := stroke_heading(passage)) is None:
            remedy = "Give them in printed order, as --strokes 0,70,100 or as `strokes` in source.toml."
            raise MisfitError("the strokes cannot be read from the heading", remedy)
        found["strokes"] = strokes.strokes
    positions = sum(position_in(row.text) is not None for row in passage.rows if is_body(row))
    direct = any(headings.mentions(heading, word, 85) for word in ("zusatzbremse", "direct brake"))
    if layout.direct_pressures or direct or positions >= 2:
        pressures = layout.direct_pressures or (
            layout.pressures or _pressures_named(heading) if direct else []
        )
        reservoir = any(
            headings.mentions(heading, word, 80) for word in ("hilfs", "behalter", "halter", "luftbe")
        )
        found |= {
            "columns": ["size", *(["reservoir"] if reservoir else [])],
            "pressures": [],
            "direct_pressures": pressures,
            "direct_stroke": layout.direct_stroke or stroke_note(heading),
        }
    else:
        by_arithmetic, named = _pressures_by_arithmetic(passage), _pressures_named(heading)
        # A title that names all the pressures which the arithmetic shows may name one that damage hides.
        pressures = layout.pressures or (
            named if set(by_arithmetic) < set(named) and len(named) <= 2 else by_arithmetic
        )
        found["pressures"] = pressures
    if not pressures and (direct or positions < 2):
        remedy = "Give them in kgf/cm², as --pressures 8,3.1 or as `pressures` in source.toml."
        raise MisfitError("the pressures can be read neither from the heading nor from the rows", remedy)
    return layout.model_copy(update={"brake_type": layout.brake_type or headings.brake_type(title), **found})
