"""Finds the cells that belong with a given cell: those of another field whose labels it shares."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from braketables.repair.relations.declarations import Selector, as_list, selects
from braketables.repair.relations.expressions import PREVIOUS, Expression
from braketables.repair.slots import Label, Slot

LabelNames = tuple[str, ...]
_Lookup = tuple[LabelNames, dict[tuple[Label | None, ...], list[Slot]]]

# Labels that only name a row again, so they change with `row`.
_ROW_NAMES = ("row_from_end", "row_label")


class Operands(NamedTuple):
    """What the names of an expression stand for."""

    cells: dict[str, Slot]
    constants: dict[str, float]


class SlotIndex:
    """Slots by field and labels."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self.slots = slots
        self._by_field: dict[str, list[Slot]] = defaultdict(list)
        for slot in slots:
            for name in {slot.field, *slot.aliases}:
                self._by_field[name].append(slot)
        self._lookups: dict[tuple[str, LabelNames], list[_Lookup]] = {}

    def select(self, fields: str | Iterable[str], where: Selector) -> list[Slot]:
        members = (slot for field in as_list(fields) for slot in self._by_field.get(field, ()))
        return [slot for slot in members if not where or selects(where, slot.field, slot.labels)]

    def _lookups_of(self, field: str, ignored: LabelNames) -> list[_Lookup]:
        """A lookup for each set of labels that the field's cells have, the most specific first.

        A cell is filed under all of its own labels. Filed under fewer, it would answer for its neighbours.
        """
        if (field, ignored) not in self._lookups:
            alike: dict[frozenset[str], list[Slot]] = defaultdict(list)
            for slot in self._by_field.get(field, ()):
                alike[frozenset(slot.labels)].append(slot)
            lookups = self._lookups[field, ignored] = []
            for own in sorted(alike, key=lambda names: (-len(names), sorted(names))):
                names, filed = tuple(own.difference(ignored)), defaultdict(list)
                for slot in alike[own]:
                    filed[tuple(map(slot.labels.get, names))].append(slot)
                lookups.append((names, filed))
        return self._lookups[field, ignored]

    def _matches(self, name: str, near: Slot, ignored: LabelNames = ()) -> list[Slot]:
        labels = near.labels
        if name.startswith(PREVIOUS):
            if not isinstance(row := labels.get("row"), int):
                return []
            name, labels = name.removeprefix(PREVIOUS), {**labels, "row": row - 1}
            ignored += _ROW_NAMES
        for names, filed in self._lookups_of(name, ignored):
            if found := filed.get(tuple(map(labels.get, names))):
                return found
        return []

    def find(self, name: str, near: Slot) -> Slot | None:
        """The cell of field `name`, all of whose labels `near` has too."""
        found = self._matches(name, near)
        return found[0] if found else None

    def operands(self, expression: Expression, near: Slot, across: Sequence[str]) -> Operands | None:
        """The cells and labels for an expression's names, if all can be found.

        A name that no cell beside `near` has may come from a cell that differs in the labels `across`.
        """
        choices, constants = {}, {}
        for name in expression.names:
            if isinstance(label := near.labels.get(name), int | float):
                constants[name] = float(label)
            elif name == near.field or name in near.aliases:
                choices[name] = [near]
            elif found := self._matches(name, near)[:1] or self._matches(name, near, tuple(across)):
                choices[name] = found
            else:
                return None
        if all(len(found) == 1 for found in choices.values()):
            return Operands({name: found[0] for name, found in choices.items()}, constants)
        # A table that has most of the names is meant, not one that happens to use one of them.
        supplied = Counter(table for found in choices.values() for table in {slot.table for slot in found})
        cells = {name: max(found, key=lambda slot: supplied[slot.table]) for name, found in choices.items()}
        return Operands(cells, constants)
