"""Works out the form of a piston-force table, its strokes and its pressures from headings and arithmetic."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, takewhile
from statistics import median
from typing import Any

from braketables.kinds import headings
from braketables.kinds.base import MisfitError
from braketables.kinds.cylinders.model import Position
from braketables.kinds.pistons.layout import Layout
from braketables.physics import piston_area
from braketables.read.passages import Passage, TextRow
from braketables.repair.spelling import spellings
from braketables.repair.splitting import LONGEST_LINE, TOKEN

_LONGEST_STROKE = 400
_MOST_PRESSURES = 6
_PRESSURE = re.compile(
    r"(?<![\d,.])(\d{1,2}(?:[,.]\d{1,2})?)\s*(?:k[gpo]\W{0,2}[a-z]{0,2}m|at\b|atü|bar\b)", re.IGNORECASE
)
_STROKE_NOTE = re.compile(r"(?<![\d.])([4-9]\d|[1-3]\d\d)\s*mm\s*Hu[bh]", re.IGNORECASE)
_ZERO_AS_LETTER = re.compile(r"(?:^|[\s|])([Oo°Q]|\(\))[\s|]+$")
_UNIT_OR_SPECK = re.compile(r"(?<=\d)(mm|kg|[.,·]+)$|^[.,·]+(?=\d\d)", re.IGNORECASE)


@dataclass(frozen=True)
class StrokeHeading:
    """The line that lists the strokes and, in a grid, the column of each."""

    number: int
    strokes: list[float]
    columns: list[int]


def numbers_in(row: TextRow, *, grouped: bool = True) -> list[tuple[int, float]]:
    """The plain numbers of a line with their offsets. Nothing here has three decimals, so 1.250 is 1250.

    With `grouped`, a grid's cell such as 10 360 is one number.
    """
    whole_cells = {
        span[0]: (span[1], found[-1].value)
        for span, cell in row.cells.items()
        if grouped and (found := spellings(cell.text))
    }
    numbers, resume = [], 0
    for token in TOKEN.finditer(row.text, 0, LONGEST_LINE):
        if token.start() in whole_cells:
            resume, value = whole_cells[token.start()]
            numbers.append((token.start(), value))
        elif token.start() >= resume and (found := spellings(_UNIT_OR_SPECK.sub("", token[0]))):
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


def usual_force_count(passage: Passage) -> int:
    """How many plain forces most rows end in: multiples of 5 that lie close together."""
    counts: Counter[int] = Counter()
    for row in filter(is_body, passage.rows):
        values = [value for _, value in numbers_in(row)]
        middle = median(values[-3:])
        close = [value for value in values if 0.8 * middle <= value <= 1.3 * middle]
        # The first of them is the gross force, or a force that is not missed in the count.
        counts[sum(value % 5 == 0 for value in close[1:])] += 1
    return max(counts, key=lambda count: (counts[count], -count), default=0)


def _strokes_in(row: TextRow) -> list[tuple[int, float]]:
    """The numbers at the end of a line that rise in fives, with their offsets."""
    pressures = [match.span(1) for match in _PRESSURE.finditer(row.text)]
    numbers = [
        each
        for each in numbers_in(row, grouped=False)
        if not any(start <= each[0] < end for start, end in pressures)
    ]
    # The 2 of cm2 reads as a number.
    numbers = [each for each in numbers if not (pressures and each[1] == 2)]
    strokes: list[tuple[int, float]] = []
    for start, value in reversed(numbers):
        if value % 5 or value >= (strokes[0][1] if strokes else _LONGEST_STROKE):
            break
        strokes.insert(0, (start, value))
    if strokes and strokes[0][1] and (zero := _ZERO_AS_LETTER.search(row.text, 0, strokes[0][0])):
        strokes.insert(0, (zero.start(1), 0.0))
    return strokes


def later_headings(passage: Passage) -> list[int]:
    """The places of lines below some forces that list strokes again, and so begin another table."""
    places, below_forces = [], False
    least = max(3, usual_force_count(passage) - 1)
    for place, row in enumerate(passage.rows):
        if is_body(row):
            below_forces = True
        elif below_forces and len(_strokes_in(row)) >= least:
            places.append(place)
            below_forces = False
    return places


def _by_columns(rows: list[TextRow]) -> list[TextRow]:
    """A grid's heading as one line, column by column, for strokes that are scattered over its rows."""
    cells = sorted(
        (cell for row in rows for cell in row.cells.values()), key=lambda cell: (cell.column, cell.row)
    )
    numbered = [row.number for row in rows if any(map(str.isdigit, row.text))]
    text = " | ".join(
        " ".join(_STROKE_NOTE.sub("", cell.text).split())
        for cell in cells
        if any(map(str.isdigit, cell.text))
    )
    return [TextRow(numbered[-1], text)] if text else []


