"""Reads the tables of an HTML page, which need not be well-formed. Nothing is fetched or run."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from braketables.errors import InputError
from braketables.read.decode import filled_text
from braketables.read.grid import Cell, Grid
from braketables.read.typed.tables import Row, check_cells, origin_of, tables_in, tidy

HTML_SUFFIXES = frozenset({".html", ".htm", ".xhtml"})

_CHARSET = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?(?!utf|iso-8859-1\b|latin-?1\b)([\w-]+)""", re.I)
_BLOCKS = frozenset({"p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "figcaption", "center", "pre"})
_UNSEEN = frozenset({"script", "style", "title", "del", "s", "strike"})
_HIDDEN_STYLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_VOID = frozenset({"br", "hr", "img", "col", "input", "meta", "link", "wbr"})
# Raised and lowered digits keep their form, so that 12<sup>3</sup> does not become 123.
_SHIFTED = {
    "sup": str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"),
    "sub": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}
# The limits that HTML itself sets.
_WIDEST_SPAN, _TALLEST_SPAN = 1000, 65534
# A longer text before a table is prose, not its title.
_LONGEST_TITLE = 200


def html_text(data: bytes, file: str) -> str:
    """The text of a page. One that declares Latin-1 is often UTF-8, which decoding tells by itself."""
    if declared := _CHARSET.search(data[:2048]):
        with suppress(LookupError, UnicodeError):
            data = data.decode(declared[1].decode()).encode()
    return filled_text(data, file)


@dataclass
class _Entry:
    """A <td> or <th>."""

    line: int
    height: int
    width: int
    parts: list[str] = field(default_factory=list)


@dataclass
class _Table:
    line: int
    text_before: str
    caption: list[str] = field(default_factory=list)
    rows: list[list[_Entry]] = field(default_factory=list)
    # Where text goes: into the caption, into a cell, or nowhere.
    parts: list[str] | None = None
    in_row: bool = False
    text_after: str = ""


def _clean(parts: list[str]) -> str:
    return tidy(" ".join("".join(parts).replace("\u00ad", "").split()))


def _span(value: str | None, most: int) -> int:
    digits = re.match(r"\s*(\d{1,9})", value or "")
    return min(int(digits[1]), most) if digits else 1


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        # The first line and the text of each <pre>.
        self.preformatted: list[tuple[int, list[str]]] = []
        self._in_pre = False
        self._block: list[str] = []
        self._last_block = ""
        self._shift: dict[int, int] = {}
        # The tag whose content is not shown, once for each time that it is open.
        self._unseen: list[str] = []

    def _end_block(self) -> None:
        text, self._block = _clean(self._block), []
        if text and self.tables and not self._last_block:
            self.tables[-1].text_after = text
        self._last_block = text or self._last_block

    def close(self) -> None:
        super().close()
        self._end_block()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        values, line = dict(attrs), self.getpos()[0]
        if tag in ("table", "tr", "td", "th"):
            self._unseen, self._shift = self._unseen if self._unseen[:1] == ["script"] else [], {}
        elif self._unseen:
            self._unseen += [tag] if tag == self._unseen[0] else []
        elif tag in _UNSEEN or (tag not in _VOID and _HIDDEN_STYLE.search(values.get("style") or "")):
            self._unseen = [tag]
        if tag == "table":
            self._end_block()
            # One paragraph between two tables is the title of the second.
            if self.tables and self.tables[-1].text_after == self._last_block:
                self.tables[-1].text_after = ""
            self.open.append(_Table(line, self._last_block))
            self.tables.append(self.open[-1])
            self._last_block = ""
        elif tag in _SHIFTED:
            self._shift = _SHIFTED[tag]
        elif tag == "pre":
            self._in_pre = True
            self.preformatted.append((line, []))
        elif tag == "br" or tag in _BLOCKS:
            self._break(tag)
        elif self.open:
            self._start_in_table(self.open[-1], tag, values, line)

    def _start_in_table(self, table: _Table, tag: str, values: dict[str, str | None], line: int) -> None:
        if tag == "caption":
            table.parts = table.caption
        elif tag == "tr" or (tag in ("td", "th") and not table.in_row):
            table.rows.append([])
            table.parts, table.in_row = None, True
        if tag in ("td", "th"):
            # A rowspan of 0 reaches to the end.
            height = _span(values.get("rowspan"), _TALLEST_SPAN) or _TALLEST_SPAN
            table.rows[-1].append(_Entry(line, height, _span(values.get("colspan"), _WIDEST_SPAN) or 1))
            table.parts = table.rows[-1][-1].parts

    def _break(self, tag: str) -> None:
        self.handle_data(" ")
        if tag != "br" and not self.open:
            self._end_block()

    def handle_endtag(self, tag: str) -> None:
        if self._unseen[-1:] == [tag]:
            self._unseen.pop()
        if tag in _SHIFTED:
            self._shift = {}
        elif tag in _BLOCKS:
            self._in_pre = self._in_pre and tag != "pre"
            self._break(tag)
        elif self.open and tag == "table":
            self.open.pop()
        elif self.open and tag in ("td", "th", "tr", "caption"):
            self.open[-1].parts = None
            self.open[-1].in_row &= tag != "tr"

    def handle_data(self, data: str) -> None:
        if self._unseen:
            return
        if self._in_pre:
            self.preformatted[-1][1].append(data)
        parts = self.open[-1].parts if self.open else self._block
        if parts is not None:
            parts.append(data.translate(self._shift) if self._shift else data)


def _rows(table: _Table, file: str) -> tuple[list[Row], list[int]]:
    """The rows that hold text, numbered by their place in the table, and each place's line in the file."""
    rows, lines, places = [], [], 0
    free_from: dict[int, int] = {}
    for number, entries in enumerate(table.rows):
        texts, merges, column = {}, {}, 0
        for entry in entries:
            while free_from.get(column, 0) > number:
                column += 1
            if text := _clean(entry.parts):
                texts[column] = text
                if entry.height > 1 or entry.width > 1:
                    merges[column] = (number + entry.height - 1, column + entry.width - 1)
            if entry.height > 1:
                free_from |= dict.fromkeys(range(column, column + entry.width), number + entry.height)
            column += entry.width
        check_cells(places := places + column, file)
        lines.append(entries[0].line if entries else table.line)
        if texts:
            rows.append(Row(number, texts, after_gap=False, merges=merges))
    return rows, lines


def _grids(table: _Table, file: str) -> list[Grid]:
    rows, lines = _rows(table, file)
    title = _clean(table.caption) or (table.text_before if len(table.text_before) <= _LONGEST_TITLE else "")
    note = table.text_after if len(table.text_after) <= _LONGEST_TITLE else ""
    grids = []
    for grid in tables_in(rows, file, 1):
        cells: list[Cell] = [replace(cell, line=lines[cell.line or 0]) for cell in grid.cells]
        caption = "\n".join(filter(None, (title, grid.caption)))
        grids.append(Grid(file, 1, origin_of(cells), cells, caption, note=note))
    return grids


def grids_in_html(
    text: str, file: str, read_preformatted: Callable[[str, str], list[Grid]] | None = None
) -> list[Grid]:
    """Each <table> of two columns or more, and what `read_preformatted` finds in each <pre>."""
    parser = _Parser()
    parser.feed(text)
    parser.close()
    if parser.open and not re.search(r"</(?:body|html)\s*>", text[-1000:], re.IGNORECASE):
        remedy = "The file may be cut short. Save it again, or end the table with </table>."
        raise InputError("this <table> is never closed", remedy, file, parser.open[-1].line)
    grids = [grid for table in parser.tables for grid in _grids(table, file)]
    for first, parts in parser.preformatted:
        for grid in read_preformatted("".join(parts), file) if read_preformatted else ():
            cells = [replace(cell, line=first + (cell.line or 1) - 1, span=None) for cell in grid.cells]
            grids.append(replace(grid, cells=cells))
    return sorted(grids, key=lambda grid: grid.cells[0].line or 0)
