import numpy as np
import pandas as pd
import pint
import pyarrow as pa
import pytest

from braketables import query
from braketables.errors import UsageError
from braketables.schema.fields import DATASETS


def ids(made, *where, **options):
    return " ".join(query.load("piston_forces", where=where, data=made, **options)["cell_id"])


@pytest.mark.parametrize(
    "size",
    [12, 12.0, np.int64(12), "12", '12"', "12″", "12 Zoll", "12in", "304,8 mm", pint.Quantity(1, "foot")],
)
def test_spellings_of_a_cylinder_mean_the_same(made, size):
    assert list(query.piston_forces(cylinder_inch=size, data=made)["cell_id"]) == ["f5", "f6", "f7"]


@pytest.mark.parametrize("pressure", ["3,6", "3.6", "3,6 kg/cm²", "3.6kgf/cm2", "3,6 atü", "353.0394 kPa"])
def test_spellings_of_a_pressure_mean_the_same(made, pressure):
    assert ids(made, f"pressure_kgf_cm2={pressure}") == "f1 f2 f3"


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("BRAKE_TYPE=kssBR", "f1 f2 f3 f4"),
        ("brake_type=Kbr", "f5 f6 f7 f8 f9"),
        ("brake_type=kpbr", "f5 f6 f7"),
        ("brake_type=Kpbr u. Kbr", "f5 f6 f7"),
        ("brake_type__not=Kbr", "f1 f2 f3 f4"),
        ("brake_type__contains=SS", "f1 f2 f3 f4"),
        ("brake_type=Hiks", ""),
        ("table_id=t-3", ""),
        ("force_kgf__gte=2900", "f7 f8 f9"),
        ("force_kgf>2900", "f8 f9"),
        ("force_kgf__lt=1745", "f3"),
        ("force_kgf <= 1745", "f2 f3"),
        ("stroke_mm__in=0,150", "f1 f3"),
        ("pressure_kgf_cm2__in=3,6;4", "f1 f2 f3 f8"),
        ("force_kgf=null", "f4"),
        ("position__isnull=false", "f5 f6 f7"),
        ("position!=goods", "f1 f2 f3 f4 f7 f8 f9"),
        ("short_stroke=TRUE", "f8 f9"),
        ("status__in=Conflict,corrected", "f2 f4"),
    ],
)
def test_filter(made, where, expected):
    assert ids(made, where) == expected


def test_filters_narrow_each_other_and_lists_widen(made):
    assert ids(made, "stroke_mm__gte=100", cylinder_inch=[10, '12"'], position=None, trusted=True) == "f2"


def test_a_code_printed_without_its_ending_is_found_under_the_full_one(made):
    assert list(query.spring_forces(brake_type="Hiksbr", data=made)["row_id"]) == ["rig"]


def test_sorting_is_by_several_keys_with_missing_values_last(made):
    assert ids(made, "cylinder_inch=10", sort="-force_kgf") == "f1 f2 f3 f4"
    assert ids(made, "cylinder_inch=10", sort="force_kgf") == "f3 f2 f1 f4"
    assert ids(made, sort=["-cylinder_inch", "stroke_mm,-force_kgf"], limit=4, offset=1) == "f8 f7 f5 f6"


def test_frames_and_arrow_tables_match_the_file(made):
    pd.testing.assert_frame_equal(
        query.load("Piston-Forces", data=made), pd.read_parquet(made / "piston_forces.parquet")
    )
    table = query.piston_forces(stroke_mm=0, columns="force_kgf,cell_id", arrow=True, data=made)
    assert table == pa.table({"force_kgf": [1760.0], "cell_id": ["f1"]})


@pytest.mark.parametrize("name", DATASETS)
def test_every_dataset_has_a_function_that_takes_an_empty_dataset(empty, name):
    frame = getattr(query, name)(table_id="any", trusted=True, sort="table_id", data=empty)
    assert frame.empty
    assert list(frame.columns) == DATASETS[name].columns


def test_changing_an_answer_leaves_the_snapshot_alone(made):
    snapshot = query.open_snapshot(made)
    query.select("cylinders", data=snapshot).rows()[0]["area_cm2"] = 1
    frame = snapshot.frame("cylinders")
    frame.loc[0, "area_cm2"] = 2
    assert query.cylinders(data=snapshot)["area_cm2"][0] == 500


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"brake_type": "Ksbr"}, "Did you mean Kssbr"),
        ({"cylinder": 12}, "Did you mean cylinder_inch"),
        ({"stroke_mm__ge": 1}, "Did you mean gte"),
        ({"status": "verifed"}, "Did you mean verified"),
        ({"sort": "force"}, "sort: .*\nDid you mean force_kgf"),
        ({"columns": ["strok_mm"]}, "Did you mean stroke_mm"),
        ({"stroke_mm": "ten"}, "'ten' is not a number"),
        ({"stroke_mm": float("nan")}, "not a finite number"),
        ({"stroke_mm": "3 kg"}, "cannot be converted to mm"),
        ({"stroke_mm": "1 mm**9**9**9"}, "cannot be converted"),
        ({"force_kgf": "1,760"}, "thousands separator"),
        ({"pressure_kgf_cm2__in": "3,6"}, "one number or two"),
        ({"mode__gt": "a"}, "holds no numbers"),
        ({"short_stroke": "perhaps"}, "neither true nor false"),
        ({"where": "stroke_mm"}, "is no filter"),
        ({"limit": -1}, "limit"),
    ],
)
def test_a_bad_query_says_what_is_wrong(made, options, message):
    with pytest.raises(UsageError, match=message):
        query.piston_forces(data=made, **options)


def test_an_unknown_dataset_gets_the_nearest(made):
    with pytest.raises(UsageError, match="Did you mean piston_forces"):
        query.load("piston_force", data=made)
