"""Brake calculators. Each takes quantities with units and returns a `Result` with its steps and sources.

They are imported on first use, so that importing one does not load the others.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from braketables.calc.gaps import Gap, GapError
    from braketables.calc.methods.design import design
    from braketables.calc.methods.hanger import hanger
    from braketables.calc.methods.lever import lever
    from braketables.calc.methods.locomotive import locomotive
    from braketables.calc.methods.piston_force import piston_force
    from braketables.calc.methods.rigging import rigging
    from braketables.calc.methods.stopping import stopping
    from braketables.calc.methods.wagon import wagon
    from braketables.calc.result import Result

CALCULATORS = ("piston_force", "wagon", "lever", "design", "rigging", "hanger", "locomotive", "stopping")

__all__ = [
    "CALCULATORS",
    "Gap",
    "GapError",
    "Result",
    "design",
    "hanger",
    "lever",
    "locomotive",
    "piston_force",
    "rigging",
    "stopping",
    "wagon",
]


def __getattr__(name: str) -> Any:
    if name in CALCULATORS:
        return getattr(import_module(f"{__name__}.methods.{name}"), name)
    if name == "Result":
        return import_module(f"{__name__}.result").Result
    if name in ("Gap", "GapError"):
        return getattr(import_module(f"{__name__}.gaps"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
