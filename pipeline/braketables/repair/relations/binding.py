"""Finds the cells that each declared relation is about."""

import operator
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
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
)
from braketables.repair.relations.declarations import Relation, Selector, Tolerant, as_list, selects
from braketables.repair.relations.expressions import PREVIOUS, Expression, Functions, split_equation
from braketables.repair.slots import Label, Labels, Slot

Margins = TypeVar("Margins", bound=Tolerant)


def _groups(slots: Iterable[Slot], by: Sequence[str]) -> list[list[Slot]]:
    """Slots that agree in the labels `by`. Those printed in different units are never in one group."""
    groups: dict[tuple[Label | None, ...], list[Slot]] = defaultdict(list)
    for slot in slots:
        labels = (slot.field if key == "field" else slot.labels.get(key) for key in by)
        groups[slot.scale, *labels].append(slot)
    return list(groups.values())


class _Index:
    """Slots by field and labels."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self.slots = slots
        self._by_field: dict[str, list[Slot]] = defaultdict(list)
        for slot in slots:
            for name in dict.fromkeys((slot.field, *slot.aliases)):
                self._by_field[name].append(slot)
        self._lookups: dict[tuple[str, tuple[str, ...]], dict[tuple[Any, ...], Slot]] = {}
        self._label_sets = {
            field: sorted(
                {tuple(sorted(slot.labels)) for slot in members}, key=lambda keys: (-len(keys), keys)
            )
            for field, members in self._by_field.items()
        }

    def select(self, fields: str | Iterable[str], where: Selector) -> list[Slot]:
        members = (slot for field in as_list(fields) for slot in self._by_field.get(field, ()))
        return [slot for slot in members if selects(where, slot.field, slot.labels)]

    def _lookup(self, field: str, keys: tuple[str, ...], labels: Labels) -> Slot | None:
        if (field, keys) not in self._lookups:
            members = [slot for slot in self._by_field.get(field, []) if slot.labels.keys() >= set(keys)]
            self._lookups[field, keys] = {
                tuple(map(slot.labels.get, keys)): slot for slot in reversed(members)
            }
        return self._lookups[field, keys].get(tuple(map(labels.get, keys)))

    def find(self, name: str, near: Slot, across: Sequence[str] = ()) -> Slot | None:
        """The cell of field `name` whose labels `near` has too, if need be apart from those `across`."""
        labels = near.labels
        if name.startswith(PREVIOUS):
            if not isinstance(row := labels.get("row"), int):
                return None
            name, labels = name.removeprefix(PREVIOUS), {**labels, "row": row - 1}
        own = self._label_sets.get(name, [])
        for keys in [*own, *(tuple(key for key in keys if key not in across) for keys in own if across)]:
            if found := self._lookup(name, keys, labels):
                return found
        return None

    def bind(
        self, expression: Expression, near: Slot, across: Sequence[str]
    ) -> tuple[dict[str, Slot], dict[str, float]] | None:
        """The cells and the labels that an expression's names stand for, if all can be found."""
        cells, constants = {}, {}
        for name in expression.names:
            if isinstance(label := near.labels.get(name), int | float):
                constants[name] = float(label)
            elif found := near if name in (near.field, *near.aliases) else self.find(name, near, across):
                cells[name] = found
            else:
                return None
        return cells, constants


def as_function(
    expression: Expression, cells: Mapping[str, Slot], constants: dict[str, float], result_scale: float = 1.0
) -> Function:
    """The expression as a function of a list of printed values, one for each of `cells`."""
    names, scales = list(cells), [slot.scale for slot in cells.values()]

    def function(values: Sequence[Any]) -> Any:
        return expression(dict(zip(names, values, strict=True)) | constants)

    if result_scale == 1 and all(scale == 1 for scale in scales):
        return function
    return lambda values: function(list(map(operator.mul, values, scales))) / result_scale


def _in_printed_unit(margins: Margins, slot: Slot) -> Margins:
    """A declared tolerance is in the relations' unit, but residuals are in that of the print."""
    if slot.scale == 1:
        return margins
    return margins.model_copy(update={"tolerance": margins.tolerance / slot.scale})


def _formulas(relation: declared.Formula, index: _Index, functions: Functions) -> list[Equation]:
    (expression,) = relation.expressions(functions)
    name = split_equation(relation.formula)[0]
    # A result may serve many rows, as a total in the heading does; then an operand's cells lead.
    for leading in (name, *expression.names):
        equations = []
        for slot in index.select(leading, relation.where):
            result = slot if leading == name else index.find(name, slot)
            if result and (bound := index.bind(expression, slot, relation.across)):
                cells, constants = bound
                function = as_function(expression, cells, constants, result.scale)
                rounded = [place for place, each in enumerate(cells) if each in relation.rounded]
                equations.append(
                    Equation(
                        _in_printed_unit(relation, result),
                        relation.formula,
                        [result, *cells.values()],
                        function,
                        rounded,
                        relation.slips,
                    )
                )
        if equations:
            return equations
    return []


