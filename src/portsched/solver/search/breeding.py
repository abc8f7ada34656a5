"""A small population of plans, each the result of a tabu search from between two others."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

from portsched.solver.arrays import Arrays, Choices
from portsched.solver.search._tabu import TabuSearch
from portsched.solver.search.budget import Allowance, Budget
from portsched.solver.search.goal import Goal

_UNIT = 15e-9
RUN = 1.0
SIZE = 0.7
VARIANT = 9
TEN = 6
SPR = 16
THRIFT = (0.001, 0.1, 0.5)
APART = 0.25


@dataclass(frozen=True, eq=False)
class Member:
    sequence: Choices
    makespan: int
    options: NDArray[np.int32]
    starts: NDArray[np.int64]
    previous: NDArray[np.int32]

    @classmethod
    def of(cls, arrays: Arrays, sequence: Choices) -> Member:
        slots = arrays.slots(sequence)
        return cls(sequence, int(slots["end"].max()), slots["option"], slots["start"], slots["previous"])

    def distance(self, other: Member) -> int:
        """The number of tasks that follow another task on their machine."""
        return int(np.count_nonzero(self.previous != other.previous))


def breed(goal: Goal, budget: Budget, seconds: float, seeds: list[Choices], random: Random) -> None:
    """Lower the makespan for this many seconds, or until it meets its bound."""
    arrays, tasks = goal.arrays, len(goal.arrays.tasks)
    end = budget.left - seconds
    run = min(seconds / 2, RUN * max(0.004, 0.05 * (tasks / 250) ** 2))
    size = int(min(30, max(2, SIZE * (budget.lanes * seconds / run) ** 0.5)))
    worth = (goal.bounds.scarcity + 1) / 2
    members: list[Member] = []

    def improve(job: tuple[Choices, int], allowance: Allowance) -> Member:
        search = TabuSearch(arrays.graph, worth, job[1])
        search.tenure, search.spread, search.variant, search.sample = TEN, SPR, VARIANT, 10**9
        search.thrift = THRIFT[job[1] % len(THRIFT)]
        search.restart(job[0])
        allowance.charge(2e-4)
        while not allowance.over and search.best > goal.floor[0]:
            allowance.charge(_UNIT * search.run(4 * allowance.slice(_UNIT), 2**60, int(goal.floor[0])))
            goal.show(max(search.best, arrays.past_makespan))
        return Member.of(arrays, search.result())

    born = 0
    while budget.left > end + run / 4 and not goal.is_proven(0):
        starts = []
        for _ in range(budget.lanes):
            if born < size or len(members) < 2:
                starts.append(seeds[born % len(seeds)])
            else:
                starts.append(_between(*random.sample(members, 2), random))
            born += 1
        jobs = [(start, random.getrandbits(63)) for start in starts]
        children = budget.round(improve, jobs, min(run, budget.left - end))
        for child in children:
            goal.offer(child.sequence)
        apart = APART * tasks * (budget.left - end) / seconds
        members = _survivors(children + members, size, apart)


def _between(first: Member, second: Member, random: Random) -> Choices:
    """Tasks in order of their mean start, which keeps predecessors first, on either's machine."""
    draws = np.frombuffer(random.randbytes(len(first.options)), np.uint8)
    options = np.where(draws < 128, first.options, second.options)
    return options[np.argsort(first.starts + second.starts, kind="stable")]


def _survivors(members: list[Member], size: int, apart: float) -> list[Member]:
    """The best, passing over those too near a better one while there are others."""
    kept: list[Member] = []
    near: list[Member] = []
    for member in sorted(members, key=lambda member: member.makespan):
        distinct = all(member.distance(other) > apart for other in kept)
        (kept if distinct else near).append(member)
    return (kept + near)[:size]
