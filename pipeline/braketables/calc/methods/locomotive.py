"""Block forces of a locomotive and its tender, by the Prussian state railways' percentages."""

from typing import Annotated

from braketables import physics
from braketables.calc.parameters import About, Amount, Measure, cylinder_pressure, percentage, weight
from braketables.calc.result import Result
from braketables.calc.worksheet import Worksheet
from braketables.query.names import invalid
from braketables.query.store import Data

_AXLES = ("coupled_weight", "carrying_weight")
_SHARE = "{G} × {b} / 100"


def locomotive(
    *,
    coupled_weight: Annotated[Amount | None, weight("Service weight on the coupled axles")] = None,
    carrying_weight: Annotated[Amount | None, weight("Service weight on carrying axles and bogies")] = None,
    tank_supplies: Annotated[
        Amount | None, weight("Full water and coal within a tank engine's weights")
    ] = None,
    tender_weight: Annotated[Amount | None, weight("Weight of the empty tender")] = None,
    tender_supplies: Annotated[Amount | None, weight("Full water and coal of the tender", least=0)] = None,
    braked: Annotated[
        Amount | None, percentage("Braking of the coupled axles; else the prescribed range")
    ] = None,
    kunze_knorr: Annotated[bool, About("A Kunze-Knorr express brake, which may brake far more")] = False,
    boiler_pressure: Annotated[Amount | None, cylinder_pressure("Boiler pressure, for a steam brake")] = None,
    friction: Annotated[
        Amount | None, Measure("Friction of the blocks, to check the adhesion", most=1)
    ] = None,
    data: Data = None,
) -> Result:
    """The block force required on coupled axles, carrying axles and tender.

    Gives `coupled_least_kgf` and `coupled_most_kgf`, `carrying_block_force_kgf`, `tender_block_force_kgf`,
    and the cylinder pressures at which they are to be reached.
    """
    sheet = Worksheet(locomotive, locals())
    if not any(name in sheet for name in (*_AXLES, "tender_weight")):
        raise invalid(
            "coupled_weight", "a value is required", "Give it, `carrying_weight` or `tender_weight`."
        )
    sheet.needs("coupled_weight", "tank_supplies", "braked", "kunze_knorr", "boiler_pressure", "friction")
    sheet.needs("tender_weight", "tender_supplies")
    sheet.needs("tender_supplies", "tender_weight")
    weights = _axle_weights(sheet)
    values = _coupled(sheet, weights["coupled_weight"]) if "coupled_weight" in sheet else {}
    if "carrying_weight" in sheet:
        share, _ = sheet.constant("locomotive-carrying-braked")
        values["carrying_block_force_kgf"] = sheet.work(
            "Carrying axles", physics.block_force, _SHARE, "kgf", G=weights["carrying_weight"], b=share
        )
        sheet.note("A bogie needs a brake cylinder of its own.")
    if weights:
        boiler = sheet.given.get("boiler_pressure")
        values["cylinder_pressure_kgf_cm2"] = boiler or sheet.constant("locomotive-cylinder-pressure")[0]
    if "tender_weight" in sheet:
        values |= _tender(sheet)
    return sheet.result(**values)


def _axle_weights(sheet: Worksheet) -> dict[str, float]:
    weights = {name: sheet[name] for name in _AXLES if name in sheet}
    if "tank_supplies" not in sheet:
        return weights
    total, supplies = sum(weights.values()), sheet["tank_supplies"]
    if supplies >= total:
        raise invalid(
            "tank_supplies", "they outweigh the engine", "The axle weights include the full supplies."
        )
    counted, _ = sheet.constant("tender-supplies")
    if len(weights) > 1:
        sheet.note(
            "The supplies that are not counted are taken off the axles in proportion to their weights."
        )
    template = "{G} × (1 − {S} × (100 − {counted}) / 100 / {total})"
    return {
        name: sheet.step(
            f"{name.replace('_', ' ').capitalize()} with part supplies",
            full * (1 - supplies * (100 - counted) / 100 / total),
            template,
            "kg",
            G=full,
            S=supplies,
            counted=counted,
            total=total,
        )
        for name, full in weights.items()
    }


def _coupled(sheet: Worksheet, load: float) -> dict[str, float]:
    rule_id = "locomotive-coupled-braked"
    least, most = sheet.constant(rule_id)
    if "kunze_knorr" in sheet and (rule := sheet.rule("locomotive-kunze-knorr-braked")):
        rule_id, most = rule["rule_id"], rule["most"] or most
    values = {
        f"coupled_{end}_kgf": sheet.work(
            f"Coupled axles, {end}", physics.block_force, _SHARE, "kgf", G=load, b=share
        )
        for end, share in (("least", least), ("most", most))
    }
    if "braked" in sheet:
        values["coupled_block_force_kgf"] = sheet.work(
            "Coupled axles", physics.block_force, _SHARE, "kgf", G=load, b=sheet["braked"]
        )
        bounds = {"least": least, "most": most, "unit": "%"}
        sheet.limit(rule_id, "The braking of the coupled axles", sheet["braked"], bounds)
    if "friction" in sheet:
        operands = {"μ": sheet["friction"], "b": sheet.given.get("braked", most)}
        used = sheet.step(
            "Adhesion used", operands["μ"] * operands["b"] / 100, "{μ} × {b} / 100", "", **operands
        )
        if rule := sheet.rule("locomotive-adhesion"):
            # The rule is a typical value, so only exceeding it is a fault.
            sheet.limit(
                rule["rule_id"], "The adhesion used by the coupled axles", used, rule | {"least": None}
            )
        values["adhesion_used"] = used
    return values


def _tender(sheet: Worksheet) -> dict[str, float]:
    counted, _ = sheet.constant("tender-supplies")
    operands = {"G": sheet["tender_weight"], "S": sheet["tender_supplies"], "counted": counted}
    load = operands["G"] + operands["S"] * counted / 100
    sheet.step("Tender with part supplies", load, "{G} + {S} × {counted} / 100", "kg", **operands)
    share, _ = sheet.constant("tender-braked")
    return {
        "tender_block_force_kgf": sheet.work("Tender", physics.block_force, _SHARE, "kgf", G=load, b=share),
        "tender_cylinder_pressure_kgf_cm2": sheet.constant("tender-cylinder-pressure")[0],
    }
