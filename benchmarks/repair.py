"""How well damaged OCR text is repaired: python -m benchmarks.repair [--books N]

A book is a table at one pressure, a table at two pressures that repeats it, and a lever table.
The rows are found without a layout; only the strokes and pressures are given.
"""

import argparse
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from benchmarks.synthetic import ocr_damage
from benchmarks.synthetic.ocr_damage import PrintedCell, TextTable
from braketables.kinds import levers, make_draft, pistons
from braketables.kinds.base import Record
from braketables.read.passages import text_passage
from braketables.repair.relations.declarations import Equal
from braketables.schema.status import TRUSTED
from braketables.sources.expectations import Expectations
from braketables.workflows.curate import audit, resolve_drafts, rows_of

_REPEATS = Equal(
    name="the second table repeats the first",
    type="equal",
    where={"field": ["area", "gross", "force"]},
    by=["field", "cylinder_inch", "pressure", "stroke"],
)
_CONFIDENCE_BANDS = (0.0, 0.7, 0.9, 0.985, 0.999, 1.01)


@dataclass(frozen=True)
class Outcome:
    """A printed cell and what the pipeline made of it. A value in an invented row has no cell."""

    kind: str
    cell: PrintedCell | None
    value: float | None = None
    status: str = "illegible"
    confidence: float | None = None

    @property
    def right(self) -> bool:
        return self.cell is not None and self.value == self.cell.value


def _match(
    kind: str, table: TextTable, found: dict[tuple[object, ...], tuple[float | None, Record]]
) -> Iterator[Outcome]:
    for cell in table.cells:
        if cell.key:
            value, row = found.pop(cell.key, (None, {"status": "illegible", "confidence": None}))
            yield Outcome(kind, cell, value, row["status"], row["confidence"])
    for value, row in found.values():
        if value is not None:
            yield Outcome(kind, None, value, row["status"], row["confidence"])


def read_pistons(kind: str, tables: list[TextTable]) -> Iterator[Outcome]:
    """Resolve tables together, as those of one source."""
    drafts = []
    for number, table in enumerate(tables):
        layout = pistons.Layout(
            kind="piston-forces",
            id=f"t{number}",
            file="",
            strokes=[*table.strokes],
            pressures=[*table.pressures],
            brake_type="Kssbr",
            family="book",
        )
        drafts.append(make_draft(layout, "book", [text_passage("", table.text())]))
    resolution = resolve_drafts(drafts, [*Expectations().relations, _REPEATS])
    for table, draft in zip(tables, drafts, strict=True):
        audit(draft, resolution)
        rows = rows_of(draft, resolution, "")["piston_forces"]
        yield from _match(
            kind,
            table,
            {
                (row["cylinder_inch"], row["pressure_kgf_cm2"], row["stroke_mm"]): (row["force_kgf"], row)
                for row in rows
            },
        )


def read_levers(table: TextTable) -> Iterator[Outcome]:
    draft = make_draft(
        levers.Layout(kind="lever-dimensions", id="t", file=""), "book", [text_passage("", table.text())]
    )
    cells = rows_of(draft, resolve_drafts([draft], Expectations().relations), "")["cells"]
    names = {"weight_from": "weight_from_t", "weight_to": "weight_to_t", "a": "a_mm", "b": "b_mm"}
    found = {
        (cell["line"] - 2, names[cell["field"]]): (cell["value"], cell)
        for cell in cells
        if cell["field"] in names
    }
    return _match("levers", table, found)


def run_book(share: float, seed: int) -> list[Outcome]:
    rng = random.Random(f"{share} {seed}")
    high, low = rng.choice((4.2, 5, 6.5, 7)), rng.choice((1.7, 2.3, 2.9, 3.4))
    first, second = ocr_damage.piston_text(seed, (high,)), ocr_damage.piston_text(seed, (high, low))
    lever = ocr_damage.lever_text(seed)
    for table in (first, second, lever):
        ocr_damage.damage(table, share, rng)
    ocr_damage.repeat_errors(first, second, rng)
    for table in (first, second, lever):
        ocr_damage.plant_misprint(table, rng)
    return [
        *read_pistons("two tables together", [first, second]),
        *read_pistons("two pressures alone", [second]),
        *read_pistons("one pressure alone", [first]),
        *read_levers(lever),
    ]


def _percent(count: int, total: int) -> str:
    return f"{100 * count / total:.1f}%" if total else "-"


def _figures(outcomes: list[Outcome]) -> str:
    sound = [each for each in outcomes if not each.cell or each.cell.damage != "misprint"]
    damaged = [each for each in sound if each.cell and each.cell.damage]
    legible = [each for each in damaged if each.cell and each.cell.damage != "missing"]
    repairs = [
        each
        for each in sound
        if each.value is not None and (not each.cell or each.cell.damage or not each.right)
    ]
    trusted = [each for each in sound if each.status in TRUSTED]
    return " | ".join(
        [
            str(len(sound)),
            _percent(sum(each.right for each in legible), len(legible)),
            _percent(sum(each.right for each in damaged), len(damaged)),
            _percent(sum(each.right for each in repairs), len(repairs)),
            _percent(len(trusted), len(sound)),
            f"{sum(not each.right for each in trusted)} of {len(trusted)}",
        ]
    )


def report(by_share: dict[float, list[Outcome]]) -> None:
    print("| Damage | Tables | Cells | Recall | With missing cells | Precision | Trusted | Trusted, wrong |")
    print("|---" * 8 + "|")
    for share, outcomes in by_share.items():
        kinds = defaultdict(list)
        for outcome in outcomes:
            kinds[outcome.kind].append(outcome)
        for kind, members in [*kinds.items(), ("all", outcomes)]:
            print(f"| {share:.0%} | {kind} | {_figures(members)} |")
    everything = [each for outcomes in by_share.values() for each in outcomes]
    misprints = [each for each in everything if each.cell and each.cell.damage == "misprint"]
    rated = [
        each
        for each in everything
        if each.confidence is not None and not (each.cell and each.cell.damage == "misprint")
    ]
    print("\n| Confidence | Cells | Mean confidence | Right |\n|---|---|---|---|")
    for low, high in pairwise(_CONFIDENCE_BANDS):
        if band := [each for each in rated if low <= (each.confidence or 0) < high]:
            mean, right = (
                sum(each.confidence or 0 for each in band) / len(band),
                sum(each.right for each in band) / len(band),
            )
            print(f"| {low:g} to {min(high, 1):g} | {len(band)} | {mean:.2%} | {right:.2%} |")
    print(f"\nPlanted misprints: {dict(Counter(each.status for each in misprints).most_common())}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--books", type=int, default=40)
    parser.add_argument("--first-seed", type=int, default=1000)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.books)
    with ProcessPoolExecutor() as pool:
        report(
            {
                share: [each for book in pool.map(partial(run_book, share), seeds) for each in book]
                for share in (0.05, 0.15, 0.30)
            }
        )


if __name__ == "__main__":
    main()
