"""Lays out a cylinder table that has kept its columns. Each cell stays in its column."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from braketables.kinds import headings
from braketables.kinds.base import Draft, MisfitError, OtherSubjectError, Place, as_id
from braketables.kinds.columns import RESTATE, not_understood, read_headings, speaks_of
from braketables.kinds.cylinders.axes import Roles
from braketables.kinds.cylinders.labels import (
    LABEL_RANGES,
    Entry,
    fitting_share,
    label_cells,
    with_table_doubts,
)
from braketables.kinds.cylinders.model import (
    FORCES,
    HEADINGS,
    CylinderLayout,
    Units,
    make_slot,
    published_labels,
    value_range,
    with_unit,
)
from braketables.kinds.cylinders.roles import find_roles, names_piston
from braketables.kinds.cylinders.units import settled_units
from braketables.kinds.printed_units import printed_decimals, scale_of, units_for
from braketables.kinds.reshaping import stacked, transposed
from braketables.read.grid import Grid, Origin
from braketables.read.passages import grid_passage
from braketables.repair.relations.constraints import Repetition
from braketables.repair.slots import Format, Slot, Text

_SUBJECTS = {
    "force": ("piston forces by stroke", "Use --as piston-forces."),
    "gross": (
        "forces without a stroke",
        "Use --as cylinder-forces; or, if they are piston forces at one stroke, give it with --strokes.",
    ),
    "spring_force": ("the forces of return springs", "Use --as spring-forces."),
}
# Where fewer numbers than this suit their labels, the labels or the units are wrong throughout.
_LEAST_FITTING, _CLEARLY_FITTING = 2 / 3, 0.9
# A cell with more digits holds two forces. A grid with a larger share of such cells has lost its columns.
_MOST_DIGITS, _MOST_RUN_TOGETHER = 6, 0.05
# In mm. A table whose strokes are all shorter is in inches or centimetres.
_SHORTEST_FULL_STROKE = 25


def _suggestion(forces: Sequence[Entry], units: Units, assumed: Units, subject: str) -> str:
    """A unit in place of an assumed one, with which the forces would suit their labels."""
    for symbol in units_for(subject) if subject in assumed else ():
        if fitting_share(forces, {**units, **dict.fromkeys(FORCES, symbol)}) > _CLEARLY_FITTING:
            return f"They would suit with --units {subject}={symbol}."
    return ""


def _refuse_unfit(draft: Draft, roles: Roles, entries: Sequence[Entry], units: Units) -> None:
    """Forces that their cylinders cannot give are in other units, or are no such forces."""
    forces = [entry for entry in entries if entry.field in FORCES]
    run_together = sum(sum(map(str.isdigit, entry.cell.text)) > _MOST_DIGITS for entry in forces)
    if draft.passage.origin != "typed" and run_together > _MOST_RUN_TOGETHER * len(forces):
        raise MisfitError(
            "its columns run together", "Check the page with `extract --overlay`.", unclear=True
        )
    if not forces or fitting_share(forces, units) < _LEAST_FITTING:
        suggestion = _suggestion(forces, units, draft.assumed_units, roles.subject)
        taken = f"{'assumed to be ' if roles.subject in draft.assumed_units else ''}in {units[roles.subject]}"
        cause = f"most forces, {taken}, do not suit the cylinders' sizes and pressures"
        error = (
            MisfitError
            if names_piston(roles) or (suggestion and not roles.table.title.text)
            else OtherSubjectError
        )
        raise error(cause, suggestion or "Check the units and the pressures.", unclear=not suggestion)
    pressures = [entry.labels.pressure for entry in forces if entry.labels.pressure]
    if pressures and max(pressures) * scale_of("pressure", units["pressure"]) > LABEL_RANGES["pressure"][1]:
        cause = f"no air brake works at {with_unit(max(pressures), units['pressure'])}"
        raise OtherSubjectError(cause, "Check the kind of table, and the pressure's unit.")
    if strokes := [entry.labels.stroke for entry in forces if entry.labels.stroke]:
        longest = max(strokes) * scale_of("stroke", units["stroke"])
        if not _SHORTEST_FULL_STROKE <= longest <= LABEL_RANGES["stroke"][1]:
            cause = f"the longest stroke would be {longest:g} mm, which no brake cylinder has"
            raise MisfitError(cause, "Give the strokes' unit, as with --units stroke=inch.", "units")


def _own_labels(entry: Entry) -> tuple[object, ...]:
    """The labels that tell one printed number from another of its field."""
    labels = entry.labels
    own: tuple[object, ...] = (entry.field, labels.brake_type, labels.cylinder)
    own += (labels.position, labels.pressure) if entry.field in ("gross", "force") else ()
    return own + ((labels.mode, labels.stroke) if entry.field in ("force", "spring_force") else ())


def _formats(entries: Sequence[Entry], units: Units, origin: Origin) -> Iterator[Format]:
    ranges = [value_range(each.field, each.labels.inch, each.labels.pressure, units) for each in entries]
    decimals = {}
    for field in {entry.field for entry in entries}:
        texts = [
            (each.cell.text, *own) for each, own in zip(entries, ranges, strict=True) if each.field == field
        ]
        # Areas and gross forces are printed to so many digits, so the large ones have fewer decimals.
        to_digits = field in ("area", "gross")
        places = printed_decimals(texts, "ocr" if to_digits else origin)
        decimals[field] = tuple(sorted({*places, 0, 1} if to_digits and max(places) == 1 else places))
    for entry, (low, high) in zip(entries, ranges, strict=True):
        yield Format(decimals[entry.field], low, high)


def _headings(entry: Entry, roles: Roles, units: Units) -> tuple[str, str]:
    """The row's heading and the column's. Each label stands where it does in print."""
    labels = entry.labels
    force = next((each for each in roles.forces if each.column is entry.column), None)
    across = set(force.conditions) if force else set()
    texts = {
        "size": labels.cylinder,
        "brake_type": labels.brake_type if "brake_type" in roles.columns else None,
        "pressure": labels.pressure and with_unit(labels.pressure, units["pressure"]),
        "position": labels.position,
        "stroke": None if labels.stroke is None else with_unit(labels.stroke, units["stroke"]),
    }
    if labels.mode == "direct" and "pressure" in across:
        return labels.cylinder, f"Direct, {texts['pressure']}"
    row, column = (
        [str(text) for name, text in texts.items() if text and (name in across) == top]
        for top in (False, True)
    )
    named = [HEADINGS[entry.field]] if entry.field != roles.subject or not column else []
    return ", ".join(row), ", ".join([*named, *column])


def _add_cells(
    draft: Draft, layout: CylinderLayout, roles: Roles, entries: list[Entry], units: Units
) -> None:
    origin = draft.passage.origin
    blocks: dict[tuple[str | None, str], int] = {}
    keys = {_own_labels(entry) for entry in entries}
    # Ids name the brake type only where cells would otherwise have the same.
    shares_names = len({(field, *others) for field, _, *others in keys if field == roles.subject}) < sum(
        key[0] == roles.subject for key in keys
    )
    several_types = len({entry.labels.brake_type for entry in entries}) > 1
    printings: dict[tuple[object, ...], list[Slot]] = defaultdict(list)
    for entry, format in zip(entries, _formats(entries, units, origin), strict=True):
        labels, earlier = entry.labels, printings[_own_labels(entry)]
        repeated = entry.field != roles.subject
        # A property that is copied down its rows is one printing, and no evidence for itself.
        if repeated and any(slot.text and slot.text.cell.text == entry.cell.text for slot in earlier):
            continue
        block = blocks.setdefault((labels.brake_type, labels.cylinder), len(blocks) + 1)
        family = layout.family or (f"{layout.id}/{labels.brake_type}" if several_types else layout.id)
        slot = make_slot(draft, entry.field, labels, format, units, family, block)
        source = draft.passage.rows[entry.cell.row]
        span = next((span for span, cell in source.cells.items() if cell.column == entry.cell.column), None)
        slot.text = Text(replace(entry.cell, span=entry.cell.span or span), origin)
        if not draft.names_units and labels.pressure and labels.mode == "automatic":
            # Ids stay as they were for a layout from before counts and positions were read beside a pressure.
            plain = replace(labels, count=1, short_stroke=False, position=None)
            slot.id = make_slot(draft, entry.field, plain, format, units, family, block).id
        elif shares_names:
            slot.id = f"{as_id(labels.brake_type or 'none')}:{slot.id}"
        place = Place(
            entry.row,
            entry.column.index,
            *_headings(entry, roles, units),
            units[entry.field],
            source=source,
            labels=published_labels(entry.field, labels, units),
        )
        earlier.append(draft.add(slot, place))
        if entry.doubt:
            draft.doubts[slot.id] = entry.doubt
    for (field, *_), slots in printings.items():
        if len(slots) > 1 and field != roles.subject:
            draft.constraints.append(Repetition("one number, printed again", slots))
        elif len({slot.text and slot.text.cell.text for slot in slots}) > 1:
            if unknown := [column for column in roles.not_understood if len(column.cells) > 1]:
                cause = f"several rows have the same size, pressure and stroke{not_understood(unknown)}"
                raise MisfitError(cause, RESTATE, "headings")
            doubt = "another cell has the same labels and another number"
            draft.doubts.update(dict.fromkeys((slot.id for slot in slots), doubt))


def _check_brake_type(layout: CylinderLayout, roles: Roles) -> None:
    printed = headings.plain_brake_type(roles.table.title.text)
    declared = headings.plain_brake_type(layout.brake_type or "")
    if layout.units and roles.table.grid.origin == "typed" and printed and declared and printed != declared:
        cause = f"the title names the brake {printed}, but the layout says {layout.brake_type}"
        raise MisfitError(cause, "Correct `brake_type`, or restore the title.", "brake_type")


def _roles_in_best_shape(draft: Draft, grid: Grid, layout: CylinderLayout) -> Roles:
    """The roles of the columns; of the rows, if the table has its headings at the left."""
    shaped = stacked(grid)
    try:
        roles = find_roles(read_headings(shaped, layout.headings), layout)
    except OtherSubjectError as refusal:
        try:
            roles = find_roles(read_headings(shaped := transposed(grid), layout.headings), layout)
        except MisfitError:
            raise refusal from None
        if roles.not_understood or not any(each.column.own.quantities for each in roles.forces):
            raise
    if shaped is not grid:
        draft.passage = grid_passage(shaped)
    return roles


def _lay_out(draft: Draft, layout: CylinderLayout, subject: str) -> None:
    if (grid := draft.passage.grid) is None:
        raise OtherSubjectError(
            "running text has no columns", "Save the table as CSV, or align its columns.", "file"
        )
    roles = _roles_in_best_shape(draft, grid, layout)
    if roles.subject != subject:
        holds, remedy = _SUBJECTS[roles.subject]
        raise OtherSubjectError(f"it gives {holds}{not_understood(roles.not_understood)}", remedy)
    if subject == "gross" and not roles.has("pressure") and "area" not in roles.columns:
        raise OtherSubjectError(f"no pressure is given{not_understood(roles.not_understood)}", RESTATE)
    units = {**settled_units(draft, layout, roles), "valve": "inch"}
    _check_brake_type(layout, roles)
    draft.title = draft.title or roles.table.title.text
    brake_type = layout.brake_type or headings.brake_type(draft.title)
    rows = label_cells(roles, units, brake_type, layout.pressures)
    if roles.has_column("stroke") and roles.has_column("size") and len(roles.forces) == 1:
        rows.sort(
            key=lambda row: (row[-1].labels.inch, -(row[-1].labels.pressure or 0), row[-1].labels.stroke or 0)
        )
    entries = with_table_doubts(rows)
    _refuse_unfit(draft, roles, entries, units)
    _add_cells(draft, layout, roles, entries, units)
    draft.notes += [f"{column.name} is not understood, and left out" for column in roles.not_understood]
    in_headings = [each for each in roles.forces if each.label("mode") != "direct"]
    for axis in ("stroke", "pressure"):
        given = getattr(layout, f"{axis}s")
        stated = [each.conditions for each in in_headings] + [roles.throughout]
        values = [
            each[axis].value
            for each in stated[: -1 if any(axis in each for each in stated[:-1]) else None]
            if axis in each
        ]
        draft.found[f"{axis}s"] = given or list(dict.fromkeys(values))
    draft.found["brake_type"] = brake_type


def lay_out_grid(draft: Draft, layout: CylinderLayout, subject: str) -> None:
    """Add the cells of a table whose main force is `subject`, one of FORCES."""
    try:
        _lay_out(draft, layout, subject)
    except MisfitError as misfit:
        # Columns that make no sense, under headings that name no force, are those of another subject.
        if misfit.unclear and draft.is_trial and not layout.strokes and not speaks_of(draft.passage, FORCES):
            raise OtherSubjectError(misfit.cause, misfit.remedy, unclear=True) from None
        raise
