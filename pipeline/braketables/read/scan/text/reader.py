"""Reading lines: the text stage's entry point."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from braketables.read.scan.text import opinions
from braketables.read.scan.text.confidence import Signs, confidence, signs
from braketables.read.scan.text.decoding import best_path
from braketables.read.scan.text.formats import ColumnFormats
from braketables.read.scan.text.fraktur import reread_fraktur
from braketables.read.scan.text.line import Line, Text
from braketables.read.scan.text.lookalikes import adapted
from braketables.read.scan.text.networks import NUMBERS, WORDS, Steps, run_numbers, run_words
from braketables.read.scan.text.notation import (
    digits,
    is_number,
    spell,
    with_endings_of,
)
from braketables.read.scan.text.spacing import condensed, usual_gap, without_false_spaces
from braketables.read.scan.text.tesseract import Tesseract

# A number with letters, such as "12 t", has PP-OCR's uncalibrated confidence, and so never counts as sure.
_HIGHEST_WITH_LETTERS = 0.98
# Digits that are missing from the picture leave no doubt in the recogniser.
_HIGHEST_IF_SHORT = 0.95


@dataclass
class Reader:
    """Reads the lines of one page. `threads` is how many cores it may take; `notices` collects advice."""

    tesseract: Tesseract
    threads: int = 1
    notices: set[str] = field(default_factory=set)
    _seen: dict[Hashable, Steps] = field(default_factory=dict)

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

    def read(self, lines: Sequence[Line]) -> list[Text]:
        """The best reading of all the lines of one table, with runners-up and calibrated confidence."""
        open_lines = [line for line in lines if not line.only_words]
        gap = usual_gap(open_lines, self.glance(open_lines))
        narrow = [line if line.only_words else condensed(line, gap) for line in lines]
        outputs = iter(adapted(self._steps([line for line in narrow if not line.only_words])))
        first = [opinions.WORDS_ONLY if line.only_words else opinions.first(next(outputs)) for line in lines]
        first = [without_false_spaces(each, line, gap) for each, line in zip(first, lines, strict=True)]
        formats = ColumnFormats([line.column for line in lines], first)
        readings = [formats.applied(index, each) for index, each in enumerate(first)]
        asked = [index for index, each in enumerate(readings) if opinions.needs_second(each)]
        texts: dict[int, Text] = {}
        for index, output in zip(asked, run_words([narrow[i] for i in asked], self.threads), strict=True):
            own, second = readings[index], opinions.second(output)
            if (wordy := opinions.chance_of_text(own, second)) > 0.5:
                text = with_endings_of(own.text, second.text)
                sure = min(wordy * second.chance, _HIGHEST_WITH_LETTERS if digits(text) else 1)
                others = tuple(other for other in second.alternatives() if other.text != text)
                texts[index] = Text(text, sure, others, is_number(text))
            else:
                readings[index] = opinions.combined(own, second)

        for index, each in enumerate(readings):
            if index not in texts:
                is_figures = bool(digits(each.best))
                sure = (
                    self.confidence(signs(first[index], each, index, formats)) if is_figures else each.chance
                )
                if formats.is_short(index, each.best):
                    sure = min(sure, _HIGHEST_IF_SHORT)
                texts[index] = Text(formats.spelt(each.text), sure, each.alternatives(), is_figures)
        return reread_fraktur(lines, [texts[i] for i in range(len(lines))], self.tesseract, self.notices)

    def confidence(self, found: Signs) -> float:
        """Calibration overrides this, to collect the signs."""
        return confidence(found)

    def _steps(self, lines: Sequence[Line]) -> list[Steps]:
        """The number recogniser's output. Most lines have had a glance before they are read."""
        keys = [(line.size, line.middle, len(line.pixels), line.pixels.tobytes()) for line in lines]
        new = {key: line for key, line in zip(keys, lines, strict=True) if key not in self._seen}
        self._seen.update(zip(new, run_numbers(list(new.values()), self.threads), strict=True))
        return [self._seen[key] for key in keys]
