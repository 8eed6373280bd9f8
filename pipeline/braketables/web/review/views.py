"""What the page is sent: the queue of cells, the card of one cell, and the view of its table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from braketables.schema.status import TRUSTED, Status
from braketables.sources.corrections import Correction, in_words
from braketables.web.report.book import Row, origin_of
from braketables.web.report.printed import as_grid
from braketables.web.report.templating import environment
from braketables.web.review import crops
from braketables.web.review.candidates import candidates, why_not_offered
from braketables.web.review.evidence import Evidence
from braketables.web.review.ranking import Doubt
from braketables.web.review.raw_lines import raw_lines
from braketables.web.review.state import ReviewState

_ROWS_AROUND = 3
# A longer table is shown in parts, which keeps the page quick and limits what one key can accept.
_MOST_ROWS = 80
_NEWEST_EVENTS = 8
_NEWEST_ROLLBACKS = 5

templates = environment(Path(__file__).parent / "templates")
templates.globals.update(origin_of=origin_of, in_words=in_words)

Newer = Mapping[str, Correction | None]


class Filters(BaseModel):
    """Empty is no filter; for `status`, that is every doubtful cell."""

    source: str = ""
    table: str = ""
    status: Literal["", "conflict", "unverified", "illegible", "decided"] = ""


def _parts(template: str, names: tuple[str, ...], **content: Any) -> dict[str, str]:
    macros = vars(templates.get_template(template).make_module(content))
    return {name: macros[name]() for name in names}


def _current(cell: Row, newer: Newer) -> Row:
    """A cell with the decision that the resolver has not yet seen."""
    if cell["cell_id"] not in newer:
        return cell
    if (entry := newer[cell["cell_id"]]) is None:
        undone = {"manual": False, "status": Status.UNVERIFIED, "value": None, "reason": "Undone just now."}
        return cell | undone if cell["manual"] else cell
    if entry.value is None:
        status = Status.CONFLICT if entry.misprint else Status.ILLEGIBLE
    else:
        status = Status.VERIFIED if entry.value == cell["reading"] else Status.CORRECTED
    decided = {
        "manual": True,
        "status": status,
        "value": entry.value,
        "confidence": 1.0,
        "reason": entry.reason,
    }
    return cell | decided | ({} if entry.value == cell["value"] else {"decimals": None})


def _listed(evidence: Evidence, table: str, doubts: list[Doubt], newer: Newer, status: str) -> list[Doubt]:
    """The cells of a table that the status filter lets through."""
    if status == "decided":
        cells = evidence.by_table[table]
        return [Doubt(cell["cell_id"], "") for cell in cells if newer.get(cell["cell_id"], cell["manual"])]
    return [
        doubt
        for doubt in doubts
        if not newer.get(doubt.cell) and status in ("", evidence.cells[doubt.cell]["status"])
    ]


def queue(state: ReviewState, filters: Filters, at: str | None) -> dict[str, Any]:
    """The tables that have cells to list, and those cells: of the table `at` alone, if that is given."""
    with state.lock:
        evidence, doubts, newer = state.evidence, state.doubts, state.newer
        answer: dict[str, Any] = {"version": state.version, "resolving": state.resolving}
        events = [*state.rollbacks[-_NEWEST_ROLLBACKS:], *state.events[: -_NEWEST_EVENTS - 1 : -1]]
        fault = state.fault
    tables = {
        table: _listed(evidence, table, own, newer, filters.status)
        for table, own in doubts.items()
        if filters.table in ("", table) and filters.source in ("", evidence.tables[table]["source"])
    }
    records = evidence.tables.values()
    changed = [
        (evidence.cells[name], _current(evidence.cells[name], newer))
        for name in newer
        if name in evidence.cells
    ]
    parts = _parts(
        "state.html",
        ("queue", "tally", "headline", "news"),
        cell_of=lambda name: name in evidence.cells and _current(evidence.cells[name], newer),
        tables=tables,
        at=at,
        doubtful=sum(not newer.get(doubt.cell) for own in doubts.values() for doubt in own),
        decided=sum(table["manual_count"] for table in records)
        + sum(new["manual"] - old["manual"] for old, new in changed),
        broken=evidence.broken,
        below_floor=[table for table in records if table["trusted_share"] < table["least_trusted_share"]],
        notes=evidence.curation.notices,
        events=events,
        fault=fault,
    )
    return answer | {
        "waiting": [doubt.cell for table, own in tables.items() if at in (None, table) for doubt in own],
        "counts": [[table, len(own)] for table, own in tables.items()],
        "sources": [[table["table_id"], table["source"]] for table in records],
        "parts": parts,
    }


def card(state: ReviewState, name: str) -> dict[str, Any]:
    """A cell's card, with the text and the entry that a decision on it would be made on."""
    evidence, newer = state.evidence, state.newer
    cell, entry = _current(evidence.cell(name), newer), state.entry(name)
    table = cell["table_id"]
    rows = sorted({other["row"] for other in evidence.by_table[table]})
    first = max(min(rows.index(cell["row"]) - _ROWS_AROUND, len(rows) - 2 * _ROWS_AROUND - 1), 0)
    around = rows[first : first + 2 * _ROWS_AROUND + 1]
    near = [_current(other, newer) for other in evidence.by_table[table] if other["row"] in around]
    views = list(crops.regions(evidence, name))
    html = templates.get_template("card.html").render(
        cell=cell,
        entry=entry,
        doubt=evidence.drafts[table].doubts.get(name, ""),
        table=evidence.tables[table],
        stake=next((doubt.stake for doubt in state.doubts.get(table, ()) if doubt.cell == name), ""),
        views=views,
        lines=[] if views else raw_lines(evidence, [cell], context=2),
        neighbours=as_grid(near),
        in_lines=evidence.drafts[table].kind.in_lines,
        candidates=candidates(evidence, cell, newer),
        offered=not why_not_offered(evidence, cell),
        expectations=list(evidence.expectations(name)),
    )
    seen = entry and entry.model_dump()
    return {"cell": name, "table": table, "expect": cell["raw_text"], "seen": seen, "html": html}


