"""Typeset, worn brake pages with the rows that they should give."""

from benchmarks.synthetic.brake_values import BrakeTable
from benchmarks.synthetic.lever_values import lever_table
from benchmarks.synthetic.page import PROSE, Page, typeset
from benchmarks.synthetic.piston_values import PISTON_FORMS, piston_table
from benchmarks.synthetic.typesetter import Rules
from benchmarks.synthetic.wear import Wear, degrade

FORMS = (*PISTON_FORMS, "levers", "levers-joined")


def brake_table(form: str, *, seed: int = 0, misprint: bool = False) -> BrakeTable:
    """The values of a table in one of FORMS."""
    if form in ("levers", "levers-joined"):
        return lever_table(seed=seed, joined=form == "levers-joined", misprint=misprint)
    return piston_table(form, seed=seed, misprint=misprint)


def brake_page(
    form: str,
    *,
    seed: int = 0,
    misprint: bool = False,
    font: str = "caladea",
    size: int = 30,
    rules: Rules = "columns",
    wear: Wear | str = "light",
    prose: bool = False,
) -> tuple[Page, BrakeTable]:
    """A page in one of FORMS, and what it prints. `prose` puts a paragraph below the table."""
    brake = brake_table(form, seed=seed, misprint=misprint)
    below = [PROSE] if prose else []
    page = typeset(brake.tables, *below, font=font, size=size, rules=rules, title=brake.title, seed=seed)
    return degrade(page, wear, seed=seed), brake
