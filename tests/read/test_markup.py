import math
from html import escape

import pytest

from benchmarks.synthetic.page import PROSE
from braketables.errors import InputError
from braketables.read.grid import Reading
from braketables.read.markup import MAX_MARKUP_BYTES, read_markup

DOCTYPE = (
    '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Transitional//EN" '
    '"http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd">'
)
PRINTED = f"""\
{PROSE[:60]}


         Kolbenkräfte der Kdbr

Zoll    Art        70     85    100
  8     Kbr 8    1250          1175
 10     Kbr 10   2060          1950
 12  |  Kbr 12  |2750|       12 605

{PROSE[60:120]}
"""
ROWS = [
    ["Zoll", "Art", "70", "85", "100"],
    ["8", "Kbr 8", "1250", "", "1175"],
    ["10", "Kbr 10", "2060", "", "1950"],
    ["12", "Kbr 12", "2750", "", "12 605"],
]


def words_of(printed, slope=0.0):
    """Each word of a text in fixed-width type, with its box."""
    for number, line in enumerate(printed.split("\n")):
        at = 0
        for word in line.split():
            at = line.index(word, at)
            top = round(100 + 30 * number + slope * 10 * at)
            yield escape(word), (10 * at, top, 10 * (at + len(word)), top + 20)
            at += len(word)


def hocr_page(body):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>{DOCTYPE}<html xmlns="http://www.w3.org/1999/xhtml">'
        f"<body>&nbsp;<div class='ocr_page' title='bbox 0 0 900 900'>{body}</div></body></html>"
    )


def hocr(words):
    spans = (
        f"<span class='ocrx_word' title='bbox {a} {b} {c} {d}; x_wconf 90'>{text}</span>"
        for text, (a, b, c, d) in words
    )
    return hocr_page(" ".join(spans))


def alto(words, unit="pixel"):
    strings = "".join(
        f'<String CONTENT="{text}" HPOS="{a}.0" VPOS="{b}" WIDTH="{c - a}" HEIGHT="{d - b}" WC="0.9"/>'
        for text, (a, b, c, d) in words
    )
    return (
        '<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">'
        f"<Description><MeasurementUnit>{unit}</MeasurementUnit></Description>"
        f"<Layout><Page><TextLine>{strings}</TextLine></Page></Layout></alto>"
    )


def page_of(body):
    space = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
    return f'<PcGts xmlns="{space}"><Page>{body}</Page></PcGts>'


def page_xml(words):
    lines = (
        f'<TextLine><Word><Coords points="{a},{b} {c},{d}"/>'
        f'<TextEquiv conf="0.9"><Unicode>{text}</Unicode></TextEquiv></Word></TextLine>'
        for text, (a, b, c, d) in words
    )
    return page_of(f"<TextRegion>{''.join(lines)}</TextRegion>")


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "page.xml"
    path.write_bytes(text.encode(encoding))
    return read_markup(path)


@pytest.mark.parametrize("slope", [0, 0.03, -0.04])
@pytest.mark.parametrize("write", [hocr, alto, page_xml])
def test_a_table_is_found_among_words(tmp_path, write, slope):
    (grid,) = read(tmp_path, write(words_of(PRINTED, slope)))
    assert (grid.rows, grid.caption, grid.origin) == (ROWS, "Kolbenkräfte der Kdbr", "ocr")
    cell = next(cell for cell in grid.cells if cell.text == "1250")
    assert (cell.box, cell.confidence) == (dict(words_of(PRINTED, slope))["1250"], 0.9)


@pytest.mark.parametrize("write", [hocr, alto, page_xml])
def test_prose_has_no_table(tmp_path, write):
    prose = "Im  Jahre  1898  liefen  schon\n120  Wagen  mit  der  Bremse,\nund   bald   waren   es   4000.\n"
    columns = "\n".join(f"{PROSE[at : at + 40]:45}{PROSE[at + 40 : at + 80]}" for at in range(0, 240, 80))
    assert read(tmp_path, write(words_of(prose + columns))) == []