def table(state: ReviewState, name: str, filters: Filters) -> dict[str, Any]:
    """The table of a cell, beside its scan or its raw lines."""
    with state.lock:
        evidence, doubts, newer = state.evidence, state.doubts, state.newer
    cell = evidence.cell(name)
    whole = sorted(evidence.by_table[own := cell["table_id"]], key=lambda each: (each["row"], each["column"]))
    rows = {
        row: place // _MOST_ROWS for place, row in enumerate(dict.fromkeys(each["row"] for each in whole))
    }
    part = rows[cell["row"]]
    listed = {doubt.cell for doubt in _listed(evidence, own, doubts[own], newer, filters.status)}
    cells = [
        _current(each, newer)
        | {
            "listed": each["cell_id"] in listed,
            "guess": each["status"] not in TRUSTED and why_not_offered(evidence, each),
        }
        for each in whole
        if rows[each["row"]] == part
    ]
    region = crops.table_region(evidence, whole)
    boxes = [(each, region.upright(box)) for each in cells if region and (box := crops.box_of(each))]
    parts = _parts(
        "table.html",
        ("caption", "picture", "marks", "grid"),
        table=evidence.tables[own],
        part=(part + 1, max(rows.values()) + 1),
        size=region and region.upright(region.box)[2:],
        boxes=boxes,
        lines=[] if region else raw_lines(evidence, cells, context=3),
        cells=as_grid(cells),
        in_lines=evidence.drafts[own].kind.in_lines,
    )
    return {
        "parts": parts,
        # Row by row, with the cells just outside this part, to which the keys can move on.
        "cells": [
            {"cell": each["cell_id"], "expect": each["raw_text"]}
            | {key: each[key] for key in ("value", "row", "column", "listed")}
            for each in cells
        ],
        "before": next((each["cell_id"] for each in reversed(whole) if rows[each["row"]] < part), None),
        "after": next((each["cell_id"] for each in whole if rows[each["row"]] > part), None),
    }
