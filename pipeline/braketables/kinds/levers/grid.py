"""Finds the blocks of a lever table that has kept its columns."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from braketables.kinds import headings
from braketables.kinds.base import Draft, MisfitError, OtherSubjectError, as_line
from braketables.kinds.columns import RESTATE, Column, HeadedGrid, not_understood, read_headings
from braketables.kinds.cylinders.model import nominal_size
from braketables.kinds.cylinders.roles import CYLINDER
from braketables.kinds.levers.model import (
    QUANTITY_OF,
    TOTAL_IN_HEADING,
    Block,
    Layout,
    Row,
    axles_in,
    read_heading,
)
from braketables.kinds.printed_units import printed_decimals, scale_of, settle_units, unknown_unit, value_near
from braketables.kinds.vocabulary import meaning_of
from braketables.read.grid import Cell
from braketables.read.passages import Passage, TextRow
from braketables.repair.slots import Format, Text
from braketables.repair.splitting import text_at
from braketables.schema.units import UNITS, Unit

_CLASS = re.compile(
    r"(?:(?i:über|ab|von|over|from|fra) )?(?P<weight_from>\S.*?)"
    r"\s*(?:[—–~…-]+|\.{2,}|\b(?:bis|to|til)\b)\s*(?P<weight_to>\d.*)"
)
_OPEN_CLASS = re.compile(
    r"(?:(?:bis|unter|up to|to|under|indtil|[<≤])\s*(?P<weight_to>\d.*))"
    r"|(?:(?:ab|über|over|from|fra|[>≥])\s*(?P<weight_from>\d.*))",
    re.IGNORECASE,
)
_ONE_TO = re.compile(r"^1\s*:\s*|\s*:\s*1$")
# A title of this many words says what the table is about.
_TELLING_TITLE = 4
_LABELS = ("brake_type", "axles", "size")
_ROLES = ("total", "ratio", "weight", "a", "b", *_LABELS)
# What a vehicle can weigh, in t, and how long an arm can be, in mm.
_POSSIBLE = {"weight": (1, 300), "a": (30, 2000), "b": (30, 2000), "total": (60, 4000)}
# A column's numbers lie within this factor of their median.
_SPREAD = 3
_HIGHEST_RATIO = 30

# Role -> column, for one of the blocks that stand side by side.
Columns = dict[str, Column]


def _is_closed(text: str) -> bool:
    """Whether a class has both bounds, as "up to 12" has not."""
    found = _CLASS.fullmatch(text)
    return found is not None and (
        any(map(str.isdigit, found["weight_from"])) or not _OPEN_CLASS.fullmatch(text)
    )


def _is_classes(column: Column) -> bool:
    return 2 * sum(bool(_CLASS.fullmatch(cell.text)) for cell in column.cells.values()) > len(column.cells)


def _add_up(first: Column, second: Column) -> bool:
    """Whether two columns are the arms of a lever: one grows by what the other loses."""
    own, other = first.values(), second.values()
    pairs = [(own[row], other[row]) for row in sorted(own.keys() & other.keys())]
    kept = sum(a != c and abs(a + b - c - d) < 1e-6 for (a, b), (c, d) in pairwise(pairs))
    return kept > 0 and 2 * kept >= len(pairs) - 1


def _is_ratio(column: Column, a: Column, b: Column) -> bool:
    """Whether a column without a known heading is a small multiple of a/b."""
    own, first, second = column.values(), a.values(), b.values()
    factors = [own[row] * second[row] / first[row] for row in own if first.get(row) and row in second]
    if column.own.quantities or column.own.units or not factors or median(own.values()) > _HIGHEST_RATIO:
        return False
    return 2 * sum(math.isclose(each, median(factors), rel_tol=0.03) for each in factors) > len(factors)


def _roles(columns: Sequence[Column]) -> list[str | None]:
    """By heading; where that is lost, by what the arithmetic shows."""
    roles = [next((name for name in column.quantities() if name in _ROLES), None) for column in columns]
    for place, column in enumerate(columns):
        own = [name for name in column.own.quantities if name in _ROLES]
        # A heading above the whole block names its length and its brake, and says nothing of one column.
        if not own and roles[place] not in ("weight", "ratio"):
            roles[place] = "weight" if column.own.unit_of("weight") else None
        if _is_classes(column) and not column.own.quantities:
            roles[place] = "weight"
    for place, (first, second) in enumerate(pairwise(columns)):
        if roles[place] in (None, "a") and roles[place + 1] in (None, "b") and _add_up(first, second):
            roles[place : place + 2] = ["a", "b"]
            for later in range(place + 2, len(roles)):
                if roles[later] in ("a", "b"):
                    break
                if roles[later] is None and _is_ratio(columns[later], first, second):
                    roles[later] = "ratio"
            if "weight" not in roles[:place] and not any(each.own.text for each in columns[:place]):
                roles[max(place - 2, 0) : place] = ["weight"] * min(place, 2)
    arms = [columns[roles.index(arm)] for arm in ("a", "b") if arm in roles]
    for place, column in enumerate(columns) if len(arms) == 2 and "ratio" not in roles else ():
        if roles[place] is None and _is_ratio(column, *arms):
            roles[place] = "ratio"
            break
    return roles


def _name_weights(columns: Sequence[Column], roles: list[str | None]) -> None:
    """Tell the lower bounds from the upper: by their words, else by their order."""
    singles = [
        place for place, role in enumerate(roles) if role == "weight" and not _is_classes(columns[place])
    ]
    for place in singles:
        bound = columns[place].own.labels.get("bound")
        by_order = "from" if place + 1 in singles else "to" if place - 1 in singles else None
        if not (bound := bound or by_order):
            cause = f"{columns[place].name} holds single weights, not classes"
            raise MisfitError(cause, 'Say in its heading whether they are "from" or "to".', unclear=True)
        roles[place] = f"weight_{bound}"


def _side_by_side(table: HeadedGrid) -> tuple[list[Columns], list[Column]]:
    """The columns of each block, and those that are not understood. Blocks may share their weights."""
    roles = _roles(table.columns)
    if {"a", "b"} <= set(roles):
        _name_weights(table.columns, roles)
    groups: list[Columns] = [{}]
    for role, column in zip(roles, table.columns, strict=True):
        if role in groups[-1]:
            shared = ("weight", "weight_from", "weight_to", *_LABELS) if role in ("a", "b") else ()
            groups.append({name: each for name, each in groups[-1].items() if name in shared})
        groups[-1] |= {role: column} if role else {}
    unknown = [column for role, column in zip(roles, table.columns, strict=True) if role is None]
    return [group for group in groups if {"a", "b"} <= group.keys()], unknown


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
        if role in _LABELS:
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
            found := _CLASS.fullmatch(cell.text)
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
    above: dict[str, str | None] = dict.fromkeys(_LABELS)
    for row in rows:
        for role in (role for role in _LABELS if role in columns and row in columns[role].cells):
            above[role] = columns[role].cells[row].text
        yield tuple(above.values())


def _heading_cells(passage: Passage, columns: Columns, rows: range) -> list[tuple[TextRow, tuple[int, int]]]:
    """Where the cells of some rows stand that lie above a block's arms."""
    own = range(min(columns[role].index for role in columns if role not in _LABELS), columns["b"].index + 2)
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
        own = [role for role, column in columns.items() if role not in _LABELS and row in column.cells]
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
    groups, unknown = _side_by_side(table)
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
