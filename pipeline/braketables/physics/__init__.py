"""Brake formulas: pure arithmetic on floats, shared by the calculators and the declared relations.

A formula checks nothing and clamps nothing; the calculators hold their inputs to each formula's range.
"""

from collections.abc import Callable

from braketables.physics.cylinder import (
    gross_force,
    piston_area,
    piston_force,
    rigging_spring_at_piston,
    spring_force,
)
from braketables.physics.hanger import (
    hanger_block_force,
    hanger_horizontal_force,
    hanger_pull,
    hanger_vertical_force,
)
from braketables.physics.motion import (
    adhesion_used,
    brake_force,
    brake_resistance,
    braking_distance,
    holding_force,
    loaded_mass_factor,
    lost_time,
    mean_deceleration,
)
from braketables.physics.rigging import (
    block_force,
    block_pressure,
    braked_percent,
    cylinder_lever_ratio,
    lever_arm,
    lever_force,
    lever_ratio,
    rigging_block_force,
    rigging_ratio,
    screw_ratio,
    total_block_force,
)

__all__ = [
    "FORMULAS",
    "adhesion_used",
    "block_force",
    "block_pressure",
    "brake_force",
    "brake_resistance",
    "braked_percent",
    "braking_distance",
    "cylinder_lever_ratio",
    "gross_force",
    "hanger_block_force",
    "hanger_horizontal_force",
    "hanger_pull",
    "hanger_vertical_force",
    "holding_force",
    "lever_arm",
    "lever_force",
    "lever_ratio",
    "loaded_mass_factor",
    "lost_time",
    "mean_deceleration",
    "piston_area",
    "piston_force",
    "rigging_block_force",
    "rigging_ratio",
    "rigging_spring_at_piston",
    "screw_ratio",
    "spring_force",
    "total_block_force",
]

FORMULAS: dict[str, Callable[..., float]] = {name: globals()[name] for name in __all__ if name != "FORMULAS"}
