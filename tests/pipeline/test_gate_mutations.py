"""Damages every column of every dataset in several ways, and wants the gate to refuse each result.

The columns come from the field registry, so a new one is tested unless it is listed in UNCHECKED.
"""

import gc
import json
import re
import shutil
from collections import defaultdict
from dataclasses import replace

import pyarrow as pa
import pytest

from braketables.errors import GateError
from braketables.kinds import KINDS
from braketables.locations import bundled
from braketables.publish.gate_frames import INTEGRITY, Frames
from braketables.publish.integrity import Check, candidate_of, faults_in
from braketables.publish.integrity.candidate import Cells, Rows
from braketables.publish.submission import examine
from braketables.schema.arrow import arrow_schema
from braketables.schema.fields import DATASETS
from braketables.workflows.build import submission_of
from braketables.workflows.curate import curate

# docs/building.md gives this list too.
UNCHECKED = {
    ("cells", "relations"): "It explains a verdict. The relations themselves are worked out again.",
    ("cells", "alternatives"): "Only another run of the resolver could give the runners-up.",
}
COLUMNS = [(name, column) for name, each in DATASETS.items() for column in each.columns]

# The kinds and units that the bundled sources lack. All numbers are made up.
TYPED = {
    "piston-forces": "Cylinder (inch),Area (cm2),Pressure (bar),Stroke (inch),Piston force (daN)\n"
    + "".join(
        f"{inch},{area},{bar},{stroke},{round(area * bar - 4 * inch - 6 * stroke)}\n"
        for inch, area in ((10, 510.7), (12, 706.9))
        for bar in (3, 4)
        for stroke in (2, 4, 6)
    ),
    "cylinder-forces": "Cylinder (inch),Area (sq in),Pressure (psi),Gross force (lbf)\n"
    "8,50.3,50,2515\n8,50.3,60,3018\n10,78.5,50,3925\n10,78.5,60,4710\n",
    "return-springs": "Cylinder (inch),Stroke (mm),Return spring force (N)\n"
    + "".join(f"{inch},{mm},{50 * inch + 3 * mm}\n" for inch in (8, 10) for mm in (0, 50, 100, 150, 200)),
    "lever-dimensions": "Weight from (t),Weight to (t),a (mm),b (mm),Ratio\n"
    + "".join(
        f"{40 * (a - 10) / (610 - a):.1f},{40 * a / (600 - a):.1f},{a},{600 - a},{8 * a / (600 - a):.2f}\n"
        for a in range(250, 310, 10)
    ),
    "numbers": "Train,Speed (mph),Distance (yd),Gradient (%)\n"
    "Ash,30,110,0.5\nElm,40,195,1.5\nYew,50,305,2.5\n",
}
KEYS = {
    "numbers": "columns = { speed = 2, distance = 3, gradient = 4 }\n"
    'units = { speed = "mph", distance = "yd", gradient = "%" }'
}


@pytest.fixture(scope="module", autouse=True)
def _collect_as_seldom_as_the_command():
    usual = gc.get_threshold()
    gc.set_threshold(50_000)
    yield
    gc.set_threshold(*usual)


@pytest.fixture(scope="module")
def submission(tmp_path_factory):
    # These add no kind of row, and take time to resolve.
    spare = shutil.ignore_patterns("railcar", "locomotive")
    raw = shutil.copytree(bundled("raw"), tmp_path_factory.mktemp("gate") / "raw", ignore=spare)
    (folder := raw / "typed").mkdir()
    source = 'format = 2\ntitle = "Made-up tables"\nsynthetic = true\n'
    for kind, text in TYPED.items():
        (folder / f"{kind}.csv").write_text(text, encoding="utf-8")
        source += (
            f'\n[[table]]\nid = "{kind}"\nkind = "{kind}"\nfile = "{kind}.csv"\nleast_trusted_share = 0\n'
        )
        source += KEYS.get(kind, "units = {}") + "\n"
    (folder / "source.toml").write_text(source, encoding="utf-8")
    return submission_of(curate(raw))


