from textwrap import dedent

import pytest
from openpyxl import Workbook

from braketables import add, extract
from braketables.errors import InputError
from braketables.kinds.numbers.figures import FIGURES
from braketables.kinds.numbers.quantities import propose_names, read_quantity
from braketables.workflows.curate import curate

STOPS = """
    Train;Rails;Speed (mph);Distance in feet;Mean rate
    K1;dry;30;150;6,00
    „;wet;24;225;2,56
    K2;dry;42;294;6,00
    „;wet;37;412;3,32
"""


def write(folder, name, text):
    (folder / name).write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return folder / name


def formula(folder, text, name="rate.toml"):
    return write(folder, name, f'[[relation]]\nname = "own"\ntype = "formula"\nformula = "{text}"\n')


def measure(folder, text, name="a.csv", **options):
    return extract(write(folder, name, text), kind="measurements", **options)


def column(rows, quantity, key="value"):
    return [row[key] for row in rows if row["quantity"] == quantity]


@pytest.fixture
def raw(tmp_path):
    relations = formula(tmp_path, "mean_rate = speed**2 / distance")
    add(write(tmp_path, "stops.csv", STOPS), "trials", raw=tmp_path / "raw", relations=relations)
    return tmp_path / "raw"


def edit(path, old, new):
    assert old in path.read_text("utf-8")
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def test_a_table_of_any_subject_is_published_in_si(raw):
    rows = curate(raw).rows
    assert rows["measurements"][4] | {"confidence": None} == {
        "cell_id": "trials-stops:r3:distance",
        "table_id": "trials-stops",
        "row": 2,
        "row_labels": "K1 | wet",
        "quantity": "distance",
        "value": 225,
        "unit": "ft",
        "value_si": 68.58,
        "unit_si": "m",
        "status": "verified",
        "confidence": None,
    }
    assert column(rows["measurements"], "speed", "value_si")[0] == 13.4112
    assert set(column(rows["measurements"], "mean_rate", "value_si")) == {None}
    assert len(rows["cells"]) == len(rows["measurements"]) == 12
    plots = FIGURES[0].plots(rows, rows)
    assert [(plot.x_label, plot.y_label) for plot in plots] == [
        ("speed (mph)", "distance (ft)"),
        ("speed (mph)", "mean_rate"),
    ]


def test_a_relations_file_binds_only_its_own_table(raw, tmp_path):
    add(write(tmp_path, "other.csv", STOPS.replace("2,56", "9,11")), "trials", raw=raw)
    rows = [row for row in curate(raw).rows["measurements"] if row["table_id"] == "trials-other"]
    assert {row["status"] for row in rows} == {"unverified"}


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("stops.csv", "in feet", "in m", "is in m, but the layout says ft"),
        ("stops.csv", "Speed (mph);Distance in feet", "Distance;Speed", "that heading stands above column 4"),
        ("source.toml", '"ft"', '"ell"', '"ell", the unit of distance, is unknown'),
        ("source.toml", "distance = 4", "distance = 9", "column 9, which is named distance, holds no number"),
        ("source.toml", 'speed = "mph"', 'sped = "mph"', "a unit is given for sped"),
    ],
)
def test_a_layout_that_no_longer_fits_fails_the_build(raw, file, old, new, words):
    edit(raw / "trials" / file, old, new)
    with pytest.raises(InputError, match=words):
        curate(raw)


def test_an_unknown_unit_is_refused_by_name_until_it_is_declared(raw, tmp_path):
    text = "Speed km/h;Weight in tons\n20;11\n30;14\n"
    refused = measure(tmp_path, text)
    assert {row["quantity"] for row in refused.rows} == {"speed"}
    assert 'is in "tons"' in refused.notices[0]
    declared = measure(tmp_path, text, units={"weight": "short ton"})
    assert column(declared.rows, "weight", "value_si")[0] == pytest.approx(9979.03214)

    edit(raw / "trials" / "stops.csv", "in feet", "in ells")
    edit(raw / "trials" / "source.toml", ' distance = "ft",', "")
    with pytest.raises(InputError, match='is in "ells"'):
        curate(raw)


