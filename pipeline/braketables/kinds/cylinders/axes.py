"""The columns of a cylinder table by role, and what its headings state of each axis."""

import dataclasses
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from braketables.kinds.columns import Column, HeadedGrid
from braketables.kinds.cylinders.model import FORCES
from braketables.kinds.vocabulary import Condition, Meaning, as_unit_of

AXES = ("size", "pressure", "stroke")
# A cylinder as printed: 12, 2×14", 13"k, 8½ in, 300 mm, or 8" x 12" with its full stroke. OCR gives the inch
# mark any glyph.
CYLINDER = re.compile(
    r"\W*(?:(?P<count>[2-4])\s*[x×X%:<*]\s*)?(?P<size>\d+(?:[.,]\d+|[ -]\d/\d+|\s?[¼-¾⅛-⅞])?)"
    r"[\s-]*(?P<unit>mm|cm|(?i:zoll|zöllig|inch(?:es)?|in\b\.?))?(?:\W{0,3}[x×]\s*\d+(?: ?in\b)?)?"
    r"\W{0,3}(?P<short>k\b|(?i:kurz|short|kort)[\w -]*)?\W*"
)
# No cylinder has this many inches, and none this few millimetres.
LARGEST_SIZE = 40


@dataclass
class ForceColumn:
    column: Column
    field: str
    # Axis -> what its headings state. Those of `own` hold for this column alone.
    own: dict[str, Condition] = dataclasses.field(default_factory=dict)
    shared: dict[str, Condition] = dataclasses.field(default_factory=dict)

    @property
    def conditions(self) -> dict[str, Condition]:
        return self.shared | self.own

    def label(self, name: str) -> str | None:
        return next(filter(None, (meaning.labels.get(name) for meaning in self.column.meanings)), None)


@dataclass
class Roles:
    table: HeadedGrid
    # Role -> its column, for labels and for the cylinder's own properties.
    columns: dict[str, Column] = dataclasses.field(default_factory=dict)
    forces: list[ForceColumn] = dataclasses.field(default_factory=list)
    not_understood: list[Column] = dataclasses.field(default_factory=list)
    # Axis -> the one value that the title or the layout gives all cells.
    throughout: dict[str, Condition] = dataclasses.field(default_factory=dict)

    def has_column(self, axis: str) -> bool:
        return axis in self.columns or (axis == "size" and "diameter" in self.columns)

    def has(self, axis: str) -> bool:
        subheadings = (self.conditions_in([each.meaning]) for each in self.table.subheadings)
        stated = [self.throughout, *(each.conditions for each in self.forces), *subheadings]
        return self.has_column(axis) or any(axis in conditions for conditions in stated)

    @property
    def subject(self) -> str:
        """The force that the table is about."""
        fields = {each.field for each in self.forces}
        return next(field for field in reversed(FORCES) if field in fields)

    def conditions_in(
        self, meanings: Iterable[Meaning], bare_axis: str | None = None
    ) -> dict[str, Condition]:
        """The axes that headings give one value each. A number without a unit belongs to `bare_axis`."""
        found: dict[str, Condition] = {}
        for meaning in meanings:
            stated = [each for each in meaning.conditions if each.unit] or meaning.conditions
            axes = [(self._axis_of(each) if each.unit else bare_axis, each) for each in stated]
            counts = Counter(axis for axis, _ in {(axis, each.value) for axis, each in axes})
            found = {axis: each for axis, each in axes if axis and counts[axis] == 1} | found
        return found

    def _axis_of(self, condition: Condition) -> str | None:
        if as_unit_of(condition.unit, "pressure"):
            return None if condition.quantity == "other_pressure" else "pressure"
        if not as_unit_of(condition.unit, "stroke") or condition.quantity == "valve":
            return None
        lacking = [axis for axis in ("stroke", "size") if not self.has_column(axis)]
        if len(lacking) < 2:
            return lacking[0] if lacking and condition.quantity in (None, *words_for(lacking[0])) else None
        if condition.quantity:
            return next((axis for axis in lacking if condition.quantity in words_for(axis)), None)
        is_inch = condition.unit is not None and condition.unit.symbol == "inch"
        return "size" if is_inch and "size" not in self.throughout else "stroke"


def words_for(axis: str) -> tuple[str, ...]:
    return ("size", "diameter") if axis == "size" else (axis,)
