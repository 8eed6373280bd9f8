"""Request rates of the service under concurrent clients, against an empty FastAPI route.

Run: python -m benchmarks.http_load [--clients 50] [--seconds 2] [--rounds 5] [--data DIR]
Both servers are one uvicorn process on loopback. The service keeps no cache of answers.
"""

import argparse
import asyncio
import itertools
import math
import os
import re
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from braketables.locations import DESCRIPTOR, default_data
from braketables.query import select

TARGET = 0.5
BASELINE = "empty FastAPI route"
REBUILDING = "filtered query, files replaced"
EMPTY_APP = """
import sys, fastapi, uvicorn
app = fastapi.FastAPI()
@app.get("/")
async def empty():
    return {}
uvicorn.run(app, host="127.0.0.1", port=int(sys.argv[1]), log_level="warning", access_log=False)
"""


class Server(NamedTuple):
    port: int
    pid: int

    def cpu_seconds(self) -> float:
        """CPU time used so far, which other load on the machine hardly changes. Known on Linux only."""
        stat = Path(f"/proc/{self.pid}/stat")
        if not stat.exists():
            return math.nan
        return sum(map(int, stat.read_text().rpartition(")")[2].split()[11:13])) / os.sysconf("SC_CLK_TCK")


def scenarios(data: Path) -> dict[str, list[str]]:
    forces = "/datasets/piston_forces"
    filtered = [
        f"{forces}?brake_type=Kssbr&cylinder_inch={size}&trusted=true" for size in (6, 8, 10, 12, 14, 16)
    ]
    cells = [row["cell_id"] for row in select("cells", data=data).rows()]
    return {
        "filtered query": filtered,
        "filtered query as CSV": [f"{path}&format=csv" for path in filtered],
        "sorted page of 50": [
            f"{forces}?sort=-force_kgf&limit=50&offset={offset}" for offset in range(0, 250, 50)
        ],
        "whole dataset as JSON": [forces],
        "whole dataset as Parquet": [f"{forces}.parquet"],
        "explanation": [f"/cells/{quote(cell_id)}" for cell_id in cells],
        "calc piston-force": [
            f"/calc/piston-force?cylinder=14&pressure=3.6at&stroke={mm}" for mm in range(100, 150)
        ],
        "calc wagon": [
            f"/calc/wagon?weight={t}t&braked=80&piston_force=1710&efficiency=0.98" for t in range(10, 20)
        ],
        REBUILDING: filtered,
    }


@contextmanager
def server(arguments: list[str]) -> Iterator[Server]:
    """Start Python with `arguments` and a free port, and wait until it listens."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen([sys.executable, *arguments, str(port)]) as process:
        try:
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                if process.poll() is not None:
                    sys.exit("A server did not start.")
                time.sleep(0.1)
            yield Server(port, process.pid)
        finally:
            process.terminate()


@contextmanager
def replacing(source: Path, served: Path) -> Iterator[None]:
    """Put the files in place again each second, descriptor last, which makes the service reload."""
    done = threading.Event()

    def replace() -> None:
        pause = 0.1
        while not done.wait(pause):
            pause = 1.0
            for file in [*source.glob("*.parquet"), source / DESCRIPTOR]:
                Path(shutil.copy(file, served / "draft")).replace(served / file.name)

    thread = threading.Thread(target=replace)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


async def load(target: Server, paths: list[str], clients: int, seconds: float) -> tuple[float, float, int]:
    """Requests a second, the server's CPU seconds for each, and errors, from a client too bare to hinder."""
    requests = itertools.cycle([f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode() for path in paths])
    answered = errors = 0

    async def client() -> None:
        nonlocal answered, errors
        reader, writer = await asyncio.open_connection("127.0.0.1", target.port, limit=2**20)
        try:
            while time.perf_counter() < started + seconds:
                writer.write(next(requests))
                head = await reader.readuntil(b"\r\n\r\n")
                await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
                answered += 1
                errors += not head.startswith(b"HTTP/1.1 200")
        except (OSError, asyncio.IncompleteReadError):
            errors += 1
        writer.close()

    started, used = time.perf_counter(), target.cpu_seconds()
    await asyncio.gather(*(client() for _ in range(clients)))
    return answered / (time.perf_counter() - started), (target.cpu_seconds() - used) / answered, errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--data", type=Path, default=default_data())
    options = parser.parse_args()
    results: dict[str, list[tuple[float, float, float, int]]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        served = Path(shutil.copytree(options.data, Path(scratch) / "data"))
        serve = ["-m", "braketables", "serve", "--data", str(served), "--port"]
        with server(["-c", EMPTY_APP]) as empty, server(serve) as service:
            for _, (name, paths) in itertools.product(range(options.rounds), scenarios(served).items()):
                # Each run is set against a baseline taken just before it, under the same other load.
                base, base_cpu, failed = asyncio.run(load(empty, ["/"], options.clients, options.seconds / 2))
                results.setdefault(BASELINE, []).append((base, 1, 1, failed))
                with replacing(options.data, served) if name == REBUILDING else nullcontext():
                    rate, cpu, failed = asyncio.run(load(service, paths, options.clients, options.seconds))
                results.setdefault(name, []).append((rate, rate / base, base_cpu / cpu, failed))
    print(f"{options.clients} clients, median of {options.rounds} rounds; the target is a ratio of {TARGET}.")
    print(f"{'case':32}{'requests/s':>11}{'ratio':>7}{'ratio by CPU':>14}{'errors':>8}")
    for name, runs in results.items():
        *figures, errors = zip(*runs, strict=True)
        rate, ratio, cpu_ratio = map(statistics.median, figures)
        print(f"{name:32}{rate:11.0f}{ratio:7.2f}{cpu_ratio:14.2f}{sum(errors):8}")


if __name__ == "__main__":
    main()
