"""Finds the tables on a page that has no layout, by trying each kind on it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from braketables.errors import InputError, UsageError
from braketables.kinds import KINDS, make_draft
from braketables.kinds.base import Draft, MisfitError, OtherSubjectError, TableLayout, as_id
from braketables.kinds.kind import Kind
from braketables.kinds.vocabulary import name_of
from braketables.read.passages import Passage
from braketables.repair.relations.declarations import Relation
from braketables.repair.resolver import Resolution
from braketables.schema.status import WITHOUT_VALUE
from braketables.workflows.curate import audit, resolve_drafts

File = str | PathLike[str]
Keys = dict[str, Any]

# A kind fits if it finds a value for this share of the cells that it expects.
_LEAST_READ = 0.5


@dataclass(frozen=True)
class Found:
    """A table that was taken for `kind`. `keys` are those of its layout; a `misfit` has no draft."""

    kind: Kind
    keys: Keys
    passage: Passage
    draft: Draft | None = None
    resolution: Resolution | None = None
    misfit: MisfitError | None = None

    def error(self) -> InputError:
        assert self.misfit is not None
        rows = self.passage.rows
        line = rows[0].number if self.passage.grid is None and rows and rows[0].number > 1 else None
        return InputError(self.misfit.cause, self.misfit.remedy, self.passage.file, line, self.passage.page)


def _hyphenated(dataset: str) -> str:
    return dataset.replace("_", "-")


def kind_names() -> list[str]:
    """What `--as` accepts: the datasets that kinds can be recognised for, and those kinds."""
    kinds = [kind for kind in KINDS.values() if kind.tables_on]
    datasets = [_hyphenated(dataset) for kind in kinds for dataset in kind.shows]
    return list(dict.fromkeys([*datasets, *(kind.name for kind in kinds)]))


def kinds_for(name: str | None) -> tuple[list[Kind], str | None]:
    """The kinds to try for `--as name`, the likeliest first, and the dataset that it asks for."""
    kinds = sorted((kind for kind in KINDS.values() if kind.tables_on), key=lambda kind: kind.takes_any)
    if name is None:
        return kinds, None
    wanted = _hyphenated(name.lower())
    if wanted not in kind_names():
        raise UsageError(f"there is no kind of table {name!r}", f"Choose one of: {', '.join(kind_names())}.")
    dataset = next(iter(KINDS[wanted].shows)) if wanted in KINDS else wanted.replace("-", "_")
    giving = [kind for kind in kinds if dataset in kind.shows]
    return sorted(giving, key=lambda kind: list(kind.shows).index(dataset)), dataset


def _layout(kind: Kind, table_id: str, file: str, keys: Keys) -> TableLayout:
    fields = kind.layout.model_fields
    own = {key: value for key, value in keys.items() if key in fields}
    return kind.layout.model_validate({"id": table_id, "kind": kind.name, "file": file, **own})


def with_keys(kinds: Sequence[Kind], **options: Any) -> tuple[list[Kind], Keys]:
    """The layout keys that a caller has set, and the kinds that can do with their values."""
    given = {
        key: list(value) if isinstance(value, tuple) else value for key, value in options.items() if value
    }
    for key, value in given.items():
        if isinstance(value, list) and len(set(value)) < len(value):
            raise UsageError(f"--{key} has a number twice", "Write decimals with a point: --pressures 8,3.1.")
        refusals = {
            kind.name: _refusal(kind, key, value) for kind in kinds if key in kind.layout.model_fields
        }
        if not refusals:
            raise UsageError(f"a table of the kind {kinds[0].name} has no {key}", f"Leave out --{key}.")
        if all(refusals.values()):
            raise UsageError(
                f"--{key} is not valid: {next(iter(refusals.values()))}", "Give it as the table prints it."
            )
        kinds = [kind for kind in kinds if not refusals.get(kind.name)]
    return list(kinds), given


def _refusal(kind: Kind, key: str, value: Any) -> str | None:
    try:
        _layout(kind, "table", "", {key: value})
    except ValidationError as error:
        return error.errors()[0]["msg"].removeprefix("Value error, ")
    return None


def table_name(file: File) -> str:
    """A file's name as a table id."""
    return as_id(Path(file).stem) or "table"


def by_page(passages: Iterable[Passage]) -> list[list[Passage]]:
    pages: dict[tuple[str, int | None], list[Passage]] = defaultdict(list)
    for passage in passages:
        pages[passage.file, passage.page].append(passage)
    return list(pages.values())


