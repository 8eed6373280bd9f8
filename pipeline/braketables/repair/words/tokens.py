"""Finds the words of a text, damaged ones too, and leaves out formulas, markup and addresses."""

import re
from collections.abc import Iterator
from typing import NamedTuple

MAX_WORD_LENGTH = 60
_FULL_LINE = 45

_NOT_PROSE = re.compile(
    r"""
      \$\$[^$]{1,2000}\$\$ | (?<!\w)\$(?=[^$\n]{0,500}[\\_^=])[^$\n]{1,500}\$ | \\[A-Za-z]+
    | `[^`\n]{1,200}` | </?[A-Za-z][^<>\n]{0,200}> | &\#?\w{2,8};
    | (?:https?://|www\.)\S+ | (?<!\S)[\w.+-]{1,64}@[\w-]+\.\w\S*
    | (?<![\w./-])[\w./-]{1,200}\.(?:txt|csv|pdf|png|jpg|tiff?|toml|html?|xml|json|py)\b
    | (?<!\w)(?=\w*_\w)\w+ | (?<!\w)\w+[\u0300-\u036f][\w\u0300-\u036f]*
    """,
    re.VERBOSE,
)
# Digits and these signs stand for letters in damaged words: da8, Stra®e, 6ffnen. With a plain +, the
# matcher would keep a way back for every character of a long run.
_WORD = re.compile(r"(?:[^\W_²³¹]|[&®@£€¢§$%#])++")
# In 2achsig and 100mm the number is no part of the word. A single digit may be a letter, and is kept.
_LEADING_NUMBER = re.compile(r"\d\d+|[&®@£€¢§$%#]+(?=[A-ZÄÖÜ])")
_LINE_BREAK = re.compile(r"[-¬\u00ad][ \t]*\r?\n\s*")
_SENTENCE_BREAK = re.compile(r"[.!?:|#•]|\n\s*\n|\t")


class Token(NamedTuple):
    start: int
    text: str
    opens_sentence: bool
    continues: bool  # a hyphen follows
    broken: bool  # that hyphen ends the line, and the next token may be the rest of the word

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def prose_only(text: str) -> str:
    """The text with all that must not be touched overwritten by NUL characters."""
    return _NOT_PROSE.sub(lambda match: "\0" * len(match[0]), text)


def tokens(prose: str) -> Iterator[Token]:
    previous_end = 0
    for match in _WORD.finditer(prose):
        start, end = match.span()
        if number := _LEADING_NUMBER.match(prose, start, end):
            start = number.end()
        word = prose[start:end]
        letters = sum(map(str.isalpha, word))
        if letters < 2 or 2 * letters <= len(word) or len(word) > MAX_WORD_LENGTH:
            continue
        opens = not previous_end or bool(_SENTENCE_BREAK.search(prose, previous_end, start))
        # After a short line comes a heading or a paragraph.
        opens = opens or (
            "\n" in prose[previous_end:start] and _line_length(prose, previous_end) < _FULL_LINE
        )
        line_break = _LINE_BREAK.match(prose, end)
        broken = bool(line_break and _WORD.match(prose, line_break.end()))
        yield Token(start, word, opens, prose[end : end + 1] == "-", broken)
        previous_end = end


def _line_length(text: str, end: int) -> int:
    return end - text.rfind("\n", 0, end)
