"""The weight classes of the lever tables that cover a coach's weight, and what is unknown of each.

A block is a run of classes under one heading, which names the brake and the cylinder. A block whose heading
is lost may be for any, so no choice leaves it out, and no answer for a particular brake can trust it.
"""

from collections import defaultdict

from braketables import physics
from braketables.calc.gaps import (
    Gap,
    GapError,
    asked_brakes,
    brake_codes,
    lost_tables,
    missing,
    names_of,
    table_of,
)
from braketables.calc.result import shown
from braketables.calc.worksheet import Row, Worksheet, listed
from braketables.query.names import invalid
from braketables.schema.status import Status, weakest

# Each column of a block's heading, with the parameter that asks for it.
HEADINGS = {"brake_type": "brake_type", "axles": "axles", "cylinder_inch": "cylinder"}
DIMENSIONS = ("a_mm", "b_mm", "total_mm", "ratio", "weight_from_t", "weight_to_t")

_BOUNDS = ("weight_from_t", "weight_to_t")
_BY_RATIO = "For a lever of your own, give `ratio` and `length`."

Blocks = dict[tuple[str, int], list[Row]]


def _may_have_axles(sheet: Worksheet, table: Row) -> bool:
    return (
        "axles" not in sheet or not table.get("axles") or shown(sheet["axles"]) in table["axles"].split("/")
    )


def _may_fit(sheet: Worksheet, row: Row) -> bool:
    """Whether the headings of a row and of its table leave room for the user's coach."""
    if row["brake_type"] and not asked_brakes(sheet) <= brake_codes(row["brake_type"]):
        return False
    differs = any(
        row[column] is not None and sheet.given.get(HEADINGS[column], row[column]) != row[column]
        for column in ("axles", "cylinder_inch")
    )
    return not differs and _may_have_axles(sheet, table_of(sheet, row["table_id"]))


def _blocks(sheet: Worksheet) -> Blocks:
    """The rows that the user's choice leaves, by block."""
    asked_brakes(sheet)
    rows = sheet.rows("lever_dimensions", table_id="table", block="block")
    if not rows and "block" in sheet:
        numbers = listed(
            row["block"] for row in sheet.rows("lever_dimensions", table_id="table") if row["block"]
        )
        raise invalid("block", f"there is no block {shown(sheet['block'])}", f"Blocks: {numbers or 'none'}.")
    blocks = defaultdict(list)
    for row in rows:
        if _may_fit(sheet, row):
            blocks[row["table_id"], row["block"]].append(row)
    return blocks


def _has_arms(row: Row) -> bool:
    return row["a_mm"] is not None and row["b_mm"] is not None


def _classes_at(weight: float, rows: list[Row]) -> list[Row]:
    """A block's classes for a weight. A class that is lost between two others is a row of nulls."""
    whole = [row for row in rows if all(row[bound] is not None for bound in _BOUNDS)]
    if covering := [row for row in whole if row["weight_from_t"] <= weight < row["weight_to_t"]]:
        return covering
    bounds = [row[bound] for row in rows for bound in _BOUNDS if row[bound] is not None]
    if not (bounds and min(bounds) <= weight < max(bounds)):
        return []
    return [rows[0] | dict.fromkeys(DIMENSIONS) | {"status": str(Status.ILLEGIBLE)}]


def _coverage(blocks: Blocks) -> str:
    texts = []
    for (table_id, block), rows in blocks.items():
        runs: list[list[float]] = []
        spans = [[row[bound] for bound in _BOUNDS] for row in rows if _has_arms(row)]
        for low, high in sorted(span for span in spans if None not in span):
            if runs and runs[-1][1] >= low:
                runs[-1][1] = high
            else:
                runs.append([low, high])
        if runs:
            ranges = ", ".join(f"{shown(low)} to under {shown(high)} t" for low, high in runs)
            texts.append(f"{table_id} block {block}: {ranges}")
    return "; ".join(texts) or "no legible class"


def _fault(row: Row) -> str:
    return "not trusted" if _has_arms(row) else "lost"