def _place(table: Sequence[Passage], parts: Sequence[Passage]) -> Keys:
    """The keys that say where in its file a table is."""
    first, text = table[0], parts[-1] if parts[-1].grid is None else None
    if first.grid is None:
        return (
            {}
            if text and len(first.rows) == len(text.rows)
            else {"lines": [first.rows[0].number, first.rows[-1].number]}
        )
    number = next(place for place, part in enumerate(parts, 1) if part is first)
    if text:
        return {"grid": number}
    return {"page": first.page} | ({"index": number} if len(table) == 1 < len(parts) else {})


def _attempt(
    kind: Kind, table: list[Passage], layout: TableLayout, keys: Keys, relations: Sequence[Relation]
) -> Found:
    """Resolve one table with no help from any other."""
    try:
        draft = make_draft(layout, layout.id, table, is_trial=True)
        resolution = resolve_drafts([draft], relations)
        audit(draft, resolution)
    except MisfitError as misfit:
        return Found(kind, keys, table[0], misfit=misfit)
    lost = sum(resolution.verdicts[cell].status in WITHOUT_VALUE for cell in draft.places)
    if not kind.takes_any and lost > (1 - _LEAST_READ) * len(draft.places):
        cause = f"most of its cells do not fit a table of the kind {kind.name}"
        return Found(
            kind, keys, table[0], misfit=MisfitError(cause, "Check the kind of table and its units.")
        )
    return Found(
        kind,
        keys | {key: value for key, value in draft.found.items() if value not in (None, [], {})},
        table[0],
        draft,
        resolution,
    )


def _lines_of(passage: Passage) -> set[int]:
    return {cell.line for cell in passage.grid.cells if cell.line} if passage.grid else set()


def recognise(
    page: Sequence[Passage],
    kinds: Sequence[Kind],
    given: Keys,
    relations: Sequence[Relation],
    next_id: Callable[[], str] = lambda: "table",
) -> Iterator[Found]:
    """A page's tables that are of one of `kinds`; failing any, why they are not of the first.

    A text offers its grids first, and then its lines. `next_id` is asked anew for each attempt.
    """
    parts = [part for passage in page for part in (*passage.tables, passage)]
    unclaimed = list(parts)
    claimed_lines: set[int] = set()
    refusals: list[Found] = []
    has_found = False
    for kind in kinds:
        for table in kind.tables_on(unclaimed) if kind.tables_on and unclaimed else ():
            lines = {row.number for row in table[0].rows} if table[0].grid is None else set()
            if lines & claimed_lines:
                continue
            keys = _place(table, parts) | {
                key: value for key, value in given.items() if key in kind.layout.model_fields
            }
            found = _attempt(kind, table, _layout(kind, next_id(), table[0].file, keys), keys, relations)
            # What a grid's own columns say of it counts for more than a failed search of its lines.
            has_grid = any(lines & _lines_of(part) for part in parts if part.origin == "typed")
            if isinstance(found.misfit, OtherSubjectError) or (found.misfit and has_grid):
                refusals += [found] if kind is kinds[0] and not (lines and refusals) else []
                continue
            has_found = True
            yield found
            places = found.draft.places.values() if found.draft else ()
            used = [place.passage or table[0] for place in places] or table
            grids = {id(passage.grid): passage for passage in used if passage.grid}
            claimed_lines.update(*map(_lines_of, grids.values()) if parts[-1].grid is None else ())
            searched = {place.source.number for place in places if place.source} if lines else set()
            unclaimed = [
                part for part in unclaimed if id(part.grid) not in grids and not (searched & _lines_of(part))
            ]
    if not has_found:
        yield from refusals


def notes_on(draft: Draft, given: Mapping[str, Any]) -> Iterator[str]:
    """What a maintainer should check in a table that was recognised."""
    shown = {
        key: ", ".join(f"{each:g}" for each in draft.found.get(key) or ()) for key in ("strokes", "pressures")
    }
    if taken := [f"{key} {values}" for key, values in shown.items() if values and key not in given]:
        yield f"took {' and '.join(taken)} from the table."
    assumed = [f"{unit} for the {name_of(name)}" for name, unit in assumed_units(draft, given).items()]
    if assumed:
        yield f"no unit is printed, so assumed {', '.join(assumed)}. If that is wrong, give --units."
    yield from (f"{note}." for note in dict.fromkeys(draft.notes))


def assumed_units(draft: Draft, given: Mapping[str, Any]) -> dict[str, str]:
    return {name: unit for name, unit in draft.assumed_units.items() if name not in given.get("units", {})}
