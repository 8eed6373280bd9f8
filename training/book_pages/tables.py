"""Setting a table in one of the many styles that printers had."""

import re
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from random import Random

import cv2
import numpy as np

from training.book_pages.contents import Column, Table
from training.book_pages.type import Sheet, Type, stamp


@dataclass(frozen=True)
class Style:
    """Lengths are in digit heights. `leaders` is the distance between their dots, or 0 for none."""

    rules: str
    pitch: float
    padding: float
    leaders: float
    heading: str
    weight: float
    doubled: bool
    has_units: bool
    centred_sections: bool
    group: int
    led_across: bool
    flush_right: bool
    numbers_on_top: bool

    @classmethod
    def random(cls, rng: Random) -> "Style":
        rules = rng.choices(("none", "level", "upright", "frame", "grid"), (25, 8, 30, 30, 7))[0]
        ruled = rules not in ("none", "level")
        return cls(
            rules,
            pitch=rng.uniform(1.9, 2.6) if rules == "grid" else rng.triangular(1.15, 2.2, 1.3),
            padding=rng.triangular(0.12 if ruled else 0.55, 1.6, 0.3 if ruled else 0.8),
            leaders=rng.choice((0, rng.uniform(0.38, 0.8), rng.uniform(0.38, 0.8), rng.uniform(1.2, 3))),
            heading=rng.choices(("none", "level", "turned"), (1, 6, 2) if ruled else (2, 3, 0))[0],
            weight=rng.uniform(0.05, 0.14),
            doubled=rng.random() < 0.25,
            has_units=rng.random() < 0.4,
            centred_sections=rng.random() < 0.6,
            led_across=rng.random() < 0.25,
            flush_right=rng.random() < 0.4,
            numbers_on_top=rng.random() < 0.25,
            group=rng.choice((0, 0, 0, 0, 0, 5)),
        )


def _halves(entry: str, column: Column) -> tuple[str, str]:
    """An entry's parts before and after the place at which its column is aligned."""
    found = re.search(f"[{column.align}½¼¾]", entry) if column.align not in "lcr" else None
    return (entry[: found.start()], entry[found.start() :]) if found else (entry, "")


