"""The variables of the CP-SAT model, and the rules that concern one job at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ortools.sat.python.cp_model import CpModel, CpSolver, Domain, IntervalVar, IntVar, LinearExpr

import portsched
from portsched_cpsat._calendars import Calendars, horizon
from portsched_cpsat._jobs import Job, Key, Work
from portsched_cpsat._watch import Watch


@dataclass(frozen=True)
class Times:
    """A job's variables. `on` and `modes` say for each machine and mode whether it is taken."""

    set_off: IntVar
    travel: IntVar
    start: IntVar
    end: IntVar
    on: dict[str, IntVar]
    modes: dict[portsched.Mode, IntVar]
    working: dict[portsched.Mode, list[IntervalVar]]
    """The job from start to end: one interval for each length that pauses can give the mode."""


class Model:
    """Every variable is made with its value in the starting plan, so the hint is complete."""

    def __init__(self, request: portsched.Request, work: Work, watch: Watch) -> None:
        self.instance = request.instance
        self.work = work
        self.cp = CpModel()
        self._hints: dict[int, int] = {}
        self.choices: list[IntVar] = []
        """The variables that say who does what, and in which order."""
        self._calendars = Calendars(self.instance)
        self.horizon = horizon(work, self._calendars)
        self.times: dict[Job, Times] = {}
        for job in work.jobs:
            watch.check()
            self.times[job] = self._times(job)
            self._wait_until_ready(job)
        if request.now is not None:
            self._set_off_after(request.now, _on_their_way(request, request.now))

    def integer(self, least: int, most: int, hint: int) -> IntVar:
        variable = self.cp.new_int_var(least, most, "")
        self.cp.add_hint(variable, hint)
        self._hints[variable.index] = hint
        return variable

    def choice(self, hint: bool) -> IntVar:
        self.choices.append(self.integer(0, 1, int(hint)))
        return self.choices[-1]

    def any_of(self, rivals: Sequence[IntVar]) -> IntVar:
        """Whether one is taken, of choices that exclude each other."""
        if len(rivals) == 1:
            return rivals[0]
        taken = self.integer(0, 1, sum(self._hints[rival.index] for rival in rivals))
        self.cp.add(taken == LinearExpr.sum(rivals))
        return taken

    def span(self, job: Job, id: str, since: IntVar) -> IntervalVar:
        """The time from `since` to the job's end, if this machine takes the job."""
        times, least = self.times[job], job.options[id]
        hint = max(least, job.task.end - self._hints[since.index])
        size = self.integer(least, self.horizon, hint)
        return self.cp.new_optional_interval_var(since, size, times.end, times.on[id], "")

    def begin(self, job: Job) -> IntVar:
        """Rule 6: without early travel, it is the setting off that waits until a job is ready."""
        times = self.times[job]
        return times.start if self.instance.terminal.early_travel else times.set_off

    def tasks(self, solver: CpSolver) -> list[portsched.Task]:
        """The history, and the jobs as the solver has planned them."""
        now = self.work.now
        return self.work.history + [
            replace(
                job.task,
                reclaimer=mode.reclaimer,
                berth=mode.berth,
                route=mode.route,
                start=solver.value(times.start),
                end=solver.value(times.end),
                travel=solver.value(times.travel),
                under_way=None if now is None else solver.value(times.set_off) < now,
            )
            for job, times in self.times.items()
            for mode, taken in times.modes.items()
            if solver.value(taken)
        ]

    def _times(self, job: Job) -> Times:
        """Rules 1 to 3, 16 and 17: the job takes one of its modes."""
        task = job.task
        hinted = task.reclaimer, task.berth, task.route
        modes = {m: self.choice((m.reclaimer, m.berth, m.route) == hinted) for m in job.modes}
        times = Times(
            set_off=self.integer(0, self.horizon, task.start - task.travel),
            travel=self.integer(0, self.horizon, task.travel),
            start=self.integer(job.ready, self.horizon, task.start),
            end=self.integer(job.ready, self.horizon, task.end),
            on={
                id: self.any_of([taken for mode, taken in modes.items() if mode.reclaimer == id])
                for id in job.options
            },
            modes=modes,
            working={mode: [] for mode in modes},
        )
        lengths = [pair for mode in modes for pair in self._lengths(job, times, mode)]
        least, most = (pick(length for length, _ in lengths) for pick in (min, max))
        minutes = self.integer(least, most, task.end - task.start)
        self.cp.add_exactly_one(times.on.values())
        self.cp.add(minutes == sum(length * lasts for length, lasts in lengths))
        self.cp.add(times.start == times.set_off + times.travel)
        self.cp.add(times.end == times.start + minutes)
        return times

    def _lengths(self, job: Job, times: Times, mode: portsched.Mode) -> list[tuple[int, IntVar]]:
        """Rules 11 and 15: each length of a mode, and whether the job starts where it has that."""
        starts = self._calendars.of(mode).starts(mode.minutes, job.ready, self.horizon)
        taken, lengths = times.modes[mode], []
        for length, ranges in starts.items():
            hint = self._hints[taken.index] and length == job.task.end - job.task.start
            lasts = taken if len(starts) == 1 else self.integer(0, 1, int(hint))
            allowed = Domain.from_intervals(ranges)
            self.cp.add_linear_expression_in_domain(times.start, allowed).only_enforce_if(lasts)
            interval = self.cp.new_optional_fixed_size_interval_var(times.start, length, lasts, "")
            times.working[mode].append(interval)
            lengths.append((length, lasts))
        if len(starts) != 1:
            self.cp.add(taken == LinearExpr.sum([lasts for _, lasts in lengths]))
        return lengths

    def _wait_until_ready(self, job: Job) -> None:
        self.cp.add(self.begin(job) >= job.ready)
        for before, lag in job.after:
            self.cp.add(self.begin(job) >= self.times[before].end + lag)

    def _set_off_after(self, now: int, set_offs: dict[tuple[Key, str], int]) -> None:
        """Rule 14: a reclaimer that is on its way may keep its set-off time."""
        for job, times in self.times.items():
            self.cp.add(times.start >= now)
            for id, on in times.on.items():
                least = set_offs.get((job.task.key, id), now)
                self.cp.add(times.set_off >= least).only_enforce_if(on)


def _on_their_way(request: portsched.Request, now: int) -> dict[tuple[Key, str], int]:
    """When each reclaimer left for a task that it has not reached. Actuals allow no such thing."""
    instance, earlier = request.instance, request.earlier
    recorded = any((ship.moored, ship.sailed) != (None, None) for ship in instance.ships)
    if earlier is None or instance.actuals or recorded:
        return {}
    origins: dict[str, str | None] = {machine.id: None for machine in instance.reclaimers}
    set_offs = {}
    for task in sorted(earlier.tasks, key=lambda task: (task.start, task.end)):
        if task.reclaimer in origins:
            origin, origins[task.reclaimer] = origins[task.reclaimer], task.pile
            travel = task.travel or instance.travel_minutes(task.reclaimer, origin, task.pile)
            if task.start - travel < now <= task.start:
                set_offs[task.key, task.reclaimer] = task.start - travel
    return set_offs
