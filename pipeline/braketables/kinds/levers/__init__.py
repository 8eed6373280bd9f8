"""Tables of cylinder levers: the arms a and b for each class of vehicle weight.

A *block* is the rows under one heading, whose arms add up to one length. `grid` finds the blocks of a table
that has kept its columns, and `search` those of running text.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from braketables.kinds.base import Draft, MisfitError, OtherSubjectError, Record, Records, joined, row_of
from braketables.kinds.columns import speaks_of
from braketables.kinds.kind import Kind
from braketables.kinds.levers import grid, search
from braketables.kinds.levers.derivation import derive_lever
from braketables.kinds.levers.figures import RATIO_BY_WEIGHT
from braketables.kinds.levers.lost_bounds import estimate_lost_bounds
from braketables.kinds.levers.model import (
    Block,
    BlockLayout,
    Layout,
    Row,
    axles_named,
    text_formats,
    title_of,
)
from braketables.kinds.levers.series import USUAL_FACTOR
from braketables.kinds.levers.slots import WeightClass, lay_out_block
from braketables.physics import lever_ratio
from braketables.read.passages import Passage
from braketables.repair.resolver import Resolution

__all__ = ["KIND", "Layout"]

_SHOWN = {
    "weight_from_t": "weight_from",
    "weight_to_t": "weight_to",
    "a_mm": "a",
    "b_mm": "b",
    "total_mm": "total",
    "ratio": "ratio",
}


def _declared_runs(draft: Draft, index: int, block: BlockLayout) -> list[list[Row]]:
    found = (draft.text(address, "blocks", index, "last_digits") for address in block.last_digits)
    digits = {source.number: text for source, text in found}
    for key, lines in (("lost_rows", block.lost_rows), ("last_digits", digits)):
        if strays := set(lines).difference(*block.runs):
            cause = f"line {min(strays)} is in `{key}`, but in none of the block's runs"
            raise MisfitError(cause, "Add it to `runs`, or take it out.", "blocks", index, key)
    return [
        [
            Row(
                draft.row(line, "blocks", index, "runs"),
                lost=line in block.lost_rows,
                last_digit=digits.get(line),
            )
            for line in run
        ]
        for run in block.runs
    ]


def _declared_blocks(draft: Draft, layout: Layout) -> list[Block]:
    return [
        Block(
            draft.passage,
            _declared_runs(draft, index, block),
            draft.text(block.total, "blocks", index, "total") if block.total else None,
            text_formats(block.ratio),
            brake_type=block.brake_type,
            inch=block.inch,
            axles=block.axles,
        )
        for index, block in enumerate(layout.blocks)
    ]


def _blocks_in(draft: Draft, layout: Layout, passage: Passage) -> list[Block]:
    try:
        if passage.grid:
            return grid.find_blocks(draft, layout, passage)
        raise OtherSubjectError(
            "no row of lever dimensions was found", "Check the kind of table.", unclear=True
        )
    except MisfitError as misfit:
        # The search is slow and finds rows in any large table, so a grid must show some sign of levers.
        is_likely = not (draft.is_trial and passage.grid) or speaks_of(passage, (), ["lever"])
        if misfit.unclear and not is_likely:
            raise OtherSubjectError(misfit.cause, misfit.remedy) from None
        if draft.may_search(misfit, passage) and (blocks := search.find_blocks(passage)):
            return blocks
        raise


def _found_blocks(draft: Draft, layout: Layout, passages: Sequence[Passage]) -> list[Block]:
    """The blocks of a page. Its tables of other subjects are passed over."""
    blocks, refusals = [], []
    for passage in passages:
        try:
            blocks += _blocks_in(draft, layout, passage)
        except OtherSubjectError as refusal:
            refusals.append(refusal)
    if not blocks:
        raise refusals[0]
    axles = axles_named(passages)
    return [replace(block, axles=block.axles or axles) for block in blocks]


def _record(draft: Draft, resolution: Resolution, own: WeightClass) -> Record:
    is_usual = own.factor == USUAL_FACTOR
    cells = {
        column: own.cells.get(field)
        for column, field in _SHOWN.items()
        if not (is_usual and field == "ratio")
    }
    row = row_of(own.id, draft, resolution, cells)
    if (a := row.get("a_mm")) and (b := row.get("b_mm")):
        row.setdefault("total_mm", round(a + b, 8))
        row |= {"ratio": round(lever_ratio(a, b), 6)} if is_usual else {}
    return row


def _records(draft: Draft, classes: Sequence[WeightClass], resolution: Resolution) -> Records:
    return {"lever_dimensions": [_record(draft, resolution, each) for each in classes]}


def _audit(draft: Draft, layout: Layout, classes: Sequence[WeightClass], resolution: Resolution) -> None:
    for each in (each for each in classes if layout.blocks and not each.lost):
        verdicts = [resolution.verdicts[slot.id] for slot in each.cells.values() if slot.field != "total"]
        if sum(verdict.text is not None for verdict in verdicts) < 2 and (
            source := draft.places[each.cells["a"].id].source
        ):
            cause = f"line {source.number} of {layout.file} holds no lever row"
            remedy = f"Correct the line number. The line reads {source.text!r}."
            raise MisfitError(cause, remedy, "blocks", each.block - 1, "runs")
    for number, block in enumerate(layout.blocks, 1):
        if block.lost_rows or block.last_digits:
            estimate_lost_bounds([each for each in classes if each.block == number], resolution)


def fill(draft: Draft, layout: Layout) -> None:
    passages = [draft.passage, *draft.further_passages]
    blocks = _declared_blocks(draft, layout) or _found_blocks(draft, layout, passages)
    draft.title = draft.title or title_of(passages)
    classes = []
    for number, block in enumerate(blocks, 1):
        block.brake_type, block.axles = layout.brake_type or block.brake_type, layout.axles or block.axles
        classes += lay_out_block(draft, number, block)
    named = {"brake_type": layout.brake_types_named, "axles": joined(layout.axles_named)}
    draft.about = {column: names for column, names in named.items() if names}
    draft.audit = partial(_audit, draft, layout, classes)
    draft.records = partial(_records, draft, classes)


def _tables_on(page: Sequence[Passage]) -> list[list[Passage]]:
    """The blocks of a scanned page or a sheet are one table, however many frames they stand in."""
    in_text = any(passage.grid is None for passage in page)
    return [[passage] for passage in page] if in_text else [list(page)]


KIND = Kind(
    "lever-dimensions",
    Layout,
    fill,
    {"lever_dimensions": _SHOWN},
    _tables_on,
    [RATIO_BY_WEIGHT],
    derives={"lever_dimensions": derive_lever},
    # A printed ratio that is 4·a/b only checks the arms, and the row gives it unrounded.
    spare_fields=("ratio",),
)
