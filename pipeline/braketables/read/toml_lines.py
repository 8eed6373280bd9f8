"""Finds the line on which each key of a TOML text stands; the parsers do not keep it."""

import re
import tomllib
from contextlib import suppress

Location = tuple[str | int, ...]

_STRING = r'"(?:[^"\\\n]|\\.)*"' + r"|'[^'\n]*'"
_KEY_PART = rf"[ \t]*(?:[\w-]+|{_STRING})[ \t]*"
_KEY = re.compile(rf"{_KEY_PART}(?:\.{_KEY_PART})*")
_SCALAR = re.compile(
    r'"""(?:[^\\]|\\.)*?"{3,5}' + r"|'''.*?'{3,5}" + rf"|{_STRING}" + r"|[^,\]}#\n]+", re.DOTALL
)
_GAP = re.compile(r"(?:[\s,]|#[^\n]*)*")
_OPEN_HEADER = re.compile(r"\[\[?")
_CLOSE_HEADER = re.compile(r"\]\]?")
_EQUALS = re.compile(r"=[ \t]*")


def line_of(text: str, location: Location) -> int | None:
    r"""The line, from 1, of a key or list item; if it is absent, that of the nearest thing around it.

    Items count from 0. None means that not even the first key is in the text.

    >>> line_of("[[table]]\nid = 1\n[[table]]\nid = 2\n", ("table", 1, "id"))
    4
    """
    scanner = _Scanner(text)
    # What stands before a syntax error can still be found.
    with suppress(ValueError, RecursionError):
        scanner.document()
    for length in range(len(location), 0, -1):
        offset = scanner.offsets.get(tuple(location[:length]))
        if offset is not None:
            return text.count("\n", 0, offset) + 1
    return None


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0
        self.offsets: dict[Location, int] = {}
        self.last_item: dict[Location, int] = {}

    def document(self) -> None:
        table: Location = ()
        while character := self._next():
            if character == "[":
                table = self._header()
            else:
                self._pair(table)

    def _header(self) -> Location:
        is_list = self._take(_OPEN_HEADER) == "[["
        names = self._key()
        location: Location = ()
        for depth, name in enumerate(names, 1):
            location = self._note((*location, name))
            if is_list and depth == len(names):
                self.last_item[location] = self.last_item.get(location, -1) + 1
            if location in self.last_item:
                location = self._note((*location, self.last_item[location]))
        self._take(_CLOSE_HEADER)
        return location

    def _pair(self, location: Location) -> None:
        for name in self._key():
            location = self._note((*location, name))
        self._take(_EQUALS)
        self._value(location)

    def _value(self, location: Location) -> None:
        closer = {"[": "]", "{": "}"}.get(self._next())
        if closer is None:
            self._take(_SCALAR)
            return
        self.at += 1
        index = 0
        while self._next() != closer:
            if closer == "}":
                self._pair(location)
            else:
                self._value(self._note((*location, index)))
                index += 1
        self.at += 1

    def _key(self) -> list[str]:
        nested = tomllib.loads(f"{self._take(_KEY)} = 0")
        names = []
        while isinstance(nested, dict):
            ((name, nested),) = nested.items()
            names.append(name)
        return names

    def _note(self, location: Location) -> Location:
        self.offsets.setdefault(location, self.at)
        return location

    def _next(self) -> str:
        self._take(_GAP)
        return self.text[self.at : self.at + 1]

    def _take(self, pattern: re.Pattern[str]) -> str:
        match = pattern.match(self.text, self.at)
        if match is None:
            raise ValueError("not valid TOML from here on")
        self.at = match.end()
        return match[0]
