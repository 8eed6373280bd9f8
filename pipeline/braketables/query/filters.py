"""The filter grammar: `column=value` and `column__operator=value`."""

import operator
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from braketables.query.index import Index, index_of
from braketables.query.names import invalid, pick, quoted, suggest
from braketables.query.store import Snapshot
from braketables.query.units import to_number
from braketables.schema.fields import Field

Where = str | Mapping[str, Any] | Iterable[str | tuple[str, Any]] | None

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


def _found_under(column: str, text: str) -> set[str]:
    if column != "brake_type":
        return {text.strip().casefold()}
    # Table 12 leaves the "br" (Bremse) off its codes.
    codes = _codes(text.casefold())
    return {*codes, *(f"{code}br" for code in codes if not code.endswith("br"))}


def _by_name(index: Index, column: str) -> dict[str, set[str]]:
    """The column's texts under each lower-case name by which they are found."""

    def collect() -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for text in filter(None, index.groups(column)):
            for name in _found_under(column, text):
                found.setdefault(name, set()).add(text)
        return found

    return index.snapshot.remember(("by name", index.name, column), collect)


def _known_names(snapshot: Snapshot, column: str) -> dict[str, str]:
    """Every name that any dataset has in `column`, under its lower-case form."""

    def collect() -> dict[str, str]:
        indexes = [index_of(snapshot, name) for name in snapshot.names]
        names = {value for each in indexes if column in each.fields for value in each.groups(column) if value}
        if column == "brake_type":
            names = {code for heading in names for code in _codes(heading)}
        return {name.casefold(): name for name in sorted(names)}

    return snapshot.remember(("names", column), collect)


def _equal_texts(index: Index, field: Field, value: str, key: str) -> set[str]:
    if field.choices:
        return {pick(value, field.choices, field.name, key)}
    wanted, by_name = value.strip().casefold(), _by_name(index, field.name)
    names = _codes(wanted) if field.name == "brake_type" else [wanted]
    if field.name in _NAME_COLUMNS and (missing := [name for name in names if name not in by_name]):
        known = _known_names(index.snapshot, field.name)
        if known and (unknown := [name for name in missing if name not in known]):
            raise invalid(
                key, f"there is no {field.name} {quoted(value)}", suggest(unknown[0], known.values())
            )
    return set.intersection(*(by_name.get(name, set()) for name in names))


def _equal(index: Index, field: Field, value: Any, key: str) -> Collection[Any]:
    """The values of the column that `value` stands for."""
    always_there = field.required and (field.choices or field.type != "string")
    if not always_there and (value is None or str(value).strip().casefold() in ("", "null")):
        return None, ""
    if field.type == "string":
        return _equal_texts(index, field, str(value), key)
    if field.type == "boolean":
        return [to_flag(value, key)]
    number = to_number(value, field.unit or "", key)
    margin = abs(number) * _NOISE
    return [held for held in index.groups(field.name) if held is not None and abs(held - number) <= margin]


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


def _passing(index: Index, field: Field, operation: str, value: Any, key: str) -> Iterable[Any]:
    """The distinct values of the column that pass the filter."""
    values = index.groups(field.name)
    if operation == "isnull":
        return [None] if to_flag(value, key) else values.keys() - {None}
    if operation in _ORDERINGS:
        if field.type not in ("number", "integer"):
            raise invalid(key, f"{field.name} holds no numbers", "Use exact, not, in, contains or isnull.")
        compare, bound = _ORDERINGS[operation], to_number(value, field.unit or "", key)
        # A value within the noise of the bound counts as equal to it.
        bound += abs(bound) * (_NOISE if operation in ("gt", "lte") else -_NOISE)
        return [held for held in values if held is not None and compare(held, bound)]
    if operation == "contains":
        if field.type != "string":
            raise invalid(key, f"{field.name} holds no text", "Use exact, not, in, gt, gte, lt or lte.")
        part = str(value).casefold()
        return [held for held in values if held is not None and part in held.casefold()]
    members = _members(index, field, value, key) if operation == "in" or _is_list(value) else [value]
    equal = {held for member in members for held in _equal(index, field, member, key)}
    return values.keys() - equal if operation == "not" else equal


def matching(index: Index, key: str, value: Any, *, parameter: str | None = None) -> set[int]:
    """The positions of the rows that pass one filter. A bad value is blamed on `parameter`, else on `key`."""
    column, separator, operation = key.partition("__")
    field = index.fields[pick(column, index.fields, f"column of {index.name} named", key)]
    operation = pick(operation, OPERATORS, "operator", key) if separator else "exact"
    groups = index.groups(field.name)
    return set().union(
        *[groups.get(held, ()) for held in _passing(index, field, operation, value, parameter or key)]
    )
