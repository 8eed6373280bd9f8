"""Further opinions on doubtful cells. Each adds support to some keys; none decides alone."""

from itertools import pairwise

import numpy as np

from braketables.read.grid import Reading
from braketables.read.scan import boxes as bx
from braketables.read.scan.structure.sheet import Sheet
from braketables.read.scan.text.evidence import Case
from braketables.read.scan.text.habits import Habits, is_plain_number, is_word, shape_of
from braketables.read.scan.text.readers import Readers
from braketables.read.scan.text.stencils import Stencils
from braketables.read.scan.text.strips import FOR_TESSERACT

# Support for accounting for one more whole digit's ink, and the most that the stencils may give.
_STENCIL_WEIGHT, _STENCIL_MOST = 30.0, 7.0
_CHALLENGER_COST = 3.5
_NEIGHBOUR_WEIGHT = 4.0
_DASH_WEIGHT = 6.0
_COMMA_WEIGHT = 4.0
_FRACTION_WEIGHT = 14.0
_AS_DIGITS = str.maketrans("OoIliSsB", "00111558")
_LOOK_ALIKE_WEIGHT = 5.0
_ASK_TESSERACT_BELOW = 0.8
_MOST_FOR_TESSERACT = 40
_TESSERACT_WEIGHT = 1.0


def ask_look_alikes(cases: list[Case], habits: Habits) -> list[Case]:
    """Old-style figures look like small letters. Returns the cases among numbers that may be such."""
    asked = []
    for case in cases:
        number = case.keys[0].translate(_AS_DIGITS)
        plausible = len(number) > 1 or number in ("0", "1")
        if (
            number != case.keys[0]
            and plausible
            and habits.expects_number(case.piece)
            and habits.is_usual(case.piece, number)
        ):
            case.support[number] += _LOOK_ALIKE_WEIGHT * is_plain_number(number)
            asked.append(case)
    return asked


def ask_fractions(cases: list[Case], habits: Habits) -> list[Case]:
    """The network takes ½ for %. Returns the cases with a % in a column where bare numbers are usual."""
    asked = [
        case
        for case in cases
        if case.keys[0].endswith("%") and case.keys[0][:-1].isdigit() and habits.has_whole_numbers(case.piece)
    ]
    for case in asked:
        case.piece.whole = 0.8
        for fraction in "½¼¾":
            case.support[case.keys[0][:-1] + fraction] += _FRACTION_WEIGHT + 2 * (fraction == "½")
    return asked


def ask_commas(cases: list[Case], habits: Habits, size: float) -> None:
    """Puts in doubt the whole numbers that show a comma's tail in a column of decimals."""
    for case in cases:
        key, piece = case.keys[0], case.piece
        if (
            key.isdigit()
            and len(key) > 1
            and piece.box[3] > piece.y + 0.63 * size
            and habits.has_decimals(piece)
        ):
            case.confidence = min(case.confidence, 0.5)
            for at in range(1, len(key)):
                # A typewriter's large comma can also be taken for a digit.
                for rest in filter(None, (key[at:], key[at + 1 :])):
                    case.support[f"{key[:at]}.{rest}"] += _COMMA_WEIGHT


def ask_dashes(cases: list[Case]) -> None:
    """The network can overlook a hairline between two numbers, and would make one number of a range."""
    for case in cases:
        best = case.keys[0]
        ranges = [
            f"{best[:at]}-{best[at:]}"
            for at in range(1, len(best))
            if is_plain_number(best) and "-" not in best
        ]
        for key in dict.fromkeys([*case.keys, *ranges]) if case.piece.dash else []:
            case.support[key] += _DASH_WEIGHT * ("-" in key[1:-1])


def ask_stencils(cases: list[Case], stencils: Stencils, habits: Habits) -> None:
    for case in cases:
        piece, best = case.piece, case.keys[0]
        uniform = habits.uniform_shape if habits.should_be_uniform(piece) else None
        if piece.heading or not (uniform or is_plain_number(best)) or not stencils.can_judge(best):
            continue
        fit = stencils.over(piece)
        shape = uniform or shape_of(best)
        keys = [*case.keys, fit.best_key(shape)]
        if not uniform and (usual := habits.usual_shape(piece)) and usual != shape:
            keys.append(fit.best_key(usual))
        if shape != shape_of(best):
            # Where a digit is cut off the network sees a bracket or nothing, and offers no digit for it.
            keys += [other for key in case.keys[:3] for other in _with_any_digit(key)]
            keys = case.keys = [key for key in dict.fromkeys(keys) if shape_of(key) == shape]
            case.forced = True
        scores = {key: fit.score(key if stencils.can_judge(key) else best) for key in keys}
        highest = max(scores.values())
        for key, score in scores.items():
            support = max(_STENCIL_MOST + _STENCIL_WEIGHT * (score - highest), 0)
            case.support[key] += support * (0.3 if case.forced else 1)


