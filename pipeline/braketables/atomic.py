"""Writing a file so that it is either the old one or the new one, never a part."""

import os
import secrets
import shutil
from pathlib import Path

from braketables.errors import OutputError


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
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"cannot be written: {error.strerror}",
            "Check the path, its permissions and the free space.",
            path,
        ) from error
