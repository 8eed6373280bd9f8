"""Tables with a mark between their cells: ruled with + - |, Markdown, or parted by tabs or semicolons."""

import html
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from braketables.read.typed.tables import Row, blocks, is_garbled, tidy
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

# A + is a border only where it ends a stretch of rule, as in a heading that is ruled in part.
_BORDER = re.compile(r"(?<!\\)\||(?<=[-=]{2})\+|\+(?=[-=]{2})")
_BAR = re.compile(r"(?<!\\)\|")
_STRETCH_OF_RULE = re.compile(r"[-=_]{3,}")
_MARKDOWN_RULE = re.compile(r"\s*\|?\s*:?-+:?\s*(?:\|\s*:?-+:?\s*)+\|?\s*")
_MARKDOWN_STYLE = re.compile(r"(\*\*|__|`|\*(?=\S)|(?<!\w)_)(.+?)\1(?!\w)")
_MARKDOWN_LINK = re.compile(r"\[([^\[\]]*)\]\([^()]*\)")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
# The comma comes last, because decimal commas put it into the lines of the others too.
_SEPARATORS = ("\t", ";", ",")
# A table without rules or heading could be a few lines of anything.
_FEWEST_UNRULED_LINES = 3


def ruled_tables(lines: Sequence[str]) -> Iterator[TextTable]:
    rest = list(lines)
    for mark in ("|", *_SEPARATORS):
        for start, end in list(_runs(rest, mark)):
            found = [_barred(rest, start, end)] if mark == "|" else _separated(rest, start, end, mark)
            for table in filter(None, found):
                rest[table.start : table.end] = [""] * (table.end - table.start)
                yield table


def _runs(lines: Sequence[str], mark: str) -> Iterator[tuple[int, int]]:
    """Runs of lines that hold the mark, with the rules among them."""

    def belongs(line: str) -> bool:
        return mark in line or (mark == "|" and is_rule(line))

    start = 0
    for inside, run in groupby(lines, belongs):
        end = start + sum(1 for _ in run)
        if inside and end - start > 1:
            yield start, end
        start = end


def _piece(line: str, left: int, right: int, first: int, last: int) -> Piece | None:
    raw = line[left:right]
    if not (text := raw.strip()):
        return None
    start = left + raw.index(text[0])
    return Piece(first, last, tidy(" ".join(text.split())), (start, start + len(text)))


def _cut(line: str, number: int, marks: Sequence[int]) -> CutLine:
    """A piece between each two of `marks`."""
    pieces = (
        _piece(line, left + 1, right, column, column) for column, (left, right) in enumerate(pairwise(marks))
    )
    return CutLine(number, [piece for piece in pieces if piece])


def _separated(lines: Sequence[str], start: int, end: int, mark: str) -> list[TextTable | None]:
    """Lines with equally many separators. A title that holds fewer may come first."""
    counts = [line.count(mark) for line in lines[start:end]]
    start += counts.index(counts[-1]) if counts.index(counts[-1]) <= 1 else 0
    if any(line.count(mark) != counts[-1] for line in lines[start:end]):
        return []
    cut = [
        _cut(line, number, [-1, *(at for at, glyph in enumerate(line) if glyph == mark), len(line)])
        for number, line in enumerate(lines[start:end], start + 1)
    ]
    # Columns that spaces line up are no fields, whatever commas they hold.
    if mark != "\t" and any(
        "  " in line.strip().replace(f"{mark} ", mark).lstrip() for line in lines[start:end]
    ):
        return []
    if mark == "," and not _is_comma_separated(cut, counts[-1] + 1):
        return []
    rows = [
        Row(line.number, {piece.first: piece.text for piece in line.pieces}, after_gap=not before.pieces)
        for before, line in pairwise([cut[0], *cut])
        if line.pieces
    ]
    extents = [(block[0].line - 1, block[-1].line) for block in blocks(rows) if block]
    return [
        _unruled(cut[first - start : last - start], first, last, counts[-1] + 1, needs_heading=mark != "\t")
        for first, last in extents
    ]


def _is_comma_separated(cut: Sequence[CutLine], width: int) -> bool:
    """Prose and decimal commas put commas into successive lines too, but not between bare numbers."""
    bare = (
        piece for line in cut[1:] for piece in line.pieces if is_value(piece.text) and " " not in piece.text
    )
    return len(cut[0].pieces) == width > 2 and sum(1 for _ in bare) >= 2 * len(cut[1:])


def _is_name(text: str) -> bool:
    """Whether a text is a heading, and not a number with OCR's junk before it."""
    return is_words(text) and (
        sum(map(str.isalpha, text)) >= sum(map(str.isdigit, text)) or text.isidentifier()
    )


