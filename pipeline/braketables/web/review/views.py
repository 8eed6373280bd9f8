"""What the page is sent: the list of doubts, and the card of one cell."""

from pathlib import Path
from typing import Any

from braketables.repair.spelling import show
from braketables.schema.status import TRUSTED
from braketables.sources.decisions import in_words
from braketables.web.report.book import Row, origin_of, place_of
from braketables.web.report.printed import as_grid
from braketables.web.report.templating import environment
from braketables.web.review.crops import regions
from braketables.web.review.desk import Desk
from braketables.web.review.evidence import Evidence

_ROWS_AROUND = 2
_NEWEST_EVENTS = 3
_NEWEST_ROLLBACKS = 5

templates = environment(Path(__file__).parent / "templates")
templates.globals.update(place_of=place_of, origin_of=origin_of, in_words=in_words)


def state(desk: Desk) -> dict[str, Any]:
    with desk.lock:
        evidence, newer, version, resolving = desk.evidence, desk.newer, desk.version, desk.resolving
        waiting = [doubt for doubt in desk.doubts if not newer.get(doubt.cell)]
        events, fault = (
            [*desk.rollbacks[-_NEWEST_ROLLBACKS:], *desk.events[::-1][:_NEWEST_EVENTS]],
            desk.fault,
        )
    decided = {name: cell["manual"] for name, cell in evidence.cells.items()} | newer
    content = {
        "cells": evidence.cells,
        "waiting": waiting,
        "decided": [name for name, entry in decided.items() if entry and name in evidence.cells],
        "trusted": sum(cell["status"] in TRUSTED for cell in evidence.cells.values()),
        "broken": evidence.broken,
        "below_floor": [
            table
            for table in evidence.tables.values()
            if table["trusted_share"] < table["least_trusted_share"]
        ],
    }
    parts = vars(
        templates.get_template("state.html").make_module(content | {"events": events, "fault": fault})
    )
    return {
        "version": version,
        "resolving": resolving,
        "waiting": [doubt.cell for doubt in waiting],
        "parts": {name: parts[name]() for name in ("queue", "tally", "news")},
    }


def _candidates(desk: Desk, evidence: Evidence, cell: Row) -> list[dict[str, Any]]:
    """The value, the reading and the runners-up. Only a value or a reading is chosen beforehand."""
    name, newer = cell["cell_id"], desk.newer
    runners_up = evidence.curation.resolution.verdicts[name].alternatives
    chances = {cell["value"]: cell["confidence"]} | {each.value: each.probability for each in runners_up}
    chances.setdefault(cell["reading"], None)
    chosen = cell["reading"] if cell["value"] is None else cell["value"]
    return [
        {
            "value": value,
            "text": show(value),
            "chance": chance,
            "chosen": value == chosen,
            "as_read": value == cell["reading"],
            "breaks": list(evidence.breaks(name, value, newer)),
        }
        for value, chance in chances.items()
        if value is not None
    ]


def card(desk: Desk, name: str) -> dict[str, Any]:
    """A cell's card, with the text and the entry that a decision on it would be made on."""
    evidence = desk.evidence
    cell, entry = evidence.cell(name), desk.entry(name)
    draft = evidence.drafts[cell["table_id"]]
    place = draft.places[name]
    near = [
        other
        for other in map(evidence.cells.get, draft.places)
        if other and abs(other["row"] - cell["row"]) <= _ROWS_AROUND
    ]
    lines = (place.passage or draft.passage).rows
    html = templates.get_template("card.html").render(
        cell=cell,
        entry=entry,
        table=evidence.tables[cell["table_id"]],
        stake=next((doubt.stake for doubt in desk.doubts if doubt.cell == name), ""),
        views=list(regions(evidence, name)),
        line=place.source,
        lines=[each for each in lines if place.source and abs(each.number - place.source.number) <= 1],
        neighbours=near,
        grid=None if draft.kind.in_lines else as_grid(near),
        candidates=_candidates(desk, evidence, cell),
        expectations=list(evidence.expectations(name)),
    )
    return {"cell": name, "expect": cell["raw_text"], "seen": entry and entry.model_dump(), "html": html}
