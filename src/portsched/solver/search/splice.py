"""Runs the splicers over two plans."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from portsched.solver.compile.arrays import Choices
from portsched.solver.search._splice import Splicer
from portsched.solver.search.budget import Allowance
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING


@dataclass(frozen=True)
class Splice:
    """Finds a plan that follows now one sequence, now the other. Both are sorted by start.

    Plans with different queues cannot be joined, and give the better of the two.
    """

    state: SearchState
    first: Choices
    second: Choices

    def run(self, allowance: Allowance) -> Choices:
        state, arrays, tasks = self.state, self.state.arrays.bound_to(self.first), len(self.first)
        if np.array_equal(self.first, self.second):
            return self.first
        if arrays.bound_to(self.second) is not arrays:
            return min(self.first, self.second, key=state.rank_of)
        one, other = (Splicer(arrays.graph, p, state.ranking) for p in (self.first, self.second))
        per_cut = 2 * tasks * state.timing_seconds
        count = int(min(tasks / TUNING.tasks_per_cut, allowance.seconds / per_cut)) + 1
        cuts = np.arange(count, 0, -1, dtype=np.int64) * tasks // (count + 1)
        for part in np.array_split(cuts, 1 + int(count * per_cut / TUNING.slice_seconds)):
            if not allowance.cut_off:
                one.run(other, part)
                allowance.charge(per_cut * len(part))
        return arrays.by_start(min(one.result(), other.result(), key=state.rank_of))
