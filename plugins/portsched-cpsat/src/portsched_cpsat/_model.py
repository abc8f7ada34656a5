"""The variables of the CP-SAT model, and the rules that concern one job at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ortools.sat.python.cp_model import CpModel, CpSolver, IntervalVar, IntVar

import portsched
from portsched_cpsat._jobs import Job, Work


@dataclass(frozen=True)
class Times:
    """A job's variables. `on` says for each of its machines whether that one takes it."""

    set_off: IntVar
    travel: IntVar
    start: IntVar
    end: IntVar
    on: dict[str, IntVar]


class Model:
    """Every variable is made with its value in the starting plan, so the hint is complete."""

    def __init__(self, request: portsched.Request, work: Work) -> None:
        self.instance = request.instance
        self.work = work
        self.cp = CpModel()
        self._hints: dict[int, int] = {}
        self.choices: list[IntVar] = []
        """The variables that say who does what, and in which order."""
        self.horizon = _horizon(work)
        self.times = {job: self._times(job) for job in work.jobs}
        for job in work.jobs:
            self._wait_until_ready(job)
        if request.now is not None and request.earlier is not None:
            self._set_off_after(request.now, request.earlier)

    def integer(self, least: int, most: int, hint: int) -> IntVar:
        variable = self.cp.new_int_var(least, most, "")
        self.cp.add_hint(variable, hint)
        self._hints[variable.index] = hint
        return variable

    def choice(self, hint: bool) -> IntVar:
        self.choices.append(self.integer(0, 1, int(hint)))
        return self.choices[-1]

    def span(self, job: Job, id: str, since: IntVar) -> IntervalVar:
        """The time from `since` to the job's end, if this machine takes the job."""
        times, least = self.times[job], job.options[id]
        hint = max(least, job.task.end - self._hints[since.index])
        size = self.integer(least, self.horizon, hint)
        return self.cp.new_optional_interval_var(since, size, times.end, times.on[id], "")

    def tasks(self, solver: CpSolver) -> list[portsched.Task]:
        """The history, and the jobs as the solver has planned them."""
        now = self.work.now
        return self.work.history + [
            replace(
                job.task,
                reclaimer=next(id for id, on in times.on.items() if solver.value(on)),
                start=solver.value(times.start),
                end=solver.value(times.end),
                travel=solver.value(times.travel),
                under_way=None if now is None else solver.value(times.set_off) < now,
            )
            for job, times in self.times.items()
        ]

    def _times(self, job: Job) -> Times:
        """Rules 1 to 3."""
        task = job.task
        times = Times(
            set_off=self.integer(0, self.horizon, task.start - task.travel),
            travel=self.integer(0, self.horizon, task.travel),
            start=self.integer(job.ready, self.horizon, task.start),
            end=self.integer(job.ready, self.horizon, task.end),
            on={id: self.choice(id == task.reclaimer) for id in job.options},
        )
        least, most = min(job.options.values()), max(job.options.values())
        minutes = self.integer(least, most, task.end - task.start)
        self.cp.add_exactly_one(times.on.values())
        self.cp.add(minutes == sum(job.options[id] * on for id, on in times.on.items()))
        self.cp.add(times.start == times.set_off + times.travel)
        self.cp.add(times.end == times.start + minutes)
        return times

    def _wait_until_ready(self, job: Job) -> None:
        """Rule 6: without early travel, it is the setting off that waits."""
        times = self.times[job]
        begin = times.start if self.instance.terminal.early_travel else times.set_off
        self.cp.add(begin >= job.ready)
        for before, lag in job.after:
            self.cp.add(begin >= self.times[before].end + lag)

    def _set_off_after(self, now: int, earlier: portsched.Plan) -> None:
        """Rule 14: a reclaimer that is on its way may keep its set-off time."""
        stated = {task.key: task.travel for task in earlier.tasks}
        set_offs = {
            (task.key, task.reclaimer): task.start - (stated[task.key] or task.travel)
            for task in portsched.evaluate(earlier).tasks
        }
        for job, times in self.times.items():
            self.cp.add(times.start >= now)
            for id, on in times.on.items():
                least = min(now, set_offs.get((job.task.key, id), now))
                self.cp.add(times.set_off >= least).only_enforce_if(on)


def _horizon(work: Work) -> int:
    """A minute by which any plan without needless waiting has ended: one job after another."""
    instance = work.instance
    events = [
        work.now or 0,
        *(row.end for row in instance.downtime),
        *(task.end for task in work.history),
        *(job.task.end for job in work.jobs),
    ]
    places = [machine.position_m for machine in instance.reclaimers]
    places += [edge for pile in instance.piles for edge in (pile.from_m, pile.to_m)]
    length = max(places, default=0) - min(places, default=0)
    length += instance.terminal.rail_gap_m * len(instance.reclaimers)
    move = int(length / min((m.speed_m_min for m in instance.reclaimers), default=1)) + 2
    changeover = max((berth.changeover_min for berth in instance.berths), default=0)
    return max(events) + sum(max(job.options.values()) + move + changeover for job in work.jobs)
