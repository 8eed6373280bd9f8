"""Holds rows against what their kind's derivation expects of them."""

from collections.abc import Iterator
from typing import Any

from braketables.kinds.derivation import Derivation, Near, OneOf, Unknown
from braketables.publish.integrity.candidate import Array, Candidate, Rows
from braketables.publish.integrity.faults import Check, Fault, fault, spelt
from braketables.publish.integrity.links import Links

# As for a converted value.
_ROUNDING = 1e-8


def _meets(found: Any, expected: Any) -> bool:
    match expected:
        case Unknown():
            return True
        case OneOf(values):
            return found in values
        case Near(value, tolerance):
            return found is not None and abs(found - value) <= tolerance + _ROUNDING
        case float():
            return _meets(found, Near(expected, 0.0))
    return bool(found == expected)


def derived_faults(
    derive: Derivation,
    rows: Rows,
    links: Links,
    own: list[int],
    candidate: Candidate,
    usual: dict[str, Array],
) -> Iterator[Fault]:
    """The faults of the rows at `own`. What the derivation settles is struck from the `usual` checks."""
    for position in own:
        row = rows.records[position]
        try:
            expected = derive(row, list(map(candidate.cells.at, links.named_by(position))), candidate)
        except (ArithmeticError, LookupError, StopIteration, TypeError, ValueError) as error:
            # A derivation takes the row to be well-formed, and one that is not must be refused all the same.
            yield fault(Check.VALUE, rows, position, f"it does not follow from its cells ({error!r})")
            expected = dict.fromkeys(usual, Unknown())
        for column, value in expected.items():
            usual[column][position] = False
            if not _meets(row[column], value):
                complaint = f"{column} is {spelt(row[column])}, but its cells give {spelt(value)}"
                yield fault(Check.STATUS if column == "status" else Check.VALUE, rows, position, complaint)
