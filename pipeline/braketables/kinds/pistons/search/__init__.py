"""Finds the rows of a piston-force table in running OCR text, whose columns are lost.

`heading` reads the strokes and pressures, `rows` finds the likeliest size and pressure of each line, and
`completion` holds these guesses against what is printed.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from braketables.kinds import headings
from braketables.kinds.pistons.search import heading
from braketables.read.passages import Passage


def _split_at_titles(passage: Passage) -> list[Passage]:
    """A text with several piston-force tables, cut before each title or further heading."""
    starts = [place for place, row in enumerate(passage.rows) if headings.is_title(row.text, "kolbenkrafte")]
    bodies = [place for place, row in enumerate(passage.rows) if heading.is_body(row)]
    for place in heading.later_headings(passage):
        after = max(body for body in bodies if body < place) + 1
        starts += [] if any(after <= start <= place for start in starts) else [after]
    if len({*starts, 0}) < 2 or (len(starts) == 1 and not any(body < starts[0] for body in bodies)):
        return [passage]
    bounds = sorted({0, *starts, len(passage.rows)})
    return [replace(passage, rows=passage.rows[start:end]) for start, end in pairwise(bounds)]


def tables_on(page: Sequence[Passage]) -> list[list[Passage]]:
    """Each grid, and each part of a text that has lines of forces."""
    tables = []
    for passage in page:
        parts = [passage] if passage.grid else _split_at_titles(passage)
        tables += [part for part in parts if part.grid or sum(map(heading.is_body, part.rows)) >= 2] or parts[
            :1
        ]
    return [[table] for table in tables]
