"""Reading a table's pieces: a quick look at all, a close look at the doubtful, Tesseract for the rest."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from braketables.read.grid import Reading
from braketables.read.scan.boxes import Array
from braketables.read.scan.ctc import Decoder, decoder
from braketables.read.scan.habits import (
    Habits,
    digit_pitch,
    has_raised_points,
    is_figure,
    is_plain_number,
    is_word,
    shape_of,
)
from braketables.read.scan.layout import Layout
from braketables.read.scan.network import run_network
from braketables.read.scan.pieces import Piece
from braketables.read.scan.sheet import Sheet
from braketables.read.scan.spelling import Speller
from braketables.read.scan.stencils import Stencils
from braketables.read.scan.strips import CLOSE, FOR_TESSERACT, QUICK, Crop, View, crop_piece
from braketables.read.scan.tesseract import Tesseract
from braketables.read.scan.typeface import Match, Typeface

_SURE_FIGURE = 0.98
_SURE_WORD = 0.8
_SURE_EXAMPLE = 0.99
_LARGE_TABLE = 200
_ROUND = 64
_COST_OF_LEAD = 2.6
_STENCIL_WEIGHT = 25.0
_STENCIL_FLOOR = -6.0
_ODD_CONFIDENCE = 0.9
_ASK_TESSERACT_BELOW = 0.8
_MOST_FOR_TESSERACT = 40
_TESSERACT_WEIGHT = 1.0
# One look cannot veto a reading, however little it thinks of it.
_FLOOR = -16.0
_MOST_ALTERNATIVES = 5
_HIGHEST_COST = 12.0


@dataclass
class Readers:
    """The means of reading one page, and what there is to tell the user about them."""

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


@dataclass(eq=False)
class _Case:
    """The evidence on one piece. `support` is what other judges than the network add to a key's score."""

    piece: Piece
    cut: Callable[[], Crop]
    seen: list[str] = field(default_factory=list)
    looks: list[Array] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    support: dict[str, float] = field(default_factory=dict)
    scores: Array = field(default_factory=lambda: np.zeros(0))
    confidence: float = 0.0
    # Set when only keys of the table's uniform shape count.
    forced: bool = False

    @cached_property
    def crop(self) -> Crop:
        return self.cut()

    @property
    def is_figure(self) -> bool:
        return any(is_figure(key) for key in self.keys[:2])


def read_pieces(sheet: Sheet, layout: Layout, readers: Readers) -> None:
    """Fills in the text, confidence and alternatives of each piece that is not a mere mark."""
    pieces = [piece for piece in layout.pieces if piece.text is None]
    if not pieces:
        return
    pitch = digit_pitch(sheet.glyphs, pieces, layout.size)
    raised = has_raised_points(pieces)
    reader = decoder(raised)
    cases = [_Case(piece, partial(crop_piece, sheet, piece, layout.size, pitch)) for piece in pieces]
    _set_upright([case for case in cases if case.piece.vertical], readers)
    typeface = Typeface(sheet, pieces, layout.size)
    habits = _first_reading(cases, typeface, reader, readers)

    doubtful = [case for case in cases if case.looks and _is_doubtful(case, habits)]
    _look(doubtful, CLOSE[0], reader, readers)
    _judge(doubtful, reader, habits)
    doubtful = [case for case in doubtful if case.is_figure and _is_doubtful(case, habits)]
    _look(doubtful, CLOSE[1], reader, readers)
    _judge(doubtful, reader, habits)
    if doubtful:
        _overlay_stencils(doubtful, Stencils(sheet, typeface.digit_examples(), layout.size), habits)
        _judge(doubtful, reader, habits)
    _judge(_ask_tesseract(doubtful, reader, readers), reader, habits)

    speller = Speller(sheet.glyphs, layout.size, pitch, raised, habits)
    for case in cases:
        _conclude(case, reader, speller, habits)
    _read_fraktur(cases, readers)


