"""Checked rows from files that have no layout yet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from braketables.errors import BrakeTablesError, InputError, UsageError
from braketables.kinds import AnyLayout, headings, levers, make_draft, numbers, pistons
from braketables.kinds.base import Draft, MisfitError, Record, Records
from braketables.kinds.pistons.long_form import as_printed
from braketables.physics import FORMULAS
from braketables.read.grid import Grid
from braketables.read.passages import Passage, grid_passage
from braketables.repair.relations.binding import check_names
from braketables.repair.relations.declarations import DeclaredRelations, Relation
from braketables.repair.resolver import Resolution
from braketables.schema.fields import DATASETS
from braketables.sources.expectations import Expectations
from braketables.sources.reading import Progress, read_passages
from braketables.workflows.curate import audit, resolve_drafts, rows_of

File = str | PathLike[str]

# What `--as` accepts: the kind of table to look for, and the dataset whose rows it gives.
KINDS = {
    "piston-forces": ("piston-forces", "piston_forces"),
    "lever-dimensions": ("lever-dimensions", "lever_dimensions"),
    "cylinders": ("piston-forces", "cylinders"),
    "cylinder-forces": ("piston-forces", "cylinder_forces"),
    "spring-forces": ("piston-forces", "spring_forces"),
}


@dataclass
class Extracted:
    """What `extract` found. A file or page that failed is in `failures`; the others go on."""

    grids: list[Grid] = field(default_factory=list)
    # With `kind`: the dataset's rows. With `relations`: the cells, as in `cells`.
    rows: list[Record] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    # Each grid as JSON; with `relations`, repaired and with a status for each number.
    tables: list[dict[str, Any]] = field(default_factory=list)
    # Every printed number behind `rows`, as in the `cells` dataset.
    cells: list[Record] = field(default_factory=list)
    failures: list[BrakeTablesError] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def table_name(file: File) -> str:
    """A file's name as a table id."""
    return re.sub(r"[^\w.]+", "-", Path(file).stem).strip("-.") or "table"


def split_at_titles(passage: Passage) -> list[Passage]:
    """A text with several piston-force tables, cut before each title or further heading."""
    if passage.grid:
        return [passage]
    starts = [place for place, row in enumerate(passage.rows) if headings.is_title(row.text, "kolbenkrafte")]
    bodies = [place for place, row in enumerate(passage.rows) if pistons.heading.is_body(row)]
    for place in pistons.heading.later_headings(passage):
        after = max(body for body in bodies if body < place) + 1
        starts += [] if any(after <= start <= place for start in starts) else [after]
    if len({*starts, 0}) < 2 or (len(starts) == 1 and not any(body < starts[0] for body in bodies)):
        return [passage]
    bounds = sorted({0, *starts, len(passage.rows)})
    return [replace(passage, rows=passage.rows[start:end]) for start, end in pairwise(bounds)]


def resolve_alone(
    layout: AnyLayout, passages: Sequence[Passage], relations: Sequence[Relation]
) -> tuple[Draft, Resolution]:
    """Resolve one table with no help from any other. Raises MisfitError if the layout does not fit."""
    draft = make_draft(layout, layout.id, passages)
    resolution = resolve_drafts([draft], relations)
    audit(draft, resolution)
    return draft, resolution


def has_forces(passage: Passage) -> bool:
    return sum(map(pistons.heading.is_body, as_printed(passage).rows)) >= 2


def _tables_of_kind(kind: str, passages: list[Passage]) -> list[list[Passage]]:
    """The passages of one page, grouped into tables. Lever blocks side by side are one table."""
    if kind == "lever-dimensions":
        return [passages]
    parts = [part for passage in passages for part in split_at_titles(passage)]
    return [[part] for part in [part for part in parts if has_forces(part)] or parts[:1]]


def template_for(kind: str, strokes: Sequence[float], pressures: Sequence[float]) -> AnyLayout:
    if kind == "lever-dimensions":
        if strokes or pressures:
            raise UsageError("strokes and pressures belong to piston-force tables", "Leave them out.")
        return levers.Layout(kind="lever-dimensions", id="table", file="")
    try:
        layout = pistons.Layout(
            kind="piston-forces", id="table", file="", strokes=list(strokes), pressures=list(pressures)
        )
    except ValidationError:
        raise UsageError(
            "a stroke or pressure is out of range", "Give strokes in mm and pressures in kgf/cm²."
        ) from None
    if len(set(strokes)) < len(strokes) or len(set(pressures)) < len(pressures):
        raise UsageError(
            "a stroke or pressure is given twice", "Write decimals with a point: --pressures 8,3.1."
        )
    return layout


def by_page(passages: Iterable[Passage]) -> list[list[Passage]]:
    pages: dict[tuple[str, int | None], list[Passage]] = defaultdict(list)
    for passage in passages:
        pages[passage.file, passage.page].append(passage)
    return list(pages.values())


