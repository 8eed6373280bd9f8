"""Settles each column's name and unit, from its headings and from the layout."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

from braketables.kinds.base import Draft, MisfitError
from braketables.kinds.columns import Column, headed_columns, looks_numeric, split_unit
from braketables.kinds.numbers.layout import Layout
from braketables.kinds.numbers.quantities import (
    Quantity,
    are_units,
    as_name,
    before_its_condition,
    dimension_of,
    propose_names,
    read_quantity,
    unit_beside,
    unit_in_title,
)
from braketables.kinds.numbers.structure import Structure
from braketables.read.grid import Cell, Grid
from braketables.schema.units import UNITS, Unit, find_unit


@dataclass(frozen=True)
class NamedColumn:
    """Relations know it as `field` or by an alias. It is published as `quantity`, if it has one."""

    index: int
    field: str
    aliases: tuple[str, ...]
    heading: str | None
    quantity: str | None
    unit: Unit | None


@dataclass(frozen=True)
class Heading:
    """What the print says of a column: `name` is the one that `add` proposes."""

    index: int
    text: str
    name: str
    unit: Unit | None
    unknown_unit: str

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f' ("{self.text[:60]}")' if self.text else "")


def _texts(column: Column, layout: Layout) -> list[str]:
    """A column's headings, the highest first."""
    if column.index + 1 in layout.headings:
        return [layout.headings[column.index + 1]]
    return [meaning.text for meaning in reversed(column.meanings) if meaning.text]


def _with_units_bracketed(cells: list[Cell]) -> list[Cell]:
    """Brackets keep a row of units recognisable once it is joined to the headings above."""
    if not are_units([cell.text for cell in cells]):
        return cells
    return [replace(cell, text=f"({cell.text})") if find_unit(cell.text) else cell for cell in cells]


def _quantity(texts: list[str], is_damaged: bool) -> tuple[list[str], Quantity]:
    """The words of the headings, and the unit of the lowest that has one."""
    read = [read_quantity(text, " ".join(texts[:place]), is_damaged) for place, text in enumerate(texts)]
    words = [each.words for each in read]
    if len(texts) > 1 and looks_numeric(texts[-1]) and not read[-1].unit and not split_unit(texts[-1])[1]:
        # Above 0, 70 and 100, "Stroke in mm" gives the unit of these, and not of the numbers below them.
        read = [read_quantity(before_its_condition(text), "", is_damaged) for text in texts[:-1]]
    return words, next((each for each in reversed(read) if each.unit or each.unknown_unit), Quantity())


def _read_headings(grid: Grid, structure: Structure, layout: Layout) -> dict[int, Heading]:
    """The heading of each column of numbers."""
    is_damaged = grid.origin != "typed"
    columns = headed_columns(
        list(map(_with_units_bracketed, structure.heading_rows)), grid.shape[1], is_damaged
    )
    in_cells: dict[int, Counter[Unit]] = defaultdict(Counter)
    for (_, index), unit in structure.cell_units.items():
        in_cells[index][unit] += 1
    headings, words = {}, {}
    for index, cells in structure.numbers.items():
        texts = _texts(columns[index], layout)
        words[index], quantity = _quantity(texts, is_damaged)
        text, beside = " ".join(texts), set(structure.labels.get(index + 1, {}).values())
        if not quantity.unit and not quantity.unknown_unit:
            # Printers often give the unit in the first cell alone.
            has_unit = 2 * in_cells[index].total() > len(cells) or (
                cells and (cells[0].row, index) in structure.cell_units
            )
            if has_unit:
                quantity = read_quantity(f"{text} ({in_cells[index].most_common(1)[0][0].symbol})")
            elif len(beside) == 1 and not columns[index + 1].heading:
                quantity = replace(quantity, unit=unit_beside(beside.pop()))
            else:
                quantity = replace(quantity, unit=unit_in_title(grid.caption, text))
        if not any(map(str.isalnum, "".join(words[index]))):
            words[index] = [dimension_of(quantity.unit) or text] if quantity.unit else [text]
        headings[index] = Heading(index, text, "", quantity.unit, quantity.unknown_unit)
    return {index: replace(headings[index], name=name) for index, name in propose_names(words).items()}


