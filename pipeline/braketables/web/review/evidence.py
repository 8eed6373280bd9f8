"""One resolution of raw/, and what its relations say of a cell or of a value for it."""

import math
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from braketables.query.names import invalid, quoted
from braketables.repair.relations.constraints import (
    Check,
    Constraint,
    Equation,
    Fit,
    Multiple,
    Printed,
    Repetition,
)
from braketables.repair.spelling import show, spellings
from braketables.schema.status import TRUSTED
from braketables.sources.corrections import Correction, Pin
from braketables.web.report.book import Row
from braketables.web.report.templating import number_text
from braketables.web.review.names import named
from braketables.workflows.curate import Curation

_NEWTON_STEPS = 20


@dataclass(frozen=True)
class Expectation:
    """What one relation makes of a cell, from the values of `others`. None where it gives no number."""

    name: str
    formula: str
    expected: float | None
    others: list[Row]
    loose: bool


def cells_of(constraint: Constraint) -> list[str]:
    """The cells that a constraint ties together; of a fitted line, its points."""
    if isinstance(constraint, Fit):
        return [point.slots[0].id for point in constraint.points]
    return [slot.id for slot in constraint.slots]


def _tied_by(constraint: Constraint) -> list[str]:
    """Every cell that its checks look at."""
    points = constraint.points if isinstance(constraint, Fit) else [constraint]
    return list(dict.fromkeys(slot.id for point in points for slot in point.slots))


def is_loose(constraint: Constraint) -> bool:
    return (
        constraint.margins.loose
        if isinstance(constraint, Equation | Fit)
        else isinstance(constraint, Multiple)
    )


def _solved(equation: Equation, cell: str, printed: Mapping[str, Printed]) -> float | None:
    """The value of `cell` at which the equation is exact, by Newton's method."""

    def gap(value: float) -> float:
        values = [value if slot.id == cell else printed[slot.id].value for slot in equation.slots]
        return float(
            values[0] - equation.function(values[1:]) if equation.bound else equation.residual(values)
        )

    try:
        value = printed[cell].value
        for _ in range(_NEWTON_STEPS):
            nudge = abs(value) * 1e-6 + 1e-9
            value -= (step := gap(value) * nudge / (gap(value + nudge) - gap(value)))
            if abs(step) <= nudge:
                return value if math.isfinite(value) else None
    except (KeyError, ArithmeticError, ValueError):
        pass
    return None


