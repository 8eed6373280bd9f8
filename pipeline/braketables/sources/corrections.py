"""A source's corrections.toml: decisions on single cells, each guarded by the text it was made on."""

from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from braketables.errors import InputError
from braketables.kinds.base import Count, Strict
from braketables.read.decode import read_text
from braketables.read.grid import Box
from braketables.read.toml import line_of, parse_toml
from braketables.repair.slots import Decision

CORRECTIONS_FILE = "corrections.toml"


class Pin(Strict):
    """Where a cell is printed on a scan. Unlike its id and its text, that does not depend on the reader."""

    model_config = ConfigDict(frozen=True)

    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
    page: Count = 1
    box: Box | None = None
    # For a cell of which nothing was read, or which stands in a heading: the box of its row.
    row_box: Box | None = None

    @model_validator(mode="after")
    def _one_box(self) -> Self:
        boxes = [box for box in (self.box, self.row_box) if box]
        if len(boxes) != 1 or boxes[0][0] > boxes[0][2] or boxes[0][1] > boxes[0][3]:
            raise ValueError("give either box or row_box, as [left, top, right, bottom]")
        return self


class Correction(Strict):
    model_config = ConfigDict(frozen=True)

    cell: str
    expect: str
    value: Annotated[float, Field(allow_inf_nan=False, gt=-1e15, lt=1e15)] | None = None
    misprint: bool = False
    illegible: bool = False
    reason: Annotated[str, Field(min_length=1)]
    by: Annotated[str, Field(min_length=1)]
    # Since format 2.
    scan: Pin | None = None

    @model_validator(mode="after")
    def _one_verdict(self) -> Self:
        if (self.value is not None) + self.misprint + self.illegible != 1:
            raise ValueError("give exactly one of value, misprint = true and illegible = true")
        return self

    @property
    def table(self) -> str:
        return self.cell.partition(":")[0]

    @property
    def subject(self) -> tuple[str, Pin | None]:
        """What it is about. Two readings of a scan may give one id to different cells."""
        return self.cell, self.scan

    def decision(self, text: str) -> Decision:
        """For the resolver, which looks for the cell under `text`."""
        reason = f"{self.reason} (decided by {self.by})"
        if self.value is not None:
            return Decision("value", reason, text, self.value)
        return Decision("misprint" if self.misprint else "illegible", reason, text)


def in_words(entry: Correction | None) -> str:
    """What an entry says of its cell."""
    if entry is None:
        return "undecided"
    return "a misprint" if entry.misprint else "illegible" if entry.illegible else f"{entry.value:.15g}"


class CorrectionsFile(Strict):
    format: Literal[1, 2] = 1
    correction: list[Correction] = []


@lru_cache(maxsize=4)
def parse_corrections(text: str, path: Path) -> CorrectionsFile:
    """Cached, since review reads the file several times for each decision."""
    return parse_toml(text, CorrectionsFile, path)


class Corrections:
    def __init__(self, folder: Path) -> None:
        self.path = folder / CORRECTIONS_FILE
        self._text = read_text(self.path) if self.path.exists() else ""
        self.entries = list(parse_corrections(self._text, self.path).correction)

    def _error(self, index: int, key: str, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.path, line_of(self._text, ("correction", index, key)))

    def check_ids(self, cells: Collection[str], scans: Collection[str]) -> None:
        """Fail on a cell that is corrected twice, or is not among `cells`. Those of `scans` may move."""
        seen = set()
        for index, entry in enumerate(self.entries):
            on_scan = entry.table in scans
            if entry.cell not in cells and not on_scan:
                nearest = "".join(
                    f"Did you mean {each}? " for each in get_close_matches(entry.cell, cells, 1)
                )
                cause = f"stale correction: this source has no cell {entry.cell}"
                raise self._error(index, "cell", cause, f"{nearest}Correct the id, or remove the entry.")
            if (subject := entry.subject if on_scan else (entry.cell, None)) in seen:
                raise self._error(
                    index, "cell", f"{entry.cell} is corrected twice", "Remove one of the entries."
                )
            seen.add(subject)

    def check_texts(self, texts: Mapping[Correction, str], same: Callable[[Correction, str], bool]) -> None:
        """Fail where the cell of an entry in `texts` no longer holds the text that it was made on."""
        for index, entry in enumerate(self.entries):
            if entry in texts and not same(entry, texts[entry]):
                cause = f"stale correction: {entry.cell} now reads {texts[entry]!r}, not {entry.expect!r}"
                remedy = "Look at the cell again, then update `expect` or remove the entry."
                raise self._error(index, "expect", cause, remedy)
