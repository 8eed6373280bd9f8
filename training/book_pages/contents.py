"""Made-up tables: their headings, labels and columns of numbers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

_NOUNS = (
    "iron|copper|timber|coal|oil|water|sand|lime|wheat|barley|cotton|wool|freight|wages|repairs|interest|"
    "engines|boilers|wagons|rails|stores|fuel|labour|insurance|Eisen|Holz|Wagen|Kohlen|Gewicht|Bremse|Zucker"
)
_NAMES = (
    "Albion|Bristol|Cassel|Dover|Elbing|Fulda|Glasgow|Halifax|Iowa|Jersey|Kent|Lyons|Maine|New York|Ohio|"
    "Prussia|Quebec|Rio Grande|St. Louis|Texas|Ulm|Virginia|West Point|York|No. 4|Class B"
)
_HEADS = (
    "Weight|Cost|Number|Length|Total|Mean|Value|Speed|Date|Name|Amount|Pressure|Per cent.|Diameter|Years|"
    "Druck|Tonnage|Men|Loss|Ratio"
)
_UNITS = "lbs.|Tons.|Feet.|in.|kg|mm|Dollars.|Miles.|No.|Days."
_LINKS = "of|and|for|in the|with|per|on"
_ONSETS = "|b|c|d|f|g|h|j|k|l|m|n|p|qu|r|s|t|v|w|z|th|sch|pr|st"
_RHYMES = "a|e|e|i|o|u|y|en|er|es|ed|al|on|ing|ung|is|ät|ür|ex"
_MONTHS = ["Jan.", "Feb.", "March", "April", "May", "June", "July", "Aug.", "Sept.", "Oct.", "Nov.", "Dec."]


def _any(words: str, rng: Random) -> str:
    return rng.choice(words.split("|"))


def _noun(rng: Random) -> str:
    syllables = (_any(_ONSETS, rng) + _any(_RHYMES, rng) for _ in range(rng.randint(1, 3)))
    return _any(_NOUNS, rng) if rng.random() < 0.4 else "".join(syllables)


def phrase(rng: Random, length: int) -> str:
    """About `length` words that begin with a capital."""
    words = [_any(_LINKS, rng) if index % 2 else _noun(rng) for index in range(length | 1)]
    return " ".join([words[0].capitalize(), *words[1:]])


@dataclass
class Column:
    """`align` is l, c or r, or the decimal mark on which the entries are aligned."""

    heading: str
    unit: str
    entries: list[str]
    align: str
    has_numbers: bool = True


@dataclass
class Table:
    """`sections` are titles before rows, `totals` rows under a rule, `spans` headings over columns."""

    columns: list[Column]
    sections: dict[int, str] = field(default_factory=dict)
    totals: set[int] = field(default_factory=set)
    spans: dict[int, tuple[int, str]] = field(default_factory=dict)
    # The first and last row of each brace, and the column whose entries they carry.
    braces: dict[int, int] = field(default_factory=dict)
    braced: int = 0

    @property
    def rows(self) -> list[list[str]]:
        return [list(row) for row in zip(*(column.entries for column in self.columns), strict=True)]


def _labels(rng: Random, rows: int) -> list[str]:
    start, step, longest = rng.randint(1790, 1900), rng.choice((1, 1, 2, 5, 10)), rng.choice((1, 3, 5, 9))
    makers: list[Callable[[int], str]] = [
        lambda _: _any(_NAMES, rng),
        lambda _: phrase(rng, rng.randint(1, longest)),
        lambda _: phrase(rng, rng.randint(1, longest)),
        lambda _: f"{phrase(rng, 1)}, {rng.randint(2, 900)} {_any(_UNITS, rng).lower()}",
        lambda row: str(start + row),
        lambda row: str(step * (row + 1)),
        lambda row: _MONTHS[row % 12],
    ]
    return list(map(rng.choice(makers), range(rows)))


def _numbers(rng: Random, rows: int, point: str, thousands: str, bare: bool) -> tuple[list[str], str]:
    """A column's entries and their alignment."""
    decimals = rng.choice((0, 0, 0, 0, 1, 2, 2, 3, 4))
    top = rng.uniform(-0.5, 3) if decimals else rng.choice((rng.uniform(1, 4), rng.uniform(1, 7.5)))
    spread, ragged = rng.choice((0.3, 0.6, 1, 2)), rng.random() < 0.2
    signed, halves = rng.random() < 0.05, not decimals and top < 3 and rng.random() < 0.12
    # Real figures are often round, and often the same as those above them.
    figures, repeats = rng.choice((2, 3, 9, 9)), rng.choice((0, 0, 0.2, 0.6))
    entries: list[str] = []
    for _ in range(rows):
        if entries and rng.random() < repeats:
            entries.append(entries[-1])
            continue
        value = max(float(f"{10 ** (top - spread * rng.random()):.{figures}g}"), 10.0**-decimals)
        text = (
            f"{value:,.{rng.randint(0 if value > 1 else 1, decimals) if ragged and decimals else decimals}f}"
        )
        text = text.translate(str.maketrans({",": thousands, ".": point}))
        text = text[1:] if bare and text.startswith("0" + point) else text
        text += rng.choice(["", "", "½", "¼", "¾"]) * halves
        entries.append(rng.choice(["-", "+", ""]) * signed + text)
    return entries, point if decimals or halves else "r"


