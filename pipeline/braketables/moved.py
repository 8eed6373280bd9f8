"""Keeps the import paths of earlier releases working: each leads to the module in its present place."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Old path -> present path, both below `braketables`. A package brings its modules along.
MOVED = {
    "adding": "workflows.add",
    "building": "workflows.build",
    "calc.formulas": "physics",
    "cli.progress": "terminal",
    "comparing": "workflows.diff",
    "curation": "workflows.curate",
    "extraction": "workflows.extract",
    "publish.fields": "schema.fields",
    "status": "schema.status",
}


def present_path(name: str) -> str | None:
    """Where a module of an earlier release is now, or None if it has not moved.

    >>> present_path("braketables.calc.formulas.motion")
    'braketables.physics.motion'
    """
    for old, new in MOVED.items():
        if f"{name}.".startswith(f"braketables.{old}."):
            return name.replace(old, new, 1)
    return None


class _MovedModules:
    """An import finder and loader. It hands out the present module itself, so classes stay identical."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if present_path(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(present_path(module.__name__)))


def install() -> None:
    sys.meta_path.insert(0, _MovedModules())
