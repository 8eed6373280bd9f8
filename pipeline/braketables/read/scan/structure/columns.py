"""Where a table's columns part: at its rules, and in the channels that most lines leave white."""

import re
from dataclasses import dataclass
from itertools import pairwise, takewhile

import numpy as np

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.ink import Ink
from braketables.read.scan.structure.rules import ColumnRule
from braketables.read.scan.structure.words import DITTO, ELLIPSIS, Word, glance, is_one_number, joined
from braketables.read.scan.text.reader import Reader

# The widest space within a phrase: between two words of text, and beside a number.
_WORD_SPACE, _NUMBER_SPACE = 1.35, 0.85
# The widest space between groups of thousands, which a typewriter makes a full character wide, and the
# widest between a sign and its number.
_THOUSANDS_SPACE, _SIGN_SPACE = 1.5, 2.6
# A channel is crossed by at most this share of the lines that fill the thinner column beside it.
_CROSSING = 0.4
# This share of a column's entries must agree before the column is taken for signs or thousands.
_NEARLY_ALL = 0.75
# Columns that are set closer than words are still this far apart, in most lines.
_TIGHTEST = 0.12
# In a long run of digits, one character in so many may be misread as something else.
_MISREAD_ONE_IN = 20
# A point is lower than this.
_POINT = 0.35
# So many entries are read to try a cut.
_TRIAL = 6
# A lone entry makes a column between two rules only if it is read with this confidence.
_LEGIBLE = 0.8
# Two entries, with a bar between them, that are one: cut at a decimal or thousands mark, after a sign, before
# the dash of a range, between digits, or at a thousands space.
_AT_MARK = r"[-+$]?[\d, ]+((,\||[.·]?\|[.,·])[\d,. ]+|[.·]\|(\d+|\d{3}(, ?\d{3})+))"
_SIGN = r"[-−–—+±$£ ]+\|.*\d.*"
_RANGE = r".*\d.*\|[-–—].*"
_DIGITS = r"[\d ]+\|[\d ]+"
_THOUSANDS = r"\W?\d{1,3}\W?( \d{3})*\|\d{3}( \d{3})*([.,]\d+)?\W?"
_TWO_OF_THREE = r"\d{3}\|[1-9]\d\d"
_DATE = re.compile(r"\d\d?\.\d\d?\.(\d\d){1,2}")

# For the left and the right of a separator, the entry of each line that has one there.
_Sides = list[dict[int, Word]]


@dataclass(frozen=True)
class Separator:
    """`width` is that of the white around it in the body. `tight` says that only the reading showed it."""

    x: float
    width: float = 0.0
    rule: ColumnRule | None = None
    tight: bool = False


def phrases_of(words: list[Word], walls: list[float], size: float) -> list[list[Word]]:
    """The words of a line in runs that read as one entry. `walls` are the x of its rules and braces."""
    phrases = [words[:1]]
    for left, right in pairwise(words):
        gap = (right.box[0] - left.box[2]) / size
        if any(left.x < wall < right.x for wall in walls) or (left.is_figures and right.text.text == "="):
            together = False
        elif right.led:
            together = left.is_text and right.is_text and len(right.led) <= ELLIPSIS and gap < 2 * _WORD_SPACE
        elif left.is_figures and right.is_figures:
            # Groups of thousands look like two numbers. Only their whole column can tell.
            both = f"{left.text.text} {right.text.text}"
            one = is_one_number(both) and not re.search(r"\d \d{3}", both)
            together = gap < _NUMBER_SPACE and (one or bool(re.search(r"\d, \d{3}(?!\d)", both)))
        elif left.is_text and right.is_text:
            together = gap < _WORD_SPACE
        else:
            together = gap < _NUMBER_SPACE
        phrases[-1].append(right) if together else phrases.append([right])
    return phrases if words else []


def unit_starts(line: list[Word], below: list[Word]) -> list[float]:
    """The x between each number and a unit that is a column of its own, as the ditto mark below it shows."""
    dittos = [word.x for word in below if word.text.text == DITTO]
    starts = []
    for index, number in enumerate(line if dittos else [], 1):
        unit = list(takewhile(lambda word: word.is_text, line[index:]))
        if number.is_figures and unit and any(unit[0].box[0] < x < unit[-1].box[2] for x in dittos):
            starts.append(float(unit[0].box[0]))
    return starts


