"""The values that a cell may have, and which of them may be accepted without being chosen."""

from collections.abc import Mapping
from dataclasses import dataclass

from braketables.repair.spelling import show
from braketables.sources.corrections import Correction
from braketables.web.report.book import Row
from braketables.web.review.evidence import Evidence

# Anything less would be shown as 0 %.
_LEAST_SHOWN = 0.005
_MOST_SHOWN = 4
# The least probability of a number as read that is offered. A repair never is: at a glance it looks read.
_LIKELY = 0.9


@dataclass(frozen=True)
class Candidate:
    value: float
    text: str
    chance: float | None
    as_read: bool
    # The strict relations that it would break.
    breaks: list[str]


def why_not_offered(evidence: Evidence, cell: Row) -> str:
    """Why the cell's value needs a deliberate choice; empty if Enter, or accepting its row, may take it."""
    if cell["value"] is None:
        return "no value"
    if cell["cell_id"] in evidence.drafts[cell["table_id"]].doubts and not cell["manual"]:
        return "place in doubt"
    if cell["value"] != cell["reading"] and not cell["manual"]:
        return "not as read"
    return "" if (cell["confidence"] or 0.0) >= _LIKELY else "unlikely"


def candidates(evidence: Evidence, cell: Row, newer: Mapping[str, Correction | None]) -> list[Candidate]:
    """The cell's value and its reading, then the runners-up that have any probability."""
    name = cell["cell_id"]
    others = {
        each.value: each.probability for each in evidence.curation.resolution.verdicts[name].alternatives
    }
    chances = {cell["reading"]: others.get(cell["reading"])}
    chances = {cell["value"]: None} | chances | {cell["value"]: cell["confidence"]}
    chances |= {
        value: each for value, each in others.items() if each >= _LEAST_SHOWN and value not in chances
    }
    return [
        Candidate(
            value, show(value), chance, value == cell["reading"], list(evidence.breaks(name, value, newer))
        )
        for value, chance in chances.items()
        if value is not None
    ][:_MOST_SHOWN]
