"""Queries on a published dataset."""

from braketables.query.datasets import (
    brake_rules,
    cells,
    cylinder_forces,
    cylinder_models,
    cylinders,
    lever_dimensions,
    load,
    measurements,
    piston_forces,
    spring_forces,
    tables,
    worked_examples,
)
from braketables.query.explanation import Explanation, explain
from braketables.query.selection import Selection, select
from braketables.query.store import Snapshot, open_snapshot

__all__ = [
    "Explanation",
    "Selection",
    "Snapshot",
    "brake_rules",
    "cells",
    "cylinder_forces",
    "cylinder_models",
    "cylinders",
    "explain",
    "lever_dimensions",
    "load",
    "measurements",
    "open_snapshot",
    "piston_forces",
    "select",
    "spring_forces",
    "tables",
    "worked_examples",
]