def stroke_heading(passage: Passage) -> StrokeHeading | None:
    """The line above the forces that lists the strokes, unless damage hides one of them."""
    least = max(3, usual_force_count(passage))
    above = list(takewhile(lambda row: not is_body(row), passage.rows))
    for row in [*above, *_by_columns(above)]:
        if len(strokes := _strokes_in(row)) >= least:
            columns = [
                cell.column
                for start, _ in strokes
                for span, cell in row.cells.items()
                if span[0] <= start < span[1]
            ]
            return StrokeHeading(
                row.number,
                [value for _, value in strokes],
                columns if len(set(columns)) == len(strokes) else [],
            )
    return None


def _pressures_by_arithmetic(passage: Passage) -> list[float]:
    """The pressures at which areas in the table give gross forces near them."""
    numbers = [[value for _, value in numbers_in(row)] for row in passage.rows if row.text.strip()]
    votes: Counter[float] = Counter()
    for place, values in enumerate(numbers):
        for diameter, area in pairwise(values):
            if 90 < diameter < 700 and math.isclose(piston_area(diameter), area, rel_tol=0.002):
                nearby = [max(others) for others in numbers[max(place - 1, 0) : place + 3] if len(others) > 2]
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


def _pressures_in_rows(passage: Passage) -> list[float]:
    """The small numbers that stand last before the forces, again and again."""
    counts: Counter[float] = Counter()
    for row in passage.rows:
        values = [value for _, value in numbers_in(row)]
        small = [
            place
            for place, value in enumerate(values[:-2])
            if 0.5 < value < 13 and min(values[place + 1 :][:2]) > 50
        ]
        counts.update(values[place] for place in small[-1:])
    least = max(2, 0.4 * max(counts.values(), default=0))
    # A lone one cannot be a size if it has decimals.
    return [value for value, count in counts.items() if count >= least or (value % 1 and counts.total() < 6)]


def pressure_choices(passage: Passage) -> list[list[float]]:
    """The sets of pressures that the rows, the heading and the arithmetic suggest."""
    named = pressures_named(passage)
    found = [_pressures_in_rows(passage), named, _pressures_by_arithmetic(passage)]
    found.append([*found[0], *named])
    choices = dict.fromkeys(tuple(sorted(set(each), reverse=True)) for each in found)
    return [list(choice) for choice in choices if 0 < len(choice) <= _MOST_PRESSURES]


def heading_text(passage: Passage) -> str:
    body = next((place for place, row in enumerate(passage.rows) if is_body(row)), len(passage.rows))
    return "\n".join([passage.caption, *(row.text for row in passage.rows[:body])])


def pressures_named(passage: Passage) -> list[float]:
    """Those before a unit in the heading; "Dü 10-8/3,1 kg/cm²" names 8 and 3,1."""
    heading, found = heading_text(passage), []
    for match in _PRESSURE.finditer(heading):
        before = re.search(r"(?:(?<![\d,.])\d{1,2}(?:[,.]\d{1,2})?/)+$", heading[: match.start()][-40:])
        found += [*(before[0].split("/")[:-1] if before else ()), match[1]]
    return list(dict.fromkeys(value for text in found if 0.5 < (value := float(text.replace(",", "."))) < 13))


def title_of(passage: Passage) -> str:
    lines = heading_text(passage).split("\n")
    if passage.caption:
        return " ".join(passage.caption.split())
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if headings.is_title(line, "kolbenkrafte"):
            return " ".join([line.strip(), *([following.strip()] if following.startswith("und ") else [])])
    return ""


def complete(layout: Layout, passage: Passage, title: str) -> Layout:
    """The layout with its form, brake type and strokes worked out from the heading, where it has none."""
    heading = heading_text(passage)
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
            layout.pressures or sorted(pressures_named(passage)) if direct else []
        )
        reservoir = any(
            headings.mentions(heading, word, 80) for word in ("hilfs", "behalter", "halter", "luftbe")
        )
        found |= {
            "columns": layout.columns
            if "columns" in layout.model_fields_set
            else ["size", *["reservoir"] * reservoir],
            "pressures": [],
            "direct_pressures": pressures,
            "direct_stroke": layout.direct_stroke or stroke_note(heading),
        }
        if direct and not pressures:
            remedy = "Give them in kgf/cm², as --pressures 4,5,8 or as `direct_pressures` in source.toml."
            raise MisfitError("the direct brake's pressures cannot be read from the heading", remedy)
    return layout.model_copy(update={"brake_type": layout.brake_type or headings.brake_type(title), **found})


def refuse_other_strokes(passage: Passage, strokes: list[float]) -> None:
    """Given strokes may mend one misread digit, but not a heading that plainly has others."""
    if strokes and (own := stroke_heading(passage)) and len(set(own.strokes) - set(strokes)) > 1:
        cause = f"its heading has the strokes {', '.join(f'{stroke:g}' for stroke in own.strokes)}"
        raise MisfitError(cause, "Correct `strokes` or --strokes, or leave them out.", "strokes")
