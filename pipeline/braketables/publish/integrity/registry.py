"""Holds every dataset against its fields: types, keys, choices, and quantities given in two units."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import combinations

import numpy as np

from braketables.publish.integrity.candidate import ABSENT, Candidate, Rows, positions
from braketables.publish.integrity.faults import Check, Fault, differ, faults, spelt
from braketables.schema.fields import DATASETS, UNIT_OF_COLUMN, Field
from braketables.schema.units import UNITS, factor

# Both columns are rounded, and format 1 has newtons to five decimals.
_ROUNDING_OF_TWO_UNITS = 1e-4


def quantity_of(column: str) -> str:
    """A column's name without its unit.

    >>> quantity_of("pressure_kgf_cm2"), quantity_of("pressure_kpa"), quantity_of("ratio")
    ('pressure', 'pressure', 'ratio')
    """
    unit = UNIT_OF_COLUMN.get(column)
    return column.removesuffix("_" + re.sub(r"\W", "_", unit.lower())) if unit else column


@cache
def _in_two_units(name: str) -> list[tuple[str, str]]:
    columns = [column for column in DATASETS[name].columns if UNIT_OF_COLUMN.get(column) in UNITS]
    return [pair for pair in combinations(columns, 2) if quantity_of(pair[0]) == quantity_of(pair[1])]


def _field_faults(rows: Rows, field: Field, may_be_null: bool) -> Iterator[Fault]:
    values = rows.table[field.name]
    if not may_be_null and values.null_count:
        yield from faults(Check.FIELD, rows, np.asarray(values.is_null()), lambda _: f"{field.name} is null")
    if field.choices:
        yield from faults(
            Check.FIELD,
            rows,
            (positions(values, field.choices) == ABSENT) & np.asarray(values.is_valid()),
            lambda at: (
                f"{field.name} is {spelt(rows[field.name][at])}, not one of {', '.join(field.choices)}"
            ),
        )


def _unit_faults(rows: Rows, first: str, second: str) -> Iterator[Fault]:
    converted = rows[first] * factor(UNIT_OF_COLUMN[first], UNIT_OF_COLUMN[second])
    return faults(
        Check.VALUE,
        rows,
        differ(rows[second], converted, _ROUNDING_OF_TWO_UNITS),
        lambda at: f"{second} is {spelt(rows[second][at])}, but {first} gives {spelt(converted[at])}",
    )


def registry_faults(rows: Rows, candidate: Candidate) -> Iterator[Fault]:
    dataset = rows.dataset
    for field in dataset.fields:
        # A column that an earlier format lacks is null, and its schema says so.
        lacking = candidate.origin is None and rows.table.schema.field(field.name).nullable
        yield from _field_faults(rows, field, lacking or not field.required)
    repeated = rows.find(rows.table[dataset.key]) != np.arange(len(rows))
    yield from faults(Check.FIELD, rows, repeated, lambda _: f"its {dataset.key} is not unique")
    yield from faults(
        Check.LINK,
        rows,
        candidate.tables.find(rows.table["table_id"]) == ABSENT,
        lambda at: f"its table {spelt(rows['table_id'][at])} is not in tables",
    )
    for first, second in _in_two_units(rows.name):
        yield from _unit_faults(rows, first, second)
