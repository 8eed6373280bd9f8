"""Finds the blocks of a lever table that has kept its columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from braketables.kinds import headings
from braketables.kinds.base import Draft, MisfitError, OtherSubjectError, as_line
from braketables.kinds.columns import RESTATE, HeadedGrid, not_understood, read_headings
from braketables.kinds.cylinders.axes import CYLINDER
from braketables.kinds.cylinders.model import nominal_size
from braketables.kinds.levers.model import (
    QUANTITY_OF,
    TOTAL_IN_HEADING,
    Block,
    Layout,
    Row,
    axles_in,
    read_heading,
)
from braketables.kinds.levers.roles import LABELS, WEIGHT_CLASS, Columns, side_by_side
from braketables.kinds.printed_units import printed_decimals, scale_of, settle_units, unknown_unit, value_near
from braketables.kinds.vocabulary import meaning_of
from braketables.read.grid import Cell
from braketables.read.passages import Passage, TextRow
from braketables.repair.slots import Format, Text
from braketables.repair.splitting import text_at
from braketables.schema.units import UNITS, Unit

_OPEN_CLASS = re.compile(
    r"(?:(?:bis|unter|up to|to|under|indtil|[<≤])\s*(?P<weight_to>\d.*))"
    r"|(?:(?:ab|über|over|from|fra|[>≥])\s*(?P<weight_from>\d.*))",
    re.IGNORECASE,
)
_ONE_TO = re.compile(r"^1\s*:\s*|\s*:\s*1$")
# A title of this many words says what the table is about.
_TELLING_TITLE = 4
# What a vehicle can weigh, in t, and how long an arm can be, in mm.
_POSSIBLE = {"weight": (1, 300), "a": (30, 2000), "b": (30, 2000), "total": (60, 4000)}
# A column's numbers lie within this factor of their median.
_SPREAD = 3


def _is_closed(text: str) -> bool:
    """Whether a class has both bounds, as "up to 12" has not."""
    found = WEIGHT_CLASS.fullmatch(text)
    return found is not None and (
        any(map(str.isdigit, found["weight_from"])) or not _OPEN_CLASS.fullmatch(text)
    )


def _units(draft: Draft, layout: Layout, table: HeadedGrid, columns: Columns) -> dict[str, str]:
    printed: dict[str, Unit | None] = {}
    for role, column in columns.items():
        if (quantity := QUANTITY_OF.get(role, role)) in _POSSIBLE:
            noted = (unit for unit, _ in table.unit_in_notes([quantity]) if unit)
            unit = column.unit_of(quantity) or table.title.unit_of(quantity) or next(noted, None)
            multiples = [each for each in table.title.unknown_units if quantity == "weight"]
            if unit is None and (
                unknown := [each for one in column.meanings for each in one.unknown_units] + multiples
            ):
                raise unknown_unit(unknown[0], quantity, column.name)
            if unit and printed.get(quantity) not in (None, unit):
                raise MisfitError("the weights are given in two units", RESTATE, "headings")
            printed[quantity] = unit or printed.get(quantity)
    length = next(filter(None, map(printed.get, ("a", "b", "total"))), None)
    printed |= {arm: printed[arm] or length for arm in ("a", "b", "total") if arm in printed}
    declared = {
        arm: layout.units["a"] for arm in ("b", "total") if "a" in layout.units and not printed.get(arm)
    }
    units = settle_units(draft, layout.model_copy(update={"units": declared | layout.units}), printed)
    return {"total": units["a"]} | units


def _texts(passage: Passage, columns: Columns, row: int) -> dict[str, Text]:
    """The row's text for each field. A weight class is two numbers in one cell."""
    source = passage.rows[row]
    texts: dict[str, Text] = {}
    spans = {cell.column: span for span, cell in source.cells.items()}
    for role, column in columns.items():
        if role in LABELS:
            continue
        if (cell := column.cells.get(row)) is None:
            # Every class has arms, so a blank one is lost. A dash, or a length given once, is not.
            if role in ("a", "b") or (
                passage.origin != "typed" and role != "total" and row not in column.nil_rows
            ):
                fields = ("weight_from", "weight_to") if role == "weight" else (role,)
                texts |= dict.fromkeys(
                    fields, Text(column.lost.get(row, Cell(row, column.index, "")), passage.origin)
                )
            continue
        start = source.text.find(cell.text, *spans[column.index]) if column.index in spans else -1
        whole = Text(replace(cell, span=cell.span or spans.get(column.index)), passage.origin)
        if role == "ratio":
            texts[role] = replace(whole, cell=replace(whole.cell, text=_ONE_TO.sub("", cell.text)))
        elif role != "weight":
            texts[role] = whole
        elif (
            found := WEIGHT_CLASS.fullmatch(cell.text)
            if _is_closed(cell.text)
            else _OPEN_CLASS.fullmatch(cell.text)
        ):
            for field in (field for field, part in found.groupdict().items() if part):
                span = (start + found.start(field), start + found.end(field))
                part = text_at(as_line(passage, source), span) if start >= 0 else None
                texts[field] = part or Text(replace(cell, text=found[field], alternatives=()), passage.origin)
        else:
            texts |= dict.fromkeys(("weight_from", "weight_to"), whole)
    return texts


