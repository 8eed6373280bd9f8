import json
import random
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import braketables
from benchmarks.synthetic.brake_pages import brake_table
from braketables.errors import InputError
from braketables.kinds import make_draft, pistons
from braketables.read.passages import grid_passage
from braketables.workflows.curate import curate
from tests.kinds.tables import (
    BORES_MM,
    MILLIMETRES,
    NEWTONS,
    PASCALS,
    PRESSURES,
    STROKES_MM,
    area_m2,
    force,
    printed,
    read,
    refusal,
    spring_n,
    trusted_share,
    write,
)

STROKES = (55, 90, 125, 160)


def long_form(cells, units):
    heading = [f"Force ({units[0]})", f"Stroke ({units[2]})", "Cylinder (in)", f"Pressure ({units[1]})"]
    rows = [[value, stroke, inch, pressure] for (inch, pressure, stroke), value in cells.items()]
    random.Random(1).shuffle(rows)
    return [heading, *rows]


def _wide(cells, across, corner, heading):
    def others(key):
        return key[:across] + key[across + 1 :]

    columns = list(dict.fromkeys(key[across] for key in cells))[::-1]
    values = {(others(key), key[across]): value for key, value in cells.items()}
    rows = [[*row, *(values[row, each] for each in columns)] for row in dict.fromkeys(map(others, cells))]
    return [[*corner, *map(heading, columns)], *rows]


def by_stroke(cells, units):
    corner = ["Zylinder Zoll", f"Druck in {units[1]}"]
    return _wide(cells, 2, corner, lambda stroke: f"Kraft bei {stroke:g} {units[2]} Hub [{units[0]}]")


def by_pressure(cells, units):
    corner = ["Cylinder (tommer)", f"Slaglængde ({units[2]})"]
    return [[f"Stempelkraft i {units[0]}"], [], *_wide(cells, 1, corner, lambda each: f"{each:g} {units[1]}")]


def by_size(cells, units):
    corner = [f"pressure_{units[1]}", f"stroke_{units[2]}"]
    return [[f"Piston forces in {units[0]}"], [], *_wide(cells, 0, corner, lambda inch: f'{inch}"')]


@pytest.mark.parametrize(
    ("shape", "units"),
    [
        (long_form, ("daN", "bar", "mm")),
        (long_form, ("kN", "kPa", "cm")),
        (by_stroke, ("N", "bar", "mm")),
        (by_stroke, ("t", "atü", "cm")),
        (by_stroke, ("kg", "bar", "mm")),
        (by_pressure, ("lb", "psi", "inch")),
        (by_pressure, ("kp", "at", "mm")),
        (by_size, ("daN", "kg/cm²", "mm")),
    ],
)
def test_any_shape_in_any_units_comes_out_right_in_si(tmp_path, shape, units):
    cells = {
        (inch, pressure, round(stroke / MILLIMETRES[units[2]], 2)): force(inch, pressure, stroke, *units[:2])
        for inch in BORES_MM
        for pressure in PRESSURES.get(units[1], (2.9, 4.4))
        for stroke in STROKES_MM
    }
    result = read(tmp_path, shape(cells, units))
    found = {
        (row["cylinder_inch"], row["pressure_kpa"], row["stroke_mm"]): row["force_n"] for row in result.rows
    }
    wanted = {
        (inch, pressure * PASCALS[units[1]] / 1000, stroke * MILLIMETRES[units[2]]): value * NEWTONS[units[0]]
        for (inch, pressure, stroke), value in cells.items()
    }
    assert [(*key, found[key]) for key in sorted(found)] == [
        pytest.approx((*key, wanted[key])) for key in sorted(wanted)
    ]
    assert trusted_share(result.rows) >= 0.9
    assert sorted(cell["value"] for cell in result.cells) == sorted(cells.values())
    assert not any("assumed" in notice for notice in result.notices)


