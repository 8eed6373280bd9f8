"""Tells a grid's headings from its rows, and its columns of labels from those of numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from braketables.kinds.columns import NIL, looks_numeric, split_unit
from braketables.read.grid import Cell, Grid, Reading
from braketables.read.typed.dittos import is_ditto, resolve_dittos
from braketables.repair.spelling import spellings
from braketables.schema.units import UNITS, Unit

# Brackets around a number, and a footnote mark or per cent sign after it.
_MARKS = re.compile(r"^[\[(]\s*(?=.*\d)|(?<=\d)\s*[\])%*†‡]+$")
_RAISED_FOOTNOTE = re.compile(r"(?<=\d) ?[¹²³⁴-⁹]\)?$")
# As in 12s, which may be shillings or a slip as well as seconds.
_LETTER_AFTER_DIGIT = re.compile(r"\d[a-zA-Z]\.?$")
# Most cells are no more than this, and need no further look.
_DIGITS = re.compile(r"\d+(?:[.,]\d+)?")
_YEAR = re.compile(r"(?:1[789]|20)\d\d")
# The rows that show what a column holds, and how many of them can be headings that hold numbers.
_SAMPLE_ROWS, _MOST_NUMERIC_HEADINGS = 2000, 3

Rows = Mapping[int, Sequence[Cell]]


@dataclass
class Structure:
    """Rows and columns are those of the grid. Cells that are empty or hold a dash are left out."""

    heading_rows: list[list[Cell]]
    # The rows that hold numbers.
    body: list[int]
    # By column: its cells in those rows, without their marks.
    numbers: dict[int, list[Cell]]
    # The count of rows above the body.
    first_row: int = 0
    # By column and row: the texts of the other columns.
    labels: dict[int, dict[int, str]] = field(default_factory=dict)
    # The words that stand alone between the rows, for each row below them.
    sections: dict[int, str] = field(default_factory=dict)
    # By row and column: the unit that follows a number in its cell.
    cell_units: dict[tuple[int, int], Unit] = field(default_factory=dict)


def _edited(cell: Cell, marks: re.Pattern[str]) -> Cell:
    if _DIGITS.fullmatch(cell.text) and not cell.alternatives:
        return cell
    text = marks.sub("", cell.text.strip())
    if text == cell.text and not cell.alternatives:
        return cell
    others = tuple(Reading(marks.sub("", other.text), other.cost) for other in cell.alternatives)
    return replace(cell, text=text, alternatives=others)


def _filled_rows(grid: Grid) -> dict[int, list[Cell]]:
    rows: dict[int, list[Cell]] = defaultdict(list)
    for cell in sorted(grid.cells, key=lambda cell: (cell.row, cell.column)):
        if not NIL.fullmatch(cell.text):
            rows[cell.row].append(cell)
    return dict(rows)


def _by_column(rows: Rows, body: Sequence[int]) -> dict[int, list[Cell]]:
    columns: dict[int, list[Cell]] = defaultdict(list)
    for row in body:
        for cell in rows[row]:
            columns[cell.column].append(cell)
    return dict(sorted(columns.items()))


def _is_half_numeric(cells: Sequence[Cell]) -> bool:
    return 2 * sum(looks_numeric(cell.text) for cell in cells) >= len(cells)


def _counts_up(cells: Sequence[Cell]) -> bool:
    """Whether a row counts its columns, as 1, 2, 3, or as hours or years do."""
    numbers = [int(text) for cell in cells if (text := cell.text.strip("(). ")).isdecimal() and len(text) < 6]
    return sum(second == first + 1 for first, second in pairwise(numbers)) >= max(3, 0.6 * len(cells))


def _numbers_the_columns(cells: Sequence[Cell]) -> bool:
    return _counts_up(cells) and all(cell.text.strip("(). ") == str(cell.column + 1) for cell in cells)


def _without_words(cells: Sequence[Cell]) -> list[Cell]:
    """A short text may be a number that was misread; a longer one without a digit is a remark."""
    return [cell for cell in cells if len(cell.text) <= 3 or any(map(str.isnumeric, cell.text))]


def plain_structure(grid: Grid) -> Structure:
    """For a layout without `units`: every row and column that is half numbers, with its texts as they stand.

    Corrections of format 1 name these cells and texts.
    """
    rows = {row: [_edited(cell, _MARKS) for cell in cells] for row, cells in _filled_rows(grid).items()}
    body = [row for row, cells in rows.items() if _is_half_numeric(cells)]
    body = [row for place, row in enumerate(body) if place > 1 or not _counts_up(rows[row])]
    columns = _by_column(rows, body)
    numbers = {column: _without_words(cells) for column, cells in columns.items() if _is_half_numeric(cells)}
    return Structure([cells for row, cells in rows.items() if body and row < body[0]], body, numbers)


def _bare(text: str) -> str:
    """A number without its marks and its unit."""
    return (
        text
        if _DIGITS.fullmatch(text)
        else _RAISED_FOOTNOTE.sub("", split_unit(_MARKS.sub("", text.strip()))[0])
    )


def _numeric_columns(rows: Rows, is_typed: bool) -> set[int]:
    """People type codes and dates, which are labels. From OCR, what looks like them is a damaged number."""
    sample = list(rows.values())[:_SAMPLE_ROWS]
    first = next((at for at, cells in enumerate(sample) if any(spellings(_bare(c.text)) for c in cells)), 0)
    balance: Counter[int] = Counter()
    for cells in sample[first:]:
        for cell in cells if len(cells) > 1 or looks_numeric(cells[0].text) else ():
            if not is_ditto(cell.text):
                bare = _bare(cell.text)
                is_number = spellings(bare.lstrip("0") or "0") if is_typed else looks_numeric(bare)
                balance[cell.column] += 1 if is_number or spellings(bare) else -1
    return {column for column, count in balance.items() if count >= 0}


def _holds_values(cells: Sequence[Cell], numeric: Collection[int]) -> bool:
    texts = [cell.text for cell in cells if cell.column in numeric]
    return (
        2 * sum(bool(_DIGITS.fullmatch(text)) or looks_numeric(_bare(text)) for text in texts)
        >= len(texts)
        > 0
    )


def _is_heading(row: int, rows: Rows, below: Sequence[int], numeric: Collection[int], is_typed: bool) -> bool:
    """Whether a row of numbers at the top, such as strokes or years, heads the rows `below`."""
    cells, later = rows[row], [rows[each] for each in below[:_SAMPLE_ROWS]]
    above = [cell for each, own in rows.items() if each < row and len(own) > 1 for cell in own]
    above += [own[0] for each, own in rows.items() if each < row and len(own) == 1 and own[0].column]
    values = [cell for cell in cells if cell.column in numeric and looks_numeric(_bare(cell.text))]
    if later and (_numbers_the_columns(cells) or (not is_typed and _counts_up(cells))):
        return True
    # Where each of its numbers has a heading of its own above it, it needs to be none.
    if not later or {cell.column for cell in values} <= {c.column for c in above if c.column_span == 1}:
        return False
    words = {c.column for c in cells if c.column in numeric and c not in values and c.text[0].isalpha()}
    stub = min(own[0].column for own in later)
    has_corner = cells[0].column > stub and later[0][0].column == stub
    # Or the corner above is empty, and this row heads the labels too.
    has_corner |= bool(above) and stub not in numeric and all(cell.column != stub for cell in above)
    are_years = len(values) > 1 and all(_YEAR.fullmatch(cell.text) for cell in values)
    years_below = any(_YEAR.fullmatch(cell.text) for cell in later[0] if cell.column == values[-1].column)
    # A corner may also be empty above or beside data, but data seldom rise from each column to the next.
    sizes = [found[0].value for cell in values if (found := spellings(_bare(cell.text)))]
    period = sizes.index(sizes[0], 1) if sizes[:1] and sizes[0] in sizes[1:] else len(sizes)
    rise = period > 1 and all(low < high for low, high in pairwise(sizes[:period]))
    # A stray word among the numbers may be a remark, or a number that was misread.
    names_columns = bool(words) and (min(words) < values[0].column or rise or len(words) >= len(values))
    return names_columns or (has_corner and rise) or (are_years and not years_below)


def _first_row(rows: Rows, numeric: Collection[int], is_typed: bool) -> int | None:
    top = dict(list(rows.items())[:_SAMPLE_ROWS])
    candidates = [row for row, cells in top.items() if _holds_values(cells, numeric)]
    for place, row in enumerate(candidates):
        if place >= _MOST_NUMERIC_HEADINGS or not _is_heading(
            row, top, candidates[place + 1 :], numeric, is_typed
        ):
            return row
    return None


def _take_units(structure: Structure, column: int, cells: Sequence[Cell], is_typed: bool) -> None:
    """Move the units out of a column's cells. OCR's specks look like units, so there most must agree."""
    units = {
        cell.row: unit
        for cell in cells
        if not _DIGITS.fullmatch(cell.text)
        and (unit := UNITS["%"] if "%" in cell.text else split_unit(cell.text)[1])
    }
    usual = [unit for unit, count in Counter(units.values()).items() if 2 * count > len(cells)]
    clear = {cell.row for cell in cells if is_typed and not _LETTER_AFTER_DIGIT.search(cell.text)}
    units = {row: unit for row, unit in units.items() if unit in usual or row in clear}
    structure.cell_units |= {(row, column): unit for row, unit in units.items()}
    bare = []
    for cell in cells:
        cell = _edited(cell, _MARKS)
        text = split_unit(cell.text)[0] if cell.row in units and not spellings(cell.text) else cell.text
        text = text if text.isascii() else _RAISED_FOOTNOTE.sub("", text)
        bare.append(cell if text == cell.text else replace(cell, text=text, alternatives=()))
    structure.numbers[column] = _without_words(bare)


def find_structure(grid: Grid, heading_rows: int | None, named: Collection[int]) -> Structure:
    """`heading_rows` is the count of rows above the body, if known. Columns in `named` hold numbers."""
    is_typed, rows = grid.origin == "typed", _filled_rows(grid)
    first = heading_rows
    if first is None:
        first = _first_row(rows, _numeric_columns(rows, is_typed), is_typed)
    if first is None:
        return Structure([], [], {})
    above = [cells for row, cells in rows.items() if row < first and not _numbers_the_columns(cells)]
    sections, section = {}, ""
    if len(above) > 1 and len(above[-1]) == 1 and above[-1][0].column == 0 and heading_rows is None:
        first = above.pop()[0].row
    if (resolved := resolve_dittos(grid, first)) is not grid:
        rows = _filled_rows(resolved)
    rows = {row: cells for row, cells in rows.items() if row >= first}
    numeric = _numeric_columns(rows, is_typed) | set(named)
    for row, cells in rows.items():
        if _holds_values(cells, numeric) or (
            is_typed and any(spellings(c.text) for c in cells if c.column in numeric)
        ):
            sections[row] = section
        elif len(cells) == 1:
            section = cells[0].text
    structure = Structure(above, list(sections), {}, sections=sections)
    for column, cells in _by_column(rows, structure.body).items():
        if column in numeric:
            _take_units(structure, column, cells, is_typed)
        else:
            structure.labels[column] = {
                row: cell.text for cell in cells for row in range(cell.row, cell.row + cell.row_span)
            }
    structure.first_row = first
    return structure
