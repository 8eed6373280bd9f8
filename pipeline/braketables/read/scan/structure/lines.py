"""A table's lines of text, and the line to which each mark belongs."""

from itertools import pairwise

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.ink import Ink

# Only marks between these heights, and wider than a hairline, show where a line is.
_HEIGHTS, _HAIRLINE = (0.48, 1.9), 0.15
# Letters this close vote as one phrase, so that the ups and downs of old-style figures cancel out. A phrase
# has little more weight than this many letters, so that the numbers of a row outvote a long label.
_PHRASE_GAP, _MOST_WEIGHT = 1.0, 3
# Words within the first distance of a line fix its level. Those within the second are on it: less than half
# the pitch of the closest setting, so that an entry centred between two rows keeps a line of its own.
_CORE, _REACH = 0.3, 0.56
# The digits of a stacked fraction and footnote marks are under this height, and stand this far from the line.
_SMALL, _SMALL_REACH = 0.8, 0.85
# How far above and below its line's middle an accent, a point or a comma can lie.
_ABOVE, _BELOW = 0.85, 0.8
# Fewer dots in a row may be those of an umlaut.
_FEWEST_LEADERS = 3
# A mark taller than this may be two that touch, as a comma and the digit below it do.
_TOUCHING = 1.3
# A dash, or a mark that is this far off its line and wider than a comma, is a piece of a level rule if it is
# in line with one and this close to it.
_OFF_LINE, _COMMA, _RULE_BREAK = 0.45, 0.35, 8


def _phrases(ink: Ink) -> tuple[Array, Array, Array]:
    """The marks that are letters, the phrase of each, and the y of each phrase's middle."""
    chosen = np.flatnonzero(bx.between(ink.heights, *_HEIGHTS) & (ink.widths > _HAIRLINE))
    letters = ink.boxes[chosen]
    phrase = bx.chain(letters, _PHRASE_GAP * ink.size, ink.size / 6, ink.upright_rules)
    # Letters of two lines may have been chained by one that is tall. Then each stands for itself.
    tangled = (bx.heights(bx.hulls(letters, phrase)) > _HEIGHTS[1] * ink.size)[phrase]
    phrase = np.unique(np.where(tangled, -1 - np.arange(len(phrase)), phrase), return_inverse=True)[1]
    mean = np.bincount(phrase, bx.y_centres(letters)) / np.bincount(phrase)
    return chosen, phrase, (bx.y_centres(bx.hulls(letters, phrase)) + mean) / 2


def find_levels(ink: Ink) -> Array:
    """The y of each line's middle, from the top."""
    chosen, phrase, y = _phrases(ink)
    if not len(chosen):
        return y
    count = np.bincount(phrase)
    small = (bx.heights(bx.hulls(ink.boxes[chosen], phrase)) < _SMALL * ink.size) & (count <= 2)
    weight = (np.minimum(count, _MOST_WEIGHT) + np.log(count) / 2) * np.where(small, 1 / 4, 1)
    core = round(_CORE * ink.size)
    density = np.convolve(np.bincount(y.astype(int), weight), np.bartlett(2 * core + 3))[core + 1 :]
    free, levels = np.ones(len(y), dtype=bool), []
    for index in np.argsort(-density[y.astype(int)], kind="stable").tolist():
        if free[index]:
            own = free & (abs(y - y[index]) <= core)
            levels.append(np.average(y[own], weights=weight[own]))
            free &= abs(y - levels[-1]) > np.where(small, _SMALL_REACH, _REACH) * ink.size
    return np.sort(levels)


def parted_between_lines(ink: Ink, levels: Array) -> Ink:
    """With the marks that reach into two lines cut where they are thinnest."""
    size, parts = ink.size, {}
    for mark in np.flatnonzero(ink.heights > _TOUCHING).tolist():
        left, top, right, bottom = ink.boxes[mark].tolist()
        thickness = (ink.labels[top:bottom, left:right] == ink.ids[mark]).sum(axis=1)
        cuts, last = [top], -np.inf
        for level in levels[bx.between(levels, top - 0.45 * size, bottom + _CORE * size)].tolist():
            # A line that is centred between two others is not the next one.
            if level - last < 1.05 * size:
                continue
            if last > -np.inf:
                middle = round((last + level) / 2) - top
                start = max(middle - round(size / 8), 1)
                if len(between := thickness[start : middle + round(size / 4)]):
                    cuts.append(top + start + len(between) - 1 - int(between[::-1].argmin()))
            last = level
        if len(cuts) > 1:
            parts[mark] = [(left, start, right, end) for start, end in pairwise([*cuts, bottom])]
    return ink.with_parts(parts)


def line_of_marks(ink: Ink, levels: Array) -> Array:
    """Each mark's index in `levels`, or -1 if it lies between the lines."""
    size, boxes, y = ink.size, ink.boxes, bx.y_centres(ink.boxes)
    letter = ink.is_letter & (ink.heights > _SMALL - 0.15)
    chosen, phrase, middle = _phrases(ink)
    centre = y.copy()
    y[chosen] = np.where(letter[chosen], middle[phrase], y[chosen])
    nearest = np.searchsorted((levels[1:] + levels[:-1]) / 2, y)
    line = np.where(letter & (abs(y - levels[nearest]) < _SMALL_REACH * size), nearest, -1)
    # A small mark goes with the letters beside it, which may be on a line that is not the nearest.
    best = np.full(len(y), np.inf)
    for index, level in enumerate(levels.tolist()):
        own = np.flatnonzero(~letter & bx.between(y, level - _ABOVE * size, level + _BELOW * size))
        letters = boxes[letter & (line == index)]
        apart = np.maximum(letters[:, 0] - boxes[own, 2:3], boxes[own, 0:1] - letters[:, 2])
        distance = apart.min(axis=1, initial=round(size)).clip(size / 4) + abs(y[own] - level - size / 8)
        closer = distance < best[own]
        line[own[closer]], best[own[closer]] = index, distance[closer]
    # Leaders stand on their own line, however close they come to the digits below them.
    dots = np.flatnonzero(np.maximum(ink.widths, ink.heights) < _COMMA)
    run = bx.chain(boxes[dots], _PHRASE_GAP * size, size / 6)
    leaders = dots[np.bincount(run)[run] >= _FEWEST_LEADERS]
    above = np.searchsorted(levels, y[leaders]).clip(1) - 1
    on_line = bx.between(y[leaders] - levels[above], 0, _BELOW * size)
    line[leaders[on_line]] = above[on_line]
    # An underline, or a crumb of a level rule.
    line[ink.is_dash & (abs(y - levels[line]) > _OFF_LINE * size) & (ink.widths > 0.5)] = -1
    rules, off_line = (
        ink.level_rules,
        np.flatnonzero(ink.is_dash | (abs(centre - levels[line]) > _OFF_LINE * size)),
    )
    own, at = boxes[off_line], bx.y_centres(rules)
    in_line = bx.between(at, own[:, 1:2] - size / 8, own[:, 3:4] + size / 8)
    in_line &= np.maximum(rules[:, 0] - own[:, 2:3], own[:, 0:1] - rules[:, 2]) < _RULE_BREAK * size
    # A comma may touch the rule under its line.
    wide = ink.widths[off_line] > _COMMA
    line[off_line[wide & (in_line & (bx.widths(rules) > _RULE_BREAK * size / 2)).any(axis=1)]] = -1
    return line
