"""How well each value explains a cell's text: the candidate readings and their costs."""

import math
from bisect import bisect_left, bisect_right
from functools import lru_cache
from typing import NamedTuple

from braketables.read.grid import Origin
from braketables.repair import confusions
from braketables.repair.slots import Format, Text
from braketables.repair.spelling import fraction_step, spellings, split_sign, without_marks

# The print itself is wrong, and shows this particular number.
MISPRINT = 12.5
# A recogniser's runner-up is a real doubt about the glyphs, so it must beat a cheaper misprint.
_SCAN_MISPRINT = 10.5
# At this confidence a scanned number is clearly printed: no other digits are a reading of it.
CLEARLY_PRINTED = 0.99
# What a misreading costs on top where the recogniser did not think of it, or where a person typed the cell.
_UNFORESEEN = 2.5
_TYPING_SLIP = 6.5
_WRONG_LENGTH = 4.5
_LONGEST_NUMBER = 16


class Suitability(NamedTuple):
    cost: float
    # Whether the text is likelier a number in the range than noise.
    believable: bool


def _garble_cost(text: str) -> float:
    """The cost of `text` as noise that says nothing of the printed digits."""
    return 5.0 + sum(confusions.NOISE_DIGIT if glyph.isdigit() else 3.9 for glyph in text)


def _printings(value: float, format: Format) -> list[tuple[str, int]]:
    """The digits and decimal places with which `value` may be printed."""
    return [
        (f"{abs(value):.{decimals}f}".replace(".", ""), decimals)
        for decimals in format.decimals
        if round(value, decimals) == value
    ]


def _direct_cost(glyphs: confusions.Glyphs, value: float, format: Format) -> float:
    costs = (
        confusions.misreading_cost(glyphs.text, digits) + confusions.mark_cost(glyphs, len(digits), decimals)
        for digits, decimals in _printings(value, format)
    )
    return min(costs, default=math.inf)


@lru_cache(maxsize=1 << 14)
def _candidate_costs(text: str, format: Format) -> dict[float, float]:
    sign, text = split_sign(text)
    glyphs = confusions.glyphs_of(text)
    if len(text) > _LONGEST_NUMBER or confusions.cheapest_cost(glyphs.text) > _garble_cost(text):
        return {}
    if format.low == format.high:
        cost = _direct_cost(glyphs, format.low, format)
        return {format.low: cost} if cost < _garble_cost(text) else {}
    if not format.lengths[0] - 1 <= len(glyphs.text) <= format.lengths[1] + 3:
        return {}
    found: dict[float, float] = {}
    for (length, padded), (numbers, costs) in confusions.candidates(glyphs.text).items():
        for decimals in format.decimals:
            # Only a number below 1 begins with a zero.
            if length == decimals + 1 or (length > decimals and not padded):
                scale, mark = 10**decimals, confusions.mark_cost(glyphs, length, decimals)
                low, high = sorted((sign * format.low * scale, sign * format.high * scale))
                inside = slice(bisect_left(numbers, low - 1e-6), bisect_right(numbers, high + 1e-6))
                for number, cost in zip(numbers[inside], costs[inside], strict=True):
                    if cost + mark < found.get(value := sign * number / scale, math.inf):
                        found[value] = cost + mark
    return found


def spelt_values(text: str, format: Format, origin: Origin = "ocr") -> list[float]:
    """The numbers that `text` spells in this format: those in its range, if any are."""
    # In OCR text a mark at the end is damage: "2078," has lost its decimal, and "15°" may be 150.
    if origin == "ocr" and without_marks(text) != text.strip():
        return []
    found = spellings(text)
    values = [spelling.value for spelling in found if spelling.decimals in format.decimals]
    if found and fraction_step(text):
        return [found[0].value]
    if origin == "typed":
        # Spreadsheets drop and add zeros after the decimal mark.
        values += [spelling.value for spelling in found if format.decimals_of(spelling.value) is not None]
    return list(dict.fromkeys([value for value in values if format.covers(value)] or values))


def is_clear(text: Text) -> bool:
    """Whether a recogniser was so sure of a scanned text that no other digits are a reading of it."""
    return text.origin == "scan" and (text.cell.confidence or 0.0) >= CLEARLY_PRINTED


def _shape_cost(text: str, format: Format, spelt: list[float]) -> float:
    """How unlike a number of this format `text` is. Even a misprint has digits, and about the right count."""
    if spelt and format.covers(spelt[0]):
        return 0.0
    glyphs = confusions.glyphs_of(split_sign(text)[1])
    cost = 0.0 if spelt else confusions.cheapest_cost(glyphs.text)
    if glyphs.before_mark is not None and not spelt:
        cost += confusions.LOST_MARK
    shortest, longest = format.lengths
    return cost + _WRONG_LENGTH * max(shortest - len(glyphs.text), len(glyphs.text) - longest, 0)


