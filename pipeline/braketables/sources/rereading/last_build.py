"""What the dataset that was last built knows of the scans: its cells with their boxes, and its memo."""

import json
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median
from typing import TYPE_CHECKING, Any, Literal, Protocol

from pydantic import BaseModel, ValidationError

from braketables.read.grid import Box, Cell
from braketables.sources.corrections import Pin
from braketables.sources.rereading.boxes import overlap
from braketables.sources.rereading.cells import ReadCell, digits, with_row_boxes

if TYPE_CHECKING:
    import pyarrow as pa

# Of a source in the descriptor.
_MEMO_KEY = "braketables:rereading"
# Two readings of one page agree on far more than this share of its cells, and two pages on far fewer.
_LEAST_AGREEMENT = 0.3
_LEAST_LANDMARKS = 4


class TableMemo(BaseModel):
    """Where a table was found. Each part holds as long as the layout names the numbers that it named then."""

    sha256: str
    page: int
    index: int | None
    index_now: int | None
    finding: Literal["found", "split", "unsure", "lost"]
    # The number in the layout -> the number today.
    lines: dict[int, int] = {}
    columns: dict[int, int] = {}


class DecisionMemo(BaseModel):
    """The pin of a decision that has none in corrections.toml, or None if its place is not known."""

    cell: str
    expect: str
    scan: Pin | None


class Memo(BaseModel):
    tables: dict[str, TableMemo] = {}
    decisions: list[DecisionMemo] = []

    def for_descriptor(self) -> dict[str, Any]:
        """The key to add to the source's entry; none for most sources."""
        return {_MEMO_KEY: self.model_dump(mode="json")} if self.tables or self.decisions else {}


@dataclass(frozen=True)
class _Scaling:
    """A page that is loaded at another resolution has its boxes elsewhere. For x and y: factor and offset."""

    factors: tuple[float, float] = (1.0, 1.0)
    offsets: tuple[float, float] = (0.0, 0.0)

    def of(self, box: Box) -> Box:
        left, top, right, bottom = (
            round(edge * self.factors[place % 2] + self.offsets[place % 2]) for place, edge in enumerate(box)
        )
        return left, top, right, bottom


def _landmarks(boxes: Iterable[tuple[str, Box]]) -> dict[str, Box]:
    """The numbers that are printed once."""
    numbers = [(digits(text), box) for text, box in boxes]
    counts = Counter(number for number, _ in numbers)
    return {number: box for number, box in numbers if counts[number] == 1 and len(number) > 1}


def _fitted_scaling(old: Sequence[tuple[str, Box]], new: Sequence[tuple[str, Box]]) -> _Scaling:
    """By medians, so that numbers that match by chance do not count."""
    before, now = _landmarks(old), _landmarks(new)
    pairs = [(box, now[number]) for number, box in before.items() if number in now]
    fits = []
    for axis in (0, 1) if len(pairs) >= _LEAST_LANDMARKS else ():
        points = sorted(
            ((one[axis] + one[axis + 2]) / 2, (two[axis] + two[axis + 2]) / 2) for one, two in pairs
        )
        far_apart = zip(points, points[len(points) // 2 :], strict=False)
        factor = median([(q - p) / (b - a) for (a, p), (b, q) in far_apart if b > a] or [0.0])
        fits += [(factor, median(p - factor * a for a, p in points))] if factor > 0 else []
    return _Scaling((fits[0][0], fits[1][0]), (fits[0][1], fits[1][1])) if len(fits) == 2 else _Scaling()


def _agreement(old: Sequence[tuple[str, Box]], new: Sequence[tuple[str, Box]], scaling: _Scaling) -> float:
    """The share of old cells whose digits stand in today's cell at their place, or the other way round."""
    numbers = [(number, box) for text, box in new if (number := digits(text))]
    agreeing = 0
    for text, box in old:
        own, place = digits(text), scaling.of(box)
        agreeing += any((own in number or number in own) and overlap(place, at) for number, at in numbers)
    return agreeing / len(old)


def on_todays_page(cells: dict[str, ReadCell], page: Iterable[Cell]) -> dict[str, ReadCell]:
    """Earlier cells with their boxes where they are on today's page; none if they are not found on it."""
    old = [(cell.text, cell.box) for cell in cells.values() if cell.box and digits(cell.text)]
    new = [(cell.text, cell.box) for cell in page if cell.box]
    if set(old) <= set(new):
        return cells
    for scaling in dict.fromkeys([_Scaling(), _fitted_scaling(old, new)]):
        if _agreement(old, new, scaling) >= _LEAST_AGREEMENT:
            return with_row_boxes(
                replace(cell, box=cell.box and scaling.of(cell.box)) for cell in cells.values()
            )
    return {}


class Published(Protocol):
    descriptor: dict[str, Any]

    def table(self, name: str) -> "pa.Table": ...


class LastBuild:
    """The dataset is opened when first asked, since only scans need it. There may be none."""

    def __init__(self, open_dataset: Callable[[], Published | None]) -> None:
        self._open = open_dataset

    @cached_property
    def _snapshot(self) -> Published | None:
        return self._open()

    @cached_property
    def _cells(self) -> dict[tuple[str, str, int], list[dict[str, Any]]]:
        """The cells from scans, by table, checksum and page."""
        cells = defaultdict(list)
        if snapshot := self._snapshot:
            checksums = {row["table_id"]: row["sha256"] for row in snapshot.table("tables").to_pylist()}
            columns = ["cell_id", "table_id", "row", "raw_text", "box", "page"]
            for cell in snapshot.table("cells").select(columns).to_pylist():
                cells[cell["table_id"], checksums[cell["table_id"]], cell["page"]].append(cell)
        return cells

    @property
    def is_of_format_1(self) -> bool:
        """Whether it was read by the reader whose counts the layouts of a format 1 source give."""
        return self._snapshot is not None and self._snapshot.descriptor["braketables:format"] == 1

    def cells(self, table: str, sha256: str, page: int) -> dict[str, ReadCell]:
        """A table's cells, if it was read from this very page."""
        return with_row_boxes(
            ReadCell(
                cell["cell_id"],
                cell["row"],
                cell["raw_text"].strip(),
                cell["box"] and tuple(json.loads(cell["box"])),
            )
            for cell in self._cells.get((table, sha256, page), ())
        )

    @cached_property
    def memo(self) -> Memo:
        """Of all sources together, so that renaming a source's folder loses nothing."""
        whole = Memo()
        for source in self._snapshot.descriptor.get("sources", ()) if self._snapshot else ():
            with suppress(ValidationError):
                own = Memo.model_validate(source.get(_MEMO_KEY, {}))
                whole.tables |= own.tables
                whole.decisions += own.decisions
        return whole
