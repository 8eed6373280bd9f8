import random
from textwrap import dedent

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.synthetic import ocr_damage
from braketables.errors import InputError
from braketables.locations import default_raw
from braketables.read.documents import read_document
from braketables.read.files import NoTableError
from braketables.read.passages import text_passage
from braketables.read.typed.html import grids_in_html
from braketables.read.typed.text import grids_in_text

ROWS = [
    ["Train", "Speed km/h", "Distance m"],
    ["Goods", "40", "310"],
    ["Fast goods", "", "1 020"],
    ["Mail", "14 1/2", "95"],
]
PROSE = "The trials were made in 1887, on a level line.  They took\nthree days, and 50 cars were used.\n"


def grids(text):
    return grids_in_text(dedent(text), "table.txt")


def spans(grid):
    return {cell.text: (cell.row_span, cell.column_span) for cell in grid.cells if cell.text}


FORMS = {
    "aligned": """
        Train        Speed   Distance
                      km/h          m
        Goods           40        310
        Fast goods              1 020
        Mail        14 1/2         95
    """,
    "underlined, with leaders and spaced rows": """
        Train             Speed km/h   Distance m
        ---------------   ----------   ----------

        Goods . . . . .   40           310

        Fast goods.....                1 020

        Mail . . . . .    14 1/2       95
    """,
    "ruled": """
        +------------+--------+-------+
        | Train      | Speed  | Dis-  |
        |            | km/h   | tance |
        |            |        | m     |
        +============+========+=======+
        | Goods      |     40 |   310 |
        +------------+--------+-------+
        | Fast       |        |       |
        | goods      |        | 1 020 |
        +------------+--------+-------+
        | Mail       | 14 1/2 |    95 |
        +------------+--------+-------+
    """,
    "box drawing, open at the sides": """
        Train      │ Speed km/h │ Distance m
        ───────────┼────────────┼───────────
        Goods      │         40 │        310
        Fast goods │            │      1 020
        Mail       │     14 1/2 │         95
    """,
    "bars in the heading alone": """
        Train      | Speed km/h | Distance m
        -----------+------------+-----------
        Goods                40          310
        Fast goods                     1 020
        Mail             14 1/2           95
    """,
    "markdown": """
        | Train | Speed<br>km/h | **Distance** m |
        |:-|-:|--|
        | Goods | 40 | **310** |
        | _Fast goods_ || 1&nbsp;020 |
        | Mail | 14 1/2 | `95`
    """,
    "markdown without a frame": """
        Train | Speed km/h | Distance m
        --- | --- | ---
        Goods | 40 | 310
        Fast goods | | 1 020
        Mail | 14 1/2 | 95
    """,
    "tabs": "\n" + "".join("\t".join(row) + "\n" for row in ROWS),
    "tabs that line up": "\nTrain\t\tSpeed km/h\tDistance m\nGoods\t\t40\t\t310\nFast goods\t\t\t1 020\nMail\t\t14 1/2\t\t95\n",  # noqa: E501
    "semicolons": "\n" + "".join(";".join(row) + "\n" for row in ROWS),
    "html": "\n<table>" + "".join("\n<tr><td>" + "<td>".join(row) for row in ROWS) + "</table>",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_grid_amid_prose(form):
    text = f"{PROSE}\nTable 3. Stops\n{dedent(FORMS[form])}\n{PROSE}"
    (grid,) = grids_in_text(text, "table.txt")
    assert (grid.rows, grid.origin) == (ROWS, "typed")
    assert grid.caption.endswith("Table 3. Stops")
    cell = next(cell for cell in grid.cells if cell.text == "14 1/2")
    assert "14 1/2" in text.split("\n")[cell.line - 1][slice(*cell.span or (None,))]


def test_all_forms_in_one_file_are_found_in_order():
    text = "".join(f"\n## Form {name}\n{dedent(form)}" for name, form in FORMS.items())
    found = grids_in_text(text, "tables.md")
    assert [grid.rows for grid in found] == [ROWS] * len(FORMS)
    assert [grid.caption for grid in found[:-1]] == [f"Form {name}" for name in FORMS][:-1]


@pytest.mark.parametrize(
    "text",
    [
        """
                          Force in kg at stroke
        Bore   Area      0      70     100     130
           8   323,7   2570    2560    2555    2550
          10   510,7   4040    4025    4015    4010
        """,
        """
        +------+-------+---------------------------+
        |      |       |   Force in kg at stroke   |
        | Bore | Area  +------+------+------+------+
        |      |       |    0 |   70 |  100 |  130 |
        +------+-------+------+------+------+------+
        |    8 | 323,7 | 2570 | 2560 | 2555 | 2550 |
        |   10 | 510,7 | 4040 | 4025 | 4015 | 4010 |
        +------+-------+------+------+------+------+
        """,
    ],
)
def test_a_heading_spans_its_columns(text):
    (grid,) = grids(text)
    assert grid.rows[:3] == [
        ["Bore", "Area", "Force in kg at stroke", "", "", ""],
        ["", "", "0", "70", "100", "130"],
        ["8", "323,7", "2570", "2560", "2555", "2550"],
    ]
    assert (spans(grid)["Force in kg at stroke"], spans(grid)["Bore"]) == ((1, 4), (2, 1))


def test_a_single_space_parts_columns_only_where_the_heading_says_so():
    (grid,) = grids("""
        in  mm   force
         8 203  12 301
        10 255   9 407
    """)
    assert grid.rows[1:] == [["8", "203", "12 301"], ["10", "255", "9 407"]]


def test_a_sentence_with_dittos_below_is_the_first_row():
    (grid,) = grids("""
        With 20 wagons the train ran 310 metres.
          "  30   "         "     "  345   "
          "  40   "         "     "  390   "
    """)
    assert [(row[1], row[3]) for row in grid.rows] == [("20", "310"), ("30", "345"), ("40", "390")]


def test_sections_stay_in_their_table_and_a_new_heading_starts_another():
    first, second = grids("""
        v     s
        20    31

        wet rails
        30    82

        t     p
        1     3,5
        2     3,8
    """)
    assert first.rows == [["v", "s"], ["20", "31"], ["wet rails", ""], ["30", "82"]]
    assert second.rows == [["t", "p"], ["1", "3,5"], ["2", "3,8"]]


@pytest.mark.parametrize(
    "text",
    [
        PROSE,
        "1.  Apply the brake.\n2.  Wait.\n3.  Release it.\n",
        "a | b | c\n--|--|--\n1 | 2 | 3\n4 | 5\n",
        "a | b\n--|--\n1 | 2\n4 | 5 | 6\n",
        "Zoll  mm  kg\n8  203  2570\n10    255     4040\n12 300  5610\n",
        "Zoll | 0 | 70\n8 | 25T0 | 2560\n10 | 4040 | 4025\n",
        "Kraft, kg\n1,5\n2,5\n",
    ],
)
def test_lines_that_keep_no_columns_give_no_grid(text):
    assert grids(text) == []


def test_running_ocr_text_gives_no_grid():
    texts = [path.read_text("utf-8") for path in (default_raw() / "knorr").glob("*.txt")]
    for seed in range(30):
        for table in (ocr_damage.piston_text(seed, (8.0, 3.1)[: 1 + seed % 2]), ocr_damage.lever_text(seed)):
            ocr_damage.damage(table, seed % 3 / 10, random.Random(seed))
            texts.append(table.text())
    assert [text for text in texts if grids(text)] == []


def test_letters_within_numbers_mark_a_grid_as_ocr():
    (grid,) = grids("| a | b |\n|--|--|\n| 2570 | 2560 |\n| 4O40 | 4025 |\n| 5610 | 55G5 |\n")
    assert grid.origin == "ocr"


def test_a_text_offers_its_lines_and_its_grids():
    text = f"{PROSE}{dedent(FORMS['aligned'])}"
    passage = text_passage("a.txt", text)
    assert [row.text for row in passage.rows] == text.splitlines()
    assert (passage.grid, passage.tables[0].grid.rows) == (None, ROWS)
    assert "\n".join(row.text for row in passage.remainder.rows).strip() == PROSE.strip()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=False), st.sampled_from("<>^"), st.sampled_from(["  ", "     ", " | "]))
