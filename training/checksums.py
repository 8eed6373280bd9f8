"""Refusing to make a shipped model from other inputs than the recorded ones."""

import hashlib


def check_sha256(content: bytes, expected: str, name: str) -> None:
    found = hashlib.sha256(content).hexdigest()
    if found != expected:
        raise SystemExit(
            f"The SHA-256 checksum of {name} is {found}, not {expected}. "
            "Fetch the version that training/requirements.txt or training/fonts.toml names."
        )
