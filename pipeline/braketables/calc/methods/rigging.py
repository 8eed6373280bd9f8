"""The forces along a chain of levers, from the cylinder or the hand wheel to the blocks."""

from collections import defaultdict
from os import PathLike
from typing import Any

from braketables import physics
from braketables.calc.forces import find_piston_force
from braketables.calc.parameters import Extrapolate, Untrusted
from braketables.calc.result import Result, shown
from braketables.calc.vehicle import PISTON, Bogie, Case, HandBrake, Vehicle
from braketables.calc.worksheet import Row, Worksheet, telling_readings
from braketables.errors import InputError
from braketables.locations import bundled
from braketables.query.names import ParameterError, invalid
from braketables.query.store import Data
from braketables.read.decode import empty_file_error, read_text
from braketables.read.toml import line_of, parse_toml

HAND_BRAKE = "hand brake"
_GREATEST_RATIO = 1e9


class _ImpossibleError(Exception):
    """The file is well formed, but describes a vehicle that cannot be. Carries the cause and the place."""


def example_text() -> str:
    """The Danish railcar's file, to be copied and changed."""
    return read_text(bundled("examples") / "railcar.toml")


@telling_readings
def rigging(
    file: str | PathLike[str] | None = None,
    *,
    text: str | None = None,
    untrusted: Untrusted = False,
    extrapolate: Extrapolate = False,
    data: Data = None,
) -> Result:
    """Block forces, block pressure and braking percentage of the rigging in a TOML file, or in `text`.

    Gives `cases` (each bogie and way of braking), `blocks`, `totals` for the vehicle, and the least `axles`
    weights with their sum `tare_kg`.
    """
    sheet = Worksheet(rigging, locals())
    if text is None and file is not None:
        text = read_text(file)
        if not text.strip():
            raise empty_file_error(file)
    elif text is None or file is not None:
        raise invalid("file", "give either a file or its text", "`calc rigging --example` works an example.")
    source = "the TOML text" if file is None else file
    vehicle = parse_toml(text, Vehicle, source)
    try:
        return _calculate(sheet, vehicle)
    except _ImpossibleError as error:
        cause, remedy, location = error.args
        raise InputError(cause, remedy, source, line_of(text, location)) from None


def _calculate(sheet: Worksheet, vehicle: Vehicle) -> Result:
    for note in vehicle.notes:
        sheet.note(note)
    axles = [_least_tares(sheet, vehicle, at) for at in range(len(vehicle.bogie))]
    tare = vehicle.tare
    if tare is None and all(axles):
        tare = sheet.step("Least tare", sum(sum(each.values()) for each in axles), "", "kg")

    def percentages(force: float) -> Row:
        weights = {"tare_percent": tare, "gross_percent": vehicle.gross}
        return {key: weight and physics.braked_percent(force, weight) for key, weight in weights.items()}

    cases, blocks = [], []
    for at, bogie in enumerate(vehicle.bogie):
        ways = [_air_brake(sheet, bogie, case, ("bogie", at, "case", n)) for n, case in enumerate(bogie.case)]
        if bogie.hand_brake:
            ways.append(_hand_brake(sheet, bogie, bogie.hand_brake, ("bogie", at, "hand_brake")))
        for case, forces in ways:
            rows = _blocks(bogie, case["case"], forces, axles[at])
            total = sum(row["total_kgf"] for row in rows)
            sheet.step(f"{bogie.name}, {case['case']}: all blocks", total, "", "kgf")
            cases.append({"bogie": bogie.name, **case, "block_force_kgf": total, **percentages(total)})
            blocks += rows
    sheet.note("The ratios of the air brake count no losses; its block forces count those in the file.")
    totals = defaultdict(list)
    for case in cases:
        # Each hand wheel works its own bogie alone.
        if case["case"] != HAND_BRAKE:
            totals[case["case"]].append(case["block_force_kgf"])
    for name, forces_by_bogie in totals.items():
        if len(forces_by_bogie) < len(vehicle.bogie):
            sheet.note(f"The total for {name} counts only the bogies that have this case.")
    return sheet.result(
        vehicle=vehicle.name,
        tare_kg=tare,
        gross_kg=vehicle.gross,
        totals=[
            {"case": name, "block_force_kgf": sum(each), **percentages(sum(each))}
            for name, each in totals.items()
        ],
        cases=cases,
        blocks=blocks,
        axles=[
            {"bogie": bogie.name, "axle": name, "least_tare_kg": weight}
            for bogie, weights in zip(vehicle.bogie, axles, strict=True)
            for name, weight in weights.items()
        ],
    )


def _least_tares(sheet: Worksheet, vehicle: Vehicle, at: int) -> dict[str, float]:
    """Each axle's tare without tyre wear and its share of the removable weights, by the lever rule."""
    bogie, relief = vehicle.bogie[at], 0.0
    for load in vehicle.removable:
        own, other = bogie.centre or 0, vehicle.bogie[1 - at].centre or 0
        side = 1 if other > own else -1
        operands = {"G": load.weight, "l": side * (other - load.at), "base": abs(other - own)}
        relief += sheet.work(
            f"{bogie.name}: less {load.name}", physics.lever_force, "{G} × {l} / {base}", "kg", **operands
        )
    tares = {}
    for number, axle in enumerate(bogie.axle):
        share = axle.share or 1 / len(bogie.axle)
        operands = {"tare": axle.tare, "wear": axle.wear, "relief": relief, "share": share}
        least = axle.tare - axle.wear - relief * share
        tares[axle.name] = sheet.step(
            f"{bogie.name}: {axle.name}", least, "{tare} − {wear} − {relief} × {share}", "kg", **operands
        )
        if least < 1e-6:
            raise _ImpossibleError(
                f"{axle.name} is left with no weight",
                "Check the weights and their places.",
                ("bogie", at, "axle", number),
            )
    return tares


