import pytest

from braketables.repair.resolver import resolve
from braketables.repair.slots import Decision, Format
from tests.repair.helpers import outcome, relations, slots_of, typed, verdicts

AGAIN = '{ name = "again", type = "equal", among = [{ field = "%s" }, { field = "copy" }], by = ["row"] }'
SPRING = """relation = [
    { name = "spring", type = "line", of = "y", against = "row", tolerance = %s },
    { name = "fives", type = "step", of = "y", step = 5 },
]"""


def test_a_confirmed_result_outlives_a_doubtful_operand():
    declared = """relation = [
        { name = "net", type = "formula", formula = "net = gross - tare", slips = 0.05 },
        { name = "pair", type = "formula", formula = "pair = 2 * net" },
        { name = "train", type = "formula", formula = "train = 7 * net" },
        { name = "share", type = "formula", formula = "share = gross / 2" },
    ]"""
    row = {"gross": "9742", "share": "4871", "tare": "417", "net": "9327", "pair": "18654", "train": "65289"}
    found = verdicts([row], declared, Format())
    assert outcome(found["net1"]) == ("verified", 9327)
    assert outcome(found["gross1"]) == ("verified", 9742)
    assert outcome(found["tare1"]) == ("conflict", None)
    assert "9327" in found["tare1"].reason


def test_an_authors_slip_is_named_and_spares_what_follows_from_it():
    declared = """relation = [
        { name = "square", type = "formula", formula = "area = side ** 2 / 100", slips = 0.02 },
        { name = "heavy", type = "formula", formula = "heavy = 8 * area" },
        { name = "light", type = "formula", formula = "light = 3 * area" },
        { name = "again", type = "equal", among = [{ field = "area" }, { field = "copy" }], by = ["row"] },
        { name = "twice", type = "equal", among = [{ field = "side" }, { field = "edge" }], by = ["row"] },
    ]"""
    # The area is 207.36. One later result follows the printed 207,2 and the other the right number.
    row = {
        "side": "144",
        "edge": "144",
        "area": "207,2",
        "copy": "207.2",
        "heavy": "1657,6",
        "light": "622,1",
    }
    found = verdicts([row], declared, Format((0, 1), 100, 2000))
    assert outcome(found["area1"]) == ("conflict", None)
    assert "the author slipped" in found["area1"].reason
    assert "misprint" not in found["area1"].reason
    assert [found[cell].value for cell in ("side1", "heavy1", "light1")] == [144, 1657.6, 622.1]


@pytest.mark.parametrize(("text", "misprint"), [("062", False), ("762", False), ("4762", True)])
def test_only_a_well_formed_number_may_be_a_misprint(text, misprint):
    declared = (
        f"""relation = [{AGAIN % "y"}, {{ name = "twice", type = "formula", formula = "z = 2 * y" }}]"""
    )
    found = verdicts([{"y": text, "copy": "4135", "z": "8270"}], declared, Format((0,), 4000, 9000))["y1"]
    assert found.status != "verified"
    assert ("misprint" in found.reason) == misprint


def falling(texts, tolerance=0.2, decided=False):
    slots = slots_of([{"y": text} for text in texts], Format((0,), 3000, 5000))
    if decided:
        slots[texts.index(None)].decision = Decision("illegible", "A blot.", "")
    return resolve(slots, relations(SPRING % tolerance)).verdicts


def on_line(count, lost, fall=13.1):
    return [None if row == lost else str(5 * round((4713.1 - fall * row) / 5)) for row in range(1, count + 1)]


def test_a_well_attested_line_fixes_a_lost_cell():
    found = falling(on_line(16, lost=4))["y4"]
    assert outcome(found) == ("inferred", 4660)
    assert '"spring"' in found.reason


def test_a_lost_cell_with_two_possible_values_is_not_trusted():
    found = falling(on_line(16, lost=5), tolerance=1.2)["y5"]
    assert found.status == "unverified"
    assert found.value in (4645, 4650)


@pytest.mark.parametrize(
    "found",
    [
        lambda: falling(on_line(6, lost=4))["y4"],
        lambda: falling(on_line(16, lost=16))["y16"],
        lambda: falling(on_line(16, lost=4), decided=True)["y4"],
        lambda: falling([text and typed(text) for text in on_line(16, lost=4)])["y4"],
    ],
    ids=["few points", "beyond the points", "declared illegible", "blank in a typed table"],
)
def test_other_gaps_in_a_line_stay_empty(found):
    assert outcome(found()) == ("illegible", None)
