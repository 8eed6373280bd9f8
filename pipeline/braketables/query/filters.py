"""The filter grammar: `column=value` and `column__operator=value`."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

from braketables.publish.fields import Field
from braketables.query.index import Index, index_of
from braketables.query.names import invalid, pick, quoted, suggest
from braketables.query.store import Snapshot
from braketables.query.units import to_number

Where = str | Mapping[str, Any] | Iterable[str | tuple[str, Any]] | None
Test = Callable[[Any], bool]

OPERATORS = {
    "exact": "equals the value; the same as no operator",
    "not": "does not equal the value",
    "in": "equals one of a list",
    "gt": "is greater than the number",
    "gte": "is at least the number",
    "lt": "is less than the number",
    "lte": "is at most the number",
    "contains": "has the value somewhere in its text",
    "isnull": "is missing (true) or present (false)",
}
_ORDERINGS = {"gt": operator.gt, "gte": operator.ge, "lt": operator.lt, "lte": operator.le}
_SYMBOLS = {"=": "", "!=": "__not", ">": "__gt", ">=": "__gte", "<": "__lt", "<=": "__lte"}
_CONDITION = re.compile(r"\s*([\w-]+)\s*(!=|>=|<=|=|>|<)(.*)", re.DOTALL)
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# A computed column differs by this share from the number that it is shown as.
_NOISE = 1e-11
# A value of these columns that occurs nowhere is a slip of the pen, not a question with an empty answer.
_NAME_COLUMNS = ("brake_type", "table_id", "rule_id", "source", "kind", "field")


def conditions(where: Where) -> list[tuple[str, Any]]:
    """The (key, value) pairs in any of the forms that `where` takes.

    >>> conditions(["force_kgf>=2000", "raw_text==1"])
    [('force_kgf__gte', '2000'), ('raw_text', '=1')]
    """
    if isinstance(where, Mapping):
        return list(where.items())
    pairs = []
    for each in [where] if isinstance(where, str) else where or ():
        if not isinstance(each, str):
            pairs.append(each)
        elif found := _CONDITION.fullmatch(each):
            pairs.append((found[1] + _SYMBOLS[found[2]], found[3]))
        else:
            raise invalid("where", f"{quoted(each)} is no filter", "Write column=value or column__gte=value.")
    return pairs


def to_flag(value: object, parameter: str) -> bool:
    """True or false from any usual spelling."""
    truth = _TRUTHS.get(str(value).strip().casefold())
    if truth is None:
        raise invalid(parameter, f"{quoted(value)} is neither true nor false", "Write true or false.")
    return truth


def _codes(heading: str) -> list[str]:
    return re.split(r"\s*(?:/|\su\.|\sund\s|\sand\s)\s*", heading.strip())


@lru_cache(maxsize=256)
def _found_under(heading: str) -> frozenset[str]:
    # Table 12 leaves the "br" (Bremse) off its codes.
    codes = _codes(heading.casefold())
    return frozenset(codes) | {f"{code}br" for code in codes if not code.endswith("br")}


def _known_names(snapshot: Snapshot, column: str) -> dict[str, str]:
    """Every name that any dataset has in `column`, under its lower-case form."""

    def collect() -> dict[str, str]:
        indexes = [index_of(snapshot, name) for name in snapshot.names]
        names = {value for each in indexes if column in each.fields for value in each.groups(column) if value}
        if column == "brake_type":
            names = {code for heading in names for code in _codes(heading)}
        return {name.casefold(): name for name in sorted(names)}

    return snapshot.remember(("names", column), collect)


def _equals_text(index: Index, field: Field, value: str, key: str) -> Test:
    wanted = value.strip().casefold()
    if field.choices:
        return pick(value, field.choices, field.name, key).__eq__
    names = set(_codes(wanted)) if field.name == "brake_type" else {wanted}

    def test(held: str) -> bool:
        if field.name == "brake_type":
            return names <= _found_under(held)
        return held.strip().casefold() == wanted

    if field.name in _NAME_COLUMNS and not any(test(held) for held in index.groups(field.name) if held):
        known = _known_names(index.snapshot, field.name)
        if known and (unknown := sorted(names - known.keys())):
            raise invalid(
                key, f"there is no {field.name} {quoted(value)}", suggest(unknown[0], known.values())
            )
    return test


def _equals(index: Index, field: Field, value: Any, key: str) -> Test:
    if value is None or (isinstance(value, str) and value.strip().casefold() in ("", "null")):
        return lambda held: held is None or held == ""
    if field.type == "string":
        test = _equals_text(index, field, str(value), key)
        return lambda held: held is not None and test(held)
    if field.type == "boolean":
        truth = to_flag(value, key)
        return lambda held: held is truth
    number = to_number(value, field.unit or "", key)
    margin = abs(number) * _NOISE
    return lambda held: held is not None and abs(held - number) <= margin


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and not hasattr(value, "magnitude")


def _members(index: Index, field: Field, value: Any, key: str) -> list[Any]:
    if not isinstance(value, str):
        return list(value) if _is_list(value) else [value]
    if field.type == "number" and re.fullmatch(r"\d+,\d*[1-9]", value):
        decimal = value.replace(",", ".")
        if float(decimal) in index.groups(field.name):
            remedy = f"Write {decimal} for one number, or {value.replace(',', '|')} for two."
            raise invalid(key, f"{value} may be one number or two", remedy)
    members = re.split("[;|]", value) if re.search("[;|]", value) else value.split(",")
    return [member for member in members if member.strip()]


def _equals_any(index: Index, field: Field, value: Any, key: str) -> Test:
    tests = [_equals(index, field, member, key) for member in _members(index, field, value, key)]
    return lambda held: any(test(held) for test in tests)


def _test(index: Index, field: Field, operation: str, value: Any, key: str) -> Test:
    if operation == "isnull":
        missing = to_flag(value, key)
        return lambda held: (held is None) is missing
    if operation in _ORDERINGS:
        if field.type not in ("number", "integer"):
            raise invalid(key, f"{field.name} holds no numbers", "Use exact, not, in, contains or isnull.")
        compare, bound = _ORDERINGS[operation], to_number(value, field.unit or "", key)
        # A value within the noise of the bound counts as equal to it.
        bound += abs(bound) * (_NOISE if operation in ("gt", "lte") else -_NOISE)
        return lambda held: held is not None and compare(held, bound)
    if operation == "contains":
        if field.type != "string":
            raise invalid(key, f"{field.name} holds no text", "Use exact, not, in, gt, gte, lt or lte.")
        part = str(value).casefold()
        return lambda held: held is not None and part in held.casefold()
    if operation == "in" or _is_list(value):
        equals = _equals_any(index, field, value, key)
    else:
        equals = _equals(index, field, value, key)
    return (lambda held: not equals(held)) if operation == "not" else equals


def matching(index: Index, key: str, value: Any) -> set[int]:
    """The positions of the rows that pass one filter."""
    column, separator, operation = key.partition("__")
    field = index.fields[pick(column, index.fields, f"column of {index.name} named", key)]
    operation = pick(operation, OPERATORS, "operator", key) if separator else "exact"
    test = _test(index, field, operation, value, key)
    return set().union(*[positions for held, positions in index.groups(field.name).items() if test(held)])
