"""A source's corrections.toml: decisions on single cells, each guarded by the text it was made on."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from braketables.errors import InputError
from braketables.kinds.base import Strict
from braketables.read.decode import read_text
from braketables.read.toml import line_of, parse_toml
from braketables.repair.slots import Decision, Slot
from braketables.repair.verdicts import Verdict

CORRECTIONS_FILE = "corrections.toml"


class Correction(Strict):
    cell: str
    expect: str
    value: Annotated[float, Field(allow_inf_nan=False, gt=-1e15, lt=1e15)] | None = None
    misprint: bool = False
    illegible: bool = False
    reason: Annotated[str, Field(min_length=1)]
    by: Annotated[str, Field(min_length=1)]

    @model_validator(mode="after")
    def _one_verdict(self) -> Self:
        if (self.value is not None) + self.misprint + self.illegible != 1:
            raise ValueError("give exactly one of value, misprint = true and illegible = true")
        return self

    @property
    def decision(self) -> Decision:
        reason = f"{self.reason} (decided by {self.by})"
        if self.value is not None:
            return Decision("value", reason, self.expect, self.value)
        return Decision("misprint" if self.misprint else "illegible", reason, self.expect)


class CorrectionsFile(Strict):
    format: Literal[1] = 1
    correction: list[Correction] = []


class Corrections:
    def __init__(self, folder: Path) -> None:
        self.path = folder / CORRECTIONS_FILE
        self._text = read_text(self.path) if self.path.exists() else ""
        self.entries = parse_toml(self._text, CorrectionsFile, self.path).correction

    def _error(self, index: int, key: str, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.path, line_of(self._text, ("correction", index, key)))

    def apply(self, slots: Mapping[str, Slot]) -> None:
        """Hand each decision to its cell, which must be among the source's `slots`."""
        for index, entry in enumerate(self.entries):
            if entry.cell not in slots:
                nearest = "".join(
                    f"Did you mean {cell}? " for cell in get_close_matches(entry.cell, slots, n=1)
                )
                cause = f"stale correction: this source has no cell {entry.cell}"
                raise self._error(index, "cell", cause, f"{nearest}Correct the id, or remove the entry.")
            if slots[entry.cell].decision is not None:
                raise self._error(
                    index, "cell", f"{entry.cell} is corrected twice", "Remove one of the entries."
                )
            slots[entry.cell].decision = entry.decision

    def check(self, verdicts: Mapping[str, Verdict]) -> None:
        """Fail where a cell no longer holds the text that its correction was made on."""
        for index, entry in enumerate(self.entries):
            text = verdicts[entry.cell].text
            if (found := text.cell.text.strip() if text else "") != entry.expect.strip():
                cause = f"stale correction: {entry.cell} now reads {found!r}, not {entry.expect!r}"
                raise self._error(
                    index,
                    "expect",
                    cause,
                    "Look at the cell again, then update `expect` or remove the entry.",
                )
