"""What a heading says: the quantities that it names, their units, and the conditions that it states.

A condition is a number in a heading, such as the 60 mm of "Force at 60 mm (daN)". The words are in
vocabulary.toml, and the units in schema/units.py.
"""

import math
import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from rapidfuzz import fuzz, process

from braketables.repair.spelling import spellings
from braketables.schema.units import UNITS, Unit, find_unit

_LANGUAGES = ("en", "de", "da")
_FOLDED = str.maketrans({"ä": "a", "ö": "o", "ü": "u", "æ": "a", "ø": "o", "å": "a"})
_TOKEN = re.compile(
    r"(?P<number>\d+(?:[ -]\d/\d{1,2}(?![\d,.])|\s?[¼-¾⅐-⅞]|(?:[.,·]\d+)+)?)"
    r"|(?P<word>[^\W\d_²³¼-¾⅐-⅞]+(?:\^?[23²³](?![\d,.]\d|\d))?)"
    r"""|''|["”“″°%‰/()\[\],;×]|(?<=\d)\s?[-–—…]\s?(?=\d)"""
)
# Words of several letters can be told in spite of a misread letter; shorter ones cannot.
_SHORTEST_FUZZY_TERM, _LEAST_LIKENESS = 6, 84
_LONGEST_UNIT_WORDS = 5
_LONGEST_HEADING = 2000
# Units that are words of a language too.
_ALSO_WORDS = ("in", "at", "min", "s")
_BEFORE_UNIT = ("in", "i")
_BEFORE_MULTIPLE, _MULTIPLES = (*_BEFORE_UNIT, "(", "[", "x", "×"), (10.0, 100.0, 1000.0, 10_000.0)
_BETWEEN_NUMBERS = (
    "/",
    ",",
    ";",
    "und",
    "oder",
    "bzw",
    "u",
    "and",
    "or",
    "og",
    "eller",
    "bis",
    "to",
    "til",
    *"-–—…",
)


class Condition(NamedTuple):
    value: float
    unit: Unit | None
    # The quantity whose word stands beside it, if any does.
    quantity: str | None = None


@dataclass(frozen=True)
class Meaning:
    """`quantities` are in the vocabulary's order, and `units` are those that belong to no number."""

    text: str = ""
    quantities: tuple[str, ...] = ()
    units: tuple[Unit, ...] = ()
    conditions: tuple[Condition, ...] = ()
    labels: dict[str, str] = field(default_factory=dict)
    # Words that stand where a unit would, but are none that is known.
    unknown_units: tuple[str, ...] = ()
    topics: frozenset[str] = frozenset()

    def unit_of(self, quantity: str) -> Unit | None:
        """The first of its units that `quantity` can have."""
        return next(filter(None, (as_unit_of(unit, quantity) for unit in self.units)), None)


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def usual_unit(quantity: str) -> str | None:
    """The symbol of the unit in which relations see a quantity; None for a count, a ratio or a name."""
    return _vocabulary()["quantity"][quantity].get("unit")


def name_of(quantity: str) -> str:
    """A quantity as messages call it."""
    return str(_vocabulary()["quantity"].get(quantity, {}).get("name", quantity.replace("_", " ")))


def quantities_with_units() -> list[str]:
    return [quantity for quantity in _vocabulary()["quantity"] if usual_unit(quantity)]


def as_unit_of(unit: Unit | None, quantity: str) -> Unit | None:
    """`unit` as one of `quantity`, so kg as kgf for a force; None if it measures something else."""
    if unit is None or (usual := usual_unit(quantity)) is None:
        return None
    short = _vocabulary()["quantity"][quantity].get("short_units", {})
    return find_unit(short.get(unit.symbol, unit.symbol), like=usual)


def _folded(text: str) -> str:
    text = text.casefold().translate(_FOLDED)
    return re.sub(r"(?<=[aou])e", "", text)


@cache
def _pattern(terms: tuple[str, ...]) -> re.Pattern[str]:
    choices = "|".join(_folded(term).replace("*", r"\w*") for term in terms)
    return re.compile(rf"\b(?:{choices})\b" if terms else "(?!)")


def _has(words: str, terms: Iterable[str]) -> bool:
    return bool(_pattern(tuple(terms)).search(words))


def _terms(entry: dict[str, Any], *keys: str) -> list[str]:
    return [term for key in (*_LANGUAGES, *keys) for term in entry.get(key, ())]