@pytest.fixture(scope="module")
def sound(submission):
    tables = {name: pa.table(columns, arrow_schema(name)) for name, columns in submission.datasets.items()}
    return candidate_of(tables, submission.origin)


def groups_of(name, submission):
    """The positions of a dataset's rows, for each kind of table that gives it some."""
    tables, rows = submission.datasets["tables"], submission.datasets[name]
    kinds = dict(zip(tables["table_id"], tables["kind"], strict=True))
    if name in ("cells", "tables"):
        return [list(range(len(rows["table_id"])))]
    groups = defaultdict(list)
    for position, table in enumerate(rows["table_id"]):
        groups[kinds[table]].append(position)
    return list(groups.values())


def other_than(value, field):
    if field.choices:
        return next(each for each in field.choices if each != value)
    if field.type == "boolean":
        return not value
    if field.type == "string":
        return "kN" if value is None else f"{value}0"
    # A tenth more is a slip that no range notices.
    return value + 1 if value is not None and field.type == "integer" else 1.1 * value if value else 5


def mutations(values, field, groups):
    """What is done to a column, and the values that it then has."""

    def changed(changes):
        return [changes.get(position, value) for position, value in enumerate(values)]

    yield "null all", [None] * len(values)
    yield "one value in all", [other_than(values[0], field)] * len(values)
    for group in groups:
        filled = [position for position in group if values[position] is not None]
        for empty in [position for position in group if values[position] is None][:1]:
            yield f"fill {empty}", changed({empty: other_than(None, field)})
        if filled:
            first, middle, last = filled[0], filled[len(filled) // 2], filled[-1]
            yield f"null {first}", changed({first: None})
            yield f"scale {last}", changed({last: other_than(values[last], field)})
            if (other := next((each for each in group if values[each] != values[middle]), None)) is not None:
                yield f"swap {middle} and {other}", changed({middle: values[other], other: values[middle]})


def is_refused(sound, name, table):
    rows = Cells(table) if name == "cells" else Rows(name, table)
    return any(faults_in(replace(sound, datasets=sound.datasets | {name: rows}), name))


def test_the_sample_is_sound_and_has_every_dataset_and_kind(submission, sound):
    assert [fault.message for name in DATASETS for fault in faults_in(sound, name)] == []
    assert examine(submission).notes == []
    assert [name for name, rows in sound.datasets.items() if len(rows) < 2] == []
    assert {layout.kind for layout in submission.origin.layouts.values()} == set(KINDS)


@pytest.mark.parametrize(("name", "column"), [each for each in COLUMNS if each not in UNCHECKED])
def test_a_damaged_column_is_refused(submission, sound, name, column):
    table, values = sound.datasets[name].table, submission.datasets[name][column]
    place = table.column_names.index(column)
    field, stored = DATASETS[name].fields[place], table.schema.field(place)
    damaged = {
        done: table.set_column(place, stored, pa.array(result, stored.type))
        for done, result in mutations(values, field, groups_of(name, submission))
        if result != values
    }
    assert damaged
    assert [done for done, result in damaged.items() if not is_refused(sound, name, result)] == []


@pytest.mark.parametrize("name", DATASETS)
def test_dropped_and_repeated_rows_are_refused(submission, sound, name):
    table = sound.datasets[name].table
    damaged = {"drop all": table.slice(0, 0), "repeat": pa.concat_tables([table, table.slice(0, 1)])}
    for group in groups_of(name, submission):
        for dropped in ({group[0]}, {group[-1]}, set(group)):
            kept = [position not in dropped for position in range(len(table))]
            damaged[f"drop {min(dropped)} to {max(dropped)}"] = table.filter(kept)
    assert [done for done, result in damaged.items() if not is_refused(sound, name, result)] == []


@pytest.mark.parametrize("name", [name for name in DATASETS if name not in ("cells", "tables")])
def test_numbers_that_are_all_doubled_and_so_still_agree_are_refused(sound, name):
    table = sound.datasets[name].table
    for place, field in enumerate(DATASETS[name].fields):
        if field.type == "number" and field.name != "confidence":
            table = table.set_column(
                place,
                table.schema.field(place),
                pa.array(sound.datasets[name][field.name] * 2, from_pandas=True),
            )
    assert is_refused(sound, name, table)


def test_the_unchecked_columns_exist_and_are_documented():
    manual = (bundled("raw").parent / "docs" / "building.md").read_text(encoding="utf-8")
    assert set(UNCHECKED) <= set(COLUMNS)
    assert [each for each in UNCHECKED if "`{}.{}`".format(*each) not in manual] == []


def test_a_suite_expects_every_check_to_find_nothing(sound):
    suite = json.loads((bundled("expectations") / "suites" / f"{INTEGRITY}.json").read_text(encoding="utf-8"))
    expected = [(each["type"], each["kwargs"], each.get("severity")) for each in suite["expectations"]]
    columns = list(Frames(sound, []).frame(INTEGRITY))[1:]
    assert expected == [("expect_column_values_to_be_null", {"column": column}, None) for column in columns]
    assert columns == list(Check)


def with_columns(submission, changes):
    datasets = {
        name: rows | {column: [value] * len(rows[column]) for column, value in changes.get(name, {}).items()}
        for name, rows in submission.datasets.items()
    }
    return replace(submission, datasets=datasets, suites=submission.suites[:1])


@pytest.mark.parametrize(
    ("changes", "complaints"),
    [
        (
            {
                "piston_forces": {"force_kgf": None, "force_n": None, "stroke_mm": 5.0},
                "cylinders": {"status": "verified"},
                "tables": {"least_trusted_share": 0.0},
                "measurements": {"quantity": None},
            },
            [
                r"piston_forces knorr-1:\S+: force_kgf is null, but its cell has",
                r"piston_forces knorr-1:\S+: stroke_mm is 5, but its cells have",
                r"cylinders \S+: status is 'verified', but its cells give",
                "tables knorr-1: least_trusted_share is 0, but the build found",
                r"measurements \S+: quantity is null",
            ],
        ),
        (
            {"piston_forces": {"pressure_kpa": 1.0}, "cylinders": {"cell_ids": "nowhere"}},
            ["pressure_kpa is 1, but", "its cell 'nowhere' is not in cells"],
        ),
        ({"worked_examples": {"printed_result": 7.0}}, ["printed_result is 7, but its cells give"]),
    ],
)
def test_great_expectations_refuses_and_names_the_rows(submission, changes, complaints):
    with pytest.raises(GateError) as refusal:
        examine(with_columns(submission, changes))
    assert [each for each in complaints if not re.search(each, refusal.value.cause)] == []


def test_great_expectations_refuses_a_dataset_without_its_rows(submission):
    no_forces = {"piston_forces": {column: [] for column in DATASETS["piston_forces"].columns}}
    with pytest.raises(GateError, match="piston_forces: no row shows the cell knorr-1:"):
        examine(replace(submission, datasets=submission.datasets | no_forces))


def test_a_label_that_a_kind_gets_wrong_from_the_start_is_refused(sound):
    """The relations found each force at its true stroke, whatever the kind then publishes."""
    origin, cells = sound.origin, sound.cells.table
    labels = [each | {"stroke_mm": 5.0} if "stroke_mm" in each else each for each in origin.cells["labels"]]
    texts = pa.array([json.dumps(each) if each else None for each in labels])
    cells = cells.set_column(cells.column_names.index("labels"), "labels", texts)
    assert is_refused(
        replace(sound, origin=replace(origin, cells=origin.cells | {"labels": labels})), "cells", cells
    )
