import zipfile

import pytest
from openpyxl import Workbook

from braketables.errors import InputError
from braketables.read.typed import read_typed, workbook
from braketables.read.typed.dittos import resolve_dittos

ROWS = [["Zoll", "Fläche", "70"], ['8"', "323,7", "1.250"], ['10"', "", "2 060"]]
PLAIN = 'Zoll;Fläche;70\n8";323,7;1.250\n10";;2 060\n'


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode(encoding))
    return read_typed(path)


def save(tmp_path, book):
    book.save(tmp_path / "table.xlsx")
    return tmp_path / "table.xlsx"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (PLAIN.replace("\n", "\r\n"), "cp1252"),
        (PLAIN.replace(";", "\t"), "utf-16"),
        (PLAIN.replace(";", " | "), "utf-8"),
        (f"```csv\n{PLAIN}```\n", "utf-8"),
        ("sep=:\n" + PLAIN.replace(";", ":"), "utf-8"),
        (PLAIN.replace("\n", "\r\r\n"), "utf-8"),
        (";;;;\n" + "".join(f";{line};\n;;;;\n" for line in PLAIN.splitlines()), "utf-8"),
        ('Zoll,Fläche,70\n"8""", "323,7" ,1.250\n"10""",,2 060', "utf-8"),
        ("'Zoll','Fläche','70'\n'8\"','323,7','1.250'\n'10\"','','2 060'\n", "utf-8"),
    ],
)
def test_every_way_of_saving_gives_the_same_grid(tmp_path, text, encoding):
    (grid,) = read(tmp_path, text, encoding)
    assert (grid.rows, grid.origin, grid.caption) == (ROWS, "typed", "")


def test_titles_become_the_caption_and_cells_keep_their_lines(tmp_path):
    (grid,) = read(tmp_path, "sep=;\nTafel 3, Kdbr\nbei 3,1 at;;\n\n" + PLAIN)
    assert (grid.rows, grid.caption) == (ROWS, "Tafel 3, Kdbr\nbei 3,1 at")
    assert sorted({cell.line for cell in grid.cells}) == [5, 6, 7]


def test_a_heading_over_some_columns_is_no_title(tmp_path):
    (grid,) = read(tmp_path, ',Kräfte,\n"Brems-\nzylinder",0,70\n8,2570,2560\n')
    assert grid.rows == [["", "Kräfte", ""], ["Brems- zylinder", "0", "70"], ["8", "2570", "2560"]]
    assert grid.cells[-1].line == 4


def test_ditto_marks_are_no_quotes(tmp_path):
    (grid,) = read(tmp_path, 'Art;kg\nKbr;1\n";2\n";3\n')
    assert grid.rows[2:] == [['"', "2"], ['"', "3"]]


