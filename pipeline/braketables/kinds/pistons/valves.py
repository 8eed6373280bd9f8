"""Finds a control valve's size and its reservoir in a line of text, by the brake code before them.

The size is in inches like the cylinder's, and its inch mark is often read as a 7. A search by the look of
numbers would take `Kbr 127` for a reservoir of 127 litres.
"""

import re

from braketables.repair.slots import Span

# A code that ends in "br", where b may be read as h; one or two digits; an inch mark or what it is read as.
_VALVE = re.compile(r"""\b[A-Z][a-z]{0,4}[bh]r\s?(?P<size>[123ilI]\d|\d)(?:["”″“°'*7]+|\b)(?!\d)""")
# Litres have at most three digits, so a longer word is already the next cell.
_RESERVOIR = re.compile(r"[\s|]*(?P<litres>[^\W_]{1,3})(?![\w,.])")


def find_valve(text: str) -> tuple[Span, int] | None:
    """Where the valve's size stands in a line, and where the rest of the line begins.

    >>> find_valve('9" | Kbr 147 60'), find_valve("Kphri2” 45"), find_valve("Kbr 2450")
    (((9, 11), 12), ((4, 6), 7), None)
    """
    found = _VALVE.search(text)
    return (found.span("size"), found.end()) if found else None


def find_reservoir(text: str, start: int) -> Span | None:
    """Where the reservoir stands: it is the word after a valve that ends at `start`.

    >>> find_reservoir("Kbr 9 | 6O | 1500", 5), find_reservoir("Kbr 9 | 1500", 5)
    ((8, 10), None)
    """
    found = _RESERVOIR.match(text, start)
    return found.span("litres") if found else None
