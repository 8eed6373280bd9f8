"""The limit on a page's pixels, and the errors that image files and PDFs share."""

from pathlib import Path

from braketables.errors import InputError

# An A2 sheet at 400 dpi has 62 million pixels.
MAX_PIXELS = 80_000_000
COPY_AGAIN = "Copy or scan it again."


def missing_page(path: Path, page: int, count: int) -> InputError:
    return InputError(f"no such page: the file has {count}", "Pages count from 1.", path, page=page)


def too_large(path: Path, page: int | None) -> InputError:
    cause = f"is too large: the limit is {MAX_PIXELS:,} pixels a page"
    return InputError(cause, "Scale it down; 300 dpi is enough.", path, page=page)
