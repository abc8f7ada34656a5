"""What the jobs share: conveyors and rails, and what may be down (rules 10, 11 and 13)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

from ortools.sat.python.cp_model import IntervalVar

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
        self._conveyors()
        self._berths()
        for rail in self._instance.rails.values():
            for left, right in combinations(rail, 2):
                self._keep_apart(left, right)
                self._keep_clear_of_the_past(left, right)

    def _reclaimers(self) -> None:
        """A job needs its machine from setting off to its end."""
        for id, jobs in self._jobs.items():
            if blocked := self._blocked(id, [(0, task.end) for task in self._history[id]]):
                spans = [self._model.span(job, id, self._model.times[job].set_off) for job in jobs]
                self._cp.add_no_overlap(spans + blocked)

    def _conveyors(self) -> None:
        carried: dict[str, list[IntervalVar]] = defaultdict(list)
        busy: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for machine in self._instance.reclaimers:
            id = machine.id
            for conveyor in dict.fromkeys(machine.conveyors):
                carried[conveyor] += [
                    self._working(job, id) for job in self._jobs[id] if job.task.delivery is None
                ]
                busy[conveyor] += [(0, t.end) for t in self._history[id] if t.delivery is None]
        for conveyor, intervals in carried.items():
            self._cp.add_no_overlap(intervals + self._blocked(conveyor, busy[conveyor]))

    def _berths(self) -> None:
        """The piles of one step may share a berth, so each meets its downtime alone."""
        closed = {berth: self._blocked(berth) for berth in {s.berth for s in self._instance.ships}}
        for job in self._model.work.jobs:
            ship = self._instance.ship_of(job.pile.id)
            if ship is not None and job.task.delivery is None and closed[ship.berth]:
                intervals = [self._working(job, id) for id in job.options]
                self._cp.add_no_overlap(intervals + closed[ship.berth])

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

    def _working(self, job: Job, id: str) -> IntervalVar:
        """The job from start to end, if this machine takes it."""
        times, minutes = self._model.times[job], job.options[id]
        return self._cp.new_optional_fixed_size_interval_var(times.start, minutes, times.on[id], "")

    def _blocked(
        self, resource: str | None, busy: Iterable[tuple[int, int]] = ()
    ) -> list[IntervalVar]:
        """A resource's downtime and busy periods, merged so that they do not overlap."""
        down = [(row.start, row.end) for row in self._instance.downtime if row.resource == resource]
        merged: list[list[int]] = []
        for start, end in sorted([*down, *busy]):
            if merged and start <= merged[-1][1]:
                merged[-1][1] = max(merged[-1][1], end)
            elif start < end:
                merged.append([start, end])
        return [self._cp.new_fixed_size_interval_var(a, b - a, "") for a, b in merged]
