"""The expectations/ folder: declared relations, Great Expectations suites and floors."""

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from braketables.errors import InputError
from braketables.kinds.base import Strict, TableLayout
from braketables.locations import bundled
from braketables.physics import FORMULAS
from braketables.read.toml import read_toml
from braketables.repair.relations.declarations import DeclaredRelations, Relation

Share = Annotated[float, Field(ge=0, le=1)]
# A floor leaves this much room below what its table reaches.
_FLOOR_MARGIN = 0.8
_FLOORS = "floors.toml"
# This suite holds the rows against their cells, so a user's file of the same name only adds to it.
_INTEGRITY = "suites/integrity.json"


class FloorsFile(Strict):
    format: Literal[1] = 1
    default: Share | None = None
    table: dict[str, Share] = {}


def bundled_suites() -> list[Path]:
    return sorted((bundled("expectations") / "suites").glob("*.json"))


class Expectations:
    """The bundled expectations plus the files of `folder`, which replace those of the same name."""

    def __init__(self, folder: Path | None = None) -> None:
        if folder is not None and not folder.is_dir():
            raise InputError("there is no such folder", "Correct --expectations, or leave it out.", folder)
        self._own = folder if folder and folder.resolve() != bundled("expectations").resolve() else None
        self._folders = [bundled("expectations"), *([self._own] if self._own else [])]
        self.declared = [
            DeclaredRelations(path, FORMULAS) for path in self._files("*.toml", "relations/*.toml")
        ]
        self.suites = list(dict.fromkeys([self._folders[0] / _INTEGRITY, *self._files("suites/*.json")]))
        self._floors = [
            read_toml(path, FloorsFile) for each in self._folders if (path := each / _FLOORS).exists()
        ]

    def _files(self, *patterns: str) -> list[Path]:
        found = {
            path.relative_to(folder): path
            for folder in self._folders
            for pattern in patterns
            for path in folder.glob(pattern)
            if path.name != _FLOORS and not path.name.startswith(".")
        }
        return [found[name] for name in sorted(found, key=Path.as_posix)]

    @property
    def relations(self) -> list[Relation]:
        return [relation for file in self.declared for relation in file.content.relation]

    @property
    def added(self) -> list[DeclaredRelations]:
        """The relations files that are the user's own."""
        shipped = bundled("expectations") / "relations"
        return [file for file in self.declared if not (shipped / file.path.name).exists()]

    def floor(self, layout: TableLayout) -> float:
        """The least share of a table's cells that must be trusted."""
        floors = [layout.least_trusted_share]
        floors += [file.table.get(layout.id) for file in reversed(self._floors)]
        floors += [file.default for file in reversed(self._floors)]
        return next((floor for floor in floors if floor is not None), 0.0)


def floor_below(share: float) -> float:
    """A floor for a table that trusts this share of its cells today, in twentieths."""
    return math.floor(_FLOOR_MARGIN * share * 20) / 20
