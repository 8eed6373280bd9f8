"""The brake of a two-axle wagon with composite blocks, designed in the lecture's six steps."""

import math
from collections import defaultdict
from typing import Annotated, Any

from braketables import physics
from braketables.calc.fixed_springs import with_fixed_spring
from braketables.calc.friction import Curve, mean_and_peak, read_curve
from braketables.calc.gaps import gap_of, missing
from braketables.calc.parameters import (
    About,
    Amount,
    Extrapolate,
    Measure,
    Untrusted,
    cylinder_pressure,
    weight,
)
from braketables.calc.pressures import is_at
from braketables.calc.result import Result, shown
from braketables.calc.worksheet import Row, Worksheet, listed, strongest, telling_readings
from braketables.query.names import invalid
from braketables.query.store import Data
from braketables.schema.units import STANDARD_GRAVITY, factor

_RATIO_RULE = "wagon-ratio-with-adjuster"


@telling_readings
def design(
    *,
    empty_weight: Annotated[Amount, weight("Mass of the empty wagon", "t")],
    loaded_weight: Annotated[Amount, weight("Mass of the loaded wagon", "t")],
    mass_factor: Annotated[Amount, Measure("Allowance for rotating masses when empty", least=1, most=2)],
    speed: Annotated[Amount, Measure("Top speed", "km/h", most=1000)],
    distance: Annotated[Amount, Measure("Longest stopping distance allowed", "m")],
    build_up_time: Annotated[Amount, Measure("Time in which the brake force builds up", "s", least=0)],
    adhesion: Annotated[Amount, Measure("Greatest adhesion that may be used", most=1)],
    efficiency: Annotated[Amount, Measure("Dynamic efficiency of the rigging", most=1)],
    adjuster_force: Annotated[Amount, Measure("Force of the slack adjuster", "kN", least=0, bare=(0, 50))],
    friction: Annotated[Amount | None, Measure("Mean friction coefficient of the blocks", most=1)] = None,
    friction_curve: Annotated[Curve | None, About('Friction by km/h, as in "0:0.35; 100:0.25"')] = None,
    response_time: Annotated[Amount, Measure("Time before the brake force starts to rise", "s", least=0)] = 0,
    blocks: Annotated[Amount | None, Measure("Number of blocks", whole=True)] = None,
    block_area: Annotated[Amount | None, Measure("Face of one block", "cm2")] = None,
    pressure: Annotated[
        Amount | None, cylinder_pressure("Cylinder pressure; else the table's", "bar")
    ] = None,
    cylinder: Annotated[
        Amount | None, Measure("Cylinder; else the smallest within the greatest ratio", "inch")
    ] = None,
    max_ratio: Annotated[Amount | None, Measure("Greatest total ratio; else that of brake_rules")] = None,
    round_up: Annotated[
        Amount | None, Measure("Round required forces up to a multiple of this", "kN")
    ] = None,
    untrusted: Untrusted = False,
    extrapolate: Extrapolate = False,
    data: Data = None,
) -> Result:
    """Design a wagon's brake: from the stopping distance to the cylinder and the adhesion used when empty.

    Gives `deceleration_m_s2`, `required_block_force_n`, `cylinder_inch`, `lever_ratio`, `adhesion_used`,
    and in `cylinders` the ratios for every cylinder of the table.
    """
    sheet = Worksheet(design, locals())
    sheet.one_of("friction", "friction_curve")
    sheet.needs("blocks", "block_area")
    sheet.needs("block_area", "blocks")
    if sheet["loaded_weight"] < sheet["empty_weight"]:
        raise invalid("loaded_weight", "it is less than the empty weight", "Give the wagon with its load.")
    values: dict[str, Any] = _deceleration(sheet)
    values |= _required_brake_force(sheet, values["deceleration_m_s2"])
    mean, peak = _friction(sheet)
    values |= _required_block_force(sheet, values["required_brake_force_n"], mean)
    options = [_option(sheet, row, values["required_block_force_n"]) for row in _cylinders(sheet)]
    chosen = _choose(sheet, [each for each in options if each])
    values |= {
        key: chosen[key] for key in ("cylinder_inch", "effective_force_n", "lever_ratio", "total_ratio")
    }
    values |= _achieved(sheet, chosen, mean, peak)
    sheet.note(
        "The lecture's method is for a two-axle wagon with composite blocks and the standard rigging, on the "
        "level and without running resistance. It asks that the result be proved by tests."
    )
    return sheet.result(**values, cylinders=[each for each in options if each])


