"""The workers that read pages side by side: processes where it is safe to start them, and else threads."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

# The part of the work that holds the interpreter's lock leaves nothing to gain from more threads.
MOST_THREADS = 6
# Each process has its own models and page, and so many stay under 1.5 GB together.
_MOST_PROCESSES = 3
# Fewer pages do not repay the start of the processes.
_FEWEST_PAGES = 4


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def page_workers(pages: int) -> tuple[Executor, int]:
    """An executor for so many pages, and how many of them it reads at once."""
    if pages >= _FEWEST_PAGES and cores() > 1 and _is_own_command():
        count = min(cores(), _MOST_PROCESSES)
        # Some sandboxes have no semaphores.
        with suppress(OSError, NotImplementedError):
            return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_process), count
    # A spare thread keeps the cores busy while another waits for the lock or for Tesseract.
    count = min(cores() + 1, MOST_THREADS, pages)
    return ThreadPoolExecutor(count), count


def _is_own_command() -> bool:
    """A new process runs the main script again, which another program's script may not be written for."""
    main = sys.modules["__main__"]
    module = getattr(getattr(main, "__spec__", None), "name", "")
    return (
        module == "braketables.__main__" or Path(getattr(main, "__file__", None) or "").name == "braketables"
    )


def _start_process() -> None:
    # The command answers Ctrl-C for all its processes.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import cv2

    cv2.setNumThreads(max(cores() // _MOST_PROCESSES, 1))


def _end_with_parent() -> None:
    """A command that is killed would leave its processes waiting for pages for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
