"""The scan reader on synthetic brake pages, in every form, font and style of rules."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from benchmarks.scans.scoring import Verdict, in_place
from benchmarks.synthetic.brake_pages import FORMS, brake_page
from benchmarks.synthetic.fonts import FONTS
from benchmarks.synthetic.typesetter import RULES
from braketables.read.files import read_tables
from braketables.read.grid import Grid


@dataclass(frozen=True)
class TypesetResult:
    name: str
    grids: list[Grid]
    verdicts: list[Verdict]


def read_typeset_pages(
    wear: str, *, seed: int = 0, fonts: tuple[str, ...] = FONTS, keep: Path | None = None
) -> Iterator[TypesetResult]:
    """A page for each form and style of rules, fonts and sizes taking turns. Scores the body's cells."""
    with tempfile.TemporaryDirectory() as folder:
        for index, (form, rules) in enumerate(product(FORMS, RULES), start=seed):
            turn = index + index // len(RULES)
            font, size = fonts[turn % len(fonts)], (24, 30, 36, 44, 28)[index % 5]
            page, brake = brake_page(
                form, seed=index, font=font, size=size, rules=rules, wear=wear, prose=index % 3 == 0
            )
            name = f"{form}-{rules}-{font}-{size}-{wear}"
            grids = read_tables([page.save((keep or Path(folder)) / f"{name}.png")], use_cache=False).grids
            verdicts = []
            for table, truth in zip(brake.tables, page.grids, strict=True):
                # A title across several columns is no value, and may stand in any of them.
                titles = {cell.row for cell in truth.cells if cell.column_span > 1}
                rows = [[] if at in titles else row for at, row in enumerate(truth.rows)]
                verdicts += in_place(grids, rows[table.header_rows :])
            yield TypesetResult(name, grids, verdicts)
