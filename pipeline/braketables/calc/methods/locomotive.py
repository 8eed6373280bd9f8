"""Block forces of a locomotive and its tender, by the Prussian state railways' percentages."""

from typing import Annotated

from braketables import physics
from braketables.calc.parameters import About, Amount, Measure, cylinder_pressure, percentage, weight
from braketables.calc.result import Result, shown
from braketables.calc.worksheet import Worksheet, telling_readings
from braketables.query.names import invalid
from braketables.query.store import Data

_AXLES = ("coupled_weight", "carrying_weight")
_COUPLED_RULE = "locomotive-coupled-braked"
_PRESSURE_RULE = "locomotive-cylinder-pressure"
_SHARE = "{G} × {b} / 100"


@telling_readings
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
    and the cylinder pressures at which they are to be reached. The engine's is None where the source gives
    none for the braking that is asked for.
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
    values: dict[str, float | None] = {}
    values |= _coupled(sheet, weights["coupled_weight"]) if "coupled_weight" in sheet else {}
    if "carrying_weight" in sheet:
        share, _ = sheet.constant("locomotive-carrying-braked")
        values["carrying_block_force_kgf"] = sheet.work(
            "Carrying axles", physics.block_force, _SHARE, "kgf", G=weights["carrying_weight"], b=share
        )
        sheet.note("A bogie needs a brake cylinder of its own.")
    if weights:
        values["cylinder_pressure_kgf_cm2"] = _pressure(sheet)
    if "tender_weight" in sheet:
        values |= _tender(sheet)
    sheet.note("These are the Prussian state railways' percentages, which the source gives as an example.")
    return sheet.result(**values)


def _pressure(sheet: Worksheet) -> float | None:
    """The cylinder pressure, which the source ties to the prescribed braking of the coupled axles."""
    if "boiler_pressure" in sheet:
        if "kunze_knorr" in sheet:
            sheet.doubt(
                "The Kunze-Knorr brake is an air brake; the source allows a steam brake no more braking."
            )
        return sheet["boiler_pressure"]
    if "coupled_weight" not in sheet:
        sheet.doubt("The cylinder pressure is printed for coupled axles, and assumed for carrying axles.")
        return sheet.constant(_PRESSURE_RULE)[0]
    least, most = sheet.constant(_COUPLED_RULE)
    if "kunze_knorr" not in sheet and least <= sheet.given.get("braked", most) <= most:
        return sheet.constant(_PRESSURE_RULE)[0]
    case = "the Kunze-Knorr brake" if "kunze_knorr" in sheet else f"a braking of {shown(sheet['braked'])} %"
    sheet.note(
        f"A cylinder pressure for {case} is not printed. The source gives one only for the ordinary air "
        f"brake at {shown(least)} to {shown(most)} %."
    )
    return None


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
    least, most = sheet.constant(_COUPLED_RULE)
    raised = sheet.rule("locomotive-kunze-knorr-braked") if "kunze_knorr" in sheet else None
    if raised:
        most = raised["most"] or most
        sheet.doubt(
            f"The source says only that the Kunze-Knorr brake can reach {shown(most)} % of the whole service "
            "weight. That share is applied to the coupled axles, and the ordinary brake's others are kept."
        )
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
        rule_id = raised["rule_id"] if raised and sheet["braked"] >= least else _COUPLED_RULE
        sheet.check(rule_id, "The braking of the coupled axles", sheet["braked"])
    if "friction" in sheet:
        operands = {"μ": sheet["friction"], "b": sheet.given.get("braked", most)}
        used = sheet.step(
            "Adhesion used", operands["μ"] * operands["b"] / 100, "{μ} × {b} / 100", "", **operands
        )
        if rule := sheet.rule("locomotive-adhesion"):
            sheet.note("The bound on the adhesion is the source's example for a brake with a regulator.")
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
    if "boiler_pressure" in sheet:
        sheet.note("The tender's cylinder pressure is that for an air brake.")
    return {
        "tender_block_force_kgf": sheet.work("Tender", physics.block_force, _SHARE, "kgf", G=load, b=share),
        "tender_cylinder_pressure_kgf_cm2": sheet.constant("tender-cylinder-pressure")[0],
    }
