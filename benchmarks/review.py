"""What the review page's server spends on 200 decisions, made one by one and by whole tables.

Run: python -m benchmarks.review [--raw DIR] [--decisions 200]
It works on a copy. Times are CPU time, without HTTP and without the resolving that follows in the background.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path

from braketables.locations import default_raw
from braketables.web.review import deciding, views
from braketables.web.review.state import ReviewState

ALL = views.Filters()


def accept_tables(state: ReviewState) -> list[str]:
    """Accepts all that each table offers. Returns the tokens that undo it."""
    started, count, tokens = time.thread_time(), 0, []
    for first in [doubts[0].cell for doubts in state.doubts.values() if doubts]:
        shown = [cell for cell in views.table(state, first, ALL)["cells"] if cell["listed"]]
        answer = deciding.accept(state, deciding.Acceptance(cells=shown, scope="table"), "model")
        count += len(answer["accepted"])
        tokens += [answer["token"]] if "token" in answer else []
    print(f"By tables: {count} cells accepted in {len(tokens)} steps, {time.thread_time() - started:.2f} s")
    return tokens


def decide_cells(state: ReviewState, count: int) -> None:
    """With all that the table view asks for at each decision."""
    times = []
    for cell in views.queue(state, ALL, None)["waiting"][:count]:
        started = time.thread_time()
        card = views.card(state, cell)
        decision = deciding.Decision(cell=cell, expect=card["expect"], seen=card["seen"], action="illegible")
        if (value := state.evidence.cells[cell]["value"]) is not None:
            state.evidence.warnings(cell, value, state.newer)
        deciding.decide(state, decision, "model")
        views.queue(state, ALL, card["table"])
        views.table(state, cell, ALL)
        times.append(1000 * (time.thread_time() - started))
    first, last = statistics.median(times[:20]), statistics.median(times[-20:])
    print(f"One by one: {len(times)} decisions, {sum(times) / 1000:.1f} s")
    print(f"  median of the first 20: {first:.0f} ms; of the last 20: {last:.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--raw", type=Path, default=default_raw())
    parser.add_argument("--decisions", type=int, default=200)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        state = ReviewState(Path(shutil.copytree(options.raw, Path(scratch) / "raw")))
        # Holding the lock keeps the resolver from settling cells meanwhile.
        with state.lock:
            for token in reversed(accept_tables(state)):
                state.undo(token)
            decide_cells(state, options.decisions)
        state.wait()


if __name__ == "__main__":
    main()