def plain(heading=("Zoll", "Druck at"), scale=1, pressures=(2.9, 4.4)):
    rows = [
        [inch, pressure, *(scale * force(inch, pressure, stroke) for stroke in STROKES)]
        for inch in BORES_MM
        for pressure in pressures
    ]
    return [[*heading, *STROKES], *rows]


def forces(rows):
    return {
        (row["cylinder_inch"], row["pressure_kgf_cm2"], row["stroke_mm"]): row["force_kgf"] for row in rows
    }


def test_a_blank_shifts_no_neighbour(tmp_path):
    rows = plain(pressures=(2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5))
    wanted = {
        (row[0], row[1], stroke): row[2 + place] for row in rows[1:] for place, stroke in enumerate(STROKES)
    }
    for row, column, mark in ((1, 2, ""), (4, 3, "–"), (9, 5, "")):
        del wanted[rows[row][0], rows[row][1], STROKES[column - 2]]
        rows[row][column] = mark
    assert forces(read(tmp_path, rows).rows) == wanted


def test_counts_and_brake_types_are_kept(tmp_path):
    heading, *body = plain(("Bremsart", "Anzahl", "Zoll", "Druck at"))
    rows = [[code, count, *row] for code, count in (("Kpbr", 1), ("Kkgbr", 1), ("Kkgbr", 2)) for row in body]
    found = read(tmp_path, [heading, *rows]).rows
    assert [(row["brake_type"], row["cylinder_count"]) for row in found[::4]] == [
        tuple(row[:2]) for row in rows
    ]
    assert len({row["cell_id"] for row in found}) == len(found)
    assert trusted_share(found) == 1


def test_a_subheading_holds_for_the_rows_below(tmp_path):
    rows = [["Zoll", *(f"{stroke} mm" for stroke in STROKES)]]
    for pressure in (2.9, 4.4):
        rows += [[f"Druck {pressure} at"], *([row[0], *row[2:]] for row in plain(pressures=[pressure])[1:])]
    assert forces(read(tmp_path, rows).rows) == forces(read(tmp_path, plain()).rows)


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("Druck (atm)", "atm"), ("Druck in Pz", "Pz"), ("pressure_tsi", "tsi"), ("Druck kN/ft", "kN/ft")],
)
def test_an_unknown_unit_is_refused_by_name(tmp_path, heading, unit):
    assert unit in refusal(read(tmp_path, plain(("Zoll", heading))))


def test_an_assumed_unit_is_noted_and_refused_where_the_arithmetic_contradicts_it(tmp_path):
    assert any("assumed kgf for the force" in notice for notice in read(tmp_path, plain()).notices)
    assert "--units force=N" in refusal(read(tmp_path, plain(scale=10)))
    result = read(tmp_path, plain(scale=10), units={"force": "N"})
    assert [row["force_n"] for row in result.rows] == [
        value for row in plain(scale=10)[1:] for value in row[2:]
    ]


def test_an_assumed_unit_that_is_two_percent_off_leaves_nothing_trusted(tmp_path):
    rows = [["Zoll", "Fläche cm²", "Druck bar", *STROKES]]
    for inch in BORES_MM:
        for pressure in (2, 4, 8):
            in_kgf = [force(inch, pressure, stroke, "kg", "bar") for stroke in STROKES]
            rows.append([inch, round(area_m2(inch) * 1e4, 1), pressure, *in_kgf])
    assert not any(row["status"] == "verified" for row in read(tmp_path, rows).rows)
    assert trusted_share(read(tmp_path, rows, units={"force": "kg"}).rows) == 1


