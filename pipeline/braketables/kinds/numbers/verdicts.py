"""Writes the verdicts on a table's numbers into its grid, for `extract --relations`."""

import json
import re
from collections.abc import Sequence
from typing import Any

from braketables.kinds.base import Record
from braketables.repair.spelling import DECIMAL_MARKS
from braketables.schema.status import TRUSTED


def _reprinted(raw: str, value: float, decimals: int) -> str:
    """A repaired number, written with the marks of the text that it replaces."""
    marks = re.findall(r"(?<=\d)[^\d](?=\d)", raw)
    decimal_mark = marks.pop() if decimals and marks and marks[-1] in DECIMAL_MARKS else "."
    grouping = next((mark for mark in marks if mark in ",. '"), "")
    return f"{value:_.{decimals}f}".replace(".", decimal_mark).replace("_", grouping)


def write_back(table: dict[str, Any], cells: Sequence[Record]) -> None:
    """Put the verdicts into a grid's JSON. `rows` gets each repair; a conflict keeps its text."""
    verdicts = {(cell["row"], cell["column"]): cell for cell in cells}
    for cell in table["cells"]:
        if verdict := verdicts.get((cell["row"], cell["column"])):
            cell["raw_text"] = cell["text"]
            # A guess does not replace a number in the grid; `value` has it.
            guess = verdict["status"] not in TRUSTED and verdict["reading"] is not None
            if verdict["value"] not in (None, verdict["reading"]) and not guess:
                cell["text"] = _reprinted(cell["text"], verdict["value"], verdict["decimals"] or 0)
                table["rows"][cell["row"]][cell["column"]] = cell["text"]
            cell |= {key: verdict[key] for key in ("cell_id", "value", "status", "reason")}
            cell["confidence"] = verdict["confidence"] or 0.0
            cell["relations"] = json.loads(verdict["relations"])