def _formats(rows: Sequence[Row], units: dict[str, str], passage: Passage) -> dict[str, Format]:
    formats = {}
    for field in ("weight_from", "weight_to", "a", "b", "ratio", "total"):
        quantity = QUANTITY_OF.get(field, field)
        scale = scale_of(quantity, units[quantity]) if quantity in _POSSIBLE and quantity in units else 1.0
        low, high = (bound / scale for bound in _POSSIBLE.get(quantity, (0.01, 100)))
        # Both bounds of a class are printed alike.
        texts = [
            text.cell.text
            for row in rows
            for name, text in row.texts.items()
            if QUANTITY_OF.get(name, name) == quantity
        ]
        values = [value for text in texts if (value := value_near(text, low, high)) is not None]
        if not any(field in row.texts for row in rows):
            continue
        if not values or not low <= (middle := median(values)) <= high:
            cause = f"its {quantity} column holds no possible numbers in {units.get(quantity, 'any unit')}"
            raise MisfitError(cause, "Check the kind of table, or give the unit with --units.", unclear=True)
        decimals = printed_decimals([(text, low, high) for text in texts], passage.origin)
        formats[field] = Format(tuple(decimals), middle / _SPREAD, middle * _SPREAD)
    return formats


def _row_labels(columns: Columns, rows: Sequence[int]) -> Iterator[tuple[str | None, ...]]:
    """Brake type, axles and size of each row. A blank repeats the label above."""
    above: dict[str, str | None] = dict.fromkeys(LABELS)
    for row in rows:
        for role in (role for role in LABELS if role in columns and row in columns[role].cells):
            above[role] = columns[role].cells[row].text
        yield tuple(above.values())


def _heading_cells(passage: Passage, columns: Columns, rows: range) -> list[tuple[TextRow, tuple[int, int]]]:
    """Where the cells of some rows stand that lie above a block's arms."""
    own = range(min(columns[role].index for role in columns if role not in LABELS), columns["b"].index + 2)
    shared = columns["a"].index - own.start > 2
    return [
        (source, span)
        for source in passage.rows[rows.start : rows.stop]
        for span, cell in source.cells.items()
        if (len(source.cells) == 1 and cell.column == 0)
        or {*range(cell.column, cell.column + cell.column_span)}
        & {*(range(columns["a"].index, own.stop - 1) if shared else own[:-1])}
    ]


def _with_heading(block: Block, cells: list[tuple[TextRow, tuple[int, int]]], caption: str) -> Block:
    texts = [source.text[start:end] for source, (start, end) in cells]
    read_heading(block, [*caption.split("\n"), *texts])
    conditions = [each for text in (caption, *texts) for each in meaning_of(text).conditions]
    sizes = [each.value for each in conditions if each.quantity == "size" and each.unit == UNITS["inch"]]
    block.inch, block.axles = block.inch or (sizes[-1] if sizes else None), axles_in(" ".join(texts))
    for source, (start, end) in cells:
        if found := TOTAL_IN_HEADING.search(source.text, start, end):
            block.total = (
                source,
                text_at(as_line(block.passage, source), found.span(1)) or block.runs[0][0].texts["a"],
            )
    if block.total is None and len(totals := TOTAL_IN_HEADING.findall(caption)) == 1:
        cell = replace(block.runs[0][0].texts["a"].cell, text=totals[0], alternatives=(), box=None, span=None)
        block.total = None, Text(cell, block.passage.origin)
    return block


