"""Holds a dataset against itself, and against what it was made from, before it is published.

A range check passes a dataset in which every stroke is 5 mm. So each column is held against something that
fixes it, in a chain:

- `rows`: a row of a subject dataset against the `cells` that it names: their values, converted from the
  printed unit, their labels and their statuses. Each cell that should have a row must have one.
- `provenance`: `cells` and `tables` against the verdicts, drafts and raw files (the *origin*), and against
  each other.
- `registry`: every dataset against its declared fields.

The checks go by the field registry and by what each `Kind` declares, so they name no kind and no subject
dataset. They work on whole columns. A *fault* is one row that fails one `Check`; the faults become the frame
`integrity`, which a Great Expectations suite expects to be free of them.
"""

from collections.abc import Iterator

from braketables.publish.integrity.candidate import Candidate, Rows, candidate_of
from braketables.publish.integrity.faults import Check, Fault
from braketables.publish.integrity.provenance import cell_faults, table_faults
from braketables.publish.integrity.registry import registry_faults
from braketables.publish.integrity.rows import row_faults

__all__ = ["Candidate", "Check", "Fault", "Rows", "candidate_of", "faults_in"]


def faults_in(candidate: Candidate, name: str) -> Iterator[Fault]:
    """The faults of the dataset of that name."""
    rows = candidate.datasets[name]
    yield from registry_faults(rows, candidate)
    yield from {"cells": cell_faults, "tables": table_faults}.get(name, row_faults)(rows, candidate)
