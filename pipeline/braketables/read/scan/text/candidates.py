"""The possible readings of one line, and how a further opinion changes their probabilities."""

import math
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from braketables.read.grid import Reading
from braketables.read.scan.boxes import Array
from braketables.read.scan.text.decoding import beam_search
from braketables.read.scan.text.notation import is_malformed, key, spell

_MOST_ALTERNATIVES = 5
# The weight of a reading that no printer would set. The recognisers see too little of a line to know.
_MALFORMED = 0.02


@dataclass(frozen=True)
class Candidates:
    """`chances` maps keys to probabilities, the likeliest first; `texts` maps them to their best spelling.

    What the probabilities leave of 1 belongs to readings that are not listed.
    """

    chances: dict[str, float]
    texts: dict[str, str]

    @classmethod
    def decode(cls, output: Array, alphabet: str) -> "Candidates":
        chances: dict[str, float] = defaultdict(float)
        texts: dict[str, str] = {}
        for raw, chance in beam_search(output, alphabet).items():
            text = spell(raw)
            chances[key(text)] += chance
            texts.setdefault(key(text), text)
        return cls(chances, texts).weighted(lambda each: _MALFORMED if is_malformed(each) else 1)

    @classmethod
    def only(cls, text: str, chance: float) -> "Candidates":
        return cls({key(text): max(chance, sys.float_info.min)}, {key(text): text})

    @property
    def best(self) -> str:
        return next(iter(self.chances))

    @property
    def text(self) -> str:
        return self.texts[self.best]

    @property
    def chance(self) -> float:
        return self.chances[self.best]

    def alternatives(self) -> tuple[Reading, ...]:
        others = [(other, chance) for other, chance in self.chances.items() if other not in (self.best, "")]
        return tuple(
            Reading(self.texts[other], round(math.log(self.chance / chance), 2))
            for other, chance in others[:_MOST_ALTERNATIVES]
        )

    def totals(self, group: Callable[[str], Hashable]) -> dict[Hashable, float]:
        totals: dict[Hashable, float] = defaultdict(float)
        for each, chance in self.chances.items():
            totals[group(each)] += chance
        return totals

    def weighted(
        self, weight: Callable[[str], float], within: Callable[[str], Hashable] = lambda _: 0
    ) -> "Candidates":
        """Each probability times its weight, scaled so that every group of `within` keeps its total."""
        raw = Candidates({each: chance * weight(each) for each, chance in self.chances.items()}, self.texts)
        before, after = self.totals(within), raw.totals(within)
        scaled = {
            each: chance * before[within(each)] / after[within(each)] for each, chance in raw.chances.items()
        }
        return Candidates(_ranked(scaled), self.texts)

    def sharing(self, text: str, share: float) -> "Candidates":
        """With that share of the best reading's probability given to `text`."""
        moved = share * self.chance
        changed = {self.best: self.chance - moved, key(text): self.chances.get(key(text), 0) + moved}
        return Candidates(_ranked(self.chances | changed), {key(text): text} | self.texts)

    def without(self, unwanted: Callable[[str], bool]) -> "Candidates":
        """The other readings, which share the probability of those that are left out."""
        kept = {each: chance for each, chance in self.chances.items() if not unwanted(each)}
        scale = sum(self.chances.values()) / sum(kept.values())
        return Candidates({each: chance * scale for each, chance in kept.items()}, self.texts)


def _ranked(chances: dict[str, float]) -> dict[str, float]:
    return dict(sorted(chances.items(), key=lambda item: -item[1]))
