"""The record that a calculator keeps while it works: inputs, steps, data used and limits checked."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, wraps
from typing import Any, ParamSpec

from braketables.calc.parameters import Measure, parameters_of
from braketables.calc.result import Result, Step, UsedCell, Violation, shown
from braketables.errors import BrakeTablesError, InputError
from braketables.query.filters import matching, to_flag
from braketables.query.index import index_of
from braketables.query.names import invalid
from braketables.query.store import Snapshot, open_snapshot
from braketables.query.units import ambiguous_readings
from braketables.schema.status import TRUSTED, Status, weakest
from braketables.schema.units import NEWTONS_PER_KGF

Row = dict[str, Any]

# A value that sits on its limit must not break it through the last bit of a division.
_SLACK = 1e-9
_RANKS = {str(status): rank for rank, status in enumerate(Status)}

_Arguments = ParamSpec("_Arguments")


def telling_readings(calculator: Callable[_Arguments, Result]) -> Callable[_Arguments, Result]:
    """Make a calculator say how it read ambiguous numbers: in its notes, or in the error that they led to."""

    @wraps(calculator)
    def calculate(*positional: _Arguments.args, **named: _Arguments.kwargs) -> Result:
        with ambiguous_readings() as readings:
            try:
                result = calculator(*positional, **named)
            except BrakeTablesError as error:
                error.remedy = " ".join([*readings, error.remedy])
                raise
        result.notes[:0] = readings
        return result

    return calculate


class Worksheet:
    def __init__(self, calculator: Callable[..., Result], arguments: Mapping[str, Any]) -> None:
        self.name = calculator.__name__.replace("_", "-")
        self._data = arguments.get("data")
        self.given: dict[str, Any] = {}
        self._inputs: dict[str, Any] = {}
        for name, parameter in parameters_of(calculator).items():
            value = parameter.default if arguments[name] is None else arguments[name]
            if value is None:
                if parameter.required:
                    raise invalid(name, "a value is required", parameter.about.help)
            elif isinstance(parameter.about, Measure):
                self.given[name] = parameter.about.read(value, name)
                self._inputs[name] = {"value": self.given[name], "unit": parameter.about.unit or None}
            else:
                self.given[name] = to_flag(value, name) if parameter.is_flag else value
                self._inputs[name] = {"value": self.given[name], "unit": None}
        self.interpolated = False
        self.extrapolated = False
        self._steps: list[Step] = []
        self._notes: dict[str, None] = {}
        self._unconfirmed: dict[str, None] = {}
        self._violations: list[Violation] = []
        self._cells: dict[str, UsedCell] = {}
        self._statuses: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        return self.given[name]

    def __contains__(self, name: str) -> bool:
        return self.given.get(name, False) is not False

    def restate(self, name: str, value: Any) -> None:
        """Record an input in the form in which it was understood."""
        self._inputs[name] = {"value": value, "unit": None}

    def one_of(self, *names: str) -> str:
        """Which of several alternative parameters is given; it must be exactly one."""
        given = [name for name in names if name in self]
        if len(given) != 1:
            cause = f"cannot be given together with `{given[0]}`" if given else "a value is required"
            raise invalid(given[1] if given else names[0], cause, f"Give `{'` or `'.join(names)}`.")
        return given[0]

    def needs(self, needed: str, *dependents: str) -> None:
        """Refuse any of `dependents` without `needed`, so that no input is ignored in silence."""
        for name in dependents:
            if name in self and needed not in self:
                raise invalid(
                    needed, f"a value is required with `{name}`", f"Give `{needed}`, or leave out `{name}`."
                )

    def step(self, name: str, value: float, template: str, unit: str, /, **operands: float) -> float:
        """Record a step. `template` holds each operand's symbol in braces."""
        formula = template.replace("{", "").replace("}", "")
        numbers = {key: f"({shown(each)})" if each < 0 else shown(each) for key, each in operands.items()}
        self._steps.append(Step(name, formula, template.format(**numbers), value, unit))
        return value

    def work(
        self, name: str, formula: Callable[..., float], template: str, unit: str, /, **operands: float
    ) -> float:
        """Apply `formula` to the operands, in their order, and record the step."""
        return self.step(name, formula(*operands.values()), template, unit, **operands)

    def note(self, text: str) -> None:
        self._notes[text] = None

    def doubt(self, text: str) -> None:
        """Record a condition of the question that the sources do not bear out. The result is not trusted."""
        self.note(text)
        self._unconfirmed[text] = None
        self._statuses.add(Status.UNVERIFIED)

    @cached_property
    def snapshot(self) -> Snapshot:
        return open_snapshot(self._data)

    def rows(self, dataset: str, **filters: str) -> list[Row]:
        """A dataset's rows. Each filter maps a column to the parameter, if given, that it must equal."""
        index = index_of(self.snapshot, dataset)
        passing = [
            matching(index, column, self[name], parameter=name)
            for column, name in filters.items()
            if name in self.given
        ]
        return [index.rows[at] for at in sorted(set.intersection(*passing))] if passing else index.rows

    def usable(self, rows: Iterable[Row], *columns: str) -> list[Row]:
        """The rows that have values in `columns` and are trusted, unless others are allowed too."""
        kept = list(rows) if "untrusted" in self else [row for row in rows if row["status"] in TRUSTED]
        for column in columns:
            kept = [row for row in kept if row[column] is not None]
        return kept

    def use(self, row: Row) -> Row:
        """Record that the result rests on `row` and its cells."""
        self._statuses.add(row["status"])
        ids = row.get("cell_ids") or row.get("cell_id") or ""
        self._cells |= self.snapshot.remember(("used cells", ids), lambda: _cells_of(self.snapshot, ids))
        return row

    def rule(self, rule_id: str) -> Row | None:
        """A limit or constant. Most are printed only once, so they are applied whatever their status."""
        rows = index_of(self.snapshot, "brake_rules").having("rule_id", rule_id)
        if not rows or (rows[0]["least"] is None and rows[0]["most"] is None):
            self.note(f"Not applied: the dataset has no value for the rule {rule_id}.")
            return None
        if rows[0]["status"] not in TRUSTED:
            self.note("Limits and constants that nothing in the sources confirms were applied all the same.")
        return self.use(rows[0])

    def constant(self, rule_id: str) -> tuple[float, float]:
        """The least and the most of a rule without which there is no result."""
        rule = self.rule(rule_id)
        if rule is None or rule["least"] is None or rule["most"] is None:
            cause = f"brake_rules has no value for {rule_id}"
            raise InputError(cause, "Use a dataset that has this rule.", self.snapshot.folder)
        return rule["least"], rule["most"]

    def check(self, rule_id: str, what: str, value: float) -> None:
        """Hold `value` to a rule of the dataset."""
        if rule := self.rule(rule_id):
            self.limit(rule_id, what, value, rule)

    def limit(self, rule_id: str, what: str, value: float, rule: Mapping[str, Any]) -> None:
        """Hold `value` to the `least` and `most` of `rule`."""
        least, most, binding = rule.get("least"), rule.get("most"), rule.get("binding", True)
        if most is not None and value > most * (1 + _SLACK):
            side, bound = "above", most
        elif least is not None and value < least * (1 - _SLACK):
            side, bound = "below", least
        else:
            return
        unit = f" {rule['unit']}" if rule.get("unit") else ""
        kind = "limit" if binding else "advised bound"
        message = f"{what} is {shown(value)}{unit}, {side} the {kind} of {shown(bound)}{unit} ({rule_id})."
        self._violations.append(Violation(rule_id, message, value, least, most, binding))

    def result(self, **values: Any) -> Result:
        """The finished calculation, with newtons beside each force in kgf."""
        with_si = {}
        for key, value in values.items():
            with_si[key] = value
            if key.endswith("_kgf"):
                with_si[f"{key[:-4]}_n"] = None if value is None else value * NEWTONS_PER_KGF
        statuses = self._statuses | {cell.status for cell in self._cells.values()}
        return Result(
            self.name,
            with_si,
            weakest(statuses) if statuses else None,
            self.interpolated,
            self.extrapolated,
            self._violations,
            list(self._notes),
            self._inputs,
            self._steps,
            list(self._cells.values()),
            list(self._unconfirmed),
        )


def _cells_of(snapshot: Snapshot, ids: str) -> dict[str, UsedCell]:
    index = index_of(snapshot, "cells")
    return {
        cell_id: UsedCell(cell_id, cell["value"], cell["unit"], cell["status"])
        for cell_id in ids.split()
        for cell in index.having("cell_id", cell_id)
        # A cell without a value gave nothing to the row that lists it.
        if cell["value"] is not None
    }


def strongest(rows: Iterable[Row]) -> Row:
    """The first of the rows with the best status."""
    return min(rows, key=lambda row: _RANKS[row["status"]])


def listed(numbers: Iterable[float]) -> str:
    return ", ".join(shown(number) for number in sorted(set(numbers)))
