"""Forces on the hangers of brake blocks."""

import math
from typing import Annotated, Any

from braketables import physics
from braketables.calc.parameters import About, Amount, Measure
from braketables.calc.result import Result
from braketables.calc.worksheet import Worksheet, telling_readings
from braketables.query.names import invalid
from braketables.query.store import Data

_DIRECTIONS = {"forward": 1, "reverse": -1}
_PULL = "{N} × ({b} + {μ} × {c}) / {a}"


@telling_readings
def hanger(
    *,
    a: Annotated[Amount, Measure("Arm of the pull about the hanger's pivot", "mm")],
    b: Annotated[Amount, Measure("Arm of the block force about the pivot", "mm")],
    c: Annotated[Amount, Measure("Arm of the friction force about the pivot", "mm", least=-1e9)],
    friction: Annotated[Amount, Measure("Friction coefficient of the block; 0 at rest", least=0, most=1)],
    pull: Annotated[Amount | None, Measure("Pull K on each hanger, to find the block force", "kgf")] = None,
    block_force: Annotated[
        Amount | None, Measure("Block force N (the mean of two), to find the pull", "kgf")
    ] = None,
    double: Annotated[bool, About("Two blocks on the wheel, their hangers pulled equally")] = False,
    angle: Annotated[Amount, Measure("Slope of the block force above the level", "degree", -89, 89)] = 0,
    level_arms: Annotated[
        bool, About("b and c are measured upright and level, not square to the forces")
    ] = False,
    second_a: Annotated[
        Amount | None, Measure("Arm a of a second hanger on an equalising lever", "mm")
    ] = None,
    second_b: Annotated[Amount | None, Measure("Arm b of that second hanger", "mm")] = None,
    data: Data = None,
) -> Result:
    """Pull and block force of a brake hanger, forward and in reverse.

    Gives `forward_pull_kgf`, `forward_block_force_kgf`, the same for `reverse_`, and in `blocks` each block's
    brake force and the load on its pivot.
    """
    sheet = Worksheet(hanger, locals())
    sheet.one_of("pull", "block_force")
    sheet.needs("second_a", "second_b")
    sheet.needs("second_b", "second_a")
    sheet.needs("block_force", "second_a")
    if "second_a" in sheet:
        return _equalised(sheet)
    arms = _arms(sheet)
    values: dict[str, Any] = {}
    blocks = []
    for direction, sign in _DIRECTIONS.items():
        # The far block of a pair rubs the other way, as the near one does in reverse.
        frictions = [sign * sheet["friction"], -sign * sheet["friction"]][: 2 if "double" in sheet else 1]
        tension = sheet.given.get("pull") or _pull(sheet, direction, arms, frictions)
        rows = [_block(sheet, direction, at, tension, arms, mu) for at, mu in enumerate(frictions, start=1)]
        values[f"{direction}_pull_kgf"] = tension
        values[f"{direction}_block_force_kgf"] = sum(row["block_force_kgf"] for row in rows) / len(rows)
        thrusts = [row["horizontal_kgf"] + tension for row in rows]
        values[f"{direction}_axle_thrust_kgf"] = thrusts[0] - sum(thrusts[1:])
        blocks += rows
    if "double" in sheet:
        sheet.note("The block force of a direction is the mean of its two blocks, which differ.")
        if sheet["angle"]:
            sheet.note(
                "For two inclined blocks the source prints no equations; they follow from those for one."
            )
    sheet.note("The source's equations are damaged, so these are worked out again from its statics.")
    return sheet.result(**values, blocks=blocks)


def _arms(sheet: Worksheet) -> dict[str, float]:
    b, c = sheet["b"], sheet["c"]
    if "level_arms" in sheet:
        sine, cosine = math.sin(math.radians(sheet["angle"])), math.cos(math.radians(sheet["angle"]))
        measured = {"b": b, "c": c, "α": sheet["angle"]}
        b, c = (
            sheet.step(
                "Arm of the block force",
                b * cosine + c * sine,
                "{b} × cos {α}° + {c} × sin {α}°",
                "mm",
                **measured,
            ),
            sheet.step(
                "Arm of the friction",
                c * cosine - b * sine,
                "{c} × cos {α}° − {b} × sin {α}°",
                "mm",
                **measured,
            ),
        )
    if b - sheet["friction"] * abs(c) <= 1e-9 * sheet["b"]:
        cause = "in one direction friction alone would pull the block onto the wheel, and it would jam"
        raise invalid("c", cause, "The arm b must be greater than friction × c.")
    return {"a": sheet["a"], "b": b, "c": c}


def _pull(sheet: Worksheet, direction: str, arms: dict[str, float], frictions: list[float]) -> float:
    name, wanted = f"Pull, {direction}", sheet["block_force"]
    if len(frictions) == 1:
        return sheet.work(name, physics.hanger_pull, _PULL, "kgf", N=wanted, **arms, μ=frictions[0])
    per_pull = sum(physics.hanger_block_force(1, arms["a"], arms["b"], arms["c"], mu) for mu in frictions)
    template = "2 × {N} / ({a} / ({b} + {μ} × {c}) + {a} / ({b} − {μ} × {c}))"
    return sheet.step(name, 2 * wanted / per_pull, template, "kgf", N=wanted, **arms, μ=abs(frictions[0]))


def _block(
    sheet: Worksheet, direction: str, number: int, pull: float, arms: dict[str, float], mu: float
) -> dict[str, Any]:
    case = f"{direction}, block {number}" if "double" in sheet else direction
    template = "{K} × {a} / ({b} + {μ} × {c})"
    force = sheet.work(
        f"Block force, {case}", physics.hanger_block_force, template, "kgf", K=pull, **arms, μ=mu
    )
    operands = {"N": force, "μ": mu, "α": sheet["angle"]}
    template = "{N} × (sin {α}° + {μ} × cos {α}°)"
    vertical = sheet.work(
        f"Vertical at the pivot, {case}", physics.hanger_vertical_force, template, "kgf", **operands
    )
    template = "{N} × (cos {α}° − {μ} × sin {α}°) − {K}"
    name = f"Horizontal at the pivot, {case}"
    horizontal = sheet.work(name, physics.hanger_horizontal_force, template, "kgf", **operands, K=pull)
    return {
        "direction": direction,
        "block": number,
        "pull_kgf": pull,
        "block_force_kgf": force,
        "brake_force_kgf": abs(mu) * force,
        "vertical_kgf": vertical,
        "horizontal_kgf": horizontal,
    }


def _equalised(sheet: Worksheet) -> Result:
    """Two unlike hangers whose blocks press equally, and the force left for the lever between them."""
    for name in ("friction", "angle"):
        if sheet[name]:
            raise invalid(
                name, "the equalising lever is worked out level and at rest", f"Give `{name}` as 0."
            )
    sheet.note("The source works this out at rest, with equal block forces. The arm c plays no part.")
    block = {"N": sheet["block_force"]}
    template = "{N} × {b} / {a}"
    first = sheet.work(
        "Pull, first hanger", physics.lever_force, template, "kgf", **block, b=sheet["b"], a=sheet["a"]
    )
    arms = {"b": sheet["second_b"], "a": sheet["second_a"]}
    second = sheet.work("Pull, second hanger", physics.lever_force, template, "kgf", **block, **arms)
    rest = sheet.step("Pull on the equalising lever", first - second, "{A} − {B}", "kgf", A=first, B=second)
    return sheet.result(first_pull_kgf=first, second_pull_kgf=second, equaliser_pull_kgf=rest)
