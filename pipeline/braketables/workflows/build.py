"""Builds the dataset: curates raw/, passes the gate, and publishes or compares."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from braketables.errors import InputError, StaleError
from braketables.locations import DESCRIPTOR, default_data
from braketables.publish.folder import publish
from braketables.publish.gate_frames import gate_frames, recomputed_checks
from braketables.publish.gate_process import waiting_gate
from braketables.publish.package import package_files, to_arrow
from braketables.query.store import open_snapshot
from braketables.sources.reading import Progress
from braketables.workflows.curate import Curation, Folder, curate


@dataclass(frozen=True)
class BuildResult:
    """`tables` holds the rows of the dataset of that name: the counts by status of each printed table."""

    out: Path
    tables: list[dict[str, Any]]
    notices: list[str]


def _sources(curation: Curation) -> list[dict[str, Any]]:
    return [
        {
            "name": source.name,
            **source.content.model_dump(include={"title", "description", "rights", "synthetic"}),
            **own.memo.for_descriptor(),
        }
        for source, own in zip(curation.sources, curation.laid_out, strict=True)
    ]


def _without_versions(descriptor: dict[str, Any]) -> dict[str, Any]:
    """A descriptor less what changes with the Parquet library alone."""
    resources = [{key: each[key] for key in each.keys() - {"hash"}} for each in descriptor["resources"]]
    return descriptor | {"braketables:versions": None, "resources": resources}


def _check_fresh(out: Path, tables: dict[str, pa.Table], files: dict[str, bytes]) -> None:
    """Rows are compared, not bytes, since another release of pyarrow writes the same rows differently."""
    remedy = "Run `braketables build`, and commit the result."
    try:
        published = open_snapshot(out)
    except InputError as error:
        raise StaleError(f"the dataset is stale: {error.file} {error.cause}", remedy, out) from None
    stale = [
        f"{name}.parquet"
        for name, table in tables.items()
        if name not in published.names or not published.table(name).equals(table)
    ]
    if _without_versions(published.descriptor) != _without_versions(json.loads(files[DESCRIPTOR])):
        stale.append(DESCRIPTOR)
    if stale:
        raise StaleError(
            f"the dataset is stale: the raw data now builds other {', '.join(stale)}", remedy, out
        )


def build(
    raw: Folder | None = None,
    out: Folder | None = None,
    *,
    expectations: Folder | None = None,
    check: bool = False,
    progress: Progress | None = None,
) -> BuildResult:
    """Rebuild the dataset in `out` (default: curated/) from `raw` (default: raw/, else the bundled sources).

    Raises GateError, and publishes nothing, if an expectation fails. With `check` nothing is written,
    and StaleError says that `out` is not what `raw` builds.
    """
    folder = Path(out) if out else default_data() if check and not Path("raw").is_dir() else Path("curated")
    with waiting_gate() as pass_gate:
        curation = curate(raw, expectations=expectations, progress=progress, published=folder)
        tables = {name: to_arrow(name, rows) for name, rows in curation.rows.items()}
        checks = recomputed_checks(tables["cells"], curation.resolution)
        pass_gate(gate_frames(tables, checks), curation.expectations.suites)
    files = package_files(tables, _sources(curation))
    if check:
        _check_fresh(folder, tables, files)
    else:
        publish(folder, files)
    return BuildResult(folder, curation.rows["tables"], curation.notices)
