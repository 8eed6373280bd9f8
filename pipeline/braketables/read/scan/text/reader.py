"""Reading lines: the text stage's entry point."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.candidates import Candidates
from braketables.read.scan.text.confidence import Signs, confidence, signs
from braketables.read.scan.text.decoding import best_path
from braketables.read.scan.text.formats import ColumnFormats
from braketables.read.scan.text.fraktur import reread_fraktur
from braketables.read.scan.text.line import Line, Text
from braketables.read.scan.text.lookalikes import adapted
from braketables.read.scan.text.networks import NUMBERS, WORDS, Steps, run_numbers, run_words
from braketables.read.scan.text.notation import digits, has_letters, is_number, is_word, spell
from braketables.read.scan.text.spacing import without_false_spaces
from braketables.read.scan.text.tesseract import Tesseract

# The number recogniser's class for letters, and the probability from which no column can overrule it.
_LETTERS, _PLAINLY_LETTERS = "a", 0.9995
# A longer word is not a number in old-style figures, as "Ioo" may be.
_LONGEST_LOOKALIKE = 4
# Digits less likely than this get PP-OCR's second opinion, which costs ten times as much as the first.
_SURE_DIGITS = 0.98
# The exponent of the probabilities of PP-OCR, which is the weaker on digits, and the least that they can be.
_SECOND_WEIGHT, _SECOND_FLOOR = 0.7, 1e-3
# PP-OCR reads neither fractions nor footnote marks.
_SMALL_FIGURES = re.compile("[/¼-¾⅐-⅞⁰¹²³⁴-⁹]")
# A number with letters, such as "12 t", has PP-OCR's uncalibrated confidence, and so never counts as sure.
_HIGHEST_WITH_LETTERS = 0.98


@dataclass
class Reader:
    """Reads the lines of one page. `threads` is how many cores it may take; `notices` collects advice."""

    tesseract: Tesseract
    threads: int = 1
    notices: set[str] = field(default_factory=set)
    _seen: dict[tuple[int, bytes], Steps] = field(default_factory=dict)

    def glance(self, lines: Sequence[Line]) -> list[Text]:
        """A quick reading of each line on its own, with "a" for each run of letters.

        The confidence is the uncalibrated probability of the average character.
        """
        found = (best_path(steps.probabilities, NUMBERS.alphabet) for steps in self._steps(lines))
        return [Text(spell(raw), sure, (), is_number(raw)) for raw, sure in found]

    def read_words(self, lines: Sequence[Line]) -> list[Text]:
        """Each line as running text, such as a caption. The confidence is that of its average character."""
        found = (best_path(output, WORDS.alphabet) for output in run_words(lines, self.threads))
        return [Text(text, sure, (), is_number(text)) for text, sure in found]

    def uprightness(self, lines: Sequence[Line]) -> list[float]:
        """For each line, from 0 to 1, how much better it reads as it is than upside down."""
        ways = (self.read_words(each) for each in (lines, [line.upside_down() for line in lines]))
        upright, turned = ([max(1 - text.confidence, _SECOND_FLOOR) for text in way] for way in ways)
        return [other / (doubt + other) for doubt, other in zip(upright, turned, strict=True)]

    def read(self, lines: Sequence[Line]) -> list[Text]:
        """The best reading of all the lines of one table, with runners-up and calibrated confidence."""
        first = [_first_opinion(output) for output in adapted(self._steps(lines))]
        first = without_false_spaces(lines, first)
        formats = ColumnFormats([line.column for line in lines], first)
        readings = [formats.applied(index, each) for index, each in enumerate(first)]
        asked = [index for index, each in enumerate(readings) if _needs_second_opinion(each)]
        texts: dict[int, Text] = {}
        for index, output in zip(asked, run_words([lines[i] for i in asked], self.threads), strict=True):
            own, second = readings[index], _second_opinion(output)
            if (wordy := _chance_of_text(own, second)) > 0.5:
                text = second.text
                sure = min(wordy * second.chance, _HIGHEST_WITH_LETTERS if digits(text) else 1)
                texts[index] = Text(text, sure, second.alternatives(), is_number(text))
            else:
                readings[index] = _with_second_opinion(own.without(has_letters), second)

        numbers = {i: each for i, each in enumerate(readings) if i not in texts and digits(each.best)}
        doubts = signs(first, numbers, formats)
        for index, each in enumerate(readings):
            if index not in texts:
                sure = self.confidence(doubts[index]) if index in numbers else each.chance
                texts[index] = Text(each.text, sure, each.alternatives(), index in numbers)
        return reread_fraktur(lines, [texts[i] for i in range(len(lines))], self.tesseract, self.notices)

    def confidence(self, found: Signs) -> float:
        """Calibration overrides this, to collect the signs."""
        return confidence(found)

    def _steps(self, lines: Sequence[Line]) -> list[Steps]:
        """The number recogniser's output. Most lines have had a glance before they are read."""
        keys = [(len(line.trimmed), line.trimmed.tobytes()) for line in lines]
        new = {key: line for key, line in zip(keys, lines, strict=True) if key not in self._seen}
        self._seen.update(zip(new, run_numbers(list(new.values()), self.threads), strict=True))
        return [self._seen[key] for key in keys]


def _first_opinion(output: Array) -> Candidates:
    if output[:, 1 + NUMBERS.alphabet.index(_LETTERS)].max() > _PLAINLY_LETTERS:
        return Candidates.only(_LETTERS, 1.0)
    return Candidates.decode(output, NUMBERS.alphabet)


def _second_opinion(output: Array) -> Candidates:
    """Runners-up take time, and only those of numbers are of use."""
    text, sure = best_path(output, WORDS.alphabet)
    if is_word(text) and len(text) > _LONGEST_LOOKALIKE:
        return Candidates.only(spell(text), sure ** len(text))
    return Candidates.decode(output, WORDS.alphabet)


def _chance_of_letters(reading: Candidates) -> float:
    totals = reading.totals(has_letters)
    return totals.get(True, 0) / sum(totals.values())


def _needs_second_opinion(reading: Candidates) -> bool:
    return has_letters(reading.best) or reading.totals(digits)[digits(reading.best)] < _SURE_DIGITS


def _chance_of_text(own: Candidates, second: Candidates) -> float:
    """How likely the line is PP-OCR's to read. Alone, it would take many old-style figures for letters."""
    letters = _chance_of_letters(own)
    if letters > _SURE_DIGITS:
        return letters
    others = min(max(_chance_of_letters(second), 1 - _SURE_DIGITS), _SURE_DIGITS)
    return letters * others / (letters * others + (1 - letters) * (1 - others))


def _with_second_opinion(own: Candidates, second: Candidates) -> Candidates:
    """PP-OCR votes on the digits only, since it often mistakes points, commas and dashes."""
    if _SMALL_FIGURES.search(own.text):
        return own
    votes = second.totals(digits)
    return own.weighted(lambda key: (votes.get(digits(key), 0) + _SECOND_FLOOR) ** _SECOND_WEIGHT)
