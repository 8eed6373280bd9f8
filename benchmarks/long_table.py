"""The cost of a long typed table, beside importing Great Expectations: python -m benchmarks.long_table

Each row is a label, two counts and their sum. Damage changes one digit of a number, or puts a letter in its
place. Times are those of the whole command, with every process that it starts.
"""

import argparse
import csv
import json
import random
import tempfile
from itertools import product
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.rebuild import measure
from braketables.schema.status import TRUSTED

_RELATIONS = """format = 1

[[relation]]
name = "men and women add up"
type = "sum"
of = ["men", "women"]
result = "persons"
"""
_SOURCE = """format = 1
title = "A synthetic long table"
synthetic = true

[[table]]
id = "long"
kind = "numbers"
file = "long.csv"
"""
# Runs the command with its output going to the file that is named first.
_INTO_FILE = (
    "import os, runpy, sys; os.dup2(os.open(sys.argv.pop(1), os.O_WRONLY | os.O_CREAT), 1);"
    "runpy.run_module('braketables', run_name='__main__')"
)
_LOOK_ALIKES = "OlZBASGTBg"

Truth = dict[tuple[int, int], int]


def _damaged(text: str, rng: random.Random) -> str:
    place = rng.randrange(1, len(text))
    digit = int(text[place])
    other = _LOOK_ALIKES[digit] if rng.random() < 0.5 else str((digit + rng.randrange(1, 10)) % 10)
    return text[:place] + other + text[place + 1 :]


def write_source(root: Path, rows: int, damage: float) -> Truth:
    """Write raw/ and expectations/. Returns the right number for each row and column."""
    rng, truth = random.Random(rows), {}
    folder = root / "raw" / "long"
    folder.mkdir(parents=True)
    (folder / "source.toml").write_text(_SOURCE, encoding="utf-8")
    (root / "expectations").mkdir()
    (root / "expectations" / "sum.toml").write_text(_RELATIONS, encoding="utf-8")
    with (folder / "long.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["Place", "Men", "Women", "Persons"])
        for row in range(1, rows + 1):
            men, women = rng.randrange(100, 50_000), rng.randrange(100, 50_000)
            numbers = (men, women, men + women)
            truth.update({(row, column): number for column, number in enumerate(numbers, 1)})
            texts = [_damaged(str(each), rng) if rng.random() < damage else each for each in numbers]
            writer.writerow([f"District no. {row}", *texts])
    return truth


def _extract(root: Path) -> tuple[tuple[float, float, float], list[dict]]:
    table, relations, out = root / "raw/long/long.csv", root / "expectations/sum.toml", root / "out.json"
    cost = measure("-c", _INTO_FILE, out, "extract", table, "--relations", relations, "--format", "json")
    return cost, [cell for cell in json.loads(out.read_bytes())["tables"][0]["cells"] if "status" in cell]


def _build(root: Path) -> tuple[tuple[float, float, float], list[dict]]:
    cost = measure("-m", "braketables", "build", "--raw", root / "raw", "--out", root / "out")
    cells = pq.read_table(root / "out/cells.parquet", columns=["row", "column", "value", "status"])
    return cost, cells.to_pylist()


_COMMANDS = {"extract": _extract, "build": _build}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    parser.add_argument("--damage", type=float, nargs="+", default=[0.0, 0.01], help="shares of the numbers")
    parser.add_argument("--commands", nargs="+", choices=_COMMANDS, default=list(_COMMANDS))
    arguments = parser.parse_args()
    import_wall, import_cpu, _ = measure("-c", "import great_expectations")
    print(f"import great_expectations: {import_wall:.1f} s, {import_cpu:.1f} s of CPU\n")
    print(
        "| Command | Rows | Damaged | Imports, wall | Imports, CPU | Peak MB | Trusted | Trusted but wrong |"
    )
    print("|---" * 8 + "|")
    for name, rows, damage in product(arguments.commands, arguments.rows, arguments.damage):
        with tempfile.TemporaryDirectory() as scratch:
            truth = write_source(Path(scratch), rows, damage)
            (wall, cpu, memory), cells = _COMMANDS[name](Path(scratch))
        trusted = [cell for cell in cells if cell["status"] in TRUSTED]
        wrong = sum(cell["value"] != truth[cell["row"], cell["column"]] for cell in trusted)
        print(
            f"| {name} | {rows:,} | {damage:.0%} | {wall / import_wall:.2f} | {cpu / import_cpu:.2f} "
            f"| {memory:.0f} | {len(trusted) / len(truth):.1%} | {wrong} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
