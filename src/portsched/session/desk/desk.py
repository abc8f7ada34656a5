"""The work in hand, with undo and redo, saved at every step. Any thread may call it."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal

import portsched
from portsched._dataclass import dataclass
from portsched.language import Message
from portsched.language.notes import Note, held
from portsched.model.errors import InputError, PortschedError
from portsched.model.plan import Plan
from portsched.model.request import Progress
from portsched.readers.sources.files import refusal
from portsched.session.desk import sources
from portsched.session.desk.edits import Edit
from portsched.session.desk.shift import Shift, Typing, edits_of
from portsched.session.desk.sources import Heading, Matches, Reading, Source
from portsched.session.desk.store import Index, Store, plan_data, plan_from
from portsched.session.desk.work import Work
from portsched.session.session import Session

Step = Literal[
    "opened", "resumed", "reloaded", "planned", "improved", "moved", "removed", "replanned",
    "undone", "redone", "failed",
]  # fmt: skip
_MOST_VERSIONS = 100
_SNAPSHOT, _MATCHES = "snapshot.toml", "headings.json"


class Stale(PortschedError):
    """A step was asked of work that has changed since."""


@dataclass(frozen=True)
class State:
    """All that there is to show at one moment."""

    revision: int = 0
    work: Work | None = None
    faulty: Reading | None = None
    """The last attempt to open something, if it failed. The work is then as it was."""
    keeps_edits: bool = False
    """Whether that attempt was to keep the edits."""
    step: Step | None = None
    before: Plan | None = None
    """The plan before the step, against which its cost is counted."""
    notes: Sequence[Note] = ()
    can_undo: bool = False
    can_redo: bool = False
    is_searching: bool = False
    progress: Progress | None = None

    @property
    def source(self) -> Source | None:
        reading = self.faulty or (self.work and self.work.reading)
        return reading.source if reading else None


class Desk:
    """Takes up the work that was begun on `path`, or with no file, and is saved under `folder`.

    Each step takes the revision that its caller has seen, and raises Stale if there is a newer.
    """

    state: State
    _index: Index

    def __init__(self, session: Session, folder: Path, path: Path | None = None) -> None:
        if path is not None and not os.path.exists(path):  # noqa: PTH110  (it never raises)
            raise refusal(path, "files.no_such_path")
        self._path = path = path and path.resolve()
        own = sha256(os.fsencode(path or "")).hexdigest()[:16]
        self._shared, self._store = Store(folder), Store(folder / f"desk-{own}")
        self.session, self._lock = session, threading.RLock()
        self._stopping = threading.Event()
        self._resume()
        self._store.sweep(self._index)
        source = self.state.source
        if path is not None and (source is None or source.path != str(path)):
            with self._step(self.state.revision):
                self._open(self._on_disk(path), keep=False)

    def open_files(self, seen: int, files: Sequence[tuple[str, bytes]], *, keep: bool) -> None:
        """Open dropped files, given by name and content, and `keep` the edits or not."""
        with self._step(seen):
            if self._path and sources.is_copy(files, self._path):
                source = self._on_disk(self._path)
            else:
                source = sources.stored(files, self._store.new_source(), self.session.settings)
            self._open(replace(source, matches=self._remembered()), keep=keep)

    def open_example(self, seen: int, name: str) -> None:
        if name not in sources.EXAMPLES:
            raise InputError(Message("board.not_a_workbook"))
        with self._step(seen):
            files = [(f"{name}.toml", sources.EXAMPLES[name].read_bytes())]
            source = sources.stored(files, self._store.new_source(), self.session.settings)
            self._open(source, keep=False)

    def match(self, seen: int, headings: Sequence[Heading]) -> None:
        """Read the source again with these headings matched, as later files will be too."""
        with self._step(seen):
            matches = sources.rematched(self._remembered(), headings)
            sources.with_matches(self.session.settings, matches)  # Refuses what is no column.
            self._shared.write(_MATCHES, matches)
            self._reopen(matches, keep=True)

    def reload(self, seen: int, *, keep: bool) -> None:
        """Read the planner's file as it is now, and `keep` the edits or not."""
        with self._step(seen):
            self._reopen(self._remembered(), keep=keep)

    def dismiss(self, seen: int) -> None:
        """Give up on what could not be opened."""
        with self._step(seen):
            self._show(None)

    def change(self, seen: int, step: Step, make: Callable[[Work], Work]) -> None:
        """Take one of the steps of Work."""
        with self._step(seen):
            self._add(step, make(self.work))

    def replan(self, seen: int, shift: Shift) -> None:
        """Record a shift and start to search. The two are one step to undo."""
        with self._step(seen):
            plan = self.work.planned
            edits = edits_of(shift, plan, Typing(plan.instance, self.session.settings))
            self._add("replanned", self.work.with_report(edits))
            self._start_search("replanned")

    def search(self, seen: int) -> None:
        """Start to plan, or to improve the plan around its pins."""
        with self._step(seen):
            self._start_search("improved" if self.work.plan else "planned")

    def stop(self) -> None:
        """End the search, which keeps the best plan so far."""
        self._stopping.set()

    def undo(self, seen: int) -> None:
        self._go(seen, -1, "undone")

    def redo(self, seen: int) -> None:
        self._go(seen, 1, "redone")

    @property
    def work(self) -> Work:
        if (work := self.state.work) is None:
            raise InputError(Message("board.no_plan_yet"))
        return work

    def settings_text(self) -> str:
        """The site's settings with the matched headings, as a file for `--config`."""
        settings = sources.with_matches(self.session.settings, self._remembered())
        return sources.settings_text(settings)

    @contextmanager
    def _step(self, seen: int) -> Iterator[None]:
        with self._lock, held() as heard:
            if self._store.index().revision != self._index.revision:  # Another server's doing.
                self._resume()
            if seen != self.state.revision:
                raise Stale(Message("board.stale"))
            if self.state.is_searching:
                raise InputError(Message("board.busy"))
            yield
            self.state = replace(self.state, notes=heard)

    def _on_disk(self, path: Path) -> Source:
        folder, stamp = self._store.new_source().name, sources.stamp(path)
        return Source(path.name, str(path), folder, stamp, matches=self._remembered())

    def _remembered(self) -> Matches:
        try:
            return dict(self._shared.read(_MATCHES))
        except (OSError, ValueError):
            return {}

    def _reopen(self, matches: Matches, *, keep: bool) -> None:
        if (source := self.state.source) is None:
            raise InputError(Message("board.no_plan_yet"))
        if source.stamp is not None:
            source = self._on_disk(Path(source.path))
        keep &= self.state.keeps_edits or self.state.faulty is None
        self._open(replace(source, matches=matches), keep=keep)

    def _open(self, source: Source, *, keep: bool) -> None:
        reading = sources.read(source, self.session.settings)
        if (instance := reading.instance) is None:
            self._show(None, faulty=reading, keeps_edits=keep)
            return
        if source.stamp is not None:  # The planner's file may change before the work is resumed.
            (folder := self._store.folder / source.folder).mkdir()
            portsched.write_instance(instance, folder / _SNAPSHOT)
        if keep and self.state.work:
            self._add("reloaded", self.state.work.reread(reading, instance))
        else:
            self._add("opened", Work(reading, instance))

    def _add(self, step: Step, work: Work, *, amend: bool = False) -> None:
        """Save a version after the one in hand, or in its place."""
        source, edits = work.reading.source, [*map(asdict, work.edits)]
        content = {"source": asdict(source), "edits": edits, "plan": plan_data(work.plan)}
        kept = self._index.versions[: self._index.at + (not amend)]
        versions = [*kept, [self._store.add_version(content), source.folder]][-_MOST_VERSIONS:]
        old = self.state.work
        before = self.state.before if amend else old and old.plan
        index = replace(self._index, versions=versions, at=len(versions) - 1)
        self._show(step, index, work=work, before=None if step == "opened" else before)
        self._store.sweep(index)

    def _show(self, step: Step | None, index: Index | None = None, **shown: Any) -> None:
        index = replace(index or self._index, revision=self._index.revision + 1)
        self._store.commit(index)
        self._index = index
        self.state = _state(index, step, **{"work": self.state.work, **shown})

    def _go(self, seen: int, by: int, step: Step) -> None:
        with self._step(seen):
            index = replace(self._index, at=self._index.at + by)
            if index.at in range(len(index.versions)):
                old, work = self.work, self._restored(index)
                before = old.plan if old.reading.source == work.reading.source else None
                self._show(step, index, work=work, before=before)

    def _resume(self) -> None:
        self._index, self.state = self._store.index(), State()
        try:
            with held():
                work = self._restored(self._index) if self._index.versions else None
            self.state = _state(self._index, "resumed" if work else None, work=work)
        except InputError as error:
            self.state = _state(self._index, "failed", notes=[Note("warning", str(error))])

    def _restored(self, index: Index) -> Work:
        try:
            content = self._store.read(index.versions[index.at][0])
            reading = self._reading(Source(**content["source"]))
            if reading.instance is None:
                raise InputError(reading.problems)
            work = Work(reading, reading.instance, tuple(Edit(**e) for e in content["edits"]))
            if content["plan"] is None:
                return work
            plan = plan_from(content["plan"], portsched.prepare(work.edited))
            work = replace(work, plan=portsched.audit(portsched.evaluate(plan)))
            # The site's settings or plugins may have changed since.
            return work.reread(reading, reading.instance) if work.planned.violations else work
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise InputError(Message("board.not_restored", reason=str(error))) from error

    def _reading(self, source: Source) -> Reading:
        if self.state.work and self.state.work.reading.source == source:
            return self.state.work.reading
        if source.stamp in (None, sources.stamp(Path(source.path))):
            return sources.read(source, self.session.settings)
        snapshot = self._store.folder / source.folder / _SNAPSHOT
        return Reading(source, portsched.load(snapshot, prepare=False))

    def _start_search(self, step: Step) -> None:
        self._stopping.clear()
        self.state = replace(self.state, is_searching=True)
        threading.Thread(target=self._search, args=(step, self.work), daemon=True).start()

    def _search(self, step: Step, work: Work) -> None:
        def progress(progress: Progress) -> bool:
            with self._lock:
                self.state = replace(self.state, progress=progress)
            return self._stopping.is_set()

        afresh, revision = step == "replanned", self.state.revision
        with held() as heard:
            try:
                work = work.searched(self.session, progress, afresh=afresh, turn=revision)
                with self._lock:
                    if self._store.index().revision != revision:
                        raise Stale(Message("board.stale"))
                    self._add(step, work, amend=afresh)
                    self.state = replace(self.state, notes=heard)
            except Exception as error:  # No caller is left to tell, so the page is told.
                with self._lock:
                    said = [Note("warning", str(error), error)]
                    failed = replace(self.state, step="failed", before=None, notes=said)
                    self.state = replace(failed, is_searching=False, progress=None)


def _state(index: Index, step: Step | None, **shown: Any) -> State:
    can_undo, can_redo = index.at > 0, index.at < len(index.versions) - 1
    return State(index.revision, step=step, can_undo=can_undo, can_redo=can_redo, **shown)
