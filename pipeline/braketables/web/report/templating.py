"""The Jinja environment and the static files that the report and the review page share."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from braketables.repair.spelling import show
from braketables.rows import counted
from braketables.schema.status import MEANINGS, TRUSTED, Status

TEMPLATES = Path(__file__).parent / "templates"
ASSETS = Path(__file__).parent / "assets"


def unit_text(unit: str | None) -> str:
    return re.sub(r"(?<=[a-z])[23]\b", lambda power: "²³"[int(power[0]) - 2], unit or "")


def number_text(value: float | None, digits: int = 10) -> str:
    """A number to at most `digits` significant digits, or a dash for none.

    >>> number_text(176.714587, 6), number_text(None)
    ('176.715', '–')
    """
    return "–" if value is None else show(float(f"{value:.{digits}g}"))


def value_text(cell: Mapping[str, Any]) -> str:
    """A cell's value with the decimals that it has in print; empty if it has none."""
    return "" if cell["value"] is None else show(cell["value"], cell["decimals"])


def environment(*further_templates: Path) -> Environment:
    """Escapes everything, since raw text may hold anything."""
    made = Environment(
        loader=FileSystemLoader([*further_templates, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters.update(unit=unit_text, number=number_text, value=value_text, counted=counted)
    made.globals.update(STATUSES=list(Status), MEANINGS=MEANINGS, TRUSTED=TRUSTED)
    return made
