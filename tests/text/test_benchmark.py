import pytest

from benchmarks.text import Score
from benchmarks.text_inputs import PINS, checked_inputs


def test_the_score_counts_misses_and_harm():
    score = Score()
    score.add(
        "Für Räder wurde Öl gekauft.", "Fiir Rader wurde Ol gekauft.", lambda _: "Für Rader würde Öl gekauft."
    )
    assert (score.damaged, score.missed) == (3, ["Räder: Rader → Rader"])
    assert (score.right, score.harmed) == (2, ["wurde → würde"])


@pytest.mark.parametrize(
    ("file", "complaint"), [("pytest/__init__.py", "SHA-256 checksum"), ("pytest/absent", "is not installed")]
)
def test_data_is_made_only_from_the_pinned_inputs(monkeypatch, file, complaint):
    monkeypatch.setitem(PINS, "data", {"pytest": {"version": "1.0", "sha256": {file: 64 * "0"}}})
    with pytest.raises(SystemExit, match=f"{complaint}.*\nRun: pip install --no-deps pytest==1.0"):
        checked_inputs("data")
