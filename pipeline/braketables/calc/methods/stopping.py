"""Brake resistance and braking distance of a train, from its kinetic energy."""

import math
from typing import Annotated

from braketables import physics
from braketables.calc import parameters
from braketables.calc.parameters import Amount, Measure
from braketables.calc.result import Result
from braketables.calc.worksheet import Worksheet, telling_readings
from braketables.query.names import invalid
from braketables.query.store import Data

_GRADIENT = Measure("Gradient, such as 1:200 or 5‰; negative downhill", least=-0.3, most=0.3)
_RESISTANCE = Measure("Running resistance per weight, such as 0.004 or 4kg/t", least=0, most=0.3)


@telling_readings
def stopping(
    *,
    weight: Annotated[Amount, parameters.weight("Weight of the train, without engine and tender")],
    speed: Annotated[Amount, Measure("Speed when braking begins", "km/h")],
    final_speed: Annotated[Amount, Measure("Speed when braking ends", "km/h", least=0)] = 0,
    distance: Annotated[Amount | None, Measure("Braking distance, to find the force", "m")] = None,
    force: Annotated[Amount | None, Measure("Brake resistance, to find the distance", "kgf", least=0)] = None,
    gradient: Annotated[Amount, _GRADIENT] = 0,
    resistance: Annotated[Amount, _RESISTANCE] = 0,
    data: Data = None,
) -> Result:
    """The brake resistance that slows a train within a distance, or the distance for a resistance.

    Gives `force_kgf`, `distance_m`, `deceleration_m_s2` and `time_s`. Downhill it also gives
    `holding_force_kgf`, which keeps the speed steady and needs neither a distance nor a force.
    """
    sheet = Worksheet(stopping, locals())
    steady = math.isclose(sheet["final_speed"], sheet["speed"], rel_tol=1e-9)
    if steady and "force" in sheet:
        raise invalid("final_speed", "it is not below the speed", "Leave out `force` to hold the speed.")
    if not steady and sheet["final_speed"] > sheet["speed"]:
        raise invalid("final_speed", "it is not below the speed", "Give a lower one, or none to stop.")
    holding = _holding_force(sheet) if steady or sheet["gradient"] < 0 else None
    only_holding = steady or (holding is not None and not sheet["final_speed"])
    if only_holding and "distance" not in sheet and "force" not in sheet:
        sheet.note("Without a distance or a force, the result is the force that holds the speed.")
        values = {"force_kgf": holding, "distance_m": None, "deceleration_m_s2": 0.0, "time_s": None}
    else:
        values = _slowing(sheet)
    if not sheet["resistance"]:
        sheet.note("No running resistance is given, so none is counted.")
    sheet.note("The method leaves out rotating masses and the time that the brake takes to apply.")
    sheet.note("The source counts the weight of the train without its engine and tender.")
    return sheet.result(**values, holding_force_kgf=holding)


def _holding_force(sheet: Worksheet) -> float:
    operands = {"Q": sheet["weight"], "f": sheet["resistance"], "i": sheet["gradient"]}
    force = sheet.work(
        "Force that holds the speed", physics.holding_force, "{Q} × (−{i} − {f})", "kgf", **operands
    )
    if force < 0:
        sheet.note("The holding force is negative: the train needs a pull, not a brake, to keep its speed.")
    return force


def _slowing(sheet: Worksheet) -> dict[str, float | None]:
    first = sheet.step("Speed", sheet["speed"] / 3.6, "{v} / 3.6", "m/s", v=sheet["speed"])
    last = sheet["final_speed"] and sheet.step(
        "Final speed", sheet["final_speed"] / 3.6, "{v} / 3.6", "m/s", v=sheet["final_speed"]
    )
    train = {"Q": sheet["weight"], "v1": first, "v2": last}
    line = {"f": sheet["resistance"], "i": sheet["gradient"]}
    if sheet.one_of("distance", "force") == "distance":
        way = sheet["distance"]
        template = "{Q} × (({v1}² − {v2}²) / (2 × g × {s}) − {f} − {i})"
        brake = sheet.work(
            "Brake resistance", physics.brake_resistance, template, "kgf", **train, s=way, **line
        )
        if brake < 0:
            sheet.note("The force is negative: the train slows within this distance without any brake.")
    else:
        brake = sheet["force"]
        if brake / sheet["weight"] + sheet["resistance"] + sheet["gradient"] <= 1e-12:
            raise invalid("force", "it does not slow the train on this gradient", "Give a greater force.")
        template = "({v1}² − {v2}²) / (2 × g × ({P} / {Q} + {f} + {i}))"
        way = sheet.work("Distance", physics.braking_distance, template, "m", **train, P=brake, **line)
    time = sheet.step(
        "Time", 2 * way / (first + last), "2 × {s} / ({v1} + {v2})", "s", s=way, v1=first, v2=last
    )
    slowing = sheet.step(
        "Deceleration", (first - last) / time, "({v1} − {v2}) / {t}", "m/s2", v1=first, v2=last, t=time
    )
    return {"force_kgf": brake, "distance_m": way, "deceleration_m_s2": slowing, "time_s": time}
