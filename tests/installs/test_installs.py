"""Both distributions in clean environments. These tests download packages: `make test-installs` runs them."""

import json
import shutil
import socket
import subprocess
import time
import tomllib
import urllib.error
import urllib.request

import pytest
from packaging.requirements import Requirement
from PIL import Image
from uv import find_uv_bin

from braketables import calc
from braketables.calc.examples import EXAMPLES
from braketables.cli.app import COMMANDS, SLIM_COMMANDS
from braketables.errors import MissingPackageError
from braketables.query import open_snapshot, select
from braketables.rows import plain
from braketables.terminal import shell_word
from tests.installs.environments import LOCK, ROOT, Environment, run

pytestmark = pytest.mark.installs

SLIM_LIMIT_MB = 300
MISSING = MissingPackageError.exit_code
CURATED = ROOT / "curated"
RAILCAR = ROOT / "examples" / "railcar.toml"
PAGE = ROOT / "examples" / "synthetic-page.jpg"


@pytest.fixture(scope="module")
def wheels(tmp_path_factory):
    """The full and the slim wheel in one folder, each built by way of its source archive."""
    folder = tmp_path_factory.mktemp("my wheels")
    for project in (ROOT, ROOT / "slim"):
        run(find_uv_bin(), "build", project, "--out-dir", folder, "--build-constraints", LOCK)
    return next(folder.glob("braketables-*.whl")), next(folder.glob("braketables_slim-*.whl"))


@pytest.fixture(scope="module")
def slim(wheels, tmp_path_factory):
    environment = Environment(tmp_path_factory.mktemp("slim"))
    environment.install(wheels[1], "--constraints", LOCK)
    return environment


def lower_bounds(project):
    """Each dependency, pinned to the lowest version that is declared."""
    declared = tomllib.loads((project / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in map(Requirement, declared["dependencies"]):
        (lowest,) = (each.version for each in requirement.specifier if each.operator == ">=")
        if not requirement.marker or requirement.marker.evaluate():
            yield f"{requirement.name}=={lowest}"


def use_queries_and_calculators(environment):
    assert environment.json("query", "piston_forces") == select("piston_forces", data=CURATED).rows()
    # Only Pint knows this unit.
    assert environment.json("query", "piston_forces", "stroke_mm__gt=0.1yard")
    assert environment.json("calc", "rigging", "--example") == plain(
        calc.rigging(RAILCAR, data=CURATED).to_dict()
    )
    assert "Did you mean" in environment.run("braketables", "explain", "knorr-1:12in", code=2).stderr
    assert all(name in environment.run("braketables", "--help").stdout for name in ["query", "build"])
    fitted = "from braketables.cli.fitted_table import *; print(fitted_table([{'a': 99 * 'a '}], ['a']))"
    assert len(environment.python(fitted).splitlines()) > 3
    environment.run("braketables", "export", "--out", "brakes.xlsx")
    assert environment.json("diff", CURATED, CURATED) == []


def first_answer_of_the_service(environment, path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [environment.scripts / "braketables", "serve", "--port", str(port)]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(command, cwd=environment.work, env=environment.variables) as server:
        try:
            for _ in range(600):
                try:
                    return json.load(direct.open(f"http://127.0.0.1:{port}{path}", timeout=60))
                except urllib.error.URLError as error:
                    assert server.poll() is None and isinstance(error.reason, ConnectionError), error
                    time.sleep(0.2)
        finally:
            server.terminate()
    raise AssertionError("the service does not listen")


def use_the_full_package(environment):
    use_queries_and_calculators(environment)
    environment.run("braketables", "build", "--out", "built")
    assert environment.json("diff", "built", CURATED) == []
    assert environment.python("import braketables as b; print(len(b.cells()), b.fix_text('fiir daB'))") == (
        f"{len(select('cells', data=CURATED))} für daß"
    )
    Image.open(PAGE).save(environment.work / "page.pdf", resolution=200, quality=95)
    forces = environment.json("extract", "page.pdf", "--as", "piston-forces", "--no-cache")
    assert "verified" in {row["status"] for row in forces}
    environment.run("braketables", "report", "--out", "site")
    assert first_answer_of_the_service(environment, "/openapi.json")["paths"]


def test_the_full_wheel(wheels, tmp_path):
    environment = Environment(tmp_path)
    environment.install(wheels[0], "--constraints", LOCK)
    use_the_full_package(environment)


def test_the_full_wheel_with_the_lowest_versions(wheels, tmp_path):
    environment = Environment(tmp_path)
    environment.install(wheels[0], *lower_bounds(ROOT))
    use_the_full_package(environment)


def test_the_slim_wheel_with_the_lowest_versions(wheels, tmp_path):
    environment = Environment(tmp_path)
    environment.install(wheels[1], *lower_bounds(ROOT / "slim"))
    use_queries_and_calculators(environment)


def test_the_slim_wheel(slim):
    use_queries_and_calculators(slim)
    assert not slim.versions().keys() & {"pandas", "numpy", "fastapi", "great-expectations", "onnxruntime"}
    assert slim.run("braketables", "--version").stdout.strip().endswith("(slim)")
    assert slim.python("from braketables.calc.formulas import motion; print(motion.__name__)").endswith(
        "motion"
    )
    names = slim.python("import braketables as b; print(*b.open_snapshot().stored_names)").split()
    assert tuple(names) == open_snapshot(CURATED).stored_names


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_slim_calculator_gives_what_the_full_one_does(slim, cli, name):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in EXAMPLES[name].items()]
    command = ("calc", name.replace("_", "-"), *flags)
    assert slim.json(*command) == json.loads(cli(*command, "--data", CURATED, "--format", "json").out)


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in SLIM_COMMANDS])
def test_a_slim_install_says_which_commands_it_lacks(slim, name):
    message = slim.run("braketables", name, "page.png", "--out", "x", code=MISSING).stderr
    assert message.startswith(f"error: `braketables {name}` needs the full package")


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("from braketables import *; extract(['page.png'])", "braketables.extract() needs the full package"),
        ("from braketables.repair.words import fix_text", "braketables.repair needs the full package"),
        ("import braketables.building", "braketables.workflows.build needs the full package"),
        ("import braketables; braketables.piston_forces()", "Run `uv pip install pandas`"),
    ],
)
def test_a_slim_install_says_which_functions_it_lacks(slim, code, complaint):
    assert complaint in slim.run("python", "-c", code, code=1).stderr