def test_a_blank_never_shifts_its_neighbours(rng, alignment, gap):
    width = rng.randint(3, 6)
    rows = [[f"col{'x' * rng.randint(0, 6)}" for _ in range(width)]]
    for number in range(rng.randint(3, 8)):
        rows.append(
            [f"{rng.uniform(0, 10 ** rng.randint(1, 4)):.{rng.randint(0, 2)}f}" for _ in range(width)]
        )
        rows[-1][rng.randrange(width)] *= number % 2
    sizes = [max(len(row[column]) for row in rows) for column in range(width)]
    lines = [
        gap.join(f"{text:{alignment}{size}}" for text, size in zip(row, sizes, strict=True)) for row in rows
    ]
    assert [grid.rows for grid in grids_in_text("\n".join(line.rstrip() for line in lines), "a.txt")] == [
        rows
    ]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(
        st.lists(st.sampled_from([*'|+\t;," a1', "  ", "---", "12", " | ", "kg"]), max_size=9), max_size=7
    )
)
def test_no_text_crashes_the_finders_or_makes_cells_overlap(lines):
    for grid in grids_in_text("\n".join(map("".join, lines)), "a.txt"):
        height, width = grid.shape
        assert sum(cell.row_span * cell.column_span for cell in grid.cells) == height * width


