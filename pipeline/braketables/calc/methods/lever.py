"""The arms of a coach's cylinder lever."""

from collections import defaultdict
from typing import Annotated

from braketables import physics
from braketables.calc import parameters
from braketables.calc.parameters import About, Amount, Measure, Untrusted
from braketables.calc.result import Result, shown
from braketables.calc.worksheet import Row, Worksheet, listed
from braketables.query.names import invalid
from braketables.query.store import Data

_HEADINGS = {"brake_type": "brake_type", "axles": "axles", "cylinder_inch": "cylinder"}
_DIMENSIONS = ("a_mm", "b_mm", "total_mm", "ratio", "weight_from_t", "weight_to_t")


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

    Gives `a_mm`, `b_mm` and `ratio`. For a weight, `matches` lists the class of every block that covers it,
    with its bounds; where there are several, the single values are None until `block` chooses one.
    """
    sheet = Worksheet(lever, locals())
    way = sheet.one_of("weight", "ratio")
    sheet.needs("length", "ratio")
    sheet.needs("ratio", "length", "round_to")
    sheet.needs("weight", "block", "table", *_HEADINGS.values())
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


def _classes(sheet: Worksheet) -> list[Row]:
    """The rows that the user's choice leaves. A lost heading may be any, so its rows stay."""
    rows = sheet.rows("lever_dimensions", table_id="table", block="block")
    if not rows and "block" in sheet:
        blocks = listed(
            row["block"] for row in sheet.rows("lever_dimensions", table_id="table") if row["block"]
        )
        raise invalid("block", f"there is no block {shown(sheet['block'])}", f"Blocks: {blocks or 'none'}.")
    for column, name in _HEADINGS.items():
        if name in sheet:
            fitting = {row["row_id"] for row in sheet.rows("lever_dimensions", **{column: name})}
            rows = [row for row in rows if row[column] is None or row["row_id"] in fitting]
    return [row for row in rows if row["weight_from_t"] is not None and row["weight_to_t"] is not None]


def _coverage(rows: list[Row]) -> str:
    spans: dict[str, list[list[float]]] = {}
    for row in sorted(rows, key=lambda row: row["weight_from_t"]):
        runs = spans.setdefault(f"{row['table_id']} block {row['block']}", [])
        if runs and runs[-1][1] >= row["weight_from_t"]:
            runs[-1][1] = row["weight_to_t"]
        else:
            runs.append([row["weight_from_t"], row["weight_to_t"]])
    return "; ".join(
        f"{block}: {', '.join(f'{shown(low)} to under {shown(high)} t' for low, high in runs)}"
        for block, runs in spans.items()
    )


def _note_other_blocks(sheet: Worksheet, classes: list[Row], used: list[Row]) -> None:
    """A single answer must not hide that other blocks reach this weight too."""
    weight, blocks = sheet["weight"], defaultdict(list)
    for row in classes:
        blocks[row["table_id"], row["block"]].append(row)
    for (_, block), rows in blocks.items():
        spanned = (
            min(row["weight_from_t"] for row in rows) <= weight < max(row["weight_to_t"] for row in rows)
        )
        if spanned and not any(row in used for row in rows):
            legible = any(_covers(row, weight) and _has_arms(row) for row in rows)
            fault = "not trusted" if legible else "lost"
            sheet.note(f"Block {block} covers this weight too, but its class is {fault}.")


def _covers(row: Row, weight: float) -> bool:
    return row["weight_from_t"] <= weight < row["weight_to_t"]


def _has_arms(row: Row) -> bool:
    return row["a_mm"] is not None and row["b_mm"] is not None


def _for_weight(sheet: Worksheet) -> Result:
    weight, classes = sheet["weight"], _classes(sheet)
    covering = [row for row in classes if _covers(row, weight)]
    usable = sheet.usable(covering, "a_mm", "b_mm")
    if not usable and any(map(_has_arms, covering)):
        raise invalid(
            "untrusted", f"the class for {shown(weight)} t is not trusted", "Set `untrusted` to use it."
        )
    if not usable:
        legible = _coverage([row for row in classes if _has_arms(row)]) or "no legible class"
        remedy = f"The table has {legible}. Beyond that, give `ratio` and `length`."
        raise invalid("weight", f"no legible class covers {shown(weight)} t for this choice", remedy)
    _note_other_blocks(sheet, classes, usable)
    matches = []
    for row in map(sheet.use, usable):
        name = f"Ratio, block {row['block']}"
        ratio = sheet.work(name, physics.lever_ratio, "4 × {a} / {b}", "", a=row["a_mm"], b=row["b_mm"])
        match = {column: row[column] for column in ("table_id", "block", *_HEADINGS, *_DIMENSIONS, "status")}
        matches.append(match | {"ratio": ratio})
        if row["brake_type"] is None:
            sheet.note(f"The heading of block {row['block']} is lost: its brake and cylinder are unknown.")
    if len(matches) > 1:
        sheet.note(f"{len(matches)} blocks cover this weight. Choose one by its block number.")
    single = matches[0] if len(matches) == 1 else {}
    return sheet.result(**{column: single.get(column) for column in _DIMENSIONS}, matches=matches)
