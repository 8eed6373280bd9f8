"""What a calculator returns."""

from dataclasses import dataclass, field
from typing import Any

from braketables.rows import number_text, printable, to_table
from braketables.schema.status import TRUSTED, Status

_SHOWN_DIGITS = 5


@dataclass(frozen=True)
class Step:
    name: str
    formula: str
    expression: str
    value: float
    unit: str


@dataclass(frozen=True)
class UsedCell:
    cell_id: str
    value: float | None
    unit: str | None
    status: str


@dataclass(frozen=True)
class Violation:
    """A limit that is not kept. One that is not `binding` is advice."""

    rule_id: str
    message: str
    value: float
    least: float | None
    most: float | None
    binding: bool


@dataclass(frozen=True)
class Result:
    """The values of a calculation, as `result.force_kgf` or `result["force_kgf"]`, and how they came about.

    `status` is the weakest among the data used, and None if the result rests on the inputs alone.
    It is `unverified` at best if the sources do not bear out a condition of the question. `unconfirmed`
    lists those conditions, and `notes` has them too.
    """

    calculator: str
    values: dict[str, Any]
    status: Status | None
    interpolated: bool
    extrapolated: bool
    violations: list[Violation]
    notes: list[str]
    inputs: dict[str, Any]
    steps: list[Step]
    cells: list[UsedCell]
    unconfirmed: list[str] = field(default_factory=list)

    def __getitem__(self, key: str) -> Any:
        return self.values[key] if key in self.values else self.to_dict()[key]

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("values", ()):
            return self.values[name]
        raise AttributeError(f"the result has no value {name!r}")

    def to_dict(self) -> dict[str, Any]:
        """The form that JSON output has: the values at the top level, beside the rest."""
        return {
            "calculator": self.calculator,
            **self.values,
            "status": self.status and str(self.status),
            "interpolated": self.interpolated,
            "extrapolated": self.extrapolated,
            "violations": [dict(vars(each)) for each in self.violations],
            "unconfirmed": self.unconfirmed,
            "notes": self.notes,
            "inputs": self.inputs,
            "steps": [dict(vars(each)) for each in self.steps],
            "cells": [dict(vars(each)) for each in self.cells],
        }

    def __str__(self) -> str:
        scalars = {key: value for key, value in self.values.items() if not isinstance(value, list | None)}
        width = max(map(len, scalars), default=0)
        sections = {"Result": [f"{key:{width}}  {shown(value)}" for key, value in scalars.items()]}
        for key, rows in self.values.items():
            if isinstance(rows, list) and rows:
                sections[key.replace("_", " ").capitalize()] = _table(rows)
        sections["Violations"] = [each.message for each in self.violations]
        sections["Steps"] = [_step_line(step) for step in self.steps]
        sections["Notes"] = [note for note in self.notes if note not in self.unconfirmed]
        sections["Status"] = self._status_lines()
        return "\n\n".join(
            "\n  ".join([title, *map(printable, lines)]) for title, lines in sections.items() if lines
        )

    def _status_lines(self) -> list[str]:
        if self.status is None:
            return ["No value of the dataset was used."]
        trust = "trusted" if self.status in TRUSTED else "not trusted"
        why = (
            ": the sources do not bear out all of the question"
            if self.unconfirmed
            else ", the weakest of the data used"
        )
        lines = [f"{self.status} ({trust}){why}", *self.unconfirmed]
        for status in Status:
            if ids := [cell.cell_id for cell in self.cells if cell.status == status]:
                more = f" and {len(ids) - 4} more" if len(ids) > 4 else ""
                lines.append(f"{status} cells: {', '.join(ids[:4])}{more}")
        return lines


def shown(value: Any) -> str:
    """A value as the steps and messages show it: five digits, or more for a large whole number."""
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if abs(value) >= 10**_SHOWN_DIGITS else number_text(value, _SHOWN_DIGITS)


def _table(rows: list[dict[str, Any]]) -> list[str]:
    rounded = [
        {key: float(shown(value)) if isinstance(value, float) else value for key, value in row.items()}
        for row in rows
    ]
    return to_table(
        rounded, [key for key in rows[0] if any(row[key] is not None for row in rows)]
    ).splitlines()


def _step_line(step: Step) -> str:
    value = shown(step.value)
    parts = [part for part in dict.fromkeys((step.formula, step.expression)) if part and part != value]
    return f"{step.name}: {' = '.join([*parts, value])} {step.unit}".rstrip()
