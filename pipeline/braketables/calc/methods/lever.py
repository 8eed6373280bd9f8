"""The arms of a coach's cylinder lever."""

from typing import Annotated

from braketables import physics
from braketables.calc import parameters
from braketables.calc.lever_classes import DIMENSIONS, HEADINGS, matching_classes
from braketables.calc.parameters import About, Amount, Measure, Untrusted
from braketables.calc.result import Result, shown
from braketables.calc.worksheet import Worksheet, telling_readings
from braketables.query.names import invalid
from braketables.query.store import Data


@telling_readings
def lever(
    *,
    weight: Annotated[Amount | None, parameters.weight("Weight of the coach", "t")] = None,
    block: Annotated[Amount | None, Measure("Use only this block of the table", least=0, whole=True)] = None,
    table: Annotated[str | None, About("Use only this table")] = None,
    brake_type: Annotated[str | None, About("Leave out blocks headed with another brake")] = None,
    axles: Annotated[
        Amount | None, Measure("Leave out blocks for other numbers of axles", whole=True)
    ] = None,
    cylinder: Annotated[Amount | None, Measure("Leave out blocks for other cylinders", "inch")] = None,
    ratio: Annotated[Amount | None, Measure("Wanted ratio 4·a/b, in place of the weight", most=1000)] = None,
    length: Annotated[Amount | None, Measure("Length a + b of the lever, with a ratio", "mm")] = None,
    round_to: Annotated[Amount | None, Measure("Round a to a multiple of this, with a ratio", "mm")] = None,
    untrusted: Untrusted = False,
    data: Data = None,
) -> Result:
    """Lever arms a and b, from the table for a coach's weight, or for a wanted ratio and length.

    Gives `a_mm`, `b_mm` and `ratio`. For a weight, `matches` lists every block that covers it, with what
    is `unknown` of it. Where several have arms, the single values are None until `block` chooses one.
    """
    sheet = Worksheet(lever, locals())
    way = sheet.one_of("weight", "ratio")
    sheet.needs("length", "ratio")
    sheet.needs("ratio", "length", "round_to")
    sheet.needs("weight", "block", "table", *HEADINGS.values())
    sheet.note("The arms and the ratio 4·a/b hold only for a coach whose axle levers are divided 1:1.")
    return _for_weight(sheet) if way == "weight" else _for_ratio(sheet)


def _for_ratio(sheet: Worksheet) -> Result:
    length = sheet["length"]
    a = sheet.work("Arm a", physics.lever_arm, "{L} × {R} / ({R} + 4)", "mm", R=sheet["ratio"], L=length)
    if step := sheet.given.get("round_to"):
        a = sheet.step(f"Arm a, to the nearest {shown(step)} mm", round(a / step) * step, "", "mm")
        if not 0 < a < length:
            raise invalid("round_to", "it leaves one arm with no length", "Give a smaller step.")
    b = sheet.step("Arm b", length - a, "{L} − {a}", "mm", L=length, a=a)
    ratio = sheet.work("Ratio", physics.lever_ratio, "4 × {a} / {b}", "", a=a, b=b)
    return sheet.result(a_mm=a, b_mm=b, total_mm=length, ratio=ratio)


def _for_weight(sheet: Worksheet) -> Result:
    matches = matching_classes(sheet)
    with_arms = [match for match in matches if match["ratio"] is not None]
    if len(with_arms) > 1:
        sheet.note(f"{len(with_arms)} blocks give arms for this weight. Choose one by its block number.")
    single = with_arms[0] if len(with_arms) == 1 else {}
    return sheet.result(**{column: single.get(column) for column in DIMENSIONS}, matches=matches)
