"""One tabu search, as a job."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from portsched._dataclass import dataclass
from portsched.solver.compile.arrays import Choices
from portsched.solver.search.budget import Allowance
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
    """One tabu search, which moves the tasks at the places in `window`."""

    state: SearchState
    start: Choices
    window: range
    work_weight: float
    seed: int

    def run(self, allowance: Allowance) -> Member:
        state, arrays, floor = self.state, self.state.arrays, int(self.state.lower_bounds[0])
        is_whole = len(self.window) == len(self.start)
        share = TUNING.scarcity_share if is_whole else 1
        scarcity = share * np.asarray(state.bounds.scarcity) + 1 - share
        search = TabuSearch(
            arrays.graph, self.start, self.window, scarcity, self.work_weight, self.seed
        )
        unit = TUNING.node_seconds
        while not allowance.over and search.best > floor:
            allowance.charge(unit * search.run(4 * allowance.slice(unit), floor))
            if is_whole:
                state.show(max(search.best, arrays.past_makespan))
        return Member(search.result(), search.best, arrays.slots(search.result()))
