"""How a number is written out, and which differences between two readings matter."""

import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

RAISED, LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
LEADER = "…"
_PLAIN = str.maketrans(RAISED + LOWERED, "0123456789" * 2)
_VULGAR = {unicodedata.normalize("NFKC", sign).replace("⁄", "/"): sign for sign in "¼½¾⅓⅔⅛⅜⅝⅞"}
# Most readings are such numbers, and need no respelling.
_PLAIN_NUMBER = re.compile("[-+]?([0-9]+([.,·][0-9]+)*|[.,·][0-9]+)")
_FOOTNOTE = re.compile(f"[{RAISED}*†‡]+\\)?")
_QUOTES = str.maketrans(dict.fromkeys("“”″", '"') | dict.fromkeys("‘’′´`", "'"))
_ALIKE = str.maketrans("·–—−", ".---", " ")
# A whole number, and the fraction or the small mark after it.
_WITH_ENDING = re.compile(r"""([0-9]+?)( ?[0-9]{1,2}/[0-9]+|[¼-¾⅐-⅞]|(?![0-9]))(["'°*~^]*)""")
# The weight of a number with a lone bracket, an improper fraction or one of these: two signs in a row,
# half a fraction, the same mark for thousands and decimals.
_MALFORMED = 0.02
_ILL_FORMED = re.compile(rf"[-+]{{2}}|[{LOWERED}]|([.,])\d{{3}}\1\d\d?$")
# These marks, and fractions such as 2/8 and 3/10, are about five times as common in the synthetic lines as
# in books.
_RARE, _RARE_MARK = 0.2, re.compile(f"[{RAISED}*†‡$£:]")
_CACHED = 1 << 14


def _fraction(found: re.Match[str]) -> str:
    plain = f"{found[1]}/{found[2]}".translate(_PLAIN)
    return _VULGAR.get(plain, " " + plain)


_RESPELLINGS: tuple[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]], ...] = (
    (re.compile(f" ?([{RAISED}]+)([{LOWERED}]+)"), _fraction),
    # PP-OCR often reads the denominator of a fraction a second time.
    (re.compile("(?<=[¼½¾])/?[24]"), ""),
    # A stroke of an inch mark can be read a second time, as a footnote mark.
    (re.compile('(?<=[0-9])¹(?=")'), ""),
    # Leader dots, but not the full stop of an abbreviation.
    (re.compile(rf"{LEADER}|( ?[.·]){{3,}}|( ?[.·]){{2}}$"), " "),
    # A dot before a number that has its own point is dirt.
    (re.compile(r"^[.·] ?(?=[$£]|\d+[.·]\d)"), ""),
    # A sign, a point or a comma belongs to its digits, however widely it is spaced.
    (re.compile(r"^ *[-–—−] ?(?=[\d.·])"), "-"),
    (re.compile(r"^ *([+.·]) (?=\d)|(?<=\d) ?([.·]) ?(?=\d)|(?<=\d) (,) ?(?=\d)"), r"\1\2\3"),
)


@lru_cache(maxsize=_CACHED)
def spell(raw: str) -> str:
    """A recogniser's classes as text: 4¹₄ becomes 4¼ and 4⁵₁₆ becomes 4 5/16. Leader dots are dropped."""
    if _PLAIN_NUMBER.fullmatch(raw):
        return raw
    text = raw
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    text = " ".join(text.translate(_QUOTES).replace("''", '"').split())
    # Small figures with nothing beside them are an ordinary number in small type.
    text = text if text.strip(RAISED + LOWERED) else text.translate(_PLAIN)
    return text or (LEADER if LEADER in raw else "")


@lru_cache(maxsize=_CACHED)
def key(text: str) -> str:
    """What is left without spaces, footnote marks and the styles of point and dash, which change no value."""
    if _PLAIN_NUMBER.fullmatch(text):
        return text.translate(_ALIKE)
    text = re.sub(r"(?<=\d) (?=\d+/\d)", "&", _FOOTNOTE.sub("", text).replace(LEADER, ""))
    return text.translate(_ALIKE)


def with_endings_of(other: str, text: str) -> str:
    """`text` with the fractions and inch marks that `other` gives the same numbers.

    >>> with_endings_of('a 8" a 1½', "Kbr 8° to 11/2")
    'Kbr 8" to 1½'
    """
    ours, theirs = (list(_WITH_ENDING.finditer(each)) for each in (text, other))
    if [found[1] for found in ours] != [found[1] for found in theirs]:
        return text
    endings = iter(theirs)

    def fuller(found: re.Match[str]) -> str:
        # An inch mark loses a stroke more often than a foot mark gains one.
        return max(next(endings)[0], found[0], key=lambda each: (each != found[1], each.endswith('"')))

    return _WITH_ENDING.sub(fuller, text)


def is_number(text: str) -> bool:
    """Whether a text is a number, with or without a unit or mark, rather than a word."""
    digits = sum(character.isnumeric() for character in text)
    return digits > 0 and digits >= sum(character.isalpha() for character in text)


@lru_cache(maxsize=_CACHED)
def has_letters(text: str) -> bool:
    return any(character.isalpha() for character in text)


@lru_cache(maxsize=_CACHED)
def digits(key: str) -> str:
    return re.sub("[^0-9]", "", unicodedata.normalize("NFKC", key))


def is_word(text: str) -> bool:
    return has_letters(text) and not is_number(text)


@lru_cache(maxsize=_CACHED)
def plausibility(text: str) -> float:
    """A weight for what the recognisers, which see a few characters at a time, read too readily."""
    if _PLAIN_NUMBER.fullmatch(text):
        return _MALFORMED if _ILL_FORMED.search(text) else 1.0
    own = key(text)
    if has_letters(text):
        return 1.0
    fractions = [Fraction(*map(int, found)) for found in re.findall(r"&([0-9]{1,3})/([1-9][0-9]{0,2})", own)]
    if own.count("(") != own.count(")") or _ILL_FORMED.search(own) or any(each >= 1 for each in fractions):
        return _MALFORMED
    rare = any(f"&{each}" not in own or each.denominator % 5 == 0 for each in fractions)
    return _RARE if rare or _RARE_MARK.search(text) else 1.0
