"""The name and the unit that a heading gives its column.

A heading of any subject can hold any word, so a unit is taken only where headings put theirs: in brackets,
after "in" or a comma, or at the end. It must be a known unit as a whole, and suit what the heading measures.
"""

import keyword
import re
import tomllib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from braketables.kinds.vocabulary import meaning_of
from braketables.schema.units import Unit, find_unit

_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_AFTER_IN = re.compile(r"(?:\b(?:[iI]n|IN|i)|,) (?!in )(?=([^()\[\],]+))")
_WORD = re.compile(r"[^\s_]+")
# A word before a unit that makes it part of another unit.
_COMPOUNDING = re.compile(r"(?i)per|pro|pr\.?|je|sq\.?|square|cu\.?|cubic|nautical|superficial|.*[/·*-]")
# Words that lead on to a condition, as in "Distance in m at 40 km/h".
_CONDITION = re.compile(r"(?i)\b(?:at|bei|ved|for|für|from|aus|on|with|mit)\b")
# Symbols that are also letters of a formula, or words.
_MISTAKABLE = re.compile(r"(?i)[a-z]|in|at|psi|min")
# Relations already give these names a meaning.
_RESERVED = re.compile(r"c\d+|row|row_from_end|pi|previous")
# Symbols of units are this short; a longer word in brackets is a remark.
_LONGEST_SYMBOL = 4
_LONGEST_UNIT_WORDS, _LONGEST_NAME = 5, 40


@dataclass(frozen=True)
class Quantity:
    """`words` are the heading without its unit. `unknown_unit` is a printed one that cannot be converted."""

    words: str = ""
    unit: Unit | None = None
    unknown_unit: str = ""


@cache
def _dimensions() -> dict[str, tuple[list[str], re.Pattern[str]]]:
    entries = tomllib.loads(Path(__file__).with_name("dimensions.toml").read_text(encoding="utf-8"))
    return {
        name: (entry["units"], re.compile("|".join(entry["terms"]).replace("*", r"\w*"), re.IGNORECASE))
        for name, entry in entries.items()
    }


def _measured(text: str) -> list[str]:
    """The dimensions that a heading names."""
    words = re.findall(r"[^\W\d_]+", text)
    return [name for name, (_, terms) in _dimensions().items() if any(map(terms.fullmatch, words))]


def dimension_of(unit: Unit) -> str:
    """What a unit usually measures, or "" if nothing in particular."""
    return next((name for name, (units, _) in _dimensions().items() if units[:1] == [unit.si_unit]), "")


def _unit(spelling: str) -> Unit | None:
    """Stricter than `find_unit`, which ignores case and spaces: n is no newton, and "k m" no kilometre."""
    unit = find_unit(spelling)
    if unit is None or re.match(r"[^\W\d] [^\W\d]{1,2}\b", spelling):
        return None
    return None if spelling.strip(".") in ("n", "S", "T") else unit


def are_units(texts: Sequence[str]) -> bool:
    """Whether a row of headings is one of units, in which even a lone s or m is a unit."""
    units = [text for text in texts if (unit := _unit(text)) and unit.si_unit]
    return 2 * len(units) > len(texts) and not all(map(_MISTAKABLE.fullmatch, units))


def _suited(unit: Unit, measured: Sequence[str]) -> Unit | None:
    """`unit` as one of what is measured, so kg as kgf for a force."""
    if not measured or not unit.si_unit or any(unit.si_unit in _dimensions()[name][0] for name in measured):
        is_force = unit.si_unit == "kg" and measured[:1] == ["force"]
        return find_unit(unit.symbol, like="N") if is_force else unit
    return find_unit(unit.symbol, like="N") if "force" in measured else None


def _marked(text: str) -> Iterator[tuple[str, str]]:
    """What stands in brackets or after "in", each with the rest of the heading."""
    for found in _BRACKETED.finditer(text):
        if found[1] == "s" and text[: found.start()][-1:].isalpha() and not _measured(text):
            # A plural, as in "Stop(s)".
            continue
        yield found[1].removeprefix("in ").strip(), f"{text[: found.start()]} {text[found.end() :]}"
    for found in _AFTER_IN.finditer(text):
        # A condition may follow the unit, as in "in m at 40 km/h".
        spelling = before_its_condition(found[1]) or found[1]
        yield spelling.strip(" .:"), f"{text[: found.start()]} {text[found.end() + len(spelling) :]}"


def _is_like_a_unit(spelling: str) -> bool:
    words = re.findall(r"[^\W\d_]+|°", spelling)
    if not words or spelling[0].isdigit():
        # "in 1000 t" is a unit, and "(40 km/h)" is a condition.
        return bool(re.match(r"1[0., ]{2,}[^\W\d]", spelling))
    is_symbol = (
        len(words) == 1 and len(words[0]) <= _LONGEST_SYMBOL and meaning_of(f"({spelling})").unknown_units
    )
    is_compound = "/" in spelling or any(find_unit(word) for word in words if not _MISTAKABLE.fullmatch(word))
    return bool(is_symbol or is_compound or "°" in spelling or meaning_of(spelling, True).unknown_units)


