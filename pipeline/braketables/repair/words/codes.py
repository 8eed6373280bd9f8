"""Repairs brake codes and units, which follow patterns that no word list has."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import product

from braketables.repair.words.lexicon import german

# Start, end, new text and reason.
Replacement = tuple[int, int, str, str]

# A code is the maker's system, the kind of train, and "br": Hik-p-br.
_SYSTEMS = ("K", "Kk", "Hik", "W", "Hn")
_TRAINS = ("", "g", "p", "s", "ss", "d", "z")
_CODE_SHAPES = {
    "K": ("E", "H", "R", "X"),
    "H": ("K", "Il"),
    "W": ("VV",),
    "i": ("l", "1", "í"),
    "k": ("lk", "lc", "l;"),
    "g": ("q", "e", "eg", "9"),
    "s": ("a", "8"),
    "b": ("h", "bh", "hb", "6"),
    "r": ("t",),
}
_CODE = re.compile(r"(?<![\w;])[A-Z][\w;]{1,8}[rt](?!\w)")
_SHORT_CODE = re.compile(rf"\b(?:Kk|Hik)(?:{'|'.join(_TRAINS)})\b")

_SQUARED = r"(?:[?®*°]{1,2}|['’”](?!\w))"
_CM = r"[ceo](?:m|rn)"
_PATTERNS = tuple(
    (re.compile(pattern), replacement, reason)
    for pattern, replacement, reason in (
        (rf"(?<![^\W\d])k[gqeoz9][/fjlI|]{_CM}(?:{_SQUARED}|²|2(?!\w))", "kg/cm²", "unit"),
        (rf"(?<![^\W\d])k[gqeoz9][/fjI]{_CM}(?![\w?®])", "kg/cm", "unit"),
        (rf"(?<![^\W\d])(kgf|kp|N|t)[/j]{_CM}[?®]+", r"\1/cm²", "unit"),
        (r"(?<![^\W\d])(kgf?|kp|N)[/fj]mm[?®]+", r"\1/mm²", "unit"),
        (r"(?<![^\W\d])m[/f](s|sec|sek)[?®](?!\s*\Z|\s+[A-ZÄÖÜ][a-zäöü])", r"m/\1²", "unit"),
        (r"(?<![^\W\d])km[fjl]h(?!\w)", "km/h", "unit"),
        (r"(?<![\w/'’])em[?®²]+", "cm²", "unit"),
        # A question mark that can end a sentence is left: "Sind es 12 cm? Ja."
        (r"(?<![^\W\d]|/)(cm|mm)\?(?=[ \t]*[|,.;)=]|[ \t]+[a-zäöü])", r"\1²", "unit"),
        (r"(?:(?<=\d )|(?<=\d))k[eq](?![\w/])", "kg", "unit"),
        (r"(?<!\w)D(?:ii|it|ti|il|u|i)(?= \d+[-–]\d)", "Dü", "brake code"),
    )
)
_SOUND_UNITS = ("kg/cm2", "kgfcm", "kgfcm2")


def replacements(prose: str) -> Iterator[Replacement]:
    """Every code and unit, sound ones too, so that nothing else takes them for words. Some may overlap."""
    for pattern, replacement, reason in _PATTERNS:
        for match in pattern.finditer(prose):
            new = match[0] if match[0] in _SOUND_UNITS else match.expand(replacement)
            yield *match.span(), new, reason
    for match in _SHORT_CODE.finditer(prose):
        yield *match.span(), match[0], "brake code"
    for match in _CODE.finditer(prose):
        code = _codes_by_shape().get(match[0])
        is_quantity = match[0] == "Whr" and prose[max(0, match.start() - 2) : match.start()].strip().isdigit()
        if code and not is_quantity and (code == match[0] or not _is_word(match[0])):
            yield *match.span(), code, "brake code"


def _is_word(text: str) -> bool:
    """Ehr and Rat are words; the abbreviations that the word list also holds have no vowel."""
    return bool(re.search("[aeiouAEIOU]", text)) and german().find(text.lower()) is not None


@cache
def _codes_by_shape() -> dict[str, str]:
    """Each code, and each text that is one or two misreadings from it and further from all others."""
    codes = [f"{system}{train}br" for system, train in product(_SYSTEMS, _TRAINS)]
    shapes: dict[str, set[str]] = {}
    for faults in range(3):
        found: dict[str, set[str]] = {}
        # A short code with two faults could be anything.
        for code in (code for code in codes if len(code) > 2 * faults):
            for shape in _misread(code, faults):
                found.setdefault(shape, set()).add(code)
        shapes = found | shapes
    return {shape: min(codes) for shape, codes in shapes.items() if len(codes) == 1}


def _misread(code: str, faults: int) -> Iterator[str]:
    if not faults:
        yield code
        return
    for at, letter in enumerate(code):
        for shape, rest in product(_CODE_SHAPES.get(letter, ()), _misread(code[at + 1 :], faults - 1)):
            yield code[:at] + shape + rest
