"""Tables whose columns are lined up with spaces.

A *phrase* is a run of words with single spaces between them. The body is a run of lines that have several
phrases, one of them a number. Its columns are the *strips* that its words fill when the lines are laid on
top of each other; the blank *gutters* between them part the columns.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from braketables.read.typed.dittos import is_ditto
from braketables.read.typed.tables import is_number
from braketables.read.typed.text.pieces import (
    MOST_HEADING_LINES,
    CutLine,
    Piece,
    TextTable,
    is_rule,
    is_value,
    is_words,
    value_columns,
)

# A number with its fraction is one word, and so are the dots that mark a blank.
_WORD = re.compile(r"\d+ (?:\d\d?/\d\d?|[¼-¾⅐-⅞])\S*|\.(?: \.)+|[^\s|]+")
_LEADER = re.compile(r"(?<=[^\s.]) ?\.(?: ?\.){3,}")
_ENUMERATOR = re.compile(r"\(?\d+[.)]")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2} \d{3}(?!\d)")
# Blank lines, rules and section titles that may stand between two rows of one table.
_LONGEST_BREAK = 4
# Longer lines are paragraphs that were never wrapped.
_LONGEST_LINE = 2000
# Lines that only happen to have gaps fill the columns they make more thinly than this.
_LEAST_FILLED = 0.5
_FEWEST_ROWS_WITHOUT_HEADING = 3
# How many characters a heading may be off the centre of the columns that it spans.
_OFF_CENTRE = 2.5

Extent = tuple[int, int]


class _Word(NamedTuple):
    start: int
    end: int
    text: str


@dataclass
class _Line:
    """`text` has its tabs expanded, so its places are those of the file only if `is_verbatim`."""

    number: int
    text: str
    is_verbatim: bool
    is_rule: bool = False
    words: list[_Word] = field(default_factory=list)
    phrases: list[_Word] = field(default_factory=list)
    is_row: bool = False

    def piece(self, first: int, last: int, words: Sequence[_Word]) -> Piece:
        span = words[0].start, words[-1].end
        return Piece(
            first, last, " ".join(self.text[slice(*span)].split()), span if self.is_verbatim else None
        )


def _line(number: int, raw: str) -> _Line:
    text = raw.expandtabs()
    line = _Line(number, text, "\t" not in raw, is_rule(text))
    if line.is_rule:
        return line
    if len(text) > _LONGEST_LINE:
        line.words = line.phrases = [_Word(0, len(text), text)]
        return line
    text = line.text = _LEADER.sub(lambda dots: " " * len(dots[0]), text)
    line.words = [_Word(*word.span(), word[0]) for word in _WORD.finditer(text)]
    for word in line.words:
        if line.phrases and word.start - (last := line.phrases[-1]).end == 1 and text[last.end] == " ":
            line.phrases[-1] = _Word(last.start, word.end, text[last.start : word.end])
        else:
            line.phrases.append(word)
    has_value = any(is_value(phrase.text) for phrase in line.phrases)
    line.is_row = len(line.phrases) > 1 and has_value and "|" not in text
    return line


def _ink(words: Iterable[_Word]) -> int:
    """The places that the words fill, as bits."""
    ink = 0
    for start, end, _ in words:
        ink |= (1 << end) - (1 << start)
    return ink


def _strips(ink: int) -> list[Extent]:
    return [run.span() for run in re.finditer("1+", f"{ink:b}"[::-1])]


def aligned_tables(texts: Sequence[str]) -> Iterator[TextTable]:
    if not any("  " in text.strip() or "\t" in text or "...." in text for text in texts):
        return
    lines = [_line(number, text) for number, text in enumerate(texts, 1)]
    for line, following in pairwise(lines):
        # A sentence is the first row where ditto marks repeat its words.
        if following.is_row and any(is_ditto(word.text) for word in following.words):
            line.is_row |= any(is_number(word.text) for word in line.words) and "|" not in line.text
    for before, line in pairwise(lines):
        # Wide numbers may leave a single space between the columns of a row.
        if before.is_row and len(line.words) > 1 and all(is_number(word.text) for word in line.words):
            line.is_row = "|" not in line.text
    floor = 0
    for start, end in _bodies(lines):
        if table := _table(lines, floor, start, end):
            floor = end
            yield table


def _paragraphs(lines: Sequence[_Line]) -> Iterator[Extent]:
    """Runs of rows with no blank line among them."""
    start = last = None
    for place, line in enumerate(lines):
        is_blank = not line.words and not line.is_rule
        if start is not None and last is not None and (is_blank or place - last > _LONGEST_BREAK):
            yield start, last + 1
            start = None
        if line.is_row:
            start, last = place if start is None else start, place
    if start is not None and last is not None:
        yield start, last + 1


def _bodies(lines: Sequence[_Line]) -> list[Extent]:
    """Paragraphs are one body if their columns agree and no heading stands between them."""
    bodies: list[Extent] = []
    ink = 0
    for start, end in _paragraphs(lines):
        own = _ink(phrase for line in lines[start:end] if line.is_row for phrase in line.phrases)
        between = lines[bodies[-1][1] : start] if bodies else []
        if (
            0 < len(between) <= _LONGEST_BREAK
            and all(len(line.phrases) < 2 for line in between)
            and not _opens_with_heading(lines[start:end])
            and len(_strips(ink | own)) == max(len(_strips(ink)), len(_strips(own)))
        ):
            bodies[-1], ink = (bodies[-1][0], end), ink | own
        else:
            bodies.append((start, end))
            ink = own
    return bodies


def _opens_with_heading(lines: Sequence[_Line]) -> bool:
    """Whether the first line has numbers, such as strokes, but words where the rows below have numbers."""
    rows = [line for line in lines[1 : MOST_HEADING_LINES + 1] if line.is_row]
    if not rows or any(is_ditto(word.text) for word in rows[0].words):
        return False
    values = _ink(word for line in rows for word in line.phrases if is_value(word.text))
    words = _ink(word for line in rows for word in line.phrases if is_words(word.text))
    titles = [_ink([phrase]) for phrase in lines[0].phrases if is_words(phrase.text)]
    return any(title & values and not title & words for title in titles)


def _columns(rows: Sequence[_Line], heading: Sequence[_Line]) -> list[Extent]:
    strips = _strips(_ink(word for line in rows for word in line.words))
    starts = [start for start, _ in strips]
    members: list[list[tuple[_Line, _Word]]] = [[] for _ in strips]
    for line in rows:
        for word in line.words:
            members[bisect_right(starts, word.start) - 1].append((line, word))
    columns = strips[:1]
    for (left, right), (start, end) in zip(pairwise(members), strips[1:], strict=True):
        if start - columns[-1][1] > 1 or _parts_columns(start - 1, left, right, heading):
            columns.append((start, end))
        else:
            columns[-1] = (columns[-1][0], end)
    return columns


def _parts_columns(
    gutter: int,
    left: Sequence[tuple[_Line, _Word]],
    right: Sequence[tuple[_Line, _Word]],
    heading: Sequence[_Line],
) -> bool:
    """Whether a gutter one space wide parts two columns, and is not the space within a text or a number."""
    tight = [line for line, word in left if word.end == gutter and line.text[gutter + 1 : gutter + 2].strip()]
    numbers = [
        side for side in (left, right) if 2 * sum(is_number(word.text) for _, word in side) > len(side)
    ]
    if not tight or not numbers:
        return not tight
    if len(numbers) == 1:
        return 2 * len(tight) <= len(numbers[0])
    ends = {line.number: word.start for line, word in left if word.end == gutter}
    if not all(_THOUSANDS.match(line.text, ends[line.number]) for line in tight):
        return True
    # "8 203" may be one number or two. It is two if each part has a heading of its own.
    sides = [_ink(word for _, word in side) for side in (left, right)]
    for line in heading[-1:]:
        over = [[word for word in line.words if _ink([word]) & side] for side in sides]
        return all(over) and over[0][-1] != over[1][0] and len(left) == len(right)
    return False


def _overlapped(word: _Word, columns: Sequence[Extent]) -> range:
    """The columns that a word reaches into; failing any, the nearest."""
    first = bisect_right(columns, word.start, key=lambda column: column[1])
    end = bisect_left(columns, word.end, key=lambda column: column[0])
    if first < end:
        return range(first, end)
    beside = range(max(first - 1, 0), min(first + 1, len(columns)))
    nearest = min(beside, key=lambda at: max(columns[at][0] - word.end, word.start - columns[at][1]))
    return range(nearest, nearest + 1)


def _cut_row(line: _Line, columns: Sequence[Extent], starts: Sequence[int]) -> CutLine | None:
    """None if a column holds two numbers that stand apart: then the lines do not keep their columns."""
    grouped: dict[int, list[_Word]] = {}
    for word in line.words:
        members = grouped.setdefault(bisect_right(starts, word.start) - 1, [])
        if (
            members
            and word.start - members[-1].end > 1
            and is_value(members[-1].text)
            and is_value(word.text)
        ):
            return None
        members.append(word)
    return CutLine(line.number, [line.piece(column, column, words) for column, words in grouped.items()])


def _cut_text(line: _Line, columns: Sequence[Extent], is_lowest: bool = False) -> CutLine:
    """A line of the heading, or one of words in the body. Its phrases may span columns."""
    phrases: list[_Word] = []
    for phrase in line.phrases:
        words = [word for word in line.words if phrase.start <= word.start < phrase.end]
        # Headings that stand a single space apart, each over its own column.
        own = [_overlapped(word, columns) for word in words]
        is_several = is_lowest and all(len(each) == 1 for each in own) and len(set(own)) == len(words)
        phrases += words if is_several else [phrase]
    extents = [_overlapped(phrase, columns) for phrase in phrases]
    if len(phrases) == len(columns):
        extents = [range(column, column + 1) for column in range(len(columns))]
    placed: list[tuple[int, int, list[_Word]]] = []
    for phrase, extent in zip(phrases, extents, strict=True):
        first, last = extent[0], extent[-1]
        if placed and placed[-1][1] >= first:
            before_first, before_last, before = placed.pop()
            if last > before_last:
                placed.append((before_first, before_last, before))
                first = before_last + 1
            elif before_first < first:
                placed.append((before_first, first - 1, before))
            else:
                placed.append((before_first, before_last, [*before, phrase]))
                continue
        placed.append((first, last, [phrase]))
    return CutLine(line.number, [line.piece(*each) for each in placed])


def _widen(line: CutLine, source: _Line, below: _Line, columns: Sequence[Extent]) -> None:
    """Let a heading over several columns span all that it is underlined or centred over."""
    underlines = [rule.span() for rule in re.finditer(r"[-=_—]{3,}", below.text)] if below.is_rule else []
    for place, piece in enumerate(line.pieces):
        start = source.text.find(piece.text) if piece.span is None else piece.span[0]
        centre = start + len(piece.text) / 2
        least = line.pieces[place - 1].last + 1 if place else 0
        most = line.pieces[place + 1].first - 1 if place + 1 < len(line.pieces) else len(columns) - 1
        under = [
            _overlapped(_Word(*rule, ""), columns) for rule in underlines if rule[0] <= centre <= rule[1]
        ]
        is_between = not columns[piece.first][0] - 1 <= centre <= columns[piece.last][1] + 1
        if under and len(under[0]) < len(columns):
            spans = [(max(under[0][0], least), min(under[0][-1], most))]
        elif piece.last > piece.first or is_between:
            spans = [
                (first, last)
                for first in range(least, piece.first + 1)
                for last in range(piece.last, most + 1)
                if abs((columns[first][0] + columns[last][1]) / 2 - centre) <= _OFF_CENTRE
            ]
        else:
            continue
        if spans := [(first, last) for first, last in spans if first <= piece.first and last >= piece.last]:
            first, last = max(spans, key=lambda span: span[1] - span[0])
            line.pieces[place] = piece._replace(first=first, last=last)


def _heading_start(lines: Sequence[_Line], floor: int, start: int, first_column_end: int) -> int:
    """Where the heading above the body begins. A lone text from the left edge on is a title or prose."""
    top = start
    for place in range(start - 1, max(floor, start - MOST_HEADING_LINES) - 1, -1):
        line = lines[place]
        if not line.words:
            if not line.is_rule and (top < start or start - place > 2):
                break
            continue
        if len(line.phrases) == 1:
            is_indented = line.phrases[0].start > first_column_end and not re.match(
                r"(?i)\s*(?:tab|tafel)", line.text
            )
            fits_a_column = line.phrases[0].end <= first_column_end and len(line.words) == 1
            is_ruled_off = (
                lines[place + 1].is_rule and lines[place + 1].text.lstrip() == lines[place + 1].text
            )
            if top == start or is_ruled_off or not (is_indented or fits_a_column):
                break
        top = place
    return top


def _is_section_title(lines: Sequence[_Line], place: int) -> bool:
    """Whether a lone text at the left stands between the heading and the first row."""
    line, row = lines[place], lines[place + 1]
    above = next((each for each in reversed(lines[max(place - 3, 0) : place]) if each.words), None)
    is_lone = len(line.phrases) == 1 and line.phrases[0].start <= row.phrases[0].start
    return is_lone and above is not None and len(above.phrases) > 1 and not above.is_row


def _table(lines: Sequence[_Line], floor: int, start: int, end: int) -> TextTable | None:
    while _opens_with_heading(lines[start : min(end, start + MOST_HEADING_LINES + 1)]):
        start = next(place for place in range(start + 1, end) if lines[place].is_row)
    if start - 2 >= floor and _is_section_title(lines, start - 1):
        start -= 1
    rows = [line for line in lines[start:end] if line.is_row]
    first_end = max(line.phrases[0].end for line in rows if line.phrases[0].start <= rows[0].phrases[0].end)
    top = _heading_start(lines, floor, start, min(first_end, rows[0].phrases[-1].start))
    heading = [line for line in lines[top:start] if line.words]
    columns = _with_blank_columns(_columns(rows, heading), heading)
    if len(columns) < 2 or (not heading and len(rows) < _FEWEST_ROWS_WITHOUT_HEADING):
        return None
    starts = [left for left, _ in columns]
    body = []
    for line in lines[start:end]:
        if line.words:
            if (cut := _cut_row(line, columns, starts) if line.is_row else _cut_text(line, columns)) is None:
                return None
            body.append(cut)
    if not _is_table(body, len(columns), len(rows)):
        return None
    head = [_cut_text(line, columns, is_lowest=len(heading) == 1 or line is heading[-1]) for line in heading]
    for cut, line in zip(head[:-1], heading, strict=False):
        _widen(cut, line, lines[line.number], columns)
    return TextTable(top, end, len(columns), head + body, len(head))


def _with_blank_columns(columns: list[Extent], heading: Sequence[_Line]) -> list[Extent]:
    """Adds a column for each heading that has nothing below it, if all the others have headings too."""
    for line in heading[-1:]:
        ink = _ink(_Word(*column, "") for column in columns)
        clear = [(phrase.start, phrase.end) for phrase in line.phrases if not _ink([phrase]) & ink]
        if len(line.phrases) - len(clear) == len(columns):
            return sorted(columns + clear)
    return columns


def _is_table(body: Sequence[CutLine], width: int, rows: int) -> bool:
    values = value_columns(body)
    if all(_ENUMERATOR.fullmatch(line.pieces[0].text) for line in body if line.pieces[0].first == 0):
        # The numbers of a list's items do not make it a table.
        values.discard(0)
    filled = sum(len(line.pieces) for line in body) / (rows * width)
    return len(values) >= (1 if rows > 1 else 2) and filled >= _LEAST_FILLED
