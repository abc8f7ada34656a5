"""Joins the better stretches of two plans."""

from __future__ import annotations

import numpy as np

from portsched.solver.arrays import Arrays, Choices
from portsched.solver.search.budget import Allowance
from portsched.solver.search.goal import Goal

_MOST_CUTS = 120


def complete(arrays: Arrays, beginning: Choices, whole: Choices) -> Choices:
    """The beginning of one sequence, and then the other tasks as a whole sequence has them."""
    task = arrays.task_of
    left = np.ones(len(whole), bool)
    left[task[beginning]] = False
    return np.concatenate([beginning, whole[left[task[whole]]]])


def splice(goal: Goal, first: Choices, second: Choices, allowance: Allowance, seconds: float) -> Choices:
    """The best plan found that follows now one sequence and now the other; both sorted by start.

    Going back from the end, each keeps the best continuation from a cut on: its own, or the other's.
    """
    arrays, parents, size = goal.arrays, (first, second), len(first)
    trial = 15e-6 + 1.3 * size * arrays.timing_seconds
    cuts = max(1, int(min(_MOST_CUTS, size / 3, seconds / (2 * trial))))
    best = [(arrays.rank(parent, goal.names), parent) for parent in parents]
    for cut in range(cuts, 0, -1):
        if allowance.cut_off or np.array_equal(first, second):
            break
        before = list(best)
        for own, parent in enumerate(parents):
            child = complete(arrays, parent[: cut * size // (cuts + 1)], before[1 - own][1])
            if (rank := arrays.rank(child, goal.names)) < best[own][0]:
                best[own] = rank, child
        allowance.charge(2 * trial)
    return arrays.by_start(min(best, key=lambda pair: pair[0])[1])