def _brace(table: Table, rng: Random) -> None:
    """Gives runs of rows one entry in a column, which is set in the middle of its run."""
    table.braced = rng.choice(
        [index for index, column in enumerate(table.columns) if column.has_numbers] or [0]
    )
    rows = len(table.columns[0].entries)
    entries, first = table.columns[table.braced].entries, rng.randint(0, 3)
    while (last := first + rng.randint(1, 4)) < rows - 1:
        if not any(row in table.sections or row in table.totals for row in range(first, last + 1)):
            table.braces[first] = last
            entries[first + 1 : last + 1] = [""] * (last - first)
        first = last + rng.randint(1, 4)


def make_table(rng: Random, rows: int, width: int) -> Table:
    """A table of `width` columns, with one way of writing numbers."""
    point = rng.choices(".·,", (6, 2, 2))[0]
    thousands = rng.choice(("", " ") if point == "," else ("", ",", ","))
    bare, blank = point != "," and rng.random() < 0.4, rng.choice(("", "—", "....", "..", "...."))
    sparse = rng.choice((0, 0, 0, 0.05, 0.2, 0.45))

    def heading() -> str:
        return _any(_HEADS, rng) + rng.choice(
            ("", "", f" of {phrase(rng, rng.choice((1, 1, 3, 5))).lower()}")
        )

    labels = _labels(rng, rows)
    numbered = labels[0].isdigit()
    columns = [Column(rng.choice(("", heading())), "", labels, "r" if numbered else "l", numbered)]
    for index in range(1, width):
        if width > 3 and index != width - 2 and rng.random() < (0.3 if index in (1, width - 1) else 0.12):
            ditto = rng.choice(("", '"', "do."))
            words = [
                ditto if ditto and row and rng.random() < 0.6 else _any(_NAMES, rng) for row in range(rows)
            ]
            if index == width - 1 and rng.random() < 0.5:
                words = [phrase(rng, rng.randint(1, 9)) * (rng.random() < 0.7) for _ in range(rows)]
            columns.append(Column(heading(), "", words, rng.choice("lllc"), has_numbers=False))
            columns[-1].align = "l" if index == width - 1 else columns[-1].align
            continue
        entries, align = _numbers(rng, rows, point, thousands, bare)
        gaps = sparse * rng.choice((0, 1, 1, 1.6)) * (rows > 4 and width > 2)
        entries = [blank if rng.random() < gaps else entry for entry in entries]
        columns.append(Column(heading(), _any(_UNITS, rng), entries, align))
    table = Table(columns)
    if width < 6 and columns[-1].has_numbers and rng.random() < 0.2:
        units = [columns[-1].unit.lower(), *[rng.choice(('"', '"', "do.", ""))] * (rows - 1)]
        columns.append(Column("", "", units, "c", has_numbers=False))
    if rows > 8 and rng.random() < 0.3:
        starts = {0, *(rng.randrange(3, rows - 2) for _ in range(rng.randint(1, 1 + rows // 10)))}
        table.sections = {row: phrase(rng, rng.randint(1, 5)) for row in starts}
    if rows > 3 and rng.random() < 0.4:
        table.totals = {rows - 1, *(row - 1 for row in table.sections if row and rng.random() < 0.5)}
        for row in table.totals:
            for column in columns:
                if column is columns[0] or not column.has_numbers:
                    column.entries[row] = rng.choice(("", "Total")) * (column is columns[0])
    for column in columns[1:]:
        if column.has_numbers and point == "." and rng.random() < 0.15:
            for row in {0, *table.totals}:
                column.entries[row] = "$" * column.entries[row][:1].isdigit() + column.entries[row]
    if rows > 5 and width > 2 and rng.random() < 0.15:
        _brace(table, rng)
    first = rng.randint(1, 3)
    while first < width - 1 and rng.random() < 0.4:
        last = min(first + rng.randint(1, 3), width - 1)
        table.spans[first], first = (last, _any(_HEADS, rng)), last + 1
    return table