@pytest.mark.parametrize(
    ("heading", "name", "unit", "unknown"),
    [
        ("Geschwindigkeit in km/h", "geschwindigkeit", "km/h", ""),
        ("Bremsweg s [m]", "bremsweg_s", "m", ""),
        ("Bremsweg s", "bremsweg_s", None, ""),
        ("Bremsweg m", "bremsweg", "m", ""),
        ("Bremselængde i meter", "bremselængde", "m", ""),
        ("Distance in m at 40 km/h", "distance_at_40_km_h", "m", ""),
        ("Distance (dry), yards", "distance_dry", "yd", ""),
        ("Distance at 20 m.", "distance_at_20_m", None, ""),
        ("Force, lbs.", "force", "lbf", ""),
        ("Weight, lbs.", "weight", "lb", ""),
        ("pressure_kgf_cm2", "pressure", "kgf/cm2", ""),
        ("Pressure psi", "pressure", "psi", ""),
        ("Verzögerung m/s²", "verzögerung", "m/s2", ""),
        ("Time(s)", "time", "s", ""),
        ("Stop(s)", "stop_s", None, ""),
        ("Time min", "time_min", None, ""),
        ("Cases (n)", "cases_n", None, ""),
        ("Votes in London", "votes_in_london", None, ""),
        ("psi", "psi", None, ""),
        ("s", "s", None, ""),
        ("lambda", "lambda_value", None, ""),
        ("Force (kg) by stroke (mm)", "force_kg_by_stroke_mm", None, "kg or mm"),
        ("Run, nautical miles", "run", None, "nautical miles"),
        ("Speed in miles", "speed", None, "miles"),
        ("Pressure in lbs.", "pressure", None, "lbs"),
        ("Resistance in lb per ton", "resistance", None, "lb per ton"),
        ("Load kg per m", "load", None, "kg per m"),
        ("Work, foot pounds", "work", None, "foot pounds"),
        ("Load in 1000 kg", "load", None, "1000 kg"),
        ("Temperature (°C)", "temperature", None, "°C"),
    ],
)
def test_a_heading_gives_a_name_and_a_unit(heading, name, unit, unknown):
    found = read_quantity(heading)
    assert (found.unit and found.unit.symbol, found.unknown_unit) == (unit, unknown)
    assert propose_names({0: [found.words]}) == {0: name}


def first_row(rows):
    return [(row["quantity"], row["value"], row["unit"]) for row in rows if row["row"] == 1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("v;s\nkm/h;m\n20;31\n30;64\n", [("v", 20, "km/h"), ("s", 31, "m")]),
        ("v;s\n20 km/h;31 m\n30;64\n40;99\n", [("v", 20, "km/h"), ("s", 31, "m")]),
        ("tilt;share\n15°;8%\n22½°;9%\n", [("tilt", 15, "degree"), ("share", 8, "%")]),
        (
            ";Distance in m at;\nTrain;20;40\nGoods;31;118\nMail;25;97\n",
            [("distance_at_20", 31, "m"), ("distance_at_40", 118, "m")],
        ),
        (
            "Train;Stroke in mm;\n;20;40\nGoods;31;118\nMail;25;97\n",
            [("stroke_20", 31, None), ("stroke_40", 118, None)],
        ),
        (";Wheat;\nSilica;65;61\nLime;25;97\n", [("wheat", 65, None), ("c3", 61, None)]),
        (
            "Stopping distance in yards\n\nSpeed mph;1;2\n20;31;35\n30;64;70\n",
            [("speed", 20, "mph"), ("at_1", 31, "yd"), ("at_2", 35, "yd")],
        ),
        ("Line;1887;1888\nNorth;31;118\nSouth;25;97\n", [("at_1887", 31, None), ("at_1888", 118, None)]),
        ("a;b;c;d\n;11;12;13\n5;6;7;9\n", [("b", 11, None), ("c", 12, None), ("d", 13, None)]),
        ("Place;Date;Car;n\nUlm;1887-05-03;V5;7\nLinz;1887-06-11;V6;9\n", [("n", 7, None)]),
    ],
)
def test_headings_and_units_in_any_shape(tmp_path, text, expected):
    assert first_row(measure(tmp_path, text).rows) == expected


def test_a_cell_keeps_its_own_unit(tmp_path):
    rows = measure(tmp_path, "Train;Distance m\nA;310\nB;1,2 km\nC;95\nD;6 s\nE;7\n").rows
    assert column(rows, "distance", "value_si") == [310, 1200, 95, None, 7]


