"""What the resolver says of a cell."""

from dataclasses import dataclass, field
from typing import NamedTuple

from braketables.repair.relations.constraints import Check
from braketables.repair.slots import Text
from braketables.repair.spelling import show
from braketables.schema.status import TRUSTED, Status

# The least confidence of a trusted value.
TRUST = 0.985
# Nothing that is read from damaged print is certain.
_MOST_CONFIDENCE = 0.9999


class Candidate(NamedTuple):
    """A reading, the cost of the misreading that it implies, and its probability given the relations."""

    value: float
    cost: float
    probability: float


@dataclass
class Verdict:
    """`reading` is what the text spells; `value` is None for a conflict or an illegible cell."""

    text: Text | None
    reading: float | None
    status: Status = Status.ILLEGIBLE
    value: float | None = None
    rounding: float = 0.5
    confidence: float | None = None
    reason: str = ""
    checks: list[Check] = field(default_factory=list)
    alternatives: list[Candidate] = field(default_factory=list)
    manual: bool = False
    # Of the misreading that `value` implies; 0 for a value as read.
    cost: float = 0.0
    # The independent evidence for `value`, in words.
    support: str = ""

    @property
    def shown(self) -> float | None:
        """The number with which the cell enters a check: its value, or the reading of a conflict."""
        return self.reading if self.status is Status.CONFLICT else self.value

    def doubt(self, value: float, confidence: float, as_read: bool) -> None:
        """Leave the cell unverified. The reason is left without an end until all checks are known."""
        raw = self.text.cell.text.strip() if self.text else ""
        start = "As read" if as_read else f'"{raw}" is probably {show(value)}'
        self.settle(Status.UNVERIFIED, start, value, confidence)

    def distrust(self, why: str, most_confidence: float) -> None:
        """Take the trust from a cell that has it, unless somebody decided the cell."""
        is_typed = self.text is not None and self.text.origin == "typed" and self.reading is not None
        if self.status is Status.CORRECTED and is_typed and not self.manual:
            # A typed number gives way to a trusted repair only.
            self.settle(Status.CONFLICT, f"{self.reason} But {why}.")
        elif self.status in TRUSTED and not self.manual:
            confidence = min(self.confidence or 0.0, most_confidence)
            self.settle(Status.UNVERIFIED, f"{self.reason} But {why}.", self.value, confidence)

    def settle(
        self, status: Status, reason: str, value: float | None = None, confidence: float | None = None
    ) -> None:
        self.status, self.reason, self.value = status, reason, value
        self.confidence = None if confidence is None else round(min(confidence, _MOST_CONFIDENCE), 4)