class _TableIds:
    """Gives each table its file's name, numbered from the second on."""

    def __init__(self) -> None:
        self._used: dict[str, int] = defaultdict(int)

    def __call__(self, file: str) -> str:
        self._used[name := table_name(file)] += 1
        return name if self._used[name] == 1 else f"{name}-{self._used[name]}"


def _misfit(misfit: MisfitError, passage: Passage) -> InputError:
    line = (
        passage.rows[0].number
        if passage.grid is None and passage.rows and passage.rows[0].number > 1
        else None
    )
    return InputError(misfit.cause, misfit.remedy, passage.file, line, passage.page)


def _notes(draft: Draft) -> Iterator[str]:
    shown = {
        key: ", ".join(f"{each:g}" for each in draft.found.get(key, ())) for key in ("strokes", "pressures")
    }
    taken = [f"{key} {values}" for key, values in shown.items() if values and not getattr(draft.layout, key)]
    if taken:
        yield f"{draft.layout.id}: took {' and '.join(taken)} from the table."


def _extract_kind(
    result: Extracted, passages: list[Passage], template: AnyLayout, dataset: str, relations: list[Relation]
) -> None:
    fresh = _TableIds()
    result.columns = DATASETS[dataset].columns
    for page in by_page(passages):
        tables = _tables_of_kind(template.kind, page)
        for table in tables:
            layout = template.model_copy(update={"id": fresh(table[0].file), "file": table[0].file})
            try:
                if len(tables) > 1 and isinstance(layout, pistons.Layout):
                    pistons.heading.refuse_other_strokes(table[0], layout.strokes)
                draft, resolution = resolve_alone(layout, table, relations)
            except MisfitError as misfit:
                result.failures.append(_misfit(misfit, table[0]))
                continue
            found: Records = rows_of(draft, resolution, layout.file)
            result.rows += [{column: row.get(column) for column in result.columns} for row in found[dataset]]
            result.cells += found["cells"]
            result.notices += _notes(draft)


def _check_grids(result: Extracted, declared: DeclaredRelations) -> None:
    fresh, content = _TableIds(), declared.content
    result.columns = DATASETS["cells"].columns
    for grid, table in zip(result.grids, result.tables, strict=True):
        layout = numbers.Layout(
            kind="numbers",
            id=fresh(grid.file),
            file=grid.file,
            columns=content.columns,
            decimal_mark=content.decimal_mark,
        )
        passage = grid_passage(grid)
        try:
            draft = make_draft(layout, layout.id, [passage])
            check_names(declared, draft.slots, FORMULAS)
        except MisfitError as misfit:
            result.failures.append(_misfit(misfit, passage))
            continue
        except InputError as error:
            result.failures.append(
                InputError(str(error).split("\n")[0], error.remedy, grid.file, page=grid.page)
            )
            continue
        cells = rows_of(draft, resolve_drafts([draft], content.relation), grid.file)["cells"]
        result.cells += cells
        numbers.write_back(table, cells)
    result.rows = result.cells


def extract(
    files: File | Iterable[File],
    *,
    kind: str | None = None,
    relations: File | None = None,
    strokes: Sequence[float] = (),
    pressures: Sequence[float] = (),
    pages: str | Iterable[int] | None = None,
    executor: Executor | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> Extracted:
    """Read the tables in scans, PDFs, OCR text or spreadsheets.

    With `kind` (one of KINDS) they become checked rows of that dataset. With `relations`, a TOML file,
    any table of numbers is checked and repaired. With neither, the result holds the grids as read.
    """
    paths = [Path(files)] if isinstance(files, str | PathLike) else list(map(Path, files))
    name = kind.lower().replace("_", "-") if kind else None
    if name is not None and name not in KINDS:
        raise UsageError(f"there is no kind of table {kind!r}", f"Choose one of: {', '.join(KINDS)}.")
    if name is None and (strokes or pressures):
        raise UsageError("strokes and pressures need a kind of table", "Add --as piston-forces.")
    template = template_for(KINDS[name][0], strokes, pressures) if name else None
    declared = DeclaredRelations(Path(relations), FORMULAS) if relations else None

    read = read_passages(paths, pages=pages, executor=executor, use_cache=use_cache, progress=progress)
    grids = [passage.grid for passage in read.passages if passage.grid]
    result = Extracted(
        grids, tables=[grid.as_json() for grid in grids], failures=read.failures, notices=read.notices
    )
    if name is None:
        remedy = "Say what it holds, as with --as piston-forces."
        texts = [passage.file for passage in read.passages if not passage.grid]
        result.failures += [InputError("OCR text has no grid", remedy, file) for file in texts]
    if name and template:
        extra = declared.content.relation if declared else []
        _extract_kind(result, read.passages, template, KINDS[name][1], [*Expectations().relations, *extra])
    elif declared:
        _check_grids(result, declared)
    return result