class Evidence:
    def __init__(self, curation: Curation) -> None:
        self.curation = curation
        self.by_table: dict[str, list[Row]] = {draft.layout.id: [] for draft in curation.drafts}
        for cell in curation.rows["cells"]:
            self.by_table[cell["table_id"]].append(cell)
        self.by_table = {table: named(cells) for table, cells in self.by_table.items()}
        self.cells = {cell["cell_id"]: cell for cells in self.by_table.values() for cell in cells}
        # None for an entry that could not be tied to a cell.
        self.cells_of_entries = {
            entry.subject: own.cell_of.get(entry)
            for own in curation.laid_out
            for entry in own.corrections.entries
        }
        self._pins: dict[str, dict[str, Pin | None]] = {}
        self.drafts = {draft.layout.id: draft for draft in curation.drafts}
        self.tables = {table["table_id"]: table for table in curation.rows["tables"]}
        self._slots = {slot.id: slot for draft in curation.drafts for slot in draft.slots}
        self.constraints: dict[str, list[Constraint]] = defaultdict(list)
        for constraint in curation.resolution.constraints:
            for name in _tied_by(constraint):
                self.constraints[name].append(constraint)
        self._shown = {
            cell: Printed(verdict.value, verdict.rounding)
            for cell, verdict in curation.resolution.verdicts.items()
            if verdict.value is not None
        }
        self._trusted = {
            name: self._shown[name] for name, cell in self.cells.items() if cell["status"] in TRUSTED
        }
        # The strict relations that trusted cells break, for which the gate refuses to publish.
        self.broken = [
            check
            for constraint in curation.resolution.constraints
            if not is_loose(constraint)
            for check in constraint.checks(self._trusted)
            if not check.holds
        ]

    def cell(self, cell: str) -> Row:
        if cell not in self.cells:
            raise invalid("cell", f"there is no cell {quoted(cell)}", "Pick one from the list.")
        return self.cells[cell]

    def pin(self, cell: str) -> Pin | None:
        """Where a scanned cell is printed."""
        draft = self.drafts[table := self.cell(cell)["table_id"]]
        if table not in self._pins:
            own = next(own for own in self.curation.laid_out if own.source.name == draft.source)
            self._pins[table] = own.pins(draft, self.curation.resolution)
        return self._pins[table].get(cell)

    def _printed(self, cell: str, value: float) -> Printed:
        steps = [each.step for each in self.constraints[cell] if isinstance(each, Multiple)]
        format = self._slots[cell].format
        decimals = format.decimals_of(value)
        return Printed(
            value,
            steps[0] / 2
            if steps
            else 0.5 * 10.0 ** -(max(format.decimals) if decimals is None else decimals),
        )

    def parse(self, cell: str, text: str) -> float:
        """A typed value. Where it may be read in two ways, the cell's column decides."""
        format, found = self._slots[cell].format, spellings(text)
        if not found:
            raise invalid("value", f"{quoted(text)} is no number", "Type it as 1250, 176.7 or 176,7.")
        likely = [each for each in found if each.decimals in format.decimals and format.covers(each.value)]
        if len(found) > 1 and len(likely) != 1:
            options = " or ".join(show(each.value) for each in found)
            remedy = "Leave out the thousands separator, or add a 0 after the decimals."
            raise invalid("value", f"{quoted(text)} may be {options}", remedy)
        return (likely or found)[0].value

    def _breaks_among(
        self, values: Mapping[str, Printed], cell: str, value: float, newer: Mapping[str, Correction | None]
    ) -> Iterator[Check]:
        for constraint in self.constraints[cell]:
            if not is_loose(constraint):
                others = {}
                for name in _tied_by(constraint):
                    entry = newer.get(name)
                    if name != cell and entry and entry.value is not None:
                        others[name] = self._printed(name, entry.value)
                    elif name != cell and name in values and name not in newer:
                        others[name] = values[name]
                anyway = {check.cells for check in constraint.checks(others) if not check.holds}
                checks = constraint.checks(others | {cell: self._printed(cell, value)})
                broken = [check for check in checks if not check.holds and check.cells not in anyway]
                yield from sorted(broken, key=lambda check: check.cells[0] != cell)

    def breaks(self, cell: str, value: float, newer: Mapping[str, Correction | None]) -> dict[str, str]:
        """The strict relations that `value` would break, by name, each with how.

        `newer` are the entries written since this resolution. Unverified cells count as well, since
        the next resolution may trust them.
        """
        found: dict[str, str] = {}
        for values, basis in ((self._trusted, ""), (self._shown, ", counting unverified cells")):
            for check in self._breaks_among(values, cell, value, newer):
                where = "" if check.cells[0] == cell else f" for {check.cells[0]}"
                how = f'{show(value)} breaks "{check.name}", which gives {check.expected:.6g}{where}{basis}.'
                found.setdefault(check.name, how)
        return found

    def warnings(self, cell: str, value: float, newer: Mapping[str, Correction | None]) -> list[str]:
        """Why `value` should not be saved without a second look."""
        warnings, format = list(self.breaks(cell, value, newer).values()), self._slots[cell].format
        if not format.covers(value):
            low, high = (number_text(bound, 3) for bound in (format.low, format.high))
            warnings.append(f"Such a cell usually lies between about {low} and {high}.")
        if format.decimals_of(value) is None:
            warnings.append(f"{show(value)} has more decimals than this column is printed with.")
        warnings += [
            f"{show(value)} is no multiple of {show(each.step)}."
            for each in self.constraints[cell]
            if isinstance(each, Multiple) and not math.isclose(value / each.step, round(value / each.step))
        ]
        return list(dict.fromkeys(warnings))

    def expectations(self, cell: str) -> Iterator[Expectation]:
        """Each relation on a cell, also where the cell has no value of its own."""
        verdict = self.curation.resolution.verdicts[cell]
        guesses = (verdict.value, *(each.value for each in verdict.alternatives), verdict.reading, 1.0)
        own = self._printed(cell, next(each for each in guesses if each is not None))
        printed = ChainMap({cell: own}, self._shown)
        for constraint in self.constraints[cell]:
            others = [
                self.cells[name] for name in cells_of(constraint) if name != cell and name in self.cells
            ]
            if isinstance(constraint, Multiple):
                yield Expectation(constraint.name, f"multiple of {show(constraint.step)}", None, [], True)
            elif isinstance(constraint, Repetition):
                values = (each["value"] for each in others if each["value"] is not None)
                yield Expectation(constraint.name, "the same number", next(values, None), others, False)
            elif isinstance(constraint, Equation):
                expected = _solved(constraint, cell, printed)
                yield Expectation(
                    constraint.margins.name, constraint.formula, expected, others, is_loose(constraint)
                )
            else:
                for check in constraint.checks(printed):
                    if check.cells[0] == cell:
                        yield Expectation(check.name, check.formula, check.expected, [], check.loose)
