"""Statics of a brake hanger.

The pull K has the arm a about the pivot, the block force N the arm b and the friction μ·N the arm c.
The friction coefficient is signed: positive running forward, negative in reverse.
"""

import math


def hanger_pull(block_force: float, a: float, b: float, c: float, friction: float) -> float:
    """K = N·(b + μ·c)/a, in the unit of N; arms in one unit. For b + μ·c > 0, else the block jams.

    >>> hanger_pull(1000, 600, 300, 60, 0.25), hanger_pull(1000, 600, 300, 60, -0.25)
    (525.0, 475.0)
    """
    return block_force * (b + friction * c) / a


def hanger_block_force(pull: float, a: float, b: float, c: float, friction: float) -> float:
    """N = K·a/(b + μ·c), in the unit of K; arms in one unit. For b + μ·c > 0, else the block jams.

    >>> hanger_block_force(525, 600, 300, 60, 0.25)
    1000.0
    """
    return pull * a / (b + friction * c)


def hanger_vertical_force(block_force: float, friction: float, angle_degrees: float) -> float:
    """V = N·sin α + μ·N·cos α, in the unit of N: the load on the pivot. For |α| < 90° from the level.

    >>> hanger_vertical_force(1000, 0.25, 0)
    250.0
    """
    angle = math.radians(angle_degrees)
    return block_force * (math.sin(angle) + friction * math.cos(angle))


def hanger_horizontal_force(block_force: float, friction: float, angle_degrees: float, pull: float) -> float:
    """H = N·cos α − μ·N·sin α − K at the pivot; forces in one unit. For a level pull and |α| < 90°.

    >>> hanger_horizontal_force(1000, 0.25, 0, 525)
    475.0
    """
    angle = math.radians(angle_degrees)
    return block_force * (math.cos(angle) - friction * math.sin(angle)) - pull
