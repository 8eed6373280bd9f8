"""An imaginary maker's cylinders. Kept apart from braketables.calc, which these values put to the test."""

import math
import random
from dataclasses import dataclass

_PIPE_PRESSURE = 5.0
_ATMOSPHERE = 1.033


@dataclass(frozen=True)
class Cylinder:
    """Forces are in kgf, pressures in kgf/cm² and strokes in mm."""

    inch: int
    diameter_mm: int
    spring_preload: float
    spring_rate: float
    reservoir_litres: int
    short_stroke: bool = False

    @property
    def area_cm2(self) -> float:
        """As printed: to one decimal below 1000 cm²."""
        area = math.pi * self.diameter_mm**2 / 400
        return round(area, 1 if area < 1000 else 0)

    def force(self, pressure: float, stroke: float) -> int:
        """Gross force less the return spring, to 5 kgf."""
        return 5 * round((self.area_cm2 * pressure - self.spring_preload - self.spring_rate * stroke) / 5)

    def automatic_pressure(self, stroke: float, *, passenger: bool = False) -> float:
        """Where reservoir and cylinder equalise. For passenger trains the brake pipe adds its air."""
        supply = self.reservoir_litres * (1.45 if passenger else 1)
        swept = self.area_cm2 * (stroke + 60) / 10_000
        return (_PIPE_PRESSURE + _ATMOSPHERE) * supply / (supply + swept) - _ATMOSPHERE


def cylinder(inch: int, seed: int, *, short_stroke: bool = False) -> Cylinder:
    """For one seed a size has the same bore and spring in every table, as in one book."""
    rng = random.Random(f"{seed} {inch} {short_stroke}")
    return Cylinder(
        inch,
        diameter_mm=round(inch * 25.4 * rng.uniform(0.988, 1.004)),
        spring_preload=inch**2 * rng.uniform(0.25, 0.42),
        spring_rate=inch * rng.uniform(0.016, 0.028),
        reservoir_litres=round(inch**2 * rng.uniform(0.32, 0.38)),
        short_stroke=short_stroke,
    )
