"""Says what each column of a cylinder table holds: a label, a property of the cylinder, or forces."""

import math
from collections.abc import Callable, Iterator, Sequence
from statistics import median

from braketables.kinds import headings
from braketables.kinds.base import MisfitError, OtherSubjectError
from braketables.kinds.columns import RESTATE, Column, HeadedGrid, not_understood
from braketables.kinds.cylinders.axes import AXES, CYLINDER, LARGEST_SIZE, ForceColumn, Roles, words_for
from braketables.kinds.cylinders.given import apply_given_pressures, apply_given_strokes
from braketables.kinds.cylinders.model import FORCES, PER_CYLINDER, CylinderLayout, bore_range
from braketables.kinds.vocabulary import Condition, Meaning, as_unit_of, meaning_of
from braketables.physics import piston_area
from braketables.schema.units import Unit

_LABELS = ("count", "brake_type", "position", *AXES)
_ROLES = (*_LABELS, *PER_CYLINDER, *FORCES, "valve")
# What a column is where its heading is a unit alone.
_BY_UNIT = ("pressure", "area", "reservoir", "force")
# In kgf/cm² or bar.
_HIGHEST_PRESSURE = 13


def _share(column: Column, test: Callable[[str], object]) -> float:
    return sum(bool(test(cell.text)) for cell in column.cells.values()) / max(len(column.cells), 1)


def _typical(column: Column) -> float:
    return median(column.values().values() or [0.0])


def _role_of_words(column: Column, damaged: bool) -> str | None:
    """A column of words is known by what it holds, whatever its heading."""
    named = [quantity for quantity in column.quantities() if quantity in _ROLES]
    if "valve" in named:
        return "valve"
    for label in ("position", "mode"):
        if _share(column, lambda text, label=label: meaning_of(text, damaged).labels.get(label)) > 0.5:  # type: ignore[misc]
            return label
    if _share(column, CYLINDER.fullmatch) > 0.5 and {"size", "diameter"} & set(named):
        return "size"
    is_code = _share(column, headings.BRAKE_CODE.fullmatch) > 0.5
    return "brake_type" if is_code or "brake_type" in named else "position" if "position" in named else None


def _role_of_numbers(column: Column) -> str | None:
    named = [quantity for quantity in column.quantities() if quantity in _ROLES]
    if column.own.quantities[:1] == ("other_force",) or (
        "other_pressure" in column.own.quantities and not column.own.conditions
    ):
        return None
    if column.own.conditions and not set(column.own.quantities) & {*PER_CYLINDER[1:], "valve", "count"}:
        return next((quantity for quantity in named if quantity in FORCES), "force")
    if column.own.quantities and not set(column.own.quantities) & set(named):
        return None
    if named:
        # A diameter in inches is the nominal size.
        return (
            "size"
            if named[0] == "diameter" and _typical(column) < LARGEST_SIZE and _in_inches(column)
            else named[0]
        )
    if column.own.unit_of("size") and _in_inches(column):
        return "size"
    return next((role for role in _BY_UNIT if column.own.unit_of(role)), None)


def _in_inches(column: Column) -> bool:
    unit = column.unit_of("size")
    return unit is None or unit.symbol == "inch"


def _rises_with(column: Column, other: Column | None, fits: Callable[[float, float], bool]) -> bool:
    own, others = column.values(), other.values() if other else {}
    rows = own.keys() & others.keys()
    return sum(fits(own[row], others[row]) for row in rows) > max(len(rows) / 2, 1)


def _role_by_values(column: Column, roles: Roles) -> str | None:
    """For a column whose heading is lost or strange: the role that the arithmetic proves."""
    size, diameter, area = (roles.columns.get(role) for role in ("size", "diameter", "area"))
    values = list(column.values().values())
    if _rises_with(column, size, lambda bore, inch: bore_range(inch)[0] <= bore <= bore_range(inch)[1]):
        return "diameter"
    if _rises_with(column, diameter, lambda own, bore: math.isclose(own, piston_area(bore), rel_tol=0.002)):
        return "area"
    if column.own.quantities or column.own.units or not values:
        return None
    if (
        not size
        and not area
        and _share(column, CYLINDER.fullmatch) > 0.5
        and 4 <= median(values) < LARGEST_SIZE
    ):
        return "size"
    is_pressure = size and 0.5 < median(values) < _HIGHEST_PRESSURE and len(set(values)) <= len(values) / 2
    return "pressure" if is_pressure else None


def _assign(roles: Roles, column: Column, role: str | None) -> None:
    if role in FORCES:
        roles.forces.append(ForceColumn(column, role))
    elif role and role not in roles.columns:
        roles.columns[role] = column
    else:
        roles.not_understood.append(column)


def _bare_axis(roles: Roles, force: ForceColumn) -> str | None:
    """The axis of the bare numbers that head columns: the one named above them, else the lacking one."""
    lacking = [axis for axis in ("size", "stroke", "pressure") if not roles.has_column(axis)]
    meanings = [*force.column.meanings, roles.table.title]
    for meaning in meanings:
        named = [axis for axis in lacking if set(words_for(axis)) & set(meaning.quantities)]
        with_unit = [axis for axis in named or lacking if meaning.unit_of(axis)]
        if choices := with_unit or (named if meaning is not roles.table.title else []):
            return "stroke" if "stroke" in choices and "stroke" in named else choices[0]
    lacking = [axis for axis in lacking if axis not in roles.throughout]
    highest = max((each.value for other in roles.forces for each in other.column.own.conditions), default=0)
    if lacking == ["stroke", "pressure"] and highest < _HIGHEST_PRESSURE and force.field != "spring_force":
        return "pressure"
    return next(iter(lacking), None)


