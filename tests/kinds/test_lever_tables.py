import random

import pytest

from braketables import extract
from tests.kinds.tables import printed, read, refusal, trusted_share

LENGTH = 640
ARMS = range(250, 350, 10)


def weight(a):
    return round(23.7 * a / (LENGTH - a), 1)


def classes(factor=4):
    return [[weight(a - 10), weight(a), a, LENGTH - a, f"{factor * a / (LENGTH - a):.2f}"] for a in ARMS]


def shown(rows):
    return sorted([row[name] for name in ("weight_from_t", "weight_to_t", "a_mm", "b_mm")] for row in rows)


def levers(folder, rows):
    return read(folder, rows, "lever-dimensions")


HEADING = ["Gewicht von t", "Gewicht bis t", "a mm", "b mm", "Übersetzung"]


@pytest.mark.parametrize("factor", [2, 8, 7.2])
def test_a_printed_ratio_is_kept_whatever_its_factor(tmp_path, factor):
    found = levers(tmp_path, [HEADING, *classes(factor)]).rows
    assert [row["ratio"] for row in found] == [float(row[4]) for row in classes(factor)]
    assert {(row["ratio_factor"], row["status"]) for row in found} == {(factor, "verified")}


def test_a_ratio_of_another_formula_is_shown_but_not_trusted(tmp_path):
    rows = [[*row[:4], f"{LENGTH / row[2] + 1:.2f}"] for row in classes()]
    found = levers(tmp_path, [HEADING, *rows]).rows
    assert [row["ratio"] for row in found] == [float(row[4]) for row in rows]
    assert {(row["ratio_factor"], row["status"]) for row in found} == {(None, "unverified")}


def test_running_text_keeps_its_ratio_too(tmp_path):
    arms = range(250, 300, 5)
    ratios = [round(8 * a / (LENGTH - a), 2) for a in arms]
    lines = [
        f"{weight(a - 5)}—{weight(a)} {a}|{LENGTH - a} {ratio:.2f}"
        for a, ratio in zip(arms, ratios, strict=True)
    ]
    (tmp_path / "ocr.txt").write_text(
        "\n".join(" " * (place % 3) + line for place, line in enumerate(lines)), encoding="utf-8"
    )
    assert [row["ratio"] for row in extract(tmp_path / "ocr.txt", kind="lever-dimensions").rows] == ratios


@pytest.mark.parametrize("order", ["falling", "falling classes", "shuffled"])
def test_rows_may_stand_in_any_order(tmp_path, order):
    rows = classes()[::-1]
    if order == "shuffled":
        random.Random(3).shuffle(rows)
    if order == "falling classes":
        rows = [[row[1], row[0], *row[2:]] for row in rows]
    found = levers(tmp_path, [HEADING, *rows]).rows
    assert shown(found) == [row[:4] for row in classes()]
    assert trusted_share(found) == 1


def test_weights_and_arms_are_converted(tmp_path):
    def pounds(a):
        return printed(41000 * a / (26 - a), 100)

    arms = [9 + step / 2 for step in range(9)]
    rows = [[a, 26 - a, f"{pounds(a - 0.5):g} to {pounds(a):g}"] for a in arms]
    found = levers(tmp_path, [["a (in)", "b (in)", "Car weight (lb)"], *rows]).rows
    assert [(row["a_mm"], row["total_mm"], row["weight_to_t"]) for row in found] == [
        pytest.approx((a * 25.4, 26 * 25.4, pounds(a) * 0.45359237e-3)) for a in arms
    ]
    assert trusted_share(found) == 1


def test_a_column_of_brake_types_makes_blocks(tmp_path):
    rows = [
        [code, f"{9 + 2 * k}–{11 + 2 * k}", a, length - a]
        for code, length in (("Kpbr", 500), ("Kkgbr", 580))
        for k, a in enumerate(ARMS)
    ]
    found = levers(tmp_path, [["Bremsart", "Wagengewicht t", "a", "b"], *rows]).rows
    assert [(row["brake_type"], row["weight_to_t"], row["total_mm"]) for row in found] == [
        (row[0], int(row[1].partition("–")[2]), row[2] + row[3]) for row in rows
    ]
    assert "conflict" not in {row["status"] for row in found}


def test_an_end_weight_off_the_line_is_not_moved_onto_it(tmp_path):
    rows = classes()
    rows[0][0] = round(rows[0][0] - 0.2, 1)
    first = levers(tmp_path, [HEADING, *rows]).rows[0]
    assert (first["weight_from_t"], first["status"]) == (rows[0][0], "unverified")


def test_columns_a_and_b_of_something_else_are_refused(tmp_path):
    rows = [[f"{k}-{k + 1}", 100 + 10 * k, 50 + 5 * k] for k in range(5, 15)]
    assert "do not add up" in refusal(levers(tmp_path, [["weight (t)", "a (mm)", "b (mm)"], *rows]))


def test_a_blank_arm_is_a_lost_cell_that_the_length_fixes(tmp_path):
    rows = classes()
    wanted, rows[4][2] = rows[4][2], ""
    row = levers(tmp_path, [HEADING, *rows]).rows[4]
    assert (row["a_mm"], row["status"]) == (wanted, "inferred")


def test_a_ratio_under_a_strange_heading_is_known_by_its_arithmetic(tmp_path):
    rows = [[f"über {row[0]} bis {row[1]}", *row[2:]] for row in classes(2)]
    found = levers(
        tmp_path, [['Hebelmaße, Zylinder 12"'], [], ["Gewicht t", "a mm", "b mm", "i"], *rows]
    ).rows
    assert [(row["ratio"], row["cylinder_inch"]) for row in found] == [(float(row[3]), 12) for row in rows]


def test_classes_may_end_one_digit_below_the_next(tmp_path):
    rows = [[row[0], round(row[1] - 0.1, 1), *row[2:]] for row in classes()]
    found = levers(tmp_path, [HEADING, *rows]).rows
    assert shown(found) == [row[:4] for row in rows]
    assert trusted_share(found[1:-1]) == 1
