"""From raw/ to rows: lays out every table, resolves them together, and lists the rows of each dataset."""

import json
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

from braketables.kinds import KINDS, headings
from braketables.kinds.base import Draft, Record, Records, table_headings
from braketables.kinds.kind import joint_rows
from braketables.locations import default_raw
from braketables.physics import FORMULAS
from braketables.repair.relations.binding import check_names
from braketables.repair.relations.constraints import Check
from braketables.repair.relations.declarations import Relation
from braketables.repair.resolver import Resolution, resolve
from braketables.repair.slots import Slot
from braketables.schema.fields import DATASETS
from braketables.schema.status import TRUSTED, Status
from braketables.sources.corrections import Corrections
from braketables.sources.expectations import Expectations
from braketables.sources.laid_out import LaidOut
from braketables.sources.reading import Progress, Reader
from braketables.sources.rereading.last_build import LastBuild
from braketables.sources.source import Source, read_sources
from braketables.workflows.last_dataset import last_dataset

Folder = str | PathLike[str]

# More conflicts than this share are no misprints.
_MOST_CONFLICTS = 0.15
# A value may be read rightly and yet stand under the wrong label or unit.
_CONFIDENCE_UNDER_DOUBT = 0.5


@dataclass(frozen=True)
class Curation:
    """Everything that a build would publish, before the gate."""

    raw: Path
    sources: list[Source]
    laid_out: list[LaidOut]
    expectations: Expectations
    drafts: list[Draft]
    resolution: Resolution
    rows: Records
    notices: list[str]


def resolve_drafts(drafts: Sequence[Draft], relations: Sequence[Relation]) -> Resolution:
    return resolve(
        [slot for draft in drafts for slot in draft.slots],
        relations,
        lines=[line for draft in drafts for line in draft.lines],
        constraints=[constraint for draft in drafts for constraint in draft.constraints],
        functions=FORMULAS,
    )


def audit(draft: Draft, resolution: Resolution) -> None:
    """Let the kind look its table over, and take the trust from cells whose labels are in doubt."""
    draft.audit(resolution)
    _withdraw_trust(draft, resolution)


def _withdraw_trust(draft: Draft, resolution: Resolution) -> None:
    conflicts = sum(resolution.verdicts[cell].status is Status.CONFLICT for cell in draft.places)
    if draft.assumed_units and conflicts > max(2, _MOST_CONFLICTS * len(draft.places)):
        doubt = "many cells of its table are in conflict, so a unit that is not printed may be wrong"
        draft.doubts = dict.fromkeys(draft.places, doubt) | draft.doubts
    for cell, doubt in draft.doubts.items():
        verdict = resolution.verdicts[cell]
        if verdict.status in TRUSTED and not verdict.manual:
            verdict.distrust(doubt, _CONFIDENCE_UNDER_DOUBT)


def _rounded(number: float) -> float | None:
    """Few enough digits that the last bits of a float, which differ between machines, do not show."""
    return round(number + 1e-10, 4) + 0.0 if math.isfinite(number) and abs(number) < 1e200 else None


def _check_record(check: Check) -> Record:
    numbers = {name: _rounded(getattr(check, name)) for name in ("expected", "residual", "tolerance")}
    return {
        "name": check.name,
        "formula": check.formula,
        **numbers,
        "holds": check.holds,
        "loose": check.loose,
        "cells": check.cells,
    }


def _cell_record(draft: Draft, slot: Slot, resolution: Resolution, file: str) -> Record:
    verdict, place = resolution.verdicts[slot.id], draft.places[slot.id]
    passage = place.passage or draft.passage
    cell = verdict.text.cell if verdict.text else None
    span = cell.span if cell and cell.span else (None, None)
    line = place.source.number if place.source and passage.grid is None else None
    if passage.grid and place.source:
        line = next((each.line for each in (cell, *place.source.cells.values()) if each and each.line), None)
    alternatives = [
        {"value": each.value, "cost": round(each.cost + 1e-7, 2), "probability": _rounded(each.probability)}
        for each in verdict.alternatives
    ]
    return {
        "cell_id": slot.id,
        "table_id": draft.layout.id,
        "field": slot.field,
        "row": place.row,
        "column": place.column,
        "row_label": place.row_label,
        "column_label": place.column_label,
        "labels": json.dumps(dict(place.labels), ensure_ascii=False) if place.labels else None,
        "raw_text": cell.text if cell else "",
        "reading": verdict.reading,
        "value": verdict.value,
        "decimals": None if verdict.value is None else slot.format.decimals_of(verdict.value),
        "unit": place.unit,
        "status": str(verdict.status),
        "confidence": verdict.confidence,
        "reason": verdict.reason,
        "relations": json.dumps([_check_record(check) for check in verdict.checks], ensure_ascii=False),
        "alternatives": json.dumps(alternatives),
        "file": (cell and cell.file) or file,
        "line": line,
        "span_start": span[0],
        "span_end": span[1],
        "raw_line": place.source.text if place.source else None,
        "page": (cell and cell.page) or passage.page,
        "box": json.dumps(list(cell.box)) if cell and cell.box else None,
        "manual": verdict.manual,
    }


