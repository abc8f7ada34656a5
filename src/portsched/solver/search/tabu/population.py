"""A small population of plans, each the result of a tabu search from between two others."""

from __future__ import annotations

from random import Random

import numpy as np

from portsched.solver.compile.arrays import Choices
from portsched.solver.search.budget import Budget
from portsched.solver.search.state import SearchState
from portsched.solver.search.tabu.run import Member, TabuRun
from portsched.solver.tuning import TUNING


def evolve(
    state: SearchState, budget: Budget, seconds: float, seeds: list[Choices], random: Random
) -> None:
    """Lower the makespan for this many seconds, or until it meets its bound."""
    tasks, end = len(state.best), budget.left - seconds
    run = min(seconds / 2, max(TUNING.shortest_tabu, TUNING.tabu_seconds * (tasks / 250) ** 2))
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
            weight, seed = random.choice(weights), random.getrandbits(63)
            jobs.append(TabuRun(state, start, range(tasks), weight, seed))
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
