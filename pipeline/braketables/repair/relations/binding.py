"""Finds the cells that each declared relation is about."""

import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeVar

from braketables.repair.relations import declarations as declared
from braketables.repair.relations.constraints import (
    Constraint,
    Equation,
    Fit,
    Function,
    Multiple,
    Point,
    Repetition,
    Sum,
)
from braketables.repair.relations.declarations import Relation, Tolerant, as_list, selects
from braketables.repair.relations.expressions import PREVIOUS, Expression, Functions, split_equation
from braketables.repair.relations.index import SlotIndex
from braketables.repair.slots import Label, Slot

Margins = TypeVar("Margins", bound=Tolerant)

# Every cell has these, so they cannot tell which of a table's cells print one number.
_COMMON_LABELS = {"source", "table", "kind", "field"}


def _groups(slots: Iterable[Slot], by: Sequence[str], one_unit: bool = True) -> list[list[Slot]]:
    """Slots that agree in the labels `by`, and with `one_unit` also in the unit in which they are printed."""
    groups: dict[tuple[Label | None, ...], list[Slot]] = defaultdict(list)
    for slot in slots:
        labels = (slot.field if key == "field" else slot.labels.get(key) for key in by)
        groups[slot.scale if one_unit else None, *labels].append(slot)
    return list(groups.values())


def as_function(
    expression: Expression, cells: Mapping[str, Slot], constants: dict[str, float], result_scale: float = 1.0
) -> Function:
    """The expression as a function of a list of printed values, one for each of `cells`."""
    scales = tuple(slot.scale for slot in cells.values())
    return _function(expression, tuple(cells), scales, tuple(constants.items()), result_scale)


# Cells that are worked out alike share one function, so that the search can work them out together.
@lru_cache(maxsize=1 << 10)
def _function(
    expression: Expression,
    names: tuple[str, ...],
    scales: tuple[float, ...],
    constants: tuple[tuple[str, float], ...],
    result_scale: float,
) -> Function:
    def function(values: Sequence[Any]) -> Any:
        return expression(dict((*zip(names, values, strict=True), *constants)))

    if result_scale == 1 and all(scale == 1 for scale in scales):
        return function
    return lambda values: function(list(map(operator.mul, values, scales))) / result_scale


def _in_printed_unit(margins: Margins, slot: Slot) -> Margins:
    """A declared tolerance is in the relations' unit, but residuals are in that of the print."""
    if slot.scale == 1:
        return margins
    return margins.model_copy(update={"tolerance": margins.tolerance / slot.scale})


def _formulas(relation: declared.Formula, index: SlotIndex, functions: Functions) -> Iterator[Equation]:
    (expression,) = relation.expressions(functions)
    name = split_equation(relation.formula)[0]
    # A result may serve many rows, as a total in the heading does; then an operand's cells lead.
    leading_in: dict[Label | None, str] = {}
    for leading in (name, *expression.names):
        for slot in index.select(leading, relation.where):
            if leading_in.get(slot.table, leading) != leading:
                continue
            result = slot if leading == name else index.find(name, slot)
            if result and (operands := index.operands(expression, slot, relation.across)):
                leading_in[slot.table] = leading
                yield Equation(
                    _in_printed_unit(relation, result),
                    relation.formula,
                    [result, *operands.cells.values()],
                    as_function(expression, *operands, result.scale),
                    [place for place, each in enumerate(operands.cells) if each in relation.rounded],
                    relation.slips,
                )


def _total(relation: declared.Total, result: Slot, parts: list[Slot]) -> Equation:
    factors = [part.scale / result.scale for part in parts]
    total = Sum(factors, len(parts) if relation.type == "mean" else 1, relation.modulo)
    # Whole numbers are counts, and add up exactly; decimals, and other units, were rounded one by one.
    rounded = [place for place, part in enumerate(parts) if any(part.format.decimals) or factors[place] != 1]
    margins, formula = _in_printed_unit(relation, result), f"{relation.type} of {len(parts)} cells"
    return Equation(margins, formula, [result, *parts], total, rounded, modulo=relation.modulo)


def _totals(relation: declared.Total, index: SlotIndex) -> Iterator[Constraint]:
    if relation.result is not None:
        names = as_list(relation.of)
        for result in index.select(relation.result, relation.where):
            # A part without a cell is blank in print, and adds nothing.
            if parts := [part for name in names if (part := index.find(name, result))]:
                yield _total(relation, result, parts)
        return
    for column in _groups(index.select(relation.of, relation.where), ["table", "field"], one_unit=False):
        parts = []
        for slot in column:
            if not _is_result_row(slot, relation.result_row):
                parts.append(slot)
            elif parts:
                yield _total(relation, slot, parts)
                parts = []


