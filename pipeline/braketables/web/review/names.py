"""Names for a table's cells, no two of which are the same."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from braketables.web.report.book import Row


def _row_labels(cells: Sequence[Row]) -> dict[tuple[int, str], str]:
    """Rows that share a label, as those of a block do, are counted."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row, label in sorted({(cell["row"], cell["row_label"] or "") for cell in cells}):
        rows[label].append(row)
    return {
        (row, label): label
        if label and len(own) == 1
        else f"{label}, row {count}"
        if label
        else f"Row {row + 1}"
        for label, own in rows.items()
        for count, row in enumerate(own, 1)
    }


def named(cells: Sequence[Row]) -> list[Row]:
    """Copies of one table's cells with a `name`, and with a label for every row and column.

    >>> cell = {"row_label": "Block 4", "column": 2, "column_label": "a", "field": "a"}
    >>> [each["name"] for each in named([cell | {"row": 7}, cell | {"row": 8}])]
    ['Block 4, row 1 · a', 'Block 4, row 2 · a']
    """
    rows, copies = _row_labels(cells), []
    for cell in cells:
        row, column = rows[cell["row"], cell["row_label"] or ""], cell["column_label"] or cell["field"]
        copies.append(cell | {"row_label": row, "column_label": column, "name": f"{row} · {column}"})
    counts, seen = Counter(cell["name"] for cell in copies), Counter[str]()
    for cell in copies:
        seen[name := cell["name"]] += 1
        if counts[name] > 1:
            cell["name"] = f"{name} ({seen[name]} of {counts[name]})"
    return copies
