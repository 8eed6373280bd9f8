"""Finds the listed words that a stretch of a damaged word can be read as."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

from braketables.repair.words.lexicon import Entry, german, vocabulary
from braketables.repair.words.rules import SPECIAL_LETTERS, Rule, rules_by_first_letter

# Start and end in the word, and what stands there instead.
Edit = tuple[int, int, str]

INNER_CAPITAL = 7.0
_SHARP_S_BETWEEN_VOWELS = 4.0
_VOWELS = frozenset("aeiouy")


class Part(NamedTuple):
    """A listed word that ends at `end`; `cost` is that of the rules that lead to it."""

    end: int
    listed: str
    cost: float
    edits: tuple[Edit, ...]
    capital: bool
    entry: Entry


class PartFinder:
    """Walks the general word list, or the brake vocabulary, along one word."""

    def __init__(self, word: str, repairing: bool, in_vocabulary: bool) -> None:
        self.word, self.in_vocabulary = word, in_vocabulary
        self.words = vocabulary() if in_vocabulary else german()
        self.steps = [list(self._steps(at, repairing)) for at in range(len(word) + 1)]

    def parts(self, start: int, budget: float) -> Iterator[Part]:
        """All that begin at `start` and cost no more than the budget."""
        words = self.words.words
        stack: list[tuple[int, str, float, tuple[Edit, ...], bool, int]] = [(start, "", 0, (), False, 0)]
        while stack:
            at, prefix, cost, edits, capital, low = stack.pop()
            after_old_sharp_s = bool(edits) and edits[-1][1] == at and prefix.endswith("s")
            for end, listed, step_cost, step_edits, step_capital in self.steps[at]:
                # The old spelling has ß for ss at the end of a syllable (daß, läßt), not between vowels.
                if after_old_sharp_s and listed[0] in _VOWELS:
                    step_cost += _SHARP_S_BETWEEN_VOWELS
                if cost + step_cost > budget:
                    continue
                longer = prefix + listed
                index = bisect_left(words, longer, low)
                if index == len(words) or not words[index].startswith(longer):
                    continue
                state = (
                    end,
                    longer,
                    cost + step_cost,
                    edits + step_edits,
                    capital if prefix else step_capital,
                )
                stack.append((*state, index))
                if words[index] == longer and end > start and self._is_credible(start, end, state[3]):
                    yield Part(*state, self.words.entry(index))

    def _steps(self, at: int, repairing: bool) -> Iterator[tuple[int, str, float, tuple[Edit, ...], bool]]:
        """The ways to go on from one place: where to, by which listed letters, cost, edits and case."""
        rules, letter = rules_by_first_letter(lookalikes=self.in_vocabulary), self.word[at : at + 1]
        options = list(rules[""]) if at else []
        if letter:
            options += rules.get(letter, ())
            options.append(
                Rule(letter, letter, letter.lower(), INNER_CAPITAL * (at > 0 and letter.isupper()))
            )
        for seen, printed, listed, cost in options:
            end = at + len(seen)
            if not self.word.startswith(seen, at):
                continue
            # No ß stands before a capital: that is where one word was run into the next.
            before_capital = printed == "ß" and self.word[end : end + 1].isupper()
            if seen == printed:
                yield end, listed, cost, (), printed[0].isupper()
            elif repairing and (at == 0 or printed.islower()) and not before_capital:
                yield end, listed, cost, ((at, end, printed),), printed[0].isupper()

    def _is_credible(self, start: int, end: int, edits: tuple[Edit, ...]) -> bool:
        """Look-alike letters turn any short word into another, so a word may have only one in five."""
        lookalikes = sum(SPECIAL_LETTERS.isdisjoint(printed) for _, _, printed in edits)
        if lookalikes and lookalikes == len(edits) and not self.in_vocabulary:
            return False
        return 5 * lookalikes <= end - start + (self.in_vocabulary and end - start < len(self.word))
