"""A project whose one scan is read as each test says, so that no test depends on the reader of the day."""

import json
import random
from contextlib import nullcontext

from braketables.publish import gate
from braketables.publish.submission import examine
from braketables.read.grid import Cell, Grid
from braketables.read.passages import grid_passage
from braketables.read.scan.jobs import NoTableError
from braketables.sources import reading
from braketables.sources.corrections import Correction, Corrections
from braketables.sources.decisions import Edit, change_entries
from braketables.workflows import build as build_module
from braketables.workflows.curate import curate


def numbers(rows, columns, seed=0):
    found = iter(random.Random(seed).sample(range(1000, 10_000), rows * columns))
    return [[str(next(found)) for _ in range(columns)] for _ in range(rows)]


def box_at(row, column, text="0000", top=0):
    """Of print that is set flush right."""
    right, upper = 200 + 160 * column, top + 100 + 40 * row
    return right - 14 * len(text), upper, right, upper + 24


def read_as(printed, *, rows=None, columns=None, texts=None, top=0, scale=1):
    """A reading that finds some `rows` and `columns` of a table, with other `texts` at some places."""
    cells = [
        Cell(
            found_row,
            found_column,
            (texts or {}).get((row, column), printed[row][column]),
            confidence=0.999,
            box=tuple(round(scale * edge) for edge in box_at(row, column, printed[row][column], top)),
        )
        for found_row, row in enumerate(rows or range(len(printed)))
        for found_column, column in enumerate(columns or range(len(printed[0])))
    ]
    return Grid("", 1, "scan", [cell for cell in cells if cell.text])


class Project:
    def __init__(self, folder, monkeypatch):
        self.raw, self.out, self.source = folder / "raw", folder / "curated", folder / "raw" / "book"
        self.source.mkdir(parents=True)
        (self.source / "page.png").write_bytes(b"Stands for a scan.")
        self.page = []
        self.describe()
        monkeypatch.setattr(reading, "read_passages", self._read)
        monkeypatch.setattr(build_module, "waiting_gate", lambda: nullcontext(examine))
        monkeypatch.setattr(gate, "run_suites", lambda *_: [])

    def _read(self, paths, **_):
        for grid in self.page:
            grid.file = str(paths[0])
        failures = [] if self.page else [NoTableError("no table found", "", paths[0], page=1)]
        return reading.Passages([grid_passage(grid) for grid in self.page], failures)

    def describe(self, *layouts, format=1):
        tables = [
            f'[[table]]\nid = "{name}"\nfile = "page.png"\n{layout}\n'
            + ("" if "kind =" in layout else 'kind = "numbers"\n')
            + ("" if "least_trusted_share" in layout else "least_trusted_share = 0\n")
            for name, layout in zip("tuv", layouts or [""], strict=False)
        ]
        (self.source / "source.toml").write_text(f'format = {format}\ntitle = "Book"\n' + "".join(tables))

    def decide(self, cell, *, pinned=False, **verdict):
        """As review does on today's reading, or without a pin as it did in format 1."""
        curation = curate(self.raw)
        (own,) = curation.laid_out
        draft = next(draft for draft in own.drafts if cell in draft.places)
        text = next(each["raw_text"] for each in curation.rows["cells"] if each["cell_id"] == cell)
        pin = own.pins(draft, curation.resolution)[cell] if pinned else None
        entry = Correction(cell=cell, expect=text, reason="Seen.", by="model", scan=pin, **verdict)
        change_entries(self.source, [Edit(cell, None, entry)], own.cell_of.get)

    def build_in_format_1(self):
        build_module.build(self.raw, self.out)
        descriptor = json.loads((self.out / "datapackage.json").read_bytes())
        descriptor["braketables:format"] = 1
        descriptor["sources"][0].pop("braketables:rereading")
        (self.out / "datapackage.json").write_text(json.dumps(descriptor))

    def build(self):
        """Gives the decided values, once it has seen that raw/ is untouched and the next build agrees."""
        before = {file: file.read_bytes() for file in self.source.iterdir()}
        curation = curate(self.raw)
        self.notes = "\n".join(build_module.build(self.raw, self.out).notices)
        assert build_module.build(self.raw, self.out, check=True).notices == curation.notices
        assert {file: file.read_bytes() for file in self.source.iterdir()} == before
        self.cells = {cell["cell_id"]: cell for cell in curation.rows["cells"]}
        self.tables = {table["table_id"]: table for table in curation.rows["tables"]}
        assert all(table["trusted_share"] >= table["least_trusted_share"] for table in self.tables.values())
        return {name: cell["value"] for name, cell in self.cells.items() if cell["manual"]}

    @property
    def entries(self):
        return Corrections(self.source).entries
