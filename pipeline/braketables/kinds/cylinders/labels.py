"""Gives each cell of a cylinder table its labels: from its row, its column's headings and the title."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from braketables.kinds import headings
from braketables.kinds.base import MisfitError
from braketables.kinds.columns import Column, Subheading
from braketables.kinds.cylinders.axes import CYLINDER, ForceColumn, Roles
from braketables.kinds.cylinders.model import PER_CYLINDER, CellLabels, Units, nominal_size, value_range
from braketables.kinds.printed_units import scale_of, value_near
from braketables.kinds.vocabulary import Meaning, meaning_of
from braketables.read.grid import Cell, Origin
from braketables.repair.likelihood import CLEARLY_PRINTED, Likelihood
from braketables.repair.slots import Format, Text
from braketables.schema.units import factor

_VALVE_SIZE = re.compile(r"""(?<![\w,.])(\d{1,2})\s*(?:["”″“]|''|Zoll)""")
_COUNT = re.compile(
    r"(?<![\w,.])(?<!Tabelle )(?<!Tafel )(?<!Table )([2-4]) (?:Zylinder|cylinders|cylindre)\b"
)
# A larger share of rows that do not suit their labels shows a fault in the whole table.
_MOST_UNFIT = 0.3
_UNFIT = "the row's numbers do not suit its size and pressure"
_USUAL_SIZES = range(4, 27)
# What labels can be, in the units in which relations see them. The gate has the same limits.
LABEL_RANGES = {"size": (2, 40), "pressure": (0.1, 25), "stroke": (0, 500), "count": (1, 12)}

Labels = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    """A printed number. `row` counts the body's rows from 0."""

    field: str
    labels: CellLabels
    cell: Cell
    row: int
    column: Column
    # Why its labels are uncertain, if they are.
    doubt: str = ""


def _in_inches(size: float, unit: str, others: Sequence[float] = ()) -> float:
    """A bore goes by its nominal size, unless another of its table would go by the same."""
    if unit == "inch":
        return size
    nominal = nominal_size(size * factor(unit, "mm"))
    shared = any(other != size and nominal_size(other * factor(unit, "mm")) == nominal for other in others)
    return round(size * factor(unit, "inch"), 2) if shared else nominal


def _cylinder(text: str, unit: str, others: Sequence[float] = ()) -> Labels:
    if not (found := CYLINDER.fullmatch(text)) or not (size := value_near(found["size"], 0, 1e3)):
        return {"inch": None}
    marks = {"short_stroke": bool(found["short"])} | (
        {"count": int(found["count"])} if found["count"] else {}
    )
    return {"inch": _in_inches(size, unit, others), **marks}


def _number(cell: Cell, origin: Origin, seen: Sequence[float]) -> float | None:
    """A label's number; for damaged text, the one other label of its column that it is a misreading of."""
    if (value := value_near(cell.text, 0, 1e3)) is not None:
        return value
    text = Likelihood(Text(cell, origin), Format((0, 1, 2)))
    shown = [value for value in seen if text.shows(value)]
    return shown[0] if len(shown) == 1 else None


def _label(role: str, cell: Cell, origin: Origin, seen: Sequence[float], units: Units) -> Labels:
    """What one cell of a label column says. `seen` are the numbers of its column."""
    if role in ("size", "diameter"):
        labels = _cylinder(cell.text, units[role], seen)
        size = None if labels["inch"] else _number(cell, origin, seen)
        return {"inch": _in_inches(size, units[role], seen)} if size else labels
    if role == "brake_type":
        return {role: (origin != "typed" and headings.brake_type(cell.text)) or cell.text}
    if role in ("position", "mode"):
        word = {"P": "passenger", "G": "goods"}.get(cell.text) if role == "position" else None
        return {role: word or meaning_of(cell.text, origin != "typed").labels.get(role)}
    return {role: _number(cell, origin, seen)}


def _row_labels(roles: Roles, units: Units) -> list[Labels]:
    """What the label columns say of each row. A blank has the label of its group, and a dash has none."""
    rows, origin = roles.table.rows, roles.table.grid.origin
    columns = {role: column for role, column in roles.columns.items() if role not in (*PER_CYLINDER, "valve")}
    if "size" not in columns and "diameter" in roles.columns:
        columns["diameter"] = roles.columns["diameter"]
    found: list[Labels] = [{} for _ in rows]
    for role, column in columns.items():
        seen, labels = sorted(set(column.values().values())), {}
        # A size that is centred on its group stands as far below each group's start as the first one does.
        offset = next((place for place, row in enumerate(rows) if row in column.cells), 0)
        is_centred = role in ("size", "diameter") and len(column.cells) <= len(rows) / 2
        for place, row in enumerate(rows[offset if is_centred else 0 :] + [-1] * offset * is_centred):
            if row in column.cells or row in column.nil_rows:
                labels = _label(role, column.cells[row], origin, seen, units) if row in column.cells else {}
            found[place] |= labels
    return found


def _in_title(title: Meaning) -> Labels:
    labels: Labels = {"mode": title.labels["mode"]} if "mode" in title.labels else {}
    # "Personenwagen" in a title is no position of the changeover.
    if "position" in title.quantities and "position" in title.labels:
        labels["position"] = title.labels["position"]
    return labels | ({"count": int(count[1])} if (count := _COUNT.search(title.text)) else {})


def _brake_in(subheading: Subheading, after_brake: bool) -> str | None:
    """The brake that a subheading names. After one such, any that says nothing else names a brake too."""
    meaning = subheading.meaning
    is_plain = subheading.columns is None and not (meaning.conditions or meaning.labels or meaning.units)
    is_brake = "brake" in meaning.topics or (after_brake and not meaning.quantities)
    return headings.plain_brake_type(meaning.text) or (meaning.text if is_plain and is_brake else None)


def _stated(roles: Roles, units: Units, force: ForceColumn | None, row: int) -> Labels:
    """What headings say of a cell. The nearest prevails: its own, subheadings, groups, then the title."""
    conditions = dict(roles.throughout)
    labels = _in_title(roles.table.title)
    meanings = [*reversed(force.column.groups)] if force else []
    conditions |= force.shared if force else {}
    own, own_axis = dict(force.own) if force else {}, next(iter(force.own), None) if force else None
    for each in roles.table.subheadings:
        if each.row < row and (each.columns is None or (force and force.column.index in each.columns)):
            restates = each.columns is not None and len(each.columns) == 1
            (own if restates else conditions).update(
                roles.conditions_in([each.meaning], own_axis if restates else None)
            )
            meanings.append(each.meaning)
            labels |= {"brake_type": brake} if (brake := _brake_in(each, "brake_type" in labels)) else {}
    for meaning in [*meanings, *([force.column.own] if force else [])]:
        labels |= {name: value for name, value in meaning.labels.items() if name in ("mode", "position")}
    for meaning in force.column.meanings[::-1] if force else ():
        labels |= {"brake_type": codes} if (codes := headings.plain_brake_type(meaning.text)) else {}
    for axis, condition in (conditions | own).items():
        if axis != "size":
            labels[axis] = condition.value
        elif force and "size" in own and CYLINDER.fullmatch(force.column.own.text):
            labels |= _cylinder(force.column.own.text, units["size"])
        else:
            labels["inch"] = _in_inches(condition.value, units["size"])
    return labels


def fitting_share(entries: Sequence[Entry], units: Units) -> float:
    """The share of these numbers that lie in the range that their labels allow."""
    fits = []
    for entry in entries:
        low, high = value_range(entry.field, entry.labels.inch, entry.labels.pressure, units)
        if (
            entry.field not in ("reservoir", "valve")
            and (value := value_near(entry.cell.text, low, high)) is not None
        ):
            # Rounding for print may carry a number just out of its range.
            fits.append(0.99 * low <= value <= 1.01 * high)
    return sum(fits) / len(fits) if fits else 1.0


def _relabelled(
    entries: list[Entry], sizes: Sequence[float], pressures: Sequence[Any], units: Units
) -> list[Entry]:
    """A row whose labels are misread or missing, with the only ones that its numbers fit; else empty."""
    options = []
    for inch, pressure in product(sizes, pressures):
        changes = {"inch": inch} | ({"pressure": pressure} if pressure else {})
        tried = [replace(entry, labels=replace(entry.labels, **changes)) for entry in entries]
        kept = (inch == entries[0].labels.inch) + (pressure == entries[0].labels.pressure)
        if (share := fitting_share(tried, units)) > 0.5:
            options.append((round(share, 1), kept, tried))
    options.sort(key=lambda option: option[:2], reverse=True)
    if not options or (len(options) > 1 and options[0][:2] == options[1][:2]):
        return []
    _, _, best = options[0]
    # Forces alone suit other sizes at other pressures too.
    backed = best[0].labels.inch == entries[0].labels.inch or any(
        entry.field in ("diameter", "area") and fitting_share([entry], units) == 1 for entry in best
    )
    doubt = "" if backed else "the row's cylinder size is not certain"
    return [replace(entry, doubt=entry.doubt or doubt) for entry in best]


def _pressures_to_try(roles: Roles, given: Sequence[float], units: Units) -> list[float]:
    """Those that the layout gives, that the column repeats, or that gross force ÷ area shows."""
    counts: Counter[float] = Counter()
    if column := roles.columns.get("pressure"):
        counts.update(column.values().values())
    elif not roles.has("pressure") and (areas := roles.columns.get("area")):
        gross = next((each.column.values() for each in roles.forces if each.field == "gross"), {})
        scale = factor(units.get("gross", "kgf"), "kgf") / factor(units["area"], "cm2")
        scale /= factor(units.get("pressure", "kgf/cm2"), "kgf/cm2")
        area = 0.0
        for row in roles.table.rows:
            if (area := areas.values().get(row, area)) and row in gross:
                counts[float(f"{gross[row] / area * scale:.3g}")] += 1
    elif roles.has("pressure"):
        return []
    return list(given) or [pressure for pressure, count in counts.items() if count > 1]


def _unsure_label(roles: Roles, row: int, counts: dict[str, Counter[str]]) -> str:
    """A pressure or stroke that was read once, and not clearly, may be any number."""
    for axis, texts in counts.items():
        cell = roles.columns[axis].cells.get(row)
        if cell and texts[cell.text] == 1 and (cell.confidence or 0) < CLEARLY_PRINTED:
            return f"the row's {axis} is not read with certainty"
    return ""


def _unread(labels: Labels, units: Units) -> list[str]:
    """The labels of a row that are no number, or one that they cannot be."""
    unread = []
    for key, value in labels.items():
        name = "size" if key == "inch" else key
        if name in LABEL_RANGES:
            scale = scale_of(name, units[name]) if name in ("stroke", "pressure") else 1
            low, high = LABEL_RANGES[name]
            unread += [] if value is not None and low <= value * scale <= high else [key]
        elif value is None:
            unread.append(key)
    return unread


def _checked(
    roles: Roles, entries: list[Entry], unread: list[str], to_try: Sequence[float], units: Units
) -> list[Entry]:
    """A row's entries, with labels that their numbers bear out. A typed label is never changed."""
    typed, labels = roles.table.grid.origin == "typed", entries[0].labels
    lacks_pressure = "pressure" in unread or (bool(to_try) and not roles.has("pressure"))
    lacks_label = not labels.inch or lacks_pressure
    unfit = lacks_label or fitting_share(entries, units) <= 0.5
    if unfit and (lacks_label or not typed) and roles.has_column("size"):
        sizes = [labels.inch] if typed and labels.inch else _USUAL_SIZES
        pressures = to_try if lacks_pressure or not typed else []
        if (pressures or not lacks_pressure) and (
            relabelled := _relabelled(entries, sizes, pressures or [None], units)
        ):
            entries, unfit = relabelled, False
            unread = [name for name in unread if name not in ("inch", "pressure")]
    if unread or not all(entry.labels.inch for entry in entries):
        name = (unread or ["inch"])[0].replace("inch", "size").replace("_", " ")
        cell = entries[0].cell
        where = f"line {cell.line}" if cell.line else f"row {cell.row + 1}"
        cause = f"the {name} in {where} cannot be read, or is impossible in its unit"
        raise MisfitError(cause, "Correct the row, or give the right unit with --units.", unclear=True)
    return [replace(entry, doubt=_UNFIT) for entry in entries] if unfit else entries


def _valve_sizes(column: Column) -> Column:
    """The inches of each valve that goes by a size, as Kbr 12" does and V5 does not."""
    # Where the inch mark has become the column's unit, the cells end in their number.
    mark = '"' if column.own.unit_of("valve") else ""
    sizes = {row: _VALVE_SIZE.search(cell.text + mark) for row, cell in column.cells.items()}
    return replace(
        column,
        cells={
            row: replace(column.cells[row], text=size[1], alternatives=())
            for row, size in sizes.items()
            if size
        },
    )


def label_cells(
    roles: Roles, units: Units, brake_type: str | None, pressures: Sequence[float]
) -> list[list[Entry]]:
    """The printed numbers, row by row."""
    to_try = _pressures_to_try(roles, pressures, units)
    counts: dict[str, Counter[str]] = {
        axis: Counter(cell.text for cell in roles.columns[axis].cells.values())
        for axis in ("pressure", "stroke")
        if axis in roles.columns and roles.table.grid.origin != "typed"
    }
    columns: list[tuple[str, Column, ForceColumn | None]] = [
        *((role, column, None) for role, column in roles.columns.items() if role in PER_CYLINDER),
        *((force.field, force.column, force) for force in roles.forces),
        *([("valve", _valve_sizes(roles.columns["valve"]), None)] if "valve" in roles.columns else ()),
    ]
    columns.sort(key=lambda each: each[1].index)
    rows = []
    for place, (row, printed) in enumerate(zip(roles.table.rows, _row_labels(roles, units), strict=True)):
        unread, doubt = _unread(printed, units), _unsure_label(roles, row, counts)
        own = {
            key: int(value) if key == "count" else value
            for key, value in printed.items()
            if key not in unread
        }
        entries = []
        for field, column, force in columns:
            if (cell := column.cells.get(row) or (column.lost.get(row) if force else None)) is None:
                continue
            labels: Labels = {"inch": 0.0, "brake_type": brake_type} | _stated(roles, units, force, row) | own
            entries.append(Entry(field, CellLabels(**labels), cell, place, column, doubt))
        rows += [_checked(roles, entries, unread, to_try, units)] if entries else []
    return rows


def with_table_doubts(rows: Sequence[Sequence[Entry]]) -> list[Entry]:
    """All entries, with the doubts that show only beside the other rows."""
    entries = [entry for row in rows for entry in row]
    if sum(row[0].doubt == _UNFIT for row in rows) > max(1, _MOST_UNFIT * len(rows)):
        doubt = "many rows of its table do not suit their sizes and pressures"
        return [replace(entry, doubt=entry.doubt or doubt) for entry in entries]
    cylinders_at: dict[float, set[str]] = defaultdict(set)
    for entry in (entry for entry in entries if entry.labels.pressure):
        cylinders_at[float(entry.labels.pressure or 0)].add(entry.labels.cylinder)
    # A slip of a tenth in a pressure leaves the forces within their range, and on their line.
    lone = {
        pressure
        for pressure, own in cylinders_at.items()
        if len(own) == 1 and any(len(others) > 2 and not own & others for others in cylinders_at.values())
    }
    doubt = "no other cylinder has its pressure, and it lacks one that the others have"
    return [
        replace(each, doubt=each.doubt or doubt) if each.labels.pressure in lone else each for each in entries
    ]