def test_a_new_heading_after_a_gap_starts_a_table(tmp_path):
    first, second = read(tmp_path, "a;b\n1;2\n\n3;4\n\nTafel 2\nc;d\n5;6\n")
    assert first.rows == [["a", "b"], ["1", "2"], ["3", "4"]]
    assert (second.caption, second.rows) == ("Tafel 2", [["c", "d"], ["5", "6"]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Zoll,cm²,70\n6,177,1390\n8,323,7,2560\n", "line 3: this row has 4 fields"),
        ("Art,Ventil,cm²\nKbr,V5,177\nKbr,V5,323,7\n", "line 3: this row has 4 fields"),
        ('a;b\n1;"open\n2;3\n', "line 2: .*quotes do not close"),
        ("", "the file is empty"),
        (" \r\n", "the file is empty"),
        ("only\none column\n", "holds no table"),
        ("a,b\n" * 600_000, "limit of 1,000,000 cells"),
        ("PK\x03\x04 cut short", "damaged"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_a_workbook_with_title_merges_and_numbers(tmp_path):
    book = Workbook()
    sheet = book.active
    for place, value in {
        "B2": "Kolbenkräfte", "B4": "Zoll", "D4": "Hub", "D5": 0, "E5": 70.0,
        "B6": 8, "D6": 0.1 + 0.2, "E6": "1.250", "D7": 1e-5, "E7": 0.85,
    }.items():  # fmt: skip
        sheet[place] = value
    sheet["E7"].number_format = "0%"
    for merged in ("B2:E2", "B4:B5", "D4:E4", "B6:B7"):
        sheet.merge_cells(merged)
    book.create_sheet("empty")
    book.create_sheet("hidden").append([1, 2])
    book["hidden"].sheet_state = "hidden"
    book.create_sheet("more").append(["a", "b"])

    first, second = read_typed(save(tmp_path, book))
    assert first.rows == [["Zoll", "Hub", ""], ["", "0", "70"], ["8", "0.3", "1.250"], ["", "0.00001", "85%"]]
    spans = {cell.text: (cell.row_span, cell.column_span, cell.line) for cell in first.cells}
    assert (spans["Zoll"], spans["Hub"], spans["8"]) == ((2, 1, 4), (1, 2, 4), (2, 1, 6))
    assert (first.caption, first.page, second.page) == ("Kolbenkräfte", 1, 4)


def test_a_formula_gives_its_saved_result_and_never_a_silent_blank(tmp_path):
    book = Workbook()
    book.active.append([255, "=520-A1"])
    path = save(tmp_path, book)
    with pytest.raises(InputError, match=r"formula in B1 .* no saved result"):
        read_typed(path)

    with zipfile.ZipFile(path) as source, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as saved:
        for name in source.namelist():
            content = source.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            saved.writestr(name, content.replace(b"<v/>", b"<v>265</v>"))
    assert read_typed(tmp_path / "saved.xlsx")[0].rows == [["255", "265"]]


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_typed(save(tmp_path, Workbook()))


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (12.5, "0.00", "12.50"),
        (1, "0.000", "1.000"),
        (2.345, "0.00", "2.35"),
        (-0.04, "0.0", "0.0"),
        (1250.5, '#,##0.00 "kg.";[Red]-#,##0.00', "1250.50"),
        (12.5, "0.0#", "12.5"),
        (12.456, "0.0#", "12.46"),
        (12.456, "General", "12.456"),
        (12.456, "0.0E+00", "12.456"),
        (12456, "#,##0,", "12456"),
        (0.085, "0.00%", "8.50%"),
        (8.5, '0.0"%"', "8.5"),
        (14.5, "# ?/?", "14 1/2"),
        (0.76, "# ?/4", "3/4"),
        (0.43, "# ?/?", "0.43"),
    ],
)
def test_a_number_has_the_digits_that_its_format_shows(tmp_path, value, number_format, text):
    book = Workbook()
    book.active.append(["a", value])
    book.active["B1"].number_format = number_format
    assert read_typed(save(tmp_path, book))[0].rows == [["a", text]]


def test_what_a_workbook_hides_gets_a_note(tmp_path):
    book = Workbook()
    sheet = book.active
    for row in (["a", "b", "c"], [1, 2, 3], [4, 5, 6.25]):
        sheet.append(row)
    sheet.row_dimensions[2].hidden = sheet.row_dimensions[9].hidden = sheet.column_dimensions["B"].hidden = (
        True
    )
    sheet["C3"].number_format = "0.0"
    book.create_sheet("old").sheet_state = "hidden"
    notes = []
    (grid,) = read_typed(save(tmp_path, book), notes)
    assert grid.rows[1:] == [["1", "2", "3"], ["4", "5", "6.3"]]
    assert [note.split(": ", 1)[1] for note in notes] == [
        "hidden sheets were not read: 'old'.",
        "hidden rows were read like the others: 2.",
        "hidden columns were read like the others: B.",
        "numbers were rounded as their format shows them: C3.",
    ]


def test_a_ditto_mark_repeats_the_text_above(tmp_path):
    (grid,) = read(tmp_path, 'Art;Zoll;kg\n„;8";12 kg\nKbr 8;„;15 „\ndesgl.;10";\n„ 10;do.;„\n')
    assert resolve_dittos(grid, first_row=1).rows[1:] == [
        ["„", '8"', "12 kg"],
        ["Kbr 8", '8"', "15 kg"],
        ["Kbr 8", '10"', ""],
        ["Kbr 10", '10"', "„"],
    ]
