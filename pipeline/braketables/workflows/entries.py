"""Writes the commented text of source.toml."""

import math
import textwrap

import tomlkit

from braketables.workflows.guessing import Guess

# A new table's floor leaves this much room below what it reaches today.
_FLOOR_MARGIN = 0.8
_NOTES = {
    "kind": "piston-forces, lever-dimensions, or numbers for any other table",
    "index": "which table of the page",
    "lines": "first and last line of the table",
    "strokes": "mm, in printed order; compare them with the page",
    "pressures": "kgf/cm²",
    "direct_pressures": "kgf/cm², the columns of the direct brake",
    "direct_stroke": "mm",
    "least_trusted_share": "a build fails if fewer cells are trusted",
    "rights": "who may use the pages, and on what terms",
    "synthetic": "true for pages made for tests or examples",
    "description": "author, edition and year, as far as the source itself says",
}


def _plain(value: object) -> object:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _lines(keys: dict[str, object]) -> list[str]:
    return [
        tomlkit.dumps({key: _plain(value)}).strip() + (f"  # {_NOTES[key]}" if key in _NOTES else "")
        for key, value in keys.items()
    ]


def _comment(text: str) -> list[str]:
    printable = "".join(glyph if glyph.isprintable() else " " for glyph in text)
    return [f"# {line}" for line in textwrap.wrap(printable, 108)]


def source_head(title: str, rights: str, synthetic: bool) -> str:
    keys = {"format": 1, "title": title, "description": "", "rights": rights, "synthetic": synthetic}
    intro = _comment(
        "A layout holds structure only: where a table is, its kind and its headings. Never its values."
    )
    return "\n".join([*intro, *_lines(keys)]) + "\n"


def table_entry(table_id: str, file: str, guess: Guess) -> str:
    """The [[table]] of a guess; one with a problem is commented out, so that builds go on."""
    keys = {"id": table_id, "kind": guess.kind, "file": file, **guess.keys}
    if guess.problem:
        blanks: dict[str, object] = {
            key: [] for key in ("strokes", "pressures") if guess.kind == "piston-forces" and key not in keys
        }
        note = _comment(f"Not ready: {guess.problem} Then take the # off the lines below.")
        return "\n".join(["", *note, *(f"# {line}" for line in ["[[table]]", *_lines(keys | blanks)])]) + "\n"
    keys["least_trusted_share"] = math.floor(_FLOOR_MARGIN * guess.trusted / guess.cells * 20) / 20
    return "\n".join(["", *_comment(guess.title), "[[table]]", *_lines(keys)]) + "\n"
