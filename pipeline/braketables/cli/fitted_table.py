"""Rows as a table that fits the terminal, with nothing cut.

A number or an id is of use only in one piece, so lines break only at the spaces in a text and at the
underscores in a heading. Where a table is too wide, these steps are taken until it fits:

1. Headings and long texts are wrapped, and the columns move closer together.
2. An id in the first column that is too long for it gets a line of its own, above the rest of its row.
3. Each row becomes a record: a line for each column, with the heading before the value.

Rich knows the terminal, wraps and colours. Its own Table is not used: it cuts or folds a word that does not
fit, and it takes seconds for a few thousand rows.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import zip_longest

from rich.console import Console
from rich.text import Text

from braketables.rows import Row, TextColumn, text_columns, text_width
from braketables.schema.status import TRUSTED, WITHOUT_VALUE, Status

# Texts up to this width are never wrapped: "1 234,5" is one number, and a narrower column is hard to read.
_NARROWEST_TEXT = 16
_WIDE_GAP, _NARROW_GAP = 2, 1
_STATUS_STYLES = {
    str(status): "green" if status in TRUSTED else "red" if status in WITHOUT_VALUE else "yellow"
    for status in Status
}


@dataclass(frozen=True)
class _Layout:
    widths: list[int]
    gap: int


def _heading_words(heading: str) -> list[str]:
    return re.findall(r"[^_ ]+[_ ]*|[_ ]+", heading)


def _heading_lines(heading: str, width: int) -> list[str]:
    """The heading broken at its underscores.

    >>> _heading_lines("pressure_kgf_cm2", 8)
    ['pressure', 'kgf_cm2']
    """
    lines = [""]
    for word in _heading_words(heading):
        if lines[-1] and text_width(lines[-1] + word.rstrip("_ ")) > width:
            lines[-1:] = [lines[-1].rstrip("_ "), ""]
        lines[-1] += word
    return lines


def _widest(texts: Iterable[str]) -> int:
    return max(map(text_width, texts), default=0)


def _least_width(column: TextColumn) -> int:
    texts = set(column.texts)
    words = texts if column.numeric else {word for text in texts for word in text.split(" ")}
    return max(
        _widest(words), min(_widest(texts), _NARROWEST_TEXT), _widest(_heading_lines(column.heading, 0))
    )


def _widened(widths: list[int], wanted: list[int], spare: int) -> list[int]:
    """Share `spare` among the columns that want more, the modest ones first."""
    widths = list(widths)
    wanting = sorted((want - widths[at], at) for at, want in enumerate(wanted) if want > widths[at])
    for served, (lack, at) in enumerate(wanting):
        share = min(lack, spare // (len(wanting) - served))
        widths[at] += share
        spare -= share
    return widths


def _layout(columns: list[TextColumn], width: int) -> _Layout | None:
    """The columns' widths, or None if they cannot stand side by side."""
    widths = [_least_width(column) for column in columns]
    for gap in (_WIDE_GAP, _NARROW_GAP):
        room = width - gap * (len(columns) - 1)
        if sum(widths) <= room:
            # A wrapped text costs a line in every row, and a wrapped heading only one.
            widths = _widened(widths, [_widest(set(column.texts)) for column in columns], room - sum(widths))
            widths = _widened(widths, [text_width(column.heading) for column in columns], room - sum(widths))
            return _Layout(widths, gap)
    left_for_first = room - sum(widths[1:])
    if columns[0].numeric or left_for_first < _widest(_heading_lines(columns[0].heading, 0)):
        return None
    return _Layout([left_for_first, *widths[1:]], _NARROW_GAP)


class _Printer:
    def __init__(self, console: Console) -> None:
        self._console = console
        self._styled: Callable[[str, str], str] = cache(self._render)

    def _render(self, text: str, style: str) -> str:
        # The old Windows console takes its colours by system calls, not in the text.
        if self._console.legacy_windows:
            return text
        with self._console.capture() as captured:
            self._console.print(Text(text, style), end="", soft_wrap=True)
        return captured.get()

    def _wrapped(self, text: str, width: int) -> list[str]:
        """Lines broken at spaces. A word that is wider than `width` stays whole."""
        if text_width(text) <= max(width, _NARROWEST_TEXT):
            return [text]
        lines = Text(text).wrap(self._console, max(width, _widest(text.split(" "))))
        return [line.plain.rstrip() for line in lines]

    def _coloured(self, column: TextColumn, text: str) -> str:
        status = text.strip()
        if column.heading.endswith("status") and status in _STATUS_STYLES:
            return text.replace(status, self._styled(status, _STATUS_STYLES[status]))
        return text

    def table(self, columns: list[TextColumn], layout: _Layout) -> Iterator[str]:
        sized = list(zip(columns, layout.widths, strict=True))

        def lines_of(cells: list[list[str]]) -> Iterator[str]:
            for parts in zip_longest(*cells, fillvalue=""):
                yield (
                    (" " * layout.gap)
                    .join(
                        self._coloured(column, column.pad(part, width))
                        for (column, width), part in zip(sized, parts, strict=True)
                    )
                    .rstrip()
                )

        for line in lines_of([_heading_lines(column.heading, width) for column, width in sized]):
            yield self._styled(line, "bold")
        yield from lines_of([["-" * width] for width in layout.widths])
        for texts in zip(*(column.texts for column in columns), strict=True):
            cells = [self._wrapped(text, width) for text, width in zip(texts, layout.widths, strict=True)]
            if _widest(cells[0]) > layout.widths[0]:
                yield from self._wrapped(texts[0], self._console.width)
                cells[0] = [""]
            yield from lines_of(cells)

    def records(self, columns: list[TextColumn]) -> Iterator[str]:
        indent = _widest(column.heading for column in columns) + _WIDE_GAP
        room = self._console.width - indent
        for at in range(len(columns[0].texts)):
            if at:
                yield ""
            for column in columns:
                heading, text = self._styled(column.heading, "bold"), column.texts[at].strip()
                lines = self._wrapped(text, room)
                if _widest(lines) > room:
                    yield heading
                    yield from (" " + line for line in self._wrapped(text, self._console.width - 1))
                    continue
                padding = " " * (indent - text_width(column.heading))
                yield (heading + padding + self._coloured(column, lines[0])).rstrip()
                yield from (" " * indent + line for line in lines[1:])


def fitted_table(rows: Iterable[Row], columns: Sequence[str], console: Console | None = None) -> str:
    """The rows as text for `console`, which by default is standard output."""
    console = console or Console()
    texts = text_columns(rows, columns)
    if not texts:
        return ""
    layout, printer = _layout(texts, console.width), _Printer(console)
    lines = printer.table(texts, layout) if layout else printer.records(texts)
    return "".join(f"{line}\n" for line in lines)
