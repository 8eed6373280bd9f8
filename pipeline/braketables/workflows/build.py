"""Builds the dataset: curates raw/, passes the gate, and publishes or compares.

The heavy modules are imported inside the functions, so that the gate's process starts before they load.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from braketables.errors import InputError, StaleError
from braketables.locations import DESCRIPTOR, default_data
from braketables.publish.gate_process import waiting_gate
from braketables.publish.submission import Submission

if TYPE_CHECKING:
    from braketables.sources.reading import Progress
    from braketables.workflows.curate import Curation, Folder


@dataclass(frozen=True)
class BuildResult:
    """`tables` holds the rows of the dataset of that name: the counts by status of each printed table."""

    out: Path
    tables: list[dict[str, Any]]
    notices: list[str]


def _sources(curation: "Curation") -> list[dict[str, Any]]:
    return [
        {
            "name": source.name,
            **source.content.model_dump(include={"title", "description", "rights", "synthetic"}),
            **own.memo.for_descriptor(),
        }
        for source, own in zip(curation.sources, curation.laid_out, strict=True)
    ]


def submission_of(curation: "Curation") -> Submission:
    """The rows, with all that the gate holds them against."""
    from braketables.publish.origin import as_columns, origin_of, recomputed_checks
    from braketables.schema.fields import DATASETS

    return Submission(
        {name: as_columns(DATASETS[name].columns, rows) for name, rows in curation.rows.items()},
        origin_of(curation.laid_out, curation.expectations, curation.resolution),
        recomputed_checks(curation.rows["cells"], curation.resolution),
        curation.expectations.suites,
        _sources(curation),
    )


def _without_versions(descriptor: dict[str, Any]) -> dict[str, Any]:
    """A descriptor less what changes with the Parquet library alone."""
    resources = [{key: each[key] for key in each.keys() - {"hash"}} for each in descriptor["resources"]]
    return descriptor | {"braketables:versions": None, "resources": resources}


def _check_fresh(out: Path, files: dict[str, bytes]) -> None:
    """Rows are compared, not bytes, since another release of pyarrow writes the same rows differently."""
    from braketables.query.store import Snapshot, open_snapshot

    remedy = "Run `braketables build`, and commit the result."
    try:
        published = open_snapshot(out)
    except InputError as error:
        raise StaleError(f"the dataset is stale: {error.file} {error.cause}", remedy, out) from None
    resources = json.loads(files[DESCRIPTOR])["resources"]
    built = Snapshot(out, files[DESCRIPTOR], {each["name"]: files[each["path"]] for each in resources})
    stale = [
        each["path"]
        for each in resources
        if not published.table(each["name"]).equals(built.table(each["name"]))
    ]
    if _without_versions(published.descriptor) != _without_versions(built.descriptor):
        stale.append(DESCRIPTOR)
    if stale:
        raise StaleError(
            f"the dataset is stale: the raw data now builds other {', '.join(stale)}", remedy, out
        )


def build(
    raw: "Folder | None" = None,
    out: "Folder | None" = None,
    *,
    expectations: "Folder | None" = None,
    check: bool = False,
    progress: "Progress | None" = None,
) -> BuildResult:
    """Rebuild the dataset in `out` (default: curated/) from `raw` (default: raw/, else the bundled sources).

    Raises GateError, and publishes nothing, if an expectation fails; one that is only a warning is listed in
    `notices`. With `check` nothing is written, and StaleError says that `out` is not what `raw` builds.
    """
    folder = Path(out) if out else default_data() if check and not Path("raw").is_dir() else Path("curated")
    with waiting_gate() as pass_gate:
        from braketables.publish.folder import publish
        from braketables.workflows.curate import curate

        curation = curate(raw, expectations=expectations, progress=progress, published=folder)
        approval = pass_gate(submission_of(curation))
        if check:
            _check_fresh(folder, approval.files)
        else:
            publish(folder, approval.files)
    return BuildResult(folder, curation.rows["tables"], curation.notices + approval.notes)