def _deceleration(sheet: Worksheet) -> dict[str, float]:
    speed = sheet.step("1. Speed", sheet["speed"] / 3.6, "{v} / 3.6", "m/s", v=sheet["speed"])
    times = {"tA": sheet["response_time"], "tS": sheet["build_up_time"]}
    lost = sheet.work("1. Lost time", physics.lost_time, "{tA} + {tS} / 2", "s", **times)
    if sheet["distance"] <= speed * lost * (1 + 1e-9):
        cause = f"the wagon runs {shown(speed * lost)} m before the brake acts"
        raise invalid("distance", cause, "Allow a longer distance, or lower the speed.")
    template = "{v}² / (2 × ({s} − {v} × {tU}))"
    needed = sheet.work(
        "1. Mean deceleration",
        physics.mean_deceleration,
        template,
        "m/s2",
        v=speed,
        s=sheet["distance"],
        tU=lost,
    )
    most = sheet.step(
        "1. Greatest deceleration",
        STANDARD_GRAVITY * sheet["adhesion"],
        "g × {τ}",
        "m/s2",
        τ=sheet["adhesion"],
    )
    sheet.limit("design-deceleration", "The mean deceleration", needed, {"most": most, "unit": "m/s2"})
    return {"deceleration_m_s2": needed, "greatest_deceleration_m_s2": most}


def _rounded_up(sheet: Worksheet, name: str, newtons: float) -> float:
    if "round_up" not in sheet:
        return newtons
    unit = 1000 * sheet["round_up"]
    return sheet.step(f"{name}, rounded up", math.ceil(newtons / unit * (1 - 1e-12)) * unit, "", "N")


def _required_brake_force(sheet: Worksheet, deceleration: float) -> dict[str, float]:
    masses = {"ξ": sheet["mass_factor"], "empty": sheet["empty_weight"], "loaded": sheet["loaded_weight"]}
    template = "1 + ({ξ} − 1) × {empty} / {loaded}"
    loaded = sheet.work("2. Mass factor, loaded", physics.loaded_mass_factor, template, "", **masses)
    name, mass = "2. Required brake force", 1000 * sheet["loaded_weight"]
    force = sheet.work(name, physics.brake_force, "{ξ} × {m} × {b}", "N", ξ=loaded, m=mass, b=deceleration)
    return {"loaded_mass_factor": loaded, "required_brake_force_n": _rounded_up(sheet, name, force)}


def _friction(sheet: Worksheet) -> tuple[float, float]:
    if "friction" in sheet:
        sheet.note(
            "The adhesion used is reckoned with the mean friction. Where the friction peaks, it is higher."
        )
        return sheet["friction"], sheet["friction"]
    points = read_curve(sheet["friction_curve"])
    sheet.restate("friction_curve", [list(point) for point in points])
    return mean_and_peak(sheet, points, sheet["speed"])


def _required_block_force(sheet: Worksheet, brake_force: float, friction: float) -> dict[str, float]:
    name = "3. Required block force"
    force = sheet.step(name, brake_force / friction, "{FB} / {μ}", "N", FB=brake_force, μ=friction)
    force = _rounded_up(sheet, name, force)
    values = {"mean_friction": friction, "required_block_force_n": force}
    if "blocks" in sheet:
        area = sheet["blocks"] * sheet["block_area"]
        values["block_pressure_n_cm2"] = sheet.work(
            "3. Block pressure", physics.block_pressure, "{FK} / {A}", "N/cm2", FK=force, A=area
        )
    return values


def _cylinders(sheet: Worksheet) -> list[Row]:
    """Each cylinder that is printed with its return spring, with the area from the same table."""
    areas = sheet.usable(sheet.rows("cylinders"), "area_cm2")
    area_of = {(row["table_id"], row["cylinder_inch"]): row for row in areas}
    by_size = defaultdict(list)
    for row in sheet.usable(sheet.rows("cylinder_forces"), "cylinder_inch", "spring_force_n", "pressure_kpa"):
        if (row["table_id"], row["cylinder_inch"]) in area_of:
            by_size[row["cylinder_inch"]].append(row)
    if not by_size:
        cause = "the dataset has no usable cylinder with a printed return spring"
        raise invalid(
            "cylinder", cause, "Use a dataset with the lecture's cylinder table, or set `untrusted`."
        )
    rows = [sheet.use(strongest(by_size[size])) for size in sorted(by_size)]
    return [
        row | {"area_cm2": sheet.use(area_of[row["table_id"], row["cylinder_inch"]])["area_cm2"]}
        for row in rows
    ]


