"""Runs the gate in a second process, which imports Great Expectations while the first one resolves.

That process also turns the rows into Parquet, so the first one never waits for Arrow or pandas to load.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from braketables.errors import BrakeTablesError
from braketables.publish.submission import Approval, Submission, examine


def _start() -> subprocess.Popen[bytes] | None:
    if "great_expectations" in sys.modules or (os.cpu_count() or 1) < 2:
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # The gate multiplies no matrices, and idle OpenBLAS threads spin on the core that resolves.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    except OSError:
        return None


def _ask(process: subprocess.Popen[bytes], submission: Submission) -> object:
    """The other process's answer, or None if it has died."""
    assert process.stdin and process.stdout
    with suppress(OSError, pickle.UnpicklingError, EOFError):
        pickle.dump(submission, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)
    return None


@contextmanager
def waiting_gate() -> Iterator[Callable[[Submission], Approval]]:
    """Gives a function that does what `examine` does."""
    process = _start()

    def pass_gate(submission: Submission) -> Approval:
        answer = _ask(process, submission) if process else None
        if isinstance(answer, BrakeTablesError):
            raise answer
        # If the other process gave no answer, this one does the work.
        return answer if isinstance(answer, Approval) else examine(submission)

    try:
        yield pass_gate
    finally:
        if process is not None:
            # Closing the pipe of a process that has died can fail.
            with suppress(OSError), process:
                process.kill()


def _rehearse() -> None:
    """Pass a dataset without rows while the build is still resolving. A first run takes twice as long."""
    from braketables.publish.origin import Origin, as_columns
    from braketables.schema.fields import DATASETS
    from braketables.sources.expectations import bundled_suites

    no_rows = {name: as_columns(dataset.columns, []) for name, dataset in DATASETS.items()}
    examine(Submission(no_rows, Origin(), [], bundled_suites(), []))


def _serve() -> None:
    # This process is short-lived and keeps nearly all that it makes, so collecting would only cost time.
    gc.disable()
    reply, sys.stdout = sys.stdout.buffer, sys.stderr
    _rehearse()
    answer: object
    try:
        answer = examine(pickle.load(sys.stdin.buffer))
    except BrakeTablesError as error:
        answer = error
    pickle.dump(answer, reply)
    reply.flush()
    # Tearing down all that was imported would keep the build waiting.
    os._exit(0)


if __name__ == "__main__":
    _serve()