def find_separators(
    body: list[list[Word]], heading: list[list[Word]], rules: list[ColumnRule], ink: Ink, reader: Reader
) -> list[Separator]:
    """`body` and `heading` hold the phrases of each line."""
    boxes = bx.as_boxes([phrase.box for line in body for phrase in line])
    above = bx.as_boxes([phrase.box for line in heading for phrase in line])
    width = int(max(boxes[:, 2].max(), above[:, 2].max(initial=0))) + 1
    cover, head_cover = bx.coverage(boxes, width), bx.coverage(above, width)
    cover = cover + bx.coverage(_over_blank_columns(heading, cover), width)
    separators = [Separator(rule.x, rule=rule) for rule in rules if _parts_body(rule, cover, body, ink.size)]
    for start, end, left, right in _channels(cover):
        if not any(left <= each.x <= right for each in separators if each.rule):
            # Where the headings leave most room, and else in the middle.
            x = np.arange(start, end)
            best = np.lexsort((abs(x - x.mean()), head_cover[start:end]))[0]
            separators.append(Separator(float(x[best]), right - left))
    separators.sort(key=lambda separator: separator.x)

    # The narrowest channels come first, so that a sparse column, such as one of signs, joins its nearer side.
    for separator in sorted(separators, key=lambda each: np.inf if each.rule else each.width):
        index = [each.x for each in separators].index(separator.x)
        edges = [-np.inf, *(separator.x for separator in separators), np.inf]
        spans = list(pairwise(edges[index : index + 3]))
        below, over = ([_within(lines, *span) for span in spans] for lines in (body, heading))
        if not _is_needed(separators, index, below, over, ink):
            del separators[index]
    edges = [-np.inf, *(separator.x for separator in separators), np.inf]
    for span in pairwise(edges):
        cuts = _tight_cuts(list(_within(body, *span).values()), ink, reader)
        separators += [Separator(x, tight=True) for x in cuts or []]
    return sorted(separators, key=lambda separator: separator.x)


def _over_blank_columns(heading: list[list[Word]], cover: Array) -> Array:
    """Headings with nothing under them, in a line that has a heading for each of the other columns."""
    filled = bx.runs(cover > cover.max() / 5)[1:]
    for line in heading[::-1]:
        boxes = bx.as_boxes([phrase.box for phrase in line])
        headed = [(bx.x_overlap(boxes, *column) > 0).any() for column in filled]
        if len(headed) > 1 and (np.mean(headed) > 2 / 3 or (len(headed) > 3 and all(headed[-3:]))):
            return boxes[[not cover[box[0] : box[2]].any() and box[0] > filled[0, 0] for box in boxes]]
    return bx.as_boxes([])


def _parts_body(rule: ColumnRule, cover: Array, body: list[list[Word]], size: float) -> bool:
    """A rule that only the heading has, or a scratch, runs into the body's entries."""
    lines = len(body)
    # What lies above the body alone may be the stems of a heading's letters, and gets no benefit of doubt.
    slack = size / 4 if rule.pieces[:, 3].max() > body[0][0].y else 0
    near = cover[max(round(rule.x - slack), 0) : round(rule.x + slack) + 1]
    printed = bx.heights(rule.pieces).sum() > lines * size
    return printed or not len(near) or near.min() <= _CROSSING * lines


def _channels(cover: Array) -> list[tuple[int, int, int, int]]:
    """Each deep valley in the count of phrases over x: its floor, and the span up to half its height."""
    starts = np.flatnonzero(np.diff(cover, prepend=-1))
    depths, ends = cover[starts].tolist(), [*starts[1:].tolist(), len(cover)]
    found = []
    for index in range(1, len(depths) - 1):
        depth = depths[index]
        if not depths[index - 1] > depth < depths[index + 1]:
            continue
        # The hills beside it reach as far as the next valley that is as deep.
        before = max((at for at in range(index) if depths[at] < depth), default=0)
        after = next((at for at in range(index + 1, len(depths)) if depths[at] <= depth), len(depths))
        left = max((at for at in range(before, index) if depths[at] == depth), default=before)
        peak = min(max(depths[left if depth == 0 else before : index]), max(depths[index:after]))
        if depth <= _CROSSING * peak:
            rim = (peak + depth) / 2
            first = max(at for at in range(index) if depths[at] >= rim)
            last = next(at for at in range(index, len(depths)) if depths[at] >= rim)
            found.append((int(starts[index]), ends[index], ends[first], int(starts[last])))
    return found