@cache
def _all_terms() -> tuple[str, ...]:
    quantities = (_terms(entry, "with_unit", "unless") for entry in _vocabulary()["quantity"].values())
    labels = (terms for values in _vocabulary()["label"].values() for terms in values.values())
    return tuple(term for terms in (*quantities, *labels) for term in terms)


def _mended(word: str) -> str:
    """A word that is none of the vocabulary's, or the long term that it is a misreading of."""
    if _has(word, _all_terms()):
        return word
    stems = [
        stem
        for term in _all_terms()
        if _SHORTEST_FUZZY_TERM <= len(stem := _folded(term).strip("*")) <= len(word) + 1
    ]
    found = process.extractOne(word, stems, scorer=fuzz.partial_ratio, score_cutoff=_LEAST_LIKENESS)
    return found[0].replace("*", "") if found and len(word) >= _SHORTEST_FUZZY_TERM else word


def _quantities(words: str, units: Sequence[Unit] = ()) -> Iterator[str]:
    for name, entry in _vocabulary()["quantity"].items():
        terms = _terms(entry, *["with_unit"] * any(as_unit_of(unit, name) for unit in units))
        if _has(words, terms) and not _has(words, entry.get("unless", ())):
            yield name


def _labels(words: str) -> dict[str, str]:
    """A label whose words give it two values, as in "from – to", has none."""
    found = {
        label: [value for value, terms in values.items() if _has(words, terms)]
        for label, values in _vocabulary()["label"].items()
    }
    return {label: values[0] for label, values in found.items() if len(values) == 1}


def _tokens(text: str) -> list[re.Match[str]]:
    text = unicodedata.normalize("NFC", text[:_LONGEST_HEADING])
    text = re.sub(r"(?<=[^\W\d])-\s+(?=[a-zäöüæøå])", "", text)
    text = re.sub(r"(?<![^\W\d])[Øø⌀∅](?![^\W\d])", " diameter ", text)
    text = re.sub(r"\ba\s*\+\s*b\b", "a plus b", text, flags=re.IGNORECASE)
    text = re.sub(r"\ba\s*[/:]\s*b\b", "a over b", text, flags=re.IGNORECASE)
    # A footnote's number, as in 1), is no condition.
    return list(_TOKEN.finditer(re.sub(r"(?<![\w(,.])\d\)(?![^(]*\))|[¹⁴-⁹]", " ", text)))


def _unit_at(tokens: Sequence[re.Match[str]], start: int) -> tuple[Unit | None, int]:
    """The unit that begins at a token, and how many tokens it has."""
    for count in range(min(_LONGEST_UNIT_WORDS, len(tokens) - start), 0, -1):
        parts = [token[0] for token in tokens[start : start + count]]
        # Column names write kgf/cm2 as kgf_cm2.
        joined = "_" in tokens[start].string[tokens[start].start() : tokens[start + count - 1].end()]
        if unit := find_unit(" ".join(parts)) or (find_unit("/".join(parts)) if joined else None):
            return unit, count
    return None, 0


def _is_preposition(tokens: Sequence[re.Match[str]], place: int) -> bool:
    """Whether "in" or "at" leads on to something, as in "at 60 mm" and "in kg", and so is no unit."""
    if tokens[place][0].casefold() not in _ALSO_WORDS or place + 1 == len(tokens):
        return False
    following, after_number = tokens[place + 1], place > 0 and tokens[place - 1]["number"]
    if following["number"]:
        return True
    is_filler = following[0].casefold() in _vocabulary()["fillers"]
    return bool(
        following["word"] and (not after_number or (_unit_at(tokens, place + 1)[0] and not is_filler))
    )


def _parts(tokens: Sequence[re.Match[str]], damaged: bool) -> list[float | Unit | str]:
    """The heading as numbers, units, and words or marks."""
    parts: list[float | Unit | str] = []
    place = 0
    while place < len(tokens):
        token, (unit, count) = tokens[place], _unit_at(tokens, place)
        if token["number"]:
            parts += [found.value for found in spellings(token[0])[:1]]
        elif unit and (count > 1 or not _is_preposition(tokens, place)):
            place += count - 1
            divisor, more = _unit_at(tokens, place + 2)
            if divisor and tokens[place + 1][0] == "/":
                place += 1 + more
                quotient = token.string[token.start() : tokens[place].end()]
                # OCR loses the raised 2 of kg/cm².
                parts.append((damaged and find_unit(f"{quotient}2")) or quotient)
            else:
                parts.append(unit)
        else:
            parts.append(token[0].strip())
        place += 1
    return _with_multiples(parts)


