"""The units that tables are printed in, and the one place where they are converted.

A unit has a symbol, under which it is stored in `cells` and source.toml, and the spellings by which it is
recognised in print. Old tables give forces as masses, so "kg" is kilogram-force wherever a force is wanted.
"""

import math
import re
import unicodedata
from dataclasses import dataclass

STANDARD_GRAVITY = 9.80665
NEWTONS_PER_KGF = STANDARD_GRAVITY
KPA_PER_KGF_CM2 = 10 * STANDARD_GRAVITY
MM_PER_INCH = 25.4

_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237
_POUND_FORCE = _POUND * STANDARD_GRAVITY


@dataclass(frozen=True)
class Unit:
    symbol: str
    # The SI unit of its dimension; empty for a pure number.
    si_unit: str
    # One of it in that SI unit.
    in_si: float
    spellings: tuple[str, ...]


# SI unit -> symbol -> its size in that unit, and its further spellings, separated by |.
_DEFINITIONS: dict[str, dict[str, tuple[float, str]]] = {
    "Pa": {
        "kgf/cm2": (98066.5, "kg/cm2|kp/cm2|kg/qcm|kp/qcm|at|atü|atue|ato|kg per sq cm|kg pro qcm"),
        "bar": (1e5, "bars"),
        "mbar": (100, ""),
        "Pa": (1, ""),
        "kPa": (1e3, ""),
        "MPa": (1e6, "N/mm2"),
        "N/cm2": (1e4, ""),
        "daN/cm2": (1e5, ""),
        "psi": (
            _POUND_FORCE / _INCH**2,
            "psig|lb/in2|lbf/in2|lb/sq in|lbs/sq in|lb per sq in|lbs per sq in|lb per square inch"
            "|lbs per square inch|pounds per sq in|pounds per square inch",
        ),
    },
    "N": {
        "kgf": (STANDARD_GRAVITY, "kp|kilopond"),
        "tf": (1e3 * STANDARD_GRAVITY, "Mp"),
        "N": (1, "newton|newtons"),
        "daN": (10, ""),
        "kN": (1e3, ""),
        "lbf": (_POUND_FORCE, "pounds force"),
    },
    "kg": {
        "kg": (1, "kgs|kilo|kilogram|kilograms|kilogramm"),
        "t": (1e3, "tonne|tonnes|tonnen"),
        "lb": (_POUND, "lbs|pound|pounds"),
        "long ton": (2240 * _POUND, "long tons"),
        "short ton": (2000 * _POUND, "short tons"),
    },
    "m": {
        "mm": (1e-3, "m/m|millimeter|millimetre|millimeters|millimetres"),
        "cm": (1e-2, "centimeter|zentimeter|centimetre|centimeters|centimetres"),
        "m": (1, "meter|metre|meters|metres|metern"),
        "km": (1e3, "kilometer|kilometre|kilometers|kilometres"),
        "inch": (_INCH, "in|ins|inches|zoll|tommer|\"|''|”|“"),
        "ft": (_FOOT, "foot|feet"),
        "yd": (3 * _FOOT, "yds|yard|yards"),
        "mile": (5280 * _FOOT, "miles"),
    },
    "m2": {
        "mm2": (1e-6, "qmm"),
        "cm2": (1e-4, "qcm|sq cm"),
        "m2": (1, "qm|sq m"),
        "inch2": (_INCH**2, "in2|sq in|sq ins|sq inch|sq inches|square inch|square inches|quadratzoll"),
        "ft2": (_FOOT**2, "sq ft|square feet"),
    },
    "m3": {
        "l": (1e-3, "ltr|liter|litre|liters|litres|litern|dm3"),
        "m3": (1, "cbm"),
        "inch3": (_INCH**3, "in3|cu in|cubic inch|cubic inches"),
    },
    "s": {"s": (1, "sec|secs|sek|second|seconds|sekunden|secunden|sekunder"), "min": (60, "minutes|minuten")},
    "m/s": {
        "m/s": (1, "m/sec|m/sek|metres per second|meters per second"),
        "km/h": (1 / 3.6, "kmh|km/t|km/st|km/std|kph|km per hour|km in der stunde"),
        "mph": (5280 * _FOOT / 3600, "miles per hour|miles an hour"),
        "ft/s": (_FOOT, "ft/sec|ft per sec|feet per second"),
    },
    "m/s2": {"m/s2": (1, "m/sec2|m/sek2"), "ft/s2": (_FOOT, "ft/sec2")},
    "rad": {"degree": (math.pi / 180, "°|deg|degrees|grad")},
    "": {"%": (0.01, "per cent|percent|prozent|procent|pct|vH"), "‰": (0.001, "permille|promille|per mille")},
}

UNITS = {
    symbol: Unit(symbol, si_unit, size, (symbol, *filter(None, spellings.split("|"))))
    for si_unit, units in _DEFINITIONS.items()
    for symbol, (size, spellings) in units.items()
}
_WEIGHT_OF = {"kg": "kgf", "t": "tf", "lb": "lbf"}


def _plain(spelling: str) -> str:
    """A spelling without what varies in print: case, spaces, full stops, raised digits, "pr." for /."""
    text = unicodedata.normalize("NFKC", spelling.replace("″", '"')).casefold()
    return re.sub(r"[\s.^_*]", "", re.sub(r"[\s_](?:per|pro|pr\.?|je)[\s_]", "/", text))


_BY_SPELLING = {_plain(spelling): unit for unit in UNITS.values() for spelling in unit.spellings}


def find_unit(spelling: str, like: str | None = None) -> Unit | None:
    """The unit that is printed as `spelling`; with `like`, only one that measures the same as that unit.

    >>> find_unit("Kg/cm²").symbol, find_unit("lbs.", like="N").symbol, find_unit("mm", like="N")
    ('kgf/cm2', 'lbf', None)
    """
    unit = _BY_SPELLING.get(_plain(spelling))
    if unit is None or like is None:
        return unit
    if UNITS[like].si_unit == "N":
        unit = UNITS[_WEIGHT_OF.get(unit.symbol, unit.symbol)]
    return unit if unit.si_unit == UNITS[like].si_unit else None


def factor(source: str, target: str) -> float:
    """How many `target` make one `source`. Both are symbols, and measure the same."""
    if UNITS[source].si_unit != UNITS[target].si_unit:
        raise ValueError(f"{source} cannot be converted to {target}")
    return 1.0 if source == target else UNITS[source].in_si / UNITS[target].in_si


def convert(value: float | None, source: str, target: str) -> float | None:
    """A value in another unit, without the noise of binary fractions.

    >>> convert(630, "daN", "N"), convert(12, "inch", "mm"), convert(None, "bar", "kPa")
    (6300.0, 304.8, None)
    """
    return None if value is None else round(value * factor(source, target), 8)
