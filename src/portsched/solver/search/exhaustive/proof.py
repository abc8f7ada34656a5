"""Runs the exhaustive search."""

from __future__ import annotations

from portsched._dataclass import dataclass
from portsched.solver.compile.arrays import Choices
from portsched.solver.search.budget import Allowance
from portsched.solver.search.exhaustive._exhaust import BranchAndBound
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING


@dataclass(frozen=True)
class Proof:
    """Gives the best plan seen, and whether every plan was seen, under all queues."""

    state: SearchState

    def run(self, allowance: Allowance) -> tuple[Choices, bool]:
        state = self.state
        tree = BranchAndBound(state.root.graph, state.arrays.graph, state.best, state.ranking)
        unit = TUNING.node_seconds
        while tree.depth >= 0 and not allowance.over:
            allowance.charge(unit * tree.run(allowance.slice(unit)))
        return tree.result(), tree.depth < 0