def rows_of(draft: Draft, resolution: Resolution, file: str) -> Records:
    """A table's rows in its subject datasets and in `cells`."""
    cells = [_cell_record(draft, slot, resolution, file) for slot in draft.slots if slot.id in draft.places]
    return draft.records(resolution) | {"cells": cells}


def _table_record(draft: Draft, cells: list[Record], floor: Callable[[float], float]) -> Record:
    counts = Counter(cell["status"] for cell in cells)
    share = round(sum(counts[status] for status in TRUSTED) / max(len(cells), 1), 4)
    illegible = counts[Status.ILLEGIBLE]
    lost = f"{illegible} {'cell is' if illegible == 1 else 'cells are'} illegible." if illegible else ""
    return {
        "table_id": draft.layout.id,
        "source": draft.source,
        "kind": draft.kind.name,
        "title_raw": draft.title or None,
        "title": draft.layout.title or headings.clean_title(draft.title, draft.layout.id) or None,
        "cell_count": len(cells),
        **{f"{status}_count": counts[status] for status in Status},
        "manual_count": sum(cell["manual"] for cell in cells),
        "trusted_share": share,
        "least_trusted_share": floor(share),
        "lost": f"{draft.layout.lost} {lost}".strip() or None,
    } | table_headings(draft)


def curate(
    raw: Folder | None = None,
    *,
    expectations: Folder | None = None,
    progress: Progress | None = None,
    published: Folder | None = None,
) -> Curation:
    """Read, lay out and repair every source in `raw`. Writes nothing.

    `expectations` defaults to the folder of that name beside `raw`, if there is one. The dataset in
    `published`, or else in curated/ beside `raw`, tells where the cells of a scan stood at the last build.
    """
    raw = default_raw() if raw is None else Path(raw)
    beside = raw.resolve().parent / "expectations"
    expected = Expectations(Path(expectations) if expectations else beside if beside.is_dir() else None)
    sources = read_sources(raw)
    built = [*([Path(published)] if published else []), raw.resolve().parent / "curated"]
    last_build = LastBuild(partial(last_dataset, built))
    laid_out = [LaidOut(source, last_build, Corrections(source.folder)) for source in sources]
    pages = [
        (source.file(index), layout.page)
        for source in sources
        for index, layout in enumerate(source.content.table)
    ]
    reader = Reader(pages, progress)
    for own in laid_out:
        own.lay_out(reader)
    drafts = [draft for own in laid_out for draft in own.drafts]
    for declared in expected.added:
        check_names(declared, [slot for draft in drafts for slot in draft.slots], FORMULAS)
    for own in laid_out:
        own.decide(lambda draft: resolve_drafts([draft], expected.relations))
    resolution = resolve_drafts(drafts, expected.relations)
    for own in laid_out:
        for index, draft in enumerate(own.drafts):
            with own.auditing(index):
                draft.audit(resolution)
            _withdraw_trust(draft, resolution)
        own.check(resolution.verdicts)

    rows: Records = {name: [] for name in DATASETS}
    for source, own in zip(sources, laid_out, strict=True):
        for index, draft in enumerate(own.drafts):
            file = f"{source.name}/{Path(draft.layout.file).as_posix()}"
            found = rows_of(draft, resolution, file)
            origin = {
                "file": file,
                "sha256": source.checksum(index),
                "synthetic": source.content.synthetic or draft.layout.synthetic,
            }
            floor = partial(own.floor, draft, expected.floor(draft.layout))
            found["tables"] = [_table_record(draft, found["cells"], floor) | origin]
            for name, records in found.items():
                rows[name] += records
    notes = [note for own in laid_out for note in own.notes]
    rows |= joint_rows(KINDS.values(), drafts, resolution)
    return Curation(raw, sources, laid_out, expected, drafts, resolution, rows, reader.notices + notes)
