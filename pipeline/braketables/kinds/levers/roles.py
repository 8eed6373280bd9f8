"""Says what each column of a lever table holds, and which columns make a block."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from braketables.kinds.base import MisfitError
from braketables.kinds.columns import Column, HeadedGrid

WEIGHT_CLASS = re.compile(
    r"(?:(?i:über|ab|von|over|from|fra) )?(?P<weight_from>\S.*?)"
    r"\s*(?:[—–~…-]+|\.{2,}|\b(?:bis|to|til)\b)\s*(?P<weight_to>\d.*)"
)
LABELS = ("brake_type", "axles", "size")
_ROLES = ("total", "ratio", "weight", "a", "b", *LABELS)
_HIGHEST_RATIO = 30
# Role -> column, for one of the blocks that stand side by side.
Columns = dict[str, Column]


def _is_classes(column: Column) -> bool:
    return 2 * sum(bool(WEIGHT_CLASS.fullmatch(cell.text)) for cell in column.cells.values()) > len(
        column.cells
    )


def _add_up(first: Column, second: Column) -> bool:
    """Whether two columns are the arms of a lever: one grows by what the other loses."""
    own, other = first.values(), second.values()
    pairs = [(own[row], other[row]) for row in sorted(own.keys() & other.keys())]
    kept = sum(a != c and abs(a + b - c - d) < 1e-6 for (a, b), (c, d) in pairwise(pairs))
    return kept > 0 and 2 * kept >= len(pairs) - 1


def _is_ratio(column: Column, a: Column, b: Column) -> bool:
    """Whether a column without a known heading is a small multiple of a/b."""
    own, first, second = column.values(), a.values(), b.values()
    factors = [own[row] * second[row] / first[row] for row in own if first.get(row) and row in second]
    if column.own.quantities or column.own.units or not factors or median(own.values()) > _HIGHEST_RATIO:
        return False
    return 2 * sum(math.isclose(each, median(factors), rel_tol=0.03) for each in factors) > len(factors)


def _roles(columns: Sequence[Column]) -> list[str | None]:
    """By heading; where that is lost, by what the arithmetic shows."""
    roles = [next((name for name in column.quantities() if name in _ROLES), None) for column in columns]
    for place, column in enumerate(columns):
        own = [name for name in column.own.quantities if name in _ROLES]
        # A heading above the whole block names its length and its brake, and says nothing of one column.
        if not own and roles[place] not in ("weight", "ratio"):
            roles[place] = "weight" if column.own.unit_of("weight") else None
        if _is_classes(column) and not column.own.quantities:
            roles[place] = "weight"
    for place, (first, second) in enumerate(pairwise(columns)):
        if roles[place] in (None, "a") and roles[place + 1] in (None, "b") and _add_up(first, second):
            roles[place : place + 2] = ["a", "b"]
            for later in range(place + 2, len(roles)):
                if roles[later] in ("a", "b"):
                    break
                if roles[later] is None and _is_ratio(columns[later], first, second):
                    roles[later] = "ratio"
            if "weight" not in roles[:place] and not any(each.own.text for each in columns[:place]):
                roles[max(place - 2, 0) : place] = ["weight"] * min(place, 2)
    arms = [columns[roles.index(arm)] for arm in ("a", "b") if arm in roles]
    for place, column in enumerate(columns) if len(arms) == 2 and "ratio" not in roles else ():
        if roles[place] is None and _is_ratio(column, *arms):
            roles[place] = "ratio"
            break
    return roles


def _name_weights(columns: Sequence[Column], roles: list[str | None]) -> None:
    """Tell the lower bounds from the upper: by their words, else by their order."""
    singles = [
        place for place, role in enumerate(roles) if role == "weight" and not _is_classes(columns[place])
    ]
    for place in singles:
        bound = columns[place].own.labels.get("bound")
        by_order = "from" if place + 1 in singles else "to" if place - 1 in singles else None
        if not (bound := bound or by_order):
            cause = f"{columns[place].name} holds single weights, not classes"
            raise MisfitError(cause, 'Say in its heading whether they are "from" or "to".', unclear=True)
        roles[place] = f"weight_{bound}"


def side_by_side(table: HeadedGrid) -> tuple[list[Columns], list[Column]]:
    """The columns of each block, and those that are not understood. Blocks may share their weights."""
    roles = _roles(table.columns)
    if {"a", "b"} <= set(roles):
        _name_weights(table.columns, roles)
    groups: list[Columns] = [{}]
    for role, column in zip(roles, table.columns, strict=True):
        if role in groups[-1]:
            shared = ("weight", "weight_from", "weight_to", *LABELS) if role in ("a", "b") else ()
            groups.append({name: each for name, each in groups[-1].items() if name in shared})
        groups[-1] |= {role: column} if role else {}
    unknown = [column for role, column in zip(roles, table.columns, strict=True) if role is None]
    return [group for group in groups if {"a", "b"} <= group.keys()], unknown
