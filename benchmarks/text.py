"""Measure the text repair beside a spell checker: damaged words restored, and right words changed.

python -m benchmarks.text SAMPLES/text              # pairs NAME.ocr.txt and NAME.truth.txt
python -m benchmarks.text --typeset prose.txt       # damages sound text first, with Tesseract
python -m benchmarks.text --sound danish.txt        # text that should stay as it is
"""

import argparse
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from spellchecker import SpellChecker

from benchmarks.text_ocr import misread, pair_words, words_of
from braketables.read.decode import read_text
from braketables.repair.words import fix_text


@dataclass
class Score:
    damaged: int = 0
    right: int = 0
    seconds: float = 0
    missed: list[str] = field(default_factory=list)
    harmed: list[str] = field(default_factory=list)

    def add(self, truth: str, read: str, repair: Callable[[str], str]) -> None:
        """A word with an umlaut or ß is damaged if it was not read right, and restored only if exactly so.

        One that OCR split, dropped or joined to another counts as damaged and missed.
        """
        started = time.process_time()
        repaired = repair(read)
        self.seconds += time.process_time() - started
        true_words, read_words = words_of(truth), words_of(read)
        versions = list(zip(read_words, words_of(repaired), strict=True))
        pairs = pair_words(true_words, read_words)
        for index, word in enumerate(true_words):
            before, after = versions[pairs[index]] if index in pairs else ("(lost)", "(lost)")
            if before == word and any(map(str.isalpha, word)):
                self.right += 1
                self.harmed += [f"{word} → {after}"] * (after != word)
            elif re.search("[äöüßÄÖÜ]", word):
                self.damaged += 1
                self.missed += [f"{word}: {before} → {after}"] * (after != word)

    def __str__(self) -> str:
        restored = self.damaged - len(self.missed)
        share = f"{restored / self.damaged:6.1%}" if self.damaged else "     -"
        return (
            f"restored {share} ({restored}/{self.damaged}), "
            f"changed {1000 * len(self.harmed) / max(1, self.right):.2f} in 1,000 right words "
            f"({len(self.harmed)}/{self.right}), {self.seconds:.1f} s"
        )


def spell_checker(distance: int) -> Callable[[str], str]:
    """The peer: pyspellchecker's best German word for each one that it does not know."""
    checker = SpellChecker(language="de", distance=distance)

    @cache
    def corrected(word: str) -> str:
        # Its own choice among equally frequent words changes from run to run.
        best = max(sorted(checker.candidates(word.lower()) or [word]), key=checker.__getitem__)
        if best == word.lower():
            return word
        return best[0].upper() + best[1:] if word[0].isupper() else best

    return lambda text: re.sub(r"[^\W\d_][\w&®]{2,}", lambda match: corrected(match[0]), text)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--typeset", nargs="+", type=Path, default=[], metavar="FILE")
    parser.add_argument("--sound", nargs="+", type=Path, default=[], metavar="FILE")
    parser.add_argument("--peer-distance", type=int, choices=(0, 1, 2), default=1, help="0: no peer; 2: slow")
    parser.add_argument("--show", action="store_true", help="list the words missed and changed")
    options = parser.parse_args()

    texts = [
        (ocr.name, read_text(str(ocr).replace(".ocr.txt", ".truth.txt")), read_text(ocr))
        for folder in options.folders
        for ocr in sorted(folder.glob("*.ocr.txt"))
    ]
    texts += [(path.name, read_text(path), misread(read_text(path))) for path in options.typeset]
    texts += [(path.name, read_text(path), read_text(path)) for path in options.sound]
    if not texts:
        parser.error(
            "name a folder that holds NAME.ocr.txt and NAME.truth.txt, or --typeset or --sound files"
        )

    repairers: dict[str, Callable[[str], str]] = {"braketables": fix_text}
    if options.peer_distance:
        repairers["pyspellchecker"] = spell_checker(options.peer_distance)
    for name, repair in repairers.items():
        total = Score()
        for file, truth, read in texts:
            score = Score()
            score.add(truth, read, repair)
            print(f"{name:15}{file:28}{score}")
            if options.show and repair is fix_text:
                print(f"  missed: {'; '.join(score.missed)}\n  changed: {'; '.join(score.harmed)}")
            total = Score(*(a + b for a, b in zip(vars(total).values(), vars(score).values(), strict=True)))
        print(f"{name:15}{'all':28}{total}")


if __name__ == "__main__":
    main()
