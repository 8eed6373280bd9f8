from typing import Literal

import pytest
from pydantic import BaseModel

from braketables.errors import InputError
from braketables.read.toml import line_of, read_toml


class Table(BaseModel):
    kind: Literal["piston-forces", "lever-dimensions"]
    strokes: list[int] = []
    pressure: float | None = None


class Source(BaseModel):
    title: str
    table: list[Table] = []


GOOD = """title = "Bremskräfte"
[[table]]
kind = "piston-forces"
[[table]]
kind = "lever-dimensions"
strokes = [
  0,  # at rest
  70,
]
pressure = 3.1
"""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    path = tmp_path / "source.toml"
    path.write_bytes(GOOD.replace("\n", "\r\n").encode(encoding))
    source = read_toml(path, Source)
    assert (source.title, source.table[1].strokes) == ("Bremskräfte", [0, 70])


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("strokes", "stroks", 6, "Did you mean 'strokes'?"),
        ("title", "Title", 1, "Did you mean 'title'?"),
        ('kind = "lever-dimensions"', "", 4, "'kind' is missing"),
        ("lever-dimensions", "lever_dimension", 5, "Did you mean 'lever-dimensions'?"),
        ("70", '"many"', 8, "a whole number"),
        ("3.1", "3,1", 10, "decimal point"),
        ('"piston-forces"', "“piston-forces”", 3, "straight quotes"),
        ("3.1\n", "[3.1\n", 10, "not valid TOML"),
    ],
)
def test_a_fault_is_reported_with_line_and_remedy(tmp_path, old, new, line, words):
    path = tmp_path / "source.toml"
    path.write_text(GOOD.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read_toml(path, Source)
    assert (caught.value.file, caught.value.line) == (str(path), line)
    assert words in str(caught.value)


NESTED = '''note = """
[[table]]
rows = 1"""
[[table]]
[[table.block]]
[[table]]
"a.b".c = 'x # y'
rows = [
  { label = "8\\"", blank = [1, 2] },
  { label = "]" },
]
[[table.block]]
[[table.block]]
axles = 2
'''


@pytest.mark.parametrize(
    ("location", "line"),
    [
        (("table", 0), 4),
        (("table", 1, "a.b", "c"), 7),
        (("table", 1, "rows", 0, "blank", 1), 9),
        (("table", 1, "rows", 1, "label"), 10),
        (("table", 1, "block", 1, "axles"), 14),
        (("table", 1, "absent"), 6),
        (("absent",), None),
    ],
)
def test_line_of(location, line):
    assert line_of(NESTED, location) == line