def _is_result_row(slot: Slot, row: int | str | None) -> bool:
    if isinstance(row, str):
        return str(slot.labels.get("row_label", "")).casefold().startswith(row.casefold())
    return row in (slot.labels.get("row"), slot.labels.get("row_from_end"))


def _fits(
    relation: declared.Trend, index: SlotIndex, functions: Functions, covered: set[Slot]
) -> Iterator[Fit]:
    expressions = relation.expressions(functions)
    shape = f"is a straight line in {relation.against}" if relation.against else "is constant"
    for group in _groups(index.select(relation.of, relation.where), relation.by):
        points = []
        for slot in group:
            x = slot.labels.get(relation.against) if relation.against else 0.0
            if slot in covered or not isinstance(x, int | float):
                continue
            for expression in expressions:
                if operands := index.operands(expression, slot, relation.across):
                    cells = {relation.of: slot} | operands.cells
                    function = as_function(expression, cells, operands.constants)
                    points.append(
                        Point(list(cells.values()), function, f"{expression.text} {shape}", float(x))
                    )
                    break
        fit = Fit(_in_printed_unit(relation, group[0]), points)
        if len(points) > fit.parameters and len({point.x for point in points}) >= fit.parameters:
            yield fit


def _runs(relation: declared.Monotone, index: SlotIndex) -> Iterator[Constraint]:
    along, rising = relation.along, relation.direction == "rising"
    by = relation.by or ["table", "row" if along == "field" else "field"]
    margins = Tolerant(name=relation.name, loose=True)
    formula = f"not {'below' if rising else 'above'} the cell before"
    for run in _groups(index.select(relation.of, relation.where), by, one_unit=False):
        if along != "field":
            run = [slot for slot in run if isinstance(slot.labels.get(along), int | float)]
            run.sort(key=lambda slot: slot.labels[along])
        for before, after in pairwise(run):
            converted = Sum([before.scale / after.scale])
            yield Equation(margins, formula, [after, before], converted, bound=1 if rising else -1)


def _repetitions(relation: declared.Equal, index: SlotIndex) -> Iterator[Constraint]:
    if relation.of and relation.previous:
        for slot in index.select(relation.of, relation.where):
            if (before := index.find(PREVIOUS + relation.previous, slot)) and before.scale == slot.scale:
                yield Repetition(relation.name, [before, slot])
        return
    # Cells that all lack the telling labels do not thereby agree in them.
    telling = set(relation.by) - _COMMON_LABELS
    members = (
        slot
        for slot in index.slots
        if not (telling and telling.isdisjoint(slot.labels))
        and selects(relation.where, slot.field, slot.labels)
        and any(selects(selector, slot.field, slot.labels) for selector in relation.among)
    )
    yield from (Repetition(relation.name, group) for group in _groups(members, relation.by) if len(group) > 1)


def _bound(relations: Iterable[Relation], index: SlotIndex, functions: Functions) -> Iterator[Constraint]:
    checked: dict[str, set[Slot]] = defaultdict(set)
    for relation in relations:
        match relation:
            case declared.Formula():
                for equation in _formulas(relation, index, functions):
                    checked[relation.name].add(equation.slots[0])
                    yield equation
            case declared.Total():
                yield from _totals(relation, index)
            case declared.Trend():
                covered = {slot for name in as_list(relation.unless) for slot in checked[name]}
                for fit in _fits(relation, index, functions, covered):
                    checked[relation.name].update(point.slots[0] for point in fit.points)
                    yield fit
            case declared.Monotone():
                yield from _runs(relation, index)
            case declared.Equal():
                yield from _repetitions(relation, index)
            case declared.Step():
                for group in _groups(index.select(relation.of, relation.where), ["table"]):
                    yield Multiple(relation.name, group, relation.step or 0.0)


def bind(relations: Iterable[Relation], slots: Sequence[Slot], functions: Functions) -> list[Constraint]:
    """The constraints that `relations` put on `slots`. A relation that finds no cells gives none."""
    return list(_bound(relations, SlotIndex(slots), functions))


def check_names(file: declared.DeclaredRelations, slots: Sequence[Slot], functions: Functions) -> None:
    """Refuse a relation that applies to no cell: a misspelt name must not pass for a check."""
    index = SlotIndex(slots)
    for relation in file.content.relation:
        if next(_bound([relation], index, functions), None) is None:
            fields = ", ".join(list(dict.fromkeys(slot.field for slot in slots))[:40])
            raise relation.error(
                "it applies to no cell", f"Check its names and `where`. The fields are: {fields}."
            )
