"""Adds the cells of a lever block to the draft."""

from dataclasses import dataclass, replace

from braketables.kinds.base import Draft, Place, as_line
from braketables.kinds.levers import series
from braketables.kinds.levers.model import QUANTITY_OF, TOTAL, Block, Row
from braketables.kinds.printed_units import scale_of
from braketables.repair.slots import Format, Label, Slot, Text
from braketables.repair.splitting import splittings, text_at

_HEADINGS = {
    "weight_from": "Weight from",
    "weight_to": "Weight to",
    "a": "a",
    "b": "b",
    "ratio": "Ratio",
    "total": "a + b",
}
# In mm. The search in running text finds only blocks with this step.
_STEP_IN_TEXT = 5


@dataclass(frozen=True)
class WeightClass:
    """A row with its cells by field. `factor` is ratio ÷ (a/b), or None if the ratios follow no rule."""

    id: str
    block: int
    cells: dict[str, Slot]
    factor: float | None
    lost: bool = False
    last_digit: Text | None = None


def _slot(block: Block, name: str, field: str, labels: dict[str, Label], format: Format) -> Slot:
    quantity = QUANTITY_OF.get(field, field)
    scale = scale_of(quantity, block.units[quantity]) if field != "ratio" else 1.0
    return Slot(name, field, labels, format, optional=field == "ratio", scale=scale)


def _readings_in_line(block: Block, row: Row) -> dict[str, float]:
    slots = [_slot(block, "", field, {}, format) for field, format in block.formats.items()]
    line = as_line(block.passage, row.source).holding(slots, row.window)
    texts = (text_at(line, span) for span in splittings(line, most=1)[0].spans)
    found = {field: text for field, text in zip(block.formats, texts, strict=True) if text}
    return replace(row, texts=found).readings(block.formats)


def _lower_bound_first(block: Block, rows: list[Row]) -> tuple[list[Row], list[dict[str, float]]]:
    """A table that runs from heavy to light may print each class that way too."""
    readings = [row.readings(block.formats) for row in rows]
    falling = [each.get("weight_from", 0) > each.get("weight_to", float("inf")) for each in readings]
    if 2 * sum(falling) <= len(rows):
        return rows, readings
    other = {"weight_from": "weight_to", "weight_to": "weight_from"}
    rising = [each.get("weight_from", float("inf")) < each.get("weight_to", 0) for each in readings]
    rows = [
        row
        if stays
        else replace(row, texts={other.get(field, field): text for field, text in row.texts.items()})
        for row, stays in zip(rows, rising, strict=True)
    ]
    return rows, [
        row.readings(block.formats) | {"falling": not stays} for row, stays in zip(rows, rising, strict=True)
    ]


def _series(block: Block) -> tuple[list[Row], list[int], dict[str, Label | None]]:
    """The rows, the numbers by which relations link them, and labels for how they were worked out."""
    rows = [row for run in block.runs for row in run]
    labels: dict[str, Label | None] = {"step": _STEP_IN_TEXT}
    if rows[0].texts:
        rows, readings = _lower_bound_first(block, rows)
        numbers = series.row_numbers(readings)
        rising = [each for _, each in sorted(zip(numbers, readings, strict=True), key=lambda pair: pair[0])]
        step = series.arm_step(rising)
        weights = block.formats.get("weight_to") or block.formats["weight_from"]
        labels = {
            "step": step and step * scale_of("a", block.units["a"]),
            "gap": series.class_gap(rising, weights, scale_of("weight", block.units["weight"])),
            "weights": series.weight_fit(rising, step, weights),
        }
    else:
        # Rows of different runs get numbers that are not neighbours, so no relation links them.
        gaps = [gap for gap, run in enumerate(block.runs) for _ in run]
        numbers = [place + gap for place, gap in enumerate(gaps)]
        readings = [_readings_in_line(block, row) for row in rows] if "ratio" in block.formats else []
    ratio = block.formats.get("ratio")
    return (
        rows,
        numbers,
        labels | {"factor": series.ratio_factor(readings, ratio) if ratio else series.USUAL_FACTOR},
    )


def lay_out_block(draft: Draft, number: int, block: Block) -> list[WeightClass]:
    first_row = max((place.row + 1 for place in draft.places.values()), default=0)
    rows, numbers, labels = _series(block)
    published = {
        "block": number,
        "brake_type": block.brake_type,
        "cylinder_inch": block.inch,
        "axles": block.axles,
        "ratio_factor": labels["factor"],
    }

    def add(slot: Slot, row: int, source: Row | None) -> Slot:
        unit = block.units.get(QUANTITY_OF.get(slot.field, slot.field))
        line = source.source if source else block.total and block.total[0]
        column = list(_HEADINGS).index(slot.field)
        heading = _HEADINGS[slot.field]
        return draft.add(
            slot, Place(row, column, f"Block {number}", heading, unit, block.passage, line, published)
        )

    shared = {}
    if "total" not in block.formats:
        arm = block.formats["a"]
        format = (
            TOTAL
            if not block.runs[0][0].texts
            else Format(arm.decimals, arm.low, arm.high + block.formats["b"].high)
        )
        total = _slot(block, f"b{number}:total", "total", draft.labels(block=number), format)
        if block.total:
            total.text = block.total[1]
            shared["total"] = add(total, first_row, None)
        else:
            draft.add(total, None)
    odd = [row for row in rows if row in block.runs[0]] if rows[0].texts and rows != block.runs[0] else []
    classes = []
    # Lost rows are counted last, so that adding one to a layout changes no other row's id.
    counted = sorted(range(len(rows)), key=lambda place: rows[place].lost)
    for place, (row, row_number) in enumerate(zip(rows, numbers, strict=True)):
        name, own = (
            f"b{number}:r{counted.index(place) + 1}",
            draft.labels(block=number, row=row_number, **labels),
        )
        # A class that runs the other way than the rest is not held to their line.
        own |= {"weights": "free"} if row in odd else {}
        cells = {
            field: add(_slot(block, f"{name}:{field}", field, own, format), first_row + place, row)
            for field, format in block.formats.items()
            if field in row.texts or not row.texts
        }
        for field, text in row.texts.items():
            cells[field].text = text
        if not (row.texts or row.lost):
            sought = [slot for field, slot in cells.items() if not (row.last_digit and field in QUANTITY_OF)]
            draft.lines.append(as_line(block.passage, row.source).holding(sought, row.window))
        factor = labels["factor"]
        classes.append(
            WeightClass(
                f"{draft.layout.id}:{name}",
                number,
                cells | shared,
                None if factor is None else float(factor),
                row.lost,
                row.last_digit,
            )
        )
    return classes
