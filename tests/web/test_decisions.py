import subprocess
import sys
import tomllib

import pytest

from braketables.errors import InputError
from braketables.sources.corrections import Correction, Corrections, Pin
from braketables.sources.decisions import DecidedMeanwhileError, Edit, change_entries, revert

ANNOTATED = """\
# Größen, as decided.
format = 1

# About a.
[[correction]]  # beside the heading
cell = "t:a"
expect = "1"
value = 7  # beside the value
reason = "Seen."
by = "model"

# About b.
[[correction]]
cell = "t:b"
expect = "2"
illegible = true
reason = "Lost."
by = "model"
# The end."""
COMMENTS = [line[line.index("#") :] for line in ANNOTATED.splitlines() if "#" in line]


def entry(cell, **keys):
    return Correction(
        **{"cell": cell, "expect": "1", "reason": "Seen.", "by": "model"} | (keys or {"value": 5})
    )


def change_entry(folder, cell, *, old, new):
    return change_entries(folder, [Edit(cell, old, new)])


def entries(folder):
    return {each.cell: each for each in Corrections(folder).entries}


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "corrections.toml"
    path.write_text(ANNOTATED, encoding="utf-8")
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_an_entry_is_added_and_taken_back_however_the_file_was_saved(file, encoding, line_end):
    original = ANNOTATED.replace("\n", line_end).encode(encoding)
    file.write_bytes(original)
    change = change_entry(file.parent, "t:c", old=None, new=entry("t:c"))
    assert list(entries(file.parent)) == ["t:a", "t:b", "t:c"]
    assert file.read_bytes().decode("utf-8-sig").startswith(ANNOTATED.replace("\n", line_end))
    revert(change)
    assert file.read_bytes() == original


@pytest.mark.parametrize("new", [None, entry("t:a", misprint=True), entry("t:a", value=8.5)])
def test_replacing_or_removing_an_entry_keeps_every_comment(file, new):
    before = entries(file.parent)
    change_entry(file.parent, "t:a", old=before["t:a"], new=new)
    assert entries(file.parent) == {"t:b": before["t:b"]} | ({"t:a": new} if new else {})
    assert [each for each in COMMENTS if each not in file.read_text(encoding="utf-8")] == []


def test_undo_keeps_what_was_written_since(file):
    change = change_entry(file.parent, "t:c", old=None, new=entry("t:c"))
    file.write_text(file.read_text(encoding="utf-8") + "\n# Added in an editor.\n", encoding="utf-8")
    change_entry(file.parent, "t:d", old=None, new=entry("t:d"))
    revert(change)
    assert list(entries(file.parent)) == ["t:a", "t:b", "t:d"]
    assert "# Added in an editor." in file.read_text(encoding="utf-8")


def test_undo_of_the_first_decision_leaves_no_file(tmp_path):
    revert(change_entry(tmp_path, "t:a", old=None, new=entry("t:a")))
    assert not (tmp_path / "corrections.toml").exists()


def test_a_newer_decision_is_neither_overwritten_nor_undone(file):
    first = change_entry(file.parent, "t:c", old=None, new=entry("t:c"))
    with pytest.raises(DecidedMeanwhileError, match="set to 5 by model"):
        change_entry(file.parent, "t:c", old=None, new=entry("t:c", value=6))
    change_entry(file.parent, "t:c", old=entry("t:c"), new=entry("t:c", value=6))
    with pytest.raises(DecidedMeanwhileError):
        revert(first)
    assert entries(file.parent)["t:c"].value == 6


@pytest.mark.parametrize(
    "text",
    ["", "correction = []\n", 'correction = [{cell="t:a", expect="1", value=5, reason="Seen.", by="model"}]'],
)
def test_other_ways_to_write_the_file(file, text):
    file.write_text(text)
    before = entries(file.parent)
    odd = entry("t:z", value=0.0, expect="\"\\ <b>\t'", reason="a\n[[correction]]")
    change_entry(file.parent, "t:z", old=None, new=odd)
    assert entries(file.parent) == before | {"t:z": odd}
    change_entry(file.parent, "t:z", old=odd, new=None)
    assert entries(file.parent) == before


def test_several_entries_are_written_and_taken_back_together_or_not_at_all(file):
    before = entries(file.parent)
    added = [Edit(cell, None, entry(cell)) for cell in ("t:c", "t:d", "t:e")]
    with pytest.raises(DecidedMeanwhileError):
        change_entries(file.parent, [*added, Edit("t:a", None, entry("t:a"))])
    assert entries(file.parent) == before
    change = change_entries(file.parent, added)
    change_entry(file.parent, "t:z", old=None, new=entry("t:z"))
    revert(change)
    assert entries(file.parent) == before | {"t:z": entry("t:z")}
    assert [each for each in COMMENTS if each not in file.read_text(encoding="utf-8")] == []


@pytest.mark.parametrize("text", [ANNOTATED, ANNOTATED.replace("format = 1\n", ""), "correction = []\n"])
@pytest.mark.parametrize("cell", ["t:a", "t:c"])
def test_a_file_takes_format_2_with_its_first_pin(file, text, cell):
    file.write_text(text, encoding="utf-8")
    change_entry(file.parent, "t:plain", old=None, new=entry("t:plain"))
    assert "format = 2" not in file.read_text(encoding="utf-8")
    before = entries(file.parent)
    pinned = entry(cell, value=5, scan=Pin(sha256="a" * 64, page=3, box=(1, 2, 30, 40)))
    change_entry(file.parent, cell, old=before.get(cell), new=pinned)
    assert tomllib.loads(file.read_text(encoding="utf-8"))["format"] == 2
    assert entries(file.parent) == before | {cell: pinned}


def test_a_broken_file_is_left_alone(file):
    file.write_text("format = 1\n[[correction\n")
    with pytest.raises(InputError, match="line 2"):
        change_entry(file.parent, "t:a", old=None, new=entry("t:a"))
    assert file.read_text() == "format = 1\n[[correction\n"


def test_two_processes_lose_nothing(tmp_path):
    script = (
        "import sys, pathlib; from braketables.sources.decisions import Correction, Edit, change_entries\n"
        "print(flush=True); input()\n"
        "for cell in (f'{sys.argv[1]}:{number}' for number in range(20)):\n"
        "    new = Correction(cell=cell, expect='', value=1, reason='r', by='model')\n"
        "    change_entries(pathlib.Path(), [Edit(cell, None, new)])"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    writers = [subprocess.Popen([sys.executable, "-c", script, name], cwd=tmp_path, **pipes) for name in "ab"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
    for writer in writers:
        writer.communicate()
    assert len(entries(tmp_path)) == 40
