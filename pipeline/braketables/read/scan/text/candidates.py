"""The possible readings of one line, and how a further opinion changes their probabilities."""

import math
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from braketables.read.grid import Reading
from braketables.read.scan.boxes import Array
from braketables.read.scan.text.decoding import beam_search
from braketables.read.scan.text.notation import key, plausibility, spell

_MOST_ALTERNATIVES = 5
_SPACED_THOUSANDS, _SPACED_SHARE = re.compile(r"\d{1,3}( \d{3})+"), 1 / 3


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
        found = beam_search(output, alphabet)
        weighted = _ranked({raw: chance * plausibility(spell(raw)) for raw, chance in found.items()})
        scale = sum(found.values()) / sum(weighted.values())
        for raw, chance in weighted.items():
            text = spell(raw)
            chances[key(text)] += chance * scale
            texts.setdefault(key(text), text)
            # A thousands space is easily overlooked, and `spacing` takes out one that has no gap.
            if _SPACED_THOUSANDS.fullmatch(text) and chance * scale > _SPACED_SHARE * chances[key(text)]:
                texts[key(text)] = text
        return cls(_ranked(chances), texts)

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
        groups = defaultdict(list)
        for each in self.chances:
            groups[within(each)].append(each)
        chances = dict(self.chances)
        for group in groups.values():
            if len(group) > 1:
                raw = {each: chances[each] * weight(each) for each in group}
                scale = sum(chances[each] for each in group) / sum(raw.values())
                chances.update((each, chance * scale) for each, chance in raw.items())
        return Candidates(_ranked(chances), self.texts)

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
