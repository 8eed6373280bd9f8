"""Historic railway brake tables, checked against their own arithmetic.

Names are imported on first use, so that a query loads neither OCR nor Great Expectations.
"""

from importlib import import_module

from braketables import distribution, errors, moved

# Not from `typing`: while this file and what it imports are loading, Ctrl-C still prints a traceback.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from braketables import calc
    from braketables.errors import BrakeTablesError
    from braketables.exports import export
    from braketables.query import (
        brake_rules,
        cells,
        cylinder_forces,
        cylinder_models,
        cylinders,
        explain,
        lever_dimensions,
        load,
        measurements,
        open_snapshot,
        piston_forces,
        select,
        spring_forces,
        tables,
        worked_examples,
    )
    from braketables.repair.words import fix_text
    from braketables.schema.status import Status
    from braketables.web.api import serve
    from braketables.web.report import write_report
    from braketables.web.review import review
    from braketables.workflows.add import add
    from braketables.workflows.build import build
    from braketables.workflows.diff import diff
    from braketables.workflows.extract import extract

__all__ = [
    "BrakeTablesError",
    "Status",
    "add",
    "brake_rules",
    "build",
    "calc",
    "cells",
    "cylinder_forces",
    "cylinder_models",
    "cylinders",
    "diff",
    "explain",
    "export",
    "extract",
    "fix_text",
    "lever_dimensions",
    "load",
    "measurements",
    "open_snapshot",
    "piston_forces",
    "review",
    "select",
    "serve",
    "spring_forces",
    "tables",
    "worked_examples",
    "write_report",
]

__version__ = distribution.VERSION

moved.install()
distribution.explain_missing_modules()

# Every other name is a query.
_HOMES = {
    "BrakeTablesError": "errors",
    "Status": "schema.status",
    "add": "workflows.add",
    "build": "workflows.build",
    "diff": "workflows.diff",
    "export": "exports",
    "extract": "workflows.extract",
    "fix_text": "repair.words",
    "review": "web.review",
    "serve": "web.api",
    "write_report": "web.report",
}


def __getattr__(name: str) -> "Any":
    if name == "calc":
        return import_module("braketables.calc")
    if name not in __all__:
        raise AttributeError(f"module 'braketables' has no attribute {name!r}")
    try:
        return getattr(import_module(f"braketables.{_HOMES.get(name, 'query')}"), name)
    except errors.MissingPackageError:
        return distribution.stand_in(name)


def __dir__() -> list[str]:
    return __all__
