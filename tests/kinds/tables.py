"""Synthetic tables of an invented book, worked out from the physics in SI and printed in any units."""

import csv
import math

from braketables import extract
from braketables.schema.status import TRUSTED

BORES_MM = {7: 178, 9: 229, 11: 280, 13: 330}
STROKES_MM = (50.8, 101.6, 152.4, 203.2)
# Each unit in SI, written out here so that the tests do not lean on the package's own factors.
NEWTONS = {"kg": 9.80665, "kp": 9.80665, "t": 9806.65, "N": 1, "daN": 10, "kN": 1000, "lb": 4.4482216152605}
PASCALS = {"at": 98066.5, "atü": 98066.5, "kg/cm²": 98066.5, "bar": 1e5, "kPa": 1e3, "psi": 6894.757293168}
MILLIMETRES = {"mm": 1, "cm": 10, "inch": 25.4}
STEPS = {"kg": 5, "kp": 1, "t": 0.005, "N": 50, "daN": 5, "kN": 0.01, "lb": 10}
PRESSURES = {"kPa": (300, 420), "psi": (45, 70)}


def area_m2(inch):
    return math.pi * BORES_MM[inch] ** 2 / 4e6


def spring_n(inch, stroke_mm):
    return 45 * inch + 0.21 * inch * stroke_mm


def printed(value, step):
    return round(round(value / step) * step, 3)


def force(inch, pressure, stroke_mm, force_unit="kg", pressure_unit="at"):
    newtons = area_m2(inch) * pressure * PASCALS[pressure_unit] - spring_n(inch, stroke_mm)
    return printed(newtons / NEWTONS[force_unit], STEPS[force_unit])


def write(folder, rows, name="table.csv"):
    with (folder / name).open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream, delimiter=";").writerows(
            [f"{each:g}" if isinstance(each, float) else each for each in row] for row in rows
        )
    return folder / name


def read(folder, rows, kind="piston-forces", **options):
    return extract(write(folder, rows), kind=kind, **options)


def refusal(result):
    assert not result.rows
    (failure,) = result.failures
    return str(failure)


def trusted_share(rows):
    return sum(row["status"] in TRUSTED for row in rows) / len(rows)
