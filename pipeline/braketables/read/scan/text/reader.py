"""Reading lines: the text stage's entry point."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from braketables.read.scan.text.ctc import decoder
from braketables.read.scan.text.habits import is_figure
from braketables.read.scan.text.line import Line, Text, View
from braketables.read.scan.text.network import run_network
from braketables.read.scan.text.tesseract import Tesseract

_VIEW = View(32, 2, 4, 1.0, 8)


@dataclass
class Reader:
    """`threads` is how many cores the page may take; `notices` collects advice for the user."""

    tesseract: Tesseract
    threads: int = 1
    notices: set[str] = field(default_factory=set)

    def glance(self, lines: Sequence[Line]) -> list[Text]:
        """A quick reading of each line on its own. It tells numbers from words, but need not spell words."""
        return self.read_words(lines)

    def read(self, lines: Sequence[Line]) -> list[Text]:
        """The best reading of all the lines of one table."""
        return self.read_words(lines)

    def read_words(self, lines: Sequence[Line]) -> list[Text]:
        """Each line as running text, such as a caption. The confidence is that of its average character."""
        found = []
        for output in run_network([line.strip(_VIEW) for line in lines], self.threads):
            peaks = decoder().fold(output)
            peaks = peaks.max(axis=1)[peaks.argmax(axis=1) > 0]
            text = decoder().best_text(output)
            found.append(Text(text, float(peaks.mean()) if len(peaks) else 0.0, (), is_figure(text)))
        return found

    def uprightness(self, lines: Sequence[Line]) -> list[float]:
        """For each line, the probability that it is not upside down."""
        pairs = zip(self.glance(lines), self.glance([line.upside_down() for line in lines]), strict=True)
        return [(1.001 - down.confidence) / (2.002 - up.confidence - down.confidence) for up, down in pairs]
