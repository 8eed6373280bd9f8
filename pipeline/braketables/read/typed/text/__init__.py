"""Finds the tables in plain text and Markdown.

A text file may hold prose, tables that somebody typed, and running OCR text. A typed table keeps its columns:
by marks between the cells (`ruled`), or by the spaces that line them up (`aligned`). In OCR text, cells are
lost and run together, so counting them would put numbers into the wrong columns. Such text gives no grid
here; the resolver splits it by search.

Both finders cut lines into *pieces*, each with the columns that it covers. `pieces` joins the lines of a
heading and makes the cells, and `captions` looks for the title above.
"""

import re

from braketables.read.grid import Grid
from braketables.read.typed.html import grids_in_html
from braketables.read.typed.tables import check_cells, origin_of
from braketables.read.typed.text.aligned import aligned_tables
from braketables.read.typed.text.captions import caption_above, note_below
from braketables.read.typed.text.pieces import as_cells, with_plain_rules
from braketables.read.typed.text.ruled import ruled_tables

_HTML_TABLE = re.compile(r"^[ \t]*(?:<html>\s*<body>\s*)?<table\b", re.IGNORECASE | re.MULTILINE)


def grids_in_text(text: str, file: str) -> list[Grid]:
    """The tables whose columns are kept, from the top down. Each cell has its line and span in `text`."""
    lines = with_plain_rules(text).split("\n")
    tables = list(ruled_tables(lines))
    rest = list(lines)
    for table in tables:
        # A word stands in for the table, so that nothing is joined across it.
        rest[table.start : table.end] = ["table", *[""] * (table.end - table.start - 1)]
    tables += aligned_tables(rest)
    grids, floor = [], 0
    tables.sort(key=lambda table: table.start)
    for table, next_start in zip(tables, [*(table.start for table in tables[1:]), len(lines)], strict=False):
        check_cells(len(table.lines) * table.width, file)
        cells = as_cells(table)
        origin = "ocr" if file.lower().endswith(".ocr") else origin_of(cells)
        caption = "\n".join(filter(None, (caption_above(lines[floor : table.start]), *table.titles)))
        note = note_below(lines[table.end : next_start])
        # One paragraph between two tables is the title of the second.
        if next_start < len(lines) and note.split() == caption_above(lines[table.end : next_start]).split():
            note = ""
        grids.append(Grid(file, 1, origin, cells, caption, note=note))
        floor = table.end
    if _HTML_TABLE.search(text) and "</table" in text[text.lower().rfind("<table") :].lower():
        grids += grids_in_html(text, file)
    return sorted(grids, key=lambda grid: grid.cells[0].line or 0)
