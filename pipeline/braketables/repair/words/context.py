"""Judges from its neighbours whether a word stands in sound German, damaged German or another language.

"Lange" is right in a sound text and mostly "Länge" in one that has lost its umlauts. The three kinds of
passage are the states of a hidden Markov model, so the judgement can change within a text.
"""

import math
from collections.abc import Sequence

from braketables.repair.words.lexicon import german
from braketables.repair.words.rules import SPECIAL_LETTERS
from braketables.repair.words.search import Readings

# Sound, damaged, foreign.
Weights = tuple[float, float, float]

_START = (0.85, 0.1, 0.05)
_TRANSITIONS = ((1, 1e-4, 1e-3), (1e-4, 1, 1e-3), (1e-2, 1e-2, 1))
_STRAY_DAMAGE = 8.0  # the cost of a damaged word in a sound passage
# To change a familiar word that is right is worse than to leave one that is wrong.
_CAUTION, _FAMILIAR = 0.9, 15.0
_SURVIVING_UMLAUT = 3.0
_GERMAN_ABROAD = 2.5
# The cost of a foreign word that no list has.
_FOREIGN_WORD, _FOREIGN_LETTER = 8.0, 1.6
_COMMON_WORD = 5.0
# The word list has the English words. Danish and French show themselves by these.
_FOREIGN_WORDS = (
    "af at og på paa til ved med er en et den det der som for fra ikke har kan skal efter eller hvert uden "
    "hver under over være bliver le la les de du des et un une est dans pour par sur avec qui que au aux"
)
_COMMON_ABROAD = frozenset(_FOREIGN_WORDS.split())
_DANISH_LETTERS = frozenset("æøåÆØÅ")


def repair_probabilities(words: Sequence[tuple[str, Readings]]) -> list[float]:
    """For each word, the probability that its repair is what was printed."""
    weights = [_weights(word, found) for word, found in words]
    totals = [_sum(kept, repaired) for kept, repaired in weights]

    before, belief = [], _START
    for total in totals:
        before.append(belief)
        belief = _advance(_product(belief, total), tuple(zip(*_TRANSITIONS, strict=True)))

    probabilities, after = [], (1.0, 1.0, 1.0)
    for belief, (_, repaired), total in zip(before[::-1], weights[::-1], totals[::-1], strict=True):
        around = _product(belief, after)
        probabilities.append(sum(_product(around, repaired)) / sum(_product(around, total)))
        after = _advance(_product(after, total), _TRANSITIONS)
    return probabilities[::-1]


def _weights(word: str, found: Readings) -> tuple[Weights, Weights]:
    """How likely each kind of passage is to show this word: as printed, and as a misreading."""
    repair = found.repair_cost + (_CAUTION if found.as_seen < _FAMILIAR else 0)
    intact = not SPECIAL_LETTERS.isdisjoint(word)
    foreign = found.as_seen + _GERMAN_ABROAD + _SURVIVING_UMLAUT * intact
    if word.isascii() and word.isalpha() and word[1:].islower() and "ii" not in word:
        foreign = min(foreign, _FOREIGN_WORD + _FOREIGN_LETTER * len(word))
    if entry := german().find(word.lower()):
        foreign = min(foreign, entry.english)
    if word.lower() in _COMMON_ABROAD:
        foreign = min(foreign, _COMMON_WORD)
    if not _DANISH_LETTERS.isdisjoint(word):
        foreign, repair = found.as_seen - _COMMON_WORD, math.inf
    best = min(found.as_seen, repair, foreign)
    kept = [found.as_seen, found.as_seen + _SURVIVING_UMLAUT * intact, foreign]
    sound, damaged, abroad = (math.exp(best - cost) for cost in kept)
    return (sound, damaged, abroad), (math.exp(best - repair - _STRAY_DAMAGE), math.exp(best - repair), 0)


def _sum(one: Weights, other: Weights) -> Weights:
    return one[0] + other[0], one[1] + other[1], one[2] + other[2]


def _product(one: Weights, other: Weights) -> Weights:
    return one[0] * other[0], one[1] * other[1], one[2] * other[2]


def _advance(weights: Weights, matrix: Sequence[Sequence[float]]) -> Weights:
    sound, damaged, foreign = (a * weights[0] + b * weights[1] + c * weights[2] for a, b, c in matrix)
    total = sound + damaged + foreign
    return sound / total, damaged / total, foreign / total
