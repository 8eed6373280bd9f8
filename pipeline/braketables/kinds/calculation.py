"""Printed calculations. The layout names the numbers of each line, and gives each step's formula."""

import ast
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Literal

from pydantic import Field

from braketables.kinds.base import (
    Count,
    Draft,
    MisfitError,
    Place,
    Record,
    Records,
    Strict,
    TableLayout,
    format_as_read,
    number_spans,
    row_status,
)
from braketables.kinds.calculation_derivation import derive_step
from braketables.kinds.kind import Kind
from braketables.physics import FORMULAS
from braketables.read.passages import TextRow
from braketables.repair.relations.binding import as_function
from braketables.repair.relations.constraints import Equation, Repetition
from braketables.repair.relations.declarations import Tolerant
from braketables.repair.relations.expressions import Expression, split_equation
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Format, Slot, Text
from braketables.repair.spelling import show
from braketables.repair.verdicts import Verdict
from braketables.schema.status import Status

# The share of steps that an author is expected to get wrong.
_SLIPS = 0.05
_NO_NAME = "_"


class Step(Strict):
    name: str
    formula: str
    # The line of the result, where it is printed more than once and this step gives a later one.
    line: Count | None = None


class Layout(TableLayout):
    kind: Literal["calculation"]
    # The share by which a result may be off because it was read from a slide rule.
    slide_rule: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    # Line -> a name for each of its numbers in turn: _ for one to pass over, or name@start-end for all.
    numbers: dict[Count, str]
    # Unit -> the names that have it.
    units: dict[str, str] = {}
    steps: list[Step]


@dataclass(frozen=True)
class _BoundStep:
    step: Step
    expression: Expression
    equation: Equation


def _named_texts(draft: Draft, layout: Layout) -> list[tuple[str, TextRow, Text]]:
    found = []
    for number, listed in sorted(layout.numbers.items()):
        key, names = ("numbers", str(number)), listed.split()
        row = draft.row(number, *key)
        if "@" not in listed and len(names) != (count := len(number_spans(row.text))):
            cause = f"line {number} of {layout.file} has {count} numbers, but the layout names {len(names)}"
            raise MisfitError(cause, f"Name each number in turn. The line reads {row.text!r}.", *key)
        for place, entry in enumerate(names, 1):
            name, _, span = entry.partition("@")
            if (
                not name.isidentifier()
                or bool(span) != ("@" in listed)
                or (span and not all(map(str.isdecimal, span.partition("-")[::2])))
            ):
                raise MisfitError(
                    f"{entry!r} is no name of a number",
                    "Write name, or name@start-end for every number of the line.",
                    *key,
                )
            if name != _NO_NAME:
                found.append((name, *draft.text(f"{number}:{span}" if span else f"{number}#{place}", *key)))
    return found


def _is_exact(expression: Expression, operands: list[Slot]) -> bool:
    """Sums and products of whole numbers are worked out in full, not on a slide rule."""
    nodes = ast.walk(ast.parse(expression.text))
    return not any(isinstance(node, ast.Div | ast.Call) for node in nodes) and not any(
        any(slot.format.decimals) for slot in operands
    )


def _bind(draft: Draft, layout: Layout, index: int, printings: dict[str, list[Slot]]) -> _BoundStep:
    step = layout.steps[index]
    try:
        name, text = split_equation(step.formula)
        expression = Expression(text, FORMULAS)
    except ValueError as error:
        raise MisfitError(str(error), "Correct the step's formula.", "steps", index) from None
    if unknown := [each for each in (name, *expression.names) if each not in printings]:
        raise MisfitError(
            f"no number is named {unknown[0]!r}",
            "Name it in `numbers`, or correct the formula.",
            "steps",
            index,
        )

    def nearest(name: str, line: int) -> Slot:
        return min(printings[name], key=lambda slot: abs(_line_of(draft, slot) - line + 0.1))

    result = nearest(name, step.line) if step.line else printings[name][0]
    operands = [nearest(each, _line_of(draft, result)) for each in expression.names]
    rough = layout.slide_rule > 0 and not _is_exact(expression, operands)
    # A slide rule's last digit is cut off as often as rounded.
    last_digit = 0.5 * 10.0 ** -max(result.format.decimals)
    margins = Tolerant(name=step.name, tolerance=last_digit * rough, relative=layout.slide_rule * rough)
    function = as_function(expression, dict(zip(expression.names, operands, strict=True)), {})
    return _BoundStep(
        step, expression, Equation(margins, step.formula, [result, *operands], function, slips=_SLIPS)
    )


