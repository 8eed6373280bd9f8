"""Writes the report into a folder that may hold other files, too."""

import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from braketables.atomic import write_atomically
from braketables.errors import OutputError
from braketables.query.store import Data, open_snapshot
from braketables.web.report.site import render_site

# Lists the files that a report wrote, which alone a later one may replace or remove.
MANIFEST = ".braketables-report.json"

_REMEDY = "Name another folder with --out, or move the file away."


def _own_files(out: Path) -> set[str]:
    try:
        names = json.loads((out / MANIFEST).read_bytes())["files"]
        return {name for name in names if (out / name).resolve().is_relative_to(out.resolve())}
    except FileNotFoundError:
        return set()
    except (OSError, ValueError, KeyError, TypeError) as error:
        remedy = "Name another folder with --out, or delete the old report."
        raise OutputError("is no list of a report's files", remedy, out / MANIFEST) from error


def _list(out: Path, names: Iterable[str]) -> None:
    write_atomically(out / MANIFEST, json.dumps({"files": sorted(names)}, indent=1).encode())


def write_report(out: str | PathLike[str], *, data: Data = None) -> Path:
    """Write the report on the dataset `data` into the folder `out`, and return the path of its first page.

    The pages of an earlier report are replaced. No other file is overwritten or deleted.
    """
    folder = Path(out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise OutputError("is a file, not a folder", _REMEDY, folder)
    site, own = render_site(open_snapshot(data)), _own_files(folder)
    for name in site:
        if name not in own and (folder / name).exists():
            raise OutputError("exists, and no report wrote it", _REMEDY, folder / name)
    files = dict(site)
    # Listed first, so that a run that is interrupted leaves nothing that the next would take for foreign.
    _list(folder, own | files.keys())
    for name, content in files.items():
        write_atomically(folder / name, content)
    for name in own - files.keys():
        (folder / name).unlink(missing_ok=True)
    _list(folder, files)
    return folder / "index.html"
