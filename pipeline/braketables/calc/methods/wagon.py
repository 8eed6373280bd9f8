"""Block force and rigging ratio of a goods wagon, by the Knorr handbook's method."""

from typing import Annotated

from braketables import physics
from braketables.calc import parameters
from braketables.calc.cylinder_names import with_name_split
from braketables.calc.forces import find_piston_force
from braketables.calc.gaps import Gap, asked_brakes, brake_codes, gap_of, missing
from braketables.calc.parameters import About, Amount, Extrapolate, Measure, Untrusted, percentage
from braketables.calc.result import Result, shown
from braketables.calc.worksheet import Row, Worksheet, telling_readings
from braketables.query.names import invalid
from braketables.query.store import Data

_EFFICIENCY_RULES = {2: "wagon-efficiency-two-axles", 4: "wagon-efficiency-four-axles"}
_RAILWAY_RULE = "wagon-ratio-with-adjuster-railway"


@telling_readings
def wagon(
    *,
    weight: Annotated[Amount, parameters.weight("Weight of the empty wagon on its braked axles")],
    braked: Annotated[Amount, percentage("Braking percentage of the empty wagon")],
    piston_force: Annotated[Amount | None, Measure("Piston force, less the rigging spring", "kgf")] = None,
    efficiency: Annotated[Amount | None, Measure("Efficiency of the rigging; else by axles", most=1)] = None,
    axles: Annotated[Amount, Measure("Axles, 2 or 4, for the default efficiency", whole=True)] = 2,
    slack_adjuster: Annotated[bool, About("The wagon has a slack adjuster")] = False,
    railway_owned: Annotated[
        bool, About("Apply the national railway's own, lower limit of the ratio")
    ] = False,
    loaded_weight: Annotated[Amount | None, parameters.weight("Weight of the fully loaded wagon")] = None,
    loaded_braked: Annotated[Amount | None, percentage("Braking percentage in the loaded position")] = None,
    loaded_piston_force: Annotated[Amount | None, Measure("Piston force when loaded", "kgf")] = None,
    changeover_weight: Annotated[
        Amount | None, parameters.weight("Least weight in the loaded position")
    ] = None,
    cylinder: Annotated[Amount | None, Measure("Cylinder size, in place of the piston force", "inch")] = None,
    pressure: Annotated[Amount | None, parameters.cylinder_pressure("Cylinder pressure")] = None,
    stroke: Annotated[Amount | None, Measure("Piston stroke", "mm", least=0)] = None,
    loaded_stroke: Annotated[Amount | None, Measure("Piston stroke when loaded", "mm", least=0)] = None,
    brake_type: Annotated[str | None, About("Use only the tables of this brake")] = None,
    position: Annotated[str | None, About("Changeover of the automatic brake: passenger or goods")] = None,
    short_stroke: Annotated[bool, About('A short-stroke ("k") cylinder')] = False,
    rigging_spring: Annotated[
        Amount | None, Measure("Force KF of the rigging spring", "kgf", least=0)
    ] = None,
    spring_row: Annotated[str | None, About("The rigging spring by its row_id in spring_forces")] = None,
    spring_fraction: Annotated[
        Amount | None, Measure("m/a of the rigging spring, such as 1/4", most=1)
    ] = None,
    untrusted: Untrusted = False,
    extrapolate: Extrapolate = False,
    data: Data = None,
) -> Result:
    """Block force and rigging ratio of a wagon, checked against the limits in brake_rules.

    Gives `block_force_kgf`, `ratio` and `violations`, and the same with `loaded_` for the loaded state.
    """
    sheet = Worksheet(wagon, with_name_split(locals()))
    sheet.one_of("piston_force", "cylinder")
    sheet.needs("stroke", "cylinder")
    sheet.needs("cylinder", "pressure", "stroke", "loaded_stroke", "brake_type", "position", "short_stroke")
    sheet.needs("cylinder", "rigging_spring", "spring_row", "spring_fraction")
    sheet.needs("loaded_weight", "loaded_braked")
    sheet.needs("loaded_braked", "loaded_piston_force", "loaded_stroke", "changeover_weight")
    eta = _efficiency(sheet)
    spring = _spring_at_piston(sheet) if "cylinder" in sheet else 0.0
    piston = sheet.given.get("piston_force") or _effective_force(sheet, sheet["stroke"], spring)
    blocks, ratio = _state(sheet, "empty", sheet["weight"], sheet["braked"], piston, eta)
    sheet.check("wagon-empty-braked", "The braking of the empty wagon", sheet["braked"])
    loaded = _loaded(sheet, blocks, ratio, piston, spring, eta) if "loaded_weight" in sheet else {}
    sheet.note(
        "The handbook gives this method and its limits for goods wagons with the Hildebrand-Knorr brake "
        "(Hikgbr, Hikpbr). The weights are those on the braked axles."
    )
    return sheet.result(
        block_force_kgf=blocks, ratio=ratio, piston_force_kgf=piston, efficiency=eta, **loaded
    )


