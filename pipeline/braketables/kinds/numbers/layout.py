"""The keys of a table of plain numbers in source.toml."""

from difflib import get_close_matches
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from braketables.kinds.base import Count, TableLayout
from braketables.schema.units import UNITS, find_unit


def _as_symbols(units: dict[str, str]) -> dict[str, str]:
    symbols = {}
    for name, spelling in units.items():
        unit = find_unit(spelling)
        if spelling and unit is None:
            near = get_close_matches(spelling, UNITS, cutoff=0.5)
            hint = (
                f"did you mean {' or '.join(near)}? Or" if near else "choose one of docs/measurements.md, or"
            )
            raise ValueError(
                f'"{spelling}", the unit of {name}, is unknown; {hint} write "" for no conversion'
            )
        symbols[name] = unit.symbol if unit else ""
    return symbols


class Layout(TableLayout):
    kind: Literal["numbers"]
    # Name -> column, counted from 1.
    columns: dict[str, Count] = {}
    # Name -> the unit that the column is printed in; "" for none. Without this key nothing is published.
    units: Annotated[dict[str, str], AfterValidator(_as_symbols)] = {}
    # Column, from 1 -> a heading to use in place of the printed one.
    headings: dict[Count, str] = {}
    heading_rows: Annotated[int, Field(ge=0)] | None = None
    decimal_mark: Literal[",", "."] | None = None
