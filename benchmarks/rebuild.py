"""Time and memory of a rebuild, beside importing Great Expectations: python -m benchmarks.rebuild

The tenfold case holds every source ten times, under other table ids, with the relations between them.
"""

import argparse
import compileall
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import braketables
from braketables.locations import bundled


def measure(*arguments: str | Path) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes of a Python process and its children together."""
    start, cpu_before = time.perf_counter(), sum(psutil.Process().cpu_times()[2:4])
    process = psutil.Popen(
        [sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    peak = 0
    while process.poll() is None:
        try:
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children()]))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.05)
    if process.returncode:
        sys.exit(process.stderr.read().decode())
    return time.perf_counter() - start, sum(psutil.Process().cpu_times()[2:4]) - cpu_before, peak / 2**20


def multiply(root: Path, times: int) -> Path:
    """Copies of the sources, and of the relations and floors that name their tables."""
    raw, expectations = root / "raw", root / "expectations"
    expectations.mkdir()
    floors = []
    for copy in range(times):

        def renamed(text: str, prefix: str = f"copy{copy}-") -> str:
            return re.sub(
                r'(?m)("|^)((?:knorr|lecture|railcar|locomotive|wagon|tender)-)', rf"\1{prefix}\2", text
            )

        for source in bundled("raw").iterdir():
            folder = shutil.copytree(source, raw / f"{source.name}-{copy}")
            for path in folder.glob("*.toml"):
                text = renamed(path.read_text(encoding="utf-8"))
                path.write_text(re.sub(r'(file = ")copy\d+-', r"\1", text), encoding="utf-8")
        relations = (bundled("expectations") / "relations" / "repetitions.toml").read_text(encoding="utf-8")
        (expectations / f"copy{copy}.toml").write_text(renamed(relations), encoding="utf-8")
        floors.append(renamed((bundled("expectations") / "floors.toml").read_text().partition("[table]")[2]))
    (expectations / "floors.toml").write_text("[table]" + "".join(floors))
    return raw


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--runs", type=int, default=5)
    runs = parser.parse_args().runs
    # Great Expectations was compiled when it was installed, as braketables is outside a checkout.
    compileall.compile_dir(Path(braketables.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as scratch:
        build = ("-m", "braketables", "build", "--out", Path(scratch) / "out", "--raw")
        cases = {
            "import great_expectations": ("-c", "import great_expectations"),
            "build": (*build, bundled("raw")),
        }
        results = {name: [] for name in cases}
        for _ in range(runs):
            for name, arguments in cases.items():
                results[name].append(measure(*arguments))
        results["build, ten times the tables"] = [measure(*build, multiply(Path(scratch), 10))]
    medians = {
        name: [statistics.median(each) for each in zip(*found, strict=True)]
        for name, found in results.items()
    }
    print("| Case | Wall s | Against the import | CPU s | Peak MB |\n|---|---|---|---|---|")
    baseline = medians["import great_expectations"][0]
    for name, (wall, cpu, memory) in medians.items():
        print(f"| {name} | {wall:.1f} | {wall / baseline:.2f} | {cpu:.1f} | {memory:.0f} |")


if __name__ == "__main__":
    main()
