"""A workbook's number as its number format shows it, since the digits shown are the printed precision."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache

# Quoted text, colours and conditions, and the characters that are escaped or only pad.
_LITERAL = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_FIXED = re.compile(r"[^#0?.]*[#0?,]*(?<!,)(?:\.(0*)([#?]*))?[^#0?,Ee/]*")
_FRACTION = re.compile(r"[#0?]\s*/\s*(?:(\?+|#+)|([1-9]\d*))")
# The denominators of measures. Any other fraction is given in decimals.
_DENOMINATORS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 32, 64)
_PLAIN = re.compile(r"-?\d+(\.\d+)?%?")
# Spreadsheets round halves away from zero, and a float has up to 309 digits.
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)
_MOST_DECIMALS = 15


def in_full(value: float) -> Decimal:
    """A spreadsheet keeps 15 digits; what lies beyond them is the noise of binary fractions."""
    return Decimal(f"{value:.15g}")


@lru_cache(maxsize=256)
def _pattern(number_format: str) -> str:
    """The part of a format that places digits."""
    return _LITERAL.sub("", number_format).partition(";")[0]


def shown(number: Decimal, number_format: str) -> tuple[str, bool]:
    """The number's text, with a decimal point and no grouping, and whether that holds all its digits.

    >>> shown(Decimal("12.5"), "#,##0.00"), shown(Decimal("0.8549"), "0.0%"), shown(Decimal("14.5"), "# ?/?")
    (('12.50', True), ('85.5%', False), ('14 1/2', True))
    """
    pattern = _pattern(number_format)
    if not number.is_finite():
        return str(number), True
    if (fraction := _FRACTION.search(pattern)) and (found := _as_fraction(number, fraction)):
        return found
    sign = "%" if "%" in pattern else ""
    number = (number * 100).normalize() if sign else number
    if not re.search("[#0?]", pattern) or not (fixed := _FIXED.fullmatch(pattern)):
        return f"{number:f}{sign}", True
    fewest = min(len(fixed[1] or ""), _MOST_DECIMALS)
    rounded = _rounded(number, min(fewest + len(fixed[2] or ""), _MOST_DECIMALS))
    decimals = max(fewest, len(f"{rounded:f}".partition(".")[2].rstrip("0")))
    return f"{rounded or abs(rounded):.{decimals}f}{sign}", rounded == number


def _rounded(number: Decimal, decimals: int) -> Decimal:
    return number.quantize(Decimal(1).scaleb(-decimals), context=_ROUNDING)


def _as_fraction(number: Decimal, pattern: re.Match[str]) -> tuple[str, bool] | None:
    size = abs(Fraction(number))
    if pattern[2]:
        denominator = int(pattern[2])
    else:
        denominator = size.limit_denominator(10 ** len(pattern[1]) - 1).denominator
    parts = int(size * denominator + Fraction(1, 2))
    whole, numerator = divmod(parts, denominator)
    if numerator and denominator not in _DENOMINATORS:
        return None
    text = f"{whole or ''} {numerator}/{denominator}".strip() if numerator else str(whole)
    return f"{'-' if number < 0 and parts else ''}{text}", Fraction(parts, denominator) == size


def could_show(stored: str, text: str) -> bool:
    """Whether some number format shows the number `stored`, written in full, as `text`.

    >>> could_show("12.5", "12.50"), could_show("12.345", "12.3"), could_show("12.5", "12.6")
    (True, True, False)
    """
    if not _PLAIN.fullmatch(stored) or len(stored) > 2 * _MOST_DECIMALS:
        return False
    sign = "%" if stored.endswith("%") else ""
    number = Decimal(stored.removesuffix("%")) / (100 if sign else 1)
    if "/" in text:
        return shown(number, f"# ?/{text.rpartition('/')[2]}")[0] == text
    return shown(number, f"0.{'0' * len(text.removesuffix('%').partition('.')[2])}{sign}")[0] == text
