import io
import json

import pytest

from braketables.cli.main import main
from braketables.repair.words.text import MAX_LINE_LENGTH, MAX_TEXT_LENGTH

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


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("7" * (MAX_TEXT_LENGTH + 1), "page.txt: the text has 10,000,001 characters"),
        ("fiir\n" * (MAX_TEXT_LENGTH // 5 + 1), "the limit is 10,000,000"),
        ("fiir\n" + "7" * (MAX_LINE_LENGTH + 1), "page.txt, line 2: the line is longer than the limit"),
        ("fiir " * MAX_LINE_LENGTH + "\nfiir", "page.txt, line 1: the line is longer than the limit"),
    ],
    ids=["one run", "many lines", "long token", "long line"],
)
def test_an_overlong_text_or_line_is_refused(tmp_path, capsys, text, complaint):
    (tmp_path / "page.txt").write_text(text, encoding="utf-8")
    code, output, message = run(capsys, tmp_path / "page.txt")
    assert (code, output) == (3, "")
    assert complaint in message


def test_a_line_at_the_limit_passes_through(tmp_path, capsys):
    long_line = "7" * MAX_LINE_LENGTH + "\n"
    (tmp_path / "page.txt").write_text(long_line + READ, encoding="utf-8")
    assert run(capsys, tmp_path / "page.txt") == (0, long_line + REPAIRED, "")
