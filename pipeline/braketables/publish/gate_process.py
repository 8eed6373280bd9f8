"""Runs the gate in a second process, which imports Great Expectations while the first one resolves."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from braketables.errors import BrakeTablesError

if TYPE_CHECKING:
    import pandas as pd

Frames = Mapping[str, "pd.DataFrame"]
_PASSED = "passed"


def _pass_gate(frames: Frames, suites: Sequence[Path]) -> None:
    from braketables.publish.gate import enforce, run_suites

    enforce(run_suites(frames, suites))


def _start() -> subprocess.Popen[bytes] | None:
    if "great_expectations" in sys.modules or (os.cpu_count() or 1) < 2:
        return None
    try:
        command = [sys.executable, "-P", "-m", __name__]
        return subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
    except OSError:
        return None


@contextmanager
def waiting_gate() -> Iterator[Callable[[Frames, Sequence[Path]], None]]:
    """Gives a function that returns if the frames pass the suites, and else raises GateError."""
    process = _start()

    def pass_gate(frames: Frames, suites: Sequence[Path]) -> None:
        answer = None
        if process is not None:
            with suppress(pickle.UnpicklingError, EOFError):
                answer = pickle.loads(process.communicate(pickle.dumps((frames, suites)))[0])
        if isinstance(answer, BrakeTablesError):
            raise answer
        # Only a plain yes counts. If the other process gave none, this one does the work.
        if answer != _PASSED:
            _pass_gate(frames, suites)

    try:
        yield pass_gate
    finally:
        if process is not None:
            with process:
                process.kill()


def _serve() -> None:
    from braketables.publish.gate import load_great_expectations

    reply, sys.stdout = sys.stdout.buffer, sys.stderr
    load_great_expectations()
    answer: object = _PASSED
    try:
        _pass_gate(*pickle.load(sys.stdin.buffer))
    except BrakeTablesError as error:
        answer = error
    reply.write(pickle.dumps(answer))
    reply.flush()
    # Tearing down all that was imported would keep the build waiting.
    os._exit(0)


if __name__ == "__main__":
    _serve()
