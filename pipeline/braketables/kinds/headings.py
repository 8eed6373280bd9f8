"""Facts in the headings of German brake tables, found in spite of OCR damage."""

import re

from rapidfuzz import fuzz

# OCR often drops the space between a code and the "u." or the cylinder size after it.
BRAKE_CODE = re.compile(r"\b(?:Hik|Kk|K|W)(?:ss|[gpsd])?br(?:\b|(?=u\. |\d))", re.IGNORECASE)
_FOLDED = str.maketrans("äöüß", "aous")


def mentions(text: str, word: str, least: float = 80) -> bool:
    """Whether `text` holds something close to `word`, which is in lower case without umlauts."""
    folded = text.lower().translate(_FOLDED)
    return len(folded) >= len(word) - 2 and fuzz.partial_ratio(word, folded[:2000]) >= least


def repaired(text: str) -> str:
    from braketables.repair.words import fix_text

    return fix_text(text)


def brake_type(heading: str) -> str | None:
    """The brake codes of a heading, joined by /.

    >>> brake_type('Kphr u. Wpbr 8"')
    'Kpbr/Wpbr'
    >>> brake_type('Kpbru. Wpbr8"')
    'Kpbr/Wpbr'
    """
    return plain_brake_type(repaired(heading)) if heading else None


def plain_brake_type(text: str) -> str | None:
    """The same for a text that needs no repair."""
    return "/".join(dict.fromkeys(code.capitalize() for code in BRAKE_CODE.findall(text))) or None


def is_title(line: str, noun: str) -> bool:
    """Whether a line names a table, as in "Kolbenkräfte der Kbr", rather than a column."""
    return mentions(line, f"{noun} der", 82) and not mentions(line, "abzug der", 85)


def clean_title(title: str, table_id: str) -> str:
    """A title repaired, without specks at its ends and the table's number from the margin.

    >>> clean_title("[...] K Kolbenkrifte der Kdbr 3", "book-3")
    'Kolbenkräfte der Kdbr'
    """
    words = repaired(title).removeprefix("[...]").strip("# ").split()
    if len(words) > 2 and (words[-1] == table_id.rpartition("-")[2] or not any(map(str.isalnum, words[-1]))):
        words.pop()
    if len(words) > 2 and len(words[0]) == 1 and is_title(" ".join(words[1:3]), "kolbenkrafte"):
        words.pop(0)
    return " ".join(words)
