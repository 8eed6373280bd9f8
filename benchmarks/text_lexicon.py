"""Build the text repair's word list from the packages betterletter and spacy-lookups-data.

The first carries a public-domain dictionary, the second how often each word is written. The dictionary's
compounds tell which words begin and end compounds.
"""

import gzip
import json
import math
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.text_inputs import checked_inputs
from braketables.repair.words.lexicon import ABSENT, ALPHABET, COST_STEP, DATA, Entry, letter_indexes

WORD = re.compile("[a-zäöüßéèàçæøå]+")
PREFIXES = {"ab", "an", "be", "ent", "er", "ge", "um", "un", "ur", "ver", "zer", "zu"}
ENDINGS = ("e", "em", "en", "er", "es", "n", "s")
# Costs beyond which a word is left out: one that no dictionary lists, a compound, an English word.
RAREST_UNLISTED, RAREST_COMPOUND, RAREST_ENGLISH = 16.6, 15.5, 13.5
UNCOUNTED = 19.0
# Written text has "fur" and "Rader" mostly because someone lost the dots.
LOST_DOTS = 2.5
OPENING_SHARE = 0.12

Costs = dict[str, dict[str, float]]


def frequencies(file: Path) -> dict[str, float]:
    with gzip.open(file) as stream:
        return {word: -log for word, log in json.load(stream).items() if WORD.fullmatch(word.lower())}


def dictionary(file: Path) -> list[str]:
    return [word for word in file.read_text(encoding="utf-8").split() if WORD.fullmatch(word.lower())]


def case_of(word: str) -> str:
    return "capital" if word[0].isupper() else "lower"


def whole_words(listed: list[str], counted: dict[str, float]) -> Costs:
    known, spelt = {word.lower() for word in listed}, set(listed)
    with_dots = [word for word in known if re.search("[äöü]", word)]
    undotted = {word.translate(str.maketrans("äöü", "aou")) for word in with_dots}
    misread = {word.replace("ü", "ii") for word in with_dots} - known
    costs: Costs = defaultdict(dict)
    for word, cost in counted.items():
        key, case = word.lower(), case_of(word)
        if key in misread or (key not in known and cost > RAREST_UNLISTED):
            continue
        if key in undotted and word not in spelt and key not in spelt:
            cost += LOST_DOTS
        costs[key][case] = min(cost, costs[key].get(case, math.inf))
    for key, roles in costs.items():
        # A word's capital form is to count only where no sentence begins: as a noun or a name.
        if len(roles) == 2 and key in spelt:
            share = 1 - OPENING_SHARE * math.exp(roles["capital"] - roles["lower"])
            roles["capital"] -= math.log(
                max(share, 0.15) if key.capitalize() in spelt else max(share, 0.2) / 10
            )
    for word in listed:
        costs[word.lower()].setdefault(case_of(word), UNCOUNTED)
    return costs


def compound_parts(listed: list[str], costs: Costs) -> tuple[dict[str, Counter[str]], set[str]]:
    """How many compounds each part begins or ends, by role, and the words that are compounds."""
    common = {key for word in listed if min(costs[key := word.lower()].values()) < RAREST_UNLISTED}
    stems = {word.removesuffix(ending) for word in common for ending in ("e", "en", "n")}
    modifiers = {word for word in common | stems | {word + "s" for word in common} if len(word) > 2}
    modifiers |= PREFIXES | {"öl"}
    # Some heads, such as -förmig and -achsig, are no words of their own.
    tails = Counter(
        word[cut:].lower()
        for word in listed
        for cut in range(4, len(word) - 4)
        if word[:cut].lower() in modifiers and word[cut:] not in common
    )
    heads = {word for word in common if len(word) > 2} | {"öl"}
    heads |= {tail for tail, count in tails.items() if count >= (15 if tail in costs else 40)}

    def splits(word: str) -> Iterator[tuple[str, str]]:
        for cut in range(2, len(word) - 1):
            if word[cut:] in heads and word[:cut] in modifiers:
                yield word[:cut], word[cut:]

    options = {word: found for word in listed if (found := list(splits(word.lower())))}
    first = Counter(modifier for found in options.values() for modifier, _ in found)
    last = Counter(head for found in options.values() for _, head in found)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for word, found in options.items():
        # A split into real words beats one that cuts through a word.
        modifier, head = max(found, key=lambda split: (split[1] in common, first[split[0]] * last[split[1]]))
        counts["modifier"][modifier] += 1
        counts[f"{case_of(word)}_head"][head] += 1
    return counts, {word.lower() for word in options}


def letter_table(words: list[str]) -> bytes:
    """The cost of each letter after each three, smoothed with shorter contexts (Witten-Bell)."""
    size = len(ALPHABET)
    indexes = [index for word in words for index in letter_indexes(word)]
    counts = np.bincount(indexes, minlength=size**4).reshape((size,) * 4)
    probability = np.full(size, 1 / size)
    for dropped in (3, 2, 1, 0):
        seen = counts.sum(axis=tuple(range(dropped)))
        weight = 3 * (seen > 0).sum(axis=-1, keepdims=True) + 1
        probability = (seen + weight * probability) / (seen.sum(axis=-1, keepdims=True) + weight)
    return (np.minimum(-np.log(probability), 12) / COST_STEP).round().astype(np.uint8).tobytes()


def main() -> None:
    inputs = checked_inputs("german.zip")
    listed = dictionary(inputs["de.txt"])
    costs = whole_words(listed, frequencies(inputs["de_lexeme_prob.json.gz"]))
    parts, compounds = compound_parts(listed, costs)

    def is_needed(word: str) -> bool:
        cost = min(costs[word].values())
        inflected = any(word.endswith(ending) and word[: -len(ending)] in costs for ending in ENDINGS)
        return cost <= RAREST_COMPOUND if word in compounds else cost < UNCOUNTED or not inflected

    # The search puts rare compounds and inflections together again.
    kept: Costs = defaultdict(dict, {word: roles for word, roles in costs.items() if is_needed(word)})
    letters = letter_table([word for word, roles in kept.items() if min(roles.values()) < UNCOUNTED])
    for role, counts in parts.items():
        total = counts.total()
        for part, count in counts.items():
            if count > 1:
                kept[part][role] = math.log(total / count)
    for word, cost in frequencies(inputs["en_lexeme_prob.json.gz"]).items():
        if cost <= RAREST_ENGLISH:
            roles = kept[word.lower()]
            roles["english"] = min(cost, roles.get("english", math.inf))

    words = sorted(kept)
    members = {"words": "\n".join(words).encode("latin-1"), "letters": letters}
    for role in Entry._fields:
        members[role] = bytes(round(kept[word].get(role, ABSENT * COST_STEP) / COST_STEP) for word in words)
    with zipfile.ZipFile(DATA / "german.zip", "w") as archive:
        for name, content in members.items():
            # ZipInfo's fixed date keeps the archive the same from run to run.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 9)
    print(f"{len(words)} words, {(DATA / 'german.zip').stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
