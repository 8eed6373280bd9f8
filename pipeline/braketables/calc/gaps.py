"""Why the dataset cannot answer a question: the value is not printed, is lost, or is not trusted."""

from collections.abc import Iterable
from enum import StrEnum

from braketables.calc.worksheet import Row, Worksheet
from braketables.query.index import index_of
from braketables.query.names import ParameterError, invalid, quoted, suggest
from braketables.schema.status import Status

_DATASETS_WITH_BRAKES = ("piston_forces", "lever_dimensions", "spring_forces", "tables")


class Gap(StrEnum):
    NOT_PRINTED = "not printed"
    LOST = "printed but lost"
    NOT_TRUSTED = "printed but not trusted"


class GapError(ParameterError):
    """The question is sound, but the dataset has no answer to it. `gap` says why."""

    gap: Gap


def missing(gap: Gap, parameter: str, subject: str, remedy: str) -> GapError:
    """The error "`subject` is not printed", or whatever else `gap` says of it."""
    error = GapError(f"{parameter}: {subject} is {gap}", remedy)
    error.parameter, error.gap = parameter, gap
    return error


def gap_of(rows: Iterable[Row]) -> Gap:
    """What is wrong with the best of some rows, none of which can be used."""
    statuses = {row["status"] for row in rows}
    if not statuses:
        return Gap.NOT_PRINTED
    return Gap.LOST if statuses == {Status.ILLEGIBLE} else Gap.NOT_TRUSTED


def brake_codes(heading: str | None) -> set[str]:
    """The brakes that a heading names. Some tables leave the "br" (Bremse) off a code.

    >>> sorted(brake_codes("Kks/Hiks")), sorted(brake_codes("Kpbr u. Wpbr"))
    (['hiksbr', 'kksbr'], ['kpbr', 'wpbr'])
    """
    words = (heading or "").casefold().replace("/", " ").split()
    return {f"{word.removesuffix('br')}br" for word in words if word not in ("u.", "und", "and")}


def asked_brakes(sheet: Worksheet) -> set[str]:
    """The codes in the sheet's `brake_type`. One that no heading names is a slip of the pen."""

    def collect() -> dict[str, str]:
        indexes = [index_of(sheet.snapshot, name) for name in _DATASETS_WITH_BRAKES]
        headings = {
            each for index in indexes if "brake_type" in index.fields for each in index.groups("brake_type")
        }
        return {code: code.capitalize() for heading in headings for code in sorted(brake_codes(heading))}

    if "brake_type" not in sheet:
        return set()
    asked, known = brake_codes(str(sheet["brake_type"])), sheet.snapshot.remember("brake codes", collect)
    if known and not (asked and asked <= known.keys()):
        remedy = suggest(str(sheet["brake_type"]), sorted(known.values()))
        raise invalid("brake_type", f"there is no brake_type {quoted(sheet['brake_type'])}", remedy)
    return asked


def table_of(sheet: Worksheet, table_id: str) -> Row:
    """A table's row in `tables`. Read it with `get`: an older dataset lacks some of the columns."""
    return next(iter(index_of(sheet.snapshot, "tables").having("table_id", table_id)), {})


def lost_tables(sheet: Worksheet, kind: str) -> list[Row]:
    """The tables of a kind of which no cell is left, within the sheet's `table` if it names one."""
    rows = sheet.rows("tables", table_id="table")
    return [row for row in rows if row["kind"] == kind and row.get("wholly_lost")]


def names_of(rows: Iterable[Row]) -> str:
    return ", ".join(dict.fromkeys(row["table_id"] for row in rows))