def challenge(case: Case, places: list[int], stencils: Stencils) -> None:
    """The network is sure that an 8 without its left side is a 3. Names the best rival for the ink."""
    best = case.keys[0]
    if not places or not stencils.can_judge(best):
        return
    fit = stencils.over(case.piece)
    others = fit.substitutions(best, places)
    rival = max(others, key=others.__getitem__)
    cost = _CHALLENGER_COST + _STENCIL_WEIGHT * max(fit.score(best) - others[rival], 0)
    case.challenger = Reading(rival, cost)


def _with_any_digit(key: str) -> list[str]:
    """The key with one more digit, put in or in place of a character that is none."""
    return [
        key[:at] + digit + key[at + skip :]
        for at in range(len(key) + 1)
        for skip in (0, 1)
        if not (skip and key[at : at + 1].isdigit())
        for digit in "0123456789"
    ]


def ask_neighbours(doubtful: list[Case], cases: list[Case], habits: Habits) -> None:
    """Where neighbours in a row nearly always begin alike, as in a series of readings, that is evidence."""
    uniform = [
        case for case in cases if shape_of(case.keys[0]) == habits.uniform_shape and case.confidence > 0.98
    ]
    first = {(case.piece.y, case.piece.first): case.keys[0][0] for case in uniform}
    alike = [first[a] == first[b] for a, b in pairwise(sorted(first)) if b == (a[0], a[1] + 1)]
    if len(alike) < 50 or np.mean(alike) < 0.9:
        return
    for case in doubtful:
        places = [(case.piece.y, case.piece.first + step) for step in (-1, 1)]
        beside = {first[place] for place in places if place in first}
        if not habits.should_be_uniform(case.piece):
            continue
        best = case.keys[0]
        if (
            shape_of(best) == habits.uniform_shape
            and best[0] not in first.values()
            and case.confidence < 0.99
        ):
            case.keys = list(dict.fromkeys([*case.keys, *(digit + best[1:] for digit in sorted(beside))]))
            case.forced = True
        for key in dict.fromkeys([*case.keys, *case.support]):
            if key[:1] in beside:
                case.support[key] += _NEIGHBOUR_WEIGHT


def reread_fraktur(cases: list[Case], sheet: Sheet, size: float, readers: Readers) -> None:
    """Has Tesseract read the words of a table in Fraktur, on which the network stumbles."""
    words = [case for case in cases if is_word(case.piece.text or "") and not case.piece.vertical]
    if not _is_fraktur(words, sheet, size):
        return
    found = readers.tesseract.read_fraktur(
        [case.crop.strip(FOR_TESSERACT) for case in words], readers.notices
    )
    for case, (text, sure) in zip(words, found, strict=False):
        piece = case.piece
        if is_word(text) and sure > 0.5 * piece.confidence and text != piece.text:
            piece.alternatives = (Reading(piece.text or "", 1.0),)
            piece.text, piece.confidence = text, min(sure, 0.9)


def _is_fraktur(words: list[Case], sheet: Sheet, size: float) -> bool:
    """Its long s, f and h reach both above and below the small letters, which hardly a roman letter does."""
    long = [case for case in words if len(case.keys[0]) >= 5 and "(" not in case.keys[0]]
    if len(long) < 4:
        return False
    reaching = []
    for case in long:
        glyphs = sheet.glyphs[case.piece.glyphs]
        both = (glyphs[:, 1] < case.piece.y - 0.35 * size) & (glyphs[:, 3] > case.piece.y + 0.6 * size)
        reaching.append((both & (bx.widths(glyphs) < 1.1 * size)).any())
    return bool(np.mean(reaching) > 0.5 and np.median([case.confidence for case in long]) < 0.88)