def _in_unit(condition: Condition, axis: str, meanings: Sequence[Meaning]) -> Condition:
    units: Iterator[Unit | None] = (meaning.unit_of(axis) for meaning in meanings)
    return condition._replace(unit=as_unit_of(condition.unit, axis) or next(filter(None, units), None))


def _read_conditions(roles: Roles) -> None:
    title = roles.table.title
    stated = roles.conditions_in([title])
    roles.throughout = {
        axis: _in_unit(each, axis, ()) for axis, each in stated.items() if not roles.has_column(axis)
    }
    for force in roles.forces:
        column, axis = force.column, _bare_axis(roles, force)
        meanings = [*column.meanings, title]
        # Above several columns, a bare number is a condition only if nothing else stands there.
        groups = [each for each in column.groups if any(one.unit for one in each.conditions)]
        for found, own in ((force.own, [column.own]), (force.shared, groups)):
            found |= {
                name: _in_unit(each, name, meanings) for name, each in roles.conditions_in(own, axis).items()
            }


def _settle_fields(roles: Roles) -> None:
    """Plain "force" is a spring's where the title says so, and a gross force where it has no stroke."""
    plain = [each for each in roles.forces if each.field == "force"]
    of_springs = roles.table.title.quantities[:1] == ("spring_force",) and not roles.has("pressure")
    if of_springs and len(plain) == len(roles.forces):
        for force in plain:
            force.field = "spring_force"
        return
    beside_gross = any(each.field == "gross" for each in roles.forces)
    in_headings = any("stroke" in each.own for each in plain)
    for force in plain:
        has_stroke = "stroke" in force.conditions or (not in_headings and roles.has("stroke"))
        if not has_stroke and not beside_gross and force.label("mode") != "direct":
            force.field = "gross"
    gross = [
        each.own["pressure"] for each in roles.forces if each.field == "gross" and "pressure" in each.own
    ]
    if len(gross) == 1 and not roles.has_column("pressure"):
        roles.throughout["pressure"] = gross[0]


def _check_stroke_headings(roles: Roles, typed: bool) -> None:
    """A column of forces must not be left out, nor take a misread stroke."""
    headed = [each for each in roles.forces if "stroke" in each.own]
    strokes = [each.own["stroke"] for each in headed]
    first = min((each.column.index for each in headed), default=math.inf) - (not typed)
    lost = [column for column in roles.not_understood if column.index >= first and column.is_numeric]
    lost = [column for column in lost if not typed or any(map(str.isdigit, column.own.text))]
    in_fives = all(each.value % 5 == 0 for each in strokes if not each.unit or each.unit.symbol == "mm")
    values = list(dict.fromkeys(each.value for each in strokes))
    in_order = sorted(values) in (values, values[::-1]) and (
        len(values) == len(strokes) or any(each.shared for each in headed)
    )
    if lost or not (typed or (in_fives and in_order)):
        remedy = "Give them in printed order, as --strokes 0,70,100 or as `strokes` in source.toml."
        raise MisfitError(
            f"the strokes cannot be read from the heading{not_understood(lost)}", remedy, unclear=not typed
        )


def _keep_one_unit(roles: Roles) -> None:
    """Of a force that is printed again in another unit, the first column is taken."""
    first: dict[tuple[object, ...], Unit | None] = {}
    for force in list(roles.forces):
        unit = force.column.unit_of(force.field)
        if first.setdefault((force.field, *sorted(force.conditions.items())), unit) != unit:
            roles.forces.remove(force)
            roles.not_understood.append(force.column)


def _refuse_other_forces(roles: Roles) -> None:
    """A title about block forces or buffers holds for all columns that do not name the piston themselves."""
    for force in roles.forces:
        above = [
            each for each in (*force.column.groups, roles.table.title) if "other_force" in each.quantities
        ]
        if above and "piston" not in force.column.own.topics:
            raise OtherSubjectError(f'"{above[0].text[:80]}" names no force of a brake cylinder', RESTATE)


def names_piston(roles: Roles) -> bool:
    """Whether any heading says that the forces are a piston's, or a brake's."""
    meanings = [roles.table.title, *(meaning for each in roles.forces for meaning in each.column.meanings)]
    return any(each.topics & {"piston", "brake"} and set(FORCES) & set(each.quantities) for each in meanings)


def find_roles(table: HeadedGrid, layout: CylinderLayout) -> Roles:
    """Raises OtherSubjectError, with the columns that were not understood, for a table of anything else."""
    roles, typed = Roles(table), table.grid.origin == "typed"
    numeric = [each for each in table.columns if each.is_numeric or (not each.cells and each.own.conditions)]
    for column in table.columns:
        _assign(
            roles,
            column,
            _role_of_numbers(column) if column in numeric else _role_of_words(column, not typed),
        )
    for column in (column for column in list(roles.not_understood) if column in numeric):
        # Small numbers prove nothing, unless the caller or a heading says what the table is.
        may_infer = layout.strokes or "size" in roles.columns or names_piston(roles)
        if may_infer and (role := _role_by_values(column, roles)) and role not in roles.columns:
            roles.not_understood.remove(column)
            roles.columns[role] = column
    _read_conditions(roles)
    if layout.strokes and not roles.has_column("stroke"):
        apply_given_strokes(roles, layout.strokes, typed)
    if layout.pressures and not roles.has_column("pressure"):
        apply_given_pressures(roles, layout.pressures, typed)
    _refuse_other_forces(roles)
    if not roles.forces or not roles.has("size"):
        lacking = "the cylinder's size" if roles.forces else "forces"
        raise OtherSubjectError(
            f"no column holds {lacking}{not_understood(roles.not_understood)}", RESTATE, unclear=True
        )
    _settle_fields(roles)
    _keep_one_unit(roles)
    if not layout.strokes:
        _check_stroke_headings(roles, typed)
    return roles