def _efficiency(sheet: Worksheet) -> float:
    if "efficiency" in sheet:
        return sheet["efficiency"]
    if sheet["axles"] not in _EFFICIENCY_RULES:
        subject = f"an efficiency for {shown(sheet['axles'])} axles"
        raise missing(
            Gap.NOT_PRINTED, "axles", subject, "The handbook has one for 2 and 4. Give `efficiency`."
        )
    least, most = sheet.constant(_EFFICIENCY_RULES[sheet["axles"]])
    name = f"Efficiency for {shown(sheet['axles'])} axles"
    middle = f", the middle of its range from {shown(least)} to {shown(most)}" if least < most else ""
    sheet.note(f"The efficiency is the handbook's for {shown(sheet['axles'])} axles{middle}.")
    return sheet.step(
        name, (least + most) / 2, "({least} + {most}) / 2" if least < most else "", "", least=least, most=most
    )


def _spring_at_piston(sheet: Worksheet) -> float:
    if not any(name in sheet for name in ("rigging_spring", "spring_row", "spring_fraction")):
        sheet.doubt("No rigging spring is given, so none is taken off the piston force as the method asks.")
        return 0.0
    force, fraction = sheet.given.get("rigging_spring"), sheet.given.get("spring_fraction")
    if sheet.one_of("rigging_spring", "spring_row") == "spring_row":
        row = _printed_spring(sheet)
        force, fraction = row["force_kgf"], fraction or row["lever_fraction"]
    if force is None or fraction is None:
        remedy = "Give m/a, such as 1/4, or 1 if the spring's force is the one felt at the piston."
        raise invalid("spring_fraction", "a value is required with this rigging spring", remedy)
    formula = physics.rigging_spring_at_piston
    return sheet.work(
        "Rigging spring at the piston", formula, "{KF} × {fraction}", "kgf", KF=force, fraction=fraction
    )


def _printed_spring(sheet: Worksheet) -> Row:
    """The spring that `spring_row` names, held against what its heading says."""
    rows = [row for row in sheet.rows("spring_forces", row_id="spring_row") if row["kind"] == "rigging"]
    if not rows:
        remedy = "`braketables query spring_forces --where kind=rigging` lists them."
        raise invalid("spring_row", "no rigging spring has this row_id", remedy)
    if not sheet.usable(rows, "force_kgf"):
        remedy = "Give `rigging_spring`" + ("." if rows[0]["force_kgf"] is None else ", or set `untrusted`.")
        raise missing(gap_of(rows), "spring_row", "this spring's force", remedy)
    row = sheet.use(rows[0])
    name, brakes = row["row_id"], brake_codes(row["brake_type"])
    if not brakes:
        sheet.doubt(f"The vehicle and brake that the spring {name} is for are unknown.")
    elif not asked_brakes(sheet) <= brakes:
        sheet.doubt(f"The spring {name} is printed for {row['brake_type']}, not for {sheet['brake_type']}.")
    printed = row["lever_fraction"]
    # 0.33 stands for 1/3.
    if printed and "spring_fraction" in sheet and round(printed, 2) != round(sheet["spring_fraction"], 2):
        sheet.doubt(f"The spring {name} is printed with m/a = {shown(printed)}, not with the one given.")
    if row["applies_to"] and "spring_fraction" not in sheet:
        sheet.doubt(f"The m/a of the spring {name} is printed only for {row['applies_to']}.")
    sheet.note("The rigging spring's printed force is used at every stroke.")
    return row


def _effective_force(sheet: Worksheet, stroke: float, spring: float) -> float:
    force = find_piston_force(sheet, sheet["cylinder"], sheet.given.get("pressure"), stroke).force_kgf
    if force <= spring:
        raise invalid("rigging_spring", "the piston cannot overcome it", "Check its force and m/a.")
    return sheet.step("Effective piston force", force - spring, "{K} − {KR}", "kgf", K=force, KR=spring)


