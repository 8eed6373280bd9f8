"""The data dictionary, made from the field registry. `python -m` on this module prints the docs page."""

from typing import Any

from braketables.query.index import index_of
from braketables.query.store import Snapshot
from braketables.schema.fields import DATASETS
from braketables.schema.status import MEANINGS, TRUSTED

_INTRODUCTION = """\
# Data dictionary

<!-- Generated: python -m braketables.query.dictionary > docs/data-dictionary.md -->

Each dataset is one Parquet file, described in `datapackage.json`. A column may be null unless it is marked as
required. Printed units are kept, with SI beside them. The old sources print kilogram-force as "kg".

## Statuses

A row that is made of several cells has the weakest status among the values that it shows.
"""


def status_rows() -> list[dict[str, Any]]:
    return [
        {"status": str(status), "trusted": status in TRUSTED, "meaning": text}
        for status, text in MEANINGS.items()
    ]


def field_rows(snapshot: Snapshot, name: str) -> list[dict[str, Any]]:
    """Name, type, unit and meaning of each column that the snapshot's dataset has."""
    return [
        {
            "dataset": name,
            "column": each.name,
            "type": each.type,
            "unit": each.unit,
            "description": each.description,
        }
        for each in index_of(snapshot, name).fields.values()
    ]


def _table(heading: list[str], rows: list[list[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def markdown() -> str:
    statuses = [
        [f"`{row['status']}`", "yes" if row["trusted"] else "no", row["meaning"]] for row in status_rows()
    ]
    parts = [_INTRODUCTION, _table(["Status", "Trusted", "Meaning"], statuses)]
    for dataset in DATASETS.values():
        rows = []
        for field in dataset.fields:
            choices = ", ".join(f"`{choice}`" for choice in field.choices) if field.name != "status" else ""
            meaning = f"{field.description}: {choices}" if choices else field.description
            rows.append(
                [f"`{field.name}`", field.type, field.unit or "", "yes" if field.required else "", meaning]
            )
        parts.append(f"## {dataset.name}\n\n{dataset.description} The key is `{dataset.key}`.\n")
        parts.append(_table(["Column", "Type", "Unit", "Required", "Meaning"], rows))
    return "\n".join(parts)


if __name__ == "__main__":
    from braketables.terminal import print_text

    print_text(markdown())
