"""Damages German text as our sources were damaged: typeset, worn, and read by Tesseract's English model."""

import io
import os
import random
import re
import shutil
import subprocess
import sys
import textwrap
from collections.abc import Sequence
from difflib import SequenceMatcher
from pathlib import Path

from benchmarks.synthetic.fonts import FONTS
from benchmarks.synthetic.page import typeset
from benchmarks.synthetic.wear import Wear, degrade

LINES_PER_PAGE = 16
_PUNCTUATION = ".,;:!?()[]\"'„“”‚‘’»«*-–—"


def misread(text: str, *, seed: int = 0, fonts: Sequence[str] = FONTS) -> str:
    """The text as Tesseract reads it from pages in each of `fonts` in turn, in random sizes and wear."""
    rng = random.Random(seed)
    lines = textwrap.wrap(text, 70, break_on_hyphens=False, break_long_words=False)
    read = []
    for number, start in enumerate(range(0, len(lines), LINES_PER_PAGE)):
        size = rng.randint(20, 36)
        prose = "\n".join(lines[start : start + LINES_PER_PAGE])
        page = typeset(prose, font=fonts[number % len(fonts)], size=size)
        wear = Wear(
            skew=rng.uniform(-0.6, 0.6),
            blur=rng.uniform(0.015, 0.05) * size,
            noise=rng.uniform(2, 12),
            patchy_ink=rng.uniform(0, 0.3),
            paper=240,
            ink=25,
        )
        # Tesseract is shown the page without its last line, the mark.
        image = degrade(page, wear, seed=seed + number).image
        stream = io.BytesIO()
        image.crop((0, 0, image.width, image.height - 3 * size)).save(stream, "PPM")
        read.append(_tesseract(stream.getvalue()))
    return "\n".join(read)


def _tesseract(image: bytes) -> str:
    program = shutil.which("tesseract", path=Path(sys.executable).parent) or "tesseract"
    command = [program, "-", "-", "-l", "eng", "--psm", "6"]
    environment = os.environ | {"OMP_THREAD_LIMIT": "1"}
    return subprocess.run(
        command, input=image, env=environment, capture_output=True, check=True
    ).stdout.decode()


def words_of(text: str) -> list[str]:
    """What stands between white space, without the punctuation around it."""
    return [word.strip(_PUNCTUATION) for word in re.findall(r"\S+", text)]


def pair_words(truth: list[str], read: list[str]) -> dict[int, int]:
    """For each true word that has one, the index of its reading. Words split or run together have none."""
    pairs: dict[int, int] = {}
    for _, start, end, read_start, read_end in SequenceMatcher(
        None, truth, read, autojunk=False
    ).get_opcodes():
        if end - start == read_end - read_start:
            pairs.update(zip(range(start, end), range(read_start, read_end), strict=True))
    return pairs
