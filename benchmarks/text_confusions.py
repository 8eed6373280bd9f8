"""Count what Tesseract's English model makes of ä, ö, ü and ß, for the text repair.

It reads words drawn at random from the word list, so no source and no benchmark text takes part.
"""

import math
import random
import re
from collections import Counter
from collections.abc import Iterator

from rapidfuzz.distance import Levenshtein

from benchmarks.synthetic.fonts import FONTS, MORE_FONTS
from benchmarks.text_inputs import checked_inputs
from benchmarks.text_ocr import misread
from braketables.repair.words.lexicon import DATA, german

LETTERS = "äöüßÄÖÜ"
PAGES, WORDS_PER_PAGE = 162, 120


def word_pools() -> Iterator[tuple[list[str], list[float]]]:
    """Words with each letter, weighted toward the common ones."""
    lexicon, weights = german(), {}
    for index, word in enumerate(lexicon.words):
        entry = lexicon.entry(index)
        cost = min(entry.lower, entry.capital)
        if cost < 14 and len(word) > 2 and word[0] != "ß":
            weights[word if cost == entry.lower else word.capitalize()] = math.exp(-0.7 * cost)
    for pattern in ("ä", "ä", "ö", "ü", "ü", "ß", "ß", "[ÄÖÜ]", "^[a-z]{2,5}$", "^[A-Za-z]+$"):
        pool = [word for word in weights if re.search(pattern, word)]
        yield pool, [weights[word] for word in pool]


def confusions(word: str, read: str) -> Iterator[tuple[str, str]]:
    """Each special letter with what stands in its place, if the word's other letters were read right."""
    pieces = re.split(f"([{LETTERS}]+)", word)
    pattern = "(.{0,4}?)".join(map(re.escape, pieces[::2]))
    if match := re.fullmatch(pattern, read):
        yield from ((true, seen) for true, seen in zip(pieces[1::2], match.groups(), strict=True))


def main() -> None:
    checked_inputs("confusions.tsv")
    rng, fonts = random.Random(0), FONTS + MORE_FONTS
    drawn = [rng.choices(*pool, k=PAGES * WORDS_PER_PAGE // 10) for pool in word_pools()]
    words = [word for pool in drawn for word in pool]
    rng.shuffle(words)
    counts: Counter[tuple[str, str]] = Counter()
    for page in range(PAGES):
        printed = words[page * WORDS_PER_PAGE : (page + 1) * WORDS_PER_PAGE]
        read = misread(" ".join(printed), seed=page, fonts=[fonts[page % len(fonts)]]).split()
        for index, word in enumerate(printed):
            nearby = read[max(0, index - 6) : index + 7] or [""]
            counts.update(confusions(word, min(nearby, key=lambda seen: Levenshtein.distance(word, seen))))
    lines = ["printed\tseen\tcount"]
    for (true, seen), count in sorted(counts.items(), key=lambda item: (item[0][0], -item[1], item[0][1])):
        # Of two such letters in a row, as in größer, nobody can say which gave what.
        if count > 1 and len(true) == 1:
            lines.append(f"{true}\t{seen}\t{count}")
    (DATA / "confusions.tsv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    print(f"{counts.total()} letters, {len(lines) - 1} confusions")


if __name__ == "__main__":
    main()