def _ratio(bogie: Bogie, start: str, location: tuple[Any, ...]) -> float:
    """The sum of the block forces for a unit force at `start`, without any loss."""
    ratios = {start: 1.0}
    for lever in bogie.lever:
        if lever.driven_by in ratios:
            ratios[lever.name] = physics.lever_force(ratios[lever.driven_by], *lever.arms)
    if max(ratios.values()) > _GREATEST_RATIO:
        raise _ImpossibleError(
            "the levers multiply the force beyond all reason", "Check their arms.", location
        )
    return sum(lever.blocks * ratios.get(lever.name, 0) for lever in bogie.lever)


def _air_brake(
    sheet: Worksheet, bogie: Bogie, case: Case, location: tuple[Any, ...]
) -> tuple[Row, dict[str, float]]:
    ratio = _ratio(bogie, PISTON, location[:2])
    try:
        piston = (
            case.piston_force
            or find_piston_force(sheet, case.cylinder or 0, case.pressure, case.stroke or 0).force_kgf
        )
    except ParameterError as error:
        raise _ImpossibleError(error.cause, error.remedy, location) from None
    forces = {PISTON: piston}
    for lever in bogie.lever:
        driving = forces[lever.driven_by or PISTON]
        template = "{F} × {l1} / {l2}" + (" − {less}" if lever.less else "")
        template = f"{{η}} × ({template})" if lever.efficiency < 1 else template
        force = lever.efficiency * (physics.lever_force(driving, *lever.arms) - lever.less)
        operands = {
            "F": driving,
            "l1": lever.arms[0],
            "l2": lever.arms[1],
            "less": lever.less,
            "η": lever.efficiency,
        }
        forces[lever.name] = sheet.step(
            f"{bogie.name}, {case.name}: {lever.name}", force, template, "kgf", **operands
        )
        if force <= 0:
            cause = f"{shown(piston)} kgf at the piston does not overcome the return force at {lever.name}"
            raise _ImpossibleError(cause, "Check the force and the arms.", location)
    return {"case": case.name, "input_force_kgf": piston, "ratio": ratio}, forces


def _hand_brake(
    sheet: Worksheet, bogie: Bogie, brake: HandBrake, location: tuple[Any, ...]
) -> tuple[Row, dict[str, float]]:
    """As on the drawing, the ratio includes the loss in the gear but not that in the screw."""
    name = f"{bogie.name}, {HAND_BRAKE}"
    ratio = sheet.work(
        f"{name}: screw",
        physics.screw_ratio,
        "2π × {r} / {h}",
        "",
        r=brake.wheel_radius,
        h=brake.screw_pitch,
    )
    ratio = sheet.step(
        f"{name}: gear", ratio * brake.gear_efficiency, "{i} × {η}", "", i=ratio, η=brake.gear_efficiency
    )
    for driving, driven in brake.levers:
        ratio = sheet.work(
            f"{name}: lever", physics.lever_force, "{i} × {l1} / {l2}", "", i=ratio, l1=driving, l2=driven
        )
    onward = _ratio(bogie, brake.acts_on, location)
    if not onward:
        raise _ImpossibleError(
            f"{brake.acts_on} leads to no block", "Name another lever in acts_on.", location
        )
    whole = sheet.step(f"{name}: ratio", ratio * onward, "{i} × {onward}", "", i=ratio, onward=onward)
    forces = {PISTON: brake.force * ratio} if brake.acts_on == PISTON else {}
    for lever in bogie.lever:
        if lever.name == brake.acts_on:
            forces[lever.name] = lever.efficiency * brake.force * ratio
        elif lever.driven_by in forces:
            forces[lever.name] = lever.efficiency * physics.lever_force(forces[lever.driven_by], *lever.arms)
    sheet.note("The hand brake is reckoned without the friction of its screw and without return forces.")
    return {"case": HAND_BRAKE, "input_force_kgf": brake.force, "ratio": whole}, forces


def _blocks(bogie: Bogie, case: str, forces: dict[str, float], tares: dict[str, float]) -> list[Row]:
    rows = []
    for lever in bogie.lever:
        if lever.blocks and lever.name in forces:
            force, weight = forces[lever.name], sum(tares[axle] for axle in lever.axles)
            rows.append(
                {
                    "bogie": bogie.name,
                    "case": case,
                    "name": lever.name,
                    "blocks": lever.blocks,
                    "force_kgf": force,
                    "total_kgf": lever.blocks * force,
                    "pressure_kgf_cm2": bogie.block_area and physics.block_pressure(force, bogie.block_area),
                    "axle_percent": physics.braked_percent(lever.blocks * force, weight) if weight else None,
                }
            )
    return rows
