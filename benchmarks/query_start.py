"""Time a query in a fresh process against starting Python, importing pandas and reading the same file.

Run: python -m benchmarks.query_start [--runs N] [--data DIR]
"""

import argparse
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

from braketables.locations import default_data

TARGET = 1.3


def cases(data: Path) -> dict[str, list[str]]:
    """The commands to time; the first is the baseline."""
    filters = ["--where", "brake_type=Kssbr", "--where", "cylinder_inch=12 Zoll"]
    call = f"piston_forces(brake_type='Kssbr', cylinder_inch=12, data={str(data)!r})"
    return {
        "pandas.read_parquet": [
            "-c",
            f"import pandas; pandas.read_parquet({str(data / 'piston_forces.parquet')!r})",
        ],
        "Python function": ["-c", f"from braketables.query import piston_forces; {call}"],
        "command": ["-m", "braketables", "query", "piston_forces", *filters, "--data", str(data)],
    }


def measure(arguments: list[str]) -> tuple[float, float]:
    """Wall and CPU seconds of one run."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    wall, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=15)
    parser.add_argument("--data", type=Path, default=default_data())
    options = parser.parse_args()
    commands = cases(options.data)
    # The cases take turns, so that other load falls on all alike. The first round only warms the caches.
    rounds = [{name: measure(each) for name, each in commands.items()} for _ in range(options.runs + 1)][1:]
    medians = {
        name: [statistics.median(each[name][kind] for each in rounds) for kind in (0, 1)] for name in commands
    }
    base_wall, base_cpu = next(iter(medians.values()))
    print(f"Median of {options.runs} runs; the target is a ratio of at most {TARGET}.")
    print(f"{'case':22}{'wall s':>8}{'ratio':>7}{'CPU s':>8}{'ratio':>7}")
    for name, (wall, cpu) in medians.items():
        print(f"{name:22}{wall:8.3f}{wall / base_wall:7.2f}{cpu:8.3f}{cpu / base_cpu:7.2f}")


if __name__ == "__main__":
    main()
