"""Levers, ratios and block forces."""

import math


def lever_ratio(a: float, b: float) -> float:
    """R = 4·a/b, arms in one unit. For a coach whose axle levers are divided 1:1.

    >>> lever_ratio(260, 260)
    4.0
    """
    return 4 * a / b


def lever_arm(ratio: float, length: float) -> float:
    """a = L·R/(R + 4), in the unit of L = a + b: `lever_ratio` solved for a. For R > 0.

    >>> lever_arm(4, 520)
    260.0
    """
    return length * ratio / (ratio + 4)


def lever_force(force: float, driving_arm: float, driven_arm: float) -> float:
    """F₂ = F₁·l₁/l₂, in the unit of F₁; both arms from the pivot, in one unit. Without friction.

    >>> round(lever_force(2290, 268, 302))
    2032
    """
    return force * driving_arm / driven_arm


def screw_ratio(radius: float, pitch: float) -> float:
    """i = 2π·r/h for a hand wheel of radius r on a screw of pitch h, in one unit. Without friction.

    >>> round(screw_ratio(210, 12.7), 1)
    103.9
    """
    return 2 * math.pi * radius / pitch


def block_force(weight: float, braked_percent: float) -> float:
    """P = G·b/100: the sum of the block forces, in the unit of the weight G, for b in %.

    >>> block_force(14000, 80)
    11200.0
    """
    return weight * braked_percent / 100


def braked_percent(block_force: float, weight: float) -> float:
    """b = 100·P/G, in %; block force and weight in one unit. For G > 0.

    >>> braked_percent(11200, 14000)
    80.0
    """
    return 100 * block_force / weight


def rigging_ratio(block_force: float, piston_force: float, efficiency: float) -> float:
    """R = P/(K·η); forces in one unit. For K > 0 and 0 < η ≤ 1.

    >>> round(rigging_ratio(11200, 1710, 0.98), 1)
    6.7
    """
    return block_force / (piston_force * efficiency)


def rigging_block_force(piston_force: float, ratio: float, efficiency: float) -> float:
    """P = K·R·η, in the unit of K. For 0 < η ≤ 1.

    >>> round(rigging_block_force(1710, 6.7, 0.98))
    11228
    """
    return piston_force * ratio * efficiency


def cylinder_lever_ratio(
    total_block_force: float, efficiency: float, slack_adjuster_force: float, effective_force: float
) -> float:
    """k/l = (ΣF/η + 4·F_GS)/(4·F_eff); forces in one unit. For the standard rigging of a two-axle wagon.

    F_GS is the slack adjuster's own force, which the rigging multiplies by 4.

    >>> round(cylinder_lever_ratio(97000, 0.83, 2000, 11551), 3)
    2.703
    """
    return (total_block_force / efficiency + 4 * slack_adjuster_force) / (4 * effective_force)


def total_block_force(
    effective_force: float, cylinder_lever_ratio: float, slack_adjuster_force: float, efficiency: float
) -> float:
    """ΣF = (4·F_eff·k/l − 4·F_GS)·η; forces in one unit. The inverse of `cylinder_lever_ratio`.

    >>> round(total_block_force(11.551, 2.703, 2, 0.83))
    97
    """
    return (4 * effective_force * cylinder_lever_ratio - 4 * slack_adjuster_force) * efficiency


def block_pressure(force: float, area: float) -> float:
    """p = F/A: kgf/cm² from kgf and cm², or N/cm² from N. The mean over the face of the block.

    >>> round(block_pressure(97000, 8 * 294), 1)
    41.2
    """
    return force / area
