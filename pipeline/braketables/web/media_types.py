"""The media type of a static file."""

import mimetypes
from pathlib import PurePosixPath

# Python's own list. `guess_type` also asks the system, and Windows often calls scripts and styles plain text.
_BY_SUFFIX = mimetypes.MimeTypes().types_map[True] | {".js": "text/javascript", ".woff2": "font/woff2"}


def media_type(name: str) -> str:
    return _BY_SUFFIX.get(PurePosixPath(name).suffix, "application/octet-stream")
