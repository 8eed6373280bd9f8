"""Why a cell has its value."""

import json
from dataclasses import dataclass
from typing import Any

from braketables.query.index import index_of
from braketables.query.names import invalid, quoted, suggest
from braketables.query.store import Data, open_snapshot
from braketables.rows import number_text, printable, text_width, to_table
from braketables.schema.status import MEANINGS, TRUSTED, Status


@dataclass(frozen=True)
class Explanation:
    """A row of `cells`, with its relations and candidates unpacked. `str()` gives it in words."""

    cell: dict[str, Any]
    candidates: list[dict[str, Any]]
    relations: list[dict[str, Any]]

    def to_dict(self) -> dict[str, Any]:
        """The cell's columns, with `trusted`, and with `candidates` and `relations` as lists."""
        trusted = self.cell["status"] in TRUSTED
        return {**self.cell, "trusted": trusted, "candidates": self.candidates, "relations": self.relations}

    def __str__(self) -> str:
        sections = (self._verdict(), self._source(), self._candidates(), self._relations())
        why = f"Why\n  {printable(self.cell['reason'])}"
        return "\n\n".join((*sections, why))

    def _verdict(self) -> str:
        cell = self.cell
        value = "no value" if cell["value"] is None else f"{number_text(cell['value'])} {cell['unit'] or ''}"
        trust = "trusted" if cell["status"] in TRUSTED else "not trusted"
        confidence = "" if cell["confidence"] is None else f", confidence {cell['confidence']:.4g}"
        labels = "".join(
            f", {side} {cell[f'{side}_label']}" for side in ("row", "column") if cell[f"{side}_label"]
        )
        meaning = "Decided in corrections.toml" if cell["manual"] else MEANINGS[Status(cell["status"])]
        lines = (
            f"{cell['cell_id']}: {value.strip()} ({cell['status']}, {trust}{confidence})",
            f"  {cell['field']} in {cell['table_id']}{labels}",
            f"  {meaning}.",
        )
        return "\n".join(map(printable, lines))

    def _source(self) -> str:
        cell = self.cell
        places = [f"{name} {cell[name]}" for name in ("line", "page", "box") if cell[name] is not None]
        read = f'Read as "{cell["raw_text"]}"' if cell["raw_text"] else "Nothing was read"
        lines = [printable(f"{read} in {', '.join([cell['file'], *places])}")]
        if cell["raw_line"]:
            line = cell["raw_line"].replace("\t", " ")
            lines.append(f"  {printable(line)}")
            if cell["span_start"] is not None and cell["span_end"] is not None:
                indent = text_width(printable(line[: cell["span_start"]]))
                width = text_width(printable(line[cell["span_start"] : cell["span_end"]]))
                lines.append(f"  {' ' * indent}{'^' * max(width, 1)}")
        return "\n".join(lines)

    def _candidates(self) -> str:
        rows = [
            {
                **each,
                "note": ", ".join(note.replace("_", " ") for note in ("chosen", "as_read") if each[note]),
            }
            for each in self.candidates
        ]
        return _section("Candidates", rows, ("value", "probability", "cost", "note"))

    def _relations(self) -> str:
        return _section(
            "Relations", self.relations, ("name", "expected", "residual", "tolerance", "holds", "formula")
        )


def _section(title: str, rows: list[dict[str, Any]], columns: tuple[str, ...]) -> str:
    shown = [name for name in columns if any(row.get(name) not in (None, "") for row in rows)]
    lines = to_table(rows, shown).splitlines() if rows else ["none"]
    return "\n  ".join([title, *lines])


def _candidates(cell: dict[str, Any]) -> list[dict[str, Any]]:
    """The chosen value, the runners-up, and the reading if it is neither."""
    listed = list(cell["alternatives"])
    if cell["value"] is not None and all(each["value"] != cell["value"] for each in listed):
        listed.insert(0, {"value": cell["value"], "cost": None, "probability": cell["confidence"]})
    if cell["reading"] is not None and all(each["value"] != cell["reading"] for each in listed):
        listed.append({"value": cell["reading"], "cost": None, "probability": None})
    return [
        {**each, "chosen": each["value"] == cell["value"], "as_read": each["value"] == cell["reading"]}
        for each in listed
    ]


def explain(cell_id: str, *, data: Data = None) -> Explanation:
    """The raw line of a cell, its candidate readings, the relations on it, and why its value won."""
    index = index_of(open_snapshot(data), "cells")
    known = index.groups("cell_id")
    if cell_id not in known:
        wanted = cell_id.strip().casefold()
        spelt = next((each for each in known if each.casefold() == wanted), None)
        if spelt is None:
            from rapidfuzz import fuzz, process

            nearest = process.extract(wanted[:200], list(known), scorer=fuzz.ratio, limit=50)
            hint = suggest(wanted, [each[0] for each in nearest])
            remedy = f"{hint} The datasets give the ids in cell_id and cell_ids.".strip()
            raise invalid("cell_id", f"there is no cell {quoted(cell_id)}", remedy)
        cell_id = spelt
    cell = dict(index.having("cell_id", cell_id)[0])
    for column in ("relations", "alternatives", "box"):
        cell[column] = None if cell[column] is None else json.loads(cell[column])
    return Explanation(cell, _candidates(cell), cell["relations"])
