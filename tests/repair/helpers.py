import tomllib

from braketables.read.grid import Cell, Reading
from braketables.repair.relations.declarations import RelationsFile
from braketables.repair.resolver import resolve
from braketables.repair.slots import Format, Slot, Text

SUM = 'relation = [{ name = "sum", type = "sum", of = ["a", "b"], result = "total" }]'
WHOLE = Format((0,), 0, 9999)


def relations(text):
    return RelationsFile.model_validate(tomllib.loads(text)).relation


def scanned(text, confidence, **alternatives):
    readings = tuple(Reading(other.lstrip("_"), cost) for other, cost in alternatives.items())
    return Text(Cell(0, 0, text, confidence=confidence, alternatives=readings), "scan")


def slots_of(rows, format=WHOLE):
    """A slot named like a1 for each text in a list of {field: text}; None is a lost cell."""
    return [
        Slot(
            f"{field}{number}",
            field,
            {"table": "t", "row": number},
            format,
            Text(Cell(0, 0, text)) if isinstance(text, str) else text,
        )
        for number, row in enumerate(rows, 1)
        for field, text in row.items()
    ]


def verdicts(rows, declared=SUM, format=WHOLE):
    return resolve(slots_of(rows, format), relations(declared)).verdicts


def outcome(verdict):
    return str(verdict.status), verdict.value


def typed(text):
    return Text(Cell(0, 0, str(text)), "typed")
