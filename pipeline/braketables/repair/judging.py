"""Turns beliefs into a value, a status and a reason for each cell."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from braketables.repair.likelihood import Likelihood
from braketables.repair.relations.constraints import Array, Check, Constraint, Equation, Fit, Printed
from braketables.repair.relations.declarations import Total
from braketables.repair.search.network import Network
from braketables.repair.search.quantities import OTHER, REPEATED_TEXT, Quantity
from braketables.repair.slots import Decision, Slot
from braketables.repair.spelling import show
from braketables.repair.verdicts import Candidate, Verdict
from braketables.schema.status import TRUSTED, Status

# The least confidence of a trusted value. Changing a plain number needs more: it may be a misprint.
TRUST = 0.985
_TRUST_IN_REPAIR = 0.993
# The least confidence of a repair that is shown at all.
_STANDS_OUT = 0.5
# How much likelier than an arbitrary value the strict relations must make a value to count as evidence.
_EVIDENCE = math.log(40)
# A loose check that is missed by this many tolerances is broken.
_FAR_OFF = 4
_PARTLY_HIDDEN = 0.8
_RUNNERS_UP = 5


def _names(checks: Sequence[Check]) -> str:
    return ", ".join(f'"{name}"' for name in dict.fromkeys(check.name for check in checks))


class _Judge:
    def __init__(
        self, network: Network, constraints: Sequence[Constraint], beliefs: Mapping[Quantity, Array]
    ) -> None:
        self._network, self._constraints, self._beliefs = network, constraints, beliefs
        self._slots = {slot.id: slot for slot in network.witness_of}
        self._best = {quantity: self._likeliest(quantity) for quantity in network.quantities}
        self.verdicts = {
            slot.id: Verdict(witness.best.text, witness.best.reading)
            for slot, witness in network.witness_of.items()
        }
        # The relations at the likeliest values, whether or not the cells show them.
        self._at_best: dict[str, list[Check]] = defaultdict(list)
        self._equations: list[tuple[Equation, Check]] = []
        printed = {
            slot.id: self._printed(slot, value)
            for slot, quantity in network.quantity_of.items()
            if (value := self._best[quantity][0]) is not None
            and (value in self._text(slot).spelt or self._best[quantity][1] > 0.3)
        }
        for constraint in constraints:
            if isinstance(constraint, Equation | Fit):
                for check in constraint.checks(printed):
                    # A point off its line says nothing against the cells that the other points share.
                    for cell in (
                        check.cells if check.holds or isinstance(constraint, Equation) else check.cells[:1]
                    ):
                        self._at_best[cell].append(check)
                    if isinstance(constraint, Equation):
                        self._equations.append((constraint, check))

    def _likeliest(self, quantity: Quantity) -> tuple[float | None, float]:
        belief = self._beliefs[quantity]
        if len(belief) == 1:
            return None, 0.0
        place = 1 + int(belief[1:].argmax())
        return float(quantity.values[place]), float(belief[place])

    def _printed(self, slot: Slot, value: float) -> Printed:
        return Printed(value, self._network.quantity_of[slot].rounding(value))

    def _text(self, slot: Slot) -> Likelihood:
        return self._network.witness_of[slot].best

    def run(self) -> None:
        for slot in self._slots.values():
            self._judge_cell(slot)
        self._blame_broken_equations()
        self._infer_lost_cells()
        self._record_evidence()
        self._doubt_parts_of_broken_totals()

    def _repeats(self, slot: Slot, value: float) -> list[str]:
        """The other cells that print the same number and show `value`."""
        return [
            witness.slot.id
            for witness in self._network.quantity_of[slot].witnesses
            if witness.slot is not slot
            and (
                decision.value == value if (decision := witness.slot.decision) else witness.best.shows(value)
            )
        ]

    def _support(self, slot: Slot, value: float) -> str:
        """The independent evidence for `value`, in words; empty if there is none."""
        quantity = self._network.quantity_of[slot]
        place = quantity.place_of(value)
        evidence = sum(
            sent[place] - sent[OTHER]
            for factor in self._network.factors_of.get(quantity, ())
            for other, sent in zip(factor.quantities, factor.sent, strict=True)
            if other is quantity and not factor.loose
        )
        checks = [check for witness in quantity.witnesses for check in self._at_best[witness.slot.id]]
        held = [check for check in checks if check.holds and not check.loose]
        parts = [f"fits {_names(held)}"] if held and evidence >= _EVIDENCE else []
        # Two printings of a number that is out of all range more likely share a wrong unit or column.
        if slot.format.covers(value) and (repeats := self._repeats(slot, value)):
            more = f" and {len(repeats) - 1} more" if len(repeats) > 1 else ""
            parts.append(f"agrees with {repeats[0]}{more}")
        return " and ".join(parts)

    def _judge_cell(self, slot: Slot) -> None:
        verdict, text, quantity = self.verdicts[slot.id], self._text(slot), self._network.quantity_of[slot]
        value, share = self._best[quantity]
        if slot.decision is not None:
            _apply_decision(slot.decision, verdict)
            return
        if value is None or not text.raw:
            verdict.settle(
                Status.ILLEGIBLE, f'"{text.raw}" is no number.' if text.raw else "Nothing was read here."
            )
            return
        # Where two printings differ and neither prevails, each shows its own reading.
        nearest = quantity.place_of(min(text.costs, key=text.costs.__getitem__, default=value))
        rivalled = (
            nearest not in (OTHER, quantity.place_of(value)) and self._beliefs[quantity][nearest] >= 0.35
        )
        if rivalled or not text.shows(value):
            self._judge_unexplained(slot, value)
            return
        as_read = value in text.spelt
        if not as_read:
            # The print may have been wrong in the first place; then the repair is not what was printed.
            misread = float(np.logaddexp(-text.cost(value), -text.garble))
            # A misprint is copied from table to table for nothing; a misreading has to happen again.
            if sum(witness.best.raw == text.raw for witness in quantity.witnesses) > 1 and text.spelt:
                misread *= 1 + REPEATED_TEXT
            share /= 1 + math.exp(-text.misprint - misread)
            if (
                text.cost(value) < text.costs.get(value, math.inf)
                and text.text
                and text.text.origin == "scan"
            ):
                # What a fold hides cannot bear a value out, and half a digit looks like another.
                share = min(share, _PARTLY_HIDDEN)
        own_checks = [check for check in self._at_best[slot.id] if check.cells[0] == slot.id]
        off_line = [check for check in own_checks if not check.holds]
        support = self._support(slot, value)
        how = "As read" if as_read else f'"{text.raw}" is a misreading of {show(value)}, which'
        if not quantity.on_step(value):
            verdict.settle(Status.CONFLICT, f"{show(value)} is no multiple of {show(quantity.step or 0)}.")
        elif any(not check.loose or abs(check.residual) > _FAR_OFF * check.tolerance for check in off_line):
            self._settle_conflict(slot, off_line)
        elif (
            support and share >= (_TRUST_IN_REPAIR if text.spelt and not as_read else TRUST) and not off_line
        ):
            status = Status.VERIFIED if as_read else Status.CORRECTED
            verdict.settle(status, f"{how}{'; it' if as_read else ''} {support}.", value, share)
        elif as_read or self._stands_out(quantity, share):
            if off_line:
                doubt = f"it strays from {_names(off_line)}"
            elif support:
                doubt = f"it {support}, but another reading or a misprint is not ruled out"
            else:
                doubt = "only a loose check applies" if own_checks else "no independent check applies"
            start = "As read" if as_read else f'"{text.raw}" is probably {show(value)}'
            verdict.settle(Status.UNVERIFIED, f"{start}; {doubt}.", value, share)
        else:
            self._judge_unexplained(slot, value)

    def _stands_out(self, quantity: Quantity, share: float) -> bool:
        """Whether the likeliest value outweighs all named rivals together, or each of them by far."""
        belief = self._beliefs[quantity]
        runner_up = np.sort(belief[1:])[-2] if len(belief) > 2 else 0.0
        return share >= _STANDS_OUT * (1 - belief[OTHER]) > 0.1 or share >= max(1 / 3, 5 * runner_up)

    def _judge_unexplained(self, slot: Slot, wanted: float) -> None:
        """For a cell whose text is no convincing reading of the value that the relations favour."""
        verdict, text, quantity = self.verdicts[slot.id], self._text(slot), self._network.quantity_of[slot]
        places = {value: quantity.place_of(value) for value in text.costs}
        shares = {
            value: float(self._beliefs[quantity][place]) for value, place in places.items() if place != OTHER
        }
        own = [value for value, share in shares.items() if share >= (0.1 if value in text.spelt else 0.35)]
        if own and text.shows(value := min(own, key=text.costs.__getitem__)):
            start = "As read" if value in text.spelt else f'"{text.raw}" may be {show(value)}'
            verdict.settle(
                Status.UNVERIFIED, f"{start}; no check decides between its readings.", value, shares[value]
            )
        elif self._has_own_reading(slot) and (
            quantity in self._network.factors_of or len(quantity.witnesses) > 1
        ):
            reason = f'The relations point to {show(wanted)}, but "{text.raw}" is no clear misreading of it'
            verdict.settle(Status.CONFLICT, f"{reason}; perhaps a misprint.")
        else:
            verdict.settle(Status.ILLEGIBLE, f'Too little of the number is left in "{text.raw}".')

    def _has_own_reading(self, slot: Slot) -> bool:
        """Whether the text alone gives a believable value, so that the cell cannot count as lost."""
        text = self._text(slot)
        if text.reading is not None and (text.clear or text.well_formed):
            return True
        return text.suitability().believable and 2 * sum(map(str.isdigit, text.raw)) > len(text.raw)

    def _settle_conflict(self, slot: Slot, broken: Sequence[Check]) -> None:
        check = min(broken, key=lambda check: check.loose)
        gives = f", which gives {check.expected:.6g}" if check.cells[0] == slot.id else ""
        reason = f'Breaks "{check.name}"{gives}, and no repair stands out; perhaps a misprint.'
        self.verdicts[slot.id].settle(Status.CONFLICT, reason)

    def _blame_broken_equations(self) -> None:
        """The result of a broken equation is a conflict; so is each operand that may be the cause."""
        for equation, check in self._equations:
            if check.holds or check.loose or equation.slips:
                continue
            doubts = {slot: 1 - self._best[self._network.quantity_of[slot]][1] for slot in equation.slots}
            for slot, doubt in doubts.items():
                suspect = sum(doubts.values()) > 0.5 and doubt >= 0.3 * max(doubts.values())
                if suspect and slot.decision is None and self.verdicts[slot.id].value is not None:
                    self._settle_conflict(slot, [check])

    def _doubt_parts_of_broken_totals(self) -> None:
        """A total that only one sum speaks against may be right, and errors in its parts cancel elsewhere."""
        for equation, check in self._equations:
            result, *parts = (self.verdicts[slot.id] for slot in equation.slots)
            broken = [each.cells for each in result.checks if not each.holds and not each.loose]
            if (
                isinstance(equation.margins, Total)
                and broken == [check.cells]
                and result.value is None
                and not result.manual
            ):
                for part in (part for part in parts if part.status in TRUSTED and not part.manual):
                    reason = f'{part.reason} But "{check.name}" is broken, perhaps by this cell.'
                    part.settle(Status.UNVERIFIED, reason, part.value, min(part.confidence or 0.0, 0.95))

    def _infer_lost_cells(self) -> None:
        """Give a lost cell the value that a repetition or an exact equation of trusted cells fixes."""
        exact: dict[str, list[Check]] = defaultdict(list)
        for equation, check in self._equations:
            for cell in check.cells if equation.exact and check.holds else ():
                exact[cell].append(check)
        for _ in range(2):
            for cell, verdict in self.verdicts.items():
                if verdict.status is not Status.ILLEGIBLE:
                    continue
                quantity = self._network.quantity_of[self._slots[cell]]
                value, share = self._best[quantity]
                share /= max(1 - self._beliefs[quantity][OTHER], 1e-12)
                grounds = [(f"it repeats {each.slot.id}", [each.slot.id]) for each in quantity.witnesses]
                grounds += [
                    (f'"{check.name}" fixes it', [other for other in check.cells if other != cell])
                    for check in exact[cell]
                ]
                for why, cells in grounds if share >= TRUST else ():
                    sources = [self.verdicts[other] for other in cells]
                    if sources and all(map(self._bears_out, cells)):
                        confidence = min(share, *(source.confidence or 0.0 for source in sources))
                        verdict.settle(Status.INFERRED, f"Not legible, but {why}.", value, confidence)
                        break

    def _bears_out(self, cell: str) -> bool:
        verdict = self.verdicts[cell]
        return (
            verdict.status in TRUSTED
            and verdict.value == self._best[self._network.quantity_of[self._slots[cell]]][0]
        )

    def _record_evidence(self) -> None:
        """Note each relation at the decided values (a conflict at its reading), and the runners-up."""
        printed = {}
        for cell, verdict in self.verdicts.items():
            slot = self._slots[cell]
            shown = verdict.reading if verdict.status is Status.CONFLICT else verdict.value
            if shown is not None:
                printed[cell] = self._printed(slot, shown)
                verdict.rounding = printed[cell].rounding
            if verdict.value is not None and verdict.text and not verdict.manual:
                verdict.cost = min(self._text(slot).cost(verdict.value), self._text(slot).floor)
            verdict.alternatives = self._runners_up(slot, verdict.value)
        for constraint in self._constraints:
            for check in constraint.checks(printed):
                for cell in check.cells if isinstance(constraint, Equation) else check.cells[:1]:
                    self.verdicts[cell].checks.append(check)

    def _runners_up(self, slot: Slot, chosen: float | None) -> list[Candidate]:
        quantity, text = self._network.quantity_of[slot], self._text(slot)
        belief = self._beliefs[quantity]
        places = sorted(
            (place for place in range(1, len(belief)) if quantity.values[place] != chosen),
            key=lambda place: (
                quantity.values[place] not in text.spelt,
                -round(float(belief[place]), 6),
                -round(float(quantity.own[place]), 6),
            ),
        )
        values = [(float(quantity.values[place]), float(belief[place])) for place in places[:_RUNNERS_UP]]
        candidates = [Candidate(value, min(text.cost(value), text.floor), share) for value, share in values]
        return sorted(candidates, key=lambda candidate: -round(candidate.probability, 6))


def _apply_decision(decision: Decision, verdict: Verdict) -> None:
    verdict.manual = True
    if decision.value is not None:
        status = Status.VERIFIED if decision.value == verdict.reading else Status.CORRECTED
        verdict.settle(status, decision.reason, decision.value, 1.0)
    else:
        verdict.settle(
            Status.CONFLICT if decision.verdict == "misprint" else Status.ILLEGIBLE, decision.reason
        )


def judge(
    network: Network, constraints: Sequence[Constraint], beliefs: Mapping[Quantity, Array]
) -> dict[str, Verdict]:
    """A verdict for each slot id."""
    court = _Judge(network, constraints, beliefs)
    court.run()
    return court.verdicts
