"""Holds the strokes and pressures that a layout gives against the table's headings."""

from collections.abc import Sequence

from braketables.kinds.base import MisfitError
from braketables.kinds.cylinders.axes import ForceColumn, Roles
from braketables.kinds.vocabulary import Condition


def apply_given_strokes(roles: Roles, strokes: Sequence[float], typed: bool) -> None:
    """Given strokes stand in for damaged headings, but must agree with those that are plainly typed."""
    by_stroke = [each for each in roles.forces if each.field != "gross" and "pressure" not in each.own]
    printed = list(dict.fromkeys(each.own["stroke"].value for each in by_stroke if "stroke" in each.own))
    above = [each.shared["stroke"].value for each in roles.forces if "stroke" in each.shared]
    if not printed and len(in_groups := list(dict.fromkeys(above))) > 1:
        if in_groups != list(strokes):
            raise _mismatch("strokes", in_groups, strokes)
        return
    if not printed and len(strokes) == 1:
        if typed and (stated := roles.throughout.get("stroke")) and stated.value != strokes[0]:
            raise _mismatch("strokes", [stated.value], strokes)
        roles.throughout.setdefault("stroke", Condition(strokes[0], None))
        return
    last_label = max((column.index for column in roles.columns.values()), default=-1)
    lost = [column for column in roles.not_understood if column.index > last_label and column.is_numeric]
    if printed == list(strokes):
        return
    columns = sorted(
        [*by_stroke, *(ForceColumn(each, "force") for each in lost)], key=lambda each: each.column.index
    )
    before, columns = columns[: -len(strokes)], columns[-len(strokes) :]
    differing = sum(
        each.own["stroke"].value != stroke
        for each, stroke in zip(columns, strokes, strict=False)
        if "stroke" in each.own
    )
    if len(before) > 1 or any("stroke" in each.own for each in before) or len(columns) < len(strokes):
        word = "fewer" if len(columns) < len(strokes) else "more"
        raise MisfitError(
            f"the rows have {word} forces than the {len(strokes)} strokes",
            "Give one for each column, as --strokes 0,70,100 or as `strokes` in source.toml.",
            "strokes",
            unclear=not typed,
        )
    if differing and typed:
        raise _mismatch("strokes", printed, strokes)
    for force, stroke in zip(columns, strokes, strict=True):
        force.own["stroke"] = force.own.get("stroke", Condition(stroke, None))._replace(value=stroke)
    roles.forces += [each for each in (*before, *columns) if each.column in lost]
    roles.forces.sort(key=lambda each: each.column.index)
    roles.not_understood = [column for column in roles.not_understood if column not in lost]


def apply_given_pressures(roles: Roles, pressures: Sequence[float], typed: bool) -> None:
    stated = [each.conditions for each in roles.forces if each.label("mode") != "direct"] + [roles.throughout]
    printed = list(dict.fromkeys(each["pressure"].value for each in stated if "pressure" in each))
    if typed and printed and not roles.table.subheadings and set(printed) != set(pressures):
        raise _mismatch("pressures", printed, pressures)
    if len(pressures) == 1 and not any(
        "pressure" in each.own for each in roles.forces if each.field != "gross"
    ):
        for conditions in (roles.throughout, *(each.own for each in roles.forces if "pressure" in each.own)):
            conditions["pressure"] = conditions.get("pressure", Condition(0, None))._replace(
                value=pressures[0]
            )


def _mismatch(key: str, printed: Sequence[float], given: Sequence[float]) -> MisfitError:
    shown = [", ".join(f"{each:g}" for each in values) for values in (printed, given)]
    remedy = (
        f"Correct `{key}` or --{key}. If the heading is wrong, restate it under `headings` in source.toml."
    )
    return MisfitError(f"the heading has the {key} {shown[0]}, not {shown[1]}", remedy, key)