def _within(lines: list[list[Word]], left: float, right: float) -> dict[int, Word]:
    """For each line that has any, its phrases between two x as one."""
    own = {index: [phrase for phrase in line if left < phrase.x <= right] for index, line in enumerate(lines)}
    return {index: joined(phrases) for index, phrases in own.items() if phrases}


def _is_needed(separators: list[Separator], index: int, body: _Sides, heads: _Sides, ink: Ink) -> bool:
    """Whether the entries on a separator's two sides are two columns."""
    separator, (left, right) = separators[index], body
    pairs, size = _pairs(body), ink.size
    if separator.rule:
        # Stems of letters can line up as a rule does, above a column's decimal points.
        unprinted = sum(separator.rule.runs_at(one.y, size) for one, _ in pairs) < len(pairs) / 2
        if unprinted and _are_halves(body, ink, headed=True, boxed=True):
            return False
        # Of two rules with nothing but dirt between them, the second stays.
        used = [bool(over) or _holds_entries(under) for under, over in zip(body, heads, strict=True)]
        return used[0] and (used[1] or index + 1 < len(separators))
    ruled = [each.rule is not None for each in separators]
    # Where the printer has ruled the columns, it takes more than a gap to make another.
    boxed = any(ruled[index:]) and sum(ruled) >= len(ruled) / 2
    headed = any(
        max(one.box[2] - separator.x, separator.x - other.box[0]) < size / 2
        and other.box[0] - one.box[2] > boxed * _WORD_SPACE * size
        for one, other in _pairs(heads)
    )
    if not left or not right:
        return headed and bool(index or left)
    if pairs and _are_halves(body, ink, headed, boxed):
        return False

    if all(entry.text.text == "=" for entry in right.values()):
        return True
    # Dashes and ditto marks stand in for numbers.
    read = [[entry for entry in side.values() if not entry.by_shape] for side in body]
    numbers = [sum(entry.is_figures for entry in side) > len(side) / 2 for side in read]
    labels = [not numbers[at] and any(entry.is_text for entry in body[at].values()) for at in (0, 1)]
    beside_labels = any(numbers[at] and len(body[at]) > 1 and labels[1 - at] for at in (0, 1))
    if headed or not pairs:
        # Whole numbers end where those with a leading point begin, but they are one column.
        ends, starts = [each.box[2] for each in left.values()], [each.box[0] for each in right.values()]
        abutting = np.median(starts) - np.median(ends) < _NUMBER_SPACE * size
        return headed or beside_labels or (all(numbers) and not (abutting or boxed))
    if labels[0] and all(entry.by_shape or entry.is_dash for entry in right.values()):
        return False  # Hyphens as leaders.
    full = len(pairs) >= max(len(left), len(right)) / 2
    if boxed:
        return (full and any(numbers)) or (numbers[1] and (len(pairs) > 2 or bool(pairs[0][1].led)))
    # Justified labels have wide spaces that may line up.
    apart = any(numbers) or np.median([b.box[0] - a.box[2] for a, b in pairs]) > 2 * _WORD_SPACE * size
    return bool(full and apart) or all(numbers) or beside_labels


def _pairs(sides: _Sides) -> list[tuple[Word, Word]]:
    return [(entry, sides[1][line]) for line, entry in sides[0].items() if line in sides[1]]


def _holds_entries(side: dict[int, Word]) -> bool:
    legible = [entry for entry in side.values() if entry.is_figures or entry.is_text]
    return len(side) > 2 or len(legible) > 1 or any(entry.text.confidence > _LEGIBLE for entry in legible)


def _across_cut(left: Word, right: Word, ink: Ink) -> str:
    """Two entries' texts with a bar between them. A glance overlooks a point at the end of a number."""
    last = left.marks[int(ink.boxes[left.marks, 0].argmax())]
    overlooked = left.text.text[-1:].isdigit() and ink.boxes[last, 3] - ink.boxes[last, 1] < _POINT * ink.size
    return f"{left.text.text}{'.' * int(overlooked)}|{right.text.text}"


