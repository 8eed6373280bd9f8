"""What number a text spells, taken at its word."""

import re
from functools import lru_cache
from typing import NamedTuple

DECIMAL_MARKS = ",.·•‧∙"
_MARK = f"[{DECIMAL_MARKS}]"
_SIGN = re.compile(r"[-−–+](?=[\d,.·])")
_PLAIN = re.compile(rf"(\d*)(?:{_MARK}(\d+))?", re.ASCII)
_GROUPED = re.compile(
    rf"([1-9]\d{{0,2}}([,. '’\u00a0\u2009\u202f])\d{{3}}(?:\2\d{{3}})*)(?:(?!\2){_MARK}(\d+))?", re.ASCII
)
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


@lru_cache(maxsize=1 << 14)
def spellings(text: str) -> list[Spelling]:
    """Every number that `text` spells in some convention; none if it is no number.

    >>> spellings("1.003,5")
    [Spelling(value=1003.5, decimals=1)]
    >>> [spelling.value for spelling in spellings("1.250")]
    [1.25, 1250.0]
    """
    sign, text = split_sign(text.strip())
    if not 0 < sum(map(str.isdigit, text)) <= _MOST_DIGITS:
        return []
    parts = []
    # Nobody prints 040 for 40: a leading zero is a misreading, or a digit before it is lost.
    if (plain := _PLAIN.fullmatch(text)) and not re.match(r"0\d", plain[1]):
        parts.append((plain[1] or "0", plain[2] or ""))
    if grouped := _GROUPED.fullmatch(text):
        parts.append((grouped[1].replace(grouped[2], ""), grouped[3] or ""))
    return [Spelling(sign * float(f"{whole}.{fraction}0"), len(fraction)) for whole, fraction in parts]


def show(value: float, decimals: int | None = None) -> str:
    """A number for a message, without the noise of binary fractions.

    >>> show(5585.0), show(0.1 + 0.2), show(20.42, 3)
    ('5585', '0.3', '20.420')
    """
    return f"{value + 0.0:.10g}" if decimals is None else f"{value + 0.0:.{decimals}f}"
