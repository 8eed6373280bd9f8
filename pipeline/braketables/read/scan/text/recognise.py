"""Reading a table's pieces: a quick look at first, then closer looks and other judges for the doubtful."""

from collections import defaultdict
from functools import partial

import numpy as np

from braketables.read.grid import Reading
from braketables.read.scan.structure.layout import Layout
from braketables.read.scan.structure.sheet import Sheet
from braketables.read.scan.text import judges
from braketables.read.scan.text.ctc import Decoder, decoder
from braketables.read.scan.text.evidence import Case, look, weigh
from braketables.read.scan.text.habits import Habits, digit_pitch, has_raised_points, is_plain_number
from braketables.read.scan.text.readers import Readers
from braketables.read.scan.text.spelling import Speller
from braketables.read.scan.text.stencils import Stencils
from braketables.read.scan.text.strips import CLOSE, QUICK, crop_piece
from braketables.read.scan.text.typeface import Typeface

_SURE_FIGURE = 0.99
_LIKELY = 0.9
# For words, the confidence per character.
_SURE_WORD = 0.9
# In smaller tables the network reads every cell.
_LARGE_TABLE = 130
_ROUND = 44
_COST_OF_LEAD = 2.6
_MATCH_SUPPORT = 3.0
_MOST_ALTERNATIVES = 5
_HIGHEST_COST = 12.0


def read_pieces(sheet: Sheet, layout: Layout, readers: Readers) -> None:
    """Fills in the text, confidence and alternatives of each piece that is not a mere mark."""
    pieces = [piece for piece in layout.pieces if piece.text is None]
    if not pieces:
        return
    pitch = digit_pitch(sheet.glyphs, pieces, layout.size)
    raised = has_raised_points(pieces)
    reader = decoder(raised)
    cases = [Case(piece, partial(crop_piece, sheet, piece, layout.size, pitch)) for piece in pieces]
    _set_upright([case for case in cases if case.piece.vertical], readers)
    typeface = Typeface(sheet, pieces, layout.size, pitch)
    habits = _first_reading(cases, typeface, reader, readers)

    judges.ask_commas([case for case in cases if case.looks], habits, layout.size)
    _second_reading(
        cases, typeface, Stencils(sheet, typeface.digit_examples(), layout.size), habits, reader, readers
    )

    speller = Speller(sheet.glyphs, layout.size, pitch, raised, habits)
    damaged = _damaged_columns(cases)
    for case in cases:
        _conclude(case, reader, speller)
        if case.forced or habits.is_odd(case.piece, case.keys[0]):
            case.piece.whole = 0.8
        elif case.piece.first in damaged:
            case.piece.whole = 0.9
    judges.reread_fraktur(cases, sheet, layout.size, readers)


def _set_upright(cases: list[Case], readers: Readers) -> None:
    """A table's vertical headings all run the same way, nearly always upward."""
    upward = sum(sure for _, sure in readers.glance([case.crop for case in cases]))
    if upward < 0.9 * len(cases):
        downward = sum(sure for _, sure in readers.glance([case.crop.turned(2) for case in cases]))
        for case in cases if downward > upward else []:
            case.crop = case.crop.turned(2)


