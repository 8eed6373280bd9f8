"""Parts a grid into its headings and its body, and gives each column the meaning of its heading."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from braketables.kinds.vocabulary import Condition, Meaning, as_unit_of, meaning_of
from braketables.read.grid import SURELY_BLANK, Cell, Grid, Reading
from braketables.read.passages import Passage
from braketables.read.typed.dittos import resolve_dittos
from braketables.repair.spelling import spellings
from braketables.schema.units import Unit, find_unit

# Dashes and dots stand where a table has no value.
NIL = re.compile(r"[\s—–\-.…·]*")
RESTATE = (
    "Check the kind of table. If it is right, make the headings plainer, or restate them in source.toml."
)
_NUMBER_WITH_UNIT = re.compile(r"(.*[\d¼-¾⅐-⅞])[\s-]*([^\d\s,.¼-¾⅐-⅞]\D{0,20}[23]?)")
_ZERO_AS_LETTER = re.compile(r"^[OoQ]$")
_FOOTNOTE_MARKS = re.compile(r"^[*†‡§ ]+|\s*(?:[*†‡§]+\)?|(?<=\d)[¹²³⁴-⁹]\)?|[¹⁴-⁹]\)|(?<= )\d\))$")
# Numbers in one column lie within this factor of their neighbours.
_ALIKE = 3
# No table has more rows of headings.
_HEADING_ROWS = 8


@dataclass(eq=False)
class Column:
    """`own` is the heading of this column alone; `groups` are those above several, the lowest first."""

    index: int
    own: Meaning
    groups: list[Meaning] = field(default_factory=list)
    # By row of the grid, without blanks and dashes. A cell that spans rows stands in its first.
    cells: dict[int, Cell] = field(default_factory=dict)
    # Rows in which it has a dash.
    nil_rows: set[int] = field(default_factory=set)
    # By row: cells of a scan that have ink, of which nothing could be read.
    lost: dict[int, Cell] = field(default_factory=dict)

    @property
    def meanings(self) -> list[Meaning]:
        return [self.own, *self.groups]

    @property
    def heading(self) -> str:
        return " ".join(filter(None, (each.text for each in reversed(self.meanings))))

    @property
    def name(self) -> str:
        """The column as a message names it."""
        text = self.own.text or self.heading
        return f"column {self.index + 1}" + (f' ("{text[:60]}")' if text else "")

    @property
    def is_numeric(self) -> bool:
        return 2 * sum(looks_numeric(cell.text) for cell in self.cells.values()) >= len(self.cells) > 0

    @property
    def conditions(self) -> list[Condition]:
        return [condition for meaning in self.meanings for condition in meaning.conditions]

    def unit_of(self, quantity: str) -> Unit | None:
        return next(filter(None, (meaning.unit_of(quantity) for meaning in self.meanings)), None)

    def quantities(self) -> Iterator[str]:
        """The quantities that its headings name, as far as its own unit does not rule them out."""
        own_units = self.own.units
        for meaning in self.meanings:
            for quantity in meaning.quantities:
                if not own_units or any(as_unit_of(unit, quantity) for unit in own_units):
                    yield quantity

    def values(self) -> dict[int, float]:
        """By row, the first number that each cell spells."""
        return {row: found[0].value for row, cell in self.cells.items() if (found := spellings(cell.text))}


@dataclass(frozen=True)
class Subheading:
    """Words between the rows, which hold for the rows below. `columns` is None if they hold for all."""

    row: int
    columns: set[int] | None
    meaning: Meaning


@dataclass
class HeadedGrid:
    grid: Grid
    title: Meaning
    columns: list[Column]
    # The rows of the grid that hold values.
    rows: list[int]
    subheadings: list[Subheading]
    # The clauses of the notes below the table.
    notes: list[Meaning]

    def unit_in_notes(self, quantities: Sequence[str]) -> Iterator[tuple[Unit | None, Meaning]]:
        """Each clause that may give the unit of the first of `quantities`, with that unit."""
        for clause in self.notes:
            if not clause.quantities or set(quantities) & set(clause.quantities):
                yield clause.unit_of(quantities[0]), clause


def looks_numeric(text: str) -> bool:
    digits = sum(map(str.isnumeric, text))
    return digits > 0 and digits >= sum(map(str.isalpha, text))


def split_unit(text: str) -> tuple[str, Unit | None]:
    """A cell's text without a unit that follows its number, and that unit.

    >>> [(text, unit and unit.symbol) for text, unit in map(split_unit, ("3,6 bar", '8"', "12 m/m", "1l30"))]
    [('3,6', 'bar'), ('8', 'inch'), ('12', 'mm'), ('1l30', None)]
    """
    if not text[-1:].isdigit() or text[-1] in "23²³":
        found = _NUMBER_WITH_UNIT.fullmatch(text)
        if found and (unit := find_unit(found[2])):
            return found[1], unit
    return text, None


def _without_marks(cell: Cell) -> Cell:
    if (text := _FOOTNOTE_MARKS.sub("", cell.text.strip())) == cell.text or not text:
        return cell
    others = tuple(Reading(_FOOTNOTE_MARKS.sub("", other.text), other.cost) for other in cell.alternatives)
    return replace(cell, text=text, alternatives=others)


def _is_number(text: str) -> bool:
    return looks_numeric(split_unit(text)[0])


def numbers_the_columns(cells: Sequence[Cell]) -> bool:
    """Whether a row only counts the columns: 1, 2, 3 and so on."""
    numbers = [int(text) for cell in cells if (text := cell.text.strip("(). ")).isdecimal() and len(text) < 4]
    steps = sum(second == first + 1 for first, second in pairwise(numbers))
    return steps >= max(3, 0.6 * len(cells))


def _is_summary(cells: Sequence[Cell], damaged: bool) -> bool:
    """Whether a row calls itself a total or a mean."""
    return any("summary" in meaning_of(cell.text, damaged).topics for cell in cells if cell.text[0].isalpha())


def _resembles(cells: Sequence[Cell], below: Sequence[Cell]) -> bool:
    """Whether a row's numbers are bare, and about as large as those below them."""
    own, other = ({cell.column: spellings(cell.text) for cell in row} for row in (cells, below))
    pairs = [
        (own[column][-1].value, other[column][-1].value)
        for column in own
        if own[column] and other.get(column)
    ]
    return sum(second <= _ALIKE * first <= _ALIKE**2 * second for first, second in pairs) > len(cells) / 2


