"""The pinned inputs of the text repair's word list and confusions; see text_inputs.toml."""

import hashlib
import tomllib
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

PINS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def checked_inputs(product: str) -> dict[str, Path]:
    """The files from which `product` is made, by name. Ends the program if one is not the pinned one."""
    pins = PINS[product]
    remedy = "Run: pip install --no-deps " + " ".join(
        f"{name}=={pin['version']}" for name, pin in pins.items()
    )
    files = {}
    for package, pin in pins.items():
        for name, expected in pin["sha256"].items():
            try:
                file = Path(str(distribution(package).locate_file(name)))
                found = hashlib.sha256(file.read_bytes()).hexdigest()
            except (PackageNotFoundError, FileNotFoundError):
                raise SystemExit(f"{name} is not installed.\n{remedy}") from None
            if found != expected:
                raise SystemExit(f"{file} has the SHA-256 checksum {found}, not {expected}.\n{remedy}")
            files[file.name] = file
    return files
