"""Orders the doubtful cells table by table, and by what a decision on each would bring."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from braketables.repair.relations.constraints import Fit, Repetition
from braketables.schema.status import TRUSTED, Status
from braketables.web.report.templating import counted
from braketables.web.review.evidence import Evidence, cells_of, is_loose

# A further point on a fitted line seldom settles another.
_SHARE_OF_A_POINT = 0.1


@dataclass(frozen=True)
class Doubt:
    cell: str
    # Why it stands where it does, in words.
    stake: str
    stops_build: bool = False


def _settles(evidence: Evidence, cell: str, doubtful: set[str]) -> dict[str, float]:
    """The doubtful cells that share a strict relation with `cell`, each with its chance of being settled."""
    chances: dict[str, float] = {}
    for constraint in evidence.constraints[cell]:
        if not is_loose(constraint):
            others = doubtful.intersection(cells_of(constraint)) - {cell}
            for other in others:
                chance = 1.0 if isinstance(constraint, Repetition) else 1 / len(others)
                chance *= _SHARE_OF_A_POINT if isinstance(constraint, Fit) else 1
                chances[other] = max(chances.get(other, 0.0), chance)
    return chances


def _waiting_rows(evidence: Evidence, doubtful: set[str]) -> Counter[str]:
    """For each cell, the published rows in which it is the only doubtful one."""
    waiting: Counter[str] = Counter()
    for name, rows in evidence.curation.rows.items():
        for row in rows if name not in ("cells", "tables") else ():
            own = doubtful.intersection((row.get("cell_ids") or row["cell_id"]).split(" "))
            waiting.update(own if len(own) == 1 else ())
    return waiting


def _ranked(evidence: Evidence) -> list[Doubt]:
    """First what stops a build, then the conflicts, then the cells that would settle and publish most."""
    doubtful = {
        name for name, cell in evidence.cells.items() if cell["status"] not in TRUSTED and not cell["manual"]
    }
    blocking: dict[str, str] = {}
    for check in evidence.broken:
        own = [name for name in check.cells if name in evidence.cells]
        # A decision is the likeliest cause, since the resolver trusts no cell that breaks a relation.
        decided = [name for name in own if evidence.cells[name]["manual"]]
        blocking |= dict.fromkeys(decided or own, check.name)
    waiting, ranked = _waiting_rows(evidence, doubtful), []
    for name, cell in evidence.cells.items():
        if name in blocking:
            ranked.append(((0, 0.0, 0.0), Doubt(name, f'Stops the build: breaks "{blocking[name]}"', True)))
        elif name in doubtful:
            chances = _settles(evidence, name, doubtful)
            likely = sum(chance > _SHARE_OF_A_POINT for chance in chances.values())
            stakes = [f"may settle {counted(likely, 'more cell')}"] if likely else []
            stakes += [f"holds back {counted(waiting[name], 'row')}"] if waiting[name] else []
            gain = round(sum(chances.values()) + waiting[name], 6)
            order = (1 if cell["status"] == Status.CONFLICT else 2, -gain, cell["confidence"] or 0.0)
            ranked.append((order, Doubt(name, ", ".join(stakes).capitalize())))
    return [doubt for _, doubt in sorted(ranked, key=lambda each: each[0])]


# Table -> its doubtful cells.
Doubts = Mapping[str, list[Doubt]]


def doubts(evidence: Evidence, before: Doubts | None = None) -> Doubts:
    """The tables in the order of their first doubts. What was listed `before` keeps its place on the page."""
    tables: dict[str, list[Doubt]] = {table: [] for table in before or () if table in evidence.tables}
    places = {doubt.cell: place for own in (before or {}).values() for place, doubt in enumerate(own)}
    for doubt in _ranked(evidence):
        tables.setdefault(evidence.cells[doubt.cell]["table_id"], []).append(doubt)
    for own in tables.values():
        own.sort(key=lambda doubt: (not doubt.stops_build, places.get(doubt.cell, len(places))))
    return tables | {table: [] for table in evidence.tables if table not in tables}