class SetTable:
    """A table with its columns measured. It fills the `measure` if it is `spread`, and may be too wide."""

    def __init__(self, table: Table, style: Style, type_: Type, measure: float, spread: bool) -> None:
        self.table, self.style, self.type = table, style, type_
        self.size, self.pitch = type_.size, style.pitch * type_.size
        self.small = Type(type_.fount, type_.size * type_.fount.rng.uniform(0.78, 1))
        self.parts = [
            np.max([list(map(type_.width, _halves(entry, column))) for entry in column.entries], axis=0)
            for column in table.columns
        ]
        widths = [
            max(sum(part), self._heading_width(column)) + 2 * style.padding * self.size
            for part, column in zip(self.parts, table.columns, strict=True)
        ]
        if not table.columns[-1].has_numbers:
            widths[-1] = min(widths[-1], type_.fount.rng.uniform(12, 22) * self.size)
        if not table.columns[0].has_numbers:
            # Long labels are wrapped, and short ones may have a long way to their numbers.
            room = measure - sum(widths[1:])
            widths[0] = max(min(widths[0], room), min(widths[0], 14 * self.size))
            widths[0] += spread * max(room - widths[0], 0) * type_.fount.rng.uniform(0.3, 1)
        extra = spread * min(max(measure - sum(widths), 0) / len(widths), 8 * self.size)
        self.edges = [0.0, *accumulate(width + extra for width in widths)]

    def _heading_width(self, column: Column) -> float:
        if self.style.heading == "none":
            return 0
        unit = self.small.width(column.unit) * self.style.has_units
        if self.style.heading == "turned":
            return max(unit, 1.4 * self.small.size * len(self._turned_lines(column)))
        return max([unit, *map(self.small.width, column.heading.split())])

    def _turned_lines(self, column: Column) -> list[str]:
        return self.small.wrapped(column.heading, 11 * self.small.size)

    def draw(self, sheet: Sheet, left: float, top: float, foot: float) -> tuple[list[list[str]], float]:
        """Sets the rows that fit above `foot`. Returns them, and where the table ends."""
        style, size, edges = self.style, self.size, [left + edge for edge in self.edges]
        ruled, across = style.rules != "none", (edges[0], edges[-1])
        self._level_rule(sheet, across, top, ruled, style.doubled)
        y, tops = self._heading(sheet, edges, top)
        self._level_rule(sheet, across, y, ruled and y > top)
        y += 0.3 * size * (style.rules != "grid")
        if style.has_units and style.heading != "none":
            y += self.pitch
            for column, (start, end) in zip(self.table.columns, pairwise(edges), strict=True):
                self.small.centre(sheet, column.unit, (start + end) / 2, y - 0.3 * size)
        rows, baselines, gaps = [], [], []
        for index, row in enumerate(self.table.rows):
            if y > foot - 4 * self.pitch:
                break
            if index in self.table.sections and style.centred_sections:
                gaps.append((y + 0.4 * size, y + 2.1 * self.pitch - 0.2 * size))
            y = self._before_row(sheet, edges, index, y)
            y = self._row(sheet, edges, index, y + self.pitch)
            rows.append(row)
            baselines.append(y)
        for first, last in self.table.braces.items():
            if last < len(rows):
                self._brace(sheet, edges, baselines[first] - size, baselines[last])
        y += 0.6 * size
        self._level_rule(sheet, across, y, ruled)
        if style.rules in ("upright", "frame", "grid"):
            for index, x in enumerate(edges):
                if style.rules != "upright" or 0 < index < len(edges) - 1:
                    twice = style.doubled and index == 1 and style.padding > 0.4
                    for shift in (-0.12, 0.12) if twice else (0,):
                        at, breaks = x + shift * size, gaps if 0 < index < len(edges) - 1 else []
                        ends = [tops.get(index, top), *chain(*breaks), y]
                        for start, end in zip(ends[::2], ends[1::2], strict=True):
                            sheet.rule((at, start), (at, end), size, style.weight)
        return rows, y

    def _brace(self, sheet: Sheet, edges: list[float], top: float, bottom: float) -> None:
        braced, glyphs, width = self.table.braced, self.type.fount.glyphs, round(0.5 * self.size)
        if self.style.padding > 0.6 and self.style.rules != "grid":
            brace = cv2.resize(glyphs["}" if braced else "{"].pixels, (width, round(bottom - top)))
            stamp(sheet.pixels, brace, edges[braced or 1] + 0.1 * self.size, top)

    def _level_rule(
        self, sheet: Sheet, across: tuple[float, float], y: float, printed: bool, twice: bool = False
    ) -> None:
        for at in (y, y - 0.3 * self.size)[: printed * (1 + twice)]:
            sheet.rule((across[0], at), (across[1], at), self.size, self.style.weight)

    def _heading(self, sheet: Sheet, edges: list[float], top: float) -> tuple[float, dict[int, float]]:
        """Returns where the heading ends, and where the rules under a spanning heading begin."""
        if self.style.heading == "none":
            return top, {}
        small, pitch, columns = self.small, 1.45 * self.small.size, self.table.columns
        under = top + 1.7 * pitch * bool(self.table.spans)
        tops = {}
        for first, (last, text) in self.table.spans.items():
            small.centre(sheet, text, (edges[first] + edges[last + 1]) / 2, top + 1.2 * pitch)
            self._level_rule(sheet, (edges[first], edges[last + 1]), under, self.style.rules != "none")
            tops |= dict.fromkeys(range(first + 1, last + 1), under)
        turned = [self.style.heading == "turned" and column.has_numbers for column in columns]
        lines = [
            self._turned_lines(column) if turn else small.wrapped(column.heading, end - start - self.size)
            for column, turn, (start, end) in zip(columns, turned, pairwise(edges), strict=True)
        ]
        height = pitch * 0.7 + max(
            max(map(small.width, own), default=0) if turn else pitch * len(own)
            for own, turn in zip(lines, turned, strict=True)
        )
        for own, turn, (start, end) in zip(lines, turned, pairwise(edges), strict=True):
            shape = (round(height), round(end - start))
            cell = Sheet.blank(shape[::-1] if turn else shape, sheet.rng)
            for index, line in enumerate(own):
                baseline = len(cell.pixels) / 2 + pitch * (index + 0.5 - len(own) / 2) + 0.4 * small.size
                small.centre(cell, line, cell.pixels.shape[1] / 2, baseline)
            sheet.paste(cell, start, under, turn)
        return under + height, tops

    def _before_row(self, sheet: Sheet, edges: list[float], index: int, y: float) -> float:
        style, size = self.style, self.size
        if title := self.table.sections.get(index):
            y += 1.2 * self.pitch
            if style.centred_sections:
                line = self.type.wrapped(title, edges[-1] - edges[0] - size)[0]
                self.type.centre(sheet, line, (edges[0] + edges[-1]) / 2, y + 0.4 * size)
                y += 0.9 * self.pitch - 0.3 * size
            elif self.type.width(title) < edges[1] - edges[0] - size:
                self.type.put(sheet, title, edges[0] + 0.3 * size, y)
        if style.rules == "grid":
            self._level_rule(sheet, (edges[0], edges[-1]), y + (self.pitch - size) / 2, index > 0)
        elif index in self.table.totals:
            inset = 0.7 * style.padding * size * (style.rules in ("none", "level"))
            for start, end in pairwise(edges[1:]):
                self._level_rule(sheet, (start + inset, end - inset), y + 0.55 * size, True)
            y += 0.6 * size
        elif style.group and index and not index % style.group:
            y += 0.7 * self.pitch
        return y

    def _row(self, sheet: Sheet, edges: list[float], index: int, y: float) -> float:
        """Returns the last baseline."""
        type_, style, pad = self.type, self.style, self.style.padding * self.size
        foot = y
        for place, (column, (start, end)) in enumerate(zip(self.table.columns, pairwise(edges), strict=True)):
            text, level, (before, after) = column.entries[index], y, self.parts[place]
            if place == self.table.braced:
                level += (self.table.braces.get(index, index) - index) * self.pitch / 2
            if column.align == "l" and text not in ('"', "do."):
                x = start + pad
                *lines, text = type_.wrapped(text, end - start - 2 * pad + 1) or [""]
                for line in lines:
                    type_.put(sheet, line, x, level)
                    x, level = start + pad + self.size, level + min(self.pitch, 1.5 * self.size)
                foot = max(foot, level) if lines else foot
                y = foot if lines and not place and not style.numbers_on_top else y
                if text and end < edges[-1]:
                    self._leaders(sheet, x + type_.width(text), end - pad, level)
            elif column.has_numbers and any(map(str.isdigit, text)):
                mark = end - pad - after if style.flush_right else (start + end + before - after) / 2
                x = mark - type_.width(_halves(text, column)[0])
                if style.led_across and place:
                    self._leaders(sheet, start, x - 0.5 * self.size, level)
            elif style.led_across and text.startswith(".."):
                self._leaders(sheet, start + pad / 2, end - pad / 2, level)
                continue
            else:
                x = (start + end - type_.width(text)) / 2
            type_.put(sheet, text, x, level)
        return foot

    def _leaders(self, sheet: Sheet, start: float, end: float, y: float) -> None:
        # A lone dot would be a decimal point.
        if 0 < self.style.leaders < (end - start) / self.size - 0.3:
            for x in np.arange(end - 0.3 * self.size, start, -self.style.leaders * self.size).tolist():
                self.type.put(sheet, ".", x, y)
