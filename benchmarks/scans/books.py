"""The scan reader on pages of old books, counted by the scorer that comes with the samples."""

import importlib.util
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from types import ModuleType

from rapidfuzz.distance import Levenshtein

from benchmarks.scans.scoring import Verdict, digits
from braketables.read.grid import Grid

# Nothing is tuned on these works, and nobody who tunes the reader looks at their pages.
SET_ASIDE = ("capitalism", "manures", "ocean-steam", "stock-feeder")
SURE = 0.99


def pages_of(work: Path) -> list[Path]:
    return sorted(page for page in work.iterdir() if page.suffix != ".csv" and page.is_file())


@cache
def _scorer(samples: Path) -> ModuleType:
    path = samples.parent / "tools" / "score_pages.py"
    spec = importlib.util.spec_from_file_location("score_pages", path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise SystemExit(f"{path} is missing. It comes with the samples, in the folder beside them.")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _scorer_for(page: Path) -> ModuleType:
    return _scorer(next(folder for folder in page.resolve().parents if (folder / "books").is_dir()))


def verdicts(grids: Sequence[Grid], truth_csv: Path) -> list[Verdict]:
    """Each number of the truth, with the cell that the scorer's alignment puts in its place."""
    scorer, found = _scorer_for(truth_csv), []
    for truth in scorer.truth_tables(truth_csv):
        fits = []
        for grid in grids:
            # The scorer hands back whatever stands for a cell's confidence.
            cells = [{"row": cell.row, "column": cell.column, "confidence": cell} for cell in grid.cells]
            fits.append(scorer.place(truth, {"rows": grid.rows, "cells": cells}))
        placed = max(fits, key=lambda fit: fit[0])[1] if fits else {}
        for row, texts in enumerate(truth):
            for column, wanted in enumerate(texts):
                if scorer.is_number(wanted):
                    text, cell = placed.get((row, column), ("", None))
                    found.append(Verdict(wanted, cell or None, text == wanted))
    return found


def count(grids: Sequence[Grid], page: Path) -> Counter[str]:
    """The scorer's counts for a page, and its wrong numbers by the stage that most likely lost them.

    A number is put down to the text stage if at least half of its digits stand in its place, and otherwise
    to the structure stage.
    """
    counts: Counter[str] = _scorer_for(page).score(page, [grid.as_json() for grid in grids])[0]
    for verdict in verdicts(grids, page.with_suffix(".csv")):
        if not verdict.right and verdict.cell and verdict.cell.text:
            wanted = digits(verdict.truth)
            is_fraction = "/" in verdict.truth
            counts["text"] += (
                is_fraction
                or Levenshtein.distance(wanted, digits(verdict.cell.text)) <= (len(wanted) + 1) // 2
            )
    wrong = counts["numbers"] - counts["right"]
    counts["text"] = min(counts["text"], wrong)
    counts["structure"] = wrong - counts["text"]
    return counts


def summary(name: str, counts: Counter[str]) -> str:
    numbers = max(counts["numbers"], 1)
    return (
        f"  {name:16} {counts['numbers']:6,} numbers, {counts['right'] / numbers:6.1%} right and in place "
        f"(lost to structure {counts['structure']}, to text {counts['text']}); "
        f"{counts['sure'] / numbers:6.1%} sure, {counts['sure_wrong']} of them wrong"
    )
