"""Synthetic OCR text: tables computed from the physics, written as lines and damaged as OCR does."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field

from benchmarks.synthetic.brake_physics import cylinder
from benchmarks.synthetic.brake_values import german
from benchmarks.synthetic.lever_values import lever_table

_STROKE_SETS = ((0, 60, 80, 100, 120, 160), (0, 50, 75, 100, 125, 150), (0, 90, 105, 120, 135, 150, 165))
# The confusions that recur in the sources. This is the benchmark's own list, not the resolver's.
_RECURRING = {"9": "0", "3": "8", "5": "6DHL", "8": "5", "7": "T", "6": "Goc", "0": "O", "1": "l"}
_UNLIKE = str.maketrans("0123456789", "4567812324")
_JUNK = ("=", "E", "g", "2", "v", "EE]", "£", "-", "5", "B .")


@dataclass
class PrintedCell:
    """`key` is (inch, pressure, stroke) for a force, and (row, column) in a lever table."""

    printed: str
    key: tuple[object, ...] | None = None
    value: float | None = None
    read: str = ""
    # How it was damaged; empty if it was not.
    damage: str = ""

    def __post_init__(self) -> None:
        self.read = self.printed


@dataclass
class TextTable:
    title: str
    rows: list[list[PrintedCell]]
    strokes: tuple[int, ...] = ()
    pressures: tuple[float, ...] = ()
    margins: dict[int, str] = field(default_factory=dict)

    @property
    def cells(self) -> list[PrintedCell]:
        return [cell for row in self.rows for cell in row]

    def text(self) -> str:
        lines = [self.title]
        for number, row in enumerate(self.rows):
            line = self.margins.get(number, "")
            for cell in row:
                if cell.damage == "run together":
                    line = line.rstrip(" |—")
                if cell.read:
                    line += cell.read + ("—" if cell.key and cell.key[-1] == "weight_from_t" else " | ")
            lines.append(line.rstrip(" |"))
        return "\n".join(lines) + "\n"


def piston_text(seed: int, pressures: tuple[float, ...]) -> TextTable:
    """For one seed, tables share their cylinders and strokes, as those of one book do."""
    strokes, rows = random.Random(seed).choice(_STROKE_SETS), []
    for size in (cylinder(inch, seed) for inch in range(6, 22, 2)):
        labels = [str(size.inch), str(size.diameter_mm), german(size.area_cm2)]
        for place, pressure in enumerate(pressures):
            texts = [*([] if place else labels), *([german(pressure)] if len(pressures) > 1 else [])]
            row = [PrintedCell(text) for text in (*texts, german(size.area_cm2 * pressure))]
            for stroke in strokes:
                force = size.force(pressure, stroke)
                row.append(PrintedCell(str(force), (size.inch, pressure, stroke), force))
            rows.append(row)
    return TextTable("Kolbenkrifte der Kssbr (synthetic)", rows, strokes, pressures)


def lever_text(seed: int) -> TextTable:
    truth = lever_table(seed=seed, blocks=1).rows
    decimals = {"weight_from_t": 1, "weight_to_t": 1, "a_mm": 0, "b_mm": 0}
    rows = [
        [
            PrintedCell(german(row[name], places), (number, name), row[name])
            for name, places in decimals.items()
        ]
        for number, row in enumerate(truth)
    ]
    return TextTable(f"Gesamthebellinge a + b = {truth[0]['total_mm']} mm (synthetic)", rows)


def _at_a_digit(
    change: Callable[[str, random.Random], str], among: str = "0123456789"
) -> Callable[[str, random.Random], str]:
    def damage(text: str, rng: random.Random) -> str:
        if not (places := [place for place, glyph in enumerate(text) if glyph in among]):
            return text
        place = rng.choice(places)
        return text[:place] + change(text[place], rng) + text[place + 1 :]

    return damage


def _swap(text: str, rng: random.Random) -> str:
    place = rng.randrange(max(len(text) - 1, 1))
    pair = text[place : place + 2]
    return text[:place] + pair[::-1] + text[place + 2 :] if pair.isdigit() else text


_recurring = _at_a_digit(lambda digit, rng: rng.choice(_RECURRING[digit]), "".join(_RECURRING))
# Each kind of damage, its weight, and what it does to a text.
_DAMAGE: dict[str, tuple[int, Callable[[str, random.Random], str]]] = {
    "recurring confusion": (52, _recurring),
    "two confusions": (8, lambda text, rng: _recurring(_recurring(text, rng), rng)),
    "any other digit": (9, _at_a_digit(lambda _, rng: rng.choice("0123456789"))),
    "any other letter": (3, _at_a_digit(lambda _, rng: rng.choice("aekmnuwxEFKMNPVX"))),
    "lost digit": (4, _at_a_digit(lambda digit, rng: "")),
    "extra digit": (3, _at_a_digit(lambda digit, rng: digit + rng.choice("0123456789"))),
    "swapped digits": (3, _swap),
    "lost comma": (12, lambda text, rng: text.replace(",", "")),
    "rule read as 1": (7, lambda text, rng: rng.choice(("1" + text, text + "1"))),
    "run together": (4, lambda text, rng: text),
    "missing": (3, lambda text, rng: ""),
}


def damage(table: TextTable, share: float, rng: random.Random) -> None:
    """Damage `share` of the cells, and put junk before some lines."""
    cells, firsts = table.cells, [row[0] for row in table.rows]
    for cell in rng.sample(cells, round(share * len(cells))):
        while not cell.damage:
            (kind,) = rng.choices(list(_DAMAGE), [weight for weight, _ in _DAMAGE.values()])
            read = _DAMAGE[kind][1](cell.printed, rng)
            if read != cell.printed or (
                kind == "run together" and not any(cell is first for first in firsts)
            ):
                cell.read, cell.damage = read, kind
    table.margins = {
        number: f"{rng.choice(_JUNK)} " for number in range(len(table.rows)) if rng.random() < share
    }


def repeat_errors(first: TextTable, second: TextTable, rng: random.Random) -> None:
    """Give the second table a third of the first one's misreadings of the forces that both print."""
    twins = {
        cell.key: cell
        for cell in first.cells
        if cell.key and cell.damage not in ("", "run together", "missing")
    }
    for cell in second.cells:
        if cell.key in twins and rng.random() < 1 / 3:
            cell.read, cell.damage = twins[cell.key].read, "repeated in two tables"


def plant_misprint(table: TextTable, rng: random.Random) -> PrintedCell:
    """Print a sound cell with two middle digits far off, which no misreading explains."""
    sound = [cell for cell in table.cells if cell.key and not cell.damage and cell.printed.isdigit()]
    wrongs = [(cell, cell.printed[-3:-1].translate(_UNLIKE)) for cell in sound]
    cell, wrong = rng.choice([(cell, wrong) for cell, wrong in wrongs if not set(wrong) & set(cell.printed)])
    cell.read = cell.printed = cell.printed[:-3] + wrong + cell.printed[-1]
    cell.damage, cell.value = "misprint", float(cell.printed)
    return cell