def _line_of(draft: Draft, slot: Slot) -> int:
    return draft.places[slot.id].row + 1


def _printed(verdict: Verdict) -> float | None:
    """An author's error is left standing, so a conflict shows its reading."""
    return verdict.reading if verdict.status is Status.CONFLICT else verdict.value


def _record(draft: Draft, number: int, bound: _BoundStep, resolution: Resolution) -> Record:
    slots = bound.equation.slots
    verdicts = [resolution.verdicts[slot.id] for slot in slots]
    result, *operands = map(_printed, verdicts)
    texts = {
        slot.field: "?" if value is None else show(value)
        for slot, value in zip(slots[1:], operands, strict=True)
    }
    recomputed = None if None in operands else float(f"{bound.equation.function(operands):.8g}")
    # A result in conflict is the fault of the step that gives it, not of those that go on with it.
    own = [
        check
        for check in verdicts[0].checks
        if check.formula == bound.step.formula and check.cells[0] == slots[0].id
    ]
    if result is None or recomputed is None:
        status = Status.ILLEGIBLE
    elif own and not own[0].holds:
        status = Status.CONFLICT
    elif any(verdict.status is Status.CONFLICT for verdict in verdicts):
        status = Status.UNVERIFIED
    else:
        status = row_status(verdicts)
    weak = [
        f"{slot.field}: {verdict.reason}"
        for slot, verdict in zip(slots, verdicts, strict=True)
        if verdict.status is not Status.VERIFIED
    ]
    return {
        "row_id": f"{draft.layout.id}:step{number}",
        "table_id": draft.layout.id,
        "step": number,
        "name": bound.step.name,
        "expression": bound.expression.with_values(texts),
        "printed_result": result,
        "recomputed_result": recomputed,
        "unit": draft.places[slots[0].id].unit,
        "status": str(status),
        "note": " ".join(weak) or None,
        "cell_id": slots[0].id,
        "cell_ids": " ".join(slot.id for slot in slots),
    }


def _records(draft: Draft, steps: list[_BoundStep], resolution: Resolution) -> Records:
    return {
        "worked_examples": [_record(draft, number, step, resolution) for number, step in enumerate(steps, 1)]
    }


def fill(draft: Draft, layout: Layout) -> None:
    found = _named_texts(draft, layout)
    units = {name: unit for unit, names in layout.units.items() for name in names.split()}
    formats: dict[str, Format] = {
        name: format_as_read(text.cell.text for other, _, text in found if other == name)
        for name, _, _ in found
    }
    printings: dict[str, list[Slot]] = defaultdict(list)
    in_line: dict[int, int] = defaultdict(int)
    for name, source, text in found:
        place = Place(
            source.number - 1,
            in_line[source.number],
            f"Line {source.number}",
            name,
            units.get(name),
            source=source,
        )
        in_line[source.number] += 1
        printings[name].append(draft.add(Slot(name, name, draft.labels(), formats[name], text), place))
    draft.constraints += [
        Repetition("one number, printed again", slots) for slots in printings.values() if len(slots) > 1
    ]
    steps = [_bind(draft, layout, index, printings) for index in range(len(layout.steps))]
    draft.constraints += [step.equation for step in steps]
    draft.records = partial(_records, draft, steps)


KIND = Kind(
    "calculation",
    Layout,
    fill,
    {"worked_examples": {}},
    in_lines=True,
    derives={"worked_examples": derive_step},
)