def _body_rows(rows: Mapping[int, list[Cell]], damaged: bool) -> list[int]:
    """The rows of values. A heading may be mostly numbers too, but has words or a gap at its left."""
    numbers = {row: {cell.column for cell in cells if _is_number(cell.text)} for row, cells in rows.items()}
    filled = Counter(cell.column for cells in rows.values() for cell in cells)
    counts = Counter(column for columns in numbers.values() for column in columns)
    lower = list(rows)[len(rows) // 2 :]
    late = Counter(column for row in lower for column in numbers[row])
    late_filled = Counter(cell.column for row in lower for cell in rows[row])
    numeric = {
        column
        for column, count in counts.items()
        if 2 * count > filled[column] or 2 * late[column] > late_filled[column]
    }
    first_numeric = min(numeric, default=0)
    body: list[int] = []
    below_numbers = False
    following = dict(zip(rows, [*list(rows.values())[1:], []], strict=False))
    for place, (row, cells) in enumerate(rows.items()):
        words = [cell.text for cell in cells if cell.column in numeric - numbers[row]]
        names_something = any(
            (meaning := meaning_of(text, damaged)).quantities or meaning.units
            for text in words
            if len(text) > 1 and not (body and text[0].isdigit())
        )
        is_values = len(numbers[row]) > len(words) and not names_something
        if body:
            # A lone number with its unit above several columns, such as "85 mm", is a subheading.
            is_values &= len(cells) > 1 or not split_unit(cells[0].text)[1]
            is_values &= first_numeric in numbers[row] or not _is_summary(cells, damaged)
        else:
            labelled = first_numeric in numbers[row] or (below_numbers and _resembles(cells, following[row]))
            is_values &= labelled and not (place < 4 and numbers_the_columns(cells) and len(rows) > 2)
            below_numbers |= len(numbers[row]) > 1 and not numbers_the_columns(cells)
        if is_values:
            body.append(row)
    return body


def _reach(
    cells: Sequence[Cell], below: set[int], width: int, covered: set[int]
) -> Iterator[tuple[Cell, range]]:
    """Each heading with its columns. Text files have no spans, so it also heads the gaps to its right."""
    starts = [cell.column for cell in cells]
    for cell, limit in zip(cells, [*starts[1:], width], strict=True):
        end = cell.column + cell.column_span
        is_group = cell.column_span == 1 and cell.row_span == 1 and cell.column in below
        while is_group and end < limit and end in below and end not in covered:
            end += 1
        yield cell, range(cell.column, end)


def headed_columns(heading_rows: Sequence[list[Cell]], width: int, damaged: bool) -> list[Column]:
    own: dict[int, list[str]] = defaultdict(list)
    groups: dict[int, list[str]] = defaultdict(list)
    for place, cells in enumerate(heading_rows):
        below = {cell.column for later in heading_rows[place + 1 :] for cell in later}
        for cell, columns in _reach(cells, below, width, set(own)):
            for column in columns:
                (own if len(columns) == 1 else groups)[column].append(cell.text)
    return [
        Column(
            column,
            meaning_of(_ZERO_AS_LETTER.sub("0", " ".join(own[column])), damaged),
            [meaning_of(text, damaged) for text in reversed(groups[column])],
        )
        for column in range(width)
    ]


def _take_unit_from_cells(column: Column) -> None:
    """Where most cells print one unit after their number, it is the column's."""
    split = {row: split_unit(cell.text) for row, cell in column.cells.items()}
    units = Counter(unit for _, unit in split.values() if unit)
    if units and 2 * (commonest := units.most_common(1)[0])[1] > len(split):
        column.own = replace(column.own, units=(commonest[0], *column.own.units))
    for row, (text, unit) in split.items():
        if unit and unit in column.own.units:
            column.cells[row] = replace(column.cells[row], text=text)


def _subheadings(cells: Sequence[Cell], columns: Sequence[Column], damaged: bool) -> Iterator[Subheading]:
    """Words alone in their row head the group of columns that they stand in, or else the whole table."""
    if 1 < len(cells) < len(columns) / 2 and cells[-1].column - cells[0].column == len(cells) - 1:
        # A scan's column rules may cut through them.
        cells = [replace(cells[0], text=" ".join(cell.text for cell in cells))]
    for cell in cells:
        own: set[int] | None = set(range(cell.column, cell.column + cell.column_span))
        if len(cells) == 1:
            group = columns[cell.column].groups[:1] if cell.column else []
            own = {column.index for column in columns if column.groups[:1] == group} if group else None
        yield Subheading(cell.row, own, meaning_of(cell.text, damaged))


def read_headings(grid: Grid, restated: Mapping[int, str] | None = None) -> HeadedGrid:
    """The grid by columns. `restated` gives headings in place of the printed ones, by column from 1.

    A column whose heading is restated as empty is left out.
    """
    grid = resolve_dittos(grid, 1)
    damaged, width = grid.origin != "typed", grid.shape[1]
    rows: dict[int, list[Cell]] = defaultdict(list)
    nil_rows: dict[int, set[int]] = defaultdict(set)
    lost: dict[int, dict[int, Cell]] = defaultdict(dict)
    for cell in sorted(grid.cells, key=lambda cell: (cell.row, cell.column)):
        if not NIL.fullmatch(cell.text):
            rows[cell.row].append(_without_marks(cell))
        elif cell.text.strip():
            nil_rows[cell.column].add(cell.row)
        elif cell.confidence is not None and cell.confidence < SURELY_BLANK:
            lost[cell.column][cell.row] = cell
    body = _body_rows(rows, damaged)
    first, in_body = body[0] if body else 0, set(body)
    above = [cells for row, cells in rows.items() if row < first and not numbers_the_columns(cells)]
    # Words that stand alone below the headings belong to the first rows only, as later ones do to theirs.
    last_full = max((cells[0].row for cells in above if len(cells) > 1), default=first)
    titles = [cells[0].text for cells in above if len(cells) == 1 and cells[0].column_span >= width - 1 > 1]
    above = [cells for cells in above if cells[0].row <= last_full and cells[0].text not in titles]
    columns = headed_columns(above, width, damaged)
    for row in body:
        for cell in rows[row]:
            columns[cell.column].cells[row] = cell
    for column in columns:
        column.nil_rows, column.lost = nil_rows[column.index], lost[column.index]
        if restated and column.index + 1 in restated:
            column.own, column.groups = meaning_of(restated[column.index + 1]), []
        _take_unit_from_cells(column)
    left_out = [number - 1 for number, text in (restated or {}).items() if not text.strip()]
    subheadings = [
        subheading
        for row, cells in rows.items()
        if min(last_full, first) < row < max(body, default=0) and row not in in_body
        if not numbers_the_columns(cells) and not (len(cells) > 2 and _is_summary(cells, damaged))
        for subheading in _subheadings(cells, columns, damaged)
    ]
    title_texts = [text for text in titles if all(each.meaning.text != text for each in subheadings)]
    title = meaning_of(" ".join([grid.caption, *title_texts]), damaged, is_title=True)
    kept = [
        column
        for column in columns
        if (column.cells or column.own.conditions) and column.index not in left_out
    ]
    below = [
        cell.text
        for row, cells in rows.items()
        if body and row > body[-1]
        for cell in cells
        if not _is_number(cell.text)
    ]
    clauses = [
        each for text in (*below, grid.note) for each in re.split(r"[;,.:](?:\s|$)", text) if each.strip()
    ]
    return HeadedGrid(
        grid, title, kept, body, subheadings, [meaning_of(each, damaged, is_title=True) for each in clauses]
    )


def not_understood(columns: Sequence[Column]) -> str:
    """The end of a message that names columns."""
    names = ", ".join(column.name for column in columns[:6]) + (" and others" if len(columns) > 6 else "")
    return f"; {names} {'is' if len(columns) == 1 else 'are'} not understood" if columns else ""


def speaks_of(passage: Passage, quantities: Collection[str], topics: Collection[str] = ()) -> bool:
    """Whether the title or the first rows of a table name any of these."""
    texts = [
        passage.caption,
        *(cell.text for row in passage.rows[:_HEADING_ROWS] for cell in row.cells.values()),
    ]
    meanings = (meaning_of(text, passage.origin != "typed") for text in texts if not looks_numeric(text))
    return any({*each.quantities} & {*quantities} or each.topics & {*topics} for each in meanings)
