"""What number a text spells, taken at its word."""

import re
import unicodedata
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

DECIMAL_MARKS = ",.·•‧∙"
_MARK = f"[{DECIMAL_MARKS}]"
_SIGN = re.compile(r"[-−–+](?=[\d,.·¼-¾⅐-⅞])")
_PLAIN = re.compile(rf"(\d*)(?:{_MARK}(\d+))?", re.ASCII)
_GROUPED = re.compile(
    rf"([1-9]\d{{0,2}}([,. '’\u00a0\u2009\u202f])\d{{3}}(?:\2\d{{3}})*)(?:(?!\2){_MARK}(\d+))?", re.ASCII
)
# Most numbers are like this, and can be read in only one way.
_SIMPLE = re.compile(r"(?:0|[1-9]\d{0,9})(?:[.,](\d\d?|\d{4,5}))?", re.ASCII)
_FRACTION_GLYPH = re.compile("[¼-¾⅐-⅞]")
_RAISED_FRACTION = re.compile("[⁰¹²³⁴-⁹]+[/⁄][₀-₉0-9]+")
_FRACTION = re.compile(r"(?:(0|[1-9]\d{0,8})[ -]+)?([1-9]\d?)/([1-9]\d?)", re.ASCII)
# The parts into which measures are divided. With any other, as in 8/31, the stroke parts two numbers.
_DENOMINATORS = frozenset({2, 3, 4, 5, 6, 8, 10, 12, 16, 32, 64})
# Enough to hold 1/64 exactly.
_FRACTION_DECIMALS = 6
# A degree sign, and the full stop or comma that ends a sentence or a table.
_TRAILING_MARKS = re.compile(r"(?<=[\d¼-¾⅐-⅞₀-₉])(?: ?[°º][.,;]?|[.,;])$")
# As spreadsheets export numbers. Without its sign, the E could be a misread digit.
_EXPONENT = re.compile(r"(\d(?:[.,]\d{1,14})?)[Ee]([-+](?:0?\d|1[0-4]))", re.ASCII)
# Beyond this a float no longer holds every digit.
_MOST_DIGITS = 15


class Spelling(NamedTuple):
    value: float
    decimals: int


def split_sign(text: str) -> tuple[int, str]:
    """The sign as 1 or -1, and the text without it."""
    if _SIGN.match(text):
        return (1 if text[0] == "+" else -1), text[1:]
    return 1, text


def without_marks(text: str) -> str:
    """A number without the marks after it that are no part of its value.

    >>> without_marks("15°"), without_marks("0,785.")
    ('15', '0,785')
    """
    return _TRAILING_MARKS.sub("", text.strip())


def _fraction(text: str) -> tuple[Fraction, int] | None:
    """The value and the printed denominator of an unsigned number such as 14½, 14 1/2 or 14-1/2."""
    if not text.isascii():
        for pattern in (_FRACTION_GLYPH, _RAISED_FRACTION):
            text = pattern.sub(r" \g<0>", text)
        text = unicodedata.normalize("NFKC", text).replace("⁄", "/").strip()
    if "/" not in text or not (found := _FRACTION.fullmatch(text)):
        return None
    whole, numerator, denominator = (int(part or 0) for part in found.groups())
    if numerator >= denominator or denominator not in _DENOMINATORS:
        return None
    return whole + Fraction(numerator, denominator), denominator


@lru_cache(maxsize=1 << 14)
def fraction_step(text: str) -> float | None:
    """The step to which a number with a fraction was printed: a half is not known to one decimal.

    >>> fraction_step("14½"), fraction_step("9-3/4"), fraction_step("14,5")
    (0.5, 0.25, None)
    """
    if text.isascii() and "/" not in text:
        return None
    fraction = _fraction(split_sign(without_marks(text))[1])
    return 1 / fraction[1] if fraction else None


@lru_cache(maxsize=1 << 14)
def spellings(text: str) -> list[Spelling]:
    """Every number that `text` spells in some convention; none if it is no number.

    >>> spellings("1.003,5")
    [Spelling(value=1003.5, decimals=1)]
    >>> [spelling.value for spelling in spellings("1.250")]
    [1.25, 1250.0]
    >>> spellings("19-1/4")
    [Spelling(value=19.25, decimals=2)]
    """
    if simple := _SIMPLE.fullmatch(text):
        return [Spelling(float(text.replace(",", ".")), len(simple[1] or ""))]
    sign, text = split_sign(without_marks(text))
    if fraction := _fraction(text):
        digits = f"{float(fraction[0]):.{_FRACTION_DECIMALS}f}".rstrip("0")
        return [Spelling(sign * float(digits), len(digits.partition(".")[2]))]
    if scientific := _EXPONENT.fullmatch(text):
        text = f"{Decimal(scientific[1].replace(',', '.')).scaleb(int(scientific[2])):f}"
        return [Spelling(sign * float(text), len(text.partition(".")[2]))]
    if not 0 < sum(map(str.isdigit, text)) <= _MOST_DIGITS:
        return []
    parts = []
    # Nobody prints 040 for 40: a leading zero is a misreading, or a digit before it is lost.
    if (plain := _PLAIN.fullmatch(text)) and not re.match(r"0\d", plain[1]):
        parts.append((plain[1] or "0", plain[2] or ""))
    if grouped := _GROUPED.fullmatch(text):
        parts.append((grouped[1].replace(grouped[2], ""), grouped[3] or ""))
    return [Spelling(sign * float(f"{whole}.{decimals}0"), len(decimals)) for whole, decimals in parts]


def show(value: float, decimals: int | None = None) -> str:
    """A number for a message, without the noise of binary fractions.

    >>> show(5585.0), show(0.1 + 0.2), show(20.42, 3)
    ('5585', '0.3', '20.420')
    """
    return f"{value + 0.0:.10g}" if decimals is None else f"{value + 0.0:.{decimals}f}"
