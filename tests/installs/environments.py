"""Clean virtual environments, used from outside the checkout as a user would."""

import json
import os
import subprocess
import sys
from pathlib import Path

from uv import find_uv_bin

ROOT = Path(__file__).parents[2]
LOCK = ROOT / "requirements.lock"
_LEAKS = ("PYTHONPATH", "VIRTUAL_ENV", "BRAKETABLES_DATA")


def run(*command, code=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == code, f"{command}\n{done.stdout[-2000:]}\n{done.stderr[-4000:]}"
    return done


class Environment:
    def __init__(self, folder, *, with_pip=False):
        self.home, self.work = folder / "venv", folder / "work"
        self.work.mkdir()
        run(sys.executable, "-m", "venv", *([] if with_pip else ["--without-pip"]), self.home)
        self.scripts = self.home / ("Scripts" if sys.platform == "win32" else "bin")
        path = os.pathsep.join([str(self.scripts), str(Path(find_uv_bin()).parent), os.environ["PATH"]])
        self.variables = {name: value for name, value in os.environ.items() if name not in _LEAKS}
        self.variables |= {"PATH": path, "VIRTUAL_ENV": str(self.home)}

    def run(self, program, *arguments, code=0):
        program = find_uv_bin() if program == "uv" else self.scripts / program
        return run(program, *arguments, code=code, cwd=self.work, env=self.variables)

    def json(self, *arguments):
        return json.loads(self.run("braketables", *arguments, "--format", "json").stdout)

    def python(self, code):
        return self.run("python", "-c", code).stdout.strip()

    def install(self, *requirements):
        self.run("uv", "pip", "install", *requirements)

    def versions(self):
        listed = json.loads(self.run("uv", "pip", "list", "--format", "json").stdout)
        return {each["name"].lower(): each["version"] for each in listed}

    def megabytes(self):
        return sum(file.lstat().st_size for file in self.home.rglob("*")) / 1e6

    def follow(self, message, install_options):
        """Run the commands that an error message gives, each indented on a line of its own."""
        commands = [line for line in message.splitlines() if line.startswith("  ")]
        assert commands, message
        for command in commands:
            options = install_options if " install " in command else ""
            run(f"{command} {options}", shell=True, cwd=self.work, env=self.variables)
