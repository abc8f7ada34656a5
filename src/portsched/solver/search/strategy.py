"""Which search works on which objective, and for what share of the budget."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from random import Random

from portsched.solver.arrays import Choices
from portsched.solver.criteria import CRITERIA
from portsched.solver.dispatch import dispatch
from portsched.solver.search.annealing import Cooling
from portsched.solver.search.breeding import breed
from portsched.solver.search.budget import Budget, Job
from portsched.solver.search.forecast import Style
from portsched.solver.search.goal import Goal
from portsched.solver.search.ground import Ground
from portsched.solver.search.passes import Pass
from portsched.solver.search.proof import Proof
from portsched.solver.search.splice import Splice

_MOST_EXHAUSTED = 20  # tasks
_MOST_REHEATED = 100
_PASS_SHARES = (0.02, 0.04, 0.08, 0.16, 0.2, 0.2)
_TIES_SHARE = 0.08
_WARM = 0.01
_HOT = 0.2


class Strategy:
    """Improves `goal.best` until the budget is spent or nothing is left to gain."""

    def __init__(self, goal: Goal, budget: Budget, seed: int) -> None:
        self._goal, self._budget, self._random = goal, budget, Random(str(seed))
        self._tasks = len(goal.best)
        self._style = Style()

    def run(self) -> None:
        goal, budget, levels = self._goal, self._budget, len(self._goal.names)
        for level in range(levels):
            if goal.is_proven(level):
                continue
            if level and goal.is_proven(0):
                budget.trim_to_default()
            if self._tasks <= _MOST_EXHAUSTED and self._prove(level):
                return
            if all(goal.is_proven(earlier) for earlier in range(level)):
                self._improve(level, budget.left * (1 - _TIES_SHARE if level + 1 < levels else 1))
            else:
                self._anneal(level, _WARM, budget.left / (levels - level))

    @cached_property
    def _ground(self) -> Ground:
        return Ground(self._goal.arrays)

    def _prove(self, level: int) -> bool:
        """Try every plan. True if that was done in time, which proves the best one optimal."""
        goal, budget = self._goal, self._budget
        self._anneal(level, _HOT, min(0.002, budget.left / 10))
        ((best, complete),) = budget.round([Proof(goal)], min(1, budget.left / 2))
        goal.offer(best)
        if complete:
            goal.floor = goal.rank
        return complete

    def _improve(self, level: int, seconds: float) -> None:
        goal, budget = self._goal, self._budget
        end = budget.left - seconds
        if goal.names[level] == "makespan" and level == 0 and goal.arrays.options["plain"].all():
            seeds = [dispatch(goal.arrays, CRITERIA["most_work_remaining"])]
            goal.offer(seeds[0])
            for share in _PASS_SHARES[:2]:
                seeds = self._beam(level, share * seconds) + seeds
            breed(goal, budget, budget.left - end, [goal.best, *seeds], self._random)
            return
        small = self._tasks <= _MOST_REHEATED
        for share in _PASS_SHARES[:4] if small else _PASS_SHARES:
            self._beam(level, share * seconds)
        for rounds in (3, 2, 1) if small else (1,):
            self._anneal(level, _HOT if rounds > 1 else _WARM, (budget.left - end) / rounds)

    def _beam(self, level: int, seconds: float) -> list[Choices]:
        """A pass in each lane. The best one's style is what the next ones vary."""
        goal, random = self._goal, self._random
        if goal.is_proven(level) or self._budget.left <= 0:
            return []
        styles = [self._style.varied(random) for _ in range(self._budget.lanes)]
        passes = [Pass(goal, self._ground, level, s, random.getrandbits(63)) for s in styles]
        results = self._round(passes, seconds)
        ranks = [goal.rank_of(result) for result in results]
        self._style = styles[ranks.index(min(ranks))]
        return results

    def _anneal(self, level: int, heat: float, seconds: float) -> None:
        if self._goal.is_proven(level) or self._budget.left <= 0:
            return
        seeds = [self._random.getrandbits(63) for _ in range(self._budget.lanes)]
        self._round([Cooling(self._goal, level, heat, seed) for seed in seeds], seconds)

    def _round(self, jobs: Sequence[Job[Choices]], seconds: float) -> list[Choices]:
        """Run the jobs, and splice what they find with each other and with the best plan."""
        goal, budget = self._goal, self._budget
        results = budget.round(jobs, 0.9 * seconds)
        pool = sorted([goal.best, *results], key=goal.rank_of)
        goal.offer(pool[0])
        while len(pool) > 1 and budget.left > 0:
            pairs = [Splice(goal, *pair) for pair in zip(pool[::2], pool[1::2], strict=False)]
            pool = budget.round(pairs, 0.05 * seconds) + pool[2 * len(pairs) :]
            goal.offer(min(pool, key=goal.rank_of))
        return results
