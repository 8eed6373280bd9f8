"""The checks, and how a row that fails one is described."""

from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from braketables.publish.integrity.candidate import Array, Rows, is_null

# Converted values are rounded to eight decimals, or to twelve digits.
_ROUNDING, _RELATIVE_ROUNDING = 1e-8, 1e-10


class Check(StrEnum):
    """Each is a column of the frame `integrity`, with the faults that it found."""

    FIELD = "field_fault"
    LINK = "link_fault"
    VALUE = "value_fault"
    LABEL = "label_fault"
    STATUS = "status_fault"
    COMPLETENESS = "completeness_fault"
    ORIGIN = "origin_fault"


class Fault(NamedTuple):
    check: Check
    dataset: str
    # None for a row that is missing.
    position: int | None
    message: str


def spelt(value: Any) -> str:
    """
    >>> spelt(None), spelt(np.nan), spelt(5.0), spelt("kgf")
    ('null', 'null', '5', "'kgf'")
    """
    if value is None or value != value:
        return "null"
    return (
        f"{value:.10g}" if isinstance(value, float) else repr(value) if isinstance(value, str) else str(value)
    )


def fault(check: Check, rows: Rows, position: int, complaint: str) -> Fault:
    return Fault(check, rows.name, position, f"{rows.name} {rows[rows.dataset.key][position]}: {complaint}")


def faults(check: Check, rows: Rows, failing: Array, complaint: Callable[[int], str]) -> Iterator[Fault]:
    """A fault for each row in which `failing` is true."""
    for position in np.flatnonzero(failing).tolist():
        yield fault(check, rows, position, complaint(position))


def missing(name: str, complaint: str) -> Fault:
    return Fault(Check.COMPLETENESS, name, None, f"{name}: {complaint}")


def differ(found: Array, expected: Array, rounding: float = _ROUNDING) -> Array:
    """Null differs from everything but null."""
    if found.dtype != float:
        return np.not_equal(found, expected)
    with np.errstate(invalid="ignore"):
        close = np.abs(found - expected) <= rounding + _RELATIVE_ROUNDING * np.abs(found)
    return ~((close & np.isfinite(found)) | (found == expected) | (is_null(found) & is_null(expected)))


def differences(
    check: Check, rows: Rows, column: str, expected: Array, basis: str, among: Array | bool = True
) -> Iterator[Fault]:
    """The faults of a column that should hold `expected`. `basis` says why, as in "its cell has"."""
    found = rows[column]
    return faults(
        check,
        rows,
        differ(found, expected) & among,
        lambda at: f"{column} is {spelt(found[at])}, but {basis} {spelt(expected[at])}",
    )
