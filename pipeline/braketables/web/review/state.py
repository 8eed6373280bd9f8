"""The state of a review. Decisions are written at once; a thread resolves raw/ again behind them."""

import logging
import secrets
import threading
from collections.abc import Sequence
from pathlib import Path

from braketables.errors import BrakeTablesError, InputError, UsageError
from braketables.sources.corrections import CORRECTIONS_FILE, Correction, Corrections, Pin, in_words
from braketables.sources.decisions import Change, DecidedMeanwhileError, Edit, change_entries, revert
from braketables.sources.reading import Progress
from braketables.web.review.events import Event, events_between
from braketables.web.review.evidence import Evidence
from braketables.web.review.ranking import doubts
from braketables.web.review.trial import culprit
from braketables.workflows.curate import curate

_log = logging.getLogger(__name__)

# Resolving takes seconds and slows the page, so it waits for a pause between decisions.
_PAUSE_S = 1.5

Stamp = tuple[int, ...]


def _stamp_of(path: Path) -> Stamp:
    try:
        found = path.stat()
    except OSError:
        return ()
    return found.st_ino, found.st_mtime_ns, found.st_size


def _cause(error: Exception) -> str:
    return error.cause if isinstance(error, BrakeTablesError) else f"{type(error).__name__}: {error}"


class ReviewState:
    def __init__(
        self, raw: Path, *, expectations: Path | None = None, progress: Progress | None = None
    ) -> None:
        beside = raw.resolve().parent / "expectations"
        self.raw, self._expectations = raw, expectations or (beside if beside.is_dir() else None)
        self._stamp = self._stamp_on_disk()
        self.evidence = Evidence(curate(raw, expectations=self._expectations, progress=progress))
        self.doubts = doubts(self.evidence)
        # Of earlier resolutions too, since an undo brings their entries back.
        self._cells_of: dict[tuple[str, Pin | None], str | None] = dict(self.evidence.cells_of_entries)
        self._entries: dict[Path, tuple[Stamp, dict[str | None, Correction]]] = {}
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
        self._awaited = threading.Event()

    @property
    def resolving(self) -> bool:
        return self._worker is not None

    @property
    def newer(self) -> dict[str, Correction | None]:
        """The entries that were written after `evidence` was made."""
        with self.lock:
            return {edit.cell: edit.new for change in self._pending for edit in change.edits}

    def _stamp_on_disk(self) -> dict[Path, Stamp]:
        return {path: _stamp_of(path) for path in self.raw.glob("[!.]*/**/[!.]*")}

    def _folder(self, cell: str) -> Path:
        return self.raw / self.evidence.drafts[self.evidence.cell(cell)["table_id"]].source

    def _cell_of(self, entry: Correction) -> str | None:
        return self._cells_of.get(entry.subject, entry.cell)

    def entry(self, cell: str) -> Correction | None:
        """What corrections.toml says of a cell just now."""
        folder = self._folder(cell)
        stamp = _stamp_of(folder / CORRECTIONS_FILE)
        if folder not in self._entries or self._entries[folder][0] != stamp:
            self._entries[folder] = stamp, {self._cell_of(each): each for each in Corrections(folder).entries}
        return self._entries[folder][1].get(cell)

    def _require_sound(self) -> None:
        if self.fault:
            raise InputError(f"nothing is saved while raw/ does not resolve. {self.fault}")

    def decide(self, edits: Sequence[Edit]) -> str:
        """Write decisions on cells of one table in one step. Returns the token that undoes them."""
        with self.lock:
            self._require_sound()
            for edit in edits:
                if edit.new and self.evidence.cell(edit.cell)["raw_text"] != edit.new.expect:
                    cause = f"{edit.cell} no longer reads {edit.new.expect!r}"
                    raise DecidedMeanwhileError(cause, "Nothing was changed. Look at it again.")
            token = secrets.token_hex(8)
            change = self._undoable[token] = change_entries(self._folder(edits[0].cell), edits, self._cell_of)
            self._resolve_after(change)
            self.rollbacks = [event for event in self.rollbacks if set(event.cells).isdisjoint(change.cells)]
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
        self._awaited.set()
        while worker := self._worker:
            worker.join()
        self._awaited.clear()

    def _resolve_after(self, *changes: Change) -> None:
        self._pending += changes
        self.version += 1
        if self._worker is None:
            worker = threading.Thread(target=self._work, name="resolver")
            # Started first, so that `wait` never meets a thread that cannot be joined.
            worker.start()
            self._worker = worker

    def _wait_for_a_pause(self) -> None:
        count = 0
        while count != (count := len(self._pending)):
            self._awaited.wait(_PAUSE_S)

    def _work(self) -> None:
        while True:
            self._wait_for_a_pause()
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
        ranked = doubts(evidence, self.doubts)
        events = events_between(self.evidence, evidence)
        with self.lock:
            self.events += events
            self.evidence, self.doubts, self.fault = evidence, ranked, ""
            self._cells_of |= evidence.cells_of_entries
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
            # What was decided on its cells since rests on this change, and goes with it.
            cells, resting = set(change.cells), []
            for each in self._pending[self._pending.index(change) :]:
                if cells.intersection(each.cells):
                    cells.update(each.cells)
                    resting.append(each)
            for each in reversed(resting):
                revert(each)
                self._pending.remove(each)
                self._undoable = {token: kept for token, kept in self._undoable.items() if kept is not each}
            first, *others = change.edits
            what = f"{len(change.edits)} decisions" if others else f'"{in_words(first.new)}"'
            text = f"Rolled back {what}, with which raw/ did not resolve: {cause}"
            self.rollbacks.append(Event("rolled-back", text, change.cells))
            _log.warning("%s: %s", first.cell, text)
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
