"""The frames that suites examine: each dataset, `integrity` with its faults, and `relations`."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from braketables.publish.integrity import Candidate, Check, Fault, faults_in
from braketables.schema.status import TRUSTED, WITHOUT_VALUE
from braketables.schema.units import NEWTONS_PER_KGF

Row = Mapping[str, Any]

INTEGRITY, RELATIONS = "integrity", "relations"
_RELATION_COLUMNS = ["row_id", "relation", "cell_ids", "expected", "residual", "tolerance", "excess"]
_MOST_OPERANDS_NAMED = 6


def _if_trusted(rows: pd.DataFrame, values: pd.Series) -> pd.Series:
    return values.where(rows["status"].isin(list(map(str, TRUSTED))))


def _si_error(rows: pd.DataFrame) -> pd.Series:
    return rows["force_n"] - rows["force_kgf"] * NEWTONS_PER_KGF


def _ratio_error(rows: pd.DataFrame) -> pd.Series:
    """Null for a ratio that is printed, and so rounded. Only one with the factor 4 is worked out."""
    return (rows["ratio"] - 4 * rows["a_mm"] / rows["b_mm"]).where(rows["ratio_factor"] == 4)


# Columns that suites may name besides a dataset's own. `integrity` does not rest on them, and a new dataset
# needs none; they stay because users' suites have them.
_PASSED_CHECKS = {"cells_exist": Check.LINK, "values_are_cells": Check.VALUE, "trust_is_earned": Check.STATUS}
_SUMS: dict[str, dict[str, Callable[[pd.DataFrame], pd.Series]]] = {
    "piston_forces": {"si_error": _si_error},
    "spring_forces": {"si_error": _si_error},
    "lever_dimensions": {
        "trusted_weight_span_t": lambda rows: _if_trusted(rows, rows["weight_to_t"] - rows["weight_from_t"]),
        "trusted_length_error_mm": lambda rows: _if_trusted(
            rows, rows["a_mm"] + rows["b_mm"] - rows["total_mm"]
        ),
        "ratio_error": _ratio_error,
    },
    "cells": {
        "value_suits_status": lambda rows: (
            rows["status"].isin(list(map(str, WITHOUT_VALUE))) == rows["value"].isna()
        )
    },
}


def _relation_frame(checks: Iterable[Row]) -> pd.DataFrame:
    rows = {}
    for check in checks:
        name, (result, *operands), expected = check["name"], check["cells"], check["expected"]
        residual = math.inf if check["residual"] is None else check["residual"]
        label = f'{result} breaks "{name}", which gives {expected and float(f"{expected:.6g}")}'
        if operands:
            label += f" (from {', '.join(operands[:_MOST_OPERANDS_NAMED])})"
        excess = abs(residual) - (check["tolerance"] or 0.0)
        rows[label] = label, name, " ".join(check["cells"]), expected, residual, check["tolerance"], excess
    frame = pd.DataFrame(list(rows.values()), columns=_RELATION_COLUMNS)
    return frame.astype(dict.fromkeys(("expected", "residual", "tolerance", "excess"), float))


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


class Frames:
    """Makes a frame when a suite asks for it. The first column of each names the row."""

    def __init__(self, candidate: Candidate, checks: Sequence[Row]) -> None:
        self._candidate, self._checks = candidate, checks
        self.names = [*candidate.datasets, RELATIONS, INTEGRITY]

    def frame(self, name: str, columns: Collection[str] | None = None) -> pd.DataFrame:
        """The frame of that name, or only those of `columns` that it has."""
        if name in (INTEGRITY, RELATIONS):
            frame = self._integrity if name == INTEGRITY else self._relations
        elif columns and set(columns) <= set(self._candidate.datasets[name].table.column_names):
            return self._candidate.datasets[name].table.select(sorted(columns)).to_pandas()
        else:
            frame = self._with_further_columns(name)
        wanted = [column for column in frame if column in (columns or ())]
        return frame[wanted] if wanted else frame

    @cached_property
    def _faults(self) -> list[Fault]:
        return [fault for name in self._candidate.datasets for fault in faults_in(self._candidate, name)]

    @cached_property
    def _relations(self) -> pd.DataFrame:
        return _relation_frame(self._checks)

    @cached_property
    def _integrity(self) -> pd.DataFrame:
        """A row for each row of any dataset, and for each missing one. A check that passes is null."""
        starts: dict[str, int] = {}
        datasets: list[str] = []
        for name, rows in self._candidate.datasets.items():
            starts[name] = len(datasets)
            datasets += [name] * len(rows)
        messages: dict[Check, dict[int, str]] = defaultdict(dict)
        for check, name, position, message in self._faults:
            if position is None:
                datasets.append(name)
            # A row's first fault in a check is enough to find the others.
            messages[check].setdefault(
                len(datasets) - 1 if position is None else starts[name] + position, message
            )
        columns = {"dataset": pd.Categorical(datasets)}
        for check in Check:
            found, codes = pd.Categorical(list(messages[check].values())), np.full(len(datasets), -1)
            codes[list(messages[check])] = found.codes
            columns[str(check)] = pd.Categorical.from_codes(codes, found.categories)
        return pd.DataFrame(columns)

    def _passed(self, name: str, check: Check) -> np.ndarray:
        passed = np.ones(len(self._candidate.datasets[name]), bool)
        for fault in self._faults:
            if (fault.check, fault.dataset) == (check, name) and fault.position is not None:
                passed[fault.position] = False
        return passed

    def _with_further_columns(self, name: str) -> pd.DataFrame:
        frame = self._candidate.datasets[name].table.to_pandas()
        if name not in ("cells", "tables"):
            frame = frame.assign(
                **{column: self._passed(name, check) for column, check in _PASSED_CHECKS.items()}
            )
        return frame.assign(**_SUMS.get(name, {}))
