"""A small made-up source, with HTML wherever a source may hold text."""

import math

HTML = "<img src=x onerror=window.hacked=true></script><b>bold</b>"
MISPRINT = "forces:10in:4at:100mm"
MISREAD = "forces:8in:4at:70mm"
LOST_A, LOST_B = "levers:b1:r4:a", "levers:b1:r4:b"
MARKUP_CELL = "limits:braked:most"
STROKES = (0, 70, 100, 130, 150)
COMMENTS = "# Decisions on the made-up book.\nformat = 1  # the only one\n\n# Nothing yet.\n"

SOURCE = f"""
title = "Made-up book {HTML}"
description = "{HTML}"
synthetic = true

[[table]]
id = "forces"
kind = "piston-forces"
file = "forces.txt"
title = "Forces {HTML}"
lost = "A margin {HTML}"
brake_type = "Kdbr"
columns = ["size", "diameter", "area", "gross"]
strokes = {list(STROKES)}
rows = [
    {{ line = 1, inch = 8, pressure = 4 }},
    {{ line = 2, inch = 10, pressure = 4 }},
]

[[table]]
id = "levers"
kind = "lever-dimensions"
file = "levers.txt"

[[table.blocks]]
total = "1#1"
runs = [[2, 3, 4], [5]]

[[table]]
id = "limits"
kind = "rules"
file = "limits.txt"
least_trusted_share = 0

[[table.rules]]
id = "braked"
applies_to = "wagon {HTML}"
quantity = "braking percentage"
unit = "%"
binding = true
most = ["1:8-13"]
"""


def force(diameter, stroke):
    return 5 * round((4 * area(diameter) - 40 - 0.2 * stroke) / 5)


def area(diameter):
    return round(math.pi * diameter**2 / 400, 1)


def forces_line(inch, diameter):
    numbers = [inch, diameter, area(diameter), round(4 * area(diameter))]
    numbers += [force(diameter, stroke) for stroke in STROKES]
    return " | ".join(map(str, numbers)).replace(".", ",")


def write_source(raw):
    folder = raw / "book"
    folder.mkdir(parents=True)
    files = {
        "source.toml": SOURCE,
        "corrections.toml": COMMENTS,
        "forces.txt": forces_line(8, 203).replace(str(force(203, 70)), "124O")
        + "\n"
        + forces_line(10, 255).replace(str(force(255, 100)), "2240"),
        "levers.txt": "a + b = 520\n11,0-11,5 255 265\n11,5-12,0 260 260\n12,0-12,5 265 255\n14,0-14,6\n",
        "limits.txt": f"At most <i>85 % {HTML}\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return raw


GUESS = "loose:12in:passenger:70mm"
LOOSE_FORCES = {
    (8, "passenger"): "1315 | 1275 | 1245 | 1230",
    (8, "goods"): "1250 | 1175 | 1110 | 1075",
    (10, "passenger"): "2160 | 2100 | 2055 | 2030",
    (10, "goods"): "2060 | 1950 | 1850 | 1790",
    (12, "passenger"): "2605 | 2820 | 2770 | 2735",
    (12, "goods"): "2750 | 2605 | 2475 |",
}


def write_long_source(raw):
    """Forces that only loose checks bear on, so all are doubtful. One is misread, and one lost."""
    folder = raw / "pamphlet"
    folder.mkdir()
    rows = ", ".join(
        f'{{ line = {line}, inch = {inch}, position = "{position}" }}'
        for line, (inch, position) in enumerate(LOOSE_FORCES, 1)
    )
    layout = 'id = "loose"\nkind = "piston-forces"\nfile = "loose.txt"\nleast_trusted_share = 0\ncolumns = []'
    (folder / "source.toml").write_text(
        f'title = "Pamphlet"\nsynthetic = true\n[[table]]\n{layout}\nrows = [{rows}]\n'
        "strokes = [70, 100, 130, 150]\n"
    )
    (folder / "loose.txt").write_text("\n".join(LOOSE_FORCES.values()) + "\n")
    return raw