class Likelihood:
    """The cost of one text under each value. Without a text, every value costs nothing."""

    def __init__(self, text: Text | None, format: Format, proofread: bool = False) -> None:
        self.text = text
        self.format = format
        self.raw = text.cell.text.strip() if text else ""
        # Whoever first read a proofread text, what is still wrong with it is a person's slip.
        self.origin: Origin = "typed" if proofread else text.origin if text else "ocr"
        self._other_costs: dict[float, float] = {}
        spelt = spelt_values(self.raw, format, self.origin) if text else []
        # What the text spells, in or out of range; None if it is no number of this format.
        self.reading = spelt[0] if spelt else None
        self.spelt = frozenset(spelt)
        # The step of a number that is printed with a fraction, such as 14½.
        self.fraction_step = fraction_step(self.raw) if spelt else None
        # A typed degree sign is no misread digit.
        self._glyphs = without_marks(self.raw) if self.origin == "typed" else self.raw
        self._edit_penalty = self._penalty()
        self.costs = self._readings()
        shape_cost = _shape_cost(self.raw, format, spelt)
        self.well_formed = not shape_cost
        self.misprint = (_SCAN_MISPRINT if self.origin == "scan" else MISPRINT) + shape_cost
        in_range = self.reading is not None and format.covers(self.reading)
        self.garble = math.inf if in_range or self.clear else _garble_cost(self.raw)
        # The cost under a value that the text is no reading of.
        self.floor = (
            -math.log(math.exp(-self.misprint) + math.exp(-self.garble) + 1e-200) if self.raw else 0.0
        )

    @property
    def clear(self) -> bool:
        """Whether this is a number so plainly printed that it cannot be misread."""
        return math.isinf(self._edit_penalty)

    def _penalty(self) -> float:
        # The confusions know nothing of fractions, and would make 14 or 145 of 14½.
        if self.fraction_step:
            return math.inf
        if self.text is None or self.origin != "scan":
            return 0.0
        return math.inf if is_clear(self.text) and self.reading is not None else _UNFORESEEN

    def _edited(self, cost: float) -> float:
        """The cost of the glyph confusions, for whoever read this text."""
        if cost <= confusions.LOST_MARK and not self.spelt:
            return cost
        if self.origin == "typed" and self.spelt:
            return max(cost, _TYPING_SLIP)
        return cost + self._edit_penalty

    def _readings(self) -> dict[float, float]:
        costs: dict[float, float] = {}
        if self.text is None or not self.raw:
            return costs
        if not self.clear:
            costs = dict(_candidate_costs(self._glyphs, self.format))
            if self.origin == "typed" and self.spelt:
                costs = {
                    value: cost if cost > _TYPING_SLIP else _TYPING_SLIP for value, cost in costs.items()
                }
            elif self.origin == "scan":
                costs = {value: self._edited(cost) for value, cost in costs.items()}
            for other in self.text.cell.alternatives if self.origin == self.text.origin else ():
                for value in spelt_values(other.text, self.format):
                    costs[value] = min(max(other.cost, 0.0), costs.get(value, math.inf))
        elif self.raw.isdigit():
            # Even clear print loses a decimal mark to a recogniser; the digits stay as they are.
            for decimals in filter(None, self.format.decimals):
                costs[int(self.raw) / 10**decimals] = confusions.STRAY_MARK
        return costs | dict.fromkeys(self.spelt, 0.0)

    def cost(self, value: float) -> float:
        """The cost of misreading `value` as this text, also for a value that is no listed candidate."""
        if value in self.costs and (self.spelt or self.origin != "scan"):
            return self.costs[value]
        if value not in self._other_costs:
            self._other_costs[value] = self._unlisted_cost(value)
        return self._other_costs[value]

    def _unlisted_cost(self, value: float) -> float:
        sign, text = split_sign(self._glyphs)
        if not text or self.clear or len(text) > _LONGEST_NUMBER or sign * value < 0:
            return math.inf
        glyphs = confusions.glyphs_of(text)
        costs = [self.costs.get(value, math.inf), self._edited(_direct_cost(glyphs, value, self.format))]
        if self.origin == "scan" and not self.spelt:
            costs += [
                confusions.partly_hidden_cost(glyphs.text, digits)
                for digits, _ in _printings(value, self.format)
            ]
        return min(costs)

    def shows(self, value: float) -> bool:
        """Whether `value` is a plausible reading: likelier than noise or a misprint, and half legible."""
        if value in self.spelt:
            return True
        if self.text is None or self.cost(value) >= min(self.misprint, self.garble + 1):
            return False
        texts = [self.raw, *(other.text for other in self.text.cell.alternatives)]
        return any(
            confusions.legible_share(text, digits) >= 0.5
            for text in texts
            for digits, _ in _printings(value, self.format)
        )

    def suitability(self) -> Suitability:
        """How well the text suits its format, before the relations are asked."""
        format = self.format
        count = min(max(format.high - format.low, 0) * 10 ** max(format.decimals) + 1, 1e5)
        mass = sum(math.exp(-cost) for value, cost in self.costs.items() if format.covers(value))
        # The relations will narrow the range, so only half its cost is charged.
        as_number, as_noise = mass / math.sqrt(count), math.exp(-self.floor)
        return Suitability(-math.log(as_number + as_noise), mass > 3 * as_noise)
