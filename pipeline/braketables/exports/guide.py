"""The tables that explain an export to someone who has nothing else."""

from collections.abc import Iterable
from typing import Any

from braketables.query.dictionary import field_rows, status_rows
from braketables.query.store import Snapshot
from braketables.schema.fields import DATASETS


def guide(snapshot: Snapshot, names: Iterable[str], *, trusted: bool) -> dict[str, list[dict[str, Any]]]:
    """The rows of `about`, `fields` and `statuses`."""
    names = list(names)
    about = {
        "Contents": "Historic railway brake tables, read by OCR and checked against their own arithmetic.",
        "Caution": "This is historic data and no basis for approving a vehicle.",
        "Rows": "Trusted rows only." if trusted else "All rows, trusted or not: see each row's status.",
        "Units": "Each column's unit is in fields. 1 kgf = 9.80665 N.",
        "Rights": snapshot.descriptor.get("braketables:rights", "See the sources in datapackage.json."),
        "Dataset version": snapshot.version,
        **{name: DATASETS[name].description for name in names if name in DATASETS},
    }
    return {
        "about": [{"topic": topic, "text": text} for topic, text in about.items()],
        "fields": [row for name in names for row in field_rows(snapshot, name)],
        "statuses": status_rows(),
    }
