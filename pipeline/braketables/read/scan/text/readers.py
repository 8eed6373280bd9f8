"""The two recognisers, as one page uses them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from braketables.read.scan.text.ctc import decoder
from braketables.read.scan.text.network import run_network
from braketables.read.scan.text.strips import QUICK, Crop, View
from braketables.read.scan.text.tesseract import Tesseract


@dataclass
class Readers:
    """`threads` is how many cores the page may take; `notices` collects advice for the user."""

    tesseract: Tesseract
    threads: int = 1
    notices: set[str] = field(default_factory=set)

    def glance(self, crops: Sequence[Crop], view: View = QUICK) -> list[tuple[str, float]]:
        """The best text of each crop, and the mean probability of its characters."""
        found = []
        for output in run_network([crop.strip(view) for crop in crops], self.threads):
            peaks = decoder().fold(output)
            peaks = peaks.max(axis=1)[peaks.argmax(axis=1) > 0]
            found.append((decoder().best_text(output), float(peaks.mean()) if len(peaks) else 0.0))
        return found
