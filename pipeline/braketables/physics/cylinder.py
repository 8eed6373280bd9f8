"""Forces of a brake cylinder and its springs."""

import math


def piston_area(diameter_mm: float) -> float:
    """A = π·d²/4, in cm² from a bore in mm. For d > 0.

    >>> round(piston_area(300), 1)
    706.9
    """
    return math.pi * diameter_mm * diameter_mm / 400


def gross_force(area: float, pressure: float) -> float:
    """F = A·p: kgf from cm² and kgf/cm², or N from cm² and N/cm². The pressure is above the atmosphere's.

    >>> round(gross_force(706.9, 8), 1)
    5655.2
    """
    return area * pressure


def spring_force(preload: float, rate: float, stroke: float) -> float:
    """F = F₀ + c·s: kgf from kgf, kgf/mm and mm. For strokes within the spring's linear travel.

    >>> spring_force(45, 0.25, 100)
    70.0
    """
    return preload + rate * stroke


def piston_force(area: float, pressure: float, spring_force: float) -> float:
    """K = A·p − F: kgf from cm², kgf/cm² and the return spring's kgf. The piston moves only where K > 0.

    >>> round(piston_force(706.9, 8, 70))
    5585
    """
    return gross_force(area, pressure) - spring_force


def rigging_spring_at_piston(force: float, m_over_a: float) -> float:
    """KR = KF·m/a, in the unit of KF: a spring at m from the pivot, the piston at a. For 0 < m/a ≤ 1.

    >>> rigging_spring_at_piston(240, 1 / 4)
    60.0
    """
    return force * m_over_a
