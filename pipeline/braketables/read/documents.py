"""Chooses the reader for a file that is no scan: typed tables, text, HTML or an OCR result."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from braketables.read.decode import empty_file_error as empty_file_error
from braketables.read.decode import filled_text, read_bytes
from braketables.read.grid import Grid
from braketables.read.markup import MARKUP_SUFFIXES, read_markup
from braketables.read.scan.jobs import NoTableError
from braketables.read.typed import TYPED_SUFFIXES, read_typed
from braketables.read.typed.html import HTML_SUFFIXES, grids_in_html, html_text
from braketables.read.typed.text import grids_in_text

TEXT_SUFFIXES = frozenset({"", ".txt", ".text", ".md", ".markdown", ".rst", ".ocr"})
# The files to take from a folder. Its text files are more often notes than tables.
TABLE_SUFFIXES = MARKUP_SUFFIXES | TYPED_SUFFIXES

_OCR_RESULT = re.compile(r"""class\s*=\s*["']?[^"'>]{0,200}\bocr_page\b|<(?:\w+:)?(?:alto|PcGts)\b""")


@dataclass
class Document:
    """A file's tables, and what a user should know of how they were read."""

    grids: list[Grid] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def is_document(path: Path) -> bool:
    """Whether `read_document` takes this file. One without a suffix may be an image."""
    return bool(path.suffix) and path.suffix.lower() in TABLE_SUFFIXES | TEXT_SUFFIXES


def read_filled_text(path: Path) -> str:
    return filled_text(read_bytes(path), path)


def no_columns_error(file: str | Path) -> NoTableError:
    return NoTableError(
        "holds no table whose columns are kept",
        "Line the columns up with spaces, or give every row the same number of | or tabs. "
        "For running OCR text, say what it holds, as with --as piston-forces.",
        file,
    )


def read_document(path: Path) -> Document:
    """The tables in a file. One with none is a NoTableError."""
    suffix, found = path.suffix.lower(), Document()
    if suffix in TYPED_SUFFIXES:
        found.grids = read_typed(path, found.notes)
    elif suffix in TEXT_SUFFIXES:
        found.grids = grids_in_text(read_filled_text(path), str(path))
        if not found.grids:
            raise no_columns_error(path)
    else:
        found.grids = _read_markup(path)
        if not found.grids:
            raise NoTableError("holds no table", "Check that it is the right file.", path)
    return found


def _read_markup(path: Path) -> list[Grid]:
    data = read_bytes(path)
    if not data.strip():
        raise empty_file_error(path)
    if path.suffix.lower() in HTML_SUFFIXES and not _OCR_RESULT.search(text := html_text(data, str(path))):
        return grids_in_html(text, str(path), read_preformatted=grids_in_text)
    return read_markup(path)