def test_sections_and_dittos_in_plain_text(tmp_path):
    text = """
        Train      Speed    Time
                   km/h      sec
        Dry rails
        Goods      40       9 3/4
          "        60      14 1/2
        Wet rails
        Mail        "      19
    """
    rows = measure(tmp_path, text, "a.txt").rows
    assert column(rows, "time") == [9.75, 14.5, 19]
    assert column(rows, "speed") == [40, 60, 60]
    assert column(rows, "time", "row_labels") == [
        "Dry rails | Goods",
        "Dry rails | Goods",
        "Wet rails | Mail",
    ]


def test_a_half_is_not_known_to_a_tenth(tmp_path):
    relations = formula(tmp_path, "time = distance / speed")
    text = "distance;speed;time\n147;10;14½\n196;20;9¾\n161;10;14½\n"
    rows = measure(tmp_path, text, relations=relations, proofread=True).rows
    assert column(rows, "time")[:2] == [14.5, 9.75]
    assert [any(row["status"] == "conflict" for row in rows if row["row"] == n) for n in (1, 2, 3)] == [
        False,
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a;b\n1,000;2\n0,992;3\n", [1, 0.992]),
        ("a;b\n1.250;2,5\n1.500;3\n", [1250, 1500]),
        ("a;b\n1,250;2,5\n1,500;3\n", [1.25, 1.5]),
        ("a;b\n950;2\n1.250;3\n", [950, 1250]),
        ("a;b\n2;2\n-1.125;3\n", [2, -1.125]),
    ],
)
def test_the_table_tells_one_from_a_thousand(tmp_path, text, values):
    result = measure(tmp_path, text)
    assert (column(result.rows, "a"), result.notices) == (values, [])


def test_ones_with_three_decimals_verify(tmp_path):
    text = "p;q;r\n1,000;1,000;1,000\n0,875;0,640;0,560\n2,000;0,731;1,462\n"
    rows = measure(tmp_path, text, relations=formula(tmp_path, "r = p * q")).rows
    assert (column(rows, "r"), {row["status"] for row in rows}) == ([1, 0.56, 1.462], {"verified"})


def test_one_or_a_thousand_is_not_trusted_without_evidence(tmp_path):
    text = "a;b;c\n1.250;2.125;3.375\n4.500;1.375;5.875\n"
    result = measure(tmp_path, text, relations=formula(tmp_path, "c = a + b"))
    assert {row["status"] for row in result.rows} == {"unverified"}
    assert "decimal_mark" in result.notices[0]


def test_a_workbook_has_decimal_points(tmp_path):
    book = Workbook()
    for row in (["a", "b"], [1.25, 2], [4.5, 3]):
        book.active.append(row)
    for cell in book.active["A"]:
        cell.number_format = "0.000"
    book.save(tmp_path / "a.xlsx")
    result = extract(tmp_path / "a.xlsx", kind="measurements")
    assert (column(result.rows, "a"), result.notices) == ([1.25, 4.5], [])


def test_a_layout_of_format_1_keeps_its_cells_and_corrections(tmp_path):
    (folder := tmp_path / "raw" / "old").mkdir(parents=True)
    write(folder, "a.csv", "Car;Weight in tons;20;40\nV5;12 t;31;118\nV6;„;25;97\nV7;14 t;22;90\n")
    layout = 'id = "a"\nkind = "numbers"\nfile = "a.csv"\ncolumns = {weight = 2}\nleast_trusted_share = 0'
    write(folder, "source.toml", f'format = 1\ntitle = "Old"\nrights = "none"\n[[table]]\n{layout}\n')
    correction = 'cell = "a:r2:weight"\nexpect = "12 t"\nvalue = 12\nreason = "unit"\nby = "model"'
    write(folder, "corrections.toml", f"format = 1\n[[correction]]\n{correction}\n")
    rows = curate(tmp_path / "raw").rows
    cells = {cell["cell_id"]: cell["value"] for cell in rows["cells"]}
    assert (cells["a:r2:weight"], cells["a:r1:c3"], "a:r2:c1" in cells) == (12, 20, True)
    assert rows["measurements"] == []
