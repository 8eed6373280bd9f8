"""Repairs a whole text and says what it changed."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from braketables.errors import InputError
from braketables.repair.words import codes
from braketables.repair.words.context import repair_probabilities
from braketables.repair.words.grammar import Grammar
from braketables.repair.words.parts import Edit
from braketables.repair.words.rules import SPECIAL_LETTERS
from braketables.repair.words.search import Candidate, Readings, readings
from braketables.repair.words.tokens import MAX_WORD_LENGTH, Token, prose_only, tokens

# Time and memory grow with the text. The first is some 3,000 printed pages; the second has room for a
# picture that Markdown embeds.
MAX_TEXT_LENGTH = 10_000_000
MAX_LINE_LENGTH = 1_000_000

_LINE_END = re.compile(r"\r\n?|\n")
_LIKELY = 0.5
_ABBREVIATION = 11.0  # the cost of up to four capitals, whatever they are
_NUMBER = 9.0


@dataclass(frozen=True)
class TextChange:
    """One word, code or unit. Line and column count from 1, in the text as it was given."""

    line: int
    column: int
    before: str
    after: str
    reason: str


@dataclass(frozen=True)
class RepairedText:
    text: str
    changes: tuple[TextChange, ...]


class _Word(NamedTuple):
    """One token, or the two halves of a word that is broken at the end of a line."""

    pieces: tuple[Token, ...]
    text: str
    found: Readings

    @property
    def span(self) -> tuple[int, int]:
        return self.pieces[0].start, self.pieces[-1].end

    @property
    def cost(self) -> float:
        return min(self.found.as_seen, self.found.repair_cost)


def fix_text(text: str) -> str:
    """The text with umlauts, ß, brake codes and units restored, and all else as it was.

    >>> fix_text("Kolbenkriifte der Kphr fiir 8 kgfem?")
    'Kolbenkräfte der Kpbr für 8 kg/cm²'
    """
    return repair_text(text).text


def repair_text(text: str, *, file: str | None = None) -> RepairedText:
    """As `fix_text`, with the list of changes. A text that is too long is an InputError, which names `file`.

    >>> repair_text("so daB es selbstthätig wirkt").changes
    (TextChange(line=1, column=4, before='daB', after='daß', reason='ß'),)
    """
    line_starts = _line_starts(text, file)
    prose, replacements = _codes_and_units(prose_only(text))
    grammar = Grammar(prose)
    words = [
        word._replace(found=grammar.weigh(word.text, word.found, word.span))
        for word in _words(list(tokens(prose)))
    ]
    probabilities = repair_probabilities([(word.text, word.found) for word in words])
    for word, probability in zip(words, probabilities, strict=True):
        if probability > _LIKELY:
            replacements += _replacements(word.pieces, word.found.repairs[0])

    pieces, changes, done = [], [], 0
    for start, end, after, reason in sorted(replacements):
        if after != text[start:end]:
            line = bisect_right(line_starts, start)
            changes.append(
                TextChange(line, start - line_starts[line - 1] + 1, text[start:end], after, reason)
            )
            pieces += [text[done:start], after]
            done = end
    return RepairedText("".join([*pieces, text[done:]]), tuple(changes))


def _line_starts(text: str, file: str | None) -> list[int]:
    """Where each line begins, in a text that keeps the limits."""
    if len(text) > MAX_TEXT_LENGTH:
        cause = f"the text has {len(text):,} characters, and the limit is {MAX_TEXT_LENGTH:,}"
        raise InputError(cause, "Check that it is the right file, or split it into smaller ones.", file)
    starts = [0, *(match.end() for match in _LINE_END.finditer(text))]
    for number, (start, end) in enumerate(pairwise([*starts, len(text)]), start=1):
        if end - start > MAX_LINE_LENGTH and len(text[start:end].rstrip("\r\n")) > MAX_LINE_LENGTH:
            cause = f"the line is longer than the limit of {MAX_LINE_LENGTH:,} characters"
            raise InputError(cause, "Check that it is the right file, or break the line.", file, number)
    return starts


def _codes_and_units(prose: str) -> tuple[str, list[codes.Replacement]]:
    """The prose with its codes and units struck out, and these; of two that overlap, the first wins."""
    characters, found = list(prose), []
    for start, end, after, reason in codes.replacements(prose):
        if "\0" not in characters[start:end]:
            characters[start:end] = "\0" * (end - start)
            found.append((start, end, after, reason))
    return "".join(characters), found


def _words(found: list[Token]) -> Iterator[_Word]:
    index = 0
    while index < len(found):
        word = _word(found[index])
        if found[index].broken and index + 1 < len(found):
            rest = _word(found[index + 1])
            # In a table the next line may start in another column, so the halves need not belong together.
            if not rest.text[0].isupper() and len(word.text + rest.text) <= MAX_WORD_LENGTH:
                joined = _word(found[index], found[index + 1])
                if joined.cost < word.cost + rest.cost:
                    word = joined
        yield word
        index += len(word.pieces)


def _word(*pieces: Token) -> _Word:
    text, continues = "".join(piece.text for piece in pieces), pieces[-1].continues
    if text.isupper():
        return _Word(pieces, text, _read_capitals(text, continues))
    found = readings(text, opens_sentence=pieces[0].opens_sentence, continues=continues)
    if text[0].isdigit():
        found = _read_after_digit(text, found, continues)
    elif text[-1].isdigit():
        found = found._replace(as_seen=min(found.as_seen, readings(text[:-1]).as_seen + _NUMBER))
    return _Word(pieces, text, found)


def _read_after_digit(text: str, whole: Readings, continues: bool) -> Readings:
    """6ffnen is öffnen, but 4achsig and 6l are a number and a word."""
    rest = readings(text[1:], continues=continues)
    repairs = [
        Candidate(cost + _NUMBER, tuple((start + 1, end + 1, printed) for start, end, printed in edits))
        for cost, edits in rest.repairs
    ]
    if len(text) > 4:
        repairs += whole.repairs
    return Readings(rest.as_seen + _NUMBER, tuple(sorted(repairs)))


def _read_capitals(text: str, continues: bool) -> Readings:
    """Capitals lose their dots and nothing else."""
    if not text.isalpha() or len(text.lower()) != len(text):
        return Readings(_ABBREVIATION)
    found = readings(text.capitalize(), opens_sentence=True, continues=continues)
    repairs = tuple(
        Candidate(cost, tuple((start, end, printed.upper()) for start, end, printed in edits))
        for cost, edits in found.repairs
        if all(text[start:end] + printed.upper() in ("AÄ", "OÖ", "UÜ") for start, end, printed in edits)
    )
    return Readings(min(found.as_seen, _ABBREVIATION) if len(text) <= 4 else found.as_seen, repairs)


def _replacements(pieces: tuple[Token, ...], repair: Candidate) -> Iterator[codes.Replacement]:
    """The repair, piece by piece; an edit belongs to the piece in which it starts."""
    offset = 0
    for piece in pieces:
        length, is_last = len(piece.text), piece is pieces[-1]
        edits = tuple(
            (max(0, start - offset), end - offset, printed if start >= offset else "")
            for start, end, printed in repair.edits
            if (end > offset or start == offset) and (start < offset + length or is_last)
        )
        if edits:
            yield piece.start, piece.end, Candidate(0, edits).apply(piece.text), _reason(edits)
        offset += length


def _reason(edits: tuple[Edit, ...]) -> str:
    reasons = {
        "ß" if letter == "ß" else "umlaut" if letter in SPECIAL_LETTERS else "brake vocabulary"
        for _, _, printed in edits
        for letter in printed
    }
    return (
        ", ".join(reason for reason in ("umlaut", "ß", "brake vocabulary") if reason in reasons) or "umlaut"
    )
