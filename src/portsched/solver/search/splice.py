"""Runs the splicers over two plans."""

from __future__ import annotations

from typing import Any

import numpy as np

from portsched._dataclass import dataclass
from portsched.solver.compile.arrays import Choices
from portsched.solver.search._splice import Splicer
from portsched.solver.search._splice_queues import QueueSplicer
from portsched.solver.search.budget import Allowance
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING


@dataclass(frozen=True)
class Splice:
    """Finds a plan that follows now one sequence, now the other. Both are sorted by start."""

    state: SearchState
    first: Choices
    second: Choices

    def run(self, allowance: Allowance) -> Choices:
        state, arrays, tasks = self.state, self.state.arrays, len(self.first)
        if np.array_equal(self.first, self.second):
            return self.first
        one, other = self._splicers()
        per_cut = 2 * tasks * state.timing_seconds
        count = int(min(tasks / TUNING.tasks_per_cut, allowance.seconds / per_cut)) + 1
        cuts = np.arange(count, 0, -1, dtype=np.int64) * tasks // (count + 1)
        for part in np.array_split(cuts, 1 + int(count * per_cut / TUNING.slice_seconds)):
            if not allowance.cut_off:
                one.run(other, part)
                allowance.charge(per_cut * len(part))
        return arrays.by_start(min(one.result(), other.result(), key=state.rank_of))

    def _splicers(self) -> list[Any]:
        state, parents = self.state, (self.first, self.second)
        bound = [state.arrays.bound_to(parent) for parent in parents]
        if bound[0].queues == bound[1].queues:
            return [Splicer(bound[0].graph, parent, state.ranking) for parent in parents]
        unbound, berths = state.root.unbound.graph, len(state.root.berths.ids)
        return [
            QueueSplicer(arrays.graph, parent, state.ranking, unbound, berths)
            for arrays, parent in zip(bound, parents, strict=True)
        ]
