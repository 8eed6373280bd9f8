"""The relations that a TOML file can declare. docs/relations.md explains each key."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr

from braketables.errors import InputError
from braketables.read.decode import read_text
from braketables.read.toml import line_of, parse_toml
from braketables.repair.relations.expressions import Expression, Functions, split_equation
from braketables.repair.slots import Label, Labels

# Label (or "field") -> the value it must have, or a list of such values.
# "none": it has no such label; "any": it has.
Selector = dict[str, Label | list[Label]]
Margin = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def selects(selector: Selector, field: str, labels: Labels) -> bool:
    for key, wanted in selector.items():
        value = field if key == "field" else labels.get(key, "none")
        if value not in (wanted if isinstance(wanted, list) else [wanted]) and (
            wanted != "any" or value == "none"
        ):
            return False
    return True


class _Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class _Declared(_Model):
    name: str
    where: Selector = {}
    # The file that declares it, that file's text, and its place among the file's relations.
    _declared_in: tuple[Path, str, int] | None = PrivateAttr(None)

    def expressions(self, functions: Functions) -> list[Expression]:
        return []

    def error(self, cause: str, remedy: str) -> InputError:
        """An error in this relation, with its file and line if it has them."""
        cause = f"relation {self.name!r}: {cause}"
        if self._declared_in is None:
            return InputError(cause, remedy)
        path, text, index = self._declared_in
        return InputError(cause, remedy, path, line_of(text, ("relation", index)))


class Tolerant(_Declared):
    """Half a unit of the last printed digit is always allowed; these keys allow more."""

    tolerance: Margin = 0.0
    relative: Margin = 0.0
    # Guides the choice of readings, but is too rough to make a value trusted.
    loose: bool = False


class Formula(Tolerant):
    type: Literal["formula"]
    formula: str
    # Operands that were rounded for print after the result was worked out.
    rounded: list[str] = []
    # Labels in which an operand may differ from the result, if its own table has none.
    across: list[str] = []
    # The share of results that the author is expected to have worked out wrongly.
    slips: Annotated[float, Field(ge=0, lt=1)] = 0.0

    def expressions(self, functions: Functions) -> list[Expression]:
        return [Expression(split_equation(self.formula)[1], functions)]


class Total(Tolerant):
    """A sum or mean: of fields in each row into `result`, or down each field into `result_row`."""

    type: Literal["sum", "mean"]
    of: str | list[str]
    result: str | None = None
    result_row: int | str | None = None
    # For tables that leave out leading digits, so that 9.98 and 0.02 are neighbours.
    modulo: Annotated[float, Field(gt=0)] | None = None


class Trend(Tolerant):
    """`formula` is a straight line in the label `against`, or constant, within each group."""

    type: Literal["line"]
    of: str
    # With several, each cell uses the first whose names it can find.
    formula: str | list[str] | None = None
    against: str | None = None
    by: list[str] = ["table"]
    across: list[str] = []
    least: float = float("-inf")
    most: float = float("inf")
    rising: bool = False
    # Leave out the cells that these earlier lines or formulas check.
    unless: str | list[str] = []

    def expressions(self, functions: Functions) -> list[Expression]:
        texts = self.formula if isinstance(self.formula, list) else [self.formula or self.of]
        return [Expression(text, functions) for text in texts]


class Monotone(_Declared):
    type: Literal["monotone"]
    of: str | list[str]
    direction: Literal["rising", "falling"]
    # A label to order the cells by; "field" runs along each row in the order of `of`.
    along: str = "row"
    by: list[str] | None = None


class Equal(_Declared):
    """Cells that print one number: those that agree in the labels `by`, or `of` and the row before."""

    type: Literal["equal"]
    among: list[Selector] = [{}]
    by: list[str] = []
    of: str | None = None
    previous: str | None = None


class Step(_Declared):
    type: Literal["step"]
    of: str | list[str]
    # In the printed unit. Without it, each table's step is found from its readings.
    step: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = None


Relation = Annotated[Formula | Total | Trend | Monotone | Equal | Step, Field(discriminator="type")]


class RelationsFile(_Model):
    format: Literal[1] = 1
    # For `extract --relations`: names for columns, counted from 1, and the table's decimal mark.
    columns: dict[str, Annotated[int, Field(ge=1)]] = {}
    decimal_mark: Literal[",", "."] | None = None
    relation: list[Relation] = []


def as_list(names: str | Iterable[str]) -> list[str]:
    """Names of fields, with each range of columns written out.

    >>> as_list(["total", "c2:c4"])
    ['total', 'c2', 'c3', 'c4']
    """
    listed = []
    for name in [names] if isinstance(names, str) else names:
        span = re.fullmatch(r"c(-?\d{1,3}):c(-?\d{1,3})", name)
        listed += [f"c{column}" for column in range(int(span[1]), int(span[2]) + 1)] if span else [name]
    return listed


def _check(relation: Relation, functions: Functions) -> None:
    expressions = relation.expressions(functions)
    if isinstance(relation, Formula) and split_equation(relation.formula)[0] in expressions[0].names:
        raise ValueError("the result stands on both sides of the formula")
    if isinstance(relation, Trend) and any(relation.of not in each.names for each in expressions):
        raise ValueError(f"the formula must use {relation.of!r}")
    if isinstance(relation, Total) and (relation.result is None) == (relation.result_row is None):
        raise ValueError("it needs either 'result' or 'result_row'")
    if isinstance(relation, Equal) and (relation.of is None) != (relation.previous is None):
        raise ValueError("'of' and 'previous' go together")


class DeclaredRelations:
    """A relations file, read and checked."""

    def __init__(self, path: Path, functions: Functions | None = None) -> None:
        self.path = path
        text = read_text(path)
        self.content = parse_toml(text, RelationsFile, path)
        for index, relation in enumerate(self.content.relation):
            relation._declared_in = (path, text, index)
            try:
                _check(relation, functions or {})
            except ValueError as error:
                remedy = "Correct the entry; docs/relations.md has examples."
                raise relation.error(str(error), remedy) from None
