import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_wheel_works_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    (tmp_path / "empty").mkdir()

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path / "empty",
            env=environment,
            check=True,
            capture_output=True,
            text=True,
        ).stdout

    assert run("-c", "from braketables.locations import bundled; print(bundled('raw'))").startswith(
        str(tmp_path.resolve())
    )
    run("-m", "braketables", "build", "--out", "built")
    assert (
        json.loads(run("-m", "braketables", "diff", "built", str(ROOT / "curated"), "--format", "json")) == []
    )
    assert json.loads(run("-m", "braketables", "query", "cylinders", "--format", "json"))
    assert run("-m", "braketables", "calc", "rigging", "--example")
