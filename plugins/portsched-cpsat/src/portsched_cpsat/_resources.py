"""What the jobs share: machines, equipment and rails (rules 10, 11, 13, 17 and 18)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from ortools.sat.python.cp_model import IntervalVar

from portsched_cpsat._calendars import between
from portsched_cpsat._jobs import Job
from portsched_cpsat._model import Model
from portsched_cpsat._watch import Watch


class Resources:
    """Adds their constraints to a model. That takes a while, so it keeps an eye on the watch."""

    def __init__(self, model: Model, watch: Watch) -> None:
        self._model, self._cp, self._instance = model, model.cp, model.instance
        self._watch = watch
        self._jobs, self._history = model.work.jobs_of, model.work.history_of

    def add(self) -> None:
        self._reclaimers()
        self._equipment()
        for rail in self._instance.rails.values():
            for left, right in combinations(rail, 2):
                self._keep_apart(left, right)
                self._keep_clear_of_the_past(left, right)

    def _reclaimers(self) -> None:
        """A job needs its machine from setting off to its end."""
        model = self._model
        for id, jobs in self._jobs.items():
            free = max([0, *(task.end for task in self._history[id])])
            down = between(self._instance.outages([id]), free, model.horizon)
            periods = [(0, free), *((max(free, start), end) for start, end in down)]
            if blocked := [self._period(start, end) for start, end in periods if start < end]:
                spans = [model.span(job, id, model.times[job].set_off) for job in jobs]
                self._cp.add_no_overlap(spans + blocked)

    def _equipment(self) -> None:
        """Conveyors, loaders and all else that a mode holds serve one task at a time."""
        work = self._model.work
        holders: dict[str, list[IntervalVar]] = defaultdict(list)
        for times in self._model.times.values():
            for mode, intervals in times.working.items():
                for held in dict.fromkeys(mode.holds):
                    holders[held] += intervals
        by_end = sorted(work.history, key=lambda task: task.end)
        busy = {held: task.end for task in by_end if task.end > 0 for held in work.held_by(task)}
        for held, intervals in holders.items():
            past = [self._period(0, busy[held])] if held in busy else []
            self._cp.add_no_overlap(intervals + past)

    def _keep_apart(self, left: str, right: str) -> None:
        """Two jobs that would bring these machines too close happen one after the other."""
        times = self._model.times
        for a in self._jobs[left]:
            self._watch.check()
            for b in self._jobs[right]:
                pause = self._instance.clearance_minutes(left, a.pile.to_m, right, b.pile.from_m)
                if a is b or pause is None:
                    continue
                both = [times[a].on[left], times[b].on[right]]
                a_first = self._model.choice(a.task.start < b.task.start)
                for first, second, order in ((a, b, a_first), (b, a, ~a_first)):
                    apart = times[second].start >= times[first].end + pause
                    self._cp.add(apart).only_enforce_if([*both, order])

    def _keep_clear_of_the_past(self, left: str, right: str) -> None:
        """Each machine's jobs wait for the other's starting position and history."""
        pause = self._instance.clearance_minutes
        for job in self._jobs[right]:
            past = self._past(left)
            clear = [(end, pause(left, to_m, right, job.pile.from_m)) for _, to_m, end in past]
            self._start_after(job, right, clear)
        for job in self._jobs[left]:
            past = self._past(right)
            clear = [(end, pause(left, job.pile.to_m, right, from_m)) for from_m, _, end in past]
            self._start_after(job, left, clear)

    def _past(self, id: str) -> Iterator[tuple[float, float, int]]:
        """The stretches of rail where a machine has stood, and until when."""
        position = self._instance.reclaimer(id).position_m
        yield position, position, 0
        for task in self._history[id]:
            pile = self._instance.pile(task.pile)
            yield pile.from_m, pile.to_m, task.end

    def _start_after(self, job: Job, id: str, clear: list[tuple[int, int | None]]) -> None:
        times = self._model.times[job]
        least = max((end + pause for end, pause in clear if pause is not None), default=0)
        self._cp.add(times.start >= least).only_enforce_if(times.on[id])

    def _period(self, start: int, end: int) -> IntervalVar:
        return self._cp.new_fixed_size_interval_var(start, end - start, "")