def _total(relation: declared.Total, result: Slot, parts: list[Slot]) -> Equation:
    divisor, modulo = len(parts) if relation.type == "mean" else 1, relation.modulo

    def total(values: Sequence[Any]) -> Any:
        if modulo:
            # The middle part is a safer origin than the first, which may be misread.
            origin = values[len(values) // 2]
            values = [origin + (value - origin + modulo / 2) % modulo - modulo / 2 for value in values]
        return sum(values) / divisor

    # Whole numbers are counts, and add up exactly; decimals were rounded one by one.
    rounded = [place for place, part in enumerate(parts) if any(part.format.decimals)]
    formula = f"{relation.type} of {len(parts)} cells"
    return Equation(relation, formula, [result, *parts], total, rounded, modulo=modulo)


def _totals(relation: declared.Total, index: _Index) -> Iterator[Constraint]:
    if relation.result is not None:
        for result in index.select(relation.result, relation.where):
            # A part without a cell is blank in print, and adds nothing.
            if parts := [part for name in as_list(relation.of) if (part := index.find(name, result))]:
                yield _total(relation, result, parts)
        return
    for column in _groups(index.select(relation.of, relation.where), ["table", "field"]):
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


def _fits(relation: declared.Trend, index: _Index, functions: Functions, covered: set[Slot]) -> Iterator[Fit]:
    expressions = relation.expressions(functions)
    shape = f"is a straight line in {relation.against}" if relation.against else "is constant"
    for group in _groups(index.select(relation.of, relation.where), relation.by):
        points = []
        for slot in group:
            x = slot.labels.get(relation.against) if relation.against else 0.0
            if slot in covered or not isinstance(x, int | float):
                continue
            for expression in expressions:
                if bound := index.bind(expression, slot, relation.across):
                    cells = {relation.of: slot} | bound[0]
                    function = as_function(expression, cells, bound[1])
                    points.append(
                        Point(list(cells.values()), function, f"{expression.text} {shape}", float(x))
                    )
                    break
        fit = Fit(_in_printed_unit(relation, group[0]), points)
        if len(points) > fit.parameters and len({point.x for point in points}) >= fit.parameters:
            yield fit


def _runs(relation: declared.Monotone, index: _Index) -> Iterator[Constraint]:
    along, rising = relation.along, relation.direction == "rising"
    by = relation.by or ["table", "row" if along == "field" else "field"]
    margins = Tolerant(name=relation.name, loose=True)
    formula = f"not {'below' if rising else 'above'} the cell before"
    for run in _groups(index.select(relation.of, relation.where), by):
        if along != "field":
            run = [slot for slot in run if isinstance(slot.labels.get(along), int | float)]
            run.sort(key=lambda slot: slot.labels[along])
        for before, after in pairwise(run):
            yield Equation(
                margins, formula, [after, before], lambda values: values[0], bound=1 if rising else -1
            )


def _repetitions(relation: declared.Equal, index: _Index) -> Iterator[Constraint]:
    if relation.of and relation.previous:
        for slot in index.select(relation.of, relation.where):
            if before := index.find(PREVIOUS + relation.previous, slot):
                yield Repetition(relation.name, [before, slot])
        return
    members = (
        slot
        for slot in index.slots
        if selects(relation.where, slot.field, slot.labels)
        and any(selects(selector, slot.field, slot.labels) for selector in relation.among)
    )
    yield from (Repetition(relation.name, group) for group in _groups(members, relation.by) if len(group) > 1)


def bind(relations: Iterable[Relation], slots: Sequence[Slot], functions: Functions) -> list[Constraint]:
    """The constraints that `relations` put on `slots`. A relation that finds no cells gives none."""
    index = _Index(slots)
    constraints: list[Constraint] = []
    checked: dict[str, set[Slot]] = defaultdict(set)
    for relation in relations:
        match relation:
            case declared.Formula():
                for equation in _formulas(relation, index, functions):
                    constraints.append(equation)
                    checked[relation.name].add(equation.slots[0])
            case declared.Total():
                constraints += _totals(relation, index)
            case declared.Trend():
                covered = {slot for name in as_list(relation.unless) for slot in checked[name]}
                for fit in _fits(relation, index, functions, covered):
                    constraints.append(fit)
                    checked[relation.name].update(point.slots[0] for point in fit.points)
            case declared.Monotone():
                constraints += _runs(relation, index)
            case declared.Equal():
                constraints += _repetitions(relation, index)
            case declared.Step():
                for group in _groups(index.select(relation.of, relation.where), ["table"]):
                    constraints.append(Multiple(relation.name, group, relation.step or 0.0))
    return constraints


def check_names(file: declared.DeclaredRelations, slots: Sequence[Slot], functions: Functions) -> None:
    """Refuse a relation that applies to no cell: a misspelt name must not pass for a check."""
    for index, relation in enumerate(file.content.relation):
        if not bind([relation], slots, functions):
            fields = ", ".join(list(dict.fromkeys(slot.field for slot in slots))[:40])
            raise file.error(
                index, "it applies to no cell", f"Check its names and `where`. The fields are: {fields}."
            )
