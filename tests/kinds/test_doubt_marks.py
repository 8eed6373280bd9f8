from tests.kinds.tables import write

RELATION = '[[relation]]\nname = "sum"\ntype = "formula"\nformula = "total = men + women"\n'
ROWS = [["men", "women", "total"], [1204, 1311, 2515], [870, 902, 1772], [2417, 2388, 4166], [613, 655, 1268]]


def test_doubt_shows_in_the_table_and_after_csv(tmp_path, cli):
    (tmp_path / "sums.toml").write_text(RELATION)
    arguments = ("extract", write(tmp_path, ROWS), "--relations", tmp_path / "sums.toml")
    table = cli(*arguments)
    assert "4166 ?" in table.out
    assert "2515 ?" not in table.out
    as_csv = cli(*arguments, "--format", "csv")
    assert "?" not in as_csv.out
    assert f"note: {table.out.count(' ?')} doubtful cell" in as_csv.err


def test_an_empty_relations_file_is_called_empty(tmp_path, cli):
    (tmp_path / "sums.toml").touch()
    finished = cli("extract", write(tmp_path, ROWS), "--relations", tmp_path / "sums.toml")
    assert (finished.code, "sums.toml: is empty" in finished.err) == (3, True)
