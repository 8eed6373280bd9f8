"""Tables of cylinder levers: the arms a and b for each class of coach weight."""

from collections.abc import Sequence
from functools import partial

from braketables.kinds.base import Draft, MisfitError, Place, Record, Records, as_line, row_of
from braketables.kinds.levers.finding import find_blocks, title_of
from braketables.kinds.levers.model import TOTAL, Block, Layout, Row, bare_slots
from braketables.physics import lever_ratio
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Slot

__all__ = ["Layout", "fill"]

# For each field: its column in the dataset, its heading and its unit.
_COLUMNS = {
    "weight_from": ("weight_from_t", "Weight from", "t"),
    "weight_to": ("weight_to_t", "Weight to", "t"),
    "a": ("a_mm", "a", "mm"),
    "b": ("b_mm", "b", "mm"),
    "ratio": ("ratio", "Ratio", None),
}

# A row's id, its block's number and heading, and its cells by column.
_LaidOut = tuple[str, int, Block, dict[str, Slot]]


def _declared_blocks(draft: Draft, layout: Layout) -> list[Block]:
    return [
        Block(
            draft.passage,
            [[Row(draft.row(number, "blocks", index, "runs")) for number in run] for run in block.runs],
            draft.text(block.total, "blocks", index, "total") if block.total else None,
            block.ratio,
            block.brake_type,
            block.inch,
            block.axles,
        )
        for index, block in enumerate(layout.blocks)
    ]


def _lay_out(draft: Draft, number: int, block: Block) -> list[_LaidOut]:
    printed_row = max((place.row + 1 for place in draft.places.values()), default=0)
    total = Slot(f"b{number}:total", "total", draft.labels(block=number), TOTAL)
    shared = {}
    if block.total:
        source, total.text = block.total
        place = Place(printed_row, len(_COLUMNS), f"Block {number}", "a + b", "mm", block.passage, source)
        shared["total_mm"] = draft.add(total, place)
    else:
        draft.add(total, None)
    rows: list[_LaidOut] = []
    for gaps, run in enumerate(block.runs):
        for row in run:
            name, slots = f"b{number}:r{len(rows) + 1}", bare_slots(block.ratio)
            # Rows of different runs get numbers that are not neighbours, so no relation links them.
            labels = draft.labels(block=number, row=len(rows) + gaps)
            for column, slot in enumerate(slots):
                slot.id, slot.labels = f"{name}:{slot.field}", labels
                _, heading, unit = _COLUMNS[slot.field]
                draft.add(
                    slot,
                    Place(
                        printed_row + len(rows),
                        column,
                        f"Block {number}",
                        heading,
                        unit,
                        block.passage,
                        row.source,
                    ),
                )
            draft.lines.append(as_line(block.passage, row.source).holding(slots, row.window))
            cells = {_COLUMNS[slot.field][0]: slot for slot in slots if slot.field != "ratio"}
            rows.append((f"{draft.layout.id}:{name}", number, block, cells | shared))
    return rows


def _record(draft: Draft, layout: Layout, resolution: Resolution, laid_out: _LaidOut) -> Record:
    row_id, number, block, cells = laid_out
    row = row_of(row_id, draft, resolution, cells)
    a, b = row["a_mm"], row["b_mm"]
    if a and b:
        row |= {"ratio": round(lever_ratio(a, b), 6), "total_mm": row.get("total_mm", a + b)}
    return row | {
        "block": number,
        "brake_type": layout.brake_type or block.brake_type,
        "cylinder_inch": block.inch,
        "axles": layout.axles or block.axles,
    }


def _records(draft: Draft, layout: Layout, rows: Sequence[_LaidOut], resolution: Resolution) -> Records:
    return {"lever_dimensions": [_record(draft, layout, resolution, row) for row in rows]}


def _audit(draft: Draft, layout: Layout, rows: Sequence[_LaidOut], resolution: Resolution) -> None:
    for _, number, _, cells in rows if layout.blocks else ():
        verdicts = [resolution.verdicts[slot.id] for slot in cells.values() if slot.field != "total"]
        if sum(verdict.text is not None for verdict in verdicts) < 2 and (
            source := draft.places[cells["a_mm"].id].source
        ):
            cause = f"line {source.number} of {layout.file} holds no lever row"
            remedy = f"Correct the line number. The line reads {source.text!r}."
            raise MisfitError(cause, remedy, "blocks", number - 1, "runs")


def fill(draft: Draft, layout: Layout) -> None:
    passages = [draft.passage, *draft.further_passages]
    blocks = _declared_blocks(draft, layout) or find_blocks(passages)
    if not blocks:
        raise MisfitError("no row of lever dimensions was found", "Check the kind of table.")
    draft.title = draft.title or title_of(passages)
    rows = [row for number, block in enumerate(blocks, 1) for row in _lay_out(draft, number, block)]
    draft.audit = partial(_audit, draft, layout, rows)
    draft.records = partial(_records, draft, layout, rows)