def _with_multiples(parts: list[float | Unit | str]) -> list[float | Unit | str]:
    """In "in 100 kg" and "(× 10 N)" the number is part of the unit. Few such multiples are known units."""
    for place in range(len(parts) - 2, 0, -1):
        before, number, unit = parts[place - 1 : place + 2] if place + 2 <= len(parts) else ("", "", "")
        if (
            before in _BEFORE_MULTIPLE
            and number in _MULTIPLES
            and isinstance(unit, Unit)
            and unit.si_unit in ("N", "kg")
        ):
            size = float(str(number)) * unit.in_si
            same = (
                each
                for each in UNITS.values()
                if each.si_unit == unit.si_unit and math.isclose(each.in_si, size)
            )
            parts[place : place + 2] = [next(same, f"{number:g} {unit.symbol}")]
    return parts


def _conditions(parts: Sequence[float | Unit | str]) -> Iterator[Condition]:
    for place, part in enumerate(parts):
        if not isinstance(part, float):
            continue
        # In "8 und 3,1 bar" the unit belongs to both numbers.
        end = place + 1
        while end + 1 < len(parts) and parts[end] in _BETWEEN_NUMBERS and isinstance(parts[end + 1], float):
            end += 2
        unit = following if end < len(parts) and isinstance(following := parts[end], Unit) else None
        # Behind an "and" lies another condition, as in "5 bar Leitungsdruck und 3,8 bar".
        before = takewhile(lambda each: each not in _BETWEEN_NUMBERS, parts[:place][-2:][::-1])
        beside = [*parts[end + bool(unit) :][:1], *before]
        named = (
            quantity
            for word in beside
            if isinstance(word, str)
            for quantity in _quantities(_folded(word))
            if as_unit_of(unit, quantity)
        )
        yield Condition(part, unit, next(named, None))


def _unknown_units(parts: Sequence[float | Unit | str], damaged: bool, is_title: bool) -> Iterator[str]:
    """Refused units anywhere; in sound text also any strange word where a unit would stand."""
    vocabulary = _vocabulary()
    for place, word in enumerate(parts):
        if isinstance(word, str) and word[0].isdigit():
            yield word
        if not isinstance(word, str) or not word[0].isalpha():
            continue
        before, after = parts[place - 1] if place else "", parts[place + 1] if place + 1 < len(parts) else ""
        folded = _folded(word)
        known = _has(folded, vocabulary["fillers"]) or any(_quantities(folded)) or _labels(folded)
        bracketed = before in ("(", "[") and after in (")", "]", "/")
        divides = (
            "/" in word
            or (before == "/" and place > 1 and isinstance(parts[place - 2], Unit))
            or (after == "/" and place + 2 < len(parts) and isinstance(parts[place + 2], Unit))
        )
        last = not after and (
            before in _BEFORE_UNIT or isinstance(before, float) or (place and len(word) < 5)
        )
        suspect = bracketed or divides or last
        if is_title:
            # A title has many other words, so only a short one after "in" is taken for a unit.
            suspect = before in _BEFORE_UNIT and not after and len(word) < 5
        if _has(folded, vocabulary["refused_units"]) or (suspect and not damaged and not known):
            yield word


@lru_cache(maxsize=4096)
def meaning_of(text: str, damaged: bool = False, *, is_title: bool = False) -> Meaning:
    """What a heading says. With `damaged`, long words are told in spite of a misread letter.

    >>> meaning = meaning_of("Force at 60 mm (daN)")
    >>> meaning.quantities, meaning.unit_of("force").symbol, meaning.conditions[0].value
    (('force',), 'daN', 60.0)
    """
    parts = _parts(_tokens(text), damaged)
    units = [
        part
        for place, part in enumerate(parts)
        if isinstance(part, Unit) and not (place and isinstance(parts[place - 1], float))
    ]
    folded = [_folded(part) for part in parts if isinstance(part, str) and part[0].isalpha()]
    words = " ".join(map(_mended, folded) if damaged else folded)
    return Meaning(
        " ".join(text.split()),
        tuple(_quantities(words, units)),
        tuple(units),
        tuple(_conditions(parts)),
        _labels(words),
        tuple(_unknown_units(parts, damaged, is_title)),
        frozenset(topic for topic, terms in _vocabulary()["topic"].items() if _has(words, terms)),
    )
