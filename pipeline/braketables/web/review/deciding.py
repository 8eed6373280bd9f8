"""Turns what the page sends into entries of corrections.toml, for one cell or for several."""

import unicodedata
from collections import defaultdict
from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from braketables.query.names import invalid
from braketables.schema.status import TRUSTED
from braketables.sources.corrections import Correction, in_words
from braketables.sources.decisions import Edit
from braketables.web.report.templating import counted
from braketables.web.review.candidates import why_not_offered
from braketables.web.review.events import Event
from braketables.web.review.evidence import Evidence
from braketables.web.review.state import ReviewState

Value = Annotated[float, Field(gt=-1e15, lt=1e15)]
Reason = Annotated[str, Field(max_length=1000)]
Newer = dict[str, Correction | None]

_REASONS = {
    "accept": "Accepted in review.",
    "type": "Typed in review.",
    "misprint": "Flagged as a misprint in review.",
    "illegible": "Flagged as illegible in review.",
    "row": "Accepted with its row in review.",
    "table": "Accepted with its table in review.",
}


class Decision(BaseModel):
    cell: str
    # The raw text and the entry that the page showed.
    expect: str
    seen: Correction | None = None
    action: Literal["accept", "type", "misprint", "illegible"]
    # The candidate that is accepted, or the text that was typed.
    value: Value | None = None
    text: str = ""
    reason: Reason = ""
    despite_warnings: bool = False


class Shown(BaseModel):
    """A cell as the page showed it."""

    cell: str
    expect: str
    value: Value | None


class Acceptance(BaseModel):
    cells: Annotated[list[Shown], Field(min_length=1)]
    scope: Literal["row", "table"]
    reason: Reason = ""
    # Only say what would be accepted and skipped.
    preview: bool = False


def one_line(text: str) -> str:
    """`text` as it will read back from a file: composed, and without controls or line breaks."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return unicodedata.normalize("NFC", " ".join(printable.split()))


def decide(state: ReviewState, decision: Decision, by: str) -> dict[str, Any]:
    """Save a decision, or give the warnings against it."""
    evidence, cell, value = state.evidence, decision.cell, None
    name = evidence.cell(cell)["name"]
    if decision.action in ("accept", "type"):
        accepted = decision.value if decision.action == "accept" else None
        value = evidence.parse(cell, decision.text) if accepted is None else accepted
        if not decision.despite_warnings and (warnings := evidence.warnings(cell, value, state.newer)):
            return {"warnings": warnings}
    entry = Correction(
        cell=cell,
        expect=decision.expect,
        value=value,
        misprint=decision.action == "misprint",
        illegible=decision.action == "illegible",
        reason=one_line(decision.reason) or _REASONS[decision.action],
        by=by,
        scan=evidence.pin(cell),
    )
    token = state.decide([Edit(cell, decision.seen, entry)])
    return {"token": token, "said": f"Saved: {name} is {in_words(entry)}."}


def _why_skipped(state: ReviewState, evidence: Evidence, shown: Shown, newer: Newer) -> str:
    cell = evidence.cell(shown.cell)
    if newer.get(shown.cell) or state.entry(shown.cell):
        return "already decided"
    if cell["status"] in TRUSTED or (cell["raw_text"], cell["value"]) != (shown.expect, shown.value):
        return "changed meanwhile"
    if why := why_not_offered(evidence, cell):
        return why
    return "draws a warning" if evidence.warnings(shown.cell, cell["value"], newer) else ""


def accept(state: ReviewState, acceptance: Acceptance, by: str) -> dict[str, Any]:
    """Save, as one step, the values that Enter would save one by one without a choice or a warning."""
    with state.lock:
        evidence, newer = state.evidence, state.newer
        if len({evidence.cell(shown.cell)["table_id"] for shown in acceptance.cells}) > 1:
            raise invalid("cells", "they are of several tables", "Accept one table at a time.")
        reason = one_line(acceptance.reason) or _REASONS[acceptance.scope]
        edits, skipped = [], defaultdict(list)
        for shown in acceptance.cells:
            if why := _why_skipped(state, evidence, shown, newer):
                skipped[why].append(shown.cell)
            else:
                # The cells that follow are checked against this one, too.
                entry = newer[shown.cell] = Correction(
                    **shown.model_dump(), reason=reason, by=by, scan=evidence.pin(shown.cell)
                )
                edits.append(Edit(shown.cell, None, entry))
        answer: dict[str, Any] = {"accepted": [edit.cell for edit in edits], "skipped": skipped}
        counts = ", ".join(f"{why} ({len(cells)})" for why, cells in skipped.items())
        verb = "Accept" if acceptance.preview and edits else "Accepted"
        said = f"{verb} {counted(len(edits), 'cell')}{'?' if verb == 'Accept' else '.'}"
        if edits and not acceptance.preview:
            answer["token"] = state.decide(edits)
            state.events += [Event("skipped", f"Skipped, {why}:", cells) for why, cells in skipped.items()]
        return answer | {"said": f"{said} Skipped: {counts}." if skipped else said}


def undo(state: ReviewState, token: str) -> dict[str, Any]:
    first, *others = state.undo(token).edits
    name = state.evidence.cells.get(first.cell, {}).get("name", first.cell)
    what = f"{len(others) + 1} cells are" if others else f"{name} is"
    return {"cell": first.cell, "said": f"Undone: {what} {in_words(first.old)} again."}