def _are_halves(body: _Sides, ink: Ink, headed: bool, boxed: bool) -> bool:
    """Whether the entries on the two sides of a channel read as one number or range, line after line."""
    pairs, left = _pairs(body), body[0]
    gaps = np.array([other.box[0] - one.box[2] for one, other in pairs]) / ink.size
    texts, gap = [_across_cut(*pair, ink) for pair in pairs], np.median(gaps)

    def count(pattern: str) -> int:
        return sum(bool(re.fullmatch(pattern, text)) for text in texts)

    if gap < _THOUSANDS_SPACE and count(_AT_MARK) > len(pairs) / 2:
        return True
    if headed:
        return False
    if gap < _SIGN_SPACE and count(_SIGN) >= _NEARLY_ALL * len(left):
        return True
    if gaps.min() < _NUMBER_SPACE and count(_RANGE) >= _NEARLY_ALL * len(pairs):
        return True
    # Figures that are set wide have a channel between each two of them.
    if gap < (_NUMBER_SPACE if boxed else _NUMBER_SPACE / 2) and count(_DIGITS) >= _NEARLY_ALL * len(pairs):
        return True
    thousands = count(_THOUSANDS) >= max(1, _NEARLY_ALL * sum(entry.is_figures for entry in left.values()))
    # Numbers of any size seldom all have six digits, but two columns of three are common.
    return bool(gap < _THOUSANDS_SPACE and thousands and count(_TWO_OF_THREE) < count(_THOUSANDS))


def _tight_cuts(entries: list[Word], ink: Ink, reader: Reader) -> list[float] | None:
    """Where to cut a column of numbers that have run together; None if no cut makes numbers of it."""
    entries = [entry for entry in entries if entry.is_figures]
    if sum(is_one_number(entry.text.text) for entry in entries) >= max(len(entries) / 2, 1):
        return []
    fused = [entry for entry in entries if _is_run_together(entry.text.text)]
    if len(fused) < max(2, len(entries) / 2):
        return None
    left, _, right, _ = bx.hull(bx.as_boxes([entry.box for entry in fused]))
    # For each x, how wide the gap there is in a typical entry.
    gaps = np.zeros((len(fused), right - left))
    for row, entry in zip(gaps, fused, strict=True):
        white = bx.coverage(ink.boxes[entry.marks] - left, entry.box[2] - left) == 0
        for start, end in bx.runs(white).tolist():
            row[start:end] = (end - start) * (start > 0)
    typical = np.convolve(np.percentile(gaps, 35, axis=0), np.ones(3) / 3, "same")
    sample = fused[:: len(fused) // _TRIAL + 1]
    for _ in range(2):
        at = int(typical.argmax())
        if typical[at] < _TIGHTEST * ink.size:
            break
        typical[max(at - round(ink.size / 2), 0) : at + round(ink.size / 2)] = 0
        sides = list(
            zip(*(parts for entry in sample if (parts := split_at(entry, left + at, ink))), strict=True)
        )
        for side in sides:
            glance(list(side), ink, reader)
        halves = [_across_cut(one, other, ink) for one, other in zip(*sides, strict=True)]
        if sum(bool(re.fullmatch(_AT_MARK, text)) for text in halves) > len(halves) / 2:
            continue
        cuts = [_tight_cuts(list(side), ink, reader) for side in sides]
        if cuts and cuts[0] is not None and cuts[1] is not None:
            return [*cuts[0], float(left + at), *cuts[1]]
        # In a long run, one column that cannot be read must not cost the others.
        if cuts and any(cuts):
            return [*(cuts[0] or []), float(left + at), *(cuts[1] or [])]
    return None


def _is_run_together(text: str) -> bool:
    """
    >>> [_is_run_together(text) for text in ("10,4780,60", "1.4.1859", "11,0—11,5", "1:2:4", "12 t")]
    [True, False, False, False, False]
    """
    foreign = len(re.sub(r"^[-+]|[\d.,·|\s]", "", text))
    # Figures that are set wide read as "3 8 9".
    return (
        len(re.sub(r"\s", "", text)) > 4
        and foreign <= len(text) // _MISREAD_ONE_IN
        and not _DATE.fullmatch(text)
    )


def split_at(word: Word, x: float, ink: Ink) -> tuple[Word, Word] | None:
    """The word's marks to the left of `x` and to the right, if there are both."""
    on_left = bx.x_centres(ink.boxes[word.marks]) < x
    if on_left.all() or not on_left.any():
        return None
    marks = np.array(word.marks)
    left, right = (Word.of(ink, marks[side].tolist(), word.y) for side in (on_left, ~on_left))
    left.led = word.led
    return left, right
