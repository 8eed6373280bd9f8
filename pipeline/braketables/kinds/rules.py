"""Lists of limits and constants."""

from functools import partial
from typing import Literal

from braketables.kinds.base import (
    Address,
    Draft,
    Identifier,
    Place,
    Records,
    Strict,
    TableLayout,
    best_printing,
    format_as_read,
    row_of,
)
from braketables.kinds.kind import Kind
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Slot

# No brake works at under a tenth of the weight.
_PERCENT_RANGE = (10, 250)


class Rule(Strict):
    """A bound lists each place that states it. A constant has `value` in place of both bounds."""

    id: Identifier
    applies_to: str
    quantity: str
    unit: str | None = None
    binding: bool
    least: list[Address] = []
    most: list[Address] = []
    value: list[Address] = []


class Layout(TableLayout):
    kind: Literal["rules"]
    rules: list[Rule]


def _records(
    draft: Draft, layout: Layout, bounds: list[dict[str, list[Slot]]], resolution: Resolution
) -> Records:
    rows = []
    for rule, printings in zip(layout.rules, bounds, strict=True):
        best = {bound: best_printing(slots, resolution) for bound, slots in printings.items()}
        row = row_of(
            rule.id,
            draft,
            resolution,
            {bound: best.get(bound, best.get("value")) for bound in ("least", "most")},
        )
        rows.append(
            {"rule_id": row.pop("row_id"), **row}
            | rule.model_dump(include={"applies_to", "quantity", "unit", "binding"})
            | {"cell_ids": " ".join(slot.id for slots in printings.values() for slot in slots)}
        )
    return {"brake_rules": rows}


def fill(draft: Draft, layout: Layout) -> None:
    bounds = []
    for index, rule in enumerate(layout.rules):
        printings: dict[str, list[Slot]] = {}
        labels = {"rule_id": rule.id} | rule.model_dump(include={"applies_to", "quantity", "binding"})
        for column, bound in enumerate(("least", "most", "value")):
            found = [draft.text(address, "rules", index, bound) for address in getattr(rule, bound)]
            format = format_as_read(
                (text.cell.text for _, text in found), *(_PERCENT_RANGE if rule.unit == "%" else ())
            )
            for count, (source, text) in enumerate(found):
                slot = Slot(f"{rule.id}:{bound}", bound, draft.labels(rule=rule.id), format, text)
                heading = f"{bound.capitalize()}{', again' if count else ''}"
                place = Place(
                    index,
                    10 * column + count,
                    f"{rule.applies_to}: {rule.quantity}",
                    heading,
                    rule.unit,
                    source=source,
                    labels=labels,
                )
                printings.setdefault(bound, []).append(draft.add(slot, place))
        bounds.append(printings)
    draft.records = partial(_records, draft, layout, bounds)


KIND = Kind(
    "rules", Layout, fill, {"brake_rules": {"least": "least value", "most": "most value"}}, in_lines=True
)
