"""The options by which `extract` and `add` are told about a table."""

import math
from pathlib import Path
from typing import Annotated

import typer

from braketables.errors import UsageError

KindOption = Annotated[
    str | None,
    typer.Option(
        "--as",
        metavar="KIND",
        help="Such as piston-forces, cylinder-forces, spring-forces, lever-dimensions or numbers.",
    ),
]
StrokesOption = Annotated[
    str | None, typer.Option(metavar="0,70,...", help="The strokes as printed, where the heading is damaged.")
]
PressuresOption = Annotated[str | None, typer.Option(metavar="8,3.1", help="The pressures, likewise.")]
UnitsOption = Annotated[
    str | None, typer.Option(metavar="force=daN,...", help="Units that the table does not print.")
]
RelationsOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Check and repair by the relations in this TOML file.")
]
ProofreadOption = Annotated[
    bool,
    typer.Option("--proofread", help="The numbers are as printed: check and flag them, but repair none."),
]
PagesOption = Annotated[
    str | None, typer.Option(metavar="1,3-5", help="Pages of a PDF or TIFF. Default: all.")
]


def number_list(text: str | None, flag: str) -> list[float]:
    """A list such as 8,3.1. Between semicolons, decimal commas will do: 8;3,1."""
    parts = (text or "").replace(",", ".").split(";") if ";" in (text or "") else (text or "").split(",")
    try:
        numbers = [float(part) for part in parts if part.strip()]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise UsageError(
            f"{flag} {text!r} is no list of numbers", f"Separate them by commas, as in {flag} 8,3.1."
        )
    return numbers


def unit_list(text: str | None) -> dict[str, str]:
    """Quantity -> unit, from a list such as force=daN,pressure=bar."""
    pairs = [part.partition("=") for part in (text or "").split(",") if part.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise UsageError(
            f"--units {text!r} is no list of units", "Write it as --units force=daN,pressure=bar."
        )
    return {quantity.strip(): unit.strip() for quantity, _, unit in pairs}
