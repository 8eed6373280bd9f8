"""Writing a file so that it is either the old one or the new one, never a part."""

import os
import secrets
import shutil
import sys
import time
from pathlib import Path

from braketables.errors import OutputError

# Windows does not replace a file that is open. A reader or a virus scanner lets go within a moment.
_PAUSES_S = (0.01, 0.05, 0.2, 0.5, 1.0)


def replace(source: Path, target: Path) -> None:
    """Rename `source` to `target` in one step, even if `target` is a file that exists."""
    for pause in _PAUSES_S if sys.platform == "win32" else ():
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


def write_durably(path: Path, content: bytes) -> None:
    """Write and flush to the disk, so that a later rename cannot expose an empty file."""
    with path.open("wb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step, keeping its permissions and making its folder if needed."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            write_durably(draft, content)
            if path.exists():
                shutil.copymode(path, draft)
            replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"cannot be written: {error.strerror}",
            "Check the path, its permissions and the free space, and that no program has the file open.",
            path,
        ) from error
