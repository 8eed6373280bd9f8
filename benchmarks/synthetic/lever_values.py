"""Cylinder-lever tables: blocks of weight classes, each under its own heading."""

import random
from itertools import pairwise

from benchmarks.synthetic.brake_values import BrakeTable, Value, german, plant_misprint
from benchmarks.synthetic.table import Span, Table

# The heading in print, and the brake type and cylinder size that it names.
_HEADINGS = (
    ('Kpbr u. Wpbr 8"', "Kpbr/Wpbr", 8),
    ('Kpbr u. Wpbr 10"', "Kpbr/Wpbr", 10),
    ('Hikpbr 12"', "Hikpbr", 12),
    ("Kkpbr", "Kkpbr", None),
    ("Kssbr u. Hikssbr", "Kssbr/Hikssbr", None),
)
_STEP_MM = 5


def lever_table(
    *, seed: int = 0, blocks: int = 3, joined: bool = False, misprint: bool = False
) -> BrakeTable:
    """Up to five blocks side by side, with their rows of `lever_dimensions`, block after block.

    The blocks are separate tables or, if `joined`, share one frame. `ratio` is 4·a/b, not rounded.
    """
    rng = random.Random(f"levers {seed}")
    axles, decimals = rng.choice((2, 4)), rng.choice((1, 2))
    title = f"Bremszylinder-Hebelmaße der Personenwagen für {axles}achsige Wagen"
    brake = BrakeTable("lever-dimensions", [], [], title)
    for block, (heading, code, inch) in enumerate(rng.sample(_HEADINGS, blocks), 1):
        total = rng.choice((480, 500, 540, 560, 600, 650))
        first = total // 2 - _STEP_MM * rng.randint(0, 6)
        arms = range(first - _STEP_MM, first + _STEP_MM * rng.randint(10, 16), _STEP_MM)
        # The brake force grows with a/b, and so does the weight that it can brake.
        tonnes = axles * rng.uniform(5.5, 9)
        bounds = [round(tonnes * a / (total - a), 1) for a in arms]
        rows: list[list[str | Span]] = [
            [Span(f"{heading}\nGesamthebellänge\na + b = {total} mm", columns=4)],
            [Span("Wagen-\ngewicht", rows=2), Span("Hebelm.", columns=2), Span("Über-\nsetzg.", rows=2)],
            ["a", "b"],
            ["t", "mm", "mm", "R"],
        ]
        for a, (lower, upper) in zip(arms[1:], pairwise(bounds), strict=True):
            b, index = total - a, len(brake.rows)
            brake.rows.append(
                {"block": block, "brake_type": code, "cylinder_inch": inch, "axles": axles}
                | {"weight_from_t": lower, "weight_to_t": upper}
                | {"a_mm": a, "b_mm": b, "total_mm": total, "ratio": 4 * a / b}
            )
            lengths = Value(str(a), row=index, column="a_mm"), Value(str(b), row=index, column="b_mm")
            rows.append([f"{german(lower, 1)}—{german(upper, 1)}", *lengths, german(4 * a / b, decimals)])
        brake.tables.append(Table(rows, 4))
    if joined:
        brake.tables = [_join(brake.tables)]
    if misprint:
        plant_misprint(brake, rng)
    return brake


def _join(tables: list[Table]) -> Table:
    height = max(len(table.rows) for table in tables)
    padded = [[*table.rows, *[[""] * 4] * (height - len(table.rows))] for table in tables]
    return Table([[cell for part in parts for cell in part] for parts in zip(*padded, strict=True)], 4)
