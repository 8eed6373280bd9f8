"""Writes the commented text of source.toml."""

import textwrap
from collections.abc import Mapping

import tomlkit

from braketables.kinds import headings
from braketables.schema.status import TRUSTED
from braketables.sources.expectations import floor_below
from braketables.sources.source import FORMAT
from braketables.workflows.recognise import Found

_NOTES = {
    "index": "which table of the page",
    "grid": "which table of the text",
    "lines": "first and last line of the table",
    "strokes": "in printed order; compare them with the page",
    "direct_pressures": "the columns of the direct brake",
    "least_trusted_share": "a build fails if fewer cells are trusted",
    "rights": "who may use the pages, and on what terms",
    "synthetic": "true for pages made for tests or examples",
    "description": "author, edition and year, as far as the source itself says",
}


def _plain(value: object) -> object:
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({str(key): _plain(each) for key, each in value.items()})
        return table
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _lines(keys: Mapping[str, object], notes: Mapping[str, str] = _NOTES) -> list[str]:
    return [
        tomlkit.dumps({key: _plain(value)}).strip() + (f"  # {notes[key]}" if key in notes else "")
        for key, value in keys.items()
    ]


def _comment(text: str) -> list[str]:
    printable = "".join(glyph if glyph.isprintable() else " " for glyph in text)
    return [f"# {line}" for line in textwrap.wrap(printable, 108)]


def source_head(title: str, rights: str, synthetic: bool) -> str:
    keys = {"format": FORMAT, "title": title, "description": "", "rights": rights, "synthetic": synthetic}
    intro = _comment(
        "A layout holds structure only: where a table is, its kind and its headings. Never its values."
    )
    return "\n".join([*intro, *_lines(keys)]) + "\n"


def cell_counts(found: Found) -> tuple[int, int]:
    """How many cells a table has, and how many of them are trusted."""
    if found.draft is None or found.resolution is None:
        return 0, 0
    statuses = [found.resolution.verdicts[cell].status for cell in found.draft.places]
    return len(statuses), sum(status in TRUSTED for status in statuses)


def problem_of(found: Found) -> str | None:
    return f"{found.misfit.cause}. {found.misfit.remedy}" if found.misfit else None


def table_entry(table_id: str, file: str, found: Found, assumed: Mapping[str, str]) -> str:
    """The [[table]] of a table that was found; one with a problem is commented out, so that builds go on."""
    keys = {"id": table_id, "kind": found.kind.name, "file": file, **found.keys}
    if found.draft is None:
        to_fill: dict[str, object] = {"strokes": [], "pressures": [], "units": {}, "headings": {}}
        blanks = {key: value for key, value in to_fill.items() if key in found.kind.layout.model_fields}
        note = _comment(f"Not ready: {problem_of(found)} Then take the # off the lines below.")
        return (
            "\n".join(["", *note, *(f"# {line}" for line in ["[[table]]", *_lines(keys | blanks | keys)])])
            + "\n"
        )
    cells, trusted = cell_counts(found)
    keys["least_trusted_share"] = floor_below(trusted / cells)
    notes = _NOTES | ({"units": f"assumed, as none is printed, for: {', '.join(assumed)}"} if assumed else {})
    return (
        "\n".join(["", *_comment(headings.repaired(found.draft.title)), "[[table]]", *_lines(keys, notes)])
        + "\n"
    )
