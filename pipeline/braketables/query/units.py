"""Numbers with units as people write them: decimal commas, old units, kg for kgf.

Factors and spellings are those of `schema.units`. Pint is loaded only for a unit that is not there.
"""

import logging
import math
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from functools import cache, lru_cache
from numbers import Real
from typing import Any

from braketables.query.names import invalid, quoted
from braketables.rows import number_text
from braketables.schema.units import UNITS, Unit, find_unit

# Spellings that are typed but not printed. Unicode normalisation turns ″ into two primes.
_TYPED = {"′′": "inch", "atu": "at"}
_TONS = "t (1000 kg), long ton (2240 lb) or short ton (2000 lb)"
_HUNDREDWEIGHTS = "it in kg or lb: a Zentner is 50 or 100 kg, a hundredweight 112 lb (UK) or 100 lb (US)"
# Units whose size depends on the country, with the choices. Pint would take the US or the SI one.
_SEVERAL_MEANINGS = {
    **dict.fromkeys(("ton", "tn", "mt"), _TONS),
    **dict.fromkeys(("ton_force", "force_ton", "tonf"), "tf (1000 kgf), kN or lbf"),
    **dict.fromkeys(("cwt", "hundredweight", "zentner", "centner", "ztr", "ctr", "ct"), _HUNDREDWEIGHTS),
    **dict.fromkeys(("quarter", "qr", "pfund", "pund"), "it in kg or lb"),
    **dict.fromkeys(("gal", "gallon"), "l, imperial_gallon or US_liquid_gallon"),
}
_PLAIN_UNIT = re.compile(r"[^\W\d]{1,30}[23]?(?:/[^\W\d]{1,30}[23]?)?")

_DIGITS = r"(?:\d{1,3}(?: \d{3})+(?!\d)|\d+)(?:[.,]\d*)?|[.,]\d+"
_QUANTITY = re.compile(
    rf"(?P<number>[+-]?(?:{_DIGITS})(?:[eE][+-]?\d+)?)(?: ?[/:] ?(?P<divisor>{_DIGITS}))? *(?P<unit>.*)",
    re.ASCII,
)
# 1,200 is no decimal fraction to an English reader, nor 1.200 to a German one.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
# In these units thousands are the likelier meaning, so the number is refused. Only 142.760 N is let through,
# as a force that a program printed.
_SMALL_UNITS = ("kg", "kgf", "N")
_PRINTED_FORCE = re.compile(r"[+-]?\d{3}\.\d{3}")

_readings: ContextVar[list[str] | None] = ContextVar("readings", default=None)


@contextmanager
def ambiguous_readings() -> Iterator[list[str]]:
    """Collect the messages that say how ambiguous numbers were read. Outside it they are logged."""
    messages: list[str] = []
    token = _readings.set(messages)
    try:
        yield messages
    finally:
        _readings.reset(token)


def _tell(message: str) -> None:
    if (messages := _readings.get()) is None:
        logging.getLogger(__name__).warning(message)
    elif message not in messages:
        messages.append(message)


def _known(spelling: str) -> Unit | None:
    """The project's unit of this spelling. A mass counts as its weight, as in the old sources."""
    unit = find_unit(_TYPED.get(spelling.casefold(), spelling))
    if unit is None or unit.si_unit != "kg":
        return unit
    return Unit(unit.symbol, "N", unit.in_si * UNITS["kgf"].in_si, ())


def _in_si(spelling: str) -> tuple[float, str] | None:
    """The size and the SI unit of a known unit, or of a quotient of two such as kg/t."""
    if not spelling:
        return 1.0, ""
    above, _, below = spelling.partition("/")
    top, bottom = _known(above), _known(below)
    if top and bottom and top.si_unit == bottom.si_unit:
        return top.in_si / bottom.in_si, ""
    if unit := _known(spelling):
        return unit.in_si, unit.si_unit
    return (top.in_si / bottom.in_si, f"{top.si_unit}/{bottom.si_unit}") if top and bottom else None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _size_by_pint(spelling: str, si_unit: str) -> float | None:
    """One `spelling` in `si_unit`, or None if Pint does not know it as a unit of that kind."""
    spelling = re.sub(r"\s|\^|\*\*", "", spelling)
    # Pint evaluates expressions, so only a unit or a quotient of two reaches it.
    if not _PLAIN_UNIT.fullmatch(spelling):
        return None
    import pint

    quantity = _registry().Quantity
    try:
        one, wanted = (
            quantity(1.0, re.sub(r"([23])", r"**\1", name)).to_base_units() for name in (spelling, si_unit)
        )
        gravity = quantity(UNITS["kgf"].in_si, "m/s**2")
        for reading in (one, one * gravity) if "[mass]" in wanted.dimensionality else (one,):
            # Units are compared, not dimensions, or an angle would pass for a pure number.
            if reading.units == wanted.units:
                return float(reading.magnitude / wanted.magnitude)
    except (pint.PintError, ValueError, TypeError):
        pass
    return None


