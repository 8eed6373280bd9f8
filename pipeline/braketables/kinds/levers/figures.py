"""What is plotted from lever tables."""

from braketables.kinds.plots import Figure, Plot, Point, Rows, first_cell, grouped, having, joined
from braketables.repair.spelling import show


def _ratio_plots(table: Rows, source: Rows) -> list[Plot]:
    """Each block's ratios at the upper bounds of their weight classes."""
    series = []
    for rows in grouped(having(table["lever_dimensions"], "weight_to_t", "ratio"), "block"):
        points = [
            Point(
                row["weight_to_t"],
                row["ratio"],
                row["status"],
                f"ratio {row['ratio']:.2f} up to {show(row['weight_to_t'])} t, {row['status']}",
                first_cell(row),
            )
            for row in rows
        ]
        series.append(joined(points, rows[0]["brake_type"] or f"Block {rows[0]['block'] or 1}"))
    plot = Plot("Lever ratio against weight", "upper bound of the weight class, t", "rigging ratio", series)
    return [plot] if series else []


RATIO_BY_WEIGHT = Figure(
    "levers",
    "Lever ratio against weight",
    _ratio_plots,
    "The dashes join the rows of one block; they are no fit.",
)
