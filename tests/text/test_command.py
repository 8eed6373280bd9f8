import io
import json

import pytest

from braketables.cli.main import main

READ = "Kolbenkriifte „leer“\n\n  fiir 8 kgfem?\n"
REPAIRED = "Kolbenkräfte „leer“\n\n  für 8 kg/cm²\n"


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["fix-text", *map(str, arguments)])
    return (stop.value.code, *capsys.readouterr())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_prints_the_repaired_text(tmp_path, capsys, encoding):
    path = tmp_path / "page.txt"
    path.write_bytes(READ.encode(encoding))
    assert run(capsys, path) == (0, REPAIRED, "")


def test_lists_the_changes_of_standard_input(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(READ.encode())))
    _, output, _ = run(capsys, "-", "--changes", "--format", "json")
    assert json.loads(output)[1:] == [
        {"line": 3, "column": 3, "before": "fiir", "after": "für", "reason": "umlaut"},
        {"line": 3, "column": 10, "before": "kgfem?", "after": "kg/cm²", "reason": "unit"},
    ]


def test_a_missing_file_is_named(tmp_path, capsys):
    code, output, message = run(capsys, tmp_path / "absent.txt")
    assert (code, output) == (3, "")
    assert "absent.txt: no such file" in message
