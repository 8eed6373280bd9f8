"""Works out every relation at the values that will be shown; statuses and reasons must agree with that."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from braketables.repair.assessment.blame import unexplained
from braketables.repair.assessment.evidence import names_of
from braketables.repair.relations.constraints import Check, Constraint, Equation, Printed, Sum
from braketables.repair.spelling import show
from braketables.repair.verdicts import Verdict
from braketables.schema.status import TRUSTED, Status

Verdicts = Mapping[str, Verdict]

# If each part of a longer sum listed all the others, the lists would grow with the square of the rows.
_MOST_LISTED = 100
# The most confidence in a part of a broken total.
_PART_OF_BROKEN_TOTAL = 0.95
# A runner-up with this probability is named in the reason.
_WORTH_NAMING = 0.3


def apply_checks(verdicts: Verdicts, constraints: Sequence[Constraint]) -> None:
    """Note each relation's outcome on its cells. A conflict takes part with its reading."""
    printed = {
        cell: Printed(shown, verdict.rounding)
        for cell, verdict in verdicts.items()
        if (shown := verdict.shown) is not None
    }
    broken_sums = []
    for constraint in constraints:
        for check in constraint.checks(printed):
            verdicts[check.cells[0]].checks.append(check)
            if isinstance(constraint, Equation):
                _note_on_operands(check, verdicts)
                if isinstance(constraint.function, Sum) and not check.holds and not check.loose:
                    broken_sums.append(check)
    for check in broken_sums:
        _settle_broken_sum(check, verdicts)
    for verdict in verdicts.values():
        if verdict.status is Status.UNVERIFIED:
            _explain_doubt(verdict)


def _note_on_operands(check: Check, verdicts: Verdicts) -> None:
    result, *operands = check.cells
    if len(operands) <= _MOST_LISTED:
        for cell in operands:
            verdicts[cell].checks.append(check)
        return
    # The short list keeps an untrusted cell, so that it never looks like a relation among trusted ones.
    untrusted = [cell for cell in operands if verdicts[cell].status not in TRUSTED][:1]
    for cell in operands:
        verdicts[cell].checks.append(replace(check, cells=tuple(dict.fromkeys((result, cell, *untrusted)))))


def _failures(verdict: Verdict) -> int:
    return sum(not check.holds and not check.loose for check in verdict.checks)


def _settle_broken_sum(check: Check, verdicts: Verdicts) -> None:
    """A total that only one sum speaks against may be right, and errors in its parts cancel elsewhere."""
    result, *parts = (verdicts[cell] for cell in check.cells)
    # In a long column, the rows that fail checks of their own are cause enough.
    if len(parts) > _MOST_LISTED and any(_failures(part) > 1 for part in parts):
        return
    # Nobody has been blamed if the sum was too long for the search.
    cells = [result, *parts]
    borne_out = result.status in TRUSTED and any(part.status not in TRUSTED for part in parts)
    unblamed = len(parts) > _MOST_LISTED or all(each.status in TRUSTED for each in cells)
    if unblamed and not borne_out and not result.manual and all(each.value is not None for each in cells):
        result.settle(Status.CONFLICT, unexplained(check, check.cells[0]))
    if result.value is None and not result.manual and _failures(result) == 1:
        for part in parts:
            part.distrust(f'"{check.name}" is broken, perhaps by this cell', _PART_OF_BROKEN_TOTAL)


def _explain_doubt(verdict: Verdict) -> None:
    """End the reason of an unverified cell with what keeps it from trust."""
    failed = [check for check in verdict.checks if not check.holds]
    strict = [check for check in failed if not check.loose]
    if verdict.reason.endswith("."):
        if unnamed := [check for check in strict if f'"{check.name}"' not in verdict.reason]:
            verdict.reason += f" It is among the cells that break {names_of(unnamed)}."
        return
    if strict:
        doubt = f"it is among the cells that break {names_of(strict)}"
        if verdict.alternatives and verdict.alternatives[0].probability >= _WORTH_NAMING:
            doubt += f", where {show(verdict.alternatives[0].value)} would fit"
    elif failed:
        doubt = f"it strays from {names_of(failed)}"
    elif verdict.support:
        doubt = f"it {verdict.support}, but another reading or a misprint is not ruled out"
    elif held := [check for check in verdict.checks if not check.loose]:
        doubt = f"it fits {names_of(held)}, but that rests on other doubtful cells"
    else:
        doubt = "only a loose check applies" if verdict.checks else "no independent check applies"
    verdict.reason = f"{verdict.reason}; {doubt}."