def _no_block(sheet: Worksheet) -> GapError:
    parameter = next(
        (name for name in ("axles", "brake_type", "cylinder", "table") if name in sheet), "weight"
    )
    lost = [table for table in lost_tables(sheet, "lever-dimensions") if _may_have_axles(sheet, table)]
    if lost:
        return missing(
            Gap.LOST, parameter, f"the table of levers for this choice ({names_of(lost)})", _BY_RATIO
        )
    return missing(Gap.NOT_PRINTED, parameter, "a table of levers for this choice", _BY_RATIO)


def _no_class(sheet: Worksheet, blocks: Blocks, classes: list[Row]) -> GapError:
    subject = f"the class for {shown(sheet['weight'])} t"
    found = "; ".join(f"block {row['block']} ({_fault(row)})" for row in classes)
    if any(map(_has_arms, classes)):
        remedy = f"This weight is covered by {found}. Set `untrusted` to see the arms."
        return missing(Gap.NOT_TRUSTED, "untrusted", subject, remedy)
    remedy = f"The table has {_coverage(blocks)}. {_BY_RATIO}"
    if classes:
        return missing(Gap.LOST, "weight", subject, f"This weight is covered by {found}. {remedy}")
    if any(table_of(sheet, table_id).get("lost") for table_id, _ in blocks):
        remedy = f"The class may have stood in the rows that are lost. {remedy}"
        subject = f"in the rows that are left, {subject}"
    return missing(Gap.NOT_PRINTED, "weight", subject, remedy)


def _mind_heading(sheet: Worksheet, row: Row) -> bool:
    """Say what is unknown of a block's heading. Returns whether the user asked for something of that."""
    unknown = [name for column, name in HEADINGS.items() if row[column] is None]
    if not unknown:
        return False
    words = ", ".join(unknown).replace("_", " ")
    text = f"Unknown of block {row['block']}: {words}."
    asked = any(name in sheet for name in unknown)
    others = {each["block"] for each in sheet.rows("lever_dimensions") if each["table_id"] == row["table_id"]}
    # The arms differ from block to block, so a weight alone does not say that this one is the right one.
    if asked or (row["brake_type"] is None and len(others) > 1 and "block" not in sheet):
        sheet.doubt(f"{text} Its arms may be for another coach than yours.")
    else:
        sheet.note(text)
    return asked


def _match(sheet: Worksheet, row: Row) -> Row:
    match = {column: row[column] for column in ("table_id", "block", *HEADINGS, *DIMENSIONS, "status")}
    if not sheet.usable([row], "a_mm", "b_mm"):
        sheet.note(f"Block {row['block']} covers this weight too, but its class is {_fault(row)}.")
    if _has_arms(row):
        arms = {"a": sheet.use(row)["a_mm"], "b": row["b_mm"]}
        match["ratio"] = sheet.work(
            f"Ratio, block {row['block']}", physics.lever_ratio, "4 × {a} / {b}", "", **arms
        )
        if _mind_heading(sheet, row):
            match["status"] = str(weakest([row["status"], Status.UNVERIFIED]))
    else:
        match["ratio"] = None
    unknown = [column for column in (*HEADINGS, *_BOUNDS, "a_mm", "b_mm") if row[column] is None]
    return match | {"unknown": " ".join(unknown) or None}


def matching_classes(sheet: Worksheet) -> list[Row]:
    """The class of every block that covers the sheet's weight. The usable ones, at least one, come first."""
    blocks = _blocks(sheet)
    if not blocks:
        raise _no_block(sheet)
    classes = [row for rows in blocks.values() for row in _classes_at(sheet["weight"], rows)]
    if not sheet.usable(classes, "a_mm", "b_mm"):
        raise _no_class(sheet, blocks, classes)
    for table_id in dict.fromkeys(row["table_id"] for row in classes):
        if table_of(sheet, table_id).get("lost") and "block" not in sheet:
            sheet.note(f"Parts of {table_id} are lost, so further blocks may have covered this weight.")
    classes.sort(key=lambda row: not sheet.usable([row], "a_mm", "b_mm"))
    return [_match(sheet, row) for row in classes]