def test_html_spans_caption_and_lines():
    (grid,) = grids_in_html(
        """<p>Prose<table><tr><td><TABLE><caption>Stops <b>1887</b></caption>
        <tr><th rowspan=2>Train<th colspan="2">Distance<br>in m<sup>2</sup>
        <tr><th>dry<th>wet
        <tr><td rowspan=0>Goods<td><span style="display: none">0031</span>3<b>1</b><td>12<sup>3</sup>
        <tr><td>&nbsp;<td><del>7</del>14<sup>1</sup>&frasl;<sub>2</sub><script>"<td>9"</script>
        </TABLE></table>""",
        "a.html",
    )
    assert grid.rows == [
        ["Train", "Distance in m²", ""],
        ["", "dry", "wet"],
        ["Goods", "31", "12³"],
        ["", "", "14¹⁄₂"],
    ]
    assert (spans(grid)["Train"], spans(grid)["Goods"], spans(grid)["Distance in m²"]) == (
        (2, 1),
        (2, 1),
        (1, 2),
    )
    assert (grid.caption, grid.cells[-1].line) == ("Stops 1887", 5)


def test_html_is_read_in_its_declared_encoding_and_within_pre(tmp_path):
    page = f'<meta charset="iso-8859-2"><p>Łódź<table><td>a<td>1</table>\n<pre>{FORMS["aligned"]}</pre>'
    (tmp_path / "a.htm").write_bytes(page.encode("iso-8859-2"))
    first, second = read_document(tmp_path / "a.htm").grids
    assert (first.caption, second.rows, second.cells[-1].line) == ("Łódź", ROWS, 7)


@pytest.mark.parametrize(
    ("name", "text", "error", "words"),
    [
        *(
            (f"a.{suffix}", "", InputError, "is empty")
            for suffix in ("txt", "md", "html", "xml", "xlsx", "csv")
        ),
        ("a.txt", PROSE, NoTableError, "no table"),
        ("a.csv", "one\ncolumn\n", NoTableError, "no table"),
        ("a.html", f"<p>{PROSE}", NoTableError, "no table"),
        ("a.hocr", "<html><div class='ocr_page'/></html>", NoTableError, "no table"),
        ("a.html", "\n<table><tr><td>1<td>25", InputError, "line 2: this <table> is never closed"),
        ("a.html", "<table>" + "<tr><td colspan=999>1" * 1100 + "</table>", InputError, "limit"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_file_without_a_table_says_why(tmp_path, name, text, error, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(error, match=words):
        read_document(tmp_path / name)
