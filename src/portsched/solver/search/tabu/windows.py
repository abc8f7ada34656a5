"""Tabu search on a long plan, in several windows of it at a time.

A step in a window costs little, and each window keeps its own best. A search of the whole plan
would have to be at its best everywhere at once.
"""

from __future__ import annotations

from random import Random

from portsched.solver.search.budget import Budget
from portsched.solver.search.state import SearchState
from portsched.solver.search.tabu.run import TabuRun
from portsched.solver.tuning import TUNING


def sweep(state: SearchState, budget: Budget, seconds: float, random: Random) -> None:
    """Lower the best plan's makespan for this many seconds, or until it meets its bound."""
    plan, end = state.best, budget.left - seconds
    length = max(TUNING.window_seconds, TUNING.window_seconds_per_task * len(plan))
    while budget.left > end and not state.is_proven(0):
        windows, jobs = _apart(len(plan), budget.lanes, random), []
        for window in windows:
            weight, seed = random.choice(TUNING.large_work_weights), random.getrandbits(63)
            jobs.append(TabuRun(state, plan, window, weight, seed))
        found = [member.sequence for member in budget.round(jobs, length)]
        merged = plan.copy()
        for window, sequence in zip(windows, found, strict=True):
            merged[window.start : window.stop] = sequence[window.start : window.stop]
        # An equal makespan counts as a gain: one of several longest paths may have got shorter.
        plan = state.arrays.by_start(min([merged, *found], key=lambda each: state.offer(each)[0]))


def _apart(tasks: int, lanes: int, random: Random) -> list[range]:
    """Windows that do not overlap, anywhere in the plan."""
    count = max(1, min(lanes, tasks // TUNING.least_tabu_window))
    size = min(random.randint(TUNING.least_tabu_window, TUNING.most_tabu_window), tasks // count)
    spare = tasks - count * size
    # The first and the last tasks need windows that begin and end just there.
    gaps = [min(spare, max(0, random.randint(-size // 4, spare + size // 4))) for _ in range(count)]
    return [range(gap + n * size, gap + (n + 1) * size) for n, gap in enumerate(sorted(gaps))]
