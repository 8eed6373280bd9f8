"""Deceleration, stopping distance and adhesion."""

from braketables.schema.units import STANDARD_GRAVITY


def lost_time(response_time: float, build_up_time: float) -> float:
    """t_U = t_A + t_S/2, in s: the time run at full speed when the brake force rises linearly.

    >>> lost_time(0, 4)
    2.0
    """
    return response_time + build_up_time / 2


def mean_deceleration(speed: float, distance: float, lost_time: float) -> float:
    """b = v²/(2·(s − v·t_U)), in m/s² from m/s, m and s. For s > v·t_U.

    >>> round(mean_deceleration(100 / 3.6, 630, 2), 3)
    0.672
    """
    return speed * speed / (2 * (distance - speed * lost_time))


def loaded_mass_factor(empty_factor: float, empty_mass: float, loaded_mass: float) -> float:
    """ξ = 1 + (ξ_empty − 1)·m_empty/m_loaded; masses in one unit. The load adds no rotating mass.

    >>> round(loaded_mass_factor(1.08, 16.5, 40), 3)
    1.033
    """
    return 1 + (empty_factor - 1) * empty_mass / loaded_mass


def brake_force(mass_factor: float, mass: float, deceleration: float) -> float:
    """F = ξ·m·b: kN from t and m/s², or N from kg. On the level, without running resistance.

    >>> round(brake_force(1.033, 40, 0.672))
    28
    """
    return mass_factor * mass * deceleration


def adhesion_used(brake_force: float, mass: float) -> float:
    """τ = F/(m·g), from N and kg or kN and t. For a vehicle with every axle braked alike.

    >>> round(adhesion_used(28, 16.5), 3)
    0.173
    """
    return brake_force / (mass * STANDARD_GRAVITY)


def brake_resistance(
    weight: float, speed: float, final_speed: float, distance: float, resistance: float, gradient: float
) -> float:
    """P = Q·((v₁² − v₂²)/(2·g·s) − f − i), in the unit of Q, from m/s and m.

    f is the running resistance per weight and i the gradient, positive uphill. For s > 0 and small i.

    >>> round(brake_resistance(100_000, 20, 0, 400, 0.004, -0.01))
    5699
    """
    height = (speed * speed - final_speed * final_speed) / (2 * STANDARD_GRAVITY)
    return weight * (height / distance - resistance - gradient)


def holding_force(weight: float, resistance: float, gradient: float) -> float:
    """P = Q·(−i − f), in the unit of Q: `brake_resistance` at a steady speed. Downhill i is negative.

    >>> round(holding_force(100_000, 0.004, -0.01))
    600
    """
    return weight * (0 - gradient - resistance)


def braking_distance(
    weight: float, speed: float, final_speed: float, force: float, resistance: float, gradient: float
) -> float:
    """s = (v₁² − v₂²)/(2·g·(P/Q + f + i)), in m: `brake_resistance` solved for s. For P/Q + f + i > 0.

    >>> round(braking_distance(100_000, 20, 0, 5699, 0.004, -0.01))
    400
    """
    height = (speed * speed - final_speed * final_speed) / (2 * STANDARD_GRAVITY)
    return height / (force / weight + resistance + gradient)
