"""Chooses the files of the slim distribution from the source of the full one."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = "pipeline/braketables"
# Patterns below PACKAGE. tests/pipeline/test_declarations.py checks that they hold all that they import.
MODULES = (
    "*.py",
    "py.typed",
    *(f"{part}/**/*" for part in ("schema", "physics", "query", "calc", "exports")),
    *(f"cli/{name}.py" for name in ("__init__", "main", "running", "app", "output", "fitted_table")),
    *(f"cli/{name}.py" for name in ("query", "explain", "calc", "export", "diff")),
    # A vehicle's file is TOML.
    *(f"read/{name}.py" for name in ("__init__", "decode", "toml", "toml_lines")),
    *(f"workflows/{name}.py" for name in ("__init__", "diff")),
)
# Patterns below the repository's root.
BUNDLED = ("curated/*.parquet", "curated/datapackage.json", "examples/*.toml")


def slim_files(root: Path) -> dict[Path, str]:
    """Each file of the slim distribution, with its place in the wheel."""
    places = {}
    for folder, patterns, prefix in ((root / PACKAGE, MODULES, ""), (root, BUNDLED, "bundled/")):
        for file in (file for pattern in patterns for file in sorted(folder.glob(pattern))):
            if file.is_file() and "__pycache__" not in file.parts:
                places[file] = f"braketables/{prefix}{file.relative_to(folder).as_posix()}"
    return places


class SlimFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise ValueError(
                "braketables-slim cannot be editable. To work on the code, install the full package."
            )
        here = Path(self.root).resolve()
        # A source archive holds the files as the repository does, but in its own folder.
        root = here if (here / PACKAGE).is_dir() else here.parent
        for file, place in slim_files(root).items():
            in_archive = file.relative_to(root).as_posix()
            build_data["force_include"][str(file)] = place if self.target_name == "wheel" else in_archive
