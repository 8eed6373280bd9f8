import re
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from braketables.repair.words import TextChange, fix_text, repair_text

PROSE = (Path(__file__).parents[2] / "benchmarks" / "text_prose.txt").read_text(encoding="utf-8")
DAMAGED = "Fiir die Priifung geniigt ein Gefa8 mit Ol. "
REPAIRED = "Für die Prüfung genügt ein Gefäß mit Öl. "


@pytest.mark.parametrize(
    ("read", "printed"),
    [
        ("fiir", "für"),
        ("daB", "daß"),
        ("Kolbenkriifte", "Kolbenkräfte"),
        ("Réder", "Räder"),
        ("gréBer", "größer"),
        ("Stra®e", "Straße"),
        ("Kiihlwasserbehilterdeckel", "Kühlwasserbehälterdeckel"),
        ("guBeiserne Klétze", "gußeiserne Klötze"),
        ("fiir 2achsige Giiterwagen", "für 2achsige Güterwagen"),
        ("Tiiren 6ffnen", "Türen öffnen"),
        ("BREMSGESTANGE FUR GUTERWAGEN", "BREMSGESTÄNGE FÜR GÜTERWAGEN"),
        ("Bremsherechnung nach Enorr", "Bremsberechnung nach Knorr"),
        ("Kphr u. Wphr, Hikssbhr", "Kpbr u. Wpbr, Hikssbr"),
        ("4 kgfem? | 5 ko/om? | em? | 80 kmfh", "4 kg/cm² | 5 kg/cm² | cm² | 80 km/h"),
        ("Druckiibersetzer Dit 13-4 kg/em®", "Druckübersetzer Dü 13-4 kg/cm²"),
    ],
)
def test_restores(read, printed):
    assert fix_text(read) == printed


@pytest.mark.parametrize(
    ("read", "printed"),
    [
        ("selbstthatig und verhaltnissmassig", "selbstthätig und verhältnissmässig"),
        ("sammtliche Theile, das Maass, die Aenderung", "sämmtliche Theile, das Maass, die Aenderung"),
        ("Die Lange der Flache wurde schon gemessen.", "Die Länge der Fläche wurde schon gemessen."),
        ("Mit vollem Drucke, in einem Kasten", "Mit vollem Drucke, in einem Kasten"),
        ("Es ist groBer als ein groBer Hebel.", "Es ist größer als ein großer Hebel."),
        ("Man sieht, da8 er lauft, so da er steht.", "Man sieht, daß er läuft, so daß er steht."),
        ("Von Ing. Castner und Herrn Miiller", "Von Ing. Castner und Herrn Müller"),
        ("das Bremsge-\r\n  stange zu-\nriick", "das Bremsge-\r\n  stänge zu-\nrück"),
    ],
)
def test_context_decides_within_damaged_text(read, printed):
    assert fix_text(DAMAGED + read) == REPAIRED + printed


@pytest.mark.parametrize(
    "text",
    [
        "Haandbremsen i hvert førerrum virker paa de lange stænger, og tryk fra hver rader er ens.",
        "The fur trader drove over the bar with a Burger in his hand.",
        r"$F_{fur} = \mu \cdot uber^2$ und \frac{a}{b}, <b class='fiir'>, https://example.org/fiir, fiir_x",
        '1565 kg, 6l, 8,5 t, 11,0—11,5, 10"k, V5, D1, B8, 18W-1.480, 8 kg/cm2, 100 Whr, 50%',
        "Kbr, Kgbr, Kkp, Hikss, Ehr",
        "Sind es 12 cm? Ja.",
    ],
)
def test_leaves_alone_even_beside_damaged_text(text):
    assert fix_text(f"{DAMAGED}\n{text}\n{DAMAGED}") == f"{REPAIRED}\n{text}\n{REPAIRED}"


def test_sound_german_is_unchanged():
    sound = PROSE + "Lange zahlt Muller die Rate, da der Hahn tropft."
    assert repair_text(sound).changes == ()
    assert repair_text(unicodedata.normalize("NFD", PROSE[:2000])).changes == ()


def test_prose_that_lost_its_dots_is_restored_and_then_stays():
    stripped = PROSE.translate(str.maketrans({"ä": "a", "ö": "é", "ü": "ii", "ß": "B", "Ä": "A", "Ü": "U"}))
    repaired = fix_text(stripped)
    words = list(zip(PROSE.split(), stripped.split(), repaired.split(), strict=True))
    damaged = [after == true for true, before, after in words if before != true]
    assert sum(damaged) / len(damaged) > 0.95
    assert fix_text(repaired) == repaired


def test_changes_give_their_place_in_the_input():
    assert repair_text("Tafel 3\n\tfiir  Kphr, gréBer").changes == (
        TextChange(2, 2, "fiir", "für", "umlaut"),
        TextChange(2, 8, "Kphr", "Kpbr", "brake code"),
        TextChange(2, 14, "gréBer", "größer", "umlaut, ß"),
    )


FRAGMENTS = ["fiir", "daB", "gré", "Kphr", "kgfem?", "12,5", " ", "  ", "\n", "-\n", "\t", "$", "İ", "\0"]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.sampled_from(FRAGMENTS) | st.text(max_size=4), max_size=12).map("".join))
def test_any_text_keeps_its_layout_and_numbers(text):
    repaired = fix_text(text)
    for kept in (r"\s+", r"\b\d+,\d+\b"):
        assert re.findall(kept, repaired) == re.findall(kept, text)
