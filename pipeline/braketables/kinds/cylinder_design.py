"""Tables that compare cylinders for one design, in newtons at one pressure."""

from functools import partial
from typing import Literal

from braketables.kinds.base import (
    Count,
    Draft,
    MisfitError,
    Place,
    Records,
    Size,
    Strict,
    TableLayout,
    anchor,
    as_line,
    row_of,
)
from braketables.kinds.cylinders.figures import SPRINGS
from braketables.kinds.cylinders.model import CellLabels, published_labels
from braketables.kinds.cylinders.shared import CylinderKind
from braketables.kinds.pistons.layout import Column, RowLabels, format_of
from braketables.repair.resolver import Resolution
from braketables.repair.slots import Format, Slot

_SHOWS = {
    "cylinder_forces": {
        "gross_force_n": "gross_force_n",
        "gross_force_kgf": "gross_force_n",
        **{name: name for name in ("spring_force_n", "effective_force_n", "lever_ratio", "total_ratio")},
    },
    "cylinders": {"diameter_mm": "diameter", "area_cm2": "area"},
    "spring_forces": {"force_n": "spring_force_n", "force_kgf": "spring_force_n"},
}
# For each field in printed order: its heading, its unit, and its format where the size does not give it.
_COLUMNS: dict[str, tuple[str, str | None, Format | None]] = {
    "diameter": ("Diameter", "mm", None),
    "area": ("Area", "cm2", None),
    "gross_force_n": ("Gross force", "N", Format((0,), 1000, 200_000)),
    "spring_force_n": ("Return spring", "N", Format((0,), 50, 5000)),
    "effective_force_n": ("Effective force", "N", Format((0,), 1000, 200_000)),
    "lever_ratio": ("k/l", None, Format((3,), 0.1, 20)),
    "total_ratio": ("Total ratio", None, Format((3,), 0.4, 80)),
}


class Row(Strict):
    line: Count
    inch: Size


class Layout(TableLayout):
    kind: Literal["cylinder-design"]
    # Tables of a source that name the same family print the same cylinders.
    family: str | None = None
    pressure_bar: Size
    rows: list[Row]


def _records(draft: Draft, layout: Layout, rows: list[dict[str, Slot]], resolution: Resolution) -> Records:
    records: Records = {
        dataset: [
            row_of(
                f"{layout.id}:{row.inch:g}in",
                draft,
                resolution,
                {column: cells[field] for column, field in shown.items()},
            )
            for row, cells in zip(layout.rows, rows, strict=True)
        ]
        for dataset, shown in _SHOWS.items()
    }
    records["spring_forces"] = [
        row | {"kind": "return", "basis": "printed"} for row in records["spring_forces"]
    ]
    return records


def _audit(draft: Draft, layout: Layout, rows: list[dict[str, Slot]], resolution: Resolution) -> None:
    for index, (row, cells) in enumerate(zip(layout.rows, rows, strict=True)):
        verdicts = [resolution.verdicts[cells[name].id] for name in ("diameter", "area")]
        if not any(
            each.text and each.value and cells[name].format.covers(each.value)
            for name, each in zip(cells, verdicts, strict=False)
        ):
            cause = f'line {row.line} of {layout.file} does not hold a {row.inch:g}" cylinder'
            remedy = f"Correct the row's line or size. The line reads {draft.row(row.line).text!r}."
            raise MisfitError(cause, remedy, "rows", index)


def fill(draft: Draft, layout: Layout) -> None:
    rows = []
    for index, row in enumerate(layout.rows):
        source = draft.row(row.line, "rows", index)
        labels = draft.labels(
            family=layout.family, cylinder_inch=row.inch, short_stroke=False, pressure_bar=layout.pressure_bar
        )
        published = published_labels(
            "gross", CellLabels(row.inch, pressure=layout.pressure_bar), {"pressure": "bar"}
        )
        cells = {}
        for column, (name, (heading, unit, format)) in enumerate(_COLUMNS.items()):
            slot = Slot(
                f"{row.inch:g}in:{name}",
                name,
                labels,
                format or format_of(Column(name), RowLabels(inch=row.inch)),
            )
            cells[name] = draft.add(
                slot, Place(index, column, f'{row.inch:g}"', heading, unit, source=source, labels=published)
            )
        draft.lines.append(as_line(draft.passage, source).holding([anchor(row.inch), *cells.values()]))
        rows.append(cells)
    draft.audit = partial(_audit, draft, layout, rows)
    draft.records = partial(_records, draft, layout, rows)


KIND = CylinderKind("cylinder-design", Layout, fill, _SHOWS, figures=[SPRINGS])