def _split_at_other_totals(rows: list[Row], formats: dict[str, Format]) -> list[list[Row]]:
    """Blocks that follow each other without a heading differ in a + b for two rows or more."""
    sums = [row.length(formats) for row in rows]
    parts, current = [rows[:0]], None
    for place, (row, length) in enumerate(zip(rows, sums, strict=True)):
        if length is not None and sums[place + 1 : place + 2] == [length]:
            parts += [[]] if current not in (None, length) else []
            current = length
        parts[-1].append(row)
    return parts


def _blocks(
    draft: Draft, layout: Layout, passage: Passage, table: HeadedGrid, columns: Columns, alone: bool
) -> Iterator[Block]:
    units = _units(draft, layout, table, columns)
    cuts = sorted({each.row for each in table.subheadings})
    groups: dict[tuple[int, tuple[str | None, ...]], list[Row]] = defaultdict(list)
    for row, labels in zip(table.rows, _row_labels(columns, table.rows), strict=True):
        # Beside a longer block, a shorter one has empty rows.
        own = [role for role, column in columns.items() if role not in LABELS and row in column.cells]
        if {"a", "b"} & set(own) or len(own) > 1 + (not alone):
            texts = _texts(passage, columns, row)
            groups[sum(cut < row for cut in cuts), labels].append(Row(passage.rows[row], texts=texts))
    formats = _formats([row for rows in groups.values() for row in rows], units, passage)
    for (_, (brake_type, axles, size)), rows in groups.items():
        first = rows[0].source.number - 1
        before = max((row + 1 for row in table.rows if row < first), default=0)
        above = _heading_cells(passage, columns, range(before, first))
        caption = passage.caption if alone and (not before or not above) else ""
        parts = _split_at_other_totals(rows, formats)
        for part in parts:
            block = Block(passage, [part], formats=formats, units=units)
            block = _with_heading(block, above, caption) if part is parts[0] else block
            block.brake_type = (
                brake_type and (headings.plain_brake_type(brake_type) or brake_type)
            ) or block.brake_type
            block.axles = int(axles) if axles and axles.isdecimal() else block.axles
            if size and (found := CYLINDER.fullmatch(size)) and (inch := value_near(found["size"], 2, 40)):
                block.inch = inch if inch <= 40 else nominal_size(inch)
            yield replace(block, total=None) if "total" in formats else block


def find_blocks(draft: Draft, layout: Layout, passage: Passage) -> list[Block]:
    """The blocks of one grid, from left to right and from the top down."""
    assert passage.grid is not None
    table = read_headings(passage.grid, layout.headings)
    groups, unknown = side_by_side(table)
    groups = [each for each in groups if each.keys() & {"weight", "weight_from", "weight_to"}]
    if not groups:
        cause = f"no row has weights and the arms a and b{not_understood(unknown)}"
        raise OtherSubjectError(cause, RESTATE, unclear=True)
    meanings = [table.title, *(meaning for column in table.columns for meaning in column.meanings)]
    on_topic = any(
        each.topics & {"lever", "brake"} or "ratio" in each.quantities or headings.plain_brake_type(each.text)
        for each in meanings
    )
    if passage.origin == "typed" and len(table.title.text.split()) >= _TELLING_TITLE and not on_topic:
        raise OtherSubjectError(
            "neither its title nor a heading speaks of levers, brakes or vehicles", RESTATE
        )
    blocks = [
        block for each in groups for block in _blocks(draft, layout, passage, table, each, len(groups) == 1)
    ]
    lengths = [Counter(row.length(block.formats) for row in block.runs[0]) for block in blocks]
    agreeing = sum(count for each in lengths for length, count in each.items() if length and count > 1)
    if not any("total" in block.formats or block.total for block in blocks) and 2 * agreeing < sum(
        map(Counter.total, lengths)
    ):
        raise OtherSubjectError(
            "its columns a and b do not add up to one length", "Check the kind of table.", unclear=True
        )
    draft.notes += [f"{column.name} is not understood, and left out" for column in unknown]
    return blocks