def test_from_slim_to_pandas_to_full_to_both(wheels, tmp_path):
    environment = Environment(tmp_path)
    environment.install(f"braketables-slim[pandas] @ {wheels[1].as_uri()}", "--constraints", LOCK)
    assert environment.python("import braketables; print(type(braketables.tables()).__name__)") == "DataFrame"
    environment.follow(
        environment.run("braketables", "fix-text", code=MISSING).stderr, f"--constraints {shell_word(LOCK)}"
    )
    assert "braketables-slim" not in environment.versions()
    (environment.work / "page.txt").write_text("Kolbenkriifte", encoding="utf-8")
    assert environment.run("braketables", "fix-text", "page.txt").stdout == "Kolbenkräfte"
    environment.install(wheels[1])
    assert environment.run("braketables", "fix-text", "page.txt").stdout == "Kolbenkräfte"
    assert "both installed" in environment.run("braketables", "--version").stderr


def test_pip_installs_the_slim_package_from_git(tmp_path):
    # A repository of the files as they are now, so that the test sees what is not yet committed.
    repository = tmp_path / "repository"
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).stdout
    for name in filter(lambda name: (ROOT / name).is_file(), listed.split("\0")):
        (repository / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, repository / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    for command in (["init"], ["add", "--all"], [*author, "commit", "--message", "All files"]):
        run("git", *command, cwd=repository)

    environment = Environment(tmp_path, with_pip=True)
    environment.run("pip", "install", f"git+{repository.as_uri()}#subdirectory=slim")
    print(f"{environment.megabytes():.0f} MB in {len(environment.versions())} packages, with pip")
    assert environment.megabytes() < SLIM_LIMIT_MB
    use_queries_and_calculators(environment)

    # The full package's dependencies are tried above.
    environment.follow(environment.run("braketables", "build", code=MISSING).stderr, "--no-deps")
    assert environment.versions().keys() & {"braketables", "braketables-slim"} == {"braketables"}
    assert "slim" not in environment.run("braketables", "--version").stdout