def _first_reading(cases: list[_Case], typeface: Typeface, reader: Decoder, readers: Readers) -> Habits:
    """The network takes a quick look at more and more cells, until the rest match glyphs that it has read."""
    waiting = [cases[index] for index in np.random.default_rng(0).permutation(len(cases))]
    while True:
        count = _ROUND if len(waiting) > 1.5 * _ROUND and len(cases) >= _LARGE_TABLE else len(waiting)
        batch, waiting = waiting[:count], waiting[count:]
        _look(batch, QUICK, reader, readers)
        read = [case for case in cases if case.seen]
        texts = [case.seen[0] for case in read]
        habits = Habits([case.piece for case in read], [reader.key(text) for text in texts], texts)
        _judge(batch, reader, habits)
        for case in batch:
            if case.confidence > _SURE_EXAMPLE and is_plain_number(case.keys[0]) and not case.piece.vertical:
                marked = case.seen[0].replace(" ", "")
                typeface.learn(
                    case.piece,
                    marked if reader.key(marked) == case.keys[0] and "," in marked else case.keys[0],
                )
        if not waiting:
            return habits
        for case, match in zip(waiting, typeface.match([case.piece for case in waiting]), strict=True):
            if match and not case.piece.vertical and habits.is_usual(case.piece, reader.key(match.text)):
                _adopt(case, match, reader)
        waiting = [case for case in waiting if not case.seen]


def _adopt(case: _Case, match: Match, reader: Decoder) -> None:
    case.seen = [match.text]
    case.keys = [reader.key(match.text), reader.key(match.rival)]
    case.scores = np.array([0, -_COST_OF_LEAD * match.lead])
    case.confidence = float(1 / np.exp(case.scores).sum())


def _is_doubtful(case: _Case, habits: Habits) -> bool:
    sure = _SURE_FIGURE if case.is_figure else _SURE_WORD
    return case.confidence < sure or habits.is_odd(case.piece, case.keys[0])


def _overlay_stencils(cases: list[_Case], stencils: Stencils, habits: Habits) -> None:
    for case in cases if stencils.complete else []:
        piece = case.piece
        shape = habits.uniform_shape if habits.should_be_uniform(piece) else None
        if piece.heading or not (shape or is_plain_number(case.keys[0])):
            continue
        fit = stencils.over(piece)
        shape = shape or shape_of(case.keys[0])
        digits = iter(fit.best_digits(shape.count("9")))
        keys = [*case.keys, "".join(next(digits) if character == "9" else character for character in shape)]
        if shape != shape_of(case.keys[0]):
            # Where a digit is cut off the network sees a bracket or nothing, and no digit is among its rivals.
            fitting = [
                key for key in [*keys, *_with_any_digit(case.keys[0], shape)] if shape_of(key) == shape
            ]
            keys = case.keys = list(dict.fromkeys(fitting))
            case.forced = True
        scores = {key: fit.score(key) for key in keys}
        best = max(scores.values())
        case.support = {
            key: max(_STENCIL_WEIGHT * (score - best), _STENCIL_FLOOR) - _STENCIL_FLOOR
            for key, score in scores.items()
        }


def _with_any_digit(key: str, shape: str) -> list[str]:
    """The keys of the given shape that differ from `key` by one digit, put in or in place of a character."""
    changed = (
        key[:at] + digit + key[at + skip :]
        for at in range(len(key) + 1)
        for skip in (0, 1)
        for digit in "0123456789"
    )
    return [other for other in changed if shape_of(other) == shape]


def _set_upright(cases: list[_Case], readers: Readers) -> None:
    """A table's vertical headings all run the same way, nearly always upward."""
    upward = readers.glance([case.crop for case in cases])
    if sum(sure for _, sure in upward) < 0.9 * len(cases):
        downward = readers.glance([case.crop.turned(2) for case in cases])
        if sum(sure for _, sure in downward) > sum(sure for _, sure in upward):
            for case in cases:
                case.crop = case.crop.turned(2)


def _look(cases: list[_Case], view: View, reader: Decoder, readers: Readers) -> None:
    outputs = run_network([case.crop.strip(view) for case in cases], readers.threads)
    for case, output in zip(cases, outputs, strict=True):
        case.seen.append(reader.best_text(output))
        case.looks.append(reader.fold(output))


