"""What a build hands to the gate, and what it gets back. Both can be sent between processes."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from braketables.publish.origin import Columns, Origin


@dataclass(frozen=True)
class Submission:
    datasets: dict[str, "Columns"]
    origin: "Origin"
    # The strict relations among trusted cells, worked out again.
    checks: list[dict[str, Any]]
    suites: list[Path]
    # As the descriptor lists them.
    sources: list[dict[str, Any]]


@dataclass(frozen=True)
class Approval:
    """The files, made from the very tables that passed, and the failures that were mere warnings."""

    files: dict[str, bytes]
    notes: list[str]


def examine(submission: Submission) -> Approval:
    """Raises GateError unless the rows pass the suites."""
    import pyarrow as pa

    from braketables.publish.gate import enforce, run_suites
    from braketables.publish.gate_frames import Frames
    from braketables.publish.integrity import candidate_of
    from braketables.publish.package import package_files
    from braketables.schema.arrow import arrow_schema

    tables = {name: pa.table(columns, arrow_schema(name)) for name, columns in submission.datasets.items()}
    frames = Frames(candidate_of(tables, submission.origin), submission.checks)
    notes = enforce(run_suites(frames, submission.suites))
    return Approval(package_files(tables, submission.sources), notes)
