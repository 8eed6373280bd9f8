"""Finds what a word may have been in print: a listed word, a compound of such, or an unknown word."""

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from braketables.repair.words.lexicon import spelling_cost
from braketables.repair.words.parts import INNER_CAPITAL, Edit, Part, PartFinder
from braketables.repair.words.rules import rules_by_first_letter

_COMPOUND = 3.0
_FURTHER_PART = 1.5
_UNATTESTED_PART = 3.0  # a word as a part of a compound, though the dictionary has no such compound
_ENDINGS = ("e", "em", "en", "er", "es", "n", "s", "ste", "sten", "ere", "eren", "erer", "eres")
_ENDING = 4.0
# A word that has to be put together is at least this rare, or the list would have it.
_UNLISTED = 18.0
_UNKNOWN = 6.0
# Letters at random cost this much, so that nonsense is not turned into other nonsense.
_NONSENSE, _NONSENSE_LETTER = 10.0, 2.0
_WRONG_CASE = 4.0
_USED_AS_NOUN = 13.0  # however common a word is otherwise
_LOWER_CASE_OPENING = 2.0
_CHEAPEST_WORD = 4.0
# Context can make up this much, so a repair that is further behind is of no interest.
_MARGIN = 3.5
_DOUBTFUL = 20.0
_GLARING = ("ii", "é", "B", "&", "®", "8", "6", "fB")


class Candidate(NamedTuple):
    cost: float
    edits: tuple[Edit, ...]

    def apply(self, word: str) -> str:
        for start, end, printed in reversed(self.edits):
            word = word[:start] + printed + word[end:]
        return word


class Readings(NamedTuple):
    """The cost of a word as it was seen, and the repairs worth weighing, cheapest first."""

    as_seen: float
    repairs: tuple[Candidate, ...] = ()

    @property
    def repair_cost(self) -> float:
        return self.repairs[0].cost if self.repairs else math.inf


class _Run(NamedTuple):
    """The first parts of a compound. Of `cost`, `misreading` is what their rules cost."""

    cost: float
    misreading: float
    edits: tuple[Edit, ...]


@lru_cache(maxsize=2**16)
def readings(word: str, *, opens_sentence: bool = False, continues: bool = False) -> Readings:
    """`continues` says that a hyphen follows, so that the word may be the first part of a compound."""
    search = _Search(word, opens_sentence, continues)
    search.run(repairing=False)
    search.run(repairing=True)
    if search.limit - _MARGIN > _DOUBTFUL:
        search.respell()
    repairs = sorted(repair for repair in search.repairs.values() if repair.cost <= search.limit)
    return Readings(search.as_seen, tuple(repairs))


def _unknown_cost(word: str) -> float:
    cost = _UNKNOWN + spelling_cost(word) + INNER_CAPITAL * sum(map(str.isupper, word[1:]))
    is_plain = word.isascii() and word.isalpha() and not any(sign in word[1:] for sign in _GLARING)
    return min(cost, _NONSENSE + _NONSENSE_LETTER * len(word)) if is_plain else cost


class _Search:
    def __init__(self, word: str, opens_sentence: bool, continues: bool) -> None:
        self.word, self.opens_sentence, self.continues = word, opens_sentence, continues
        self.as_seen = self.limit = _unknown_cost(word)
        self.repairs: dict[str, Candidate] = {}

    def run(self, *, repairing: bool) -> None:
        """Try every way of cutting the word into listed parts, left to right."""
        self.limit = self.as_seen + _MARGIN * repairing
        finders = [PartFinder(self.word, repairing, in_vocabulary) for in_vocabulary in (False, True)]
        # For each place, the cheapest run that ends there, by its case and by whether it is repaired.
        runs: list[dict[tuple[bool, bool], _Run]] = [{} for _ in self.word]
        runs[0][False, False] = _Run(0, 0, ())
        for start, ending_here in enumerate(runs):
            if not ending_here:
                continue
            budget = self.limit - min(run.cost for run in ending_here.values()) - _CHEAPEST_WORD
            parts = [part for finder in finders for part in finder.parts(start, budget)]
            for ((capital, _), run), part in product(ending_here.items(), parts):
                capital = capital if start else part.capital
                longer = _Run(run.cost + part.cost, run.misreading + part.cost, run.edits + part.edits)
                rest = self.word[part.end :]
                if not rest or _takes_ending(part.listed, rest):
                    self._finish(longer, part, capital, alone=not start, inflected=bool(rest))
                if len(rest) > 1:
                    cost = longer.cost + _modifier_cost(part) + (_FURTHER_PART if start else _COMPOUND)
                    key = (capital, bool(longer.edits))
                    if cost < min(self.limit, runs[part.end].get(key, (math.inf,))[0]):
                        runs[part.end][key] = longer._replace(cost=cost)

    def respell(self) -> None:
        """Repair a word that is in no list where it shows letters that German words hardly have."""
        best = Candidate(0, ())
        rules = rules_by_first_letter(lookalikes=False)
        free_from = 0
        for at, letter in enumerate(self.word[:-1]):
            options = [
                Candidate(best.cost + rule.cost, (*best.edits, (at, at + len(rule.seen), rule.printed)))
                for rule in rules.get(letter, ())
                if at >= max(1, free_from) and rule.seen in _GLARING and rule.printed.islower()
                if self.word.startswith(rule.seen, at) and self.word[at + len(rule.seen) :].islower()
            ]
            best = min([best, *options], key=lambda each: each.cost + _unknown_cost(each.apply(self.word)))
            free_from = best.edits[-1][1] if best.edits else 0
        if best.edits and len(self.word) > 5:
            self._offer(Candidate(best.cost + _unknown_cost(best.apply(self.word)), best.edits))

    def _finish(self, run: _Run, last: Part, capital: bool, *, alone: bool, inflected: bool) -> None:
        entry = last.entry
        lower, upper = entry.lower, entry.capital
        if not alone:
            extra = _UNATTESTED_PART if len(last.listed) > 3 else math.inf
            lower, upper = min(entry.lower_head, lower + extra), min(entry.capital_head, upper + extra)
        if not capital:
            cost = min(lower, upper + _WRONG_CASE) + _LOWER_CASE_OPENING * self.opens_sentence
        elif self.opens_sentence:
            cost = min(upper, lower)
        else:
            cost = min(upper, max(lower + _WRONG_CASE, _USED_AS_NOUN * alone))
        if self.continues:
            cost = min(cost, _modifier_cost(last) + _COMPOUND)
        cost += run.cost - run.misreading + _ENDING * inflected
        if (inflected or not alone) and cost < _UNLISTED:
            cost = _UNLISTED - (_UNLISTED - cost) / 4
        self._offer(Candidate(cost + run.misreading, run.edits))

    def _offer(self, candidate: Candidate) -> None:
        if not candidate.edits:
            self.as_seen = min(self.as_seen, candidate.cost)
        elif candidate.cost < self.limit:
            text = candidate.apply(self.word)
            self.repairs[text] = min(candidate, self.repairs.get(text, candidate))
            self.limit = min(self.limit, candidate.cost + _MARGIN)


def _takes_ending(word: str, ending: str) -> bool:
    # Gestänges is a word, but a plural such as Sätze takes no s.
    is_plural = word.endswith("e") and not word.startswith("ge")
    return ending in _ENDINGS and not (is_plural and ending == "s")


def _modifier_cost(part: Part) -> float:
    entry = part.entry
    unattested = min(entry.lower, entry.capital) + _UNATTESTED_PART if len(part.listed) > 3 else math.inf
    return min(entry.modifier, unattested)
