"""Which of the two distributions is installed, and how to get what it lacks.

`braketables` has everything. `braketables-slim` is built from the same source by slim/hatch_build.py, and
has only what reads a published dataset. Both are imported as `braketables`.
"""

from __future__ import annotations

import os
import sys

from braketables.errors import MissingPackageError

# Every `import braketables` loads this module, so it leaves all slow imports to its functions.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

VERSION = "0.2.2"
FULL, SLIM = "braketables", "braketables-slim"
# The subpackages that the slim distribution lacks, wholly or but for a few modules.
_FULL_PARTS = ("kinds", "publish", "read", "repair", "sources", "web", "workflows")


def is_slim() -> bool:
    """The files decide, so the answer is no where both distributions are installed."""
    return not os.path.exists(f"{os.path.dirname(__file__)}/kinds/__init__.py")  # noqa: PTH110, PTH120


def _record(distribution: str, file: str) -> str:
    """A file that the installer wrote about a distribution; empty if either is missing."""
    from importlib import metadata

    try:
        return metadata.distribution(distribution).read_text(file) or ""
    except metadata.PackageNotFoundError:
        return ""


def installed_twice() -> bool:
    return all(_record(name, "METADATA") for name in (FULL, SLIM))


def _pip() -> str:
    # An environment that uv made has no pip.
    return "uv pip" if _record(SLIM, "INSTALLER").strip() == "uv" else "pip"


def full_requirement(origin: dict[str, Any]) -> str | None:
    """What to install to get the full package from where the slim one came, as its direct_url.json says.

    Neither is on PyPI, so a bare name would find nothing, or somebody else's package.

    >>> git = {"vcs": "git", "commit_id": "a1"}
    >>> full_requirement({"url": "https://example.org/braketables.git", "vcs_info": git})
    'git+https://example.org/braketables.git@a1'
    """
    from pathlib import Path
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    if checkout := origin.get("vcs_info"):
        return f"{checkout['vcs']}+{origin['url']}@{checkout['commit_id']}"
    url = urlsplit(origin.get("url", ""))
    if url.scheme != "file":
        return None
    beside = Path(url2pathname(url.path)).parent
    if "dir_info" in origin:
        return str(beside) if (beside / "pyproject.toml").is_file() else None
    return next(map(str, beside.glob(f"{FULL}-{VERSION}-*.whl")), None)


def needs_full(what: str) -> MissingPackageError:
    """The error for a command, function or module that the slim distribution lacks."""
    import json

    from braketables.terminal import shell_word

    source = full_requirement(json.loads(_record(SLIM, "direct_url.json") or "{}"))
    where = "" if source else " in a clone of the braketables repository"
    remove = "uv pip uninstall" if _pip() == "uv pip" else "pip uninstall --yes"
    return MissingPackageError(
        f"{what} needs the full package, and only {SLIM} is installed",
        f"To replace it, run{where}:\n  {remove} {SLIM}\n  {_pip()} install {shell_word(source or '.')}",
    )


def require_pandas() -> None:
    from importlib.util import find_spec

    if find_spec("pandas") is None:
        raise MissingPackageError(
            "a DataFrame needs pandas, which is not installed",
            f"Run `{_pip()} install pandas`, or do without it: "
            "select(name).rows() gives dicts, and load(name, arrow=True) an Arrow table.",
        )


def stand_in(name: str) -> Callable[..., NoReturn]:
    """A function that fails only when called, so that `help` and `import *` work in the slim distribution."""

    def missing(*arguments: object, **options: object) -> NoReturn:
        """Needs the full package."""
        raise needs_full(f"braketables.{name}()")

    missing.__name__ = missing.__qualname__ = name
    return missing


class _MissingModules:
    """The last import finder. It is asked only about modules that no other has found."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        package, _, rest = name.partition(".")
        if package == FULL and rest.partition(".")[0] in _FULL_PARTS and is_slim():
            raise needs_full(name)


def explain_missing_modules() -> None:
    if is_slim():
        sys.meta_path.append(_MissingModules())
