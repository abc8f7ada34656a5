"""A small population of plans, each the result of a tabu search from between two others."""

from __future__ import annotations

from random import Random

import numpy as np
from numpy.typing import NDArray

from portsched._dataclass import dataclass
from portsched.solver.compile.arrays import Choices
from portsched.solver.search.budget import Allowance, Budget
from portsched.solver.search.state import SearchState
from portsched.solver.search.tabu._tabu import TabuSearch
from portsched.solver.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Member:
    """A plan, and its slots by task."""

    sequence: Choices
    makespan: int
    slots: NDArray[np.void]

    def distance(self, other: Member) -> int:
        """The number of tasks that follow another task on their machine."""
        return int(np.count_nonzero(self.slots["previous"] != other.slots["previous"]))


@dataclass(frozen=True)
class TabuRun:
    """One tabu search."""

    state: SearchState
    start: Choices
    work_weight: float
    seed: int

    def run(self, allowance: Allowance) -> Member:
        state, arrays, floor = self.state, self.state.arrays, int(self.state.lower_bounds[0])
        scarcity = (state.bounds.scarcity + 1) / 2
        search = TabuSearch(arrays.graph, self.start, scarcity, self.work_weight, self.seed)
        unit = TUNING.node_seconds
        while not allowance.over and search.best > floor:
            allowance.charge(unit * search.run(4 * allowance.slice(unit), floor))
            state.show(max(search.best, arrays.past_makespan))
        return Member(search.result(), search.best, arrays.slots(search.result()))


def evolve(
    state: SearchState, budget: Budget, seconds: float, seeds: list[Choices], random: Random
) -> None:
    """Lower the makespan for this many seconds, or until it meets its bound."""
    tasks, end = len(state.best), budget.left - seconds
    run = min(seconds / 2, TUNING.tabu_seconds * max(0.08, (tasks / 250) ** 2))
    if run <= 0:
        return
    size = int(min(30, max(2, TUNING.population * (budget.lanes * seconds / run) ** 0.5)))
    weights = TUNING.work_weights if tasks <= TUNING.most_settled else TUNING.large_work_weights
    members: list[Member] = []
    born = 0
    while budget.left > end + run / 4 and not state.is_proven(0):
        jobs = []
        for _ in range(budget.lanes):
            if born < size or len(members) < 2:
                start = seeds[born % len(seeds)]
            else:
                start = _between(*random.sample(members, 2), random=random)
            jobs.append(TabuRun(state, start, random.choice(weights), random.getrandbits(63)))
            born += 1
        children = budget.round(jobs, min(run, budget.left - end))
        for child in children:
            state.offer(child.sequence)
        apart = TUNING.diversity * tasks * (budget.left - end) / seconds
        members = _survivors(children + members, size, apart)


def _between(first: Member, second: Member, *, random: Random) -> Choices:
    """Tasks in order of their mean start, which keeps predecessors first, on either's machine."""
    one, other = first.slots, second.slots
    draws = np.frombuffer(random.randbytes(len(one)), np.uint8)
    modes: Choices = np.where(draws < 128, one["mode"], other["mode"])
    return modes[np.argsort(one["start"] + other["start"], kind="stable")]


def _survivors(members: list[Member], size: int, apart: float) -> list[Member]:
    """The best, passing over those too near a better one while there are others."""
    kept: list[Member] = []
    near: list[Member] = []
    for member in sorted(members, key=lambda member: member.makespan):
        distinct = all(member.distance(other) > apart for other in kept)
        (kept if distinct else near).append(member)
    return (kept + near)[:size]
