"""Parses XML and HTML without fetching anything and without expanding entities."""

import re
from contextlib import suppress
from html.entities import name2codepoint
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml.ElementTree import fromstring

from braketables.errors import InputError
from braketables.read.decode import decode, read_bytes

MAX_MARKUP_BYTES = 64 * 2**20

_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
_VOID = frozenset({"area", "base", "br", "col", "hr", "img", "input", "link", "meta", "wbr"})


def parse(file: str) -> Element:
    """The root element, with the namespaces taken off all tags: they differ with each version of a format."""
    text = _text(read_bytes(file, max_bytes=MAX_MARKUP_BYTES), file)
    if "<!ENTITY" in text:
        raise InputError(
            "declares XML entities, which are refused because they can read files or fill the memory",
            "Export it again without them.",
            file,
        )
    try:
        root = fromstring(re.sub(r"&(\w+);", _as_number, text))
    except ParseError as error:
        # Older programs write hOCR as HTML that is no XML. A file that was cut short must not pass as that.
        if not re.search(r"</html\s*>", text[-1000:], re.IGNORECASE):
            cause = f"not well-formed XML ({str(error).partition(':')[0]})"
            raise InputError(
                cause, "It may be cut short; export it again.", file, error.position[0]
            ) from None
        root = _LenientHtml.parse(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(data: bytes, file: str) -> str:
    declared = _DECLARED_ENCODING.match(data)
    # Files that declare Latin-1 are mostly Windows-1252 or UTF-8, which `decode` tells apart.
    if declared and declared[1].lower() not in (b"iso-8859-1", b"latin1", b"windows-1252"):
        with suppress(LookupError, UnicodeError):
            data = data.decode(declared[1].decode()).encode()
    return decode(data, file).lstrip()


def _as_number(entity: re.Match[str]) -> str:
    """XHTML's named entities are defined in its DTD, which is never loaded."""
    return f"&#{name2codepoint[entity[1]]};" if entity[1] in name2codepoint else entity[0]


class _LenientHtml(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.open = [Element("html")]

    @classmethod
    def parse(cls, text: str) -> Element:
        parser = cls()
        parser.feed(text)
        parser.close()
        return parser.open[0]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        # HTML lets the next cell or row end the last one.
        while self.open[-1].tag in {"td": ("td", "th"), "th": ("td", "th"), "tr": ("td", "th", "tr")}.get(
            tag, ()
        ):
            self.open.pop()
        element = SubElement(self.open[-1], tag, {name: value or "" for name, value in attrs})
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag: str) -> None:
        for depth in range(len(self.open) - 1, max(0, len(self.open) - 50), -1):
            if self.open[depth].tag == tag:
                del self.open[depth:]
                return

    def handle_data(self, data: str) -> None:
        parent = self.open[-1]
        if len(parent):
            parent[-1].tail = (parent[-1].tail or "") + data
        else:
            parent.text = (parent.text or "") + data
