"""Which search works on which objective, and for what share of the budget."""

from __future__ import annotations

from random import Random

from portsched.solver.arrays import Choices
from portsched.solver.criteria import CRITERIA, Weighted
from portsched.solver.dispatch import dispatch
from portsched.solver.search._exhaust import Exhauster
from portsched.solver.search.annealing import Cooling
from portsched.solver.search.breeding import breed
from portsched.solver.search.budget import Allowance, Budget
from portsched.solver.search.goal import Goal
from portsched.solver.search.passes import Ground, Pass, Style
from portsched.solver.search.splice import Splice

_MOST_EXHAUSTED = 20
SHARES = (0.02, 0.04, 0.08, 0.16, 0.2, 0.2)
HEAT = 0.01
HOT = 0.2
TIES = 0.08
LOG = None


class Strategy:
    """Improves `goal.best` until the budget is spent or nothing is left to gain."""

    def __init__(self, goal: Goal, budget: Budget, seed: int) -> None:
        self._goal, self._budget, self._random = goal, budget, Random(str(seed))
        self._tasks = len(goal.arrays.tasks)
        self._ground: Ground | None = None
        self._style = Style()

    def run(self) -> None:
        goal, budget = self._goal, self._budget
        levels = len(goal.names)
        for level in range(levels):
            if goal.is_proven(level):
                budget.trim_to_default()
                continue
            if self._tasks <= _MOST_EXHAUSTED and level == 0:
                self._anneal(0, HOT, min(0.002, budget.left / 10))
            if self._tasks <= _MOST_EXHAUSTED and self._exhaust(min(1, budget.left / 2)):
                return
            if all(goal.is_proven(earlier) for earlier in range(level)):
                self._improve(level, budget.left * (1 - TIES if level + 1 < levels else 1))
            else:
                self._anneal(level, HEAT, budget.left / (levels - level))
            if level == 0 and goal.is_proven(0):
                budget.trim_to_default()

    def _improve(self, level: int, seconds: float) -> None:
        goal, budget = self._goal, self._budget
        end = budget.left - seconds
        if goal.names[level] == "makespan" and level == 0 and goal.arrays.options["plain"].all():
            seeds = [dispatch(goal.arrays, CRITERIA["most_work_remaining"])]
            goal.offer(seeds[0])
            for share in (0.02, 0.04):
                seeds = self._beam(level, share * seconds) + seeds
            breed(goal, budget, budget.left - end, [goal.best, *seeds], self._random)
            return
        small = self._tasks <= 100
        for share in SHARES[:4] if small else SHARES:
            self._beam(level, share * seconds)
        for rounds in (3, 2, 1) if small else (1,):
            self._anneal(level, HOT if rounds > 1 else HEAT, (budget.left - end) / rounds)

    def _beam(self, level: int, seconds: float) -> list[Choices]:
        goal, random = self._goal, self._random
        if goal.is_proven(level) or self._budget.left <= 0:
            return []
        self._ground = self._ground or Ground(goal)
        styles = [self._style.varied(random) for _ in range(self._budget.lanes)]
        passes = [Pass(goal, self._ground, level, style, random.getrandbits(63)) for style in styles]
        results = self._round(passes, seconds)
        ranks = [goal.arrays.rank(result, goal.names) for result in results]
        self._style = styles[ranks.index(min(ranks))]
        return results

    def _anneal(self, level: int, heat: float, seconds: float) -> None:
        if self._goal.is_proven(level) or self._budget.left <= 0:
            return
        seeds = [self._random.getrandbits(63) for _ in range(self._budget.lanes)]
        self._round([Cooling(self._goal, level, heat, seed) for seed in seeds], seconds)

    def _round(self, jobs: list[Pass] | list[Cooling], seconds: float) -> list[Choices]:
        """Run the jobs, and splice what they find with each other and with the best plan."""
        goal = self._goal
        results = self._budget.round(lambda job, allowance: job.run(allowance), jobs, 0.9 * seconds)
        pool = [goal.best, *results]
        ranks = [goal.offer(result) for result in results]
        pool.sort(key=lambda sequence: goal.arrays.rank(sequence, goal.names))

        while len(pool) > 1 and self._budget.left > 0:
            pairs = [Splice(goal, *pair) for pair in zip(pool[::2], pool[1::2], strict=False)]
            pool = self._budget.round(lambda j, a: j.run(a), pairs, 0.05 * seconds) + pool[2 * len(pairs) :]
            for sequence in pool:
                goal.offer(sequence)
        if LOG: LOG(type(jobs[0]).__name__, round(seconds, 2), [r[0] for r in ranks], goal.rank, round(self._budget.left, 2))
        return results

    def _exhaust(self, seconds: float) -> bool:
        """Try every plan. True if that was done in time, which proves the best one optimal."""
        goal = self._goal
        exhauster = Exhauster(goal.arrays.graph, goal.best, goal.ranking)

        def work(_: None, allowance: Allowance) -> None:
            while exhauster.depth >= 0 and not allowance.over:
                allowance.charge(15e-9 * exhauster.run(allowance.slice(15e-9)))

        self._budget.round(work, [None], seconds)
        goal.offer(exhauster.result())
        if exhauster.depth < 0:
            goal.floor = goal.rank
        return exhauster.depth < 0
