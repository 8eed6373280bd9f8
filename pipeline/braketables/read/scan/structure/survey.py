"""A page's phrases and rules, and the questions that the search for tables asks of them."""

from collections.abc import Callable

from braketables.read.grid import Box
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.phrases import Phrases, lines_in
from braketables.read.scan.structure.rules import join_upright
from braketables.read.scan.structure.sheet import Sheet

# The share of the given phrases that are words rather than numbers.
Wordiness = Callable[[Array], float]


class Survey:
    def __init__(self, sheet: Sheet, phrases: Phrases, wordiness: Wordiness) -> None:
        self.size = sheet.size
        self.text = phrases.boxes
        self.running = phrases.running
        self.wordiness = wordiness
        self.level = sheet.level_rules
        self.upright = join_upright(sheet.upright_rules, 1.2 * self.size, 0.3 * self.size)

    def inner_rules(self, block: Box) -> Array:
        x = bx.x_centres(self.upright)
        within = (x > block[0] + 0.5 * self.size) & (x < block[2] - 0.5 * self.size)
        return self.upright[within & (bx.y_overlap(self.upright, block[1], block[3]) > 0.8 * self.size)]

    def wide_rules(self, block: Box, top: float, bottom: float, share: float = 0.7) -> Array:
        y = bx.y_centres(self.level)
        wide = bx.x_overlap(self.level, block[0], block[2]) > share * (block[2] - block[0])
        return self.level[wide & (y >= top) & (y <= bottom)]

    def has_prose(self, box: Box) -> bool:
        return bool((bx.inside(self.text, box) & self.running).any())

    def is_closed(self, block: Box, x: float) -> bool:
        """Whether the table's level rules stop short of `x`."""
        rules = self.wide_rules(block, block[1] - 3 * self.size, block[3] + 3 * self.size, 0.9)
        return len(rules) >= 2 and not rules[:, 0].min() <= x <= rules[:, 2].max()

    def lines(self, box: Box) -> list[Array]:
        return lines_in(self.text, box, self.size)
