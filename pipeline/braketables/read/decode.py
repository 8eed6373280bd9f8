"""The one place where text files are decoded, however they were saved."""

import codecs
import re
import unicodedata
from os import PathLike
from pathlib import Path

from braketables.errors import InputError

MAX_TEXT_BYTES = 64 * 2**20

_SAVE_AS_TEXT = "Save it as plain text in UTF-8, UTF-16 or Windows-1252."
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Tab, line ends and the form feed that ends a page of OCR text are text; the other controls are not.
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WIDE_CHARACTER = re.compile("[^\x00-\x7f\udc80-\udcff]")


def read_bytes(path: str | PathLike[str], *, max_bytes: int = MAX_TEXT_BYTES) -> bytes:
    """The content of a file. One that is missing, a folder, unreadable or too large is an InputError."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError("this is a folder, not a file", "Name a file inside it.", path)
        check_size(file.stat().st_size, path, max_bytes=max_bytes)
        with file.open("rb") as stream:
            # A pipe reports no size, so the read is bounded as well.
            data = stream.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError("no such file", "Check the name and the current folder.", path) from None
    except OSError as error:
        cause = f"cannot be read ({error.strerror or error})"
        raise InputError(cause, "Check the path and its permissions.", path) from None
    check_size(len(data), path, max_bytes=max_bytes)
    return data


def check_size(size: int, file: str | PathLike[str], *, max_bytes: int = MAX_TEXT_BYTES) -> None:
    """Refuse `size` bytes if they are more than the limit."""
    if size > max_bytes:
        raise InputError(
            f"larger than the limit of {max_bytes / 2**20:g} MiB",
            "Check that it is the right file, or split it into smaller ones.",
            file,
        )


def read_text(path: str | PathLike[str], *, max_bytes: int = MAX_TEXT_BYTES) -> str:
    """The text of a file, as `decode` gives it."""
    return decode(read_bytes(path, max_bytes=max_bytes), path)


def empty_file_error(file: str | PathLike[str]) -> InputError:
    return InputError("the file is empty", "Check that it was saved or copied in full.", file)


def filled_text(data: bytes, file: str | PathLike[str]) -> str:
    """As `decode`, for a file that must hold something."""
    text = decode(data, file)
    if not text or text.isspace():
        raise empty_file_error(file)
    return text


def decode(data: bytes, file: str | PathLike[str]) -> str:
    r"""Text from UTF-8, UTF-16 or Windows-1252: no byte order mark, lines ending in "\n", letters composed.

    >>> decode("Kräfte\r\n".encode("cp1252"), "note.txt")
    'Kräfte\n'
    """
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_narrow(data)
    except UnicodeDecodeError:
        cause = "not a text file, or in an encoding that is not supported"
        if encoding:
            cause = f"looks like {encoding.upper()} text, but is damaged or cut short"
        raise InputError(cause, _SAVE_AS_TEXT, file) from None
    # DOS editors end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        cause = f"not a text file: line {line} holds the control character U+{ord(control[0]):04X}"
        raise InputError(cause, _SAVE_AS_TEXT, file)
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, Latin text in UTF-16 shows itself by a zero in every other byte.
    sample = data[:4096]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_narrow(data: bytes) -> str:
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if not strays:
        return text
    # Windows-1252 forms a valid UTF-8 sequence only by chance, as in "ß“"; where such sequences are
    # the rule, this is UTF-8 to which another editor has added.
    if len(_WIDE_CHARACTER.findall(text)) < strays:
        return data.decode("cp1252")
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252"), text)