def _unruled(cut: list[CutLine], start: int, end: int, width: int, needs_heading: bool) -> TextTable | None:
    cut = [line for line in cut if line.pieces]
    values = value_columns(cut[1:])
    if not values or len({piece.first for line in cut for piece in line.pieces}) < 2:
        return None
    has_heading = any(_is_name(piece.text) and piece.first in values for piece in cut[0].pieces)
    if not has_heading and (needs_heading or len(cut) < _FEWEST_UNRULED_LINES):
        return None
    return _without_empty_columns(TextTable(start, end, width, cut, heading=0))


def _barred(lines: Sequence[str], start: int, end: int) -> TextTable | None:
    block = lines[start:end]
    if len(block) > 2 and _MARKDOWN_RULE.fullmatch(block[1]) and not is_rule(block[0]):
        table = _by_count(block, start, is_markdown=True)
    else:
        table = _by_position(block, start) or _by_count(block, start, is_markdown=False)
    if table is None or len(table.lines) <= max(table.heading, 1):
        return None
    has_rule = any(is_rule(line) or _MARKDOWN_RULE.fullmatch(line) for line in block)
    if not has_rule and not (_is_laid_out(block) and value_columns(table.lines)):
        # OCR reads rules as bars too, and where it garbles numbers it also loses and invents bars.
        values = value_columns(table.lines[1:])
        texts = (piece.text for line in table.lines[1:] for piece in line.pieces if piece.first in values)
        if any(is_garbled(text) or is_words(text) for text in texts):
            return None
        return _unruled(table.lines, start, end, table.width, needs_heading=True)
    table = _without_empty_columns(table)
    return table if table.width > 1 else None


def _is_laid_out(block: Sequence[str]) -> bool:
    """Whether somebody framed the lines with bars or padded the cells, which OCR does not do."""
    framed = all(line.strip()[0] == "|" == line.strip()[-1] for line in block)
    padded = 2 * sum("  " in line.strip() for line in block) >= len(block)
    return framed or (padded and len(block) >= _FEWEST_UNRULED_LINES)


def _by_count(block: Sequence[str], start: int, is_markdown: bool) -> TextTable | None:
    """Bars that do not line up: the nth cell of a line is in the nth column."""
    cut: list[CutLine] = []
    width, ruled = 0, False
    rows = [line for line in block if not is_rule(line)]
    opens = bool(rows) and rows[0].lstrip().startswith("|")
    for number, line in enumerate(block, start + 1):
        if (number == start + 2) if is_markdown else is_rule(line):
            ruled = True
            continue
        marks = [bar.start() for bar in _BAR.finditer(line)]
        is_open = line.lstrip().startswith("|") and (opens or len(marks) >= width)
        is_closed = bool(marks) and not line[marks[-1] + 1 :].strip() and len(marks) + (not is_open) > width
        marks = [*([] if is_open else [-1]), *marks, *([] if is_closed else [len(line)])]
        width = width or len(marks) - 1
        # Where a row has a cell too many or too few, nothing says which.
        if len(marks) - 1 != width and not (is_markdown and len(_cut(line, number, marks).pieces) < 2):
            return None
        cut.append(_cut(line, number, marks))
        cut[-1].ruled, ruled = frozenset(range(width) if ruled else ()), False
        if is_markdown:
            plain = (piece._replace(text=_without_markdown(piece.text)) for piece in cut[-1].pieces)
            cut[-1].pieces = [piece for piece in plain if piece.text and piece.first < width]
    heading = int(bool(cut[0].pieces)) if is_markdown else None
    return _table(cut, start, start + len(block), width, heading)


def _without_markdown(text: str) -> str:
    if text.isalnum():
        return text
    text = re.sub(r"<sup>(\d+)</sup>", lambda raised: raised[1].translate(_RAISED), text)
    text = re.sub(r"</?(?:b|i|em|strong|sub|sup|span)>", "", re.sub(r"<br\s*/?>", " ", text))
    text = _MARKDOWN_STYLE.sub(r"\2", _MARKDOWN_LINK.sub(r"\1", text))
    return " ".join(html.unescape(re.sub(r"\\([|*_.#-])", r"\1", text)).split())