def _judge(cases: list[_Case], reader: Decoder, habits: Habits) -> None:
    """Ranks each case's keys by all its looks, the column's habits and the other judges."""
    for case in cases:
        figures = habits.expects_number(case.piece) or is_figure(case.seen[-1])
        if not case.forced:
            rivals = reader.candidates(case.looks[-1], figures)
            case.keys = list(dict.fromkeys([*case.keys, *rivals, *case.support]))
    looks = [look for case in cases for look in case.looks]
    found = iter(reader.log_probabilities(looks, [case.keys for case in cases for _ in case.looks]))
    for case in cases:
        each = np.array([next(found) for _ in case.looks])
        # The quick look counts half once there are close ones.
        weights = np.array([0.5, *[1.0] * (len(each) - 1)])[:, None]
        scores = (np.maximum(each, _FLOOR + each.max(axis=1, keepdims=True)) * weights).sum(
            axis=0
        ) / weights.sum()
        prior = np.array([habits.log_prior(case.piece, key) for key in case.keys])
        unlisted = max(0.0, 1 - float(np.exp(each).sum(axis=1).mean()))
        scores += prior + [case.support.get(key, 0.0) for key in case.keys]
        order = np.argsort(-scores, kind="stable")
        case.keys, case.scores = [case.keys[index] for index in order], scores[order]
        rest = (0 if case.forced else unlisted) * np.exp(habits.log_prior(case.piece, "?") - case.scores[0])
        case.confidence = float(1 / (np.exp(case.scores - case.scores[0]).sum() + rest))


def _ask_tesseract(cases: list[_Case], reader: Decoder, readers: Readers) -> list[_Case]:
    cases = sorted(
        (case for case in cases if case.confidence < _ASK_TESSERACT_BELOW), key=lambda c: c.confidence
    )
    cases = cases[:_MOST_FOR_TESSERACT]
    if not cases or not readers.tesseract.roman:
        return []
    strips = [case.crop.strip(FOR_TESSERACT) for case in cases]
    for case, (text, sure) in zip(cases, readers.tesseract.read(strips, readers.notices), strict=False):
        key = reader.key(text)
        if is_figure(key) and reader.knows(key):
            case.support[key] = case.support.get(key, 0.0) + _TESSERACT_WEIGHT * sure
    return cases


def _conclude(case: _Case, reader: Decoder, speller: Speller, habits: Habits) -> None:
    costs = (case.scores[0] - case.scores).tolist()
    keys = [key for key, cost in zip(case.keys, costs, strict=True) if cost <= _HIGHEST_COST]
    seen = next((text for text in reversed(case.seen) if reader.key(text) == keys[0]), case.seen[-1])
    texts = speller.spell(case.piece, keys[: _MOST_ALTERNATIVES + 1], seen, [reader.key(c) for c in seen])
    rivals: dict[str, float] = {}
    for text, cost in zip(texts, costs, strict=False):
        rivals.setdefault(text, round(cost, 2))
    odd = case.forced or habits.is_odd(case.piece, keys[0])
    case.piece.text, case.piece.confidence = texts[0], case.confidence * (_ODD_CONFIDENCE if odd else 1)
    case.piece.alternatives = tuple(
        Reading(text, cost) for text, cost in rivals.items() if text not in (texts[0], "")
    )


def _read_fraktur(cases: list[_Case], readers: Readers) -> None:
    """The network stumbles over most words in Fraktur, and over few in any other type."""
    words = [case for case in cases if is_word(case.piece.text or "")]
    long = [case.confidence ** (1 / len(case.keys[0])) for case in words if len(case.keys[0]) >= 6]
    if len(long) < 3 or np.median(long) > 0.94:
        return
    strips = [case.crop.strip(FOR_TESSERACT) for case in words]
    found = readers.tesseract.read(strips, readers.notices, fraktur=True)
    for case, (text, sure) in zip(words, found, strict=False):
        piece = case.piece
        if text and sure > piece.confidence and text != piece.text:
            cost = round(float(np.log(sure / max(piece.confidence, 1e-5))), 2)
            piece.alternatives = (Reading(piece.text or "", cost),)
            piece.text, piece.confidence = text, min(sure, 0.9)