def _first_reading(cases: list[Case], typeface: Typeface, reader: Decoder, readers: Readers) -> Habits:
    """The network takes a quick look at more and more cells, until the rest match glyphs that it has read."""
    waiting = [cases[index] for index in np.random.default_rng(0).permutation(len(cases))]
    count = _ROUND if len(cases) >= _LARGE_TABLE else len(cases)
    while waiting:
        batch, waiting = waiting[:count], waiting[count:]
        look(batch, QUICK, reader, readers.threads)
        habits = _habits(cases, reader)
        weigh(batch, reader, habits)
        for case in batch:
            if case.confidence > _SURE_FIGURE and is_plain_number(case.keys[0]) and not case.piece.vertical:
                marked = case.seen[0].replace(" ", "")
                has_comma = "," in marked and reader.key(marked) == case.keys[0]
                typeface.learn(case.piece, marked if has_comma else case.keys[0])
        for case, match in zip(waiting, typeface.match([case.piece for case in waiting]), strict=True):
            if match and not case.piece.vertical and habits.is_usual(case.piece, reader.key(match.text)):
                case.seen, case.keys = [match.text], [reader.key(match.text), reader.key(match.rival)]
                case.scores = np.array([0, -_COST_OF_LEAD * match.lead])
                case.confidence = float(1 / np.exp(case.scores).sum())
        waiting = [case for case in waiting if not case.seen]
        count = max(_ROUND, sum(bool(case.looks) for case in cases) // 3)

    habits = _habits(cases, reader)
    read = [case for case in cases if case.looks and case.is_figure and not case.piece.heading]
    for case, match in zip(read, typeface.match([case.piece for case in read]), strict=True):
        if match and reader.key(match.text) != case.keys[0]:
            case.support[reader.key(match.text)] += _MATCH_SUPPORT
            case.confidence = min(case.confidence, 0.5)
    return habits


def _second_reading(
    cases: list[Case],
    typeface: Typeface,
    stencils: Stencils,
    habits: Habits,
    reader: Decoder,
    readers: Readers,
) -> None:
    read = [case for case in cases if case.looks]
    for case in read:
        if is_plain_number(case.keys[0]) and not case.piece.heading and not _is_doubtful(case, habits):
            judges.challenge(case, typeface.unlike_digits(case.piece, case.keys[0]), stencils)
    weigh([case for case in read if case.challenger], reader, habits)

    weigh(judges.ask_fractions(read, habits), reader, habits)
    doubtful = [case for case in read if _is_doubtful(case, habits)]
    look(doubtful, CLOSE[0], reader, readers.threads)
    weigh(doubtful, reader, habits)
    weigh(judges.ask_look_alikes(doubtful, habits), reader, habits)

    doubtful = [case for case in doubtful if case.is_figure and _is_doubtful(case, habits)]
    undecided = [case for case in doubtful if case.confidence < _LIKELY and not case.piece.heading]
    look(undecided, CLOSE[1], reader, readers.threads)
    weigh(undecided, reader, habits)
    judges.ask_stencils(doubtful, stencils, habits)
    judges.ask_dashes(doubtful)
    judges.ask_neighbours(doubtful, cases, habits)
    weigh(doubtful, reader, habits)


def _habits(cases: list[Case], reader: Decoder) -> Habits:
    texts = [case.seen[0] for case in cases if case.seen]
    return Habits([case.piece for case in cases if case.seen], [reader.key(text) for text in texts], texts)


def _is_doubtful(case: Case, habits: Habits) -> bool:
    sure = _SURE_FIGURE if case.is_figure else _SURE_WORD ** max(len(case.keys[0]), 3)
    lost_dash = case.piece.dash > 0 and "-" not in case.keys[0]
    return case.confidence < sure or lost_dash or habits.is_odd(case.piece, case.keys[0])


def _damaged_columns(cases: list[Case]) -> set[int]:
    """The columns in which so many figures are doubtful that a fold or a shadow must run through them."""
    doubts = defaultdict(list)
    for case in cases:
        if case.is_figure and not case.piece.heading:
            doubts[case.piece.first].append(len(case.looks) > 1 and case.confidence < _SURE_FIGURE)
    return {column for column, own in doubts.items() if sum(own) >= max(5, 0.25 * len(own))}


def _conclude(case: Case, reader: Decoder, speller: Speller) -> None:
    costs = (case.scores[0] - case.scores).tolist()
    keys = [key for key, cost in zip(case.keys, costs, strict=True) if cost <= _HIGHEST_COST]
    # There is ink, so the best of the other readings is more use than none.
    if not keys[0] and len(keys) > 1 and costs[1] < 5:
        keys, costs = keys[1:], [cost - costs[1] for cost in costs[1:]]
        case.confidence = min(1 - case.confidence, 0.3)
    seen = next((text for text in reversed(case.seen) if reader.key(text) == keys[0]), case.seen[-1])
    texts = speller.spell(case.piece, keys[: _MOST_ALTERNATIVES + 1], seen, [reader.key(c) for c in seen])
    rivals: dict[str, float] = {}
    for text, cost in zip(texts, costs, strict=False):
        if text not in (texts[0], ""):
            rivals.setdefault(text, round(cost, 2))
    case.piece.text, case.piece.confidence = texts[0], case.confidence
    case.piece.alternatives = tuple(Reading(text, cost) for text, cost in rivals.items())