def _state(
    sheet: Worksheet, state: str, weight: float, braked: float, piston: float, eta: float
) -> tuple[float, float]:
    blocks = sheet.work(
        f"Block force, {state}", physics.block_force, "{G} × {b} / 100", "kgf", G=weight, b=braked
    )
    ratio = sheet.work(
        f"Ratio, {state}", physics.rigging_ratio, "{P} / ({K} × {η})", "", P=blocks, K=piston, η=eta
    )
    if "slack_adjuster" not in sheet:
        sheet.check("wagon-ratio-without-adjuster", f"The ratio, {state}, without a slack adjuster", ratio)
        return blocks, ratio
    what = f"The ratio, {state}, with a slack adjuster"
    sheet.check("wagon-ratio-with-adjuster", what, ratio)
    if "railway_owned" in sheet:
        sheet.check(_RAILWAY_RULE, what, ratio)
    elif (rule := sheet.rule(_RAILWAY_RULE)) and rule["most"] is not None and ratio > rule["most"]:
        sheet.note(f"{what} is above the {shown(rule['most'])} that the railway allows for its own wagons.")
    return blocks, ratio


def _loaded(
    sheet: Worksheet, blocks: float, ratio: float, piston: float, spring: float, eta: float
) -> dict[str, float]:
    weight = sheet["loaded_weight"]
    if weight < sheet["weight"]:
        raise invalid("loaded_weight", "it is less than the empty weight", "Give the wagon with its load.")
    greatest_piston = piston
    if "loaded_braked" in sheet:
        if "loaded_piston_force" in sheet or "loaded_stroke" in sheet:
            sheet.one_of("loaded_piston_force", "loaded_stroke")
            piston = sheet.given.get("loaded_piston_force") or _effective_force(
                sheet, sheet["loaded_stroke"], spring
            )
        else:
            sheet.note("The loaded state uses the piston force of the empty state.")
        braked = sheet["loaded_braked"]
        blocks, ratio = _state(sheet, "loaded", weight, braked, piston, eta)
    else:
        sheet.note(
            "Without a loaded braking percentage there is no load changeover: the block force stays the same."
        )
        braked = sheet.work(
            "Braking, loaded", physics.braked_percent, "100 × {P} / {G}", "%", P=blocks, G=weight
        )
    sheet.check("wagon-laden-braked", "The braking of the loaded wagon", braked)
    values = {
        "loaded_block_force_kgf": blocks,
        "loaded_ratio": ratio,
        "loaded_piston_force_kgf": piston,
        "loaded_braked_percent": braked,
    }
    if "loaded_braked" in sheet:
        values |= _changeover(sheet, max(piston, greatest_piston), ratio, eta)
    return values


def _changeover(sheet: Worksheet, piston: float, ratio: float, eta: float) -> dict[str, float]:
    """The limit holds at the shortest stroke, where the piston force is greatest."""
    name, formula = "Block force, loaded, at the shortest stroke", physics.rigging_block_force
    blocks = sheet.work(name, formula, "{K} × {R} × {η}", "kgf", K=piston, R=ratio, η=eta)
    weight = sheet.given.get("changeover_weight", sheet["loaded_weight"])
    if not sheet["weight"] <= weight <= sheet["loaded_weight"]:
        raise invalid(
            "changeover_weight", "it is not between the empty and the loaded weight", "Check its unit."
        )
    # The changeover weight is at most the loaded one, so a breach at that weight is one at any.
    state = "changeover weight" if "changeover_weight" in sheet else "loaded weight and shortest stroke"
    braked = sheet.work(
        f"Braking at the {state}", physics.braked_percent, "100 × {P} / {G}", "%", P=blocks, G=weight
    )
    values = {"changeover_braked_percent": braked} if "changeover_weight" in sheet else {}
    sheet.note("The greater of the two piston forces is taken for that at the shortest working stroke.")
    if not values:
        sheet.note(
            "Without a changeover weight, the limit on its braking is checked at the loaded weight only."
        )
    if (rule := sheet.rule("wagon-changeover-braked")) and rule["most"]:
        sheet.limit(rule["rule_id"], f"The braking at the {state}", braked, rule)
        least = 100 * blocks / rule["most"]
        values["least_changeover_weight_kg"] = sheet.step(
            "Least changeover weight", least, "100 × {P} / {b}", "kg", P=blocks, b=rule["most"]
        )
    return values
