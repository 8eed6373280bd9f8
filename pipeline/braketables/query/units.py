"""Numbers with units as people write them: decimal commas, old units, kg for kgf."""

import math
import re
import unicodedata
from decimal import Decimal
from functools import cache, lru_cache
from numbers import Real
from typing import Any

from braketables.query.names import invalid, quoted

# Spellings in lower case, under the name that Pint knows. Pint is asked about any other unit.
_SPELLINGS = {
    "inch": ('"', "''", "”", "“", "′′", "in", "inch", "inches", "zoll", "tommer"),
    "kg": ("kg",),
    "kgf": ("kgf", "kp"),
    "metric_ton": ("t", "tonne", "tonnes", "tonnen"),
    "force_metric_ton": ("tf", "mp"),
    "N": ("n",),
    "kN": ("kn",),
    "kgf/cm**2": ("kgf/cm2", "kg/cm2", "kp/cm2", "kg/qcm", "at", "atü", "atu"),
    "N/cm**2": ("n/cm2",),
    "bar": ("bar",),
    "kPa": ("kpa",),
    "MPa": ("mpa",),
    "mm": ("mm",),
    "cm": ("cm",),
    "m": ("m",),
    "cm**2": ("cm2", "qcm"),
    "km/hour": ("km/h", "kmh", "km/t", "kph"),
    "m/s": ("m/s",),
    "s": ("s", "sek"),
    "degree": ("°", "deg", "degree", "degrees", "grad"),
    "percent": ("%",),
    "permille": ("‰", "permille", "promille", "mm/m", "n/kn", "kg/t", "kgf/t"),
}
_PINT_NAMES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings}
_PLAIN_UNIT = re.compile(r"[^\W\d]{1,30}[23]?(?:/[^\W\d]{1,30}[23]?)?")

_DIGITS = r"(?:\d{1,3}(?: \d{3})+(?!\d)|\d+)(?:[.,]\d*)?|[.,]\d+"
_QUANTITY = re.compile(
    rf"(?P<number>[+-]?(?:{_DIGITS})(?:[eE][+-]?\d+)?)(?: ?[/:] ?(?P<divisor>{_DIGITS}))? *(?P<unit>.*)",
    re.ASCII,
)
# 14,000 kg is no decimal fraction to an English reader, nor 14.000 kg to a German one.
_GROUPED = re.compile(r"[+-]?[1-9](?:\d{0,2},|\d?\.)\d{3}")
_SMALL_UNITS = ("kg", "kgf", "N")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=128)
def _pint_name(unit: str) -> str | None:
    spelling = re.sub(r"\s|\^|\*\*", "", unit)
    if spelling.casefold() in _PINT_NAMES:
        return _PINT_NAMES[spelling.casefold()]
    # Pint evaluates expressions, so only a unit or a quotient of two reaches it.
    return re.sub(r"([23])", r"**\1", spelling) if _PLAIN_UNIT.fullmatch(spelling) else None


@lru_cache(maxsize=512)
def _factor(source: str, target: str) -> float | None:
    """How many `target` make one `source`, or None if they measure different things."""
    if source == target or {source, target} == {"kg", "kgf"}:
        return 1.0
    if (source == "degree") != (target == "degree") and not source.startswith("rad"):
        return None
    import pint

    registry = _registry()
    try:
        one, wanted = registry.Quantity(1.0, source), registry.Quantity(1.0, target)
        gravity = registry.Quantity(1.0, "standard_gravity")
        # The old sources give forces as masses, and weights as either.
        readings = (one, one * gravity, one / gravity) if "[mass]" in wanted.dimensionality else (one,)
        for reading in readings:
            if reading.dimensionality == wanted.dimensionality:
                return float(reading.to(wanted.units).magnitude)
    except (pint.PintError, ValueError, TypeError):
        pass
    return None


def _float(digits: str) -> float:
    return float(digits.replace(" ", "").replace(",", "."))


def split_quantity(value: object, unit: str, parameter: str) -> tuple[float, str]:
    """The number and the unit that `value` is written with; the unit is empty for a bare number."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return split_quantity(value.magnitude, unit, parameter)[0], format(value.units, "~C")
    example = f"Write a number such as 3.6 or 3,6{f', in {unit} or with its unit' if unit else ''}."
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        number, written = float(str(value)) if isinstance(value, int) else float(value), ""
    else:
        text = unicodedata.normalize("NFKC", str(value)).replace("−", "-").replace("⁄", "/").strip()
        if not (found := _QUANTITY.fullmatch(text)) or re.match(r"[\d.,]", found["unit"]):
            raise invalid(parameter, f"{quoted(value)} is not a number", example)
        number, written = _float(found["number"]), found["unit"]
        if _GROUPED.fullmatch(found["number"]) and _pint_name(written or unit) in _SMALL_UNITS:
            raise invalid(
                parameter,
                f"{quoted(value)} may have a thousands separator or a decimal mark",
                f"Write {round(number * 1000)} or {number:.4f}.",
            )
        if found["divisor"]:
            number = number / divisor if (divisor := _float(found["divisor"])) else math.nan
    if not math.isfinite(number):
        raise invalid(parameter, f"{quoted(value)} is not a finite number", example)
    return number, written


def convert(number: float, written: str, unit: str, parameter: str) -> float:
    """`number`, which is in the unit `written`, in `unit`. An empty `unit` is a pure number."""
    if not written:
        return number
    source = _pint_name(written)
    factor = _factor(source, _pint_name(unit) or "dimensionless") if source else None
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
