"""braketables fix-text"""

import sys
from dataclasses import asdict, fields
from typing import Annotated

import typer

from braketables.cli.output import Format, print_rows
from braketables.read.decode import MAX_TEXT_BYTES, check_size, decode, read_text
from braketables.repair.words import TextChange, repair_text
from braketables.terminal import print_text

_STANDARD_INPUT = "standard input"


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A text file, or - for standard input.")],
    changes: Annotated[bool, typer.Option("--changes", help="List the changes instead of the text.")] = False,
    format: Annotated[
        Format | None,
        typer.Option("--format", case_sensitive=False, help="Form of that list; implies --changes."),
    ] = None,
) -> None:
    """Restore umlauts, ß, brake codes and units in German OCR text.

    Prints the text in UTF-8. Period spellings, numbers, other languages and the layout stay as they are.
    The limits are ten million characters in all, and one million in a line.

    Example: braketables fix-text page.txt > repaired.txt
    """
    text, name = (_read_standard_input(), _STANDARD_INPUT) if file == "-" else (read_text(file), file)
    repaired = repair_text(text, file=name)
    if changes or format:
        columns = [field.name for field in fields(TextChange)]
        print_rows(map(asdict, repaired.changes), columns, format or Format.TABLE)
    else:
        print_text(repaired.text)


def _read_standard_input() -> str:
    data = sys.stdin.buffer.read(MAX_TEXT_BYTES + 1)
    check_size(len(data), _STANDARD_INPUT)
    return decode(data, _STANDARD_INPUT)