def test_two_tables_and_cells_centred_across_two_rows(tmp_path):
    words = list(words_of("      5   900\n      2   400\n      5  1600\n      2   750\n\n\n\n\n" + PRINTED))
    words += [("6", (0, 115, 10, 135)), ("8", (0, 175, 10, 195))]
    first, second = read(tmp_path, hocr(words))
    assert first.rows == [["6", "5", "900"], ["", "2", "400"], ["8", "5", "1600"], ["", "2", "750"]]
    assert (first.cells[0].row_span, second.rows) == (2, ROWS)


def test_boxes_that_are_not_in_pixels_are_left_out(tmp_path):
    (grid,) = read(tmp_path, alto(words_of(PRINTED), "mm10"), "utf-16")
    assert grid.rows == ROWS
    assert {cell.box for cell in grid.cells} == {None}


CONTENT = (
    '<Coords points="1,2 30,2 30,40 1,40"/><TextLine>'
    '<TextEquiv index="2" conf="0.2"><Unicode>5505</Unicode></TextEquiv>'
    '<TextEquiv index="1" conf="0.8"><Unicode>5595</Unicode></TextEquiv></TextLine>'
)


@pytest.mark.parametrize(
    "cell",
    [
        '<TableCell row="{}" col="{}" colSpan="{}">{}</TableCell>',
        '<TextRegion><Roles><TableCellRole rowIndex="{}" columnIndex="{}" colSpan="{}"/></Roles>'
        "{}</TextRegion>",
    ],
)
def test_marked_cells_of_page_xml(tmp_path, cell):
    cells = cell.format(1, 1, 1, CONTENT) + cell.format(1, 0, 1, "") + cell.format(0, 0, 2, CONTENT)
    (grid,) = read(tmp_path, page_of(f"<TableRegion>{cells}</TableRegion>"))
    assert grid.rows == [["5595", ""], ["", "5595"]]
    first = grid.cells[0]
    assert (first.column_span, first.box, first.confidence) == (2, (1, 2, 30, 40), 0.8)
    assert first.alternatives == (Reading("5505", pytest.approx(math.log(4))),)


def test_an_html_table_in_hocr_that_is_no_xml(tmp_path):
    listed = "<span class=ocrx_word><ins title='nlp 1'>35</ins><del title='nlp 4'>85</del></span>"
    by_letter = (
        "<span class=ocrx_word>7 <span id=lstm_choices_1><span title='x_confs 80'>7</span>"
        "<span title='x_confs 40'>1</span></span></span>"
    )
    table = f"<table><tr><td rowspan=2>Zoll<td>{listed}<tr><td>{by_letter}</table>"
    (grid,) = read(tmp_path, f"<html><meta charset=utf-8><div class=ocr_page>{table}</div></html>")
    assert grid.rows == [["Zoll", "35"], ["", "7"]]
    assert [cell.alternatives for cell in grid.cells] == [
        (),
        (Reading("85", 3),),
        (Reading("1", math.log(2)),),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (hocr(words_of(PRINTED))[:900], "not well-formed"),
        ("", "not well-formed"),
        ("<catalogue/>", "no page of hOCR, ALTO or PAGE-XML"),
        ("<html><p>A web page</p></html>", "no page of hOCR"),
        ('<!DOCTYPE alto [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><alto>&b;</alto>', "entities"),
        (alto([("1", (0, 0, 5, 5))]).replace('"0.0"', '"inf"'), "not valid"),
        (page_of('<TableRegion><TableCell row="x" col="0"/></TableRegion>'), "not valid"),
        (page_of('<TableRegion><TableCell row="0" col="0" rowSpan="99999999"/></TableRegion>'), "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_are_refused_by_name(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"page\.xml.*{words}"):
        read(tmp_path, text)


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "book.hocr").open("wb") as stream:
        stream.truncate(MAX_MARKUP_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        read_markup(tmp_path / "book.hocr")


def test_alto_without_a_unit_is_in_tenths_of_a_millimetre_and_so_has_no_boxes(tmp_path):
    text = alto(words_of(PRINTED)).replace("<MeasurementUnit>pixel</MeasurementUnit>", "")
    (grid,) = read(tmp_path, text.replace("ns-v4", "ns-v2"))
    assert grid.rows == ROWS
    assert {cell.box for cell in grid.cells} == {None}