def _by_position(block: Sequence[str], start: int) -> TextTable | None:
    """Bars that stand one below the other. A cell that lacks one spans the columns on both sides of it."""
    marks = [[found.start() for found in _BORDER.finditer(line)] for line in block]
    rows = [own for own, line in zip(marks, block, strict=True) if not is_rule(line)]
    borders = sorted({at for own in rows for at in own})
    # Bars that merely happen to stand here and there are borders that no line has all of.
    if not rows or max(map(len, rows)) < len(borders):
        return None
    edges = [-1, *borders, max(map(len, block))]
    cut, ruled = [], set[int]()
    for number, (line, own) in enumerate(zip(block, marks, strict=True), start + 1):
        cut_line = CutLine(number, [], frozenset(ruled))
        below = set[int]()
        if is_rule(line) and not _is_row_of_dashes(line):
            ruled.update(
                at for at, (left, right) in enumerate(pairwise(edges)) if line[left + 1 : right].strip()
            )
            continue
        for left, right in pairwise([-1, *own, edges[-1]]):
            piece = _piece(line, left + 1, right, bisect_left(edges, left), bisect_left(edges, right) - 1)
            if piece and _STRETCH_OF_RULE.fullmatch(line[left + 1 : right]):
                below.update(range(piece.first, piece.last + 1))
            elif piece:
                if piece.last > piece.first and _holds_several_values(line[left + 1 : right]):
                    return None
                cut_line.pieces.append(piece)
        cut.append(cut_line)
        ruled = below if cut_line.pieces else ruled | below
    return _table(cut, start, start + len(block), len(edges) - 1, None)


def _is_row_of_dashes(line: str) -> bool:
    return "| --" in line and not _STRETCH_OF_RULE.search(line) and "+" not in line


def _holds_several_values(text: str) -> bool:
    words = text.split()
    return len(words) > 1 and all(map(is_value, words)) and "/" not in text


def _table(cut: list[CutLine], start: int, end: int, width: int, heading: int | None) -> TextTable | None:
    """Tells title, heading and body apart by the rules that run across the whole table."""
    cut = [line for line in cut if line.pieces]
    used = {piece.first for line in cut for piece in line.pieces}
    titles = []
    while len(cut) > 1 and len(cut[0].pieces) == 1 and len(used) > 1 and _covers(cut[0].pieces[0], used):
        titles.append(cut.pop(0).pieces[0].text)
    if not cut:
        return None
    bands = [0, *(place for place, line in enumerate(cut) if place and line.ruled >= used), len(cut)]
    if heading is None:
        heading = _heading_lines(cut, bands)
    body = [cut[first:last] for first, last in pairwise(bands) if first >= heading]
    if len(body) > 1 and all(map(_is_one_row, body)):
        cut[heading:] = map(_joined, body)
    return TextTable(start, end, width, cut, heading, titles)


def _covers(piece: Piece, columns: set[int]) -> bool:
    return piece.first <= min(columns) and piece.last >= max(columns)


def _heading_lines(cut: list[CutLine], bands: list[int]) -> int:
    """The lines above the first rule, if they have words where the rest has numbers."""
    first_rule = bands[1]
    if first_rule == len(cut) or first_rule > MOST_HEADING_LINES:
        return 0
    values = value_columns(cut[first_rule:])
    over_values = [
        [piece.text for piece in line.pieces if values.intersection(range(piece.first, piece.last + 1))]
        for line in cut[:first_rule]
    ]
    # Without an inner rule below the heading, the first one may be that above a total.
    plain_rows = sum(bool(texts) and all(map(is_value, texts)) for texts in over_values)
    return (
        first_rule if plain_rows <= 1 and (not values or any(map(is_words, over_values[0] or ["a"]))) else 0
    )


def _is_one_row(band: list[CutLine]) -> bool:
    """Whether the lines between two rules are one row whose words are wrapped."""
    extents = {piece[:2] for line in band for piece in line.pieces}
    with_values = sum(any(is_value(piece.text) for piece in line.pieces) for line in band)
    return with_values <= 1 and all(one[1] < other[0] for one, other in pairwise(sorted(extents)))


def _joined(band: list[CutLine]) -> CutLine:
    main = next((line for line in band if any(is_value(piece.text) for piece in line.pieces)), band[0])
    pieces: dict[int, Piece] = {}
    for line in band:
        for piece in line.pieces:
            before = pieces.get(piece.first)
            text = f"{before.text} {piece.text}" if before else piece.text
            pieces[piece.first] = (
                piece if line is main and not before else piece._replace(text=text, span=None)
            )
    return CutLine(main.number, sorted(pieces.values(), key=lambda piece: piece.first))


def _without_empty_columns(table: TextTable) -> TextTable:
    used = sorted({piece.first for line in table.lines for piece in line.pieces})
    if len(used) < table.width:
        for line in table.lines:
            line.ruled = frozenset(bisect_left(used, column) for column in line.ruled.intersection(used))
            line.pieces = [
                Piece(bisect_left(used, first), bisect_left(used, last + 1) - 1, text, span)
                for first, last, text, span in line.pieces
            ]
        table.width = len(used)
    return table
