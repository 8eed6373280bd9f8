"""Rows as JSON, CSV or an aligned table: the one rendering behind the commands, the service and exports."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Row = Mapping[str, Any]

# More digits than any table prints, and few enough to hide the noise of binary fractions.
_SHOWN_DIGITS = 12
_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\s+-]*\Z|[\d\s.,]*%?\Z))")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def plain(value: Any) -> Any:
    """`value` in JSON's own types, with None for everything that is missing or not finite."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    # pandas' missing values are told by name so that pandas need not be imported.
    return None if type(value).__name__ in ("NAType", "NaTType") else str(value)


def number_text(value: float, digits: int | None = None) -> str:
    """A number without a needless fraction, in full unless `digits` limits its significant digits.

    >>> number_text(1710.0), number_text(0.1 + 0.2, 12), number_text(1234567.0, 5)
    ('1710', '0.3', '1234600')
    """
    if digits is not None:
        value = float(f"{value:.{digits}g}")
    return repr(value + 0).removesuffix(".0")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """`text` with a visible escape for each character that would steer a terminal.

    >>> print(printable("a\\x1b[2J\\tb"))
    a\\x1b[2J\\tb
    """
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def guard_formula(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    >>> [guard_formula(text) for text in ("=1+1", "-cmd", "-3,5", "-", "a=b")]
    ["'=1+1", "'-cmd", '-3,5', '-', 'a=b']
    """
    return f"'{text}" if _FORMULA.match(text) else text


def _text(value: Any, digits: int | None = None) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return number_text(value, digits if isinstance(value, float) else None)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def to_json(rows: Iterable[Row], columns: Sequence[str]) -> str:
    """A list of row objects, one to a line."""
    lines = [json.dumps({name: plain(row.get(name)) for name in columns}, ensure_ascii=False) for row in rows]
    return "[\n" + ",\n".join(lines) + "\n]\n" if lines else "[]\n"


def to_csv(
    rows: Iterable[Row], columns: Sequence[str], *, german: bool = False, verbatim: bool = False
) -> str:
    """CSV with a header; `german` means semicolons and decimal commas, `verbatim` no formula guard."""
    return "".join(csv_lines(rows, columns, german=german, verbatim=verbatim))


def csv_lines(
    rows: Iterable[Row], columns: Sequence[str], *, german: bool = False, verbatim: bool = False
) -> list[str]:
    """The header and each record of `to_csv`."""

    def field(value: Any) -> str:
        if isinstance(value, str):
            return value if verbatim else guard_formula(value)
        return _text(value).replace(".", ",") if german and isinstance(value, float) else _text(value)

    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=";" if german else ",", lineterminator="\r\n")
    lines = []
    for values in (columns, *([plain(row.get(name)) for name in columns] for row in rows)):
        # The writer quotes a lone carriage return only if it is part of its line ending.
        writer.writerow(map(field, values))
        lines.append(stream.getvalue().removesuffix("\r\n") + "\n")
        stream.seek(0)
        stream.truncate()
    return lines


def text_width(text: str) -> int:
    """Columns that `text` takes in a terminal."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


@dataclass(frozen=True)
class TextColumn:
    """A column of a table as printable text. Numbers are padded so that their decimal points line up."""

    heading: str
    texts: list[str]
    numeric: bool

    def pad(self, text: str, width: int) -> str:
        """Numbers go to the right, everything else to the left."""
        padding = " " * (width - text_width(text))
        return padding + text if self.numeric else text + padding


def _text_column(name: str, values: list[Any]) -> TextColumn:
    texts = [printable(_text(value, _SHOWN_DIGITS)) for value in values]
    numeric = any(texts) and all(value is None or type(value) in (int, float) for value in values)
    if numeric:
        fractions = [len(text) - text.index(".") if "." in text else 0 for text in texts]
        longest = max(fractions)
        texts = [text + " " * (longest - fraction) for text, fraction in zip(texts, fractions, strict=True)]
    return TextColumn(printable(name), texts, numeric)


def text_columns(rows: Iterable[Row], columns: Sequence[str]) -> list[TextColumn]:
    """The named columns as text; a missing value is blank."""
    listed = list(rows)
    return [_text_column(name, [plain(row.get(name)) for row in listed]) for name in columns]


def to_table(rows: Iterable[Row], columns: Sequence[str]) -> str:
    """Aligned columns, a line to a row. Nothing is cut or wrapped."""
    aligned = []
    for column in text_columns(rows, columns):
        width = max(map(text_width, (column.heading, *column.texts)))
        aligned.append([column.pad(text, width) for text in (column.heading, "-" * width, *column.texts)])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*aligned, strict=True))
