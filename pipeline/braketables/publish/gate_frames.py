"""The frames that the suites examine: each dataset, with columns that put its links and sums to the test."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from braketables.kinds import KINDS
from braketables.physics import lever_ratio
from braketables.repair.relations.constraints import Printed
from braketables.repair.resolver import Resolution
from braketables.schema.fields import UNIT_OF_COLUMN
from braketables.schema.status import TRUSTED, WITHOUT_VALUE
from braketables.schema.units import NEWTONS_PER_KGF, UNITS, convert

Row = Mapping[str, Any]

# Dataset -> the columns that show a cell's value.
_SHOWN: dict[str, set[str]] = {
    name: {column for other in KINDS.values() for column in other.shows.get(name, ())} - {"total_mm", "ratio"}
    for kind in KINDS.values()
    for name in kind.shows
}
_RELATION_COLUMNS = ["row_id", "relation", "cell_ids", "expected", "residual", "tolerance", "excess"]


def _shows(row: Row, column: str, cell: Row) -> bool:
    if column not in UNIT_OF_COLUMN:
        return bool(row[column] == cell["value"])
    unit, printed = UNIT_OF_COLUMN[column], cell["unit"]
    same_kind = printed in UNITS and UNITS[printed].si_unit == UNITS[unit].si_unit
    return same_kind and row[column] == convert(cell["value"], printed, unit)


def _links(name: str, row: Row, cells: Mapping[str, Row]) -> tuple[bool, bool, bool]:
    """Whether a row's cells exist, whether it shows their values, and whether they earn its trust."""
    named = [cells.get(cell) for cell in (row.get("cell_ids") or row["cell_id"]).split(" ")]
    own = [cell for cell in named if cell is not None]
    shown = (
        [] if row.get("basis") == "fitted" else [column for column in _SHOWN[name] if row[column] is not None]
    )
    trusted = [cell for cell in own if cell["status"] in TRUSTED]
    if shown:
        earned = all(any(_shows(row, column, cell) for cell in trusted) for column in shown)
    else:
        earned = len(trusted) == len(own)
    return (
        len(own) == len(named),
        all(any(_shows(row, column, cell) for cell in own) for column in shown),
        row["status"] not in TRUSTED or earned,
    )


def _relation_frame(checks: Iterable[Row]) -> pd.DataFrame:
    rows = {}
    for check in checks:
        residual = math.inf if check["residual"] is None else check["residual"]
        excess = abs(residual) - (check["tolerance"] or 0.0)
        label = f'{check["cells"][0]} breaks "{check["name"]}", which gives {check["expected"]}'
        if len(check["cells"]) > 1:
            label += f" (from {', '.join(check['cells'][1:7])})"
        rows[label] = [
            label,
            check["name"],
            " ".join(check["cells"]),
            check["expected"],
            residual,
            check["tolerance"],
            excess,
        ]
    return pd.DataFrame(list(rows.values()), columns=_RELATION_COLUMNS)


def recomputed_checks(cells: pa.Table, resolution: Resolution) -> list[Row]:
    """The strict relations, worked out again from the trusted values that are about to be published."""
    printed = {
        row["cell_id"]: Printed(row["value"], resolution.verdicts[row["cell_id"]].rounding)
        for row in cells.select(["cell_id", "value", "status"]).to_pylist()
        if row["status"] in TRUSTED and row["value"] is not None
    }
    checks = (check for constraint in resolution.constraints for check in constraint.checks(printed))
    return [
        {**vars(check), "expected": float(f"{check.expected:.6g}")} for check in checks if not check.loose
    ]


def recorded_checks(cells: pa.Table) -> list[Row]:
    """The strict relations among trusted cells, as a published dataset records them."""
    rows = cells.select(["cell_id", "status", "relations"]).to_pylist()
    trusted = {row["cell_id"] for row in rows if row["status"] in TRUSTED}
    checks = (check for row in rows for check in json.loads(row["relations"]))
    # Residuals are recorded to four places, so `holds` decides at the very edge.
    return [
        check
        | (
            {"residual": math.copysign(min(abs(check["residual"]), check["tolerance"]), check["residual"])}
            if check["holds"]
            else {}
        )
        for check in checks
        if not check["loose"] and trusted.issuperset(check["cells"])
    ]


def gate_frames(tables: Mapping[str, pa.Table], checks: Sequence[Row]) -> dict[str, pd.DataFrame]:
    """A frame for each dataset, and `relations` with a row for each check. The first column is the key."""
    frames = {name: table.to_pandas() for name, table in tables.items()}
    cells = {
        row["cell_id"]: row
        for row in tables["cells"].select(["cell_id", "value", "unit", "status"]).to_pylist()
    }
    for name in _SHOWN:
        links = [_links(name, row, cells) for row in tables[name].to_pylist()]
        for place, column in enumerate(("cells_exist", "values_are_cells", "trust_is_earned")):
            frames[name][column] = pd.Series([link[place] for link in links], dtype=bool)
    for frame in (frames["piston_forces"], frames["spring_forces"]):
        frame["si_error"] = frame["force_n"] - frame["force_kgf"] * NEWTONS_PER_KGF
    levers = frames["lever_dimensions"]
    trusted = levers["status"].isin([str(status) for status in TRUSTED])
    levers["trusted_weight_span_t"] = (levers["weight_to_t"] - levers["weight_from_t"]).where(trusted)
    levers["trusted_length_error_mm"] = (levers["a_mm"] + levers["b_mm"] - levers["total_mm"]).where(trusted)
    levers["ratio_error"] = (levers["ratio"] - lever_ratio(levers["a_mm"], levers["b_mm"])).where(
        levers["ratio_factor"] == 4
    )
    without_value = frames["cells"]["status"].isin([str(status) for status in WITHOUT_VALUE])
    frames["cells"]["value_suits_status"] = without_value == frames["cells"]["value"].isna()
    return frames | {"relations": _relation_frame(checks)}
