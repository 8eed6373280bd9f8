"""Time and memory of a batch with a cold cache, beside plain Tesseract on the same pages and cores."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

from braketables.read.scan.text.tesseract import Tesseract

_PEAK_MEMORY = """
import resource, sys
from braketables.read.files import read_tables
read_tables(sys.argv[1:], use_cache=False)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float


def _measure(run: Callable[[], object]) -> Cost:
    def children() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    wall, cpu = time.perf_counter(), children()
    run()
    return Cost(time.perf_counter() - wall, children() - cpu)


def time_extract(pages: Sequence[Path]) -> Cost:
    """The whole command, start-up and JSON included."""
    command = [sys.executable, "-m", "braketables", "extract", *map(str, pages), "--format", "json"]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"BRAKETABLES_CACHE": cache}
        return _measure(lambda: subprocess.run(command, env=environment, capture_output=True, check=True))


def time_tesseract(pages: Sequence[Path]) -> Cost:
    """`--psm 6` in its fastest arrangement: one single-threaded process for each core."""
    tesseract = Tesseract.find()
    if not tesseract.program or not tesseract.roman:
        raise SystemExit(tesseract.lacks()[0])
    options = ["--tessdata-dir", str(tesseract.roman.parent), "-l", tesseract.roman.stem, "--psm", "6"]

    def read(page: Path) -> None:
        command = [str(tesseract.program), str(page), "-", *options]
        subprocess.run(command, env=os.environ | {"OMP_THREAD_LIMIT": "1"}, capture_output=True, check=True)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return _measure(lambda: list(pool.map(read, pages)))


def peak_megabytes(pages: Sequence[Path], count: int) -> float:
    """The peak resident size of one process that reads `count` pages on all its threads."""
    command = [sys.executable, "-c", _PEAK_MEMORY, *map(str, islice(cycle(pages), count))]
    peak = int(subprocess.run(command, capture_output=True, check=True).stdout)
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