@lru_cache(maxsize=512)
def _factor(source: str, target: str) -> float | None:
    """How many `target` make one `source`, or None if they measure different things."""
    if source == target:
        return 1.0
    if (wanted := _in_si(target)) is None:
        return None
    given = _in_si(source)
    size = given[0] if given and given[1] == wanted[1] else _size_by_pint(source, wanted[1])
    return None if size is None else size / wanted[0]


def _choices(written: str) -> str | None:
    """What to write instead, if a part of this unit has several meanings."""
    parts = (part.strip(" .").casefold().removesuffix("s") for part in written.split("/"))
    return next((_SEVERAL_MEANINGS[part] for part in parts if part in _SEVERAL_MEANINGS), None)


def _float(digits: str) -> float:
    return float(digits.replace(" ", "").replace(",", "."))


def _mind_grouping(value: object, found: re.Match[str], unit: str, most: float, parameter: str) -> None:
    """Refuse a number whose mark may separate thousands, or say that it was taken as a decimal mark."""
    digits, written = found["number"], found["unit"] or unit
    if _GROUPED.fullmatch(digits) and written:
        number, known = _float(digits), _known(written)
        if known and known.symbol in _SMALL_UNITS and not _PRINTED_FORCE.fullmatch(digits):
            cause = f"{quoted(value)} may have a thousands separator or a decimal mark"
            raise invalid(parameter, cause, f"Write {round(number * 1000)} or {number:.4f}.")
        if abs(number) * 1000 * (_factor(written, unit) or math.inf) <= most:
            _tell(
                f"{quoted(value)} was read as {number_text(number)} {written}. "
                f"If you meant {round(number * 1000)} {written}, write it without the separator."
            )
    if _GROUPED.fullmatch(found["divisor"] or ""):
        divisor = _float(found["divisor"])
        _tell(
            f"{quoted(value)} was read as {digits}:{number_text(divisor)}. "
            f"If you meant {digits}:{round(divisor * 1000)}, write it without the separator."
        )


def split_quantity(value: object, unit: str, parameter: str, most: float = 1e300) -> tuple[float, str]:
    """The number and the unit that `value` is written with; the unit is empty for a bare number.

    A number is not ambiguous if its other reading would be above `most`.
    """
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        quantity: Any = value
        # A Pint quantity has one meaning, whatever its unit is called.
        quantity = quantity.to_base_units() if _choices(format(quantity.units, "~C")) else quantity
        return split_quantity(quantity.magnitude, unit, parameter)[0], format(quantity.units, "~C")
    example = f"Write a number such as 3.6 or 3,6{f', in {unit} or with its unit' if unit else ''}."
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number, written = float(str(value)) if isinstance(value, int) else float(value), ""
    else:
        text = unicodedata.normalize("NFKC", str(value)).replace("−", "-").replace("⁄", "/").strip()
        if not (found := _QUANTITY.fullmatch(text)) or re.match(r"[\d.,]", found["unit"]):
            raise invalid(parameter, f"{quoted(value)} is not a number", example)
        number, written = _float(found["number"]), found["unit"]
        if choices := _choices(written):
            raise invalid(parameter, f"the unit {quoted(written)} has several meanings", f"Write {choices}.")
        _mind_grouping(value, found, unit, most, parameter)
        if found["divisor"]:
            number = number / divisor if (divisor := _float(found["divisor"])) else math.nan
    if not math.isfinite(number):
        raise invalid(parameter, f"{quoted(value)} is not a finite number", example)
    return number, written


def convert(number: float, written: str, unit: str, parameter: str) -> float:
    """`number`, which is in the unit `written`, in `unit`. An empty `unit` is a pure number."""
    if not written:
        return number
    factor = _factor(written, unit)
    if factor is None:
        raise invalid(
            parameter,
            f"the unit {quoted(written)} cannot be converted to {unit or 'a pure number'}",
            f"Give the value in {unit} or another unit of its kind." if unit else "Leave the unit out.",
        )
    # Rounding takes off the noise of the conversion, so that 304.8 mm is 12 inches exactly.
    return number if factor == 1 else float(f"{number * factor:.14g}")


def to_number(value: object, unit: str, parameter: str) -> float:
    """`value` in `unit`: a number, a text with or without a unit, or a Pint quantity.

    >>> [to_number(text, "inch", "cylinder") for text in (12, '12"', "12 Zoll", "304,8 mm")]
    [12.0, 12.0, 12.0, 12.0]
    """
    return convert(*split_quantity(value, unit, parameter), unit, parameter)