def _propose(draft: Draft, headings: dict[int, Heading], layout: Layout) -> Layout:
    """For a table that has no written layout: the one that `add` should write, which keeps what was given."""
    given, declared = {number - 1: name for name, number in layout.columns.items()}, layout.units
    columns, units = {}, dict(declared)
    for index, heading in headings.items():
        name = given.get(index) or (f"c{index + 1}" if heading.name in layout.columns else heading.name)
        if heading.unknown_unit and name not in declared:
            outcome = "it is published without a unit" if index in given else "it is left out of measurements"
            draft.notes.append(
                f'{heading} is in "{heading.unknown_unit}", which is no known unit of what it measures, so '
                f"{outcome}. Say which unit it is, as with --units {name}=UNIT"
            )
            if index not in given:
                continue
        columns[name] = index + 1
        units.setdefault(name, heading.unit.symbol if heading.unit else "")
    if not any(heading.text or heading.unit for heading in headings.values()):
        draft.notes.append("no heading was found. If the first row is one, set `heading_rows = 1`")
    draft.found |= {"columns": columns, "units": {name: units[name] for name in columns}}
    return layout.model_copy(update={"columns": columns, "units": units})


def _agree(printed: Unit, declared: str) -> bool:
    """A layout may say that a printed kg is a force."""
    return declared in {each.symbol for each in (printed, find_unit(printed.symbol, like="N")) if each}


def _settle(headings: dict[int, Heading], layout: Layout) -> dict[int, Unit | None]:
    """The unit of each column that the layout names. Raises MisfitError where the print says otherwise."""
    declared = layout.units
    if stray := [name for name in declared if name not in layout.columns]:
        cause = (
            f"a unit is given for {stray[0]}, but the columns are {', '.join(layout.columns) or 'not named'}"
        )
        raise MisfitError(cause, "Correct the name, or give it to a column under `columns`.", "units")
    by_name = {heading.name: heading for heading in headings.values() if heading.text}
    units: dict[int, Unit | None] = {}
    for name, number in layout.columns.items():
        if (heading := headings.get(number - 1)) is None or heading.index in units:
            cause = f"column {number}, which is named {name}, " + (
                "has two names" if heading else "holds no number"
            )
            raise MisfitError(cause, "Correct `columns`; they count from 1.", "columns")
        if (namesake := by_name.get(name, heading)) is not heading:
            cause = f"the layout has {name} in {heading}, but that heading stands above {namesake}"
            raise MisfitError(cause, "Correct `columns`, or restore the table.", "columns")
        if name not in declared and heading.unknown_unit:
            cause = f'{heading} is in "{heading.unknown_unit}", which is no known unit of what it measures'
            raise MisfitError(
                cause, f'Give the unit of {name} under `units`, or "" for no conversion.', "units"
            )
        if name in declared and heading.unit and not _agree(heading.unit, declared[name]):
            cause = (
                f"{heading} is in {heading.unit.symbol}, but the layout says {declared[name] or 'no unit'}"
            )
            remedy = "Correct `units`. If the heading is misunderstood, restate it under `headings`."
            raise MisfitError(cause, remedy, "units")
        units[heading.index] = UNITS.get(declared[name]) if name in declared else heading.unit
    return units


def name_columns(draft: Draft, grid: Grid, structure: Structure, layout: Layout) -> list[NamedColumn]:
    """The columns of numbers, with what the print and the layout say of them."""
    headings, units, published = {}, {}, layout
    if draft.names_units:
        headings = _read_headings(grid, structure, layout)
        published = _propose(draft, headings, layout) if draft.is_trial else layout
        units = _settle(headings, published)
    fields = {number - 1: name for name, number in layout.columns.items()}
    quantities = {number - 1: name for name, number in published.columns.items() if number - 1 in units}
    columns, width = [], grid.shape[1]
    for index in structure.numbers:
        above = [cell.text.strip() for row in structure.heading_rows for cell in row if cell.column == index]
        text = headings[index].text if headings else " ".join(" ".join(above).split())
        # A name that the layout gives to one column is no alias of another.
        names = [*map(as_name, above), *([headings[index].name] if headings else [])]
        aliases = (
            f"c{index + 1}",
            f"c{index - width}",
            *(name for name in names if name not in layout.columns),
        )
        field = fields.get(index, f"c{index + 1}")
        columns.append(
            NamedColumn(index, field, aliases, text or None, quantities.get(index), units.get(index))
        )
    return columns
