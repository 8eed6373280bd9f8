"""Finds the tables on a page and guesses the kind of each, by trying the kinds on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from braketables.kinds import AnyLayout, headings, numbers
from braketables.kinds.base import MisfitError
from braketables.read.passages import Passage
from braketables.repair.relations.declarations import Relation
from braketables.schema.status import TRUSTED, Status
from braketables.workflows.extract import has_forces, resolve_alone, split_at_titles, template_for

# A kind fits if it finds a value for this share of the cells that it expects.
_LEAST_READ = 0.5


@dataclass
class Guess:
    """A table and the keys of its layout. `problem` says why it cannot be built as it is."""

    kind: str
    keys: dict[str, Any]
    title: str = ""
    cells: int = 0
    trusted: int = 0
    doubtful: int = 0
    problem: str = ""
    passages: list[Passage] = field(default_factory=list)


def _try(
    layout: AnyLayout, passages: list[Passage], keys: dict[str, Any], relations: Sequence[Relation]
) -> Guess:
    try:
        draft, resolution = resolve_alone(layout, passages, relations)
    except MisfitError as misfit:
        return Guess(layout.kind, keys, problem=f"{misfit.cause}. {misfit.remedy}")
    verdicts = [resolution.verdicts[cell] for cell in draft.places]
    guess = Guess(
        layout.kind,
        keys | {key: value for key, value in draft.found.items() if value},
        headings.repaired(draft.title),
        len(verdicts),
        sum(verdict.status in TRUSTED for verdict in verdicts),
        sum(verdict.status in (Status.CONFLICT, Status.ILLEGIBLE) for verdict in verdicts),
        passages=[place.passage or draft.passage for place in draft.places.values()],
    )
    if guess.cells - guess.doubtful < _LEAST_READ * guess.cells:
        guess.problem = "most of its cells do not fit this kind of table."
    return guess


def _place(part: Passage, page: list[Passage], index: int, several: bool) -> dict[str, Any]:
    """The keys that say where in its file a table is."""
    if part.grid is None:
        return {"lines": [part.rows[0].number, part.rows[-1].number]} if several else {}
    return {"page": part.page} | ({"index": index} if len(page) > 1 else {})


def guess_page(
    page: list[Passage],
    relations: Sequence[Relation],
    kind: str | None,
    strokes: Sequence[float],
    pressures: Sequence[float],
) -> Iterator[Guess]:
    """The tables among one page's passages. With `kind`, only that kind is tried."""
    unclaimed = []
    for index, passage in enumerate(page, 1):
        parts = split_at_titles(passage) if kind in (None, "piston-forces") else []
        claimed = False
        for part in [part for part in parts if has_forces(part)]:
            keys = _place(part, page, index, len(parts) > 1)
            given = {
                key: list(values)
                for key, values in (("strokes", strokes), ("pressures", pressures))
                if values
            }
            guess = _try(template_for("piston-forces", strokes, pressures), [part], keys | given, relations)
            text = "\n".join([part.caption, *(row.text for row in part.rows)])
            if (
                not guess.problem
                or kind
                or headings.mentions(text, "kolbenkr", 85)
                or (strokes and pressures)
            ):
                claimed = True
                yield guess
        if not claimed or passage.grid is None:
            unclaimed.append((index, passage))
    taken: list[Passage] = []
    if unclaimed and kind in (None, "lever-dimensions"):
        keys = {"page": page[0].page} if page[0].grid else {}
        guess = _try(template_for("lever-dimensions", (), ()), page, keys, relations)
        if kind or (not guess.problem and guess.trusted):
            taken = guess.passages
            yield guess
    for index, passage in unclaimed if kind in (None, "numbers") else ():
        if passage.grid is not None and not any(other.grid is passage.grid for other in taken):
            layout = numbers.Layout(kind="numbers", id="table", file="")
            if not (guess := _try(layout, [passage], _place(passage, page, index, False), ())).problem:
                yield guess
