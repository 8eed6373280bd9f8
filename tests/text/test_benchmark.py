from benchmarks.text import Score


def test_the_score_counts_misses_and_harm():
    score = Score()
    score.add(
        "Für Räder wurde Öl gekauft.", "Fiir Rader wurde Ol gekauft.", lambda _: "Für Rader würde Öl gekauft."
    )
    assert (score.damaged, score.missed) == (3, ["Räder: Rader → Rader"])
    assert (score.right, score.harmed) == (2, ["wurde → würde"])
