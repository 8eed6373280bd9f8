"""Fits the weights from which a number's confidence is computed, on scans with known contents.

    python -m training.calibrate SAMPLES

The works that the benchmarks set aside are left out. See docs/recogniser.md.
"""

import argparse
import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein
from scipy.optimize import minimize
from scipy.special import expit

from benchmarks.scans import books, scoring
from benchmarks.scans.scoring import Verdict
from braketables.read.grid import Grid, Reading
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.loading import open_scan
from braketables.read.scan.reader import read_page
from braketables.read.scan.text.confidence import WEIGHTS, Signs
from braketables.read.scan.text.line import Line, Text
from braketables.read.scan.text.notation import digits
from braketables.read.scan.text.reader import Reader
from braketables.read.scan.text.tesseract import Tesseract

# The share of the truth's numbers that are themselves wrong.
_TRUTH_NOISE = 0.003
# No work weighs more than this many numbers, so that the weights suit books rather than one long book.
_MOST_NUMBERS = 1000
# Keeps the weights of signs that say nearly the same from cancelling each other.
_SHRINKAGE = 5.0
# The works that guided the training lines are easier than the next book, so the odds of being right are
# stated lower than they are fitted, by this much of their logarithm.
_MARGIN = 0.6
# The cost that marks a runner-up as a tag, and sorts it first.
_TAG = -1.0


class Example(NamedTuple):
    work: str
    signs: Signs
    right: bool


@dataclass
class Recorder(Reader):
    """Keeps each number's signs. Their index travels to its cell as a runner-up."""

    recorded: list[Signs] = field(default_factory=list)

    def confidence(self, found: Signs) -> float:
        self.recorded.append(found)
        # No true confidence is negative, so `read` can tell this for an index.
        return -len(self.recorded)

    def read(self, lines: Sequence[Line]) -> list[Text]:
        return [
            replace(text, confidence=1.0, alternatives=(Reading(str(-int(text.confidence) - 1), _TAG),))
            if text.confidence < 0
            else replace(text, alternatives=())
            for text in super().read(lines)
        ]


def examples(samples: Path) -> Iterator[Example]:
    for work in sorted((samples / "books").iterdir()):
        for page in books.pages_of(work) if work.name not in books.SET_ASIDE else ():
            yield from _examples(work.name, page, 1, books.verdicts)
    for page in sorted((samples / "fort-william").glob("*.jpg"))[::8]:
        yield from _examples("fort-william", page, 1, scoring.score_fort_william)
    yield from _examples(
        "typewritten", samples / "faults" / "typewritten-tables-dropped.tif", 1, books.verdicts
    )
    yield from _examples("census", samples / "census" / "pages-1-2.pdf", 2, scoring.score_census)


def _examples(
    work: str, file: Path, pages: int, judge: Callable[[list[Grid], Path], list[Verdict]]
) -> Iterator[Example]:
    reader = Recorder(Tesseract())
    grids = [
        grid for n in range(1, pages + 1) for grid in read_page(open_scan(file, n), file.name, n, reader)
    ]
    for verdict in judge(grids, file.with_suffix(".csv")):
        tags = verdict.cell.alternatives if verdict.cell else ()
        if len(tags) == 1 and tags[0].text.isdigit() and is_same_number(verdict.truth, verdict.cell.text):
            yield Example(work, reader.recorded[int(tags[0].text)], verdict.right)


def is_same_number(truth: str, text: str) -> bool:
    """Whether a text is a reading of the truth. If few of its digits agree, it is out of place instead."""
    return Levenshtein.distance(digits(truth), digits(text)) <= max(len(digits(truth)) / 2, len(text) == 1)


def _inputs(found: Sequence[Example]) -> Array:
    return np.array([(1, *example.signs) for example in found])


def fit(found: Sequence[Example]) -> Array:
    """The constant and the weights under which the examples are likeliest, less the margin."""
    inputs, right = _inputs(found), np.array([example.right for example in found])
    sizes = Counter(example.work for example in found)
    shares = np.array([min(1, _MOST_NUMBERS / sizes[example.work]) for example in found])

    def cost(weights: Array) -> float:
        agrees = (1 - _TRUTH_NOISE) * expit(inputs @ weights)
        return (
            -shares @ np.log(np.where(right, agrees, 1 - agrees) + 1e-12)
            + _SHRINKAGE * (weights[1:] ** 2).sum()
        )

    # A sign of doubt must never raise the confidence.
    bounds = [(None, None), *[(0, None)] * len(Signs._fields)]
    weights = minimize(cost, np.zeros(inputs.shape[1]), bounds=bounds).x
    weights[0] -= _MARGIN
    return weights


def report(found: Sequence[Example]) -> None:
    """Prints how each work fares under weights that were fitted without it."""
    works, right = np.array([e.work for e in found]), np.array([e.right for e in found])
    confidence = np.zeros(len(found))
    for work in np.unique(works):
        weights = fit([example for example in found if example.work != work])
        confidence[works == work] = expit(_inputs(found)[works == work] @ weights)
    groups = {work: works == work for work in np.unique(works)} | {"all": works != ""}
    for name, own in groups.items():
        sure = own & (confidence >= books.SURE)
        print(
            f"{name:16} {own.sum():6} numbers, {right[own].mean():6.1%} right; "
            f"{sure.sum() / own.sum():6.1%} sure, {(~right[sure]).sum()} of them wrong"
        )
    for low, high in ((0, 0.5), (0.5, 0.9), (0.9, 0.99), (0.99, 1)):
        if (band := (confidence > low) & (confidence <= high)).any():
            print(
                f"confidence {low} to {high}: {band.sum()} numbers, "
                f"{confidence[band].mean():.1%} expected and {right[band].mean():.1%} found right"
            )


def write(weights: Array, file: Path) -> None:
    named = dict(zip(("constant", *Signs._fields), weights.round(3).tolist(), strict=True))
    file.write_text(json.dumps(named, indent=2) + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("samples", type=Path)
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    arguments = parser.parse_args()
    found = list(examples(arguments.samples))
    report(found)
    write(fit(found), arguments.out)


if __name__ == "__main__":
    main()
