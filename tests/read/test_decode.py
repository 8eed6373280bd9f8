import unicodedata

import pytest

from braketables.errors import InputError
from braketables.read.decode import decode, read_text

TEXT = "Kolbenkräfte „groß“ 8 kg/cm²\n11,0—11,5\tØ\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_way_of_saving_gives_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "Tafel ä.txt"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path) == TEXT


def test_decomposed_umlauts_are_composed():
    assert decode(unicodedata.normalize("NFD", TEXT).encode(), "x") == TEXT


def test_a_line_added_in_windows_1252_does_not_garble_the_rest():
    assert decode(TEXT.encode() + "für".encode("cp1252"), "x") == TEXT + "für"


def test_form_feeds_and_empty_files_are_text():
    assert decode(b"one\n\x0ctwo", "x") == "one\n\x0ctwo"
    assert decode(b"", "x") == ""


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (bytes(100), "not a text file"),
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (b"x" * 2000, "larger than the limit"),
    ],
)
def test_what_is_not_text_is_refused_by_name(tmp_path, content, cause):
    path = tmp_path / "page.txt"
    path.write_bytes(content)
    with pytest.raises(InputError, match=rf"page\.txt: .*{cause}"):
        read_text(path, max_bytes=1000)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent.txt")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)
