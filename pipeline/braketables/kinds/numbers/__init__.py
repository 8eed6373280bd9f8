"""Any other table of numbers: one whose subject the package does not know.

Its columns are the fields c1, c2, ..., or the names that its layout gives them. A user's relations check
them in their printed units. Each number of a named column is published as a row of `measurements`.

`structure` tells headings from rows and labels from numbers. `quantities` reads a name and a unit from a
heading, and `naming` holds these against the layout. `formats` says how each number is printed.
"""

from braketables.kinds.kind import ANY_FIELD, Kind, one_table_each
from braketables.kinds.numbers.figures import FIGURES
from braketables.kinds.numbers.filling import fill
from braketables.kinds.numbers.layout import Layout
from braketables.kinds.numbers.verdicts import write_back

__all__ = ["KIND", "Layout", "fill", "write_back"]

# A value's field is whatever its layout calls the column.
_SHOWS = {"measurements": {"value": ANY_FIELD, "value_si": ANY_FIELD}}

KIND = Kind("numbers", Layout, fill, _SHOWS, one_table_each, FIGURES, takes_any=True)
