"""Finding and running the examples of a Markdown page.

The blocks of a page run in order in one scratch folder, which holds copies of examples/, raw/,
expectations/ and curated/. Python blocks share their names, as in a notebook; each shell block has a shell
of its own. Of a `console` block, the lines after `$ ` are run. A comment on the line before a block
changes this:

    <!-- not run: the reason -->
    <!-- exits with 4 -->
    <!-- runs in the background -->     a server: it gets a free port, and is stopped at the end of the page
"""

import contextlib
import io
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import textwrap
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
SHELLS = ("sh", "bash", "shell", "console")
FENCE = re.compile(
    r"^(?: *<!-- *(?P<mark>[^\n]*?) *-->\n\s*?)?"
    r"^ *(?P<fence>`{3,})(?P<language>\w*)[^\n]*\n(?P<code>.*?)^ *(?P=fence) *$",
    re.DOTALL | re.MULTILINE,
)
NEVER_ENDS_OR_INSTALLS = re.compile(
    r"^(?:make\b|uvx? |git clone|\S*pipx? install|.* -m pip |apt|sudo |braketables serve(?!.*--help))",
    re.MULTILINE,
)
TIME_LIMIT_S = 300


@dataclass(frozen=True)
class Block:
    line: int
    language: str
    code: str
    mark: str


def blocks_of(text):
    """The blocks that are to be run."""
    for found in FENCE.finditer(text):
        language, code, mark = found["language"], textwrap.dedent(found["code"]), found["mark"] or ""
        if language == "console":
            code = "\n".join(re.findall(r"^\$ ((?:.*\\\n)*.*)", code, re.MULTILINE))
        if language in ("python", *SHELLS) and not re.match(r"not run: *\S", mark):
            yield Block(text.count("\n", 0, found.start("fence")) + 1, language, code, mark)


def prepare(folder):
    for name in ("examples", "raw", "expectations", "curated"):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name)


def _environment():
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return os.environ | {"PATH": path, "NO_PROXY": "127.0.0.1,localhost", "no_proxy": "127.0.0.1,localhost"}


@contextlib.contextmanager
def _server(code, port, place):
    with subprocess.Popen(["bash", "-c", code], env=_environment(), start_new_session=True) as process:
        try:
            deadline = time.monotonic() + TIME_LIMIT_S
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None, f"{place}: the server ended"
                assert time.monotonic() < deadline, f"{place}: the server does not listen"
                time.sleep(0.1)
            yield
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)


def _run_shell(block, code, place):
    assert not NEVER_ENDS_OR_INSTALLS.search(code), f"{place} needs one of the marks in {Path(__file__).name}"
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", code],
        env=_environment(),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=TIME_LIMIT_S,
    )
    expected = int(found[1]) if (found := re.match(r"exits with (\d+)", block.mark)) else 0
    assert done.returncode == expected, (
        f"{place} exits with {done.returncode}:\n{code}\n{done.stderr[-3000:]}"
    )


def run_page(text, name):
    """Run a page's blocks in the current folder."""
    names, ports = {"__name__": "example"}, {}
    with contextlib.ExitStack() as servers:
        for block in blocks_of(text):
            place, code = f"{name}, line {block.line}", block.code
            if background := block.mark == "runs in the background":
                (printed,) = re.findall(r"--port (\d+)", code)
                with socket.create_server(("127.0.0.1", 0)) as probe:
                    ports[printed] = probe.getsockname()[1]
            for old, new in ports.items():
                code = re.sub(rf"(--port |127\.0\.0\.1:|localhost:){old}\b", rf"\g<1>{new}", code)
            for port in re.findall(r"(?:127\.0\.0\.1|localhost):(\d+)", code):
                assert int(port) in ports.values(), f"{place} uses a server that the page has not started"
            if background:
                servers.enter_context(_server(code, ports[printed], place))
            elif block.language == "python":
                with contextlib.redirect_stdout(io.StringIO()):
                    exec(compile("\n" * block.line + code, name, "exec"), names)
            elif shutil.which("curl") or not re.search(r"\bcurl\b", code):
                _run_shell(block, code, place)
            else:
                warnings.warn(f"{place} was not run, since curl is not installed", stacklevel=1)
