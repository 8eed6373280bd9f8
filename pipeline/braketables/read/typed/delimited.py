"""Splits CSV and TSV text into rows, working out the separator and the quoting."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from braketables.errors import InputError
from braketables.read.typed.tables import Row, check_cells, tidy

# The comma comes last because decimal commas put it in every line of the others' files too.
_SEPARATORS = "\t;|,"
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'(?<![^\t;|,\n]) *"(?![\t;|,\n])(?:[^"]|"")*"')
_CODE_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_SAMPLE_LINES = 200


def delimited_rows(text: str, file: str) -> list[Row]:
    text = _CODE_FENCE.sub("", text)
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    check_cells(text.count(separator) + text.count("\n"), file)
    rows: list[Row] = []
    after_gap = False
    for line, fields in _records(text, separator, file):
        texts = {column: cell for column, field in enumerate(fields) if (cell := tidy(field))}
        if texts:
            rows.append(Row(line, texts, after_gap, len(fields)))
        after_gap = not texts
    if separator == ",":
        _check_widths(rows, file)
    return rows


def _separator(text: str) -> str:
    """The first that stands, outside quotes, in nearly as many lines as any other."""
    sample = _QUOTED.sub("x", "".join(islice(io.StringIO(text), _SAMPLE_LINES)))
    lines = [line.strip() for line in sample.split("\n")]
    # A tab beside another separator only lines the columns up.
    lines = [re.sub(r"(?<=[;|,])\t+", "", line) for line in lines]
    counts = {separator: sum(separator in line for line in lines) for separator in _SEPARATORS}
    return next(separator for separator, count in counts.items() if count >= 0.6 * max(counts.values()))


def _records(text: str, separator: str, file: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line on which it starts."""
    between = re.escape(separator)
    quote = "'" if re.search(f"^'.*'{between}'.*'$", text[:10_000], re.MULTILINE) else '"'
    # If no field is quoted, a quote that stands alone is a ditto mark.
    is_quoted = re.search(f"(?:^|{between}) *{quote}(?! *(?:{between}|$))", text, re.MULTILINE)
    reader = csv.reader(
        io.StringIO(re.sub(f"(?<={quote}) +(?={between}|$)", "", text, flags=re.MULTILINE)),
        delimiter=separator,
        quotechar=quote,
        quoting=csv.QUOTE_MINIMAL if is_quoted else csv.QUOTE_NONE,
        skipinitialspace=True,
        strict=True,
    )
    line = 1
    try:
        for fields in reader:
            yield line, fields
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"a field is too long, or its quotes do not close where it ends ({error})",
            'Close the quote. Within a quoted field, write a quote twice: "Kbr 8""".',
            file,
            line,
        ) from None


def _check_widths(rows: list[Row], file: str) -> None:
    """An unquoted decimal comma would move the rest of its row into the wrong columns."""
    fewest_words = min((len(row.words) for row in rows if row.numbers), default=0)
    width, in_heading = 0, False
    for row in rows:
        if len(row.texts) < 2:
            continue
        # A heading's second line may hold only numbers, but then it does not start at the left edge.
        in_heading = not row.numbers or len(row.words) > fewest_words or (in_heading and 0 not in row.texts)
        if in_heading:
            width = max(width, row.width or 0)
        elif width <= max(row.texts) < 2 * width:
            raise InputError(
                f"this row has {max(row.texts) + 1} fields, but the heading has {width}",
                'Put a number that holds a comma in quotes ("3,1"), or separate the columns by semicolons.',
                file,
                row.line,
            )