def test_springs_and_gross_forces_have_kinds_of_their_own(tmp_path):
    springs = [[inch, *(printed(spring_n(inch, stroke), 10) for stroke in STROKES)] for inch in BORES_MM]
    table = [["Federkraft in N"], [], ["Zoll", *(f"{stroke} mm" for stroke in STROKES)], *springs]
    found = read(tmp_path, table, "spring-forces").rows
    assert [row["force_n"] for row in found] == [value for row in springs for value in row[1:]]
    assert (trusted_share(found), found[0]["basis"]) == (1, "printed")
    assert "--as spring-forces" in refusal(read(tmp_path, table))

    pressures = (40, 55, 80)
    gross = [
        [
            BORES_MM[inch],
            *(round(area_m2(inch) * each * PASCALS["psi"] / NEWTONS["lb"]) for each in pressures),
        ]
        for inch in BORES_MM
    ]
    table = [["Bore (mm)", *(f"Force at {each} psi (lb)" for each in pressures)], *gross]
    found = read(tmp_path, table, "cylinder-forces").rows
    assert [row["gross_force_n"] for row in found] == pytest.approx(
        [value * NEWTONS["lb"] for row in gross for value in row[1:]]
    )
    assert ([row["cylinder_inch"] for row in found[::3]], trusted_share(found)) == (list(BORES_MM), 1)
    assert "--as cylinder-forces" in refusal(read(tmp_path, table))


@pytest.mark.parametrize("kind", ["piston-forces", "cylinder-forces", "spring-forces", "lever-dimensions"])
def test_a_table_of_another_subject_is_refused_with_its_columns(tmp_path, kind):
    rows = [
        [speed, slope, round(speed**2 / (20 - slope))] for speed in range(20, 160, 5) for slope in range(8)
    ]
    message = refusal(read(tmp_path, [["speed", "gradient", "distance"], *rows], kind))
    assert '"speed"' in message


def test_a_block_force_is_no_piston_force(tmp_path):
    rows = [
        [*row[:2], stroke, row[2 + place], 8 * row[2 + place]]
        for row in plain()[1:]
        for place, stroke in enumerate(STROKES)
    ]
    result = read(tmp_path, [["Zoll", "Druck at", "Hub mm", "Kolbenkraft kg", "Klotzkraft kg"], *rows])
    assert forces(result.rows) == {tuple(row[:3]): row[3] for row in rows}
    assert any("Klotzkraft" in notice for notice in result.notices)


def test_running_text_keeps_its_units(tmp_path):
    lines = ["Kolbenkräfte in daN bei 4,4 bar", " | ".join(map(str, STROKES))]
    values = {
        (inch, stroke): force(inch, 4.4, stroke, "daN", "bar") for inch in BORES_MM for stroke in STROKES
    }
    for inch, bore in BORES_MM.items():
        own = " | ".join(str(values[inch, stroke]) for stroke in STROKES)
        lines.append(f"{inch} {bore} {area_m2(inch) * 1e4:.1f} {area_m2(inch) * 4.4e4:.1f} {own}")
    (tmp_path / "ocr.txt").write_text("\n".join(lines), encoding="utf-8")
    found = braketables.extract(tmp_path / "ocr.txt", kind="piston-forces").rows
    assert [(row["pressure_kpa"], row["force_n"]) for row in found] == [
        (440, 10 * each) for each in values.values()
    ]


def test_a_misread_label_of_a_scan_is_mended_in_its_column():
    brake = brake_table("two-pressures", seed=1)
    grid = brake.tables[0].grid()
    damage = {(4, 0): "3", (7, 3): "19", (9, 6): ""}
    cells = [
        replace(cell, text=damage.get((cell.row, cell.column), cell.text), confidence=0.9)
        for cell in grid.cells
    ]
    layout = pistons.Layout(kind="piston-forces", id="t", file="")
    draft = make_draft(layout, "s", [grid_passage(replace(grid, cells=cells, origin="scan"))], is_trial=True)
    found = {
        tuple(slot.labels[name] for name in ("cylinder_inch", "pressure", "stroke")): float(
            slot.text.cell.text
        )
        for slot in draft.slots
        if slot.field == "force"
    }
    assert found.items() < forces(brake.rows).items()
    assert len(found) == len(brake.rows) - 1