def _option(sheet: Worksheet, row: Row, block_force: float) -> Row | None:
    size = f'{shown(row["cylinder_inch"])}"'
    bar = sheet.given.get("pressure", row["pressure_kpa"] / factor("bar", "kPa"))
    if "pressure" in sheet and not is_at(row, bar * factor("bar", "kgf/cm2")):
        printed = shown(row["pressure_kpa"] / factor("bar", "kPa"))
        sheet.note(f"The cylinder table is printed for {printed} bar. Its springs are taken as they are.")
    pressure = bar * factor("bar", "N/cm2")
    operands = {"A": row["area_cm2"], "p": pressure, "FF": row["spring_force_n"]}
    force = sheet.work(
        f"4. Effective force, {size}", physics.piston_force, "{A} × {p} − {FF}", "N", **operands
    )
    if force <= 1e-6:
        sheet.note(f"At this pressure the {size} cylinder does not overcome its return spring.")
        return None
    operands = {
        "FK": block_force,
        "η": sheet["efficiency"],
        "FGS": 1000 * sheet["adjuster_force"],
        "FC": force,
    }
    template = "({FK} / {η} + 4 × {FGS}) / (4 × {FC})"
    ratio = sheet.work(f"4. Lever ratio k/l, {size}", physics.cylinder_lever_ratio, template, "", **operands)
    return {
        "cylinder_inch": row["cylinder_inch"],
        "area_cm2": row["area_cm2"],
        "gross_force_n": physics.gross_force(row["area_cm2"], pressure),
        "spring_force_n": row["spring_force_n"],
        "effective_force_n": force,
        "lever_ratio": ratio,
        "total_ratio": physics.lever_ratio(ratio, 1),
    }


def _choose(sheet: Worksheet, options: list[Row]) -> Row:
    if not options:
        raise invalid("pressure", "no cylinder overcomes its return spring", "Give a higher pressure.")
    rule = (
        {"rule_id": "design-ratio", "most": sheet["max_ratio"]}
        if "max_ratio" in sheet
        else sheet.rule(_RATIO_RULE)
    )
    if "cylinder" in sheet:
        chosen = next((each for each in options if each["cylinder_inch"] == sheet["cylinder"]), None)
        if chosen is None:
            sizes = listed(each["cylinder_inch"] for each in options)
            rows = with_fixed_spring(sheet, sheet["cylinder"])
            if sheet.usable(rows) and "pressure" in sheet:
                raise invalid("pressure", "it does not overcome this cylinder's return spring", "Raise it.")
            subject = f'in the design table, the {shown(sheet["cylinder"])}" cylinder'
            raise missing(gap_of(rows), "cylinder", subject, f"Usable sizes: {sizes}.")
    elif rule is None or rule["most"] is None:
        raise invalid("max_ratio", "the dataset has no limit by which to choose", "Give it, or `cylinder`.")
    else:
        chosen = next((each for each in options if each["total_ratio"] <= rule["most"]), options[-1])
        sheet.note(
            f"The lecture gives no rule for the choice. This is the smallest cylinder with a total ratio "
            f"of at most {shown(rule['most'])}, or else the largest."
        )
    if rule and "max_ratio" not in sheet:
        sheet.doubt(
            "The limit on the ratio is the older Knorr handbook's. The lecture sets none, so it is advice."
        )
        rule = rule | {"binding": False}
    if rule:
        sheet.limit(rule["rule_id"], "The total ratio", chosen["total_ratio"], rule)
    return chosen


def _achieved(sheet: Worksheet, chosen: Row, mean: float, peak: float) -> dict[str, float]:
    operands = {
        "FC": chosen["effective_force_n"],
        "ratio": chosen["lever_ratio"],
        "FGS": 1000 * sheet["adjuster_force"],
        "η": sheet["efficiency"],
    }
    template = "(4 × {FC} × {ratio} − 4 × {FGS}) × {η}"
    blocks = sheet.work("5. Block force", physics.total_block_force, template, "N", **operands)
    brake = greatest = sheet.step("5. Brake force", blocks * mean, "{FK} × {μ}", "N", FK=blocks, μ=mean)
    if peak != mean:
        greatest = sheet.step("5. Greatest brake force", blocks * peak, "{FK} × {μ}", "N", FK=blocks, μ=peak)
    mass, allowed = 1000 * sheet["empty_weight"], sheet["adhesion"]
    used = sheet.work(
        "6. Adhesion used, empty", physics.adhesion_used, "{FB} / ({m} × g)", "", FB=greatest, m=mass
    )
    sheet.limit("design-adhesion", "The adhesion used by the empty wagon", used, {"most": allowed})
    bearable = allowed * mass * STANDARD_GRAVITY / peak
    sheet.step(
        "6. Greatest block force, empty", bearable, "{τ} × {m} × g / {μ}", "N", τ=allowed, m=mass, μ=peak
    )
    if used > allowed:
        sheet.note(f"The block force must fall with the load, to at most {shown(bearable)} N when empty.")
    return {
        "block_force_n": blocks,
        "brake_force_n": brake,
        "adhesion_used": used,
        "greatest_empty_block_force_n": bearable,
    }
