"""Finds the unit of each quantity in a cylinder table: in its headings, its title or a note."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from braketables.kinds.base import Draft, MisfitError
from braketables.kinds.columns import Column
from braketables.kinds.cylinders.axes import AXES, LARGEST_SIZE, Roles
from braketables.kinds.cylinders.model import (
    FORCES,
    PER_CYLINDER,
    CylinderLayout,
    Units,
)
from braketables.kinds.printed_units import settle_units, unknown_unit
from braketables.kinds.vocabulary import Meaning, as_unit_of, name_of
from braketables.schema.units import UNITS, Unit

# A column, the unit that it gives a quantity, and its headings.
_Stated = tuple[Column | None, Unit | None, Sequence[Meaning]]


def _strange_units(quantity: str, meanings: Sequence[Meaning]) -> list[str]:
    """What stands for a unit in these headings, but is none of `quantity` nor of an axis."""
    own = meanings[0].units if meanings and quantity in FORCES else ()
    unsuited = [unit.symbol for unit in own if not any(as_unit_of(unit, axis) for axis in AXES)]
    return [*(spelling for meaning in meanings for spelling in meaning.unknown_units), *unsuited]


def _one_unit(quantity: str, found: Sequence[_Stated], title: Meaning) -> Unit | None:
    """The unit that the headings give a quantity; failing that, the title's."""
    for column, unit, meanings in found:
        if column and unit is None and (strange := _strange_units(quantity, meanings)):
            raise unknown_unit(strange[0], quantity, column.name)
    units = {unit: column for column, unit, _ in found if unit}
    if len(units) > 1:
        cause = f"the {name_of(quantity)} is given in both {' and '.join(unit.symbol for unit in units)}"
        raise MisfitError(
            cause, 'Keep one: restate the others as "" under `headings` in source.toml.', "headings"
        )
    stated = [each.unit for each in title.conditions if quantity == "pressure"]
    is_named = quantity in (*FORCES, "pressure", "area") or quantity in title.quantities[-1:]
    from_title = next(filter(None, (as_unit_of(unit, quantity) for unit in (*title.units, *stated))), None)
    return next(iter(units), from_title if is_named and from_title != UNITS["m"] else None)


def _noted_unit(quantity: str, roles: Roles) -> Unit | None:
    """The unit that a note below the table gives. A bare length there may be any column's."""
    for unit, clause in roles.table.unit_in_notes([quantity, *FORCES] if quantity in FORCES else [quantity]):
        if clause.quantities and clause.unknown_units:
            raise unknown_unit(clause.unknown_units[0], quantity, "a note")
        if unit and (clause.quantities or quantity in (*FORCES, "pressure")):
            return unit
    return None


def _printed_units(roles: Roles) -> dict[str, Unit | None]:
    """The unit of each quantity in the table; None for one that has none in print."""
    found: dict[str, list[_Stated]] = defaultdict(list)
    for role, column in roles.columns.items():
        if role in (*AXES, *PER_CYLINDER):
            found[role].append((column, column.unit_of(role), column.meanings))
    for force in roles.forces:
        found[force.field].append((force.column, force.column.unit_of(force.field), force.column.meanings))
        for axis, condition in force.conditions.items():
            found[axis].append((force.column, condition.unit, force.column.meanings))
    subheadings = (roles.conditions_in([each.meaning]) for each in roles.table.subheadings)
    for axis, condition in (each for stated in (roles.throughout, *subheadings) for each in stated.items()):
        found[axis].append((None, as_unit_of(condition.unit, axis), ()))
    if "gross" in found:
        found["pressure"] += []
    if roles.table.grid.origin != "typed":
        # An m is what OCR leaves of mm.
        found = {
            quantity: [
                (column, None if unit == UNITS["m"] else unit, meanings) for column, unit, meanings in own
            ]
            for quantity, own in found.items()
        }
    for subheading in roles.table.subheadings:
        for quantity in found.keys() & {roles.subject, "pressure"}:
            found[quantity].append((None, subheading.meaning.unit_of(quantity), ()))
    title = roles.table.title
    units = {
        quantity: _one_unit(quantity, each, title) or _noted_unit(quantity, roles)
        for quantity, each in found.items()
    }
    force_unit = next(filter(None, (units.get(field) for field in reversed(FORCES))), None)
    units |= {field: units[field] or force_unit for field in FORCES if field in units}
    lacking = [quantity for quantity in (*FORCES, "pressure") if units.get(quantity, True) is None]
    if lacking and (unknown := title.unknown_units):
        raise unknown_unit(unknown[0], lacking[0], "the title")
    return units


def settled_units(draft: Draft, layout: CylinderLayout, roles: Roles) -> Units:
    printed = _printed_units(roles)
    sizes = roles.columns["size"].values().values() if "size" in roles.columns else ()
    if printed.get("size") is None and sizes and median(sizes) > LARGEST_SIZE:
        layout = layout.model_copy(update={"units": {"size": "mm"} | layout.units})
    # One unit serves all forces.
    declared = next((layout.units[field] for field in reversed(FORCES) if field in layout.units), None)
    others = {field: declared for field in FORCES if declared and printed.get(field, True) is None}
    return settle_units(draft, layout.model_copy(update={"units": others | layout.units}), printed)