@pytest.fixture
def project(tmp_path, monkeypatch, cli):
    monkeypatch.chdir(tmp_path)
    table = [["Kolbenkräfte der Kpbr in kg"], [], *plain(("Zoll", "Druck"))]
    assert cli("add", write(tmp_path, table), "--source", "mine").code == 0
    return Path("raw/mine")


def test_add_writes_down_the_units_and_which_it_assumed(project):
    text = (project / "source.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text)["table"][0]["units"]["pressure"] == "kgf/cm2"
    assert "# assumed, as none is printed, for: pressure, stroke" in text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (";90;", ";95;", "strokes 55, 95"),
        ("in kg", "in daN", "in daN"),
        ("Kpbr", "Kssbr", "Kssbr"),
        (";Druck;", ";Druck (atm);", "atm"),
    ],
)
def test_a_heading_that_no_longer_matches_its_layout_fails_the_build(project, old, new, cause):
    file = project / "table.csv"
    file.write_text(file.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        curate("raw")


def test_the_layout_can_restate_a_heading(project):
    file, layout = project / "table.csv", project / "source.toml"
    file.write_text(
        file.read_text(encoding="utf-8").replace(";Druck;", ";Ciśnienie (atm);"), encoding="utf-8"
    )
    layout.write_text(
        layout.read_text(encoding="utf-8") + 'headings = { 2 = "pressure (at)" }\n', encoding="utf-8"
    )
    rows = curate("raw").rows
    assert {row["pressure_kgf_cm2"] for row in rows["piston_forces"]} == {2.9, 4.4}
    assert json.loads(rows["cells"][0]["labels"])["stroke_mm"] == STROKES[0]


def in_dan(heading=("Zoll", "Druck bar")):
    rows = [[inch, 4.4, *(force(inch, 4.4, stroke, "daN", "bar") for stroke in STROKES)] for inch in BORES_MM]
    return [[*heading, *STROKES], *rows]


def newtons(table):
    return [10 * value for row in table[1:] for value in row[2:]]


@pytest.mark.parametrize("suffix", ["csv", "md", "html"])
def test_a_note_below_the_table_gives_its_units(tmp_path, suffix):
    table, note = in_dan(("Zoll", "Druck")), "Anmerkung: Kräfte in daN, Drücke in bar"
    lines = [[str(each) for each in row] for row in table]
    texts = {
        "csv": "\n".join([*map(";".join, lines), note]),
        "md": "\n".join(
            [*(f"| {' | '.join(row)} |" for row in [lines[0], ["--"] * 6, *lines[1:]]), "", note]
        ),
        "html": f"<table>{''.join('<tr><td>' + '<td>'.join(row) for row in lines)}</table><p>{note}</p>",
    }
    (tmp_path / f"table.{suffix}").write_text(texts[suffix], encoding="utf-8")
    found = braketables.extract(tmp_path / f"table.{suffix}", kind="piston-forces").rows
    assert ([row["force_n"] for row in found], found[0]["pressure_kpa"]) == (newtons(table), 440)


def test_a_multiple_of_a_unit_is_converted_or_refused(tmp_path):
    assert [row["force_n"] for row in read(tmp_path, [["Kraft in 10 N"], [], *in_dan()]).rows] == newtons(
        in_dan()
    )
    assert '"10 kg"' in refusal(read(tmp_path, [["Kraft in 10 kg"], [], *in_dan()]))


def test_two_levels_of_headings_and_headings_at_the_left(tmp_path):
    wanted = forces(read(tmp_path, plain()).rows)
    pairs = list(zip(plain()[1::2], plain()[2::2], strict=True))
    top = ["Zoll", "2.9 at", "", "", "", "4.4 at", "", "", ""]
    table = [top, ["", *STROKES, *STROKES], *([low[0], *low[2:], *high[2:]] for low, high in pairs)]
    assert forces(read(tmp_path, table).rows) == wanted
    turned = [["Zoll", "Druck at", *(f"Kraft bei {stroke} mm" for stroke in STROKES)], *plain()[1:]]
    assert forces(read(tmp_path, zip(*turned, strict=True)).rows) == wanted


def test_a_title_labels_the_cells_only_with_what_it_plainly_says(tmp_path):
    body = [[row[0], *row[2:]] for row in plain(pressures=[4.4])]
    title = "Kolbenkräfte bei 5 at Leitungsdruck und 4,4 at Zylinderdruck, Stellung G"
    found = read(tmp_path, [[title], [], *body]).rows
    assert {(row["pressure_kgf_cm2"], row["position"]) for row in found} == {(4.4, "goods")}
    by_pressure = [
        ["Zoll", "3 at", "5 at"],
        *([inch, force(inch, 3, 120), force(inch, 5, 120)] for inch in BORES_MM),
    ]
    assert "without a stroke" in refusal(
        read(tmp_path, [["Kolbenkräfte bei 100–140 mm Hub"], [], *by_pressure])
    )
    assert "Pufferfeder" in refusal(read(tmp_path, [["Pufferfeder"], [], *body], "spring-forces"))


def test_an_unknown_brake_in_a_subheading_is_not_the_one_before(tmp_path):
    heading, *body = plain()
    found = read(tmp_path, [heading, ["Kpbr"], *body[:4], ["KE-GP"], *body[4:]]).rows
    assert [row["brake_type"] for row in found[::16]] == ["Kpbr", "KE-GP"]


def test_a_pressure_that_one_cylinder_alone_has_is_not_trusted(tmp_path):
    rows = plain(pressures=[4.4])
    rows[2][1] = 4.5
    assert [row["status"] for row in read(tmp_path, rows).rows[::4]] == [
        "verified",
        "unverified",
        "verified",
        "verified",
    ]


def test_totals_and_columns_that_are_left_out_do_not_fail_the_build(tmp_path):
    heading, *body = plain()
    rows = [
        ["Lfd. Nr.", *heading, "Mittel"],
        *([5 + place, *row, sum(row[2:]) // 4] for place, row in enumerate(body)),
    ]
    rows.append(["Summe", "", "", *(sum(row[place] for row in body) for place in range(2, 6)), ""])
    braketables.add(write(tmp_path, rows), "mine", raw=tmp_path / "raw")
    assert forces(curate(tmp_path / "raw").rows["piston_forces"]) == forces(read(tmp_path, plain()).rows)


def test_a_layout_without_units_keeps_its_ids(tmp_path):
    heading, *body = plain(("Stellung", "Zoll", "Druck"), pressures=[4.4])
    (folder := tmp_path / "raw" / "old").mkdir(parents=True)
    write(folder, [heading, *(["G", *row] for row in body)])
    entry = (
        f'id = "t"\nkind = "piston-forces"\nfile = "table.csv"\nstrokes = {list(STROKES)}\npressures = [4.4]'
    )
    (folder / "source.toml").write_text(f'format = 1\ntitle = "Old"\n[[table]]\n{entry}\n')
    first = curate(tmp_path / "raw").rows["piston_forces"][0]
    assert (first["cell_id"], first["position"]) == ("t:7in:4.4at:55mm", "goods")


def test_a_subheading_between_rows_that_is_cut_at_a_column_is_one(tmp_path):
    rows = [["Zoll", *(f"{stroke} mm" for stroke in STROKES)]]
    for pressure, subheading in ((2.9, ["Druck 2.9 at"]), (4.4, ["", "", "Druck 4.4", "at"])):
        rows += [subheading, *([row[0], *row[2:]] for row in plain(pressures=[pressure])[1:])]
    assert forces(read(tmp_path, rows).rows) == forces(read(tmp_path, plain()).rows)
