"""A small synthetic dataset with round numbers, so that each test's answer can be worked out by hand."""

import hashlib
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from braketables.cli.main import main
from braketables.schema.fields import DATASETS

TYPES = {"string": pa.string(), "integer": pa.int64(), "number": pa.float64(), "boolean": pa.bool_()}
BLANKS = {"string": "", "integer": 0, "number": 0.0, "boolean": False}
AWKWARD_TEXTS = [
    "=1+1",
    "@SUM(A1)",
    "-2+3",
    "#N/A",
    'a;b,"c"\r\nd',
    "Kräfte \x1b[2J [red]x",
    "_x0041_",
    "0012",
]


def write_dataset(folder, rows, format=1):
    """Publish `rows`, a mapping of dataset names to partly filled rows; the descriptor comes last."""
    folder.mkdir(parents=True, exist_ok=True)
    resources = []
    for name, dataset in DATASETS.items():
        schema = pa.schema([(field.name, TYPES[field.type]) for field in dataset.fields])
        blank = {field.name: BLANKS[field.type] for field in dataset.fields if field.required}
        path = folder / f"{name}.parquet"
        pq.write_table(pa.Table.from_pylist([blank | row for row in rows.get(name, [])], schema), path)
        checksum = hashlib.sha256(path.read_bytes()).hexdigest()
        resources.append({"name": name, "path": path.name, "hash": f"sha256:{checksum}"})
    (folder / "datapackage.json").write_text(
        json.dumps({"braketables:format": format, "resources": resources})
    )
    return folder


def made_rows():
    """A 10" cylinder of 500 cm² whose spring gives 40 kgf + 0.2 kgf/mm, two blocks of levers, and limits."""
    rows = {name: [] for name in DATASETS}

    def cell(cell_id, value, status="verified", table_id="t-1", **more):
        shared = {"relations": "[]", "alternatives": "[]", "file": "made.txt", "field": "force_kgf"}
        known = {"cell_id": cell_id, "value": value, "status": status, "table_id": table_id}
        rows["cells"].append(shared | known | more)
        return cell_id

    def add(dataset, key, value, status="verified", table_id="t-1", **row):
        cell(key, value, status, table_id)
        ids = {"cell_id": key, "row_id": key, "rule_id": key, "cell_ids": key}
        rows[dataset].append(ids | {"status": status, "table_id": table_id} | row)

    def force(key, value, status="verified", **row):
        row = {"brake_type": "Kssbr", "cylinder_inch": 10, "cylinder_count": 1, "mode": "direct"} | row
        add("piston_forces", key, value, status, force_kgf=value, **row)

    force("f1", 1760, pressure_kgf_cm2=3.6, stroke_mm=0)
    force("f2", 1745, "corrected", pressure_kgf_cm2=3.6, stroke_mm=100)
    force("f3", 1111, "unverified", pressure_kgf_cm2=3.6, stroke_mm=150)
    force("f4", None, "conflict", pressure_kgf_cm2=8, stroke_mm=100)
    automatic = {"brake_type": "Kbr/Kpbr", "cylinder_inch": 12, "mode": "automatic", "table_id": "t-2"}
    force("f5", 2700, "unverified", stroke_mm=70, position="goods", **automatic)
    force("f6", 2600, "unverified", stroke_mm=100, position="goods", **automatic)
    force("f7", 2900, "verified", stroke_mm=70, position="passenger", **automatic)
    short = {
        "brake_type": "Kbr",
        "cylinder_inch": 13,
        "short_stroke": True,
        "stroke_mm": 85,
        "table_id": "t-2",
    }
    force("f8", 3000, pressure_kgf_cm2=4, **short)
    force("f9", 6200, pressure_kgf_cm2=8, **short)
    add("cylinders", "area", 500, cylinder_inch=10, area_cm2=500)
    for stroke in (0, 100, 150):
        spring = {"kind": "return", "basis": "fitted", "cylinder_inch": 10, "stroke_mm": stroke}
        add("spring_forces", f"s{stroke}", 40 + stroke / 5, "inferred", force_kgf=40 + stroke / 5, **spring)
    add("spring_forces", "rig", 200, kind="rigging", basis="printed", force_kgf=200, brake_type="Hiks")
    for block, a, start, end, status in (
        (1, 260, 10, 12, "verified"),
        (1, 265, 12, 14, "corrected"),
        (1, 270, 14, 16, "unverified"),
        (2, 300, 13, 14, "verified"),
    ):
        bounds = {"weight_from_t": start, "weight_to_t": end, "total_mm": 520, "ratio": 4 * a / (520 - a)}
        add("lever_dimensions", f"l{a}", a, status, block=block, a_mm=a, b_mm=520 - a, **bounds)
    for rule_id, least, most, binding in (
        ("wagon-empty-braked", None, 90, True),
        ("wagon-changeover-braked", None, 80, True),
        ("wagon-laden-braked", 30, None, False),
        ("wagon-ratio-without-adjuster", None, 8, True),
        ("wagon-ratio-with-adjuster-railway", None, 9, True),
        ("wagon-ratio-with-adjuster", None, 11, True),
        ("wagon-efficiency-four-axles", 0.7, 0.9, False),
    ):
        add("brake_rules", rule_id, most or least, "unverified", least=least, most=most, binding=binding)
    for number, text in enumerate(AWKWARD_TEXTS):
        cell(
            f"text/{number}",
            None,
            "illegible",
            raw_text=text,
            raw_line=text,
            span_start=0,
            span_end=len(text),
        )
    relation = {
        "name": "sum",
        "formula": "a + b",
        "expected": 5595,
        "residual": 0.5,
        "tolerance": 3,
        "holds": True,
    }
    cell(
        "t-1:r2c3",
        5595,
        "corrected",
        raw_text="5505",
        reading=5505,
        raw_line="12 |\t5610 | 5505 | 5590",
        line=7,
        span_start=12,
        span_end=16,
        confidence=0.99,
        reason="9 was read as 0.",
        relations=json.dumps([relation]),
        alternatives=json.dumps([{"value": 5605, "cost": 4.0, "probability": 0.01}]),
    )
    rows["tables"] = [
        {"table_id": name, "source": "made", "synthetic": True} for name in ("t-1", "t-2", "t-3")
    ]
    return rows


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    return write_dataset(tmp_path_factory.mktemp("made"), made_rows())


@pytest.fixture(scope="session")
def empty(tmp_path_factory):
    return write_dataset(tmp_path_factory.mktemp("empty"), {})


@pytest.fixture
def run(capsys):
    """Run a command; gives its exit code, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run
