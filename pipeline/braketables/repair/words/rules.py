"""The ways in which the letters seen can differ from those of a listed word, each with its cost."""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import product
from typing import NamedTuple

from braketables.repair.words.lexicon import DATA

SPECIAL_LETTERS = frozenset("äöüßÄÖÜ")


class Rule(NamedTuple):
    """`seen` was `printed` on the page, which the word list spells as `listed`."""

    seen: str
    printed: str
    listed: str
    cost: float


# Spellings of other times and of Switzerland. They let a word be recognised and are never changed.
_PERIOD_SPELLINGS = (
    ("th", "t", 2.5),  # selbstthätig
    ("ss", "ß", 1.5),  # grösser
    ("ß", "ss", 1.5),  # daß
    ("niss", "nis", 1.5),  # Verhältniss
    ("niß", "nis", 1.5),
    ("ss", "sss", 2.0),  # Flussand
    ("ll", "lll", 2.0),
    ("ff", "fff", 2.0),
    ("c", "k", 3.0),  # Construction
    ("c", "z", 3.0),  # Cylinder
    ("ir", "ier", 2.0),  # reguliren
    ("ieb", "ib", 2.5),  # giebt
    ("aa", "a", 3.5),  # Maass
    ("mm", "m", 3.5),  # sämmtlich
    ("ey", "ei", 3.5),  # seyn
    ("ph", "f", 3.5),
    ("ae", "ä", 2.5),  # Aehnlichkeit
    ("oe", "ö", 2.5),
    ("ue", "ü", 2.5),
)

# Typesetting does not give all that letterpress does. Worn type is also read as these shapes.
_LETTERPRESS = {
    "ä": ("ai", "&", "4", "s", "n", "e"),
    "ö": ("é", "d", "6", "ii", "8", "G", "5"),
    "ü": ("il", "li", "ti", "it", "tt", "iu", "ui", "n", "a", "ij", "fi", "i1", "1i"),
    "ß": ("B", "fB", "Bf", "Bl", "fBl", "fl", "h", "b", "8", "3", "f3", "l3", "13", "ﬂ", "β"),
    "Ä": ("A",),
    "Ö": ("O", "0"),
    "Ü": ("U", "Ii"),
}
_LETTERPRESS_SHARE = 0.006
# In scans of letterpress the dots of ä and ö are often seen as something, where in fresh type they vanish.
_HEAVY_DOTS = {"ä": ("é", "i", "ii", "d", "id", "ia", "éd"), "ö": ("i",)}
_HEAVY_DOTS_SHARE = 0.05
_DOUBLED_SHARE = 0.001
_DROPPED_SHARE = 0.3  # A reading that fits everywhere is trusted less than its count says.

# Pairs of shapes that OCR mistakes for each other. They apply only toward the brake vocabulary.
_LOOKALIKES = "b=h c=e e=o e=g g=z f=t i=l l=t i=t n=u m=rn k=lk h=li K=E K=H K=R E=F B=E B=S B=R C=G G=J Z=X"
LOOKALIKES = tuple((one, other) for pair in _LOOKALIKES.split() for one, _, other in [pair.partition("=")])
_LOOKALIKE_COST = 6.0
# These few apply toward any word, but only beside a lost umlaut or ß: gewahite is gewählte.
_COMPANIONS = (
    ("I", "l", 2.0),
    ("i", "l", 4.5),
    ("l", "i", 5.5),
    ("t", "f", 6.0),
    ("i", "f", 6.0),
    ("f", "t", 6.0),
)


def misreadings() -> dict[tuple[str, str], float]:
    """The cost of each (printed letters, letters seen)."""
    rows = [line.split("\t") for line in (DATA / "confusions.tsv").read_text("utf-8").splitlines()[1:]]
    totals: Counter[str] = Counter()
    for printed, _, count in rows:
        totals[printed] += int(count)
    shares = {
        (printed, seen): _LETTERPRESS_SHARE for printed, all_seen in _LETTERPRESS.items() for seen in all_seen
    }
    shares |= {(printed, seen): _HEAVY_DOTS_SHARE for printed in _HEAVY_DOTS for seen in _HEAVY_DOTS[printed]}
    # The wide ß is often read as two of the signs that it is otherwise read as.
    for one, other in product("Bf&R8S®", repeat=2):
        shares.setdefault(("ß", one + other), _DOUBLED_SHARE)
    for printed, seen, count in rows:
        share = int(count) / totals[printed] * (1 if seen else _DROPPED_SHARE)
        shares[printed, seen] = shares.get((printed, seen), 0) + share
    return {pair: -math.log(share) for pair, share in shares.items()}


@cache
def rules_by_first_letter(*, lookalikes: bool) -> dict[str, list[Rule]]:
    """Rules by the first letter that they expect, cheapest first. Those under "" restore a lost letter."""
    rules = []
    for (printed, seen), cost in misreadings().items():
        rules.append(Rule(seen, printed, printed.lower(), cost))
        if printed == "ß":
            rules += [
                Rule(old[:-1] + seen, old, listed, cost + extra)
                for old, listed, extra in _PERIOD_SPELLINGS
                if old.endswith("ß")
            ]
    for old, listed, cost in _PERIOD_SPELLINGS:
        rules += [Rule(seen, seen, listed, cost) for seen in dict.fromkeys((old, old.capitalize()))]
    if lookalikes:
        for one, other in LOOKALIKES:
            rules += [Rule(a, b, b.lower(), _LOOKALIKE_COST) for a, b in ((one, other), (other, one))]
    else:
        rules += [Rule(seen, printed, printed, cost) for seen, printed, cost in _COMPANIONS]
    index = defaultdict(list)
    for rule in sorted(rules, key=lambda rule: rule.cost):
        index[rule.seen[:1]].append(rule)
    return dict(index)
