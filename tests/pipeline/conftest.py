import pytest

from benchmarks.synthetic import ocr_damage

SOURCE = """format = 1
title = "A made-up book"
synthetic = true

[[table]]
id = "made-1"
kind = "piston-forces"
file = "table.txt"
title_lines = [1]
columns = ["size", "diameter", "area", "gross"]
strokes = {strokes}
least_trusted_share = 0.8
rows = [
    {{ line = 2, inch = 6, pressure = 5 }},
    {{ line = 3, inch = 8, pressure = 5 }},
    {{ line = 4, inch = 10, pressure = 5 }},
]
"""


class Book:
    """A raw folder with one small synthetic table."""

    def __init__(self, root):
        self.raw, self.out, self.folder = root / "raw", root / "curated", root / "raw" / "made"
        self.table = ocr_damage.piston_text(1, (5,))
        del self.table.rows[3:]
        self.folder.mkdir(parents=True)
        self.write("table.txt", self.table.text())
        self.write("source.toml", SOURCE.format(strokes=list(self.table.strokes)))
        self.force = self.table.rows[2][6]
        self.cell = f"made-1:10in:5at:{self.force.key[2]}mm"

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new, 1))

    def correct(self, expect, verdict):
        entry = f'cell = "{self.cell}"\nexpect = "{expect}"\n{verdict}\nreason = "Seen."\nby = "model"\n'
        self.write("corrections.toml", f"format = 1\n\n[[correction]]\n{entry}")

    def published(self):
        return {path.name: path.read_bytes() for path in self.out.iterdir() if path.is_file()}


@pytest.fixture
def book(tmp_path, monkeypatch):
    # Once it is imported here, builds run the gate in this process and need not import it again.
    from braketables.publish.gate import load_great_expectations

    load_great_expectations()
    monkeypatch.chdir(tmp_path)
    return Book(tmp_path)
