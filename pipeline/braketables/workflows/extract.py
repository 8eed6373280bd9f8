"""Checked rows from files that have no layout yet."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from braketables.errors import BrakeTablesError, InputError, UsageError
from braketables.kinds import make_draft, numbers
from braketables.kinds.base import MisfitError, Record
from braketables.kinds.kind import Kind
from braketables.physics import FORMULAS
from braketables.read import joining
from braketables.read.grid import Grid
from braketables.read.passages import Passage, grid_passage, no_grid_error
from braketables.repair.relations.binding import check_names
from braketables.repair.relations.declarations import DeclaredRelations, Relation
from braketables.schema.fields import DATASETS
from braketables.sources.expectations import Expectations
from braketables.sources.reading import Progress, read_passages
from braketables.workflows.curate import audit, resolve_drafts, rows_of
from braketables.workflows.recognise import (
    File,
    Keys,
    by_page,
    kinds_for,
    notes_on,
    recognise,
    table_name,
    with_keys,
)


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
    # The dataset that `rows` belong to.
    dataset: str | None = None


def _table_id(file: str, counts: Counter[str]) -> str:
    """The file's name, numbered from its second table on."""
    name = table_name(file)
    return f"{name}-{counts[name] + 1}" if counts[name] else name


def _extract_rows(
    result: Extracted, passages: list[Passage], kinds: list[Kind], given: Keys, relations: list[Relation]
) -> None:
    dataset, counts = DATASETS[str(result.dataset)], Counter[str]()
    result.columns = dataset.columns
    for page in by_page(passages):
        file = page[0].file
        for found in recognise(page, kinds, given, relations, lambda file=file: _table_id(file, counts)):  # type: ignore[misc]
            counts[table_name(file)] += 1
            if found.draft is None or found.resolution is None:
                result.failures.append(found.error())
                continue
            records = rows_of(found.draft, found.resolution, file)
            rows = records.get(dataset.name, [])
            result.rows += [{column: row.get(column) for column in result.columns} for row in rows]
            result.cells += records["cells"]
            notes = [*notes_on(found.draft, given), *([] if rows else [f"gives no rows of {dataset.name}."])]
            result.notices += [f"{found.draft.layout.id}: {note}" for note in notes]


def _check_grids(result: Extracted, declared: DeclaredRelations, proofread: bool) -> None:
    counts, content = Counter[str](), declared.content
    result.dataset, result.columns = "cells", DATASETS["cells"].columns
    for grid, table in zip(result.grids, result.tables, strict=True):
        layout = numbers.Layout(
            kind="numbers",
            id=_table_id(grid.file, counts),
            file=grid.file,
            proofread=proofread,
            columns=content.columns,
            decimal_mark=content.decimal_mark,
        )
        counts[table_name(grid.file)] += 1
        try:
            draft = make_draft(layout, layout.id, [grid_passage(grid)], is_trial=True)
            check_names(declared, draft.slots, FORMULAS)
            resolution = resolve_drafts([draft], content.relation)
            audit(draft, resolution)
        except (MisfitError, InputError) as error:
            cause = error.cause if isinstance(error, MisfitError) else str(error).split("\n")[0]
            result.failures.append(InputError(cause, error.remedy, grid.file, page=grid.page))
            continue
        cells = rows_of(draft, resolution, grid.file)["cells"]
        result.cells += cells
        result.notices += [f"{layout.id}: {note}" for note in notes_on(draft, {})]
        numbers.write_back(table, cells)
    result.rows = result.cells


def extract(
    files: File | Iterable[File],
    *,
    kind: str | None = None,
    relations: File | None = None,
    strokes: Sequence[float] = (),
    pressures: Sequence[float] = (),
    units: Mapping[str, str] | None = None,
    proofread: bool = False,
    pages: str | Iterable[int] | None = None,
    join_pages: bool = False,
    executor: Executor | None = None,
    use_cache: bool = True,
    progress: Progress | None = None,
) -> Extracted:
    """Read the tables in scans, PDFs, OCR text or spreadsheets.

    With `kind`, such as "piston-forces", they become checked rows of that dataset. With `relations`, a TOML
    file, any table of numbers is checked and repaired. With neither, the result holds the grids as read.
    `units` gives those that a table does not print, as in {"force": "daN"}. The numbers of a `proofread`
    table are checked and flagged, but never repaired. With `join_pages`, a scanned table that runs on to the
    next page is one table.
    """
    paths = [Path(files)] if isinstance(files, str | PathLike) else list(map(Path, files))
    if not kind and (strokes or pressures or units):
        raise UsageError("strokes, pressures and units need a kind of table", "Add --as piston-forces.")
    kinds, dataset = kinds_for(kind or None)
    kinds, given = with_keys(
        kinds, strokes=tuple(strokes), pressures=tuple(pressures), units=units, proofread=proofread
    )
    declared = DeclaredRelations(Path(relations), FORMULAS) if relations else None

    if declared and not declared.content.model_fields_set:
        raise InputError(
            "is empty", "Declare a [[relation]] in it; docs/relations.md has examples.", relations
        )

    read = read_passages(paths, pages=pages, executor=executor, use_cache=use_cache, progress=progress)
    if join_pages:
        joined = joining.join_pages(passage.grid for passage in read.passages if passage.grid)
        read.passages = [*map(grid_passage, joined), *(each for each in read.passages if not each.grid)]
    grids = [
        grid for passage in read.passages for grid in ([passage.grid] if passage.grid else passage.grids)
    ]
    tables = [grid.as_json() for grid in grids]
    result = Extracted(grids, tables=tables, failures=read.failures, notices=read.notices, dataset=dataset)
    if dataset:
        extra = declared.content.relation if declared else []
        _extract_rows(result, read.passages, kinds, given, [*Expectations().relations, *extra])
        return result
    result.failures += [no_grid_error(each) for each in read.passages if not (each.grid or each.grids)]
    if declared:
        _check_grids(result, declared, proofread)
    return result
