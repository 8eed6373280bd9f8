"""Finds tables where a file has only words with boxes: runs of lines whose figures stand in columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from braketables.read.markup.lines import Line, Phrase, caption_of, find_lines
from braketables.read.markup.words import Table, Word, hull, make_cell

# Distances are in heights of the usual word.
_WIDEST_ROW_GAP, _WIDEST_HEADING_GAP = 5.0, 3.5
_MOST_HEADING_LINES = 8


@dataclass(eq=False)
class _Column:
    left: float
    right: float
    lines: set[int]
    first_text: str

    def overlap(self, phrase: Phrase) -> float:
        """Negative where there is a gap."""
        return min(self.right, phrase.right) - max(self.left, phrase.left)


@dataclass
class _Entry:
    words: list[Word]
    last_column: int
    rows: int = 1


# The entries of a row by their first column.
_Row = dict[int, _Entry]


def find_tables(words: list[Word]) -> list[Table]:
    lines, size = find_lines(words)
    tables, floor = [], 0
    for start, end in _bodies(lines, size):
        top = _heading_start(lines, start, floor, size)
        own = lines[top:end]
        columns = _columns(own, start - top)
        rows = [_row(line, columns, may_part=at >= start - 1) for at, line in enumerate(own, top)]
        if not _is_table(lines[start:end], rows[start - top :], has_heading=top < start):
            continue
        rows = _without_half_lines(rows, [line.y for line in own], start - top)
        cells = [
            make_cell(entry.words, number, column, entry.rows, entry.last_column - column + 1)
            for number, row in enumerate(rows)
            for column, entry in sorted(row.items())
        ]
        tables.append(
            Table(cells, hull(cell.box for cell in cells), caption_of(lines[floor:top], own[0].y, size))
        )
        floor = end
    return tables


def _bodies(lines: list[Line], size: float) -> Iterator[tuple[int, int]]:
    """Runs of lines with figures. A sub-heading may interrupt one; prose, a gap or a new heading ends it."""
    run: list[int] = []
    for index, line in enumerate(lines):
        if len(line.phrases) < 2 or not line.figures or line.is_prose:
            continue
        if run:
            between = lines[run[-1] + 1 : index]
            gap = max(lower.y - upper.y for upper, lower in pairwise(lines[run[-1] : index + 1]))
            is_heading = len(run) > 2 and any(len(other.phrases) > 2 for other in between) and gap > 3 * size
            if (
                gap > _WIDEST_ROW_GAP * size
                or len(between) > 3
                or is_heading
                or any(each.is_prose for each in between)
            ):
                yield _from_first_full_row(lines, run)
                run = []
        run.append(index)
    if run:
        yield _from_first_full_row(lines, run)


def _from_first_full_row(lines: list[Line], run: list[int]) -> tuple[int, int]:
    """A heading may hold a figure or two, but far fewer than a row."""
    usual = median(lines[index].figures for index in run)
    return next(index for index in run if 2 * lines[index].figures >= usual), run[-1] + 1


def _heading_start(lines: list[Line], start: int, floor: int, size: float) -> int:
    """The heading reaches up to its last line of several phrases; a lone phrase above that is a title."""
    left, right = lines[start].phrases[0].left, lines[start].phrases[-1].right
    top = start
    for index in range(start - 1, max(floor, start - _MOST_HEADING_LINES) - 1, -1):
        line = lines[index]
        widest = max(phrase.right - phrase.left for phrase in line.phrases)
        if lines[index + 1].y - line.y > _WIDEST_HEADING_GAP * size or widest > 0.7 * (right - left):
            break
        if len(line.phrases) > 1:
            top = index
    return top


def _columns(lines: list[Line], heading: int) -> list[_Column]:
    """The fullest rows lay the columns down. A phrase that touches two of them spans them."""
    columns: list[_Column] = []
    body = sorted(range(heading, len(lines)), key=lambda index: -lines[index].figures)
    for index in [*body, *range(heading)[-1:]]:
        for phrase in lines[index].phrases:
            touched = [column for column in columns if column.overlap(phrase) > 0]
            if not touched:
                columns.append(_Column(phrase.left, phrase.right, {index}, phrase.text))
            elif len(touched) == 1:
                touched[0].lines.add(index)
                if index >= heading and phrase.right - phrase.left < 2.5 * (
                    touched[0].right - touched[0].left
                ):
                    touched[0].left = min(touched[0].left, phrase.left)
                    touched[0].right = max(touched[0].right, phrase.right)
    columns.sort(key=lambda column: column.left)
    if len(body) > 5:
        # One or two signs that stand under no heading and in no other row are a speck or a bit of a rule.
        kept = [
            each
            for each in columns
            if len(each.lines) > 1 or min(each.lines) < heading or len(each.first_text) > 2
        ]
        columns = kept or columns
    # A heading set to the left of its figures has made a column of a single entry.
    for lone in [column for column in columns if len(column.lines) == 1]:
        at = columns.index(lone)
        for other in columns[at + 1 : at + 2] + columns[max(0, at - 1) : at]:
            if not lone.lines & other.lines:
                other.left, other.right = min(other.left, lone.left), max(other.right, lone.right)
                other.lines |= lone.lines
                columns.remove(lone)
                break
    return columns


def _row(line: Line, columns: list[_Column], *, may_part: bool) -> _Row:
    row: _Row = {}
    last: _Entry | None = None
    parts = [part for whole in line.phrases for part in _parted(whole, columns)] if may_part else line.phrases
    for phrase in parts:
        touched = _touched(phrase, columns)
        if last and touched[0] <= last.last_column and touched[-1] <= last.last_column:
            last.words += phrase.words
        else:
            first = max(touched[0], last.last_column + 1) if last else touched[0]
            last = row[first] = _Entry(list(phrase.words), touched[-1])
    return row


def _touched(phrase: Phrase, columns: list[_Column]) -> list[int]:
    """The columns that the phrase reaches well into; failing those, the nearest."""
    touched = [
        at for at, column in enumerate(columns) if column.overlap(phrase) > 0.3 * (column.right - column.left)
    ]
    return touched or [max(range(len(columns)), key=lambda at: columns[at].overlap(phrase))]


def _parted(phrase: Phrase, columns: list[_Column]) -> list[Phrase]:
    """Narrow columns stand no further apart than words, so a phrase is parted if each word keeps to one."""
    boxes = [word.box for word in phrase.words if word.box]
    shift = phrase.left - boxes[0][0]
    parts = [
        Phrase((word,), box[0] + shift, box[2] + shift) for word, box in zip(phrase.words, boxes, strict=True)
    ]
    places = [_touched(part, columns) for part in parts]
    is_tight = len({place[0] for place in places}) == len(parts) or parts[-1].is_figure
    fits = all(
        len(place) == 1 and columns[place[0]].overlap(part) > 0
        for place, part in zip(places, parts, strict=True)
    )
    return parts if is_tight and fits and any(part.is_figure for part in parts) else [phrase]


def _is_table(lines: list[Line], rows: list[_Row], *, has_heading: bool) -> bool:
    """Wide spaces in prose make phrases too, but their figures do not keep to a column."""
    figures: dict[int, int] = {}
    for row in rows:
        for column, entry in row.items():
            if entry.last_column == column and Phrase(tuple(entry.words), 0, 0).is_figure:
                figures[column] = figures.get(column, 0) + 1
    counts = sorted(figures.values(), reverse=True)
    if len(lines) == 2:
        return counts[:2] == [2, 2] and (has_heading or counts[2:3] == [2])
    return bool(counts) and counts[0] >= max(3, 0.5 * len(lines))


def _without_half_lines(rows: list[_Row], levels: list[float], heading: int) -> list[_Row]:
    """A line between two rows that shares no column with them holds cells that are centred across both."""

    def covered(row: _Row) -> set[int]:
        return {column for first, entry in row.items() for column in range(first, entry.last_column + 1)}

    fullest = max(len(row) for row in rows)
    full = [
        level for row, level in zip(rows[heading:], levels[heading:], strict=True) if 2 * len(row) > fullest
    ]
    steps = [lower - upper for upper, lower in pairwise(full or levels)]
    pitch = median(steps) if steps else 0
    kept = [0]
    for index in range(1, len(rows)):
        row, above = rows[index], rows[kept[-1]]
        is_apart = not covered(row) & covered(above)
        is_between = (
            index + 1 < len(rows)
            and not covered(row) & covered(rows[index + 1])
            and covered(above) & covered(rows[index + 1])
            and levels[index + 1] - levels[kept[-1]] < 1.4 * pitch
        )
        if is_apart and is_between:
            above |= {column: _Entry(entry.words, entry.last_column, 2) for column, entry in row.items()}
        elif is_apart and levels[index] - levels[kept[-1]] < 0.45 * pitch:
            above |= row
        else:
            kept.append(index)
    return [rows[index] for index in kept]
