"""Where the raw data, the expectations and the published dataset are when no flag says so."""

import os
from pathlib import Path

DESCRIPTOR = "datapackage.json"
# Holds the last whole dataset while a build replaces files one by one.
PREVIOUS = ".previous"


def bundled(name: str) -> Path:
    """The `raw`, `expectations` or `curated` folder of the checkout, or the copy in the wheel."""
    package = Path(__file__).resolve().parent
    shipped = package / "bundled" / name
    return shipped if shipped.is_dir() else package.parents[1] / name


def default_raw() -> Path:
    """`raw/` in the current folder if there is one, else the bundled sources."""
    return Path("raw") if Path("raw").is_dir() else bundled("raw")


def default_data() -> Path:
    """$BRAKETABLES_DATA, else a dataset in `curated/` in the current folder, else the bundled one."""
    if chosen := os.environ.get("BRAKETABLES_DATA"):
        return Path(chosen)
    return Path("curated") if (Path("curated") / DESCRIPTOR).is_file() else bundled("curated")