def _at_the_end(text: str, measured: Sequence[str]) -> Quantity:
    words = list(_WORD.finditer(text))
    for first in range(max(len(words) - _LONGEST_UNIT_WORDS, 0), len(words)):
        spelling, rest = text[words[first].start() :], text[: words[first].start()]
        if not (unit := _unit(spelling) or _unit(spelling.replace("_", "/"))):
            continue
        before = words[first - 1][0] if first else ""
        if before[:1].isnumeric():
            break
        follows_unit = len(before) > 1 and before != "in" and find_unit(before) not in (None, unit)
        if _COMPOUNDING.fullmatch(before) or follows_unit:
            start = words[max(first - (1 if find_unit(before) else 2), 0)].start()
            return Quantity(text[:start], unknown_unit=text[start:])
        suited = _suited(unit, measured)
        # "Time min" may be the least time.
        if spelling.casefold().strip(".") == "min":
            break
        if not _MISTAKABLE.fullmatch(spelling):
            return Quantity(rest, suited, "" if suited else spelling)
        # "Time t" is not in tonnes, but "Time s" is in seconds.
        if suited and measured:
            return Quantity(rest, suited)
        break
    refused = meaning_of(text, True).unknown_units
    last = words[-1][0] if len(words) > 1 and measured else ""
    return Quantity(text, unknown_unit=refused[0] if refused else last if re.match(r"°|\w+/\w", last) else "")


def read_quantity(text: str, group: str = "", is_damaged: bool = False) -> Quantity:
    """What a heading says. `group` is the heading above it, which may say what is measured.

    >>> [read_quantity(text).unit.symbol for text in ("Speed in mph", "Bremskraft kg", "Weg s [m]")]
    ['mph', 'kgf', 'm']
    >>> read_quantity("Speed in Miles.").unknown_unit, read_quantity("Bremsweg s").unit
    ('Miles', None)
    """
    measured, unknown = _measured(text) or _measured(group), None
    marked = [(spelling, rest, _unit(spelling)) for spelling, rest in _marked(text)]
    if (
        len(several := {unit: spelling for spelling, _, unit in marked if unit and _suited(unit, measured)})
        > 1
    ):
        return Quantity(text, unknown_unit=" or ".join(several.values()))
    for spelling, rest, unit in marked:
        if unit and (suited := _suited(unit, measured)):
            return Quantity(rest, suited)
        if unknown is None and (unit or (not is_damaged and _is_like_a_unit(spelling))):
            unknown = Quantity(rest, unknown_unit=spelling)
    plain = _at_the_end(_BRACKETED.sub("", text).strip(), measured)
    if plain.unit and not (unknown and unknown.unknown_unit in _BRACKETED.sub("", text)):
        return replace(plain, words=" ".join([plain.words, *_BRACKETED.findall(text)]))
    return unknown or (plain if plain.unknown_unit else Quantity(text))


def before_its_condition(text: str) -> str:
    """The "Distance in m" of "Distance in m at a speed of"; empty if the text states no condition."""
    subject, *conditions = _CONDITION.split(text, maxsplit=1)
    return subject.strip() if conditions else ""


def unit_in_title(title: str, heading: str) -> Unit | None:
    """The unit that a title gives, as in "Stopping distances in m", to a column that measures the same."""
    own = _measured(heading)
    if not own and re.search(r"[^\W\d_]{2}", heading):
        return None
    # In "Forces at strokes in mm", the unit is that of the headings' numbers.
    title = _CONDITION.split(" ".join(title.split()))[0]
    for spelling, _ in _marked(title):
        is_for_it = (measured := _measured(title)) and (
            set(own) & set(measured) if own else heading[:1].isdigit()
        )
        if is_for_it and (unit := find_unit(spelling)):
            return _suited(unit, own or measured)
    return None


def unit_beside(text: str) -> Unit | None:
    """The unit with which the words after a number begin, as in "miles per hour, it stops within"."""
    words = re.split(r"[,;]", text)[0].split()
    spellings = (" ".join(words[:count]) for count in range(min(len(words), _LONGEST_UNIT_WORDS), 0, -1))
    found = next(((spelling, unit) for spelling in spellings if (unit := find_unit(spelling))), None)
    if found is None or (_MISTAKABLE.fullmatch(found[0]) and len(words) > 1):
        return None
    following = words[len(found[0].split()) :][:1]
    return None if following and _COMPOUNDING.fullmatch(following[0]) else found[1]


def as_name(heading: str) -> str:
    """A heading as a formula can name it: "Total votes" is total_votes."""
    return re.sub(r"\W+", "_", heading.casefold()).strip("_")


def propose_names(words: Mapping[int, Sequence[str]]) -> dict[int, str]:
    """A distinct name for each column, from the words of its headings, the highest first."""
    names = {}
    for column, headings in words.items():
        name = as_name(" ".join(re.sub(r"</?\w+>", "", heading) for heading in headings))
        if len(name) > _LONGEST_NAME:
            name = name[: _LONGEST_NAME + 1].rpartition("_")[0]
        if name and (not name.isidentifier() or keyword.iskeyword(name) or _RESERVED.fullmatch(name)):
            name = f"at_{name}" if name[0].isdigit() else f"{name}_value"
        names[column] = name if name.isidentifier() else f"c{column + 1}"
    counts = Counter(names.values())
    return {column: name if counts[name] == 1 else f"{name}_c{column + 1}" for column, name in names.items()}
