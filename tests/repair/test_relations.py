import numpy as np
import pytest

from braketables.errors import InputError
from braketables.repair.relations.declarations import DeclaredRelations
from braketables.repair.relations.expressions import Expression


def test_an_expression_works_on_arrays_and_with_given_functions():
    expression = Expression("double(a) ** 2 - previous.a / pi", {"double": lambda x: 2 * x})
    assert expression.names == ["a", "previous.a"]
    assert expression({"a": np.array([1.0, 2.0]), "previous.a": np.pi}).tolist() == [3, 15]
    assert expression.with_values({"a": "5", "previous.a": "7"}) == "double(5) ** 2 - 7 / pi"


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "a.real",
        "a[0]",
        "'text'",
        "lambda: 1",
        "a if b else c",
        "abs(a, b)",
        "a +",
        "(" * 300,
        "\0",
    ],
)
def test_nothing_but_arithmetic_is_accepted(text):
    with pytest.raises(ValueError, match=r"\w"):
        Expression(text)


@pytest.mark.parametrize("text", ["9 ** 9 ** 9", "1 / 0"])
def test_wild_arithmetic_neither_hangs_nor_raises(text):
    assert Expression(text)({}) == np.inf


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('type = "formula"\nformula = "a = sqr(b)"', "sqrt"),
        ('type = "formula"\nformula = "a + b"', "name = expression"),
        ('type = "formula"\nformula = "a = a + 1"', "both sides"),
        ('type = "sum"\nof = ["a"]', "result"),
        ('type = "summ"', "summ"),
        ('type = "step"\nof = "a"\nstep = 5\nstpe = 1', "stpe"),
    ],
)
def test_a_bad_relation_is_reported_by_line(tmp_path, entry, cause):
    path = tmp_path / "relations.toml"
    path.write_text(f'format = 1\n\n[[relation]]\nname = "mine"\n{entry}\n')
    with pytest.raises(InputError, match=cause) as raised:
        DeclaredRelations(path)
    assert raised.value.file == str(path)
    assert raised.value.line >= 3
    assert raised.value.remedy
