"""Time and memory of a batch with a cold cache, beside plain Tesseract on the same pages and cores."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.synthetic.page import PROSE, typeset
from benchmarks.synthetic.wear import degrade
from braketables.read.scan.text.tesseract import Tesseract

_BETWEEN_SAMPLES = 0.05


@dataclass(frozen=True)
class Cost:
    """Seconds. Windows does not count the processor time of child processes, so `cpu` is 0 there."""

    wall: float
    cpu: float


def _measure(run: Callable[[], object]) -> Cost:
    before, wall = os.times(), time.perf_counter()
    run()
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(time.perf_counter() - wall, cpu)


def _extract(pages: Sequence[Path], *options: str) -> list[str]:
    return [sys.executable, "-m", "braketables", "extract", *map(str, pages), "--format", "json", *options]


def time_extract(pages: Sequence[Path]) -> Cost:
    """The whole command, start-up and JSON included."""

    def run() -> None:
        result = subprocess.run(_extract(pages), env=environment, capture_output=True, text=True, check=False)
        # Pages without a table give 3 or 7.
        if result.returncode not in (0, 3, 7):
            raise SystemExit(result.stderr)

    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"BRAKETABLES_CACHE": cache}
        return _measure(run)


def time_tesseract(pages: Sequence[Path]) -> Cost:
    """`--psm 6` in its fastest arrangement: one single-threaded process for each core."""
    tesseract = Tesseract.find()
    if not tesseract.program or not tesseract.roman:
        raise SystemExit("Tesseract with an English or German model is needed as the peer.")
    options = ["--tessdata-dir", str(tesseract.roman.parent), "-l", tesseract.roman.stem, "--psm", "6"]

    def read(page: Path) -> None:
        command = [str(tesseract.program), str(page), "-", *options]
        subprocess.run(command, env=os.environ | {"OMP_THREAD_LIMIT": "1"}, capture_output=True, check=True)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return _measure(lambda: list(pool.map(read, pages)))


def prose_pages(folder: Path, count: int) -> list[Path]:
    """Synthetic pages of about 400 words and no table, lightly worn."""
    words = PROSE.split()
    paragraphs = [" ".join((words * 3)[start : start + 80]) for start in range(count + 5)]
    return [
        degrade(typeset(*paragraphs[index : index + 5], size=36), seed=index).save(
            folder / f"prose-{index}.png"
        )
        for index in range(count)
    ]


def long_pdf(pages: Sequence[Path], count: int, path: Path) -> Path:
    """A PDF of `count` pages, made of the given scans in turn."""
    import pypdfium2
    from PIL import Image

    first, *rest = (Image.open(page).convert("L") for page in pages)
    first.save(path.with_name("short.pdf"), save_all=True, append_images=rest, resolution=300)
    short, long = pypdfium2.PdfDocument(path.with_name("short.pdf")), pypdfium2.PdfDocument.new()
    for index in range(count):
        long.import_pages(short, [index % len(pages)])
    long.save(path)
    long.close()
    short.close()
    return path


def peak_megabytes(pdf: Path, pages: int) -> tuple[float, float]:
    """The highest resident size of the command's processes on a PDF's first pages, and the seconds taken."""
    start, peak = time.perf_counter(), 0
    command = _extract([pdf], "--no-cache", "--pages", f"1-{pages}")
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
            time.sleep(_BETWEEN_SAMPLES)
    return peak / 2**20, time.perf_counter() - start
