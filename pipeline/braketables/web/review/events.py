"""What the page reports of the work behind it."""

from dataclasses import dataclass

from braketables.schema.status import TRUSTED
from braketables.web.review.evidence import Evidence


@dataclass(frozen=True)
class Event:
    """Something that happened to cells. `kind` is its class in the page's styles."""

    kind: str
    text: str
    cells: list[str]


def events_between(before: Evidence, after: Evidence) -> list[Event]:
    """The undecided cells whose trust, or whose trusted value, has changed."""
    settled = Event("settled", "Settled:", [])
    unsettled = Event("unsettled", "In doubt again:", [])
    changed = Event("changed", "Trusted with another value than before:", [])
    for name, new in after.cells.items():
        if (old := before.cells.get(name)) and not (old["manual"] or new["manual"]):
            if (old["status"] in TRUSTED) != (new["status"] in TRUSTED):
                (settled if new["status"] in TRUSTED else unsettled).cells.append(name)
            elif new["status"] in TRUSTED and new["value"] != old["value"]:
                changed.cells.append(name)
    return [event for event in (unsettled, settled, changed) if event.cells]
