"""Settles how a table's quantities are printed: in which unit, and to how many decimals."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

from pydantic import AfterValidator

from braketables.kinds.base import Count, Draft, MisfitError, TableLayout
from braketables.kinds.vocabulary import as_unit_of, name_of, quantities_with_units, usual_unit
from braketables.read.grid import Origin
from braketables.repair.spelling import spellings
from braketables.schema.units import UNITS, Unit, factor, find_unit

# A table keeps to one system. Where it prints one of these units and leaves others out, these go with it.
_IMPERIAL = {"Pa": "psi", "N": "lbf", "m": "inch", "m2": "inch2", "kg": "lb"}
_COMPANIONS = {
    "psi": _IMPERIAL,
    "lbf": _IMPERIAL,
    "bar": {"N": "daN"},
    "kPa": {"N": "N"},
    "daN": {"Pa": "bar"},
    "N": {"Pa": "bar"},
    "kN": {"Pa": "bar"},
}
# Decimal places that fewer of a column's numbers have are taken for misreadings.
_LEAST_SHARE_OF_DECIMALS = 0.15


def _as_symbols(units: dict[str, str]) -> dict[str, str]:
    symbols = {}
    for quantity, spelling in units.items():
        if quantity not in quantities_with_units():
            raise ValueError(f"{quantity!r} is none of the quantities {', '.join(quantities_with_units())}")
        if (unit := as_unit_of(find_unit(spelling), quantity)) is None:
            raise ValueError(f"{spelling!r} is none of the units {', '.join(units_for(quantity))}")
        symbols[quantity] = unit.symbol
    return symbols


class HeadedLayout(TableLayout):
    """The keys of a kind whose tables say what their columns hold."""

    # Quantity -> its unit in print. One that the table prints must agree.
    units: Annotated[dict[str, str], AfterValidator(_as_symbols)] = {}
    # Column, from 1 -> a heading to use in place of the printed one; "" leaves the column out.
    headings: dict[Count, str] = {}


def units_for(quantity: str) -> list[str]:
    """The symbols of the units that a quantity can have."""
    return [
        symbol for symbol, unit in UNITS.items() if unit.si_unit == UNITS[str(usual_unit(quantity))].si_unit
    ]


def scale_of(quantity: str, symbol: str) -> float:
    """What brings a quantity from its printed unit to the one in which relations see it."""
    return factor(symbol, str(usual_unit(quantity)))


def unknown_unit(spelling: str, quantity: str, where: str) -> MisfitError:
    remedy = (
        f"Known units are {', '.join(units_for(quantity))}. If it is one of them, write that in the heading,"
        " or restate the heading under `headings` in source.toml."
    )
    return MisfitError(
        f'{where} gives the {name_of(quantity)} in "{spelling}", a unit that is unknown or ambiguous', remedy
    )


def settle_units(draft: Draft, layout: HeadedLayout, printed: Mapping[str, Unit | None]) -> dict[str, str]:
    """The symbol of each quantity's unit: as printed, else as the layout declares, else assumed."""
    units = {quantity: unit.symbol for quantity, unit in printed.items() if unit}
    for quantity, declared in layout.units.items():
        if quantity in printed and units.setdefault(quantity, declared) != declared:
            cause = f"the heading gives the {name_of(quantity)} in {units[quantity]}, not {declared}"
            raise MisfitError(cause, "Correct `units`, or restore the heading.", "units")
    companions = {si: symbol for each in units.values() for si, symbol in _COMPANIONS.get(each, {}).items()}
    for quantity in (quantity for quantity, unit in printed.items() if unit is None):
        usual = UNITS[str(usual_unit(quantity))]
        draft.assumed_units[quantity] = units.setdefault(
            quantity, companions.get(usual.si_unit, usual.symbol)
        )
    draft.found["units"] = {quantity: units[quantity] for quantity in printed}
    return units


def value_near(text: str, low: float, high: float) -> float | None:
    """The number that a text spells. The range decides whether 1.250 has decimals or thousands."""
    values = [found.value for found in spellings(text)]
    return next((value for value in values if low <= value <= high), values[0] if values else None)


def printed_decimals(texts: Iterable[tuple[str, float, float]], origin: Origin) -> Sequence[int]:
    """The decimal places that a column of texts, each with its range, is printed to."""
    counts: Counter[int] = Counter()
    for text, low, high in texts:
        value = value_near(text, low, high)
        counts.update([found.decimals for found in spellings(text) if found.value == value][:1])
    usual = sorted(
        places for places, count in counts.items() if count >= _LEAST_SHARE_OF_DECIMALS * counts.total()
    )
    # Spreadsheets drop the zeros that end a number, so the longest form is the printed one.
    return (usual[-1:] if origin == "typed" else usual) or [0]
