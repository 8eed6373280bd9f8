"""The state of a review. Decisions are written at once; a thread resolves raw/ again behind them."""

import logging
import secrets
import threading
from dataclasses import dataclass
from pathlib import Path

from braketables.errors import BrakeTablesError, InputError, UsageError
from braketables.schema.status import TRUSTED
from braketables.sources.corrections import Correction, Corrections
from braketables.sources.decisions import Change, DecidedMeanwhileError, change_entry, in_words, revert
from braketables.sources.reading import Progress
from braketables.web.review.evidence import Evidence
from braketables.web.review.ranking import doubts
from braketables.web.review.trial import culprit
from braketables.workflows.curate import curate

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Event:
    """Something that happened to cells. `kind` is its class in the page's styles."""

    kind: str
    text: str
    cells: list[str]


def _cause(error: Exception) -> str:
    return error.cause if isinstance(error, BrakeTablesError) else f"{type(error).__name__}: {error}"


def _events(before: Evidence, after: Evidence) -> list[Event]:
    """The undecided cells whose trust, or whose trusted value, has changed."""
    settled = Event("settled", "Settled", [])
    unsettled = Event("unsettled", "In doubt again", [])
    changed = Event("changed", "Trusted with another value than before; look at these:", [])
    for name, new in after.cells.items():
        if (old := before.cells.get(name)) and not (old["manual"] or new["manual"]):
            if (old["status"] in TRUSTED) != (new["status"] in TRUSTED):
                (settled if new["status"] in TRUSTED else unsettled).cells.append(name)
            elif new["status"] in TRUSTED and new["value"] != old["value"]:
                changed.cells.append(name)
    return [event for event in (unsettled, settled, changed) if event.cells]


class Desk:
    def __init__(
        self, raw: Path, *, expectations: Path | None = None, progress: Progress | None = None
    ) -> None:
        beside = raw.resolve().parent / "expectations"
        self.raw, self._expectations = raw, expectations or (beside if beside.is_dir() else None)
        self._stamp = self._stamp_on_disk()
        self.evidence = Evidence(curate(raw, expectations=self._expectations, progress=progress))
        self.doubts = doubts(self.evidence)
        self.events: list[Event] = []
        # Kept apart, so that later events do not push them off the page.
        self.rollbacks: list[Event] = []
        # Why raw/ does not resolve, where no decision is the cause.
        self.fault = ""
        # Grows whenever a page has something new to show.
        self.version = 1
        self.lock = threading.RLock()
        self._pending: list[Change] = []
        self._undoable: dict[str, Change] = {}
        self._worker: threading.Thread | None = None

    @property
    def resolving(self) -> bool:
        return self._worker is not None

    @property
    def newer(self) -> dict[str, Correction | None]:
        """The entries that were written after `evidence` was made."""
        with self.lock:
            return {change.cell: change.new for change in self._pending}

    def _stamp_on_disk(self) -> dict[Path, tuple[int, ...]]:
        stamp: dict[Path, tuple[int, ...]] = {}
        for path in self.raw.glob("[!.]*/**/[!.]*"):
            try:
                found = path.stat()
            except OSError:
                continue
            stamp[path] = found.st_ino, found.st_mtime_ns, found.st_size
        return stamp

    def _folder(self, cell: str) -> Path:
        return self.raw / self.evidence.drafts[self.evidence.cell(cell)["table_id"]].source

    def entry(self, cell: str) -> Correction | None:
        """What corrections.toml says of a cell just now."""
        return next((each for each in Corrections(self._folder(cell)).entries if each.cell == cell), None)

    def _require_sound(self) -> None:
        if self.fault:
            raise InputError(f"nothing is saved while raw/ does not resolve. {self.fault}")

    def decide(self, new: Correction, *, seen: Correction | None) -> str:
        """Write `new` in the place of `seen`. Returns the token that undoes it."""
        with self.lock:
            self._require_sound()
            if self.evidence.cell(new.cell)["raw_text"] != new.expect:
                cause = f"{new.cell} no longer reads {new.expect!r}"
                raise DecidedMeanwhileError(cause, "Nothing was changed. Look at it again.")
            token = secrets.token_hex(8)
            self._undoable[token] = change_entry(self._folder(new.cell), new.cell, old=seen, new=new)
            self._resolve_after(self._undoable[token])
            self.rollbacks = [event for event in self.rollbacks if new.cell not in event.cells]
            return token

    def undo(self, token: str) -> Change:
        """Restore what a decision replaced. Returns the decision."""
        with self.lock:
            self._require_sound()
            if token not in self._undoable:
                raise UsageError("that decision was already taken back, or made before a restart")
            self._resolve_after(revert(self._undoable[token]))
            return self._undoable.pop(token)

    def notice_edits(self) -> None:
        """Resolve again if an editor or another process has changed raw/."""
        with self.lock:
            if not self.resolving and self._stamp_on_disk() != self._stamp:
                self._resolve_after()

    def wait(self) -> None:
        """Until every decision has been resolved, or rolled back."""
        while worker := self._worker:
            worker.join()

    def _resolve_after(self, *changes: Change) -> None:
        self._pending += changes
        self.version += 1
        if self._worker is None:
            worker = threading.Thread(target=self._work, name="resolver")
            # Started first, so that `wait` never meets a thread that cannot be joined.
            worker.start()
            self._worker = worker

    def _work(self) -> None:
        while True:
            with self.lock:
                stamp, changes = self._stamp_on_disk(), list(self._pending)
                if stamp == self._stamp and not changes:
                    self._worker = None
                    self.version += 1
                    return
                self._stamp = stamp
            try:
                self._take(Evidence(curate(self.raw, expectations=self._expectations)), changes)
            except Exception as error:  # A decision that crashes the resolver must be rolled back, too.
                self._recover(error)

    def _take(self, evidence: Evidence, changes: list[Change]) -> None:
        ranked = doubts(evidence)
        events = _events(self.evidence, evidence)
        with self.lock:
            self.events += events
            self.evidence, self.doubts, self.fault = evidence, ranked, ""
            del self._pending[: len(changes)]
            self.version += 1

    def _fault_in(self, raw: Path) -> str:
        try:
            curate(raw, expectations=self._expectations)
        except Exception as error:
            return _cause(error)
        return ""

    def _roll_back(self, change: Change, cause: str) -> None:
        with self.lock:
            # What was decided on the cell since rests on this change, and goes with it.
            since = self._pending[self._pending.index(change) :]
            for each in reversed([each for each in since if each.cell == change.cell]):
                revert(each)
                self._pending.remove(each)
                self._undoable = {token: kept for token, kept in self._undoable.items() if kept is not each}
            text = f'Rolled back "{in_words(change.new)}", with which raw/ did not resolve: {cause}'
            self.rollbacks.append(Event("rolled-back", text, [change.cell]))
            _log.warning("%s: %s", change.cell, text)
            self.version += 1

    def _recover(self, error: Exception) -> None:
        """Roll back the change that `error` comes from; where there is none, report it as a fault."""
        with self.lock:
            changes = list(self._pending)
        try:
            if changes and (found := culprit(self.raw, changes, _cause(error), self._fault_in)):
                self._roll_back(*found)
                return
        except (BrakeTablesError, OSError) as failure:
            error = failure
        with self.lock:
            # Decisions that came during the trial may be the cause, and get a trial of their own.
            if len(self._pending) == len(changes):
                self.fault = str(error) if isinstance(error, BrakeTablesError) else _cause(error)
                self._pending.clear()
                self.version += 1
