"""A question's cylinder pressure, held against those that the tables print."""

import math

from braketables.calc.result import shown
from braketables.calc.worksheet import Row, Worksheet, listed

# 3.53 bar and 353 kPa are the printed 3.6 kgf/cm².
_SAME_PRESSURE = 5e-4


def is_at(row: Row, pressure: float) -> bool:
    printed = row["pressure_kgf_cm2"]
    return printed is not None and math.isclose(printed, pressure, rel_tol=_SAME_PRESSURE)


def mind_pressure(sheet: Worksheet, rows: list[Row], pressure: float) -> None:
    """Doubt a force that is computed at a pressure beyond those of `rows`, the chosen cylinder's forces."""
    printed = {row["pressure_kgf_cm2"] for row in rows} - {None}
    if not printed:
        sheet.doubt(f"No pressure is printed for this choice, so it may not reach {shown(pressure)} kgf/cm2.")
    elif not min(printed) * (1 - _SAME_PRESSURE) <= pressure <= max(printed) * (1 + _SAME_PRESSURE):
        sheet.extrapolated = True
        sheet.doubt(f"Extrapolated: for this choice, forces are printed only at {listed(printed)} kgf/cm2.")
