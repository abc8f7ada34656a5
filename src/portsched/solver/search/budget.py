"""How much a search may do, in seconds or in work, and the threads that do it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from time import perf_counter
from typing import Protocol, TypeVar

from portsched.solver.search.threads import Batch
from portsched.solver.tuning import TUNING

Result = TypeVar("Result", covariant=True)


class Job(Protocol[Result]):
    """Work for one lane. It reads the state, and leaves changing it to whoever takes the result."""

    def run(self, allowance: Allowance) -> Result: ...


class Aside(Protocol):
    """Work that goes on from round to round, in the first lane and before that lane's job."""

    share: float
    """Of the round."""

    @property
    def is_met(self) -> bool:
        """Whether the jobs have nothing left to find in this round."""

    def run(self, allowance: Allowance) -> None: ...


def default_seconds(tasks: int) -> float:
    """The work that an instance gets with no time limit, as seconds on two 2 GHz cores."""
    return min(TUNING.most_seconds, TUNING.base_seconds + TUNING.seconds_per_task * tasks)


class Budget:
    """The whole search's allowance. Without a deadline, only `stop` can change what is done."""

    def __init__(self, tasks: int, deadline: float | None, threads: int) -> None:
        self.lanes = TUNING.lanes if deadline is None else threads
        self.default = self._work_left = default_seconds(tasks) * 2 / TUNING.lanes
        self._set_up = TUNING.job_seconds + TUNING.job_seconds_per_task * tasks
        self._deadline = deadline
        self.stopped = False
        self.held_back = 0.0
        """Seconds that are kept for later work, and are not `left` meanwhile."""
        self._threads = min(threads, self.lanes)
        self.aside: Aside | None = None

    @property
    def left(self) -> float:
        """The seconds that each lane has left."""
        if self.stopped:
            return 0
        left = self._work_left if self._deadline is None else self._deadline - perf_counter()
        return max(0.0, left - self.held_back)

    def stop(self) -> None:
        self.stopped = True

    def trim_to_default(self) -> None:
        """Give up what a time limit grants beyond the default."""
        if self._deadline is not None:
            self._deadline = min(self._deadline, perf_counter() + self.default * TUNING.lanes / 2)

    def round(self, jobs: Sequence[Job[Result]], seconds: float) -> list[Result]:
        """Do a job in each lane, side by side, and give the results in order."""
        timed, aside = self._deadline is not None, self.aside if len(jobs) == self.lanes else None
        allowances = [Allowance(self, seconds, timed) for _ in jobs]
        calls = [partial(job.run, part) for job, part in zip(jobs, allowances, strict=True)]
        beside = Allowance(self, seconds * aside.share if aside else 0, timed)

        def after(aside: Aside) -> Result:
            aside.run(beside)
            allowances[0] = Allowance(self, seconds - beside.spent, timed)
            return jobs[0].run(allowances[0])

        batch = Batch([partial(after, aside), *calls[1:]] if aside else calls)
        batch.start(min(self._threads, len(jobs)) - 1)
        batch.work()
        results = batch.results()
        spent = sum(allowance.spent + self._set_up for allowance in allowances)
        self._work_left -= (spent + (0 if timed else beside.spent)) / self.lanes
        return results


class Allowance:
    """One job's part of the budget, in seconds: on the clock, or as the job reckons its work."""

    def __init__(self, budget: Budget, seconds: float, timed: bool) -> None:
        self.seconds = max(seconds, 1e-6)
        self.lanes = budget.lanes
        self._budget = budget
        self._began = perf_counter() if timed else None
        self._work = 0.0

    @property
    def spent(self) -> float:
        return self._work if self._began is None else perf_counter() - self._began

    @property
    def cut_off(self) -> bool:
        """Whether the search is over or its bound met. A job may outlast its part until then."""
        left, aside = self._budget.left, self._budget.aside
        if self._began is None:  # what other lanes have reached by now depends on the clock
            return left <= 0 or self._work >= left
        return left <= 0 or (aside is not None and aside.is_met)

    @property
    def over(self) -> bool:
        return self.spent >= self.seconds or self.cut_off

    def slice(self, unit: float) -> int:
        """How many units of work, of this many seconds each, to do before looking up again."""
        return 1 + int(
            min(TUNING.slice_seconds, max(TUNING.shortest_slice, self.seconds / 40)) / unit
        )

    def charge(self, seconds: float) -> None:
        self._work += seconds
