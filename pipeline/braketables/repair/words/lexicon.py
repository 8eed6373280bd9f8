"""The German word list, the brake vocabulary, and a letter model for words that neither has.

Every cost is -ln(probability). `python -m benchmarks.text_lexicon` writes the word list.
"""

import math
import zipfile
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).with_name("data")

# The archive stores a cost in one byte, as a multiple of COST_STEP.
COST_STEP = 0.25
ABSENT = 255
# The letter model predicts a letter from the three before it. A space ends a word; ? is anything else.
ALPHABET = " abcdefghijklmnopqrstuvwxyzäöüß?"
LETTER_CONTEXTS = len(ALPHABET) ** 3

_COSTS = [byte * COST_STEP for byte in range(ABSENT)] + [math.inf]
_LETTER_CODES = {letter: code for code, letter in enumerate(ALPHABET)}
_VOCABULARY_COST = 10.5
_VOCABULARY_PART_COST = 7.0


class Entry(NamedTuple):
    """The cost of a word in each role; infinite in one that it does not play."""

    lower: float
    capital: float
    modifier: float  # before the last part of a compound
    lower_head: float  # the last part of a compound in lower case
    capital_head: float
    english: float


@dataclass(frozen=True)
class WordList:
    """Sorted words in lower case, so that a prefix is found by bisection, with one column per role."""

    words: list[str]
    columns: tuple[bytes, ...]

    def find(self, word: str) -> Entry | None:
        index = bisect_left(self.words, word)
        return self.entry(index) if self.words[index : index + 1] == [word] else None

    def entry(self, index: int) -> Entry:
        return Entry(*(_COSTS[column[index]] for column in self.columns))


@cache
def german() -> WordList:
    with zipfile.ZipFile(DATA / "german.zip") as archive:
        words = archive.read("words").decode("latin-1").split("\n")
        return WordList(words, tuple(archive.read(role) for role in Entry._fields))


@cache
def vocabulary() -> WordList:
    """Words of the trade, which are likelier in our texts than in German at large."""
    whole, part = round(_VOCABULARY_COST / COST_STEP), round(_VOCABULARY_PART_COST / COST_STEP)
    rows: dict[str, list[int]] = {}
    for line in (DATA / "vocabulary.txt").read_text(encoding="utf-8").splitlines():
        for term in line.partition("#")[0].split():
            stem, *endings = term.split("/")
            case = "capital" if stem[0].isupper() else "lower"
            for form in (stem, *(stem + ending for ending in endings)):
                roles = {"modifier": part} if form.endswith("-") else {case: whole, f"{case}_head": part}
                row = rows.setdefault(form.lower().removesuffix("-"), [ABSENT] * len(Entry._fields))
                for role, cost in roles.items():
                    row[Entry._fields.index(role)] = cost
    words = sorted(rows)
    return WordList(words, tuple(map(bytes, zip(*(rows[word] for word in words), strict=True))))


@cache
def _letter_table() -> bytes:
    with zipfile.ZipFile(DATA / "german.zip") as archive:
        return archive.read("letters")


def letter_indexes(word: str) -> list[int]:
    """The place in the letter table of each letter of a lower-case word, and of its end."""
    indexes, index = [], 0
    for letter in word + " ":
        index = index % LETTER_CONTEXTS * len(ALPHABET) + _LETTER_CODES.get(letter, len(ALPHABET) - 1)
        indexes.append(index)
    return indexes


def spelling_cost(word: str) -> float:
    """How unlike a German word or name these letters are."""
    table = _letter_table()
    return COST_STEP * sum(table[index] for index in letter_indexes(word.lower()))
